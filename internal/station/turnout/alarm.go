package turnout

import (
	"slices"
	"time"

	"fmsd/internal/event"
)

const (
	// loopGap is the longest pause between the loops of one alarm. A siren signal takes 8 s
	// and a dispatcher some more; a longer one would join separate incidents.
	loopGap = 30 * time.Second
	// TextWindow is how long after an alarm's last loop a Kurztext is taken to belong to it.
	TextWindow = 3 * time.Minute
	// clockSlack is how far apart the clocks of a hub's receivers may be.
	clockSlack = 2 * time.Second
	// maxLoops starts a new alarm, so that a stuck sender cannot grow one for ever.
	maxLoops = 250
)

// Loop is one ZVEI loop of an alarm.
type Loop struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Time   Moment `json:"time"`
	Signal string `json:"signal,omitempty"`
}

// Alarm is loops that were called in a row.
type Alarm struct {
	UID   string `json:"uid"` // of the first loop's event
	Time  Moment `json:"time"`
	Test  bool   `json:"test,omitempty"`
	Loops []Loop `json:"loops"`
	last  Moment
}

// Has reports whether the loop was called.
func (a *Alarm) Has(id string) bool {
	return slices.ContainsFunc(a.Loops, func(l Loop) bool { return l.ID == id })
}

// Alarms gathers ZVEI events into alarms, oldest first.
type Alarms []*Alarm

// Add takes the next event. It ignores all but alarms and signals.
func (as *Alarms) Add(e event.Event) {
	if e.Repeat || e.Type != event.Alarm && e.Type != event.Signal {
		return
	}
	now := momentOf(e)
	if e.Type == event.Signal {
		as.addSignal(e)
		return
	}
	alarm := as.latest(e.Test)
	if alarm == nil || now.since(alarm.last).Abs() > loopGap || len(alarm.Loops) == maxLoops {
		alarm = &Alarm{UID: e.UID, Time: now, Test: e.Test}
		*as = append(*as, alarm)
	}
	alarm.last = now
	if !alarm.Has(e.ID) {
		alarm.Loops = append(alarm.Loops, Loop{ID: e.ID, Name: e.Name, Time: now})
	}
}

func (as Alarms) addSignal(e event.Event) {
	for _, alarm := range slices.Backward(as) {
		if momentOf(e).since(alarm.last) > TextWindow {
			return
		}
		if i := slices.IndexFunc(alarm.Loops, func(l Loop) bool { return l.ID == e.ID }); i >= 0 {
			alarm.Loops[i].Signal = e.Signal
			return
		}
	}
}

func (as Alarms) latest(test bool) *Alarm {
	for _, alarm := range slices.Backward(as) {
		if alarm.Test == test {
			return alarm
		}
	}
	return nil
}

// Before returns the real alarm that a Kurztext follows, or nil.
func (as Alarms) Before(text event.Event) *Alarm { return as.before(momentOf(text)) }

func (as Alarms) before(m Moment) *Alarm {
	for _, alarm := range slices.Backward(as) {
		if !alarm.Test && m.since(alarm.Time) >= -clockSlack {
			if m.since(alarm.last) > TextWindow {
				break
			}
			return alarm
		}
	}
	return nil
}
