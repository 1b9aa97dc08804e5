# shellcheck shell=bash
# What people at a station do and see, in a guest of scripts/guest.sh.

VEHICLE=67990146
CALLSIGN='Florian Musterdorf 1/46'
PAGES=http://127.0.0.1:8080
# The two ends of ALSA's loopback card: the receiver plays into one, and fmsd records the other.
RECEIVER=plughw:Loopback,0
CARD='Loopback: PCM (hw:0,1)'

step() { say "-- $*"; }

guest_arch() { cut -d- -f2 <<<"$GUEST"; }

# package_of ARCH [RELEASE] prints the path of that release's package, or of the checkout's.
package_of() {
	local arch=$1 release=${2-} source=$ROOT deb=$SCRATCH/fmsd-$1.deb built
	[[ $release ]] && deb=$IMAGES/fmsd-$release-$arch.deb
	if [[ ! -f $deb ]]; then
		[[ $release ]] && source=$(check_out "$release")
		built=$("$source/scripts/package" "$arch" | tail -n 1)
		mv "$built" "$deb"
	fi
	echo "$deb"
}

# check_out RELEASE prints where it has put that source. It is built with today's tools.
check_out() {
	local dir
	dir=$(mktemp -d -p "$WORK")
	git clone -q --shared "$ROOT" "$dir"
	git -C "$dir" checkout -q "$1"
	ln -s "$ROOT/.tools" "$dir/.tools"
	cp scripts/cross.sh "$dir/scripts/"
	echo "$dir"
}

# install_fmsd [RELEASE]
install_fmsd() {
	local deb
	step "install ${1:-the checkout}"
	deb=$(package_of "$(guest_arch)" "$@")
	copy_in "$deb" fmsd.deb
	guest sudo DEBIAN_FRONTEND=noninteractive apt-get install -y -qq -o Dpkg::Options::=--force-confold /var/tmp/fmsd.deb >"$WORK/apt.log" 2>&1 ||
		die "apt could not install it: $(tail "$WORK/apt.log")"
	eventually 120 "the service to run" guest systemctl is-active fmsd
}

# plug_in_card also has it there after each boot.
plug_in_card() {
	guest 'echo snd-aloop | sudo tee /etc/modules-load.d/card.conf >/dev/null && sudo modprobe snd-aloop'
	guest "cat >/var/tmp/play" <<-EOT
		fmsd generate --rate 48000 --snr 25 --gap 1s -o /var/tmp/air.wav "\$@" && aplay -q --buffer-time 2000000 -D $RECEIVER /var/tmp/air.wav
	EOT
}

# run_setup OPTION... is "sudo fmsd setup", and then the login in a browser.
run_setup() {
	step "fmsd setup $*"
	guest "echo erfundenes-passwort | sudo timeout 300 fmsd setup --password-file - --network token $*" >"$WORK/setup.log"
	log_in
}

log_in() {
	eventually 120 "the login" browser /ui/login '{"password": "erfundenes-passwort"}'
}

# browser PATH [JSON] gets a page with the browser's cookies, or posts to it.
browser() {
	guest curl -sS --fail-with-body -m 60 -b /var/tmp/cookies -c /var/tmp/cookies ${2:+--json @-} "'$PAGES$1'" <<<"${2-}"
}

# screen_token prints the one in the wall's address, as the last setup gave it.
screen_token() { grep -oP 'token=\K\w+' "$WORK/setup.log"; }

# follow_guide [BROKER-JSON] chooses the card and the broker, and names our vehicle.
follow_guide() {
	local broker=${1:-'{"url": "tcp://127.0.0.1"}'}
	step "choose the card, the broker and a name"
	browser /ui/devices | grep -qF "$CARD" || die "the browser does not offer the card"
	browser /ui/settings "{\"source\": {\"device\": \"$CARD\"}, \"broker\": $broker}" >/dev/null
	browser /ui/names/put "{\"id\": \"$VEHICLE\", \"name\": \"$CALLSIGN\", \"group\": \"Musterdorf\"}" >/dev/null
}

# broker_has TOPIC JQ-CONDITION looks at a retained message.
broker_has() { guest "mosquitto_sub -t '$1' -C 1 -W 10 | jq -e '$2'"; }

is_named_with() { echo "select(.name == \"$CALLSIGN\" and .status == \"$1\")"; }

pressed_status_arrives() {
	guest "sh /var/tmp/play '$VEHICLE $1'" && broker_has "fmsd/wache1/vehicle/$VEHICLE" "$(is_named_with "$1")"
}

# press STATUS sends it until it is on MQTT with its name. An emulated machine can drop samples, and the first try with them.
press() {
	step "press $1"
	eventually 300 "status $1 on MQTT" pressed_status_arrives "$1"
}

# wall_shows STATUS [TOKEN] reads the frame that a screen gets first.
wall_shows() {
	local access='-b /var/tmp/cookies'
	[[ ${2-} ]] && access="--oauth2-bearer $2"
	eventually 120 "status $1 on the wall" guest "curl -sN -m 20 $access $PAGES/ui/wall | grep -m 1 ^data: | cut -c 7- | jq -e '.vehicles[] | $(is_named_with "$1")'"
}

# log_holds STATUSES checks all that our vehicle has pressed, in order.
log_holds() {
	local got
	got=$(guest "sudo fmsd history --from 2000-01-01 --to 2100-01-01 --format json | jq -r 'select(.id == \"$VEHICLE\") | .status' | uniq | xargs")
	[[ $got == "$1" ]] || die "the log holds the statuses \"$got\", and not \"$1\""
}

# health_is JQ-CONDITION
health_is() {
	eventually 180 "a health with $1" guest "curl -s -m 20 -b /var/tmp/cookies $PAGES/healthz | jq -e '$1'"
}

restarts() { guest systemctl show -P NRestarts fmsd; }

purge() {
	step "purge"
	guest sudo apt-get purge -y -qq fmsd >"$WORK/apt.log" 2>&1 || die "apt could not purge it: $(tail "$WORK/apt.log")"
	guest '! pgrep -x fmsd && ! test -e /usr/bin/fmsd -o -e /etc/fmsd/fmsd.toml && ! find /etc/systemd /etc/udev -name "*fmsd*" | grep .' ||
		die "the purge has left something behind"
	guest sudo test -s /var/lib/fmsd/fmsd.db || die "the purge has deleted the log"
}
