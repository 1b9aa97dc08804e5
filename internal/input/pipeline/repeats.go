package pipeline

import (
	"maps"
	"time"

	"fmsd/internal/event"
)

// sender is whose last word an event is compared with.
type sender struct{ kind, id, kindOfEvent, direction string }

type content struct {
	status, tki, text, data, signal string
	baustufe                        int
	incomplete                      bool
}

func senderOf(e event.Event) sender { return sender{e.Kind, e.ID, e.Type, e.Direction} }

func contentOf(e event.Event) content {
	c := content{status: e.Status, tki: e.TKI, text: e.Text, data: e.Data, signal: e.Signal, incomplete: e.Incomplete}
	if e.Baustufe != nil {
		c.baustufe = *e.Baustufe
	}
	return c
}

type lastWord struct {
	content content
	at      time.Duration
}

// repeats remembers each sender's last event for as long as it can be repeated.
type repeats struct {
	last  map[sender]lastWord
	swept time.Duration
}

// see reports whether e, heard at that point of the stream, is a repeat.
func (r *repeats) see(e event.Event, at time.Duration) bool {
	if r.last == nil {
		r.last = map[sender]lastWord{}
	}
	if at-r.swept > time.Minute {
		// Twice the window, since a long transmission is seen well after it began.
		maps.DeleteFunc(r.last, func(_ sender, w lastWord) bool { return at-w.at > 2*event.RepeatWindow })
		r.swept = at
	}
	who, what := senderOf(e), contentOf(e)
	before, known := r.last[who]
	recent := known && at-before.at <= event.RepeatWindow
	if recent && what.isDamagedCopyOf(before.content) {
		what = before.content // so that a third, whole copy is a repeat too
	}
	r.last[who] = lastWord{what, at}
	return recent && before.content == what
}

// isDamagedCopyOf reports whether a text with gaps says nothing that the earlier one did not.
func (c content) isDamagedCopyOf(earlier content) bool {
	const padding = 3 // a lost last block may have held this many characters fewer
	now, before := []rune(c.text), []rune(earlier.text)
	if !c.incomplete || len(before) == 0 || len(now) < len(before) || len(now) > len(before)+padding {
		return false
	}
	for i, r := range now {
		if r != '\uFFFD' && (i >= len(before) || r != before[i]) {
			return false
		}
	}
	return true
}
