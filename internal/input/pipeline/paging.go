package pipeline

import (
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/pocsag"
)

const (
	// lostCall is the type of a transmission that only says that a text went by whose RIC was not certain.
	lostCall = "lost"

	// The RICs of an Express-Alarm follow each other within expressGap, and their
	// text within expressWait. Any longer, and a siren's call would get the next alarm's text.
	expressGap  = 4 * time.Second
	expressWait = 10 * time.Second
	// Far more calls than fit into a window; it bounds the memory.
	maxCalls = 4096
)

// paging turns calls into what they mean in a paging network: alarms, their
// later texts, repeats and signs of life.
type paging struct {
	recent   []*heardCall
	waiting  []transmission // the calls without text since the last text RIC or delimiter
	waitedAt time.Duration
	clocks   map[string]bool // the RICs that have told the time
}

// heardCall is the best copy so far of a recent call.
type heardCall struct {
	event.Event
	at         time.Duration  // when the last copy ended
	recipients []transmission // of a text RIC
}

// hear returns the events that a call gives. at is its start on a clock that also counts gaps.
func (p *paging) hear(t transmission, at time.Duration, settings config.POCSAG) []transmission {
	window := settings.RepeatWindow.Duration
	p.recent = slices.DeleteFunc(p.recent, func(c *heardCall) bool {
		return at-c.at > window && (hasText(c.Event) || at-c.at > expressWait+expressGap)
	})
	end := at + t.end - t.start
	if t.Type == lostCall {
		p.waiting = nil // it may have been their text, and the next is not
		return nil
	}
	readText(&t.Event, settings.NumericRICs.Has(t.ID, t.Sub))
	delimiter := settings.DelimiterRICs.Has(t.ID, t.Sub)
	if delimiter || at-p.waitedAt > expressWait {
		p.waiting = nil
	}
	switch {
	case settings.NetworkRICs.Has(t.ID, t.Sub) || p.tellsTime(t.Event):
		_, seen := p.remember(t.Event, end)
		t.Type, t.Repeat = event.Beacon, seen != newCall
		return []transmission{t}
	case delimiter:
		return nil
	case settings.TextRICs.Has(t.ID, t.Sub):
		return p.share(t, end)
	case toneOnly(t.Event):
		if at-p.waitedAt > expressGap || len(p.waiting) == maxCalls {
			p.waiting = nil
		}
		p.waiting, p.waitedAt = append(without(p.waiting, t), t), end
	case hasText(t.Event):
		p.waiting = without(p.waiting, t) // it has a text of its own
	}
	return []transmission{p.judge(t, end)}
}

func without(calls []transmission, t transmission) []transmission {
	return slices.DeleteFunc(calls, func(c transmission) bool { return c.ID == t.ID && c.Sub == t.Sub })
}

// share gives a text RIC's text to the calls that wait for it.
func (p *paging) share(text transmission, end time.Duration) (events []transmission) {
	recipients := p.waiting
	p.waiting = nil
	if !hasText(text.Event) {
		return nil
	}
	call, seen := p.remember(text.Event, end)
	if len(recipients) > 0 {
		call.recipients = recipients
	}
	if len(call.recipients) == 0 {
		// Somebody was called, and we did not hear who.
		return []transmission{seen.mark(text)}
	}
	for _, r := range call.recipients {
		t := text
		t.ID, t.Sub = r.ID, r.Sub
		if t = p.judge(t, end); t.Repeat {
			t.Type = event.Text
		}
		events = append(events, t)
	}
	return events
}

// novelty is what a call adds to the recent ones.
type novelty uint8

const (
	newCall    novelty = iota
	betterText         // the text of a call that had none, or less of it
	nothingNew
)

func (n novelty) mark(t transmission) transmission {
	if t.Repeat = n == nothingNew; n == betterText {
		t.Type = event.Text
	}
	return t
}

func (p *paging) judge(t transmission, end time.Duration) transmission {
	_, seen := p.remember(t.Event, end)
	return seen.mark(t)
}

func (p *paging) remember(e event.Event, end time.Duration) (*heardCall, novelty) {
	for _, c := range slices.Backward(p.recent) {
		if c.ID != e.ID || c.Sub != e.Sub || hasText(e) && hasText(c.Event) && !wordsAgree(c.Words, e.Words) {
			continue
		}
		c.at = end
		if hasText(e) && (!hasText(c.Event) || !e.Encrypted && betterCopy(e, c.Event)) {
			c.Event = e
			return c, betterText
		}
		return c, nothingNew
	}
	if len(p.recent) == maxCalls {
		p.recent = slices.Delete(p.recent, 0, 1)
	}
	p.recent = append(p.recent, &heardCall{Event: e, at: end})
	return p.recent[len(p.recent)-1], newCall
}

// wordsAgree compares the words that both have. A last lost word may stand for any number.
func wordsAgree(a, b []uint32) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	for i := range a {
		if a[i] != b[i] && a[i] != pocsag.Lost && b[i] != pocsag.Lost {
			return false
		}
	}
	return len(a) == len(b) || a[len(a)-1] == pocsag.Lost || len(b) == len(a)+1 && b[len(a)] == pocsag.Lost
}

func betterCopy(e, earlier event.Event) bool {
	return !earlier.Encrypted && event.MoreComplete(e, earlier)
}
