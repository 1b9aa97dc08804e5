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
	last  map[event.Lane]lastWord
	swept time.Duration
}

// see reports whether e, heard at that point of the stream, is a repeat.
func (r *repeats) see(e event.Event, at time.Duration) bool {
	if r.last == nil {
		r.last = map[event.Lane]lastWord{}
	}
	if at-r.swept > time.Minute {
		// Twice the window, since a long transmission is seen well after it began.
		maps.DeleteFunc(r.last, func(_ event.Lane, w lastWord) bool { return at-w.at > 2*event.RepeatWindow })
		r.swept = at
	}
	before, known := r.last[e.Lane()]
	repeat := known && at-before.at <= event.RepeatWindow && e.Repeats(before.Event)
	if repeat {
		e = before.Event // which may be the more complete, so that a third, whole copy is a repeat too
	}
	r.last[e.Lane()] = lastWord{e, at}
	return repeat
}
