package audience

import (
	"slices"

	"fmsd/internal/station/incident"
)

// A Meaning is what a loop or RIC that was just called means to an audience.
type Meaning int

// The meanings. Opens and Raises are worth a ring.
const (
	// NotOurs is also an event that the situation does not have.
	NotOurs Meaning = iota
	Test
	AllClear
	// Opens is our first alarm of an incident.
	Opens
	// FurtherLoop was called together with one of ours before it, or is the siren beside our pagers.
	FurtherLoop
	// Raises is a later alarm of ours for an incident. Until its text has come, it may yet turn out to be a new call.
	Raises
)

// News returns what the alarm event of a uid means, and its call, which is nil if the situation does not have it.
// A loop counts as ours from the claim least on.
func (a *Audience) News(s incident.Situation, uid string, least Claim) (Meaning, *incident.Call) {
	i := slices.IndexFunc(s.Calls, func(c *incident.Call) bool { return c.UID == uid })
	if i < 0 {
		return NotOurs, nil
	}
	call, meaning := s.Calls[i], Opens
	switch {
	case a.Claim(call.Loop) < least:
		return NotOurs, call
	case call.AllClear:
		return AllClear, call
	case call.Test:
		return Test, call
	}
	for _, earlier := range s.Calls[:i] {
		if earlier.Incident != call.Incident || a.Claim(earlier.Loop) < least {
			continue
		}
		if earlier.Alarm == call.Alarm {
			return FurtherLoop, call
		}
		meaning = Raises
	}
	return meaning, call
}
