# shellcheck shell=bash disable=SC2016 # what stands in single quotes is for the guest's shell
# What goes wrong at a station, one thing after the other on the same guest.

mishaps() {
	new_guest "$1"
	stick_is_plugged_in_first
	plug_in_card
	run_setup
	follow_guide
	press 3
	card_comes_and_goes
	watchdog_bites
	kiosk_without_a_desktop
	hub_gathers
	date_is_wrong_at_boot
}

# The Schnellstart has the stick plugged in before anything is installed. A USB gadget poses as one.
stick_is_plugged_in_first() {
	step "plug in a stick, then install"
	guest 'sudo mv /lib/udev/rules.d/*rtlsdr*.rules /var/tmp/ && sudo udevadm control --reload'
	guest sudo pose-as-stick on
	! service_may_open_stick || die "the stick is open to the service without any rule"
	guest 'sudo mv /var/tmp/*rtlsdr*.rules /lib/udev/rules.d/' # as apt does when it brings rtl-sdr
	install_fmsd
	service_may_open_stick || die "the service may not open a stick that was plugged in first"

	step "unplug the stick, and plug it in again"
	guest 'sudo pose-as-stick off && sudo pose-as-stick on'
	service_may_open_stick || die "the service may not open a stick that was plugged in later"
}

# service_may_open_stick tries it from the service's own control group, which holds its device policy.
service_may_open_stick() {
	guest sudo sh -e <<-'EOT'
		group=/sys/fs/cgroup/system.slice/fmsd.service
		[ ! -d $group ] || echo $$ >$group/cgroup.procs
		exec setpriv --reuid nobody --regid nogroup --groups audio,plugdev sh -c ": <>$(pose-as-stick node)" 2>/dev/null
	EOT
}

card_comes_and_goes() {
	local status
	for status in 4 1; do
		step "pull the card, and plug it in again"
		guest 'echo snd_aloop.0 | sudo timeout 120 tee /sys/bus/platform/drivers/snd_aloop/unbind >/dev/null'
		health_is '.audio == "lost"'
		guest 'echo snd_aloop.0 | sudo tee /sys/bus/platform/drivers/snd_aloop/bind >/dev/null'
		press $status
	done
	[[ $(restarts) == 0 ]] || die "a missing card has restarted the service"
}

watchdog_bites() {
	step "let the daemon hang"
	guest sudo systemctl kill --kill-whom=main --signal=STOP fmsd
	eventually 300 "the watchdog to restart it" guest '[ "$(systemctl show -P NRestarts fmsd)" = 1 ] && systemctl is-active fmsd'
	press 2
}

# Without lightdm, a Pi's raspi-config opens a dialog and waits for a key.
kiosk_without_a_desktop() {
	guest 'printf "#!/bin/sh\nexec sleep 600\n" | sudo install /dev/stdin /usr/local/bin/raspi-config'
	run_setup --kiosk
	grep -q 'has no desktop' "$WORK/setup.log" || die "setup does not say that the desktop is missing: $(cat "$WORK/setup.log")"
}

hub_gathers() {
	step "run a hub beside the receiver"
	guest 'printf "[mqtt]\nurl = \"tcp://127.0.0.1\"\n" | sudo install -m 640 -g fmsd /dev/stdin /etc/fmsd/hub.toml && sudo systemctl -q enable fmsd-hub'
	guest 'echo erfundenes-passwort | sudo fmsd setup --hub --port 8081 --password-file -' >/dev/null
	press 6
	eventually 120 "the status on the hub" broker_has "fmsd/hub/vehicle/$VEHICLE" "$(is_named_with 6)"
}

# A Pi has no clock. What it heard before the time server answered must get its true date.
date_is_wrong_at_boot() {
	step "boot three days behind"
	shut_down
	power_on -rtc "base=$(date -u -d '3 days ago' +%FT%T)"
	guest "sudo date -s @$(date -d '3 days ago' +%s)" >/dev/null # systemd may have moved it on to the newest file's
	press 3
	step "synchronise the clock"
	guest "sudo date -s @$(date +%s) && sudo adjtimex --status 0 --maxerror 1000" >/dev/null
	press 4
	eventually 180 "this boot's statuses to be dated today" guest \
		"sudo fmsd history --from 20m --format json | jq -r 'select(.id == \"$VEHICLE\") | .status' | uniq | xargs | grep -E '3 4$'"
}
