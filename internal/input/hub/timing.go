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
	clockOff    = "its clock differs from the hub's, which corrects its times; check the time service (NTP) on both"
	pathSlow    = "its messages take over a minute to get here; check the broker's bridge and the network"
)

// judge returns what is wrong with a receiver's clock.
func judge(skew, tolerance time.Duration) (clockFault string) {
	if skew.Abs() > 2*tolerance {
		return clockOff
	}
	return ""
}

// minStep is the least change of a receiver's date that counts as a step, and not as drift or delay.
const minStep = 10 * time.Second

// placeByAge puts a stamped event on the hub's clocks. Its date is corrected where copies would not merge otherwise.
func placeByAge(e *event.Event, s event.Stamp, delay, skew, tolerance time.Duration) {
	age := seconds(s.Age)
	if skew.Abs() > tolerance/2 {
		e.Time = e.Time.Add(skew)
	} else {
		skew = 0
	}
	// The receiver's date was set between hearing and sending.
	// A recording's times run ahead without that.
	heard := s.Time.Add(skew - age)
	if ahead := e.Time.Sub(heard); ahead < -minStep || ahead > maxAhead || min(ahead, age) > minStep {
		e.Time = heard
	}
	settleAge(e, age+delay)
}

// settleAge lets the age say from here on whether the event is late, each time that it goes out.
func settleAge(e *event.Event, age time.Duration) {
	if e.Late { // the receiver knows best
		age = max(age, event.LateAfter+time.Second)
	}
	e.Time, e.Heard, e.Late = e.Time.Local().Truncate(time.Millisecond), clock.Mark().Add(-max(age, 0)), false
}

// placeByDate is for an event without a usable stamp, as from the first release. It returns what is wrong with the
// receiver's clock.
func placeByDate(e *event.Event, tolerance, connectedFor time.Duration) (clockFault string) {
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
	settleAge(e, age)
	return clockFault
}
