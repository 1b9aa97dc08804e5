package pipeline

import (
	"time"

	"fmsd/internal/clock"
)

const (
	// The anchor is checked once in this time. A card's crystal drifts by a millisecond in it.
	driftWindow = 10 * time.Second
	// A source counts as keeping time while it delivers less than this many seconds a second.
	// It leaves room for a sender that works in bursts.
	maxPace = 1.2
)

// timeline says when a point of the input was heard.
//
// A file is laid out from its start time. A live stream is tied to the clock
// that is never stepped: samples can arrive late but never early, so the
// earliest arrival shows when the stream began. That anchor is measured again
// and again, which follows the card's drift, and dates are worked out
// backwards from the present, which follows NTP.
type timeline struct {
	now  func() time.Time
	mark func() clock.Instant

	start  time.Time // of a file
	live   bool
	anchor clock.Instant // when sample 0 was heard, had there been no gap

	gaps        time.Duration // lost so far
	interrupted bool
	adrift      bool          // the anchor is known to be wrong, either way
	heldBack    time.Duration // how long ago the next samples have arrived
	lastArrival time.Duration // uptime
	paced       bool          // the source has been seen to keep time

	windowStart, windowPosition, windowAnchor time.Duration
}

func newTimeline(start time.Time, live bool) timeline {
	t := timeline{now: clock.Now, mark: clock.Mark, start: start, live: live}
	if start.IsZero() {
		t.start, t.anchor = t.now(), t.mark()
	}
	return t
}

// arrived notes that the audio between two positions has just come in.
func (t *timeline) arrived(from, to time.Duration) {
	if !t.live || from == to {
		return
	}
	now := t.mark().Add(-t.heldBack)
	t.heldBack = 0
	seen := now.Up - to
	switch {
	case from == 0 || t.adrift:
		t.adrift = false
		t.anchor = clock.Instant{Boot: now.Boot, Up: seen}
		t.openWindow(now.Up, to)
	case t.interrupted:
		t.gaps += max(now.Up-t.lastArrival-(to-from), 0)
		t.anchor.Up = max(t.anchor.Up, seen)
		t.openWindow(now.Up, to)
	case t.paced:
		t.anchor.Up = min(t.anchor.Up, seen)
	}
	t.interrupted, t.lastArrival, t.windowAnchor = false, now.Up, min(t.windowAnchor, seen)

	if elapsed := now.Up - t.windowStart; elapsed >= driftWindow {
		// A recording poured through a pipe keeps its own spacing instead.
		t.paced = float64(to-t.windowPosition) < maxPace*float64(elapsed)
		if t.paced {
			t.anchor.Up = t.windowAnchor
		}
		t.openWindow(now.Up, to)
	}
}

// HeldBack says that the samples of the next Process have arrived this long ago.
func (p *Pipeline) HeldBack(d time.Duration) { p.timeline.heldBack = d }

// Retime ties the stream to the clock afresh, after it has been taken at a wrong rate.
func (p *Pipeline) Retime() { p.timeline.adrift = true }

func (t *timeline) openWindow(now, position time.Duration) {
	t.windowStart, t.windowPosition, t.windowAnchor = now, position, now-position
}

func (t *timeline) interrupt() { t.interrupted = true }

// withGaps returns a position as if no samples had been lost, for measuring the time between events.
func (t *timeline) withGaps(position time.Duration) time.Duration { return position + t.gaps }

// when returns the date and the instant of a position. Audio that is read
// faster than it plays gets dates that lie ahead, but starts to age at once.
func (t *timeline) when(position time.Duration) (time.Time, clock.Instant) {
	date := t.start.Add(position)
	if t.anchor.Boot == "" {
		return date.Truncate(time.Millisecond), clock.Instant{}
	}
	heard, now := t.anchor.Add(position), t.mark()
	if t.live {
		date = t.now().Add(heard.Up - now.Up)
	}
	heard.Up = min(heard.Up, now.Up)
	return date.Truncate(time.Millisecond), heard
}
