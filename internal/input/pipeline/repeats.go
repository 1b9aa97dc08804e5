package pipeline

import (
	"maps"
	"time"

	"fmsd/internal/event"
)

type lastWord struct {
	event.Event
	at time.Duration
}

// repeats remembers each lane's last event for as long as it can be repeated.
type repeats struct {
	last       map[event.Lane]lastWord
	swept      time.Duration
	loopWindow time.Duration // zero means that of all other events
}

// isRepeat reports whether t says again what was heard shortly before.
func (p *Pipeline) isRepeat(t transmission) bool {
	p.repeats.loopWindow = p.options.Decode.RepeatWindow.Duration
	return p.repeats.see(t.Event, p.timeline.withGaps(t.start))
}

func (r *repeats) window(kind string) time.Duration {
	if kind == event.ZVEI && r.loopWindow > 0 {
		return r.loopWindow
	}
	return event.RepeatWindow
}

// see reports whether e, heard at that point of the stream, is a repeat.
func (r *repeats) see(e event.Event, at time.Duration) bool {
	if r.last == nil {
		r.last = map[event.Lane]lastWord{}
	}
	if at-r.swept > time.Minute {
		// Longer than the window, since a long transmission is seen well after it began.
		maps.DeleteFunc(r.last, func(_ event.Lane, w lastWord) bool { return at-w.at > r.window(w.Kind)+event.RepeatWindow })
		r.swept = at
	}
	before, known := r.last[e.Lane()]
	repeat := known && at-before.at <= r.window(e.Kind) && e.Repeats(before.Event)
	if repeat {
		e = before.Event // which may be the more complete, so that a third, whole copy is a repeat too
	}
	r.last[e.Lane()] = lastWord{e, at}
	return repeat
}
