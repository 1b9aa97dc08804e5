package incident

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/turnout"
)

// A Kurztext does not say which alarm it is for, and may go out before its own loop. So while a station has two calls
// within a minute or so, the second's text can pass for the first's. The second call soon shows, by its loop or by the
// other text. Where one is likely, a text becomes the address only once that time has passed without it.

// signsOfSecondCall say when one is likely.
var signsOfSecondCall = []struct {
	rule
	shows func(*builder, *alarm) bool
}{
	{ruleBadWeather, (*builder).isBadWeather},
	{ruleSentTwice, func(_ *builder, a *alarm) bool { return a.sentTwice }},
	{ruleOddText, textFollowsEarlierAlarm},
	{ruleOddText, textComesLateToTheHall},
	{ruleOddText, textCallsAnotherBrigade},
}

// doubtTexts marks the alarms whose Kurztext is not yet, or never will be, sure to be theirs.
// It returns how soon the first of these doubts ends if nothing more is heard, or 0.
func (b *builder) doubtTexts(now time.Duration) (next time.Duration) {
	for _, a := range b.alarms {
		m := a.message
		if m == nil || m.isPagers() {
			continue
		}
		// A text that a vehicle gets on leaving has come before no loop.
		cameOnLeaving := m.answersDeparture && m.at()-a.at > textAfter
		if cameOnLeaving || !b.isSecondCallLikely(a) {
			continue
		}
		until := max(a.at+textAfter, m.at()+textBefore)
		a.doubted = now < until || b.hasSecondCall(a, until)
		if now >= until {
			continue
		}
		next = min(cmp.Or(next, until-now), until-now)
		for _, c := range a.calls {
			c.AddressAfter = until - c.Time.At
		}
	}
	return next
}

func (b *builder) isSecondCallLikely(a *alarm) bool {
	for _, sign := range signsOfSecondCall {
		if b.uses(sign.rule) && sign.shows(b, a) {
			return true
		}
	}
	return false
}

// hasSecondCall reports another alarm or another place for its station, at about the same time.
func (b *builder) hasSecondCall(a *alarm, until time.Duration) bool {
	isBadWeather := b.isBadWeather(a)
	isAnother := func(other *alarm) bool {
		if other.message != nil {
			return !alike(other.message, a.message)
		}
		return isBadWeather || !other.repeats(a)
	}
	from := a.at - textAfter
	if isBadWeather && a.message.at() < a.at {
		from = a.at - stormDuty // a crew that is in gets further sites by text alone
	}
	return slices.ContainsFunc(a.station.alarmsBetween(from, until), isAnother) || len(a.station.jobsBetween(from, until, a.message)) > 0
}

// isBadWeather reports a storm, or a fallen tree or the like that is not the first of its kind in half an hour.
func (b *builder) isBadWeather(a *alarm) bool {
	if !a.station.turnsOutTogether() {
		return false
	}
	m := a.message
	isAnotherSite := func(other *message) bool {
		return other.Parts.IsWeather() && !mayBeOneCall(other, m)
	}
	comesInNumbers := m.Parts.IsWeather() && slices.ContainsFunc(between(b.messages, (*message).at, m.at()-stormSpan, m.at()), isAnotherSite)
	return comesInNumbers || b.isStorm(a, a.at)
}

// textFollowsEarlierAlarm reports two alarms of which the second's text came before it, and so just after the first.
func textFollowsEarlierAlarm(_ *builder, a *alarm) bool {
	around := a.station.alarmsBetween(a.at-textAfter, a.at+textAfter)
	for i := 1; i < len(around); i++ {
		first, second := around[i-1], around[i]
		m := second.message
		isBetween := m != nil && !m.isPagers() && first.at <= m.at() && m.at() < second.at
		if isBetween && (a == first || a == second) {
			return true
		}
	}
	return false
}

// textComesLateToTheHall reports a late text to a vehicle that has not left. Where the text before it answered a
// status 3, this one's status was more likely not heard.
func textComesLateToTheHall(b *builder, a *alarm) bool {
	m := a.message
	if m.at()-a.at <= textAfter || len(b.vehicles[m.copies[0].To.ID].statusesBetween(a.at, m.at())) > 0 {
		return false
	}
	before := last(between(b.messages, (*message).at, m.at()-turnout.DoubtAfter, m.at()))
	return before == nil || !before.answersDeparture
}

// textCallsAnotherBrigade reports a text that first went to a brigade whose loop has not been heard.
func textCallsAnotherBrigade(b *builder, a *alarm) bool {
	m := a.message
	return slices.ContainsFunc(between(b.messages, (*message).at, m.at()-copyGap, m.at()+1), func(other *message) bool {
		v := b.vehicles[other.copies[0].To.ID]
		needsItsLoop := v.station != nil && v.station.HasLoops && v.together && !isLent(v.Name)
		return needsItsLoop && v.station != a.station && alike(other, m) && len(v.station.alarmsBetween(m.at()-LinkWindow, max(a.end, m.at())+1)) == 0
	})
}
