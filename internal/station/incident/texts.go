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
		if m.mayBeAddress() {
			b.giveToAlarms(m)
		}
	}
	for _, a := range b.alarms {
		b.takeTextBefore(a)
	}
}

// mayBeAddress is false for a correction, which is about an earlier text and not about an alarm.
func (m *message) mayBeAddress() bool { return m.namesCall() && !m.Parts.Corrects() }

func (b *builder) giveToAlarms(m *message) {
	for _, s := range m.stations {
		for _, a := range b.alarmsFor(m, s) {
			if !b.mayOnlyHelp(m, a) {
				b.give(m, a)
			}
		}
	}
}

// give settles between m and a text that the alarm may have already. A neighbour's gives way; of two of our own, neither counts.
func (b *builder) give(m *message, a *alarm) {
	had := a.message
	if had == nil || b.isShared(had, a) && !b.isShared(m, a) && had.at() >= a.at {
		a.take(m)
	} else {
		a.message, a.contested = nil, true
	}
	if had != nil && had.alarm == a {
		had.alarm = nil
		b.giveToAlarms(had)
	}
}

func (a *alarm) take(m *message) {
	a.message = m
	if m.alarm == nil || !m.alarm.station.turnsOutTogether() {
		m.alarm = a
	}
}

// alarmsFor returns the alarm of a station that a message follows, if there is no doubt. Ambulances in one row have one each.
func (b *builder) alarmsFor(m *message, s *station) (waiting []*alarm) {
	recent := s.alarmsBetween(m.at()-LinkWindow, m.at()+1)
	for _, a := range recent {
		b.takeTextBefore(a)
		if a.message == nil || a == last(recent) && b.isRival(m, a) {
			waiting = append(waiting, a)
		}
	}
	if len(waiting) == 2 && waiting[1].repeats(waiting[0]) && b.uses(ruleSentTwice) {
		waiting[0].sentTwice, waiting[1].sentTwice, waiting = true, true, waiting[:1]
	}
	a := last(waiting)
	switch {
	case a == nil || a.contested || b.hasStormDuty(a) || b.wasPaged(m, a):
		return nil
	case waiting[0].row != a.row && b.uses(ruleTwoWaiting):
		return nil
	case m.followsAtOnce(a) && !m.isStillGoingOut(a), !m.followsAtOnce(a) && b.mayComeLate(m, a):
		return waiting
	}
	return nil
}

// wasPaged reports a text that the station's pagers got with another alarm. A loop after that is most likely a siren.
func (b *builder) wasPaged(m *message, a *alarm) bool {
	return !a.first().Paged && slices.ContainsFunc(a.station.alarmsBetween(a.at-quietFor, m.at()+1), func(other *alarm) bool {
		return other.message != nil && other.message.isPagers() && sameCall(other.message, m)
	})
}

// hasStormDuty reports that a station was probably in already when it was alarmed, and gets further sites by text alone.
func (b *builder) hasStormDuty(a *alarm) bool {
	return b.uses(ruleStorm) && a.station.turnsOutTogether() && len(a.station.alarmsBetween(a.at-stormDuty, a.at)) > 0 && b.isStorm(a, a.at)
}

// followsAtOnce is false for a text that a vehicle gets in answer to its status 3.
func (m *message) followsAtOnce(a *alarm) bool {
	return m.at()-a.at <= textAfter && !m.answersDeparture
}

// isStillGoingOut reports the text of the call before an alarm, which further vehicles get as they leave.
func (m *message) isStillGoingOut(a *alarm) bool {
	return slices.ContainsFunc(between(a.station.messages, (*message).at, a.at-quietFor, max(a.at, m.at())), func(earlier *message) bool {
		return earlier.answersDeparture && alike(earlier, m) && !m.Parts.Raises(*earlier.Parts)
	})
}

// mayComeLate reports that a station has nothing else going on, so that a text long after its alarm is for that.
func (b *builder) mayComeLate(m *message, a *alarm) bool {
	// In a storm, a row of several stations only mans them, and a vehicle that leaves later may be on a further site.
	isFirstSite := len(a.row.alarms) == 1 && m.at()-a.at <= leftWithin
	mayBeFurtherSite := !isFirstSite && b.uses(ruleStorm) && b.isStorm(a, m.at())
	if !b.uses(ruleLateText) || a.message != nil || mayBeFurtherSite {
		return false
	}
	if len(a.station.jobsBetween(a.at, m.at(), m)) > 0 && a.station.turnsOutTogether() {
		return false
	}
	if earlier := b.repeatsEarlierText(m, a); earlier != nil {
		// With a higher Stichwort, it is the text of the alarm that raised the call.
		return m.Parts.Raises(*earlier.message.Parts)
	}
	hadAnother := len(a.station.alarmsBetween(a.at-quietFor, m.at()+1)) > 1
	return !b.uses(ruleTwoWaiting) || !hadAnother || !a.station.turnsOutTogether()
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

// mayOnlyHelp reports a text that went to only one vehicle of this station, and may be a neighbour's: it came with
// their alarm, or they were alarmed too and the vehicle is of a kind that is lent.
func (b *builder) mayOnlyHelp(m *message, a *alarm) bool {
	var own []*vehicle
	for _, to := range m.To {
		if v := b.vehicles[to.ID]; v.station == a.station {
			own = append(own, v)
		}
	}
	if !b.uses(ruleHelping) || len(own) != 1 || !a.station.turnsOutTogether() {
		return false
	}
	isNeighbours := func(other *alarm) bool {
		return other.row != a.row && other.station.turnsOutTogether() && other.first().IsAlarm()
	}
	if m.alarm != nil && isNeighbours(m.alarm) {
		return true
	}
	return isLent(own[0].Name) && slices.ContainsFunc(between(b.alarms, (*alarm).time, m.at()-LinkWindow, m.at()+textBefore), func(other *alarm) bool {
		mayBeFor := other.at >= m.at()-textAfter || m.answersDeparture
		hasThisText := m.at() < a.at && other.message != nil && mayBeOneCall(other.message, m)
		return other.station != a.station && isNeighbours(other) && (mayBeFor || hasThisText)
	})
}

// isRival reports that an alarm's Kurztext so far came before it, or is a neighbour's too, and that m follows it at once.
func (b *builder) isRival(m *message, a *alarm) bool {
	had := a.message
	isFurtherKurztext := !had.isPagers() && m.at() > had.at() && !alike(had, m)
	if !b.uses(ruleRival) || !isFurtherKurztext || !m.followsAtOnce(a) {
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
	if a.message != nil || a.contested || !a.first().IsAlarm() || !b.uses(ruleTextBefore) {
		return
	}
	for _, m := range slices.Backward(between(a.station.messages, (*message).at, a.at-textBefore, a.at)) {
		isFree := m.alarm == nil || m.alarm.row == a.row || m.alarm.station != a.station && !m.alarm.station.turnsOutTogether()
		isOfEarlierCall := m.answersDeparture || m.isStillGoingOut(a) || b.wasActedOn(m, a)
		isForOtherCall := isOfEarlierCall || b.hasStormDuty(a) || b.mayOnlyHelp(m, a)
		if m.mayBeAddress() && isFree && !isForOtherCall {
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
