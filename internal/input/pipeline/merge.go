package pipeline

import (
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
func (m *merger) merge(found []transmission, now time.Duration, all bool, underWay func(start time.Duration) bool) []transmission {
	m.sent = slices.DeleteFunc(m.sent, func(t transmission) bool { return now-t.end > 2*sameSignal })
	for _, t := range found {
		m.add(t, now)
	}
	m.ready = m.ready[:0]
	m.waiting = slices.DeleteFunc(m.waiting, func(w heldCopy) bool {
		// A text that broke off here may still be arriving whole on another channel.
		due := all || now-w.since >= mergeWait && (!mayGoOn(w.transmission) || !underWay(w.start))
		if due {
			m.ready = append(m.ready, w.transmission)
		}
		return due
	})
	m.sent = append(m.sent, m.ready...)
	return m.ready
}

func (m *merger) add(t transmission, now time.Duration) {
	if slices.ContainsFunc(m.sent, func(s transmission) bool { return same(s, t) && wholeness(s) >= wholeness(t) }) {
		return
	}
	for i, w := range m.waiting {
		if same(w.transmission, t) {
			if more := wholeness(t) - wholeness(w.transmission); more > 0 || more == 0 && t.SNRdB > w.SNRdB {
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
	if a.Channel == b.Channel || (a.start-b.start).Abs() > within || a.ID != b.ID || a.Direction != b.Direction {
		return false
	}
	if mayGoOn(a) || mayGoOn(b) {
		return a.Status == b.Status
	}
	return a.Type == b.Type && contentOf(a.Event) == contentOf(b.Event)
}

// mayGoOn reports whether another channel could have more of t: it has gaps,
// or it is the status A that opens a text, with no block heard after it.
func mayGoOn(t transmission) bool {
	return t.Incomplete || t.Status == "A" && t.Type != event.Text && t.Type != event.Data
}

// wholeness ranks the copies of one transmission.
func wholeness(t transmission) int {
	const whole = 1000
	if !mayGoOn(t) {
		return whole
	}
	known := len(t.Data)
	for _, r := range t.Text {
		if r != '\uFFFD' {
			known++
		}
	}
	return known
}
