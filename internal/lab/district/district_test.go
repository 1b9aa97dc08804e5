package district

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestASeedGivesTheSameEvents(t *testing.T) {
	events := func(seed uint64) (all []event.Event) {
		for _, h := range New(Options{Seed: seed, Leitstelle: Leitstellen[1], Days: 3}).Heard {
			all = append(all, h.Event)
		}
		return all
	}
	if !reflect.DeepEqual(events(1), events(1)) || reflect.DeepEqual(events(1), events(2)) {
		t.Error("the events do not follow from the seed")
	}
}

func TestEventsAreAsAReceiverGivesThem(t *testing.T) {
	for _, l := range Leitstellen {
		d := simulate(t, l.Name, Complete, 5)
		uids := map[string]bool{}
		for i, h := range d.Heard {
			inOrder := i == 0 || !h.Time.Before(d.Heard[i-1].Time)
			if !inOrder || uids[h.UID] || !h.IsKnown() || !h.KindInfo().Fits(h.ID) {
				t.Fatalf("%s: %+v", d, h.Event)
			}
			uids[h.UID] = true
			if h.Incomplete != strings.Contains(h.Text, gap) || h.Text != "" && !isCopy(h.Text, h.Message.Text) {
				t.Fatalf("%s: %q is no copy of %+v", d, h.Text, h.Message)
			}
			if m := h.Message; m != nil && m.Address && !m.showsPlace(m.Text) {
				t.Fatalf("%s: %q lacks its place", d, m.Text)
			}
		}
	}
}

// A simulation that lost its hard cases would still give a fine score.
func TestTheHardCasesOccur(t *testing.T) {
	testkit.Slow(t)
	d := simulate(t, "kurztext", Complete, 182)
	seen := map[string]int{}
	note := func(name string, happened bool) {
		seen[name] += 0
		if happened {
			seen[name]++
		}
	}
	lastAlarm, lastStatus := map[*Station]*Heard{}, map[string]*Heard{}
	heardAlarms, firstText := map[*Alarm]bool{}, map[*Alarm]bool{}
	previous := &Heard{}
	for i := range d.Heard {
		h := &d.Heard[i]
		own := lastAlarm[h.Station]
		standing := own != nil && h.Time.Sub(own.Time) < AlarmFor
		note("repeat", h.Repeat)
		note("all-clear", h.Signal == "all_clear")
		switch {
		case h.Repeat:
		case h.Type == event.Alarm && h.Alarm != nil:
			note("raised", h.Alarm.Reason == Raised)
			note("repeated", h.Alarm.Reason == Repeated)
			note("mutual aid", !h.Station.Ambulance && h.Call.Place.Village != h.Station.Name)
			note("two calls stand at one station", standing && own.Call != h.Call)
			note("two calls within 30 s", h.Call != previous.Call && h.Time.Sub(previous.Time) < 30*time.Second)
			note("text before its loop", firstText[h.Alarm] && !heardAlarms[h.Alarm])
			lastAlarm[h.Station], heardAlarms[h.Alarm], previous = h, true, h
		case h.Type == event.Text:
			note("damaged text", h.Incomplete)
			note("stray note during an alarm", standing && h.Call == nil)
			note("another call's address during an alarm", standing && h.Message.Address && h.Call != own.Call)
			firstText[h.Message.Alarm] = true
		case h.Type == event.Status && h.Turnout != nil:
			before := lastStatus[h.ID]
			note("errand ends during an alarm", standing && h.Call == nil)
			note("further site", h.Turnout.Under != nil)
			note("Notruf", h.Status == "0")
			if before != nil {
				note("slip", before.Turnout == h.Turnout && h.Time.Sub(before.Time) < 9*time.Second)
				note("new call on the way home", before.Status == "1" && h.Status == "3" && before.Call != nil && h.Call != nil && before.Call != h.Call)
			}
			lastStatus[h.ID] = h
		}
	}
	for _, call := range d.Calls {
		note("alarm lost", slices.ContainsFunc(call.Alarms, func(a *Alarm) bool { return !heardAlarms[a] }))
	}
	t.Logf("%d events, %d calls: %v", len(d.Heard), len(d.Calls), seen)
	for name, count := range seen {
		if count < 5 {
			t.Errorf("%s: only %d in half a year", name, count)
		}
	}
}

func TestFlood(t *testing.T) {
	d := Flood(1, Leitstellen[1], 300)
	var alarms, listed int
	for _, call := range d.Calls {
		alarms += len(call.Alarms)
		if call.Alarms[0].Station.Listed {
			listed++
		}
	}
	if length := d.Calls[len(d.Calls)-1].Time.Sub(d.Start); alarms != 300 || listed == 0 || listed > 20 || length > time.Hour {
		t.Errorf("%d alarms in %v, %d of them listed", alarms, length, listed)
	}
}
