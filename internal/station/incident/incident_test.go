package incident

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	st "fmsd/internal/station/stationtest"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
)

// summary gives each incident as [loops @address +further texts vehicles end], and then the texts that stand apart.
// A vehicle has its link unless that is by group or none. A doubtful end has a question mark.
func summary(p Situation) string {
	var all []string
	for _, in := range p.Incidents {
		var words []string
		if in.Test {
			words = append(words, "test")
		}
		for _, l := range in.Loops {
			words = append(words, st.KeyOf(st.IDs, l.ID))
		}
		for _, text := range in.Texts {
			words = append(words, map[bool]string{true: "@", false: "+"}[text.Address]+st.KeyOf(st.Texts, text.Text.Text))
		}
		for _, t := range in.Turnouts {
			words = append(words, st.KeyOf(st.IDs, t.ID)+strings.NewReplacer(":group", "", ":none", "").Replace(":"+string(t.Link)))
		}
		if !in.End.IsZero() {
			words = append(words, fmt.Sprintf("%.0fm", in.End.Time.Sub(st.Noon).Minutes())+map[bool]string{true: "?"}[in.EndDoubtful])
		}
		for range in.Announcements {
			words = append(words, "spoken")
		}
		all = append(all, fmt.Sprint(words))
	}
	for _, text := range apart(p) {
		all = append(all, st.KeyOf(st.IDs, text.To[0].ID)+">"+st.KeyOf(st.Texts, text.Text.Text))
	}
	return strings.Join(all, " ")
}

// apart returns the texts that are in no incident with an alarm.
func apart(s Situation) (all []*Text) {
	for _, t := range s.Texts {
		has := func(other *Text) bool {
			return other.IsCopy(t) && slices.Contains(other.To, t.To) && other.Last.At >= t.Time.At
		}
		if slices.ContainsFunc(s.Incidents, func(in *Incident) bool { return len(in.Alarms) > 0 && slices.ContainsFunc(in.Texts, has) }) {
			continue
		}
		if !slices.ContainsFunc(all, func(other *Text) bool { return other.Text.Text == t.Text.Text }) {
			all = append(all, TextOf(t))
		}
	}
	return all
}

func Build(events []event.Event, rule names.Rule) Situation { return NewModel(rule, nil).Build(events) }

type example struct{ name, events, want string }

func check(t *testing.T, list string, examples []example) {
	t.Helper()
	rule := st.Book(t, list).Rule()
	for _, c := range examples {
		if got := summary(Build(st.Script(t, c.events), rule)); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
		}
	}
}

