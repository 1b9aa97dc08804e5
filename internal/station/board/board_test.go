package board_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/board"
)

const id = "62654519"

var noLists, _ = names.Open(config.Resolve{}, nil)

var began = time.Now().Add(-time.Minute)

// heard makes the n-th event from a word: a status, "ack", "talk" or "J".
func heard(word string, n int, at time.Duration) event.Event {
	e := event.Event{
		Seq: int64(n + 1), Time: began.Add(at), Offset: at.Seconds(),
		Kind: event.FMS, ID: id, Type: event.Status, Status: word, Direction: event.FromVehicle,
	}
	switch word {
	case "ack":
		e.Type, e.Status, e.Direction = event.Ack, "F", event.ToVehicle
	case "J":
		e.Type, e.Status, e.Direction = event.Instruction, "6", event.ToVehicle
	case "talk":
		e.Type, e.Status = event.Talk, "F"
	}
	return e
}

func TestWhatMovesAVehicle(t *testing.T) {
	for _, c := range []struct {
		words, status, call string
		since               int
		acknowledged        bool
	}{
		{"3 ack talk", "3", "", 0, true},
		{"3 ack 3 9 E C", "3", "", 0, true},
		{"3 ack 4", "4", "", 2, false},
		{"3 4 3", "3", "", 2, false},
		{"4 5 ack", "4", "5", 0, false},
		{"4 5", "4", "5", 0, false},
		{"4 5 1", "1", "5", 2, false},
		{"4 5 J", "4", "", 0, false},
		{"4 0 5 talk", "4", "0", 0, false},
		{"4 5 0", "4", "0", 0, false},
		{"4 0 J 5", "4", "5", 0, false},
	} {
		b := board.New(board.Options{Names: noLists})
		for i, word := range strings.Fields(c.words) {
			b.Apply(heard(word, i, time.Duration(i)*time.Second))
		}
		v, _ := b.Vehicle(id)
		if v.Status != c.status || v.Call != c.call || v.Acknowledged != c.acknowledged || v.Since.Sub(began) != time.Duration(c.since)*time.Second {
			t.Errorf("%s: got %+v", c.words, v)
		}
	}
}

func TestACallRunsOnWhenItsKeyIsPressedAgain(t *testing.T) {
	for words, since := range map[string]time.Duration{"0 0 0": 0, "5 5": 0, "5 0 0": 20 * time.Second, "0 5 0": 0, "0 J 0": 40 * time.Second} {
		b := board.New(board.Options{Names: noLists})
		for i, word := range strings.Fields(words) {
			b.Apply(heard(word, i, time.Duration(i)*20*time.Second))
		}
		if v, _ := b.Vehicle(id); v.CallSince.Sub(began) != since {
			t.Errorf("%s: got %+v", words, v)
		}
	}
}

func TestAnAcknowledgementWithoutItsTelegram(t *testing.T) {
	for _, c := range []struct {
		script, status string // seconds and word, in the order of arrival
		hub, missed    bool
		count, heard   int
	}{
		{"0 3, 0.44 ack, 0.64 3, 1.08 ack", "3", false, false, 1, 1},
		{"0 3, 0.44 ack, 1.08 ack", "3", false, false, 1, 1},
		{"0.44 ack, 0.64 3, 1.08 ack", "3", false, false, 1, 1},
		{"0 talk, 0.44 ack", "", false, false, 1, 1},
		{"0.44 ack, 1.08 ack", "", false, true, 1, 0},
		{"0 3, 0.44 ack, 6 ack", "3", false, true, 2, 1},
		{"0 3, 6 ack, 20 talk, 20.4 ack", "3", false, true, 2, 1},
		{"0 3, 6 ack, 20 4", "4", false, false, 1, 0},
		{"0 3, 30.44 ack, 30 4", "4", true, false, 1, 1},
		{"0 3, 31.5 4, 30.44 ack", "4", true, false, 1, 1},
		{"30 ack, 0 3", "3", true, true, 1, 0},
		{"50 1, 30 ack", "1", true, false, 1, 0},
	} {
		b := board.New(board.Options{Names: noLists})
		for i, step := range strings.Split(c.script, ", ") {
			seconds, word, _ := strings.Cut(step, " ")
			at, _ := time.ParseDuration(seconds + "s")
			e := heard(word, i, at)
			if c.hub {
				e.HeardBy = []event.Hearing{{Receiver: "nord"}}
			}
			b.Apply(e)
		}
		v, _ := b.Vehicle(id)
		if count, heard := b.Acknowledgements(); v.Status != c.status || v.Missed != c.missed || count != c.count || heard != c.heard {
			t.Errorf("%s: got status %q, missed %v, %d of %d heard", c.script, v.Status, v.Missed, heard, count)
		}
	}
}

func TestTestsAndInstructionsMakeNoVehicle(t *testing.T) {
	b, test := board.New(board.Options{Names: noLists}), heard("3", 0, 0)
	test.Test = true
	b.Apply(test)
	b.Apply(heard("J", 1, 0))
	if got := b.Vehicles(); len(got) != 0 {
		t.Fatalf("got %+v", got)
	}
}

func TestABacklogNeverTurnsAHubBack(t *testing.T) {
	b := board.New(board.Options{Names: noLists})
	gathered := func(e event.Event) {
		e.HeardBy = []event.Hearing{{Receiver: "nord"}}
		b.Apply(e)
	}
	gathered(heard("4", 0, 30*time.Second))
	gathered(heard("J", 1, 40*time.Second))
	for i, word := range []string{"3", "ack", "5"} {
		gathered(heard(word, 2+i, 25*time.Second))
	}
	if v, _ := b.Vehicle(id); v.Status != "4" || v.Call != "" || v.Acknowledged {
		t.Fatalf("got %+v", v)
	}
}

func TestACallTimesOutAndSaysSo(t *testing.T) {
	b := board.New(board.Options{Names: noLists, Config: config.Board{CallTimeout: config.Duration{Duration: 300 * time.Millisecond}}})
	call := heard("5", 0, 0)
	call.Heard = clock.Mark()
	b.Apply(call)
	for {
		changed := b.Changed()
		if v, _ := b.Vehicle(id); v.Call == "" {
			break
		}
		select {
		case <-changed:
		case <-time.After(testkit.Patience):
			t.Fatal("nobody was woken")
		}
	}
}

func TestTheBasisRebuildsTheState(t *testing.T) {
	testkit.Seeded(t)
	rapid.Check(t, func(t *rapid.T) {
		whole, rebuilt, at := board.New(board.Options{Names: noLists}), board.New(board.Options{Names: noLists}), time.Duration(0)
		var all []event.Event
		var basis []int64
		for i, word := range rapid.SliceOfN(rapid.SampledFrom(strings.Fields("3 3 4 5 0 9 ack J talk")), 1, 12).Draw(t, "words") {
			at += time.Duration(rapid.SampledFrom([]int{1, 4, 12}).Draw(t, "gap")) * time.Second
			all = append(all, heard(word, i, at))
			if now := whole.Apply(all[i]); now != nil {
				basis = now
			}
		}
		for _, e := range all {
			if slices.Contains(basis, e.Seq) {
				rebuilt.Apply(e)
			}
		}
		want, _ := whole.Vehicle(id)
		got, _ := rebuilt.Vehicle(id)
		got.StatusAge, got.CallAge, got.LastHeardAge, got.MissedAge = want.StatusAge, want.CallAge, want.LastHeardAge, want.MissedAge
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got  %+v\nwant %+v", got, want)
		}
	})
}
