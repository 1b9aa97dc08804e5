package incident

import (
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/heard"
)

// An alarm is the loops of one station that were called together.
type alarm struct {
	station *station
	calls   []*Call
	row     *row
	at, end time.Duration
	// message is the text that came with it, or nil.
	message *message
	// contested says that two Kurztexte fit it, so that it gets neither.
	contested bool
	// sentTwice says that its loops were called again before a text came.
	sentTwice bool
	// doubted says that its text is probably its own, but not surely enough to stand as the address.
	doubted bool
	// sirenOf is the alarm whose siren this one only is, and sirens the reverse.
	sirenOf  *alarm
	sirens   []*alarm
	incident *ongoing
}

func (a *alarm) time() time.Duration { return a.at }
func (a *alarm) first() *heard.Call  { return a.calls[0].Call }

// A row is the alarms that the dispatcher sent in one go.
type row struct {
	alarms []*alarm
	last   *Call
	end    time.Duration
	loops  int
}

// gatherAlarms puts the calls into rows and alarms. Each kind has rows of its own, and so have tests.
func (b *builder) gatherAlarms(calls []*Call) {
	type channel struct {
		kind string
		test bool
	}
	rows := map[channel]*row{}
	for _, c := range calls {
		if c.AllClear {
			continue
		}
		on, s := channel{c.Kind, c.Test}, b.stationCalledBy(c)
		a := last(s.alarms)
		if a == nil || !a.goesOnWith(c, a.row == rows[on] && b.rowGoesOn(a.row, c)) {
			a = &alarm{station: s, at: c.Time.At, message: pagerMessage(c)}
			if rows[on] == nil || !b.uses(ruleRow) || !b.rowGoesOn(rows[on], c) {
				rows[on] = &row{}
			}
			a.row, rows[on].alarms, b.alarms = rows[on], append(rows[on].alarms, a), append(b.alarms, a)
			if !c.Test {
				s.alarms = append(s.alarms, a)
			}
		} else if c.Text != nil {
			a.message.add(c.Text)
		}
		a.calls, a.end = append(a.calls, c), max(a.end, c.Signalled)
		a.row.last, a.row.end, a.row.loops = c, max(a.row.end, c.Signalled), a.row.loops+1
	}
}

func (b *builder) stationCalledBy(c *Call) *station {
	if s := b.station(c.Today); s != nil {
		return s
	}
	key := "\x00" + c.ID // no group has such a name
	if b.stations[key] == nil {
		b.stations[key] = &station{}
	}
	return b.stations[key]
}

// goesOnWith reports whether a further loop of its station is still the same alarm.
func (a *alarm) goesOnWith(c *Call, inItsRow bool) bool {
	switch {
	case c.Test || c.Kind != a.first().Kind || c.Time.At-a.end > alarmGap || len(a.calls) >= maxParts:
		return false
	case c.Text != nil && a.message != nil:
		return a.message.IsCopy(c.Text) && (c.Time.At-a.end <= pagerGap || heard.Same(a.message.Text.Text.Text, c.Text.Text.Text))
	case c.Text != nil || a.message != nil:
		return false
	}
	// After a pause the dispatcher may have gone on to the next call. Only a siren that was forgotten still belongs to this one.
	addsSiren := isSiren(c) && !a.has(c) && !haveOwnSpeech(last(a.calls), c)
	if !inItsRow && !addsSiren {
		return false
	}
	return a.station.turnsOutTogether() && !a.wasFinishedBefore(c)
}

func (a *alarm) has(c *Call) bool {
	return slices.ContainsFunc(a.calls, func(own *Call) bool { return own.ID == c.ID && own.Sub == c.Sub })
}

// repeats reports the same loops as an earlier alarm's, or fewer, right after it.
func (a *alarm) repeats(earlier *alarm) bool {
	isNew := func(c *Call) bool { return !earlier.has(c) }
	return a.at > earlier.at && a.at-earlier.at <= twiceWithin && !slices.ContainsFunc(a.calls, isNew)
}

// wasFinishedBefore reports that its Kurztext went out before a call. A dispatcher who has sent that is done with the alarm.
func (a *alarm) wasFinishedBefore(c *Call) bool {
	return slices.ContainsFunc(between(a.station.messages, (*message).at, a.at, c.Time.At), (*message).namesCall)
}

func (b *builder) rowGoesOn(r *row, c *Call) bool {
	pause, latest := c.Time.At-r.end, last(r.alarms)
	goesToOthers := pause > pagerGap && !isSiren(c) && c.Group != r.last.Group
	switch {
	case pause > rowGap || r.loops >= maxParts:
		return false
	case c.Paged:
		return pause <= pagerGap
	case goesToOthers && b.uses(ruleStorm) && !c.Test && b.isStorm(latest, c.Time.At):
		return false // calls are queuing for the channel
	}
	return !latest.wasFinishedBefore(c) && !haveOwnSpeech(r.last, c)
}

func isSiren(c *Call) bool { return event.Signals.Find(c.Signal).Siren }

// haveOwnSpeech reports that the dispatcher spoke after each of two loops, and so between them.
func haveOwnSpeech(a, b *Call) bool {
	return len(a.Announcements) > 0 && len(b.Announcements) > 0 && a.Announcements[0].URL != b.Announcements[0].URL
}

func (b *builder) isStorm(a *alarm, until time.Duration) bool {
	return b.otherBrigades(a, until) == stormBrigades
}

// otherBrigades counts, up to stormBrigades, those that were alarmed for calls of their own from stormSpan before an alarm on.
func (b *builder) otherBrigades(a *alarm, until time.Duration) int {
	var seen []*station
	for _, other := range slices.Backward(between(b.alarms, (*alarm).time, a.at-stormSpan, until)) {
		isOwnCall := other.row.alarms[0] == other && other.station != a.station && other.station.hasBrigade && other.first().IsAlarm()
		if isOwnCall && !slices.Contains(seen, other.station) {
			seen = append(seen, other.station)
		}
		if len(seen) == stormBrigades {
			break
		}
	}
	return len(seen)
}

// attachSirens finds the alarms that are only the siren beside a station's pagers.
func (b *builder) attachSirens() {
	for _, siren := range b.alarms {
		isBareAlarm := siren.message == nil && siren.first().IsAlarm() && len(siren.sirens) == 0
		if !b.uses(ruleSiren) || !isBareAlarm || !siren.station.turnsOutTogether() {
			continue
		}
		var pagers []*alarm
		for _, a := range siren.station.alarmsBetween(siren.at-sirenGap, siren.at+sirenGap) {
			if a.mayHaveSiren(siren) {
				pagers = append(pagers, a)
			}
		}
		if len(pagers) == 1 {
			siren.sirenOf, pagers[0].sirens = pagers[0], append(pagers[0].sirens, siren)
		}
	}
}

// mayHaveSiren takes a loop, or a RIC that is called without a text right beside one with a text.
func (a *alarm) mayHaveSiren(siren *alarm) bool {
	own, its := a.first(), siren.first()
	hasHadIt := slices.ContainsFunc(a.sirens, func(other *alarm) bool { return other.first().ID == its.ID })
	switch {
	case !own.Paged || a.sirenOf != nil || own.ID == its.ID || hasHadIt:
		return false
	case its.Paged:
		return a.message != nil && !its.TextLost && !its.Encrypted && (a.at-siren.at).Abs() <= pagerGap
	}
	return true
}