var whoseText = []example{
	{"an ambulance's", "0s n1 alarm, 20s RTW patient, 1m RTW 3, 4m HLF 3", "[n1 HLF] [@patient RTW] RTW>patient"},
	{"ours stays", "0s n1 alarm, 20s HLF fire, 30s RTW patient, 40s KTW tree", "[n1 @fire] RTW>patient KTW>tree"},
	{"after a neighbour's alarm", "0s n1 alarm, 33s s1 alarm, 40s HLF fire", "[n1 @fire] [s1]"},
	{"before its alarm", "0s HLF fire, 40s n1 alarm", "[n1 @fire]"},
	{"long before it", "0s HLF fire, 10m n1 alarm", "[n1] HLF>fire"},
	{"a message before it", "0s HLF odd, 2m n1 alarm", "[n1] HLF>odd"},
	{"about a trip that is over", "0s n1 alarm, 4m HLF 3, 9m HLF 4, 40m HLF fire, 41m HLF 2, 42m n1 alarm", "[n1 HLF 41m] [n1] HLF>fire"},
	{"texts first, twice", "0s HLF fire, 5s n1 alarm, 2m DLK tree, 2m5s n1 alarm", "[n1 @fire] [n1 @tree]"},
	{"one before and one after", "0s HLF tree, 2m n1 alarm, 2m20s HLF fire", "[n1 @fire] HLF>tree"},
	{"late, on the way", "0s n1 alarm, 5m HLF 3, 6m HLF fire", "[n1 @fire HLF]"},
	{"late, on scene", "0s n1 alarm, 5m HLF 3, 9m HLF 4, 40m HLF odd", "[n1 +odd HLF]"},
	{"a follow-up", "0s n1 alarm, 20s HLF fire, 1m DLK hint, 4m DLK 3, 6m DLK odd", "[n1 @fire +hint +odd DLK]"},
	{"a hint before the address", "0s n1 alarm, 10s HLF hint, 20s HLF fire", "[n1 +hint @fire]"},
	{"a correction", "0s n1 alarm, 20s HLF fire, 1m DLK fix, 4m HLF 3, 5m DLK 3, 6m RTW fix", "[n1 +fire @fix HLF DLK]"},
	{"another street stays in sight", "0s n1 alarm, 20s HLF fire, 1m HLF nextdoor, 4m HLF 3", "[n1 @fire HLF:time] HLF>nextdoor"},
	{"another job for another vehicle", "0s n1 alarm, 20s HLF fire, 2m DLK tree, 4m HLF 3, 5m DLK 3", "[n1 @fire HLF] [@tree DLK] DLK>tree"},
	{"the same text joins", "0s n1 alarm, 20s HLF fire, 30s RTW fire, 1m RTW 3", "[n1 @fire RTW:text]"},
	{"also if it came first", "0s n1 alarm, 10s RTW fire, 15s RTW 3, 20s HLF fire", "[n1 @fire RTW:text]"},
	{"or before the alarm", "0s RTW fire, 40s RTW 3, 1m n1 alarm, 80s HLF fire", "[n1 @fire RTW:text]"},
	{"or after the departure", "0s n1 alarm, 20s HLF fire, 1m RTW 3, 2m RTW fire", "[n1 @fire RTW:text]"},
	{"a similar text does not", "0s n1 alarm, 20s HLF fire, 30s RTW nextdoor", "[n1 @fire] RTW>nextdoor"},
	{"nor the same after the end", "0s n1 alarm, 20s HLF fire, 3m HLF 3, 9m HLF 2, 12m RTW fire", "[n1 @fire HLF 9m] RTW>fire"},
	{"a guest's other texts are its own", "0s n1 alarm, 20s HLF fire, 30s RTW fire, 1m RTW 3, 5m RTW 4, 20m RTW odd", "[n1 @fire RTW:text] RTW>odd"},
	{"a damaged copy is mended", "0s n1 alarm, 20s HLF fire?, 25s DLK fire, 30s MTF stub", "[n1 @fire]"},
	{"but not by a stranger's", "0s n1 alarm, 20s HLF fire?, 25s RTW nextdoor", "[n1 @fire?] RTW>nextdoor"},
	{"unless it hides no digit", "0s n1 alarm, 20s HLF f?re, 25s RTW fire", "[n1 @fire]"},
	{"a damaged copy joins", "0s n1 alarm, 20s HLF fire, 25s RTW f?re, 1m RTW 3", "[n1 @fire RTW:text]"},
	{"unless little is left of it", "0s n1 alarm, 20s HLF fire, 25s RTW stub", "[n1 @fire] RTW>stub"},
	{"or the number is lost", "0s n1 alarm, 20s HLF fire, 25s RTW fire?", "[n1 @fire] RTW>fire?"},
	{"or it fits two", "0s n1 alarm, 9s HLF fire, 1m s1 alarm, 70s LF twin, 2m RTW f?re", "[n1 @fire] [s1 @twin] RTW>f?re"},
	{"a damaged text joins no two alarms", "0s n1 alarm, 9s HLF fire, 1m s1 alarm, 70s LF fire?", "[n1 @fire] [s1 @fire?]"},
	{"a note before the alarm", "0s MTF call, 40s n1 alarm", "[n1] MTF>call"},
	{"or after it", "0s n1 alarm, 10s MTF call", "[n1 +call]"},
	{"our ladder helps a neighbour", "0s s1 alarm, 10s LF barn, 12s DLK barn, 40s n1 alarm, 55s HLF lift", "[s1 @barn] [n1 @lift]"},
	{"while we wait for our text", "0s n1 alarm, 30s s1 alarm, 40s LF barn, 42s DLK barn", "[n1] [s1 @barn]"},
	{"which comes last", "0s n1 alarm, 30s s1 alarm, 40s LF barn, 42s DLK barn, 70s HLF lift", "[n1 @lift] [s1 @barn]"},
	{"also if the ladder had theirs first", "0s n1 alarm, 30s s1 alarm, 40s DLK barn, 42s LF barn, 70s HLF lift", "[n1 @lift] [s1 @barn]"},
	{"two alarms wait for it", "0s n2 alarm, 50s n1 alarm, 60s HLF fire", "[n2] [n1] HLF>fire"},
	{"one was sent twice", "0s n1 alarm, 50s n1 alarm, 60s HLF fire", "[n1 +fire]"},
	{"as the time after it shows", "0s n1 alarm, 50s n1 alarm, 60s HLF fire, 3m HLF 3", "[n1 @fire HLF]"},
	{"or a second text belies", "0s n1 alarm, 50s n1 alarm, 60s HLF fire, 80s MTF barn, 3m HLF 3", "[n1 +fire HLF] [n1 +barn]"},
	{"the first tree", "0s s1 alarm, 9s LF barn, 5m n1 alarm, 5m9s HLF tree", "[s1 @barn] [n1 @tree]"},
	{"a cellar after it waits", "0s s1 alarm, 9s LF tree, 5m n1 alarm, 5m9s HLF cellar1", "[s1 @tree] [n1 +cellar1]"},
	{"until no second call has come", "0s s1 alarm, 9s LF tree, 5m n1 alarm, 5m9s HLF cellar1, 8m HLF 3", "[s1 @tree] [n1 @cellar1 HLF]"},
	{"or for good if one has", "0s s1 alarm, 9s LF tree, 5m n1 alarm, 5m9s HLF cellar1, 5m20s n1 alarm, 5m50s MTF cellar2, 8m HLF 3", "[s1 @tree] [n1 +cellar1 HLF] [n1 +cellar2]"},
	{"two texts between two alarms", "0s n1 alarm, 30s MTF barn, 45s HLF fire, 55s n1 alarm, 4m HLF 3", "[n1 +barn] [n1 +fire HLF]"},
	{"or each before its own", "0s MTF barn, 3s n1 alarm, 26s HLF fire, 27s n1 alarm, 4m HLF 3", "[n1 +barn] [n1 +fire HLF]"},
	{"our ladder leaves after a neighbour's alarm", "0s n1 alarm, 4m s1 alarm, 7m DLK 3, 7m5s DLK barn", "[n1 +barn DLK] [s1]"},
	{"late, to a vehicle in the hall", "0s n1 alarm, 3m HLF fire", "[n1 +fire]"},
	{"first to a brigade that was not alarmed", "0s n1 alarm, 20s LF barn, 21s HLF barn", "[n1 +barn]"},
	{"the ladder gets an earlier call's", "0s s1 alarm, 9s LF fire, 3m DLK stub, 3m30s n1 alarm", "[s1 @fire] [n1] DLK>stub"},
	{"one just before and one just after", "0s HLF tree, 20s n1 alarm, 40s MTF fire", "[n1] HLF>tree MTF>fire"},
	{"our ladder alone, beside a neighbour's alarm", "0s n1 alarm, 15s s1 alarm, 20s DLK barn", "[n1] [s1] DLK>barn"},
	{"also before both", "0s DLK barn, 10s s1 alarm, 30s n1 alarm", "[s1] [n1] DLK>barn"},
	{"a correction of the neighbour's", "0s n1 alarm, 9s HLF lift, 44s s1 alarm, 50s LF fire, 51s DLK fire, 1m DLK fix", "[n1 @lift] [s1 +fire @fix]"},
	{"a correction after a second alarm", "0s n1 alarm, 9s HLF fire, 1m n2 alarm, 70s HLF fix", "[n1 +fire @fix] [n2]"},
	{"the last call's text still goes out", "0s n1 alarm, 4m HLF 3, 4m5s HLF fire, 9m MTF fire, 9m20s n1 alarm", "[n1 @fire HLF] [n1]"},
	{"also to a vehicle whose 3 was not heard", "0s n2 alarm, 20m n1 alarm, 20m30s MTF 3, 20m40s MTF barn, 21m15s HLF barn", "[n2] [n1 +barn MTF] HLF>barn"},
	{"in a storm it may be a further site", "0s n1 alarm, 9s HLF tree, 1m o1 alarm, 2m w1 alarm, 3m m1 alarm, 20m n1 alarm, 20m9s DLK barn", "[n1 @tree] [o1] [w1] [m1] [n1] DLK>barn"},
	{"the first to leave in a storm", "0s o1 alarm, 1m w1 alarm, 2m m1 alarm, 3m n1 alarm, 7m HLF 3, 7m5s HLF barn", "[o1] [w1] [m1] [n1 @barn HLF]"},
	{"unless stations are only manned", "0s o1 alarm, 1m w1 alarm, 2m m1 alarm, 3m n1 alarm, 3m2s s1 alarm, 7m HLF 3, 7m5s HLF barn", "[o1] [w1] [m1] [n1 s1 +barn HLF]"},
	{"dropped texts are not the same", "0s n1 alarm, 20s HLF dropped, 30s RTW dropped, 1m RTW 3, 4m HLF 3", "[n1 HLF] [RTW]"},
}

