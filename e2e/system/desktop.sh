# shellcheck shell=bash disable=SC2016 # what stands in single quotes is for the guest's shell
# A machine that also drives the screen, and so runs a sound server.

SCREENSHOT=$IMAGES/kiosk.png
# The guest's card that has a capture volume.
MIXER_CARD='HDA Intel: Generic Analog (hw:1,0)'

desktop() {
	need_packages tesseract-ocr
	new_guest "$1"
	plug_in_card
	release_loses_the_level
	level_stays
	kiosk_starts
	card_is_given_back
	kiosk_shows_the_wall
}

capture_level() { guest "amixer -c Intel sget Capture | grep -oPm 1 '\d+(?=%)'"; }

level_is() { [[ $(capture_level) == "$1" ]]; }

records_from_the_card() { eventually 180 "fmsd to record" guest grep RUNNING /proc/asound/Intel/pcm0c/sub0/status; }

# level_remains PERCENT gives the sound server time to change it.
level_remains() {
	sleep 15
	level_is "$1" || die "the capture level is $(capture_level) %, and not $1 %"
}

# sound_server_has NODE-NAME-PATTERN
sound_server_has() { guest "pw-dump | jq -er '.[].info.props[\"node.name\"] // empty' | grep '$1'"; }

# A Pi's service starts before its desktop, so the sound server first finds the card busy.
start_sound_server_after_fmsd() {
	records_from_the_card
	guest 'systemctl --user stop wireplumber && rm -rf ~/.local/state/wireplumber && amixer -q -c Intel sset Capture 22 && systemctl --user start wireplumber'
	eventually 180 "the sound server to look at the cards" sound_server_has aloop
	level_remains 30
}

# This shows that the guest has the fault which the next steps look for.
release_loses_the_level() {
	install_fmsd "${RELEASES[1]}"
	run_setup
	browser /ui/settings "{\"source\": {\"device\": \"$MIXER_CARD\"}}" >/dev/null
	start_sound_server_after_fmsd
	step "see the sound server turn the card up"
	guest sudo systemctl stop fmsd
	eventually 120 "the level to jump" level_is 100
	guest sudo systemctl start fmsd
	start_sound_server_after_fmsd
}

level_stays() {
	install_fmsd
	records_from_the_card
	level_remains 30

	step "restart the service, and stop it for a while"
	guest sudo systemctl restart fmsd
	level_remains 30
	guest sudo systemctl stop fmsd
	level_remains 30
	guest 'amixer -q -c Intel sset Capture 100% && sudo systemctl start fmsd'
	eventually 120 "fmsd to set its level again" level_is 30

	step "set the level in the browser"
	log_in
	browser /ui/level '{"source": "audio", "level": [50]}' >/dev/null
	guest amixer -q -c Intel sset Capture 100% 2>/dev/null || true
	! browser /ui/level/find '{"source": "audio"}' >/dev/null 2>&1 || die "a level was found in silence"
	level_remains 50

	step "pull the card, and plug it in again"
	guest sudo sh -e <<-'EOT'
		slot=$(basename "$(readlink /sys/class/sound/card1/device)")
		echo "$slot" | timeout 120 tee /sys/bus/pci/drivers/snd_hda_intel/unbind >/dev/null
		echo "$slot" >/sys/bus/pci/drivers/snd_hda_intel/bind
	EOT
	records_from_the_card
	desktop_has_only_the_output
}

desktop_has_only_the_output() {
	eventually 180 "the desktop to get the card's output" sound_server_has fmsd-output-Intel
	! sound_server_has alsa_input.pci || die "the sound server has the card's input"
	guest 'fmsd generate -o /var/tmp/sound.wav 59901 && timeout 120 pw-play --target fmsd-output-Intel /var/tmp/sound.wav' || die "the desktop cannot play"
	level_remains 50
}

kiosk_starts() {
	# The guest has no graphics processor, and Chromium would compute one.
	guest 'sudo tee /etc/chromium.d/guest >/dev/null' <<<'CHROMIUM_FLAGS="$CHROMIUM_FLAGS --disable-gpu"'
	run_setup --kiosk
	step "reboot into the kiosk"
	reboot_guest
	records_from_the_card
	desktop_has_only_the_output
}

card_is_given_back() {
	log_in
	follow_guide
	eventually 180 "the desktop to get the first card back" sound_server_has alsa_input.pci
}

kiosk_shows_the_wall() {
	press 3
	screen_shows 900 'Florian Musterdorf'
	screen_shows 60 1/46
	! grep -F 127.0.0.1 "$WORK/screen.txt" || die "the browser does not fill the screen: see $SCREENSHOT"

	step "alarm"
	browser /ui/names/put '{"id": "59901", "name": "Vollalarm", "group": "Musterdorf"}' >/dev/null
	eventually 300 "the alarm in the log" guest "sh /var/tmp/play '59901 alarm' && sudo fmsd history --from 10m | grep 59901"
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
