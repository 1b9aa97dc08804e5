package hub

import (
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
)

const (
	// An event from the future would hold the board until its time has come, so past these limits it gets the hub's
	// time. A hub that no time server vouches for may itself be days behind.
	maxAhead               = 30 * time.Minute
	maxAheadUnsynchronised = 30 * 24 * time.Hour
	// queueEmptyAfter is how long after connecting an old event can still have waited at the broker.
	queueEmptyAfter = 10 * time.Minute

	clockAhead  = "its clock is ahead of the hub's; check the time service (NTP) on both"
	clockBehind = "its clock is behind the hub's, so its events count as late; check the time service (NTP) on both"
)

// place puts a receiver's event on the hub's clocks, and returns what is wrong with the receiver's.
func place(e *event.Event, tolerance, connectedFor time.Duration) (clockFault string) {
	now := clock.Now()
	age := now.Sub(e.Time)
	switch {
	case age < -2*tolerance:
		clockFault = clockAhead
	case age > 2*event.LateAfter && !e.Late && connectedFor > queueEmptyAfter:
		clockFault = clockBehind
	}
	if age < -maxAheadUnsynchronised || age < -maxAhead && clock.Synchronised() {
		e.Time = now
	}
	if e.Late { // the receiver knows this better than any comparison of dates
		age = max(age, event.LateAfter+time.Second)
	}
	// From here on the age says whether it is late, each time that it goes out.
	e.Time, e.Heard, e.Late = e.Time.Local().Truncate(time.Millisecond), clock.Mark().Add(-max(age, 0)), false
	return clockFault
}
