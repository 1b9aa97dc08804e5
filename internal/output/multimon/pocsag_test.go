package multimon

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/sim"
	"fmsd/pocsag"
)

func callEvent(c pocsag.Call, baud int) event.Event {
	return event.Event{Kind: event.POCSAG, Type: event.Alarm, ID: c.RIC.String(), Sub: string(rune('a' + c.Function)), Baud: baud, Words: c.Words}
}

// This is also the proof that another decoder reads what the encoder makes.
func TestPagerLinesAreThoseOfMultimon(t *testing.T) {
	var ascii []byte
	for code := range 128 {
		ascii = append(ascii, byte(code))
	}
	every, _ := pocsag.AlphaWords(string(ascii))
	digits, _ := pocsag.NumericWords("0123456789.U -][")
	calls := []pocsag.Call{{RIC: 1234560, Function: 1, Words: every}, {RIC: 17, Words: digits}, {RIC: 8, Function: 2}, {RIC: 2097151, Function: 3}}
	for length := range 7 {
		words, _ := pocsag.AlphaWords("Übung 1\x04"[:length+2])
		calls = append(calls, pocsag.Call{RIC: pocsag.RIC(1000 + length), Function: uint8(length % 4), Words: words})
	}
	var bursts [][]float32
	var events []event.Event
	for _, baud := range []int{512, 1200, 2400} {
		audio, err := pocsag.Encoder{RateHz: RateHz, Baud: baud}.Transmit(calls...)
		if err != nil {
			t.Fatal(err)
		}
		bursts = append(bursts, audio, sim.Silence(1, RateHz))
		for _, c := range calls {
			events = append(events, callEvent(c, baud))
		}
	}
	for _, options := range []string{"", "-f alpha", "-f numeric", "-f skyper", "-e -f alpha", "-C DE -f alpha", "-C FR", "-C SE", "-C SI"} {
		args := "-a POCSAG512 -a POCSAG1200 -a POCSAG2400 " + options
		command := mustParse(t, args+" -")
		var ours []string
		for _, e := range events {
			ours = append(ours, command.Lines(e)...)
		}
		// From the noise after a transmission, it invents addresses.
		theirs := slices.DeleteFunc(original(t, bursts, strings.Fields(args)...), func(line string) bool {
			return !slices.ContainsFunc(calls, func(c pocsag.Call) bool { return strings.Contains(line, fmt.Sprintf("Address: %7d", c.RIC)) })
		})
		if !slices.Equal(ours, theirs) {
			t.Errorf("%q: we print\n%s\nand multimon-ng\n%s", options, strings.Join(ours, "\n"), strings.Join(theirs, "\n"))
		}
	}
}

func TestADamagedTextIsPrintedOnlyWhenAsked(t *testing.T) {
	words, _ := pocsag.AlphaWords("Brand Hauptstr. 1")
	words[2] = pocsag.Lost
	e := callEvent(pocsag.Call{RIC: 1234567, Function: 1, Words: words}, 1200)
	e.Incomplete = true
	if lines := mustParse(t, "-a POCSAG1200 -").Lines(e); lines != nil {
		t.Errorf("printed %q", lines)
	}
	want := []string{"POCSAG1200: Address: 1234567  Function: 1  Alpha:   Brand����ptstr. 1"}
	if lines := mustParse(t, "-a POCSAG1200 -p -").Lines(e); !slices.Equal(lines, want) {
		t.Errorf("got %q, want %q", lines, want)
	}
}

// Debian's multimon-ng is older than these options, so the lines are those that the source of 1.5 gives.
func TestTheOptionsOfLaterVersions(t *testing.T) {
	text, _ := pocsag.AlphaWords(`"[\]{|}~&`)
	digits, _ := pocsag.NumericWords("01-23")
	alpha := callEvent(pocsag.Call{RIC: 17, Function: 3, Words: text}, 1200)
	numeric, empty := callEvent(pocsag.Call{RIC: 17, Words: digits}, 1200), callEvent(pocsag.Call{RIC: 17}, 1200)
	loop := alarmEvent("ZVEI1", "51234")
	const head = `{"demod_name":"POCSAG1200","address":17,"function":`
	for _, c := range []struct {
		args string
		e    event.Event
		want string
	}{
		{"-C DK", alpha, `POCSAG1200: Address:      17  Function: 3  Alpha:   "ÆØÅæøå~&<NUL><NUL>`},
		{"--json --label Wache", alpha, head + `3,"alpha":"\"[\\]{|}~&<NUL><NUL>"}`},
		{"--json --charset DE", alpha, head + `3,"alpha":"\"ÄÖÜäöüß&<NUL><NUL>"}`},
		{"--json -f skyper", alpha, head + `3,"skyper":"!Z[\\z{|}%<DEL><DEL>"}`},
		{"--json --timestamp", numeric, head + `0,"numeric":"01-23","timestamp":"2026-03-04 15:06:07"}`},
		{"--json --timestamp --iso8601", empty, head + `0,"timestamp":"2026-03-04T14:06:07.120000"}`},
		{"--json --iso8601", empty, head + `0}`},
		{"--json -e", empty, ""},
		{"--json -s POCSAG1200", alpha, ""},
		{"--json --label Wache", loop, "Wache: ZVEI1: 51234"},
		{"--timestamp --iso8601 --flex-no-ts", loop, "2026-03-04T14:06:07.120000: ZVEI1: 51234"},
	} {
		c.e.Time = time.Date(2026, 3, 4, 15, 6, 7, 120e6, time.FixedZone("CET", 3600))
		command := mustParse(t, "-a POCSAG1200 -a ZVEI1 - "+c.args)
		if got := strings.Join(command.Lines(c.e), "\n"); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.args, got, c.want)
		}
		if command.Quiet != strings.Contains(c.args, "--json") {
			t.Errorf("%s: only --json drops the banner", c.args)
		}
	}
}
