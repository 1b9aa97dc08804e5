package district

import (
	"fmt"
	"slices"

	"fmsd/internal/event"
)

// report puts what was received in order, and marks it as docs/events.md and docs/pocsag.md describe.
func (s *simulation) report() {
	slices.SortStableFunc(s.received, func(a, b *Heard) int { return a.Time.Compare(b.Time) })
	last := map[event.Lane]event.Event{}
	var pages []event.Event
	s.Heard = make([]Heard, len(s.received))
	for i, h := range s.received {
		if h.IsPaged() {
			pages = markPage(pages, &h.Event)
		} else {
			markRepeat(last, &h.Event)
		}
		ms := h.Time.UnixMilli()
		h.UID = fmt.Sprintf("%08x-%04x-7000-8000-%012x", ms>>16, ms&0xffff, i)
		h.Seq, h.Receiver = int64(i+1), "district"
		s.Heard[i] = *h
	}
	s.received = nil
}

func markRepeat(last map[event.Lane]event.Event, e *event.Event) {
	before, known := last[e.Lane()]
	e.Repeat = known && e.Type != event.Announcement && e.Time.Sub(before.Time) <= e.KindInfo().RepeatWindow && e.Repeats(before)
	if !e.Repeat {
		before = *e
	}
	before.Time = e.Time
	last[e.Lane()] = before
}

// markPage makes a copy of a recent call a repeat, or a text if it brings more. It returns the best recent copies.
func markPage(recent []event.Event, e *event.Event) []event.Event {
	recent = slices.DeleteFunc(recent, func(r event.Event) bool { return e.Time.Sub(r.Time) > e.KindInfo().RepeatWindow })
	call := *e
	call.Type = event.Alarm
	for i, best := range slices.Backward(recent) {
		if !event.Same(call, best) {
			continue
		}
		if call.Text != "" && (best.Text == "" || event.MoreComplete(call, best)) {
			e.Type, recent[i] = event.Text, call
		} else {
			e.Repeat, recent[i].Time = true, e.Time
		}
		return recent
	}
	e.Type = event.Alarm
	return append(recent, call)
}
