#!/bin/sh
# Opens fmsd's wall display. "sudo fmsd setup" writes this file anew, and keeps the parameters of the address.
address=''
server=${address%%/\?*}
server=${server%/}
profile=$HOME/.config/fmsd/chromium
browser=$(command -v chromium || command -v chromium-browser) || exit 1

daemon_answers() { curl -so /dev/null -m 20 "$server"; }

# The wall keeps a connection open. In these tables, 01 is "established" and the eighth column is the user.
is_connected() {
	cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | awk -v port="$(printf ':%04X$' "${server##*:}")" -v user="$(id -u)" \
		'$3 ~ port && $4 == "01" && $8 == user { found = 1 } END { exit !found }'
}

# Chromium stays on a white page if its start was too slow, and on an error page if the tab has crashed.
# watch_browser PID ends it then, but not while the daemon is away: the wall's warning must stay.
watch_browser() {
	seconds_left=$start_seconds
	while [ "$seconds_left" -gt 0 ]; do
		sleep 10
		kill -0 "$1" 2>/dev/null || return
		if is_connected; then
			seconds_left=1800 # somebody may leave the wall to write a report
		elif daemon_answers; then
			seconds_left=$((seconds_left - 10))
		fi
	done
	kill -KILL "$1"
	start_seconds=$((start_seconds + 60)) # the machine may just be slow
}

start_seconds=120
while :; do
	until daemon_answers || [ $? = 127 ]; do sleep 1; done
	rm -f "$profile"/Singleton* # left by a power cut
	# Without password-store, a keyring's dialog covers a white page. no-memcheck is for a Pi with 512 MB.
	# On a slow machine, Chromium's processes need more than its 15 s to find each other.
	"$browser" --kiosk --user-data-dir="$profile" --password-store=basic --no-memcheck --noerrdialogs --no-first-run \
		--ipc-connection-timeout=120 \
		--hide-crash-restore-bubble --disable-features=Translate --autoplay-policy=no-user-gesture-required "$address" &
	watch_browser $!
	wait
done
