package incident

import (
	"slices"
	"strings"

	"fmsd/internal/station/turnout"
)

// Answered returns the loops that called a turnout of this incident, and the alarm from which its times count, or a gap.
// typed is the time that a person has given for the first alarm, or a gap.
func (in *Incident) Answered(t *turnout.Turnout, typed turnout.Moment) (loops []turnout.Loop, alarm turnout.Moment) {
	start := t.Start()
	isOwn := func(l turnout.Loop) bool { return l.Group != "" && strings.EqualFold(l.Group, t.Group) }
	hasOwn := slices.ContainsFunc(in.Loops, isOwn)

	// Times count from the first alarm that it can have answered, or else from the last.
	consider := func(m turnout.Moment) {
		cameBefore := !m.IsZero() && !start.IsZero() && m.At <= start.At
		if cameBefore && (alarm.IsZero() || start.At-alarm.At > LinkWindow) {
			alarm = m
		}
	}
	consider(typed)
	for i, called := range in.Alarms {
		replaced := i == 0 && !typed.IsZero()
		for _, l := range called {
			if hasOwn && !isOwn(l) || !start.IsZero() && l.Time.At > start.At {
				continue
			}
			loops = turnout.WithLoop(loops, l)
			if !replaced {
				consider(l.Time)
			}
			replaced = true // an alarm's time is that of its first loop for this vehicle
		}
	}

	if slices.Equal(loops, in.Loops) {
		loops = slices.Clip(in.Loops) // most turnouts can share them
	}

	droveBefore := slices.ContainsFunc(in.Turnouts, func(other *turnout.Turnout) bool {
		return other.ID == t.ID && t.ID != "" && other.Start().At < start.At
	})
	if droveBefore || start.At-alarm.At > answerWindow {
		return loops, turnout.Moment{}
	}
	return loops, alarm
}
