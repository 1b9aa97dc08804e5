# shellcheck shell=bash disable=SC2016 # what stands in single quotes is for the guest's shell
# A machine that also drives the screen, and so runs a sound server.

SCREENSHOT=$IMAGES/kiosk.png

desktop() {
	need_packages tesseract-ocr
	new_guest "$1"
	plug_in_card
	install_fmsd
	run_setup --kiosk
	follow_guide
	press 3
	kiosk_shows_the_wall
}

kiosk_shows_the_wall() {
	step "reboot into the kiosk"
	reboot_guest
	screen_shows 900 'Musterdorf 1/46'
	! grep -F 127.0.0.1 "$WORK/screen.txt" || die "the browser does not fill the screen: see $SCREENSHOT"

	step "alarm"
	log_in
	browser /ui/names/put '{"id": "59901", "name": "Vollalarm", "group": "Musterdorf"}' >/dev/null
	eventually 300 "the alarm on MQTT" guest "sh /var/tmp/play '59901 alarm' && sudo fmsd history --from 10m | grep 59901"
	screen_shows 300 Vollalarm
	say "The screen is in $SCREENSHOT"
}

# screen_shows SECONDS TEXT reads what the graphics card puts out.
screen_shows() { eventually "$1" "\"$2\" on the screen (see $SCREENSHOT)" screen_has "$2"; }

screen_has() {
	sleep 10 # reading takes the processor from the guest
	monitor "screendump $SCREENSHOT -f png" >/dev/null
	OMP_THREAD_LIMIT=1 tesseract "$SCREENSHOT" "$WORK/screen" --psm 11 2>/dev/null
	grep -F "$1" "$WORK/screen.txt"
}
