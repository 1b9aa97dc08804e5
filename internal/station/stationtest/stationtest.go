// Package stationtest lets tests write traffic down in a line, for a small invented district.
package stationtest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
)

// IDs are the short names by which scripts call vehicles and loops.
var IDs = map[string]string{
	"HLF": "67990146", "DLK": "67990130", "MTF": "67990119", "n1": "59901", "n2": "59903", "nric": "1234567", // Nord
	"LF": "67990243", "s1": "59902", "sric": "1234568", // Süd
	"RTW": "97999083", "KTW": "97999093", "siren": "59950", "siren2": "59951", "x": "59977", "y": "59978", "xric": "7654321", "FREMD": "67550948",
	"o1": "59904", "w1": "59905", "m1": "59906", // Ost, West and Mitte
}

// List has two brigades, an ambulance service and some sirens.
const List = `Kennung;Funkrufname;Gruppe
67990146;Florian Nord 1/46;Nord
67990130;Florian Nord 1/30;Nord
67990119;Florian Nord 1/19;Nord
67990243;Florian Süd 2/43;Süd
97999083;Rotkreuz Nord 90/83;Rettungsdienst
97999093;Rotkreuz Nord 90/93;Rettungsdienst
59901;Nord Vollalarm;Nord
59903;Nord Kleinschleife;Nord
RIC 1234567;Nord Melder;Nord
59902;Süd Vollalarm;Süd
RIC 1234568;Süd Melder;Süd
67990343;Florian Ost 3/43;Ost
59904;Ost Vollalarm;Ost
67990443;Florian West 4/43;West
59905;West Vollalarm;West
67990543;Florian Mitte 5/43;Mitte
59906;Mitte Vollalarm;Mitte
59950;Sirene Rathaus;Sirenen
59951;Sirene Schule;Sirenen
`

// Texts are the short names of what is sent.
var Texts = map[string]string{
	"fire": "F2 Wohnungsbrand\nAhornstraße 12", "bigger": "F3 Menschenleben\nAhornstr. 12", "nextdoor": "F2 Wohnungsbrand\nAhornstraße 14",
	"tree": "H1 Baum auf Straße", "patient": "Krankentransport\nBirkenweg 3", "hint": "Zufahrt über Lindenweg", "more": "Nachforderung DLK",
	"fire?": "F2 Wohnungsbrand\nAhornstraße 1\uFFFD", "f?re": "F2 Wohnungsbrand\n\uFFFD\uFFFDornstraße 12", "twin": "F2 Wohnungsbrand\nThornstraße 12",
	"stub": "F2 Woh\uFFFD", "fix": "Korrektur: Ahornstraße 21", "odd": "Katze in Not", "dropped": "",
	"barn": "B2 Scheune\nFeldweg 3", "lift": "Person im Aufzug\nRathaus", "call": "Bitte Leitstelle anrufen", "man": "Unwetter Wache besetzen",
	"flat": "B3 Wohnungsbrand, Berliner Straße 105", "oil": "TH1 Ölspur, Berliner Straße, Ortsausgang",
	"here": "B2 Brand, Hauptstr. 5, Norddorf", "there": "B2 Brand, Hauptstr. 5, Oberdorf",
	"here2": "B:Gebäude-Klein Norddorf Lindenweg 12", "there2": "B:Gebäude-Klein Oberdorf Lindenweg 12",
	"corner1": "TH1 Öl*Amselweg*Parkallee - Ringstraße", "corner2": "TH1 Öl*Drosselweg*Parkallee - Ringstraße",
	"tree00": "TH1 Baum auf Straße 12:00", "tree04": "TH1 Baum auf Straße 12:04",
	"cellar1": "Amselweg 3 Wasser im Keller %*001*", "cellar2": "Wolfskuhle 7 Wasser im Keller %*001*",
	"room00": "B2 Zimmerbrand Wolfskuhle 12 12:00", "room04": "B2 Zimmerbrand Wolfskuhle 12 12:04",
	"room#": "B2 Zimmerbrand Wolfskuhle 12 40001", "house#": "B3 Wohnungsbrand Wolfskuhle 12 40001", "next#": "B2 Zimmerbrand Wolfskuhle 12 40002",
	"roomNr": "B2 Zimmerbrand Wolfskuhle 12 ENr 40001", "houseNr": "B3 Wohnungsbrand Wolfskuhle 12 ENr 40001",
	"house21": "Korrektur Hausnummer 21", "fix21": "Korrektur: Wolfskuhle 21", "off": "Einsatzabbruch, nicht ausrücken", "guard": "TH1 Absicherung Wolfskuhle 12",
	"dog":   "B2 Zimmerbrand Wolfskuhle 12, Hund im Haus",
	"smoke": "B1 Rauchentwicklung, Lindenweg",
	"car":   "B1 PKW-Brand, Lindenweg", "cars": "B2 PKW-Brand, Lindenweg",
}

