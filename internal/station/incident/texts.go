package incident

import (
	"slices"
	"time"

	"fmsd/internal/station/heard"
)

// A message is one text as it went out in one go, to one recipient or several.
type message struct {
	*Text
	copies   []*heard.Text
	stations []*station // of its vehicles, in the order in which they got it
	// alarm is the first that it came with, or nil.
	alarm    *alarm
	incident *ongoing
}

func newMessage(t *heard.Text) *message { return &message{Text: TextOf(t), copies: []*heard.Text{t}} }

func pagerMessage(c *Call) *message {
	if c.Text == nil {
		return nil
	}
	return newMessage(c.Text)
}

func (m *message) at() time.Duration { return m.Time.At }
func (m *message) namesCall() bool   { return m.Parts.NamesCall() }

func (m *message) add(t *heard.Text) {
	m.AddCopy(t)
	m.copies = append(m.copies, t)
}

// gatherMessages puts the copies of each Kurztext together.
func (b *builder) gatherMessages(texts []*heard.Text) {
	for _, t := range texts {
		if t.Call != nil {
			continue
		}
		m := b.goingOutWith(t)
		if m == nil {
			m = newMessage(t)
			b.messages = append(b.messages, m)
		} else {
			m.add(t)
		}
		v := b.vehicles[t.To.ID]
		v.texts = append(v.texts, sentText{t, m})
		if s := v.station; s != nil && !slices.Contains(m.stations, s) {
			m.stations = append(m.stations, s)
			i := len(s.messages) - len(between(s.messages, (*message).at, m.at(), t.Time.At+1))
			s.messages = slices.Insert(s.messages, i, m)
		}
	}
}

// goingOutWith returns the message of which t is a further copy, or nil. A damaged copy that fits two tells nothing.
func (b *builder) goingOutWith(t *heard.Text) (found *message) {
	for _, m := range between(b.messages, (*message).at, t.Time.At-textAfter, t.Time.At+1) {
		if t.Time.At-m.Last.At > copyGap || !m.IsCopy(t) {
			continue
		}
		if found != nil {
			return nil
		}
		found = m
	}
	return found
}

// giveTexts gives each alarm without a text of its own the Kurztext that came with it.
func (b *builder) giveTexts() {
	for _, m := range b.messages {
		if !m.namesCall() {
			continue
		}
		for _, s := range m.stations {
			b.giveToAlarmBefore(m, s)
		}
	}
	for _, a := range b.alarms {
		if a.message == nil && a.first().IsAlarm() {
			b.takeTextBefore(a)
		}
	}
}

// giveToAlarmBefore gives a message to a station's latest alarm, if that is still waiting for one.
func (b *builder) giveToAlarmBefore(m *message, s *station) {
	wait := LinkWindow
	if !b.uses(ruleLateText) {
		wait = textAfter
	}
	a := last(s.alarmsBetween(m.at()-wait, m.at()+1))
	if a == nil {
		return
	}
	next := s.alarmsBetween(m.at()+1, m.at()+textBefore)
	if len(next) > 0 && next[0].at-m.at() < m.at()-a.at && a.message == nil {
		// Where texts go out before their loops, the earlier alarm has had its own.
		b.takeTextBefore(a)
	}
	switch {
	case a.message != nil && !b.yieldsTo(a, m):
		if sameCall(a.message, m) && m.alarm == nil {
			m.alarm = a
		}
	case m.alarm != nil && m.alarm.row != a.row && m.alarm.message == m:
		// It came with a neighbour's alarm, and our vehicle may only be helping there.
	case m.at()-a.at > textAfter && b.isAnothersText(m, a):
	default:
		a.take(m)
	}
}

func (a *alarm) take(m *message) {
	a.message = m
	if m.alarm == nil {
		m.alarm = a
	}
}

// yieldsTo reports that an alarm's text so far is a neighbour's too, and that a message soon after is for this station alone.
func (b *builder) yieldsTo(a *alarm, m *message) bool {
	isKurztext := a.message.copies[0].Call == nil
	return b.uses(ruleOwnTextFirst) && isKurztext && m.at()-a.at <= textAfter && m.alarm == nil &&
		!sameCall(a.message, m) && b.isAnothersText(a.message, a) && !b.isAnothersText(m, a)
}

// isAnothersText reports whether a message is about the same call as the text of another alarm of the last while.
func (b *builder) isAnothersText(m *message, a *alarm) bool {
	return slices.ContainsFunc(between(b.alarms, (*alarm).time, m.at()-answerWindow, m.at()+1), func(other *alarm) bool {
		return other != a && other.message != nil && sameCall(other.message, m)
	})
}

// takeTextBefore gives an alarm the Kurztext that went out just before it, if that came with no other.
func (b *builder) takeTextBefore(a *alarm) {
	if !b.uses(ruleTextBefore) {
		return
	}
	for _, m := range slices.Backward(between(a.station.messages, (*message).at, a.at-textBefore, a.at)) {
		isFree := m.alarm == nil && !b.isAnothersText(m, a) || m.alarm != nil && m.alarm.row == a.row
		if m.namesCall() && isFree {
			a.take(m)
			return
		}
	}
}
