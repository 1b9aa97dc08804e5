package turnout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

// script reads events such as "90s A 3", "0s 51001 alarm", "0s 51001 test" and "20s A text".
func script(t *testing.T, lines string) []event.Event {
	var events []event.Event
	for line := range strings.SplitSeq(lines, ",") {
		f := strings.Fields(line)
		after, err := time.ParseDuration(f[0])
		if err != nil {
			t.Fatal(err)
		}
		e := event.Event{UID: line, Time: noon.Add(after), ID: f[1], Type: event.Status, Status: f[2]}
		switch f[2] {
		case "alarm", "test":
			e.Type, e.Test = event.Alarm, f[2] == "test"
		case "text":
			e.Type, e.Text = event.Text, line
		}
		events = append(events, e)
	}
	return events
}

func rebuild(events []event.Event, groups Groups) []Turnout {
	b := NewBuilder(groups)
	var all []Turnout
	for _, e := range events {
		all = append(all, b.Add(e)...)
	}
	return append(all, b.Flush()...)
}

// summary gives vehicle, link, and the seconds to departure, of travel, on scene and in total.
func summary(turnouts []Turnout) string {
	var lines []string
	for _, t := range turnouts {
		line := fmt.Sprint(t.ID, " ", t.Link)
		for _, s := range []*int64{t.ToDeparture, t.Travel, t.OnScene, t.Total} {
			if s == nil {
				line += " -"
			} else {
				line += fmt.Sprint(" ", *s)
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}

func TestTurnouts(t *testing.T) {
	// N and the loops 51… belong to one station, S and 52… to another. A and 59… are in no group.
	groups := func(id string) string {
		return map[string]string{"N": "north", "51001": "north", "51002": "north", "S": "south", "52001": "south"}[id]
	}
	for _, c := range []struct{ name, events, want string }{
		{"whole", "0s 59001 alarm, 60s A 3, 300s A 4, 900s A 7, 1500s A 8, 2000s A 1, 2600s A 2", "A time 60 240 600 2000"},
		{"without an alarm the total starts at 3", "0s A 3, 315s A 4, 534s A 1, 898s A 2", "A none - 315 219 534"},
		{"3 missed", "0s 59001 alarm, 300s A 4, 900s A 1", "A time - - 600 900"},
		{"3 and alarm missed", "300s A 4, 900s A 1", "A none - - 600 -"},
		{"4 missed", "0s A 3, 900s A 1", "A none - - - 900"},
		{"7 missed", "0s A 3, 100s A 4, 900s A 8, 1000s A 1", "A none - 100 - 1000"},
		{"2 does not tell when the scene was left", "0s A 3, 100s A 4, 900s A 2", "A none - 100 - 900"},
		{"end missed", "0s A 3, 100s A 4, 3h A 3, 3h100s A 2", "A none - 100 - -, A none - - - 100"},
		{"an end days later is not this one's", "0s A 3, 100s A 4, 50h A 1", "A none - 100 - -"},
		{"out of service is no end", "0s A 3, 100s A 6, 900s A 2", "A none - - - -"},
		{"sent again", "0s A 3, 40s A 3, 100s A 4, 2h A 4, 3h A 1", "A none - 100 10700 10800"},
		{"3 again hours later", "0s A 3, 2h A 3, 2h100s A 4", "A none - - - -, A none - 100 - -"},
		{"calls change nothing", "0s A 3, 10s A 5, 20s A 0, 30s A 9, 100s A 4", "A none - 100 - -"},
		{"a drive is no turnout", "0s A 1, 100s A 2, 200s A 6", ""},
		{"in the order of their starts", "0s A 3, 10s N 3, 20s N 2, 30s A 2", "A none - - - 30, N none - - - 10"},

		{"too long after the alarm", "0s 59001 alarm, 16m A 3", "A none - - - -"},
		{"alarm after the departure", "0s A 3, 10s 59001 alarm", "A none - - - -"},
		{"a test calls nobody", "0s 59001 test, 60s A 3", "A none - - - -"},
		{"loops in a row are one alarm", "0s 59001 alarm, 8s 59002 alarm, 60s A 3", "A time 60 - - -"},
		{"called again", "0s 59001 alarm, 3m 59001 alarm, 5m A 3", "A time 300 - - -"},
		{"two alarms", "0s 59001 alarm, 3m 59002 alarm, 5m A 3, 9m A 1", "A ambiguous - - - 240"},
		{"a text settles it", "0s 59001 alarm, 20s A text, 3m 59002 alarm, 5m A 3", "A text 300 - - -"},
		{"groups settle it", "0s 51001 alarm, 3m 52001 alarm, 5m N 3, 5m S 3", "N group 300 - - -, S group 120 - - -"},
		{"from the station's own loop", "0s 52001 alarm, 10s 51001 alarm, 5m N 3", "N group 290 - - -"},
		{"another station's alarm", "0s 52001 alarm, 60s N 3", "N none - - - -"},
		{"another station's alarm, and a text", "0s 52001 alarm, 20s N text, 60s N 3", "N text 60 - - -"},
		{"a loop of no station", "0s 59001 alarm, 60s N 3", "N time 60 - - -"},
		{"two alarms for one station", "0s 51001 alarm, 3m 51002 alarm, 5m N 3", "N ambiguous - - - -"},
		{"an alarm is answered once", "0s 59001 alarm, 60s A 3, 120s A 2, 300s A 3", "A time 60 - - 120, A none - - - -"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := summary(rebuild(script(t, c.events), groups)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestDurationsSurviveAClockStep(t *testing.T) {
	events := script(t, "0s A 3, 72h A 4")
	events[0].Heard = clock.Instant{Boot: "b", Up: time.Minute}
	events[1].Heard = clock.Instant{Boot: "b", Up: 3 * time.Minute}
	if got, want := summary(rebuild(events, nil)), "A none - 120 - -"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestARecordingReadAtFullSpeedKeepsItsDurations(t *testing.T) {
	events := script(t, "0s A 3, 315s A 4")
	events[0].Heard = clock.Instant{Boot: "b", Up: time.Minute}
	events[1].Heard, events[1].Offset = events[0].Heard, 315
	if got, want := summary(rebuild(events, nil)), "A none - 315 - -"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTextsGoToTheirTurnout(t *testing.T) {
	turnouts := rebuild(script(t, "0s A text, 1h A text, 61m A 3, 62m A text, 70m A 1, 71m A text, 72m A 3"), nil)
	var got [][]string
	for _, turnout := range turnouts {
		var texts []string
		for _, text := range turnout.Texts {
			texts = append(texts, strings.Fields(text.Text)[0])
		}
		got = append(got, texts)
	}
	if want := "[[1h 62m] [71m]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestEveryTimeWasHeardAndIsUsedOnce(t *testing.T) {
	testkit.Seeded(t)
	rapid.Check(t, func(t *rapid.T) {
		var events []event.Event
		heard := map[string]bool{}
		now := noon
		for range rapid.IntRange(0, 60).Draw(t, "count") {
			now = now.Add(rapid.SampledFrom([]time.Duration{time.Second, time.Minute, time.Hour, 13 * time.Hour}).Draw(t, "pause"))
			e := event.Event{Time: now, Type: event.Status, ID: rapid.StringMatching("[AB]").Draw(t, "id"), Status: rapid.StringMatching("[0-9]").Draw(t, "status")}
			events, heard[fmt.Sprint(e.ID, e.Status, now)] = append(events, e), true
		}
		turnouts := rebuild(events, nil)
		if !slices.IsSortedFunc(turnouts, func(a, b Turnout) int { return cmp.Compare(a.Start().Unix(), b.Start().Unix()) }) {
			t.Fatal("turnouts are out of order")
		}
		for _, turnout := range turnouts {
			var last time.Time
			for i, m := range []Moment{turnout.Departure, turnout.Arrival, turnout.Transport, turnout.Destination, turnout.Free, turnout.Home} {
				if m.IsZero() {
					continue
				}
				key := fmt.Sprint(turnout.ID, steps[i:i+1], m.Time)
				if !heard[key] || m.Time.Before(last) {
					t.Fatalf("%s is invented, used twice or out of order", key)
				}
				heard[key], last = false, m.Time
			}
		}
	})
}