func TestWhoseTextItIs(t *testing.T) { check(t, st.List, whoseText) }

const onScene = "0s n1 alarm, 20s HLF fire, 4m HLF 3, 9m HLF 4, "

var whichAlarms = []example{
	{"raised", "0s n2 alarm, 3m n1 alarm, 5m HLF 3, 8m DLK 3", "[n2 n1 HLF DLK]"},
	{"raised on scene", onScene + "25m n2 alarm, 30m DLK 3", "[n1 n2 @fire HLF DLK]"},
	{"too late to tell", onScene + "50m n2 alarm, 55m DLK 3", "[n1 @fire HLF] [n2 DLK]"},
	{"or too soon", "0s n2 alarm, 1m n1 alarm", "[n2] [n1]"},
	{"with a new Stichwort", onScene + "12m n2 alarm, 12m20s DLK bigger", "[n1 n2 +fire @bigger HLF]"},
	{"with a remark", onScene + "12m n2 alarm, 12m20s DLK more", "[n1 n2 @fire +more HLF]"},
	{"after a follow-up", onScene + "11m HLF odd, 12m n2 alarm", "[n1 n2 @fire +odd HLF]"},
	{"for next door", onScene + "12m n2 alarm, 12m20s DLK nextdoor, 16m DLK 3", "[n1 @fire HLF] [n2 @nextdoor DLK]"},
	{"for who knows what", onScene + "12m n2 alarm, 12m20s DLK odd", "[n1 n2 @fire +odd HLF]"},
	{"which takes a vehicle away", onScene + "30m n2 alarm, 30m20s HLF tree, 32m HLF 3, 50m HLF 2", "[n1 @fire HLF 32m] [n2 @tree HLF 50m]"},
	{"or turns it round", "0s n1 alarm, 20s HLF tree, 4m HLF 3, 5m n1 alarm, 5m20s HLF fire, 6m HLF 3", "[n1 @tree HLF 6m] [n1 @fire HLF]"},
	{"after all have returned", "0s n1 alarm, 3m HLF 3, 8m HLF 2, 10m n1 alarm, 14m HLF 3", "[n1 HLF 8m] [n1 HLF]"},
	{"long after nobody drove", "0s n1 alarm, 20s HLF fire, 30m n1 alarm", "[n1 @fire] [n1]"},
	{"after a forgotten key", onScene + "9h n1 alarm", "[n1 @fire HLF] [n1]"},
	{"while the others are long back", onScene + "10m DLK 3, 50m DLK 2, 4h n1 alarm", "[n1 @fire HLF DLK] [n1]"},
	{"unless it is for that place", onScene + "10m DLK 3, 50m DLK 2, 4h n1 alarm, 4h20s DLK bigger", "[n1 +fire @bigger HLF DLK]"},
	{"which the next 3 gives away", onScene + "3h n1 alarm, 3h4m HLF 3, 4h HLF 2", "[n1 @fire HLF] [n1 HLF 240m]"},
	{"or the next 4", onScene + "3h n1 alarm, 3h9m HLF 4, 4h HLF 2", "[n1 @fire HLF] [n1 HLF 240m]"},
	{"a relief in a long night", onScene + "9h n2 alarm, 9h5m MTF 3, 10h MTF 2, 14h HLF 1, 14h15m HLF 2", "[n1 @fire HLF 855m] [n2 MTF 600m]"},
	{"a guest that is still out holds no group", onScene + "10m RTW fire, 11m RTW 3, 20m HLF 2, 30m n1 alarm", "[n1 @fire HLF RTW:text] [n1]"},
	{"two groups in a row", "0s n1 alarm, 8s s1 alarm, 16s siren alarm, 4m HLF 3, 5m LF 3", "[n1 s1 siren HLF LF]"},
	{"with one text", "0s n1 alarm, 8s s1 alarm, 20s HLF fire, 25s LF fire", "[n1 s1 @fire]"},
	{"with two", "0s n1 alarm, 4s siren alarm, 8s s1 alarm, 20s LF tree, 25s HLF fire", "[n1 @fire] [siren] [s1 @tree]"},
	{"with a pause and one text", "0s n1 alarm, 25s s1 alarm, 40s HLF fire", "[n1 @fire] [s1]"},
	{"with a text between them", "0s n1 alarm, 5s HLF fire, 10s s1 alarm", "[n1 @fire] [s1]"},
	{"one group twice in seconds", "0s n1 alarm, 5s HLF fire, 10s n1 alarm, 15s DLK tree", "[n1 @fire] [n1 @tree]"},
	{"with a late second text", "0s n1 alarm, 8s s1 alarm, 20s HLF fire, 5m LF tree, 6m LF 3", "[n1 @fire] [s1 @tree LF]"},
	{"a stranger's beside a raise", onScene + "12m n2 alarm, 12m25s s1 alarm", "[n1 n2 @fire HLF] [s1]"},
	{"a neighbour's in the raise", onScene + "12m s1 alarm, 12m5s n2 alarm", "[n1 s1 n2 @fire HLF]"},
	{"a vehicle left first", "0s HLF 3, 1m n1 alarm, 5m DLK 3", "[HLF] [n1 DLK]"},
	{"or was on an errand", "0s MTF 3, 1h n1 alarm, 1h5m DLK 3", "[MTF] [n1 DLK]"},
	{"or stands somewhere else", "0s MTF 3, 9m MTF 4, 30m n1 alarm, 30m20s HLF fire, 34m HLF 3", "[MTF] [n1 @fire HLF]"},
	{"or calls for help", "0s MTF 3, 9m MTF 4, 30m n1 alarm, 34m HLF 3", "[MTF] [n1 HLF]"},
	{"while we help a neighbour", "0s s1 alarm, 20s LF fire, 30s DLK fire, 4m DLK 3, 40m n1 alarm, 44m HLF 3", "[s1 @fire DLK:text] [n1 HLF]"},
	{"who then needs us all", "0s s1 alarm, 20s LF fire, 30s DLK fire, 4m DLK 3, 40m n1 alarm, 40m20s HLF bigger, 44m HLF 3", "[s1 n1 +fire @bigger DLK HLF]"},
	{"after a key that is caught up at the next alarm", onScene + "3h n1 alarm, 3h4m HLF 2, 3h4m3s HLF 3, 4h HLF 2", "[n1 @fire HLF] [n1 HLF 240m]"},
	{"a neighbour is called in", onScene + "15m s1 alarm, 15m20s LF fire, 20m LF 3", "[n1 s1 @fire HLF LF]"},
	{"a test raises nothing", onScene + "12m n2 test, 20m n2 alarm, 20m3s n2 siren-test", "[n1 @fire HLF] [test n2] [test n2]"},
	{"and calls nobody", "0s n1 test, 20s HLF fire, 2m HLF 3", "[test n1] [@fire HLF] HLF>fire"},
	{"speech between two loops", "0s s1 alarm, 18s n1 alarm", "[s1] [n1]"},
	{"though they are close", "0s s1 alarm, 10s n1 alarm, 11s s1 spoken1, 30s n1 spoken2", "[s1 spoken] [n1 spoken]"},
	{"a loop that is sent twice", "0s n1 alarm, 10s n1 alarm, 40s HLF fire", "[n1 @fire]"},
	{"also after a pause", "0s n1 alarm, 20s n1 alarm", "[n1]"},
	{"unless others are alarmed too", "0s s1 alarm, 5m n1 alarm, 5m20s n1 alarm", "[s1] [n1] [n1]"},
	{"the only vehicle drives on to it", "0s s1 alarm, 3m LF 3, 5m s1 alarm, 8m LF 4, 30m LF 1, 31m LF 3", "[s1 LF 30m] [s1 LF:time]"},
	{"a storm's calls queue", "0s o1 alarm, 1m w1 alarm, 2m m1 alarm, 3m n1 alarm, 3m8s s1 alarm", "[o1] [w1] [m1] [n1] [s1]"},
	{"called again, since too few came", "0s n1 alarm, 4m HLF 3, 5m n1 alarm, 9m DLK 3", "[n1 HLF DLK]"},
	{"the same loop long after", onScene + "20m n1 alarm", "[n1 @fire HLF] [n1]"},
	{"a crew leaves the scene for it", onScene + "18m n2 alarm, 18m30s HLF 1", "[n1 @fire HLF 18m] [n2]"},
	{"its vehicles are sent elsewhere", "0s n2 alarm, 2m n1 alarm, 5m HLF 3, 5m5s HLF fire, 6m DLK 3, 6m5s DLK barn", "[n2 DLK:time] [n1 HLF:time] HLF>fire DLK>barn"},
	{"in a storm", "0s o1 alarm, 1m w1 alarm, 2m m1 alarm, 3m n2 alarm, 6m n1 alarm", "[o1] [w1] [m1] [n2] [n1]"},
	{"the first text may be for either alarm", "0s n2 alarm, 3m n1 alarm, 3m20s HLF fire", "[n2 n1] HLF>fire"},
	{"an all-clear is no incident", "0s n1 alarm, 3s n1 all-clear", ""},
	{"an announcement", "0s n1 alarm, 4s n2 alarm, 1m n1 spoken, 1m n2 spoken, 2m s1 spoken", "[n1 n2 spoken]"},
}

