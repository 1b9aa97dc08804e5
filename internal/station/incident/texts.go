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
	// answersDeparture says that its first vehicle had just pressed a key. Some Leitstellen send the address only on status 3.
	answersDeparture bool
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

func (m *message) isPagers() bool { return m.copies[0].Call != nil }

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
		m, v := b.goingOutWith(t), b.vehicles[t.To.ID]
		if m == nil {
			m = newMessage(t)
			m.answersDeparture = len(v.statusesBetween(m.at()-textBefore, m.at())) > 0
			b.messages = append(b.messages, m)
		} else {
			m.add(t)
		}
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

// giveTexts gives each alarm without a text of its own the Kurztext that came with it. In doubt it gets none.
func (b *builder) giveTexts() {
	for _, m := range b.messages {
		if m.namesCall() {
			b.giveToAlarms(m)
		}
	}
	for _, a := range b.alarms {
		b.takeTextBefore(a)
	}
}

func (b *builder) giveToAlarms(m *message) {
	for _, s := range m.stations {
		if a := b.alarmFor(m, s); a != nil && !b.mayOnlyHelp(m, a) {
			replaced := a.message
			a.take(m)
			if replaced != nil && replaced.alarm == a {
				replaced.alarm = nil
				b.giveToAlarms(replaced)
			}
		}
	}
}

func (a *alarm) take(m *message) {
	a.message = m
	if m.alarm == nil || !m.alarm.station.turnsOutTogether() {
		m.alarm = a
	}
}

// alarmFor returns the alarm of a station that a message follows, or nil.
func (b *builder) alarmFor(m *message, s *station) *alarm {
	recent := s.alarmsBetween(m.at()-LinkWindow, m.at()+1)
	var waiting []*alarm
	for _, a := range recent {
		b.takeTextBefore(a)
		if a.message == nil || a == last(recent) && b.givesWayTo(a, m) {
			waiting = append(waiting, a)
		}
	}
	if len(waiting) == 0 || b.hasStormDuty(last(waiting)) {
		return nil
	}
	if m.followsAtOnce(last(waiting)) {
		return b.alarmJustBefore(m, waiting)
	}
	return b.alarmLongBefore(m, waiting)
}

// hasStormDuty reports that a station was probably in already when it was alarmed, and gets further sites by text alone.
func (b *builder) hasStormDuty(a *alarm) bool {
	return b.uses(ruleStorm) && a.station.turnsOutTogether() && len(a.station.alarmsBetween(a.at-stormDuty, a.at)) > 0 && b.isStorm(a, a.at)
}

// followsAtOnce is false for a text that a vehicle gets in answer to its status 3.
func (m *message) followsAtOnce(a *alarm) bool {
	return m.at()-a.at <= textAfter && !m.answersDeparture
}

// alarmJustBefore takes the latest alarm, unless the one before it may yet get its text.
func (b *builder) alarmJustBefore(m *message, waiting []*alarm) *alarm {
	a := last(waiting)
	if len(waiting) > 1 && b.uses(ruleTwoWaiting) && m.followsAtOnce(waiting[len(waiting)-2]) {
		earlier := waiting[len(waiting)-2]
		if earlier.first().ID == a.first().ID || b.repeatsEarlierText(m, earlier) != nil {
			return nil
		}
		return earlier // the dispatcher has called a further loop before sending the text
	}
	// The last call's text may still be going out to further vehicles.
	for _, earlier := range between(a.station.messages, (*message).at, a.at-quietFor, a.at) {
		if earlier.answersDeparture && alike(earlier, m) && !m.Parts.Raises(*earlier.Parts) {
			return nil
		}
	}
	return a
}

