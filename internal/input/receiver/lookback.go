package receiver

import (
	"math"
	"slices"
	"time"
)

const (
	lookBack = 10 * time.Minute
	// A source is unsteady from this many failures on; or from two, where they have cost costlyShare of the air time.
	manyFailures = 3
	costlyShare  = 0.1
	// A shorter gap is counted as air time, but not as a failure.
	failureFrom = 500 * time.Millisecond
)

type loss struct{ end, length time.Duration }

// airTime remembers what a source has lost lately. One that fails every few seconds is well at nearly every look.
type airTime struct {
	since    time.Duration
	losses   []loss
	failures []time.Duration
	cause    string // of the last failure

	isDown    bool
	downSince time.Duration
	unsteady  bool // until a whole lookBack has passed without a failure
}

func (a *airTime) lose(now, length time.Duration) {
	a.losses = append(slices.DeleteFunc(a.losses, func(l loss) bool { return now-l.end >= lookBack }), loss{now, length})
}

func (a *airTime) fail(now time.Duration, cause string) {
	a.unsteady = a.isUnsteady(now)
	a.failures = append(slices.DeleteFunc(a.failures, func(at time.Duration) bool { return now-at >= lookBack }), now)
	a.cause = cause
	a.unsteady = a.unsteady || len(a.failures) >= manyFailures || len(a.failures) > 1 && a.share(now) >= costlyShare
}

func (a *airTime) down(since time.Duration) {
	if !a.isDown {
		a.isDown, a.downSince = true, since
	}
}

func (a *airTime) up(now time.Duration) {
	if a.isDown {
		a.isDown = false
		a.lose(now, now-a.downSince)
	}
}

func (a *airTime) isUnsteady(now time.Duration) bool {
	return a.unsteady && now-a.failures[len(a.failures)-1] < lookBack
}

// share returns the part of the last ten minutes that was lost, or of the time since the start.
func (a *airTime) share(now time.Duration) float64 {
	from, lost := max(a.since, now-lookBack), time.Duration(0)
	for _, l := range a.losses {
		lost += max(min(l.length, l.end-from), 0)
	}
	if a.isDown {
		lost += now - max(a.downSince, from)
	}
	return math.Round(1000*min(float64(lost)/float64(max(now-from, 1)), 1)) / 1000
}