func TestAnAmbulanceWithItsOwnLoop(t *testing.T) {
	check(t, st.List+"59977;RTW 90-83;Rettungsdienst\n59978;KTW 90/93;Rettungsdienst\n", []example{
		{"gets its own text", "0s x alarm, 20s y alarm, 30s KTW patient, 40s RTW barn", "[x @barn] [y @patient]"},
		{"and not another's", "0s x alarm, 20s KTW patient", "[x] KTW>patient"},
	})
}

func TestWhichAlarmsGoTogether(t *testing.T) { check(t, st.List, whichAlarms) }

var pagers = []example{
	{"its own text", "0s nric fire, 4m HLF 3", "[nric @fire HLF]"},
	{"needs no list", "0s xric fire, 30s RTW fire, 1m RTW 3", "[xric @fire RTW:text]"},
	{"an Express-Alarm", "0s nric alarm, 27ms sric alarm, 2s nric later:fire, 2s sric later:fire", "[nric sric @fire]"},
	{"a better copy", "0s nric fire?, 5s nric later:fire", "[nric @fire]"},
	{"two calls in one transmission", "0s nric fire, 1s sric tree, 2s xric alarm", "[nric @fire] [sric @tree] [xric]"},
	{"beside the siren", "0s nric fire, 5s n1 alarm", "[nric n1 @fire]"},
	{"a stranger's beside our loop", "0s n1 alarm, 5s xric patient", "[n1] [xric @patient]"},
	{"its siren 40 s later", "0s nric fire, 40s n1 alarm", "[nric n1 @fire]"},
	{"or before it", "0s n1 alarm, 40s nric fire", "[n1 nric @fire]"},
	{"one street with and without a house", "0s nric flat, 35s nric oil", "[nric @flat] [nric @oil]"},
	{"one house in two villages", "0s nric here, 35s nric there", "[nric @here] [nric @there]"},
	{"however they are written", "0s nric here2, 35s nric there2", "[nric @here2] [nric @there2]"},
	{"its siren in a storm", "0s o1 alarm, 1m w1 alarm, 2m m1 alarm, 3m nric fire, 3m40s n1 alarm", "[o1] [w1] [m1] [nric n1 @fire]"},
	{"one cross street", "0s nric corner1, 35s nric corner2", "[nric @corner1] [nric @corner2]"},
	{"a correction", "0s nric room00, 1m nric fix21", "[nric +room00 @fix21]"},
	{"of one of two", "0s nric room00, 20s nric flat, 1m nric fix21", "[nric @room00] [nric @flat] [nric @fix21]"},
	{"two calls on one road in one row", "0s nric car, 1s sric smoke", "[nric @car] [sric @smoke]"},
	{"a siren takes no earlier call's text", "0s nric fire, 4m nric barn, 4m4s n1 alarm, 5m HLF fire", "[nric @fire] [nric n1 @barn]"},
	{"two trees", "0s nric tree00, 4m nric tree04", "[nric @tree00] [nric @tree04]"},
	{"two cellars", "0s nric cellar1, 35s nric cellar2", "[nric @cellar1] [nric @cellar2]"},
	{"only the time differs", "0s nric room00, 4m nric room04", "[nric +room00 @room04]"},
	{"also to the neighbour", "0s nric room00, 4m sric room04", "[nric sric +room00 @room04]"},
	{"raised under one number", "0s nric room#, 4m nric house#", "[nric +room# @house#]"},
	{"another number", "0s nric room#, 4m nric next#", "[nric @room#] [nric @next#]"},
	{"raised in a street", "0s nric car, 4m nric cars", "[nric +car @cars]"},
	{"words without a place, to another town", "0s nric man, 4m sric man", "[nric @man] [sric @man]"},
	{"one street in two villages", "0s nric car, 4m sric car", "[nric @car] [sric @car]"},
	{"or one house, much later", "0s nric fire, 4m HLF 3, 20m sric fire", "[nric @fire HLF] [sric @fire]"},
	{"a stub proves nothing", "0s nric fire, 2m nric stub", "[nric @fire] [nric @stub]"},
	{"a text was lost before another's", "0s nric alarm, 3s sric fire", "[nric] [sric @fire]"},
	{"a remark", "0s nric fire, 5m nric more", "[nric @fire +more]"},
	{"twice", "0s nric fire, 5m nric tree", "[nric @fire] [nric @tree]"},
}

