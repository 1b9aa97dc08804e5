package hub

import (
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/store"
)

func TestAStampedEventIsPlacedByItsAge(t *testing.T) {
	const minute = time.Minute
	for name, c := range map[string]struct {
		behind, behindWhenHeard time.Duration // the receiver's date
		age, underway           time.Duration
	}{
		"right":                     {},
		"behind":                    {behind: 20 * minute, behindWhenHeard: 20 * minute},
		"ahead":                     {behind: -20 * minute, behindWhenHeard: -20 * minute},
		"behind, with a backlog":    {behind: 20 * minute, behindWhenHeard: 20 * minute, age: 5 * minute},
		"set since it was heard":    {behindWhenHeard: 20 * minute, age: 30 * time.Second},
		"set back since":            {behindWhenHeard: -20 * minute, age: 30 * time.Second},
		"years ahead of its stamp":  {behindWhenHeard: -9e4 * time.Hour},
		"in a bridge":               {underway: 81 * time.Second},
		"behind, and in the bridge": {behind: 20 * minute, behindWhenHeard: 20 * minute, underway: 81 * time.Second},
	} {
		log, err := store.Open(store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		first := clocks{log: log, anchors: map[string]anchor{}}
		first.delay("a", event.Stamp{Boot: "x", Uptime: 1000}, true)

		// What the hub knew outlives its restart.
		h := &Hub{clocks: clocks{log: log, anchors: map[string]anchor{}}, queued: true}
		h.options.Config.ClockTolerance.Duration = 8 * time.Second
		sent := clock.Now().Add(-c.underway)
		e := event.Event{Receiver: "a", Time: sent.Add(-c.age - c.behindWhenHeard), Sent: &event.Stamp{
			Time: sent.Add(-c.behind), Boot: "x", Uptime: 1000 - c.underway.Seconds(), Age: c.age.Seconds(),
		}}
		fault, want := h.place(&e), c.age+c.underway
		if (e.Age()-want).Abs() > 4*time.Second || (clock.Now().Sub(e.Time)-want).Abs() > 4*time.Second || (fault != "") != (c.behind != 0) {
			t.Errorf("%s: age %v, time %v, fault %q; want %v", name, e.Age(), e.Time, fault, want)
		}
	}
}

func TestAnOldEventOfAnUnknownBootIsNotTakenForLive(t *testing.T) {
	for _, fromBridge := range []bool{false, true} {
		log, err := store.Open(store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		h := &Hub{clocks: clocks{log: log, anchors: map[string]anchor{}}, queued: !fromBridge}
		if fromBridge { // it holds health reports too
			h.clocks.delay("a", event.Stamp{Boot: "x", Uptime: 980}, true)
		}
		sent := clock.Now().Add(-time.Hour)
		e := event.Event{Receiver: "a", Time: sent, Sent: &event.Stamp{Time: sent, Boot: "x", Uptime: 1000}}
		if h.place(&e); !e.IsLate() {
			t.Errorf("from a bridge %v: its age is %v", fromBridge, e.Age())
		}
	}
}

func TestABetterPagerTextIsNoSecondAlarm(t *testing.T) {
	call := func(spec, text string) event.Event {
		e := copyOf(spec)
		e.Kind, e.ID, e.Sub, e.Text, e.Incomplete = event.POCSAG, "1234560", "a", text, text == "Bra\uFFFD"
		return e
	}
	for name, copies := range map[string][2]event.Event{
		"damaged, then whole":       {call("a alarm 0", "Bra\uFFFD"), call("b alarm 0", "Brand")},
		"without, then with a text": {call("a alarm 0", ""), call("b alarm 9", "Brand")},
	} {
		r := &rig{t: t}
		r.start()
		tail := r.log.Tail(0)
		for _, e := range []event.Event{copies[0], copies[1], copies[1]} {
			r.merger.add(t.Context(), e)
			r.outline()
		}
		got, _ := tail.Next(t.Context(), 10)
		if len(got) != 2 || got[1].Type != event.Text || got[1].Text != "Brand" || got[1].Repeat && got[1].Completes != got[0].UID {
			t.Errorf("%s: %+v", name, got)
		}
		r.stop()
	}
}
