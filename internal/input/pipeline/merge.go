package pipeline

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/event"
)

const (
	// Copies that begin this close together are one transmission. A relay delays by
	// far less, and a vehicle repeats itself after 635 ms at the soonest.
	sameStart = 300 * time.Millisecond
	// A loop has one signal, and each channel makes it out at a moment of its own.
	sameSignal = 5 * time.Second
	// How long a copy waits for a better one: latency against the choice of channel.
	mergeWait = 20 * time.Millisecond
)

// merger makes one transmission of the copies that several channels heard.
type merger struct {
	waiting []heldCopy
	sent    []transmission
	ready   []transmission
}

type heldCopy struct {
	transmission
	since time.Duration
}

// merge takes new copies and returns, in order, the transmissions that are due.
func (m *merger) merge(found []transmission, now time.Duration, all bool, underWay func(transmission) bool) []transmission {
	m.sent = slices.DeleteFunc(m.sent, func(t transmission) bool { return now-t.end > 2*sameSignal })
	for _, t := range found {
		m.add(t, now)
	}
	slices.SortStableFunc(m.waiting, func(a, b heldCopy) int { return cmp.Compare(a.end, b.end) })
	// A text that broke off here may still be arriving whole on another channel.
	mayGrow := func(w heldCopy) bool { return w.IsPartial() && underWay(w.transmission) }
	// What ended before a copy that is due goes with it, so that the order holds.
	dueUntil := time.Duration(-1)
	for _, w := range m.waiting {
		if now-w.since >= mergeWait && !mayGrow(w) {
			dueUntil = w.end
		}
	}
	m.ready = m.ready[:0]
	m.waiting = slices.DeleteFunc(m.waiting, func(w heldCopy) bool {
		due := all || w.end <= dueUntil && !mayGrow(w)
		if due {
			m.ready = append(m.ready, w.transmission)
		}
		return due
	})
	m.sent = append(m.sent, m.ready...)
	return m.ready
}

func (m *merger) add(t transmission, now time.Duration) {
	if slices.ContainsFunc(m.sent, func(s transmission) bool { return same(s, t) && !event.MoreComplete(t.Event, s.Event) }) {
		return
	}
	for i, w := range m.waiting {
		if same(w.transmission, t) {
			if event.MoreComplete(t.Event, w.Event) || !event.MoreComplete(w.Event, t.Event) && t.SNRdB > w.SNRdB {
				m.waiting[i].transmission = t
			}
			return
		}
	}
	m.waiting = append(m.waiting, heldCopy{t, now})
}

func same(a, b transmission) bool {
	within := sameStart
	if a.Type == event.Signal {
		within = sameSignal
	}
	return a.Channel != b.Channel && (a.start-b.start).Abs() <= within && event.Same(a.Event, b.Event)
}