func TestACorrectionKeepsTheKeyword(t *testing.T) {
	in := Build(st.Script(t, "0s n1 alarm, 20s HLF fire, 1m HLF fix"), st.Book(t, st.List).Rule()).Incidents[0]
	if in.Text != st.Texts["fix"] || in.Keyword != "F2 Wohnungsbrand" {
		t.Errorf("got %q with the keyword %q", in.Text, in.Keyword)
	}
}

func TestPagers(t *testing.T) { check(t, st.List, pagers) }

const onSceneByVoice = "0s n1 alarm, 4m HLF 3, 9m HLF 4, "

var whichVehicles = []example{
	{"one follows", onSceneByVoice + "40m MTF 3, 50m HLF 2, 60m MTF 2", "[n1 HLF MTF 60m]"},
	{"but not after the end", onSceneByVoice + "30m HLF 2, 40m MTF 3", "[n1 HLF 30m] [MTF]"},
	{"nor after a forgotten key", onSceneByVoice + "5h MTF 3, 12h HLF 2", "[n1 HLF 720m?] [MTF]"},
	{"with no alarm", "0s HLF 3, 2m DLK 3", "[HLF DLK]"},
	{"ambulances go alone", "0s RTW 3, 2m KTW 3, 9m RTW 4, 20m RTW 3", "[RTW 20m] [KTW] [RTW]"},
	{"a second site", onSceneByVoice + "40m HLF 3, 45m HLF 4, 60m HLF 1, 65m HLF 3, 90m HLF 2", "[n1 HLF HLF HLF 90m]"},
	{"an alarm is answered once", "0s n1 alarm, 1m HLF 3, 3m HLF 2, 5m HLF 3", "[n1 HLF 3m] [HLF]"},
	{"a neighbour's alarm", "0s s1 alarm, 4m HLF 3", "[s1] [HLF]"},
	{"an errand that ends after the alarm", "0s MTF 3, 10m n1 alarm, 10m15s MTF 1", "[MTF 10m] [n1]"},
	{"and then turns out", "0s MTF 3, 10m n1 alarm, 12m MTF 3", "[MTF 12m] [n1 MTF]"},
	{"a stranger", "0s n1 alarm, 4m FREMD 3", "[n1] [FREMD]"},
	{"two of our own", "0s n1 alarm, 9s HLF fire, 2m n2 alarm, 2m9s DLK tree, 5m HLF 3, 6m MTF 3", "[n1 @fire HLF] [n2 @tree MTF:time]"},
	{"a siren says nothing", "0s siren alarm, 20s HLF fire, 4m HLF 3, 20m MTF 3", "[siren HLF:time MTF:time] HLF>fire"},
	{"nor does another raise it", "0s siren alarm, 3m siren2 alarm", "[siren] [siren2]"},
	{"a slip at the station", "0s HLF 2, 1h HLF 3, 1h5s HLF 2", ""},
	{"slips on the way", "0s n1 alarm, 4m HLF 4, 4m6s HLF 3, 9m HLF 4, 10m HLF 1, 10m6s HLF 4, 20m HLF 3, 20m4s HLF 4, 70m HLF 2", "[n1 HLF 70m]"},
	{"a long night", onSceneByVoice + "30h HLF 1, 30h15m HLF 2", "[n1 HLF 1815m]"},
	{"a late 1 and 2 at once", onSceneByVoice + "12h HLF 1, 12h2s HLF 2", "[n1 HLF 720m?]"},
	{"a late 2 beside a real return", onSceneByVoice + "10m DLK 3, 12h DLK 1, 12h10m DLK 2, 12h12m HLF 2", "[n1 HLF DLK 732m]"},
	{"an end days later", onSceneByVoice + "100h HLF 2", "[n1 HLF]"},
	{"out of service after hours", onSceneByVoice + "90m MTF 3, 100m MTF 2, 3h HLF 6", "[n1 HLF MTF:time 180m]"},
	{"hours at the first site", onSceneByVoice + "90m MTF 3, 100m MTF 2, 3h HLF 3, 190m HLF 4, 200m DLK 3, 4h DLK 2, 5h HLF 2", "[n1 HLF MTF:time HLF:time DLK:time 300m]"},
	{"a 2 for the second site's 3", onSceneByVoice + "40m HLF 2, 40m5s HLF 3, 45m HLF 4, 90m HLF 2", "[n1 HLF HLF 90m]"},
	{"a wrong key twice", "0s HLF 2, 1h HLF 3, 1h12s HLF 3, 1h16s HLF 2", ""},
	{"out of service", onSceneByVoice + "30m HLF 6", "[n1 HLF 30m]"},
}

