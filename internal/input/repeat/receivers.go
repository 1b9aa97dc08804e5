package repeat

import (
	"slices"
	"time"

	"fmsd/internal/event"
)

// AmongReceivers reports whether e repeats a sending that only other receivers have passed on to a hub.
// The lane is in the order of time. Copies reach a hub out of order, so the other sending may be the later one,
// which a Memory could not tell.
func AmongReceivers(e event.Event, lane []*event.Event, window time.Duration) bool {
	next, _ := slices.BinarySearchFunc(lane, e.Time, func(other *event.Event, at time.Time) int { return other.Time.Compare(at) })
	for i, other := range lane {
		nothingBetween := i == next-1 || i == next || e.IsPaged()
		wentOut := i < next || !other.Repeat
		heardHere := slices.ContainsFunc(other.HeardBy, func(h event.Hearing) bool { return h.Receiver == e.Receiver })
		mayCount := nothingBetween && wentOut && !heardHere && other.Test == e.Test
		if mayCount && saysAgain(e, *other, other.Time.Sub(e.Time), window) {
			return true
		}
	}
	return false
}
