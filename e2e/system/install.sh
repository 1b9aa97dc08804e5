# shellcheck shell=bash disable=SC2016 # what stands in single quotes is for the guest's shell
# Installing, upgrading and removing.

RELEASES=(fe5ed15 0029e9e)

# install_and_decode IMAGE follows the Schnellstart to a named status on MQTT and on the wall.
install_and_decode() {
	new_guest "$1"
	plug_in_card
	install_fmsd
	run_setup
	follow_guide
	press 3
	wall_shows 3
}

from_install_to_purge() {
	install_and_decode "$1"

	step "reboot"
	reboot_guest
	wall_shows 3
	press 4

	step "cut the power"
	power_off
	power_on
	wall_shows 4
	press 1
	log_holds '3 4 1'
	[[ $(restarts) == 0 ]] || die "the service had to be restarted"
	purge
}

upgrade_from_each_release() {
	local release
	for release in "${RELEASES[@]}"; do
		new_guest "$1"
		plug_in_card
		install_fmsd "$release"
		if [[ $release == "${RELEASES[0]}" ]]; then
			set_up_by_files
		else
			run_setup
			follow_guide
		fi
		press 3
		install_fmsd
		wall_shows 3
		press 4
		log_holds '3 4'
	done
}

# set_up_by_files is how the first release was set up.
set_up_by_files() {
	guest "sudo tee /etc/fmsd/liste.csv >/dev/null" <<<"Kennung;Funkrufname"$'\n'"$VEHICLE;$CALLSIGN"
	guest "sudo tee /etc/fmsd/fmsd.toml >/dev/null && sudo systemctl restart fmsd" <<-EOT
		[audio]
		device = "$CARD"
		[resolve]
		fleet = ["liste.csv"]
		[mqtt]
		url = "tcp://127.0.0.1"
	EOT
}

# install_from_git follows the README on a Debian that has only git and sudo. Compiling under qemu would take hours,
# so this guest is a chroot of this machine's architecture. It fetches from where this machine does.
install_from_git() {
	local chroot=$WORK/root
	as_root mmdebstrap --quiet --variant=apt --include git,sudo,ca-certificates,systemd "$1" "$chroot"
	as_root cp /etc/ssl/certs/ca-certificates.crt "$chroot/usr/local/share/ca-certificates/host.crt"
	git clone -q --bare "$ROOT" "$WORK/fmsd.git"
	as_root mv "$WORK/fmsd.git" "$chroot/srv/"
	as_root unshare --mount --pid --fork --mount-proc="$chroot/proc" chroot "$chroot" env -i PATH=/usr/sbin:/usr/bin bash -e <<-'EOT'
		update-ca-certificates >/dev/null 2>&1
		useradd --create-home wache && chown -R wache /srv/fmsd.git
		echo 'wache ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/wache
		echo erfundenes-passwort >/srv/password
		! command -v go gcc || exit 1
		sudo -iu wache sh -c 'git clone -q /srv/fmsd.git && cd fmsd && scripts/install --password-file /srv/password --no-restart' \
			</dev/null >/var/tmp/install.log 2>&1 || { tail -n 20 /var/tmp/install.log; exit 1; }
		test -s /var/lib/fmsd/password
		systemctl is-enabled --quiet fmsd
		fmsd generate '67990146 3' | fmsd decode - | grep -q 67990146
	EOT
}