func TestWhichVehiclesBelong(t *testing.T) { check(t, st.List, whichVehicles) }

func TestAGuessIsNeverAnAddress(t *testing.T) {
	for _, list := range []string{"", strings.NewReplacer(";Nord\n", ";\n", ";Süd\n", ";\n", ";Rettungsdienst", ";", ";Ost", ";", ";West", ";", ";Mitte", ";", ";Sirenen", ";").Replace(st.List)} {
		check(t, list, []example{
			{"one alarm", "0s n1 alarm, 20s HLF fire, 4m HLF 3, 30m HLF 2", "[n1 HLF:time 30m] HLF>fire"},
			{"called again", "0s n1 alarm, 3m n1 alarm, 5m HLF 3", "[n1 HLF:time]"},
			{"two alarms", "0s n1 alarm, 3m s1 alarm, 5m HLF 3", "[n1] [s1] [HLF:ambiguous]"},
			{"an ambulance's own call", "0s n1 alarm, 20s RTW patient, 1m RTW 3", "[n1] [@patient RTW] RTW>patient"},
			{"and one that goes along", "0s n1 alarm, 20s HLF fire, 30s RTW fire, 1m RTW 3, 4m HLF 3", "[n1 RTW:time HLF:time] HLF>fire"},
			{"two places", "0s n1 alarm, 20s HLF fire, 30s LF tree, 4m HLF 3, 5m LF 3", "[n1 HLF:time] [@tree LF] HLF>fire LF>tree"},
			{"one guess settles no other", "0s n1 alarm, 9s HLF fire, 1m HLF 3, 5m s1 alarm, 5m9s LF tree, 6m LF 3", "[n1 HLF:time] [s1] [@tree LF:ambiguous] HLF>fire LF>tree"},
			{"a storm", "0s n1 alarm, 5m HLF 3, 10m HLF 4, 40m HLF 3, 45m HLF 4, 100m HLF 2", "[n1 HLF:time HLF:time 100m]"},
		})
	}
}

