package web

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
)

// maxAlarms is more than the wall has lines for; it counts the rest.
const maxAlarms = 20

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

// wallAlarms returns the alarms that are still on. The age of an event from before the last boot
// rests on the date: unless datesHold, yesterday's alarm could pass for a new one, so it is left out.
func wallAlarms(events []*event.Event, r *roster, showFor time.Duration, datesHold bool) []wallAlarm {
	boot := clock.Mark().Boot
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
