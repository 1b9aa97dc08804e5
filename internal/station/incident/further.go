package incident

import (
	"slices"
	"time"

	"fmsd/internal/alarmtext"
)

// raisedBy returns the incident for which an alarm is a further loop of a station that brings no other text, or nil.
// text is that of its row, or nil.
func (b *builder) raisedBy(a *alarm, text *message) *ongoing {
	if !b.uses(ruleFurtherLoop) || !a.station.turnsOutTogether() {
		return nil
	}
	found := a.station.underWay(a.at, func(in *ongoing) bool {
		if !a.station.named {
			// Nothing says whom it calls, or whether they are still out. So it can only be sent once more.
			return len(in.alarms) > 0 && in.alarms[0].station == a.station && a.at-in.began() <= againWithin && a.row.alarms[0] == a
		}
		return in.lastAlarm(a.station) != nil && in.isTurningOut(a.station, a.at)
	})
	if len(found) != 1 {
		return nil
	}
	in := found[0]
	if text != nil && isOtherText(text, in) {
		return nil
	}
	for _, sign := range signsOfNewCall {
		if text == nil && b.uses(sign.rule) && sign.shows(b, a, in) {
			return nil
		}
	}
	return in
}

func isOtherText(m *message, in *ongoing) bool {
	if in.address == nil {
		return !m.Parts.IsNote()
	}
	relation := Compare(m.Text, in.address)
	return relation == alarmtext.OtherCall || relation == alarmtext.Unknown && !m.Parts.IsNote()
}

// signsOfNewCall are all there is to tell by, where a further loop comes with speech alone. Any of them makes it a new incident.
var signsOfNewCall = []struct {
	rule
	shows func(*builder, *alarm, *ongoing) bool
}{
	{ruleOutOfTime, comesOutOfTime},
	{ruleCalledAgain, callsNobodyNew},
	{ruleTakenAway, takesVehicleAway},
	{ruleDrivesOn, sendsVehicleOn},
	{ruleOtherSite, isFollowedByOtherText},
	{ruleStorm, func(b *builder, a *alarm, _ *ongoing) bool { return b.isStorm(a, a.at+stormSpan) }},
}

// comesOutOfTime reports a loop before the dispatcher can know that more are needed, or long after the first crew has said so.
// The same loops at once are the row sent twice, unless other brigades are being alarmed as well.
func comesOutOfTime(b *builder, a *alarm, in *ongoing) bool {
	before := in.lastAlarm(a.station)
	isSentTwice := a.repeats(before) && b.otherBrigades(a, a.at+stormSpan) == 0
	return a.at-before.at < raisedFrom && !isSentTwice || a.at-before.at > raisedUntil
}

// callsNobodyNew reports the same loops again, later than a dispatcher would repeat them because too few have come.
func callsNobodyNew(_ *builder, a *alarm, in *ongoing) bool {
	isNew := func(c *Call) bool {
		return !slices.ContainsFunc(in.alarms, func(earlier *alarm) bool { return earlier.has(c) })
	}
	callsMore := func(beside *alarm) bool {
		return beside.station.turnsOutTogether() && slices.ContainsFunc(beside.calls, isNew)
	}
	hasArrived := func(t *trip) bool { return t.vehicle.together && t.arrivedBefore(a.at) }
	isLate := a.at-in.lastAlarm(a.station).at > againWithin || slices.ContainsFunc(in.trips, hasArrived)
	neighboursJoin := a.at-in.lastAlarm(a.station).at <= answerWindow && slices.ContainsFunc(a.row.alarms, callsMore)
	return isLate && !callsMore(a) && !neighboursJoin
}

// takesVehicleAway reports that one of the station's vehicles leaves the scene soon after the alarm.
func takesVehicleAway(_ *builder, a *alarm, in *ongoing) bool {
	return slices.ContainsFunc(in.trips, func(t *trip) bool {
		return in.isFor(t, a.station) && t.arrivedBefore(a.at) && t.isOutAt(a.at) && !t.isOutAt(a.at+leavesWithin)
	})
}

// sendsVehicleOn reports that a vehicle which was busy with the first call then drives on to another site.
func sendsVehicleOn(_ *builder, a *alarm, in *ongoing) bool {
	for _, v := range a.station.vehicles {
		trips := between(v.trips, (*trip).started, in.began(), a.at+waitsFor)
		if len(trips) > 1 && trips[0].start <= a.at+LinkWindow && trips[0].leadsTo(trips[1]) && len(a.station.alarmsBetween(a.end+1, trips[1].start)) == 0 {
			return true
		}
	}
	return false
}

// isFollowedByOtherText reports that the station's vehicles were sent to two places, though no text could be given to this alarm.
func isFollowedByOtherText(_ *builder, a *alarm, in *ongoing) bool {
	var first *message
	for _, m := range between(a.station.messages, (*message).at, in.began()-textBefore, a.at+LinkWindow) {
		switch {
		case !m.namesCall() || m.Parts.Corrects():
		case first == nil:
			first = m
		case !alike(first, m):
			return true
		}
	}
	return false
}

func (t *trip) arrivedBefore(at time.Duration) bool { return !t.Arrival.IsZero() && t.Arrival.At < at }
