package district

import (
	"fmt"
	"slices"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/repeat"
	"fmsd/pocsag"
)

// report puts what was received in order, and lets the real receiver's memory mark repeats and better copies.
func (s *simulation) report() {
	slices.SortStableFunc(s.received, func(a, b *Heard) int { return a.Time.Compare(b.Time) })
	var memory repeat.Memory
	settings := config.Default().Decode
	s.Heard = make([]Heard, len(s.received))
	for i, h := range s.received {
		if h.Type != event.Announcement {
			at := h.Time.Sub(s.Start)
			verdict, _ := memory.Judge(withWords(h.Event), at, at, settings)
			verdict.Mark(&h.Event)
		}
		ms := h.Time.UnixMilli()
		h.UID = fmt.Sprintf("%08x-%04x-7000-8000-%012x", ms>>16, ms&0xffff, i)
		h.Seq, h.Receiver = int64(i+1), "district"
		s.Heard[i] = *h
	}
	s.received = nil
}

// withWords gives a pager's text one word for each letter, since its copies are compared by their words.
func withWords(e event.Event) event.Event {
	if !e.IsPaged() {
		return e
	}
	for _, letter := range e.Text {
		word := uint32(letter)
		if string(letter) == gap {
			word = pocsag.Lost
		}
		e.Words = append(e.Words, word)
	}
	return e
}
