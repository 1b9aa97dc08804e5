package web

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/turnout"
)

const (
	trafficLines = 18
	maxAlarms    = 20
	// forgetAfter takes a vehicle that is in no list off the wall: a visitor, or one that was sold.
	forgetAfter = 30 * 24 * time.Hour
)

// wall is one frame of the wall display; static/lib/types.js has its counterpart.
type wall struct {
	Build    string      `json:"build"`
	NowMS    int64       `json:"now_ms,omitempty"` // only from a clock that can be trusted
	Vehicles []tile      `json:"vehicles"`
	Alarms   []wallAlarm `json:"alarms"`  // newest first
	Traffic  []aged      `json:"traffic"` // newest first
	Faults   []fault     `json:"faults"`
}

type tile struct {
	vehicle
	Heard   bool `json:"heard,omitempty"`
	OwnText bool `json:"own_text,omitempty"` // the status text is the user's, and must not be shortened
}

type aged struct {
	Event *event.Event `json:"event"`
	Age   float64      `json:"age_s"`
}

type wallAlarm struct {
	*turnout.Alarm
	Age   float64    `json:"age_s"`
	Texts []wallText `json:"texts,omitempty"`
}

type wallText struct {
	Text       string   `json:"text"`
	Incomplete bool     `json:"incomplete,omitempty"`
	To         []string `json:"to"`
}

type fault struct {
	health.Fault
	Deaf bool `json:"deaf,omitempty"` // nothing at all is being heard
}

func (f *feed) wall(r *roster) wall {
	r.update(f.opts.Names.Current())
	traffic, alarms := f.recent.snapshot()
	w := wall{
		Build:   f.build,
		Alarms:  wallAlarms(alarms, r, f.opts.Config.AlarmFor.Duration),
		Traffic: wallTraffic(traffic, r),
		Faults:  faultsOf(f.opts.Health.Report()),
	}
	if clock.Synchronised() {
		w.NowMS = clock.Now().UnixMilli()
	}
	var leftOut int
	if w.Vehicles, leftOut = tiles(heardVehicles(f.opts.Board, r, f.opts.Config), r); leftOut > 0 {
		w.Faults = append(w.Faults, fault{Fault: health.Fault{Code: "too_many_vehicles", Message: strconv.Itoa(leftOut)}})
	}
	if len(r.unknownGroups) > 0 {
		w.Faults = append(w.Faults, fault{Fault: health.Fault{Code: "unknown_group", Message: strings.Join(r.unknownGroups, ", ")}})
	}
	return w
}

// tiles returns the listed vehicles, heard or not, and then the others that have something to show.
func tiles(heard []vehicle, r *roster) (all []tile, leftOut int) {
	all = make([]tile, len(r.listed))
	places := map[string]int{}
	for i, n := range r.listed {
		all[i], places[n.ID] = tile{vehicle: unheard(n)}, i
	}
	var others []tile
	for _, v := range heard {
		t := tile{vehicle: v, Heard: true}
		if text, own := r.names.StatusText(v.ID, event.FromVehicle, v.Status); own {
			t.StatusText, t.OwnText = text, true
		}
		if i, listed := places[v.ID]; listed {
			all[i] = t
		} else if v.Call != "" || v.Status != "" && v.silence < forgetAfter {
			others = append(others, t)
		}
	}

	if room := maxTiles - len(all); len(others) > room {
		silences := make([]time.Duration, len(others))
		for i, t := range others {
			silences[i] = t.silence
		}
		slices.Sort(silences)
		others = slices.DeleteFunc(others, func(t tile) bool { return t.Call == "" && t.silence >= silences[room] })
		leftOut = len(silences) - len(others)
	}
	return append(all, others...), leftOut
}

func (r *roster) hasEvent(e *event.Event) bool {
	if e.Kind == event.ZVEI {
		return r.hasLoop(e.ID)
	}
	return len(r.groups)+len(r.vehicles) == 0 && !r.listedOnly || r.hasVehicle(r.names.Vehicle(e.ID))
}

func wallTraffic(events []*event.Event, r *roster) []aged {
	lines := []aged{}
	for _, e := range slices.Backward(events) {
		age := e.Age()
		if len(lines) == trafficLines || age > recentAge {
			break
		}
		if r.hasEvent(e) {
			lines = append(lines, aged{e, seconds(age)})
		}
	}
	return lines
}

func wallAlarms(events []*event.Event, r *roster, showFor time.Duration) []wallAlarm {
	// The age of an event from before the last boot rests on the date. Until that is
	// right, yesterday's alarm could pass for a new one.
	boot, datesHold := clock.Mark().Boot, clock.Synchronised()
	var all turnout.Alarms
	texts := map[*turnout.Alarm][]wallText{}
	for _, e := range events {
		if e.Age() > showFor+turnout.TextWindow || !datesHold && e.Heard.Boot != boot && e.Heard.Boot != "" {
			continue
		}
		// Other stations' alarms count here, so that their texts do not end up under this one's.
		all.Add(*e)
		if e.Type == event.Text && e.Text != "" && !e.Test && r.hasEvent(e) {
			alarm := all.Before(*e)
			texts[alarm] = withText(texts[alarm], e)
		}
	}

	shown := []wallAlarm{}
	for _, alarm := range slices.Backward(all) {
		alarm.Loops = slices.DeleteFunc(alarm.Loops, func(l turnout.Loop) bool { return !r.hasLoop(l.ID) })
		if len(alarm.Loops) > 0 && len(shown) < maxAlarms && alarm.Loops[len(alarm.Loops)-1].Time.Age() < showFor {
			shown = append(shown, wallAlarm{alarm, seconds(alarm.Loops[0].Time.Age()), texts[alarm]})
		}
	}
	return shown
}

// withText adds a Kurztext. The same one to several vehicles shows once.
func withText(texts []wallText, e *event.Event) []wallText {
	name := cmp.Or(e.Name, e.ID)
	i := slices.IndexFunc(texts, func(t wallText) bool { return t.Text == e.Text })
	if i < 0 {
		return append(texts, wallText{e.Text, e.Incomplete, []string{name}})
	}
	if !slices.Contains(texts[i].To, name) {
		texts[i].To = append(texts[i].To, name)
	}
	return texts
}

// faultsOf returns the faults as the pages word them.
func faultsOf(report health.Report) []fault {
	faults := []fault{}
	for _, f := range report.Faults {
		if f.Code != health.FaultReceiver {
			faults = append(faults, fault{f, f.Code == health.FaultAudioLost || f.Code == health.FaultSilent})
		}
	}
	var troubled []string
	for _, r := range report.Receivers {
		if !r.Online || len(r.Faults) > 0 {
			troubled = append(troubled, r.Name)
		}
	}
	if len(troubled) > 0 {
		faults = append(faults, fault{Fault: health.Fault{Code: health.FaultReceiver, Message: strings.Join(troubled, ", ")}})
	}
	hears := func(r health.Receiver) bool { return r.Online && r.Audio != health.Lost && r.Audio != health.Silent }
	if isHub := report.Audio == ""; isHub && !slices.ContainsFunc(report.Receivers, hears) {
		faults = append(faults, fault{health.Fault{Code: "no_receiver"}, true})
	}
	return faults
}