func durations(p Situation) string {
	var all []string
	for _, in := range p.Incidents {
		for _, t := range in.Turnouts {
			line := st.KeyOf(st.IDs, t.ID)
			for _, s := range []*int64{t.ToDeparture, t.Travel, t.OnScene, t.Total} {
				line += strings.Replace(fmt.Sprint(" ", *cmp.Or(s, new(int64(-1)))), "-1", "-", 1)
			}
			all = append(all, line)
		}
	}
	return strings.Join(all, ", ")
}

func TestDurations(t *testing.T) {
	rule := st.Book(t, st.List).Rule()
	for _, c := range []example{
		{"whole", "0s n1 alarm, 60s HLF 3, 300s HLF 4, 900s HLF 7, 1500s HLF 8, 2000s HLF 1, 2600s HLF 2", "HLF 60 240 600 2000"},
		{"without an alarm the total starts at 3", "0s HLF 3, 315s HLF 4, 534s HLF 1, 898s HLF 2", "HLF - 315 219 534"},
		{"3 missed", "0s n1 alarm, 300s HLF 4, 900s HLF 1", "HLF - - 600 900"},
		{"4 missed", "0s HLF 3, 900s HLF 1", "HLF - - - 900"},
		{"7 missed", "0s HLF 3, 100s HLF 4, 900s HLF 8, 1000s HLF 1", "HLF - 100 - 1000"},
		{"2 does not tell when the scene was left", "0s HLF 3, 100s HLF 4, 900s HLF 2", "HLF - 100 - 900"},
		{"sent again", "0s HLF 3, 40s HLF 3, 100s HLF 4, 2h HLF 4, 3h HLF 1", "HLF - 100 10700 10800"},
		{"3 again hours later", "0s HLF 3, 2h HLF 3, 2h100s HLF 4", "HLF - - - -, HLF - 100 - -"},
		{"keys in a hurry", "0s HLF 3, 2s HLF 4, 4s HLF 1, 6s HLF 2", "HLF - 2 2 4"},
		{"calls change nothing", "0s HLF 3, 10s HLF 5, 20s HLF 0, 30s HLF 9, 100s HLF 4", "HLF - 100 - -"},
		{"a doubtful end gives none", "0s n1 alarm, 60s HLF 3, 100s HLF 4, 11h HLF 1", "HLF 60 40 - -"},
		{"from its own loop", "0s s1 alarm, 10s n1 alarm, 5m HLF 3", "HLF 290 - - -"},
		{"from the first alarm", "0s n2 alarm, 3m n1 alarm, 5m HLF 3", "HLF 300 - - -"},
		{"from a late raise", "0s n2 alarm, 5m HLF 3, 40m n1 alarm, 44m DLK 3", "HLF 300 - - -, DLK 240 - - -"},
		{"one that follows much later has none", "0s n1 alarm, 4m HLF 3, 31m MTF 3", "HLF 240 - - -, MTF - - - -"},
		{"a second site has no Ausrückzeit", "0s n1 alarm, 60s HLF 3, 100s HLF 4, 10m HLF 3", "HLF 60 40 - -, HLF - - - -"},
	} {
		if got := durations(Build(st.Script(t, c.events), rule)); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestClocks(t *testing.T) {
	rule := st.Book(t, st.List).Rule()
	for name, c := range map[string]struct {
		change func(e *event.Event, later bool)
		want   string
	}{
		"stepped forward": {func(e *event.Event, later bool) { e.Time = e.Time.AddDate(0, 0, map[bool]int{false: -30}[later]) }, "HLF 60 240 - 900"},
		"stepped back":    {func(e *event.Event, later bool) { e.Time = e.Time.AddDate(0, 0, map[bool]int{false: 1}[later]) }, "HLF 60 240 - 900"},
		"a file at full speed": {func(e *event.Event, _ bool) {
			e.Offset, e.Heard.Up = e.Time.Sub(st.Noon).Seconds(), time.Hour
		}, "HLF 60 240 - 900"},
		"a pipe at full speed": {func(e *event.Event, _ bool) {
			e.Offset, e.Time, e.Heard.Up = e.Time.Sub(st.Noon).Seconds(), st.Noon, time.Hour
		}, "HLF 60 240 - 900"},
		"resumed half an hour behind": {func(e *event.Event, later bool) {
			if later {
				e.Time, e.Heard.Boot = e.Time.Add(-30*time.Minute), "second"
			}
		}, "HLF 60 - - -"},
	} {
		events := st.Script(t, "0s n1 alarm, 1m HLF 3, 5m HLF 4, 15m HLF 2")
		for i := range events {
			events[i].Heard = clock.Instant{Boot: "first", Up: time.Minute + events[i].Time.Sub(st.Noon)}
			c.change(&events[i], i >= 2)
		}
		if p := Build(events, rule); durations(p) != c.want || len(p.Incidents) != 1 || p.Incidents[0].End.IsZero() {
			t.Errorf("%s: got %s with %s, want %s", name, summary(p), durations(p), c.want)
		}
	}
}

func TestNamingAVehicleNamesItsPast(t *testing.T) {
	events := st.Script(t, "0s n1 alarm, 1m HLF 3, 2m DLK 3")
	for i, n := range [][2]string{{"Schleife 59901", "raw"}, {"Florian [99] 1/46", "assumed"}, {"Die alte Leiter", "list"}} {
		events[i].Name, events[i].NameSource = n[0], n[1]
	}
	in := Build(events, st.Book(t, st.List).Rule()).Incidents[0]
	if got := fmt.Sprint(in.Loops[0].Name, ", ", in.Turnouts[0].Name, ", ", in.Turnouts[1].Name); got != "Nord Vollalarm, Florian Nord 1/46, Die alte Leiter" {
		t.Errorf("got %s", got)
	}
}

func TestEachRuleDecidesAWrittenCase(t *testing.T) {
	if len(Rules()) != bits.Len(uint(ruleGuess)) {
		t.Fatal("a rule has no name in Rules")
	}
	lists := st.Book(t, st.List).Rule()
	for _, name := range Rules() {
		model := NewModel(lists, nil)
		model.LeaveOut(name)
		goesWrong := func(c example) bool { return summary(model.Build(st.Script(t, c.events))) != c.want }
		if !slices.ContainsFunc(slices.Concat(whoseText, whichAlarms, pagers, whichVehicles), goesWrong) {
			t.Errorf("no case needs the rule %q", name)
		}
	}
}