// alarmLongBefore takes the only alarm that waits, if the station has nothing else going on.
func (b *builder) alarmLongBefore(m *message, waiting []*alarm) *alarm {
	a, s := last(waiting), last(waiting).station
	if !b.uses(ruleLateText) || a.message != nil || b.uses(ruleStorm) && b.isStorm(a, m.at()) {
		return nil
	}
	if earlier := b.repeatsEarlierText(m, a); earlier != nil {
		// With a higher Stichwort, it is the text of the alarm that raised the call.
		if m.Parts.Raises(*earlier.message.Parts) && len(waiting) == 1 {
			return a
		}
		return nil
	}
	if b.uses(ruleTwoWaiting) && len(s.alarmsBetween(a.at-quietFor, m.at()+1)) > 1 && s.turnsOutTogether() || len(waiting) > 1 {
		return nil
	}
	return a
}

// repeatsEarlierText returns an earlier alarm of a's station whose text is about the same call as m, or nil.
func (b *builder) repeatsEarlierText(m *message, a *alarm) *alarm {
	for _, earlier := range slices.Backward(a.station.alarmsBetween(a.at-quietFor, m.at()+1)) {
		if earlier != a && earlier.message != nil && alike(earlier.message, m) {
			return earlier
		}
	}
	return nil
}

// mayOnlyHelp reports a text that came with a neighbour's alarm, and went to only one vehicle of this station.
func (b *builder) mayOnlyHelp(m *message, a *alarm) bool {
	other := m.alarm
	if !b.uses(ruleHelping) || other == nil || other.row == a.row || !other.station.turnsOutTogether() || !a.station.turnsOutTogether() {
		return false
	}
	own := 0
	for _, to := range m.To {
		if b.vehicles[to.ID].station == a.station {
			own++
		}
	}
	return own == 1
}

// givesWayTo reports that an alarm's Kurztext so far came before it, or is a neighbour's too, and that m follows it at once.
func (b *builder) givesWayTo(a *alarm, m *message) bool {
	had := a.message
	if !b.uses(ruleOwnTextFirst) || had.isPagers() || !m.followsAtOnce(a) || m.at() <= had.at() || alike(had, m) {
		return false
	}
	if next := a.station.alarmsBetween(m.at(), m.at()+textBefore); len(next) > 0 {
		return false
	}
	return had.at() < a.at || b.isShared(had, a) && !b.isShared(m, a)
}

// isShared reports whether a message also went to another station's vehicles, or is about the call of another alarm.
func (b *builder) isShared(m *message, a *alarm) bool {
	isOtherBrigade := func(s *station) bool { return s != a.station && s.turnsOutTogether() }
	return slices.ContainsFunc(m.stations, isOtherBrigade) || b.isAnothersText(m, a)
}

func (b *builder) isAnothersText(m *message, a *alarm) bool {
	return slices.ContainsFunc(between(b.alarms, (*alarm).time, m.at()-answerWindow, m.at()+1), func(other *alarm) bool {
		return other != a && other.message != nil && sameCall(other.message, m)
	})
}

// takeTextBefore gives an alarm the Kurztext that went out just before it, if that came with no other.
func (b *builder) takeTextBefore(a *alarm) {
	if a.message != nil || !a.first().IsAlarm() || !b.uses(ruleTextBefore) {
		return
	}
	for _, m := range slices.Backward(between(a.station.messages, (*message).at, a.at-textBefore, a.at)) {
		isFree := m.alarm == nil || m.alarm.row == a.row || !m.alarm.station.turnsOutTogether()
		if m.namesCall() && isFree && !m.answersDeparture && !b.hasStormDuty(a) && !b.wasActedOn(m, a) {
			a.take(m)
			return
		}
	}
}

// wasActedOn reports that a vehicle has pressed a key between its text and a later alarm, which is then for something else.
func (b *builder) wasActedOn(m *message, a *alarm) bool {
	return slices.ContainsFunc(m.To, func(to heard.Recipient) bool {
		v := b.vehicles[to.ID]
		return v.station == a.station && len(v.statusesBetween(m.at(), a.at)) > 0
	})
}
