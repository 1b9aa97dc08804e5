#!/bin/sh
# Made 0029e9e.db.gz and 0029e9e.json: that release's binary, given as the argument, hears incidents which later
# rules put together differently, and has their reports filled in.
set -eu
fmsd=$1 dir=$(mktemp -d) day=2026-12-23 site=http://127.0.0.1:18471
export TZ=UTC
while IFS='|' read -r time what; do
	"$fmsd" generate "$what" </dev/null | "$fmsd" import --data-dir "$dir" --fleet list.csv --start "${day}T${time}Z" -
done <<'LINES'
08:00:00|67990119 3
08:02:00|59901 alarm
08:02:20|67990146 text F2 Wohnungsbrand\nAhornstraße 12
08:06:00|67990146 3
08:10:00|67990146 4
08:50:00|67990119 2
08:55:00|67990146 2
10:00:00|59902 alarm
10:00:20|59901 alarm
10:04:00|67990243 3
10:05:00|67990146 3
10:40:00|67990243 2
10:45:00|67990146 2
12:00:00|59901 alarm
12:04:00|67990146 3
12:08:00|67990146 4
12:30:00|59901 alarm
12:34:00|67990130 3
13:20:00|67990130 2
13:30:00|67990146 2
15:00:00|59903 alarm
15:00:20|67990146 text H1 Baum\nHauptstr. 5, Nord
15:04:00|67990146 3
15:06:00|59901 alarm
15:06:20|67990130 text H1 Baum\nHauptstr. 5, Oberdorf
15:09:00|67990130 3
15:40:00|67990130 2
15:50:00|67990146 2
18:00:00|59902 alarm
18:00:20|59901 alarm
LINES
echo Strahlrohr-112 | "$fmsd" setup --data-dir "$dir" --password-file - --no-restart
sleep 60 | "$fmsd" run --input - --data-dir "$dir" --fleet list.csv --listen "${site#http://}" &
daemon=$!
curl -sf --retry 20 --retry-connrefused --retry-delay 1 -o /dev/null "$site/api/vehicles"
post() { curl -sS --fail-with-body -b "$dir/jar" -c "$dir/jar" -H "Origin: $site" -H 'Content-Type: application/json' -d "$2" "$site/ui/$1"; }
incidents() { curl -sf "$site/api/incidents?from=$day&to=$day"; }
correct() {
	uid=$(incidents | jq -r ".[$1].uid")
	key=$(curl -sf "$site/ui/report?uid=$uid" | jq -r '.turnouts[-1].key')
	post correct "{\"uid\":\"$uid\",\"edits\":[$(echo "$2" | sed "s/LAST/$key/g")]}"
}
post login '{"password":"Strahlrohr-112"}'
correct 0 '{"kind":"number","text":"41"},{"kind":"keyword","text":"F3 Dachstuhl"},{"kind":"place","text":"Ahornstraße 21"}'
correct 1 '{"kind":"leader","text":"Erika Mustermann"},{"kind":"crew","text":"1/8","parts":["LAST"]}'
correct 2 '{"kind":"notes","text":"Keller leer gepumpt"},{"kind":"time","step":"status_4","time":"'$day'T12:39:00Z","parts":["LAST"]}'
correct 3 '{"kind":"number","text":"44"},{"kind":"add","text":"Traktor"}'
incidents | jq . >0029e9e.json
kill $daemon
while kill -0 $daemon 2>/dev/null; do sleep 1; done
gzip -9n <"$dir/fmsd.db" >0029e9e.db.gz
rm -r "$dir"
