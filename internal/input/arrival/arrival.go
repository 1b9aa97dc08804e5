// Package arrival holds a live stream against the clock. Raw samples carry no time, so
// a gap shows only in that the samples after it are late, and stay late.
package arrival

import "time"

const (
	// Lead is more than a live sender has in its buffers.
	Lead = 10 * time.Second
	// Lateness that lasts through a window of this length is there for good.
	latenessWindow = 5 * time.Second
)

// Limits trade gaps that go unnoticed against delays that are taken for gaps.
type Limits struct {
	GapFrom time.Duration // less lateness is jitter
	CatchUp time.Duration // a writer that was only held up delivers what it owes within this time
	MayLead bool          // it may write ahead of the clock, and then pause
}

// Watch follows one stretch of a stream.
type Watch struct {
	Limits

	began, drained bool
	last           time.Duration // when samples last came
	late           time.Duration // negative for a writer that is ahead

	inDoubt            bool
	doubtSince, before time.Duration // before: the lateness until then

	windowStart, least, most time.Duration
}

var epoch = time.Now()

// Now is a clock that is never stepped.
func Now() time.Duration { return time.Since(epoch) }

// Restart begins a new stretch.
func (w *Watch) Restart() { *w = Watch{Limits: w.Limits} }

// InDoubt reports that samples have come late all of a sudden, and may yet catch up.
func (w *Watch) InDoubt() bool { return w.inDoubt }

// DoubtLength is how long the present doubt had lasted when samples last came.
func (w *Watch) DoubtLength() time.Duration { return w.last - w.doubtSince }

// Last returns when samples last came.
func (w *Watch) Last() time.Duration { return w.last }

// Note takes the length of the samples that have just come. It returns what has been lost in pieces too small for a gap.
func (w *Watch) Note(now, length time.Duration) (lost time.Duration) {
	excess, before := now-w.last-length, max(w.late, 0)
	w.last = now
	w.began = true
	if !w.drained { // a backlog at the start says nothing about the writer
		w.openWindow()
		return 0
	}
	w.late = max(w.late+excess, -Lead)
	if !w.MayLead {
		w.late = max(w.late, 0)
	}
	if !w.inDoubt && excess > w.GapFrom {
		w.inDoubt, w.doubtSince, w.before = true, now, before
	}
	w.inDoubt = w.inDoubt && w.late-w.before > w.GapFrom
	if w.inDoubt {
		return 0
	}
	w.least, w.most = min(w.least, w.late), max(w.most, w.late+length)
	if now-w.windowStart >= latenessWindow {
		lost = max(w.least, 0)
		w.late -= lost + min(w.most, 0)
		w.openWindow()
	}
	return lost
}

// Empty notes that all that has come is read, and for how long nothing more has.
// It returns the length of the gap, if that settles a doubt.
func (w *Watch) Empty(silence time.Duration) (gap time.Duration) {
	w.drained = w.began
	if !w.inDoubt || w.DoubtLength()+silence < w.CatchUp {
		return 0
	}
	gap, w.late, w.inDoubt = w.late-w.before, w.before, false
	w.openWindow()
	return gap
}

func (w *Watch) openWindow() { w.windowStart, w.least, w.most = w.last, Lead, -Lead }
