# shellcheck shell=bash disable=SC2016 # what stands in single quotes is for the guest's shell
# Backups to USB memory sticks, and a restore on a new SD card.

PASSPHRASE=vier-erfundene-lange-Woerter

dead_card() {
	local token
	need_packages dosfstools exfatprogs
	new_guest "$1"
	plug_in_card
	add_locked_broker
	install_fmsd
	run_setup
	token=$(screen_token)
	follow_guide '{"url": "tcp://127.0.0.1:1884", "user": "fmsd", "secret": "erfunden"}'
	press 3
	backups_follow_the_stick

	step "replace the SD card, and leave the memory stick in"
	new_guest "$1"
	plug_in_memory exfat
	plug_in_card
	add_locked_broker
	install_fmsd
	run_setup
	restore_newest_copy
	wall_shows 4 "$token"
	press 1
	log_holds '3 4 1'

	step "reboot with the memory stick in"
	reboot_guest
	log_in
	backup_is_made

	step "restore at a terminal"
	press 2
	guest "echo $PASSPHRASE >/var/tmp/passphrase && sudo fmsd restore --passphrase-file /var/tmp/passphrase /mnt/fmsd/$(newest_copy)" >/dev/null
	wall_shows 1 "$token"
	press 6
	log_holds '3 4 1 6'

	purge
	guest '! mountpoint -q /mnt/fmsd' || die "the purge has left the memory stick mounted"
}

backups_follow_the_stick() {
	step "plug in a memory stick with FAT32, and switch the backup on"
	truncate -s 512M "$WORK"/{fat,exfat}.img
	mkfs.vfat -F 32 -n FMSD "$WORK/fat.img" >/dev/null
	mkfs.exfat -L FMSD "$WORK/exfat.img" >/dev/null
	plug_in_memory fat
	browser /ui/settings "{\"backup_to_stick\": true, \"backup_passphrase\": {\"secret\": \"$PASSPHRASE\"}}" >/dev/null
	copy_appears

	step "pull the memory stick"
	pull_memory fat
	health_is 'any(.faults[]; .code == "backup")'
	press 4

	step "plug in another, with exFAT"
	plug_in_memory exfat
	copy_appears
}

# add_locked_broker gives Mosquitto a second port, which asks for a password.
add_locked_broker() {
	guest sudo sh -e <<-'EOT'
		mosquitto_passwd -c -b /etc/mosquitto/passwords fmsd erfunden
		chown mosquitto /etc/mosquitto/passwords
		printf '%s\n' 'per_listener_settings true' 'listener 1883 127.0.0.1' 'allow_anonymous true' \
			'listener 1884 127.0.0.1' 'password_file /etc/mosquitto/passwords' >/etc/mosquitto/conf.d/locked.conf
		systemctl restart mosquitto
	EOT
}

# plug_in_memory NAME
plug_in_memory() {
	monitor "drive_add 0 if=none,id=$1,format=raw,file=$WORK/$1.img" >/dev/null
	monitor "device_add usb-storage,id=$1,drive=$1,removable=on" >/dev/null
	eventually 120 "the guest to see the memory stick" guest test -e /dev/disk/by-label/FMSD
}

# pull_memory NAME does not unmount it first.
pull_memory() { monitor "device_del $1" >/dev/null; }

# copy_appears waits for fmsd to write one unasked.
copy_appears() {
	eventually 240 "a backup on the memory stick" guest 'mountpoint /mnt/fmsd && sudo ls /mnt/fmsd | grep "^fmsd-wache1-.*\.tar\.gz$"'
	health_is 'all(.faults[]; .code != "backup")'
}

newest_copy() { browser /ui/backups | guest jq -er '.copies[0].name'; }

# backup_is_made presses "Jetzt sichern".
backup_is_made() {
	local before
	eventually 120 "the settings to list a backup" newest_copy
	before=$(newest_copy)
	browser /ui/backups '{}' >"$WORK/backups.json"
	[[ $(newest_copy) != "$before" ]] || die "no new backup was made: $(cat "$WORK/backups.json")"
	health_is 'all(.faults[]; .code != "backup")'
}

restore_newest_copy() {
	step "restore in the browser"
	eventually 120 "the guide to offer a backup" newest_copy
	guest "curl -sS --fail-with-body -m 300 -b /var/tmp/cookies -X POST -H 'Content-Type: application/gzip' -H 'Fmsd-Passphrase: $PASSPHRASE' \
		'$PAGES/ui/restore?copy=$(newest_copy)'" >"$WORK/restore.log" || die "the restore was refused: $(cat "$WORK/restore.log")"
}
