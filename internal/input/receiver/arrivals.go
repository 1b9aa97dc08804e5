package receiver

import "time"

const (
	// Less lateness than this is the jitter of a busy machine.
	gapFrom = 300 * time.Millisecond
	// A writer that was only held up delivers what it owes within this time.
	catchUp = 150 * time.Millisecond
	// pipeLead is more audio than a live sender has in its buffers.
	pipeLead = 10 * time.Second
	// Lateness that lasts through a window of this length is there for good.
	latenessWindow = 5 * time.Second
)

// arrivals holds a live stream against the clock. Raw samples carry no time, so
// a gap shows only in that the samples after it are late, and stay late.
type arrivals struct {
	began, drained bool
	last           time.Duration // when samples last came
	late           time.Duration // negative for a writer that is ahead

	// In doubt, samples have come late all of a sudden, and may yet catch up.
	inDoubt            bool
	doubtSince, before time.Duration // before: the lateness until then

	windowStart, least, most time.Duration
}

// note takes the length of the audio that has just come. It returns what has been lost in pieces too small for a gap.
func (a *arrivals) note(now, length time.Duration) (lost time.Duration) {
	excess, before := now-a.last-length, max(a.late, 0)
	a.last = now
	if a.began = true; !a.drained { // a backlog at the start says nothing about the writer
		a.openWindow()
		return 0
	}
	a.late = max(a.late+excess, -pipeLead)
	if !a.inDoubt && excess > gapFrom {
		a.inDoubt, a.doubtSince, a.before = true, now, before
	}
	if a.inDoubt = a.inDoubt && a.late-a.before > gapFrom; a.inDoubt {
		return 0
	}
	a.least, a.most = min(a.least, a.late), max(a.most, a.late+length)
	if now-a.windowStart >= latenessWindow {
		lost = max(a.least, 0)
		a.late -= lost + min(a.most, 0)
		a.openWindow()
	}
	return lost
}

// empty notes that all that has come is read, and for how long nothing more has.
// It returns the length of the gap, if that settles a doubt.
func (a *arrivals) empty(silence time.Duration) (gap time.Duration) {
	a.drained = a.began
	if !a.inDoubt || silence == 0 && a.last-a.doubtSince < catchUp {
		return 0
	}
	gap, a.late, a.inDoubt = a.late-a.before, a.before, false
	a.openWindow()
	return gap
}

func (a *arrivals) openWindow() { a.windowStart, a.least, a.most = a.last, pipeLead, -pipeLead }
