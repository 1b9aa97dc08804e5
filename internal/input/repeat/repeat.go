// Package repeat decides whether a transmission says again what was heard shortly before, and how long "shortly" is.
// One source's pipeline, a daemon with several sources, and a hub all ask here.
package repeat

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/pocsag"
)

const (
	// TextWait is the longest that a paged call without a text can wait for one, however short its window is.
	TextWait = 14 * time.Second
	// unknownWindow is for a kind that only a later release knows, as a hub may get.
	unknownWindow = 10 * time.Second
	// maxCopies is far more calls than fit into a window. It bounds the memory.
	maxCopies = 4096
	// A long transmission is judged well after it began, so copies are kept this much longer than their window.
	keepLonger = time.Minute
)

// Window returns how long the same content counts as a repeat.
func Window(settings config.Decode, kind event.Kind) time.Duration {
	switch {
	case kind.Paged:
		return settings.POCSAG.RepeatWindow.Duration
	case kind.Loop:
		return cmp.Or(settings.RepeatWindow.Duration, kind.RepeatWindow)
	}
	return cmp.Or(kind.RepeatWindow, unknownWindow)
}

// A Verdict is what a transmission adds to those before it.
type Verdict uint8

// The verdicts.
const (
	New        Verdict = iota
	BetterText         // the text of a paged call that had none, or less of it
	NothingNew
)

// Mark writes the verdict into an event. A better text is never a second alarm.
func (v Verdict) Mark(e *event.Event) {
	e.Repeat = v == NothingNew
	if v == BetterText && e.Type == event.Alarm {
		e.Type = event.Text
	}
}

// A Copy is the most complete one so far of a recent transmission.
type Copy struct {
	event.Event
	// Recipients are the calls that this text was for, if it went to a text RIC.
	Recipients []event.Event

	at    time.Duration // of the latest copy, from which the window counts
	until time.Duration // when it can be forgotten
}

// Memory holds what was heard lately. Its zero value is ready.
type Memory struct {
	lanes map[event.Lane][]*Copy // oldest first
	count int
	swept time.Duration
}

// Judge takes the next transmission, with its start and end on a clock that is never stepped.
func (m *Memory) Judge(e event.Event, start, end time.Duration, settings config.Decode) (Verdict, *Copy) {
	m.sweep(start)
	window := Window(settings, e.KindInfo())
	var verdict Verdict
	var kept *Copy
	if e.IsPaged() {
		verdict, kept = m.judgePaged(e, start, window)
		kept.at = end // the other calls of a long batch come between
	} else {
		verdict, kept = m.judgeInOrder(e, start, window)
		kept.at = start
	}
	kept.until = kept.at + window + keepLonger
	return verdict, kept
}

// judgeInOrder looks at the lane's last event only. So 3, 4, 3 has no repeat.
func (m *Memory) judgeInOrder(e event.Event, at, window time.Duration) (Verdict, *Copy) {
	last := m.last(e)
	if last == nil {
		return New, m.add(e)
	}
	if saysAgain(e, last.Event, at-last.at, window) {
		return NothingNew, last // it may be the more complete, so that a third, whole copy is a repeat too
	}
	last.Event = e
	return New, last
}

func saysAgain(e, other event.Event, apart, window time.Duration) bool {
	return apart.Abs() <= window && e.Repeats(other)
}

// judgePaged looks at all recent calls to the same address.
func (m *Memory) judgePaged(e event.Event, at, window time.Duration) (Verdict, *Copy) {
	for _, c := range slices.Backward(m.lanes[laneOf(e)]) {
		recent := at-c.at <= window || !c.HasText() && at-c.at <= TextWait
		otherText := e.HasText() && c.HasText() && !wordsAgree(c.Words, e.Words)
		if !recent || otherText || c.at-at > window+keepLonger {
			continue
		}
		if bringsMoreText(e, c.Event) {
			c.Event = e
			return BetterText, c
		}
		return NothingNew, c
	}
	return New, m.add(e)
}

func bringsMoreText(e, earlier event.Event) bool {
	readable := !e.Encrypted && !earlier.Encrypted
	return e.HasText() && (!earlier.HasText() || readable && event.MoreComplete(e, earlier))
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

// laneOf puts a paged call and its later text into one lane.
func laneOf(e event.Event) event.Lane {
	if e.IsPaged() {
		e.Type = event.Alarm
	}
	return e.Lane()
}

func (m *Memory) last(e event.Event) *Copy {
	if lane := m.lanes[laneOf(e)]; len(lane) > 0 {
		return lane[len(lane)-1]
	}
	return nil
}

func (m *Memory) add(e event.Event) *Copy {
	if m.lanes == nil || m.count >= maxCopies {
		m.lanes, m.count = map[event.Lane][]*Copy{}, 0
	}
	c := &Copy{Event: e}
	m.lanes[laneOf(e)] = append(m.lanes[laneOf(e)], c)
	m.count++
	return c
}

func (m *Memory) sweep(now time.Duration) {
	if (now - m.swept).Abs() < keepLonger {
		return
	}
	m.swept, m.count = now, 0
	for lane, copies := range m.lanes {
		m.lanes[lane] = slices.DeleteFunc(copies, func(c *Copy) bool { return c.until < now })
		m.count += len(m.lanes[lane])
	}
	maps.DeleteFunc(m.lanes, func(_ event.Lane, copies []*Copy) bool { return len(copies) == 0 })
}
