package incident

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/station/heard"
)

// placeRow gives the alarms of a row to incidents. Two alarms are one incident only on evidence.
func (b *builder) placeRow(r *row) {
	if r.alarms[0].first().Test {
		b.incidents = append(b.incidents, &ongoing{test: true, alarms: r.alarms})
		return
	}
	for _, together := range r.byText() {
		b.placeAlarms(together)
	}
}

// byText divides a row where its texts differ. An alarm without a text stays with the others only if no doubt is left:
// the row has one text, and is not of pagers, which would each have been sent it.
func (r *row) byText() (parts [][]*alarm) {
	var silent []*alarm
	for _, a := range r.alarms {
		if a.sirenOf != nil {
			continue
		}
		if a.message == nil {
			silent = append(silent, a)
			continue
		}
		i := slices.IndexFunc(parts, func(part []*alarm) bool {
			return sameCall(part[0].message, a.message)
		})
		if i < 0 {
			i, parts = len(parts), append(parts, nil)
		}
		parts[i] = append(parts[i], a)
	}
	switch {
	case len(silent) == 0:
		return parts
	case len(parts) == 0:
		return [][]*alarm{silent}
	case len(parts) == 1 && !r.last.Paged:
		return [][]*alarm{append(parts[0], silent...)}
	}
	for _, a := range silent {
		parts = append(parts, []*alarm{a})
	}
	return parts
}

// placeAlarms takes alarms that were called together. If they have a text, it is that of the first.
func (b *builder) placeAlarms(together []*alarm) {
	text := together[0].message
	var common *ongoing
	if text != nil {
		common = b.incidentOf(text, together[0].at)
	}
	raised := make([]*ongoing, len(together))
	if common == nil {
		for i, a := range together {
			raised[i] = b.raisedBy(a, text)
		}
		common = cmp.Or(raised...)
	}
	if common == nil {
		common = b.newIncident()
	}
	for i, a := range together {
		cmp.Or(raised[i], common).addAlarm(a)
	}
}

// incidentOf returns the incident under way that a text is about: by Einsatznummer, by the same words or by place.
func (b *builder) incidentOf(m *message, at time.Duration) *ongoing {
	if m.incident != nil || !b.uses(ruleSameCall) || m.Parts.IsNote() {
		return m.incident
	}
	var found *ongoing
	for _, in := range slices.Backward(b.underWay) {
		mayGoOn := in.address != nil && in.isUnderWay(at)
		if !mayGoOn || !in.isAbout(m) || !in.isActive(at) && m.Parts.Number == "" {
			continue
		}
		switch {
		case !m.Incomplete:
			return in
		case found != nil:
			return nil // a damaged text that fits two tells nothing
		}
		found = in
	}
	return found
}

// isAbout reports that its address, or the one before a raise, is of the same call. Another number, position or place parts them.
func (in *ongoing) isAbout(m *message) bool {
	if relation := Compare(in.address, m.Text); relation != alarmtext.Unknown {
		return relation == alarmtext.SameCall
	}
	return len(in.texts) > 1 && slices.ContainsFunc(in.alarms, func(a *alarm) bool {
		return a.message != nil && a.message.namesCall() && sameCall(a.message, m)
	})
}

// raisedBy returns the incident for which an alarm is a further loop of a station that brings no other text, or nil.
func (b *builder) raisedBy(a *alarm, text *message) *ongoing {
	if !b.uses(ruleFurtherLoop) || !a.station.turnsOutTogether() {
		return nil
	}
	found := a.station.underWay(a.at, func(in *ongoing) bool {
		return in.lastAlarm(a.station) != nil && in.isTurningOut(a.station, a.at) && !(b.uses(ruleForgottenKey) && in.hasOnlyStragglers(a.station, a.at))
	})
	if len(found) != 1 || text != nil && b.isOtherText(text, found[0], a) {
		return nil
	}
	return found[0]
}

func (b *builder) isOtherText(m *message, in *ongoing, a *alarm) bool {
	if in.address == nil {
		// The dispatcher may call a further loop before sending the text.
		return !m.Parts.IsNote() && !(b.uses(ruleFirstText) && len(in.trips) == 0)
	}
	isRemark := m.Parts.IsNote() && Compare(m.Text, in.address) != alarmtext.OtherCall
	return !isRemark && !heard.Agree(m.Text.Text.Text, in.address.Text.Text)
}

// hasOnlyStragglers reports that a station's other crews have long been back, and that those still shown as out have
// been silent ever since. They have more likely forgotten a key.
func (in *ongoing) hasOnlyStragglers(s *station, at time.Duration) bool {
	quietSince, someBack := at-surelyOut, false
	for _, t := range in.trips {
		switch {
		case t.start > at || !in.isFor(t, s):
		case t.Open && t.Busy.At < quietSince:
		case t.outUntil >= quietSince:
			return false
		default:
			someBack = someBack || !t.Home.IsZero()
		}
	}
	return someBack && !in.awaits(s, at)
}
