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
			return areOfOneRow(part[0].message, a.message)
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

// areOfOneRow reports texts that the dispatcher sent with one action. One road can have two calls at once.
func areOfOneRow(a, b *message) bool {
	isDamaged := a.Incomplete || b.Incomplete
	return sameCall(a, b) || mayBeCopies(a, b) || alike(a, b) && (isDamaged || alarmtext.SameWording(*a.Parts, *b.Parts))
}

// placeAlarms takes alarms that were called together. If they have a text, it is that of the first.
func (b *builder) placeAlarms(together []*alarm) {
	text := together[0].message
	if in := correctedBy(together[0]); in != nil {
		for _, a := range together {
			in.addAlarm(a)
		}
		in.correct(in.addMessage(text))
		return
	}
	var common *ongoing
	if text != nil {
		for _, a := range together {
			if common == nil && a.message != nil {
				common = b.incidentOf(a.message, a.at)
			}
		}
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

// correctedBy returns the incident whose address a pager's text corrects, or nil. Its station must have no other.
func correctedBy(a *alarm) *ongoing {
	m := a.message
	if m == nil || !m.Parts.Corrects() {
		return nil
	}
	found := a.station.underWay(a.at, func(in *ongoing) bool { return in.awaits(a.station, a.at) })
	if len(found) != 1 || found[0].address == nil {
		return nil
	}
	earlier := found[0].address.Parts
	hasOtherNumber := m.Parts.Number != "" && earlier.Number != "" && m.Parts.Number != earlier.Number
	if hasOtherNumber || !m.Parts.CorrectsAllOf(*earlier) {
		return nil
	}
	return found[0]
}

// incidentOf returns the incident under way that a text is about, or nil.
func (b *builder) incidentOf(m *message, at time.Duration) *ongoing {
	if m.incident != nil || !b.uses(ruleSameCall) || m.Parts.IsNote() {
		return m.incident
	}
	var found *ongoing
	fits := 0
	for _, in := range slices.Backward(b.underWay) {
		if in.address == nil || !in.isUnderWay(at) || !b.isAbout(m, in) {
			continue
		}
		fits++
		if found == nil && !b.mayBeAnotherCall(m, in, at) {
			found = in
		}
	}
	if m.Incomplete && fits > 1 {
		return nil // a damaged text that fits two tells nothing
	}
	return found
}

// isAbout reports the same Einsatznummer, text or place as an incident's. Another number, position or place always parts them.
func (b *builder) isAbout(m *message, in *ongoing) bool {
	if relation := Compare(in.address, m.Text); relation != alarmtext.Unknown {
		return relation == alarmtext.SameCall
	}
	own, its := in.address.Parts, m.Parts
	if b.uses(ruleSameStreet) && alarmtext.SameStreet(*own, *its) {
		sameHouseLately := alarmtext.SameHouse(*own, *its) && own.Number == its.Number && m.at()-in.address.Last.At <= answerWindow
		if sameHouseLately || its.Raises(*own) && (namesHouse(own) || alarmtext.SameWording(*own, *its)) {
			return true
		}
	}
	// It may be the text from before a raise.
	return len(in.texts) > 1 && slices.ContainsFunc(in.alarms, func(a *alarm) bool {
		return a.message != nil && a.message.namesCall() && sameCall(a.message, m)
	})
}

// mayBeAnotherCall reports that a text which fits an incident could be for a new call to that place, or to one of that name.
func (b *builder) mayBeAnotherCall(m *message, in *ongoing, at time.Duration) bool {
	own, its, since := in.address.Parts, m.Parts, m.at()-in.address.Last.At
	hadIt := func(to heard.Recipient) bool { return slices.ContainsFunc(in.address.To, to.IsBeside) }
	switch {
	case its.Number != "":
		return false
	case !in.isActive(at):
		return true
	case slices.ContainsFunc(m.To, hadIt) || its.Raises(*own) || own.Raises(*its):
		return false
	case !namesHouse(own) && !namesHouse(its) && (!its.HasPlace() || !namesVillage(its)):
		// A road is long, and words such as "Wache besetzen" go to one town after the other.
		return since > textAfter || len(in.alarms) > 0 && b.uses(ruleStorm) && b.isStorm(in.alarms[0], at)
	case namesVillage(own) && namesVillage(its):
		return false
	}
	// Each village has its Dorfstraße 7.
	return since > LinkWindow || own.Keyword != "" && its.Keyword != "" && own.Keyword != its.Keyword
}

func namesHouse(p *alarmtext.Parts) bool { return alarmtext.SameHouse(*p, *p) }

func namesVillage(p *alarmtext.Parts) bool {
	return p.Town != "" || p.District != "" || p.Position != nil
}