// Noon is when each script begins.
var Noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

// Book opens a list, which may be empty.
func Book(t testing.TB, list string) *names.Book {
	var cfg config.Resolve
	if list != "" {
		cfg.Fleet = []string{testkit.WriteFile(t, "list.csv", list)}
	}
	b, err := names.Open(cfg, nil)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Hear makes an event of a status, a key of Texts, "later:" with such a key, "alarm", "test", "siren-test", "all-clear",
// or "spoken" with any ending that tells recordings apart.
func Hear(at time.Time, id, what string) event.Event {
	kind, _ := event.KindOfID(id)
	e := event.Event{UID: fmt.Sprint(at.UnixMilli(), id, what), Time: at, Kind: kind.Name, ID: id, Type: event.Alarm, Test: what == "test"}
	what, later := strings.CutPrefix(what, "later:")
	text, isText := Texts[what]
	e.Text, e.Incomplete = text, strings.Contains(text, "\uFFFD")
	switch {
	case later || isText && !kind.Loop:
		e.Type = event.Text
	case what == "siren-test":
		e.Type, e.Signal = event.Signal, "test"
	case what == "all-clear":
		e.Type, e.Signal = event.Signal, "all_clear"
	case strings.HasPrefix(what, "spoken"):
		e.Type, e.AudioURL = event.Announcement, "http://wache.example/"+what+".wav"
	case !kind.Loop:
		e.Type, e.Status, e.Direction = event.Status, what, event.FromVehicle
	}
	return e
}

// Script reads events such as "0s n1 alarm, 30s HLF fire, 4m HLF 3".
func Script(t testing.TB, lines string) (events []event.Event) {
	for line := range strings.SplitSeq(lines, ",") {
		f := strings.Fields(line)
		after, err := time.ParseDuration(f[0])
		if err != nil {
			t.Fatal(err)
		}
		events = append(events, Hear(Noon.Add(after), IDs[f[1]], f[2]))
		events[len(events)-1].Seq = int64(len(events))
	}
	return events
}

// KeyOf returns the short name of an identifier or a text.
func KeyOf(table map[string]string, value string) string {
	for key := range table {
		if table[key] == value {
			return key
		}
	}
	return value
}

// Chaos is traffic that no district would make: anything at any time.
func Chaos(seed uint64) (events []event.Event) {
	random, now := rand.New(rand.NewPCG(seed, 1)), Noon
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	senders, keys := slices.Sorted(maps.Values(IDs)), slices.Sorted(maps.Keys(Texts))
	for range 120 {
		pause, _ := time.ParseDuration(pick(strings.Fields("1ms 2s 8s 20s 1m 1m 4m 4m 20m 7h")))
		now = now.Add(pause)
		id := pick(senders)
		what := map[int][]string{
			5: {"alarm", "alarm", "alarm", "test", "spoken", "all-clear"}, 7: {"alarm", pick(keys), "later:" + pick(keys)},
			8: {pick(keys), pick(keys), "1", "2", "3", "3", "4", "4", "6", "7", "8"},
		}[len(id)]
		events = append(events, Hear(now, id, pick(what)))
	}
	return events
}
