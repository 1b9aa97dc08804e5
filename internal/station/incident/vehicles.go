package incident

import (
	"slices"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// vehicleRules say which incident a vehicle drove to. The first that finds one counts.
var vehicleRules = []struct {
	rule
	find func(*builder, *trip) (*ongoing, turnout.Link)
}{
	{ruleByText, (*builder).byItsText},
	{ruleByGroup, (*builder).byItsAlarm},
	{ruleNextSite, (*builder).byItsLastSite},
	{ruleFollows, (*builder).byItsStationBeingOut},
	{ruleGuess, (*builder).byGuess},
}

// placeTrip gives a trip to an incident, or else makes it one of its own.
func (b *builder) placeTrip(t *trip) {
	var (
		in   *ongoing
		link turnout.Link
	)
	for _, r := range vehicleRules {
		if in == nil && b.uses(r.rule) {
			in, link = r.find(b, t)
		}
	}
	if in == nil {
		in = b.newIncident()
		if t.job != nil && t.job.incident == nil {
			in.address = in.addMessage(t.job)
		}
	}
	in.addTrip(t, link)
	b.placeTextsBefore(t)
}

// guessIf marks a link as a guess.
func guessIf(inDoubt bool, link turnout.Link) turnout.Link {
	if inDoubt {
		return turnout.ByTime
	}
	return link
}

func (b *builder) byItsText(t *trip) (*ongoing, turnout.Link) {
	if t.job == nil {
		return nil, ""
	}
	if in := b.incidentOf(t.job, t.known()); in != nil {
		// Its station has since been alarmed for something else, and it may have been told that by voice.
		since := last(t.vehicle.station.alarmsBetween(t.job.at(), t.start))
		calledAway := t.vehicle.together && since != nil && since.incident != in && since.message == nil
		return in, guessIf(t.jobInDoubt || calledAway, turnout.ByText)
	}
	// A vehicle may get its alarm's text in other words.
	for _, a := range t.vehicle.station.alarmsBetween(t.start-answerWindow, t.start) {
		if a.incident != nil && a.message != nil && alike(a.message, t.job) {
			return a.incident, guessIf(t.jobInDoubt, turnout.ByGroup)
		}
	}
	// It is as much of a guess as the vehicle that had the same text before it.
	for _, other := range between(b.trips, (*trip).started, t.start-LinkWindow, t.known()+1) {
		if other.incident != nil && other.Link == turnout.ByTime && other.job != nil && sameCall(other.job, t.job) {
			return other.incident, turnout.ByTime
		}
	}
	return nil, ""
}

// mayBeFor reports that nothing says that the trip went somewhere else.
func (t *trip) mayBeFor(in *ongoing) bool {
	return t.job == nil || in.address == nil
}

// partsFrom reports that a vehicle of the incident was sent somewhere else than this one.
func (t *trip) partsFrom(in *ongoing) bool {
	return t.job != nil && slices.ContainsFunc(in.trips, func(other *trip) bool {
		return other.job != nil && !alike(other.job, t.job)
	})
}

// mayAnswer reports whether an alarm still calls this vehicle: it has not been out for it, nor has another ambulance.
func (t *trip) mayAnswer(a *alarm) bool {
	if a.incident == nil || !a.incident.isUnderWay(t.start) {
		return false
	}
	hasAnswered := func(other *trip) bool {
		isForOne := a.station.named && !a.station.turnsOutTogether() && other.vehicle.station == a.station
		return other.vehicle == t.vehicle && other.outUntil > a.at || isForOne && other.start > a.at
	}
	return t.mayBeFor(a.incident) && !slices.ContainsFunc(a.incident.trips, hasAnswered)
}

func (b *builder) byItsAlarm(t *trip) (*ongoing, turnout.Link) {
	s := t.vehicle.station
	var found, waiting []*ongoing
	ruledOut := false
	for _, a := range s.alarmsBetween(t.start-LinkWindow, t.start+1) {
		switch {
		case !t.mayAnswer(a) || slices.Contains(found, a.incident):
		case t.partsFrom(a.incident):
			ruledOut = true // perhaps by a guess, so what is left is one too
		case a.incident.isTurningOut(s, t.start):
			found, waiting = append(found, a.incident), append(waiting, a.incident)
		default:
			found = append(found, a.incident)
		}
	}
	// One whose vehicles are all back is over, if there is another.
	if len(waiting) > 0 {
		found = waiting
	}
	inDoubt := ruledOut || len(found) > 1 || len(found) == 1 && b.hasStormDuty(found[0].lastAlarm(s))
	return last(found), guessIf(inDoubt, turnout.ByGroup)
}

// byItsLastSite takes a vehicle that drives on without having been home, as in a storm.
func (b *builder) byItsLastSite(t *trip) (*ongoing, turnout.Link) {
	v, before := t.vehicle, t.vehicle.latest
	if before == nil || t.job != nil || !v.together || before.Link == turnout.Ambiguous {
		return nil, ""
	}
	if !before.leadsTo(t) || len(b.guesses(t)) > 0 {
		return nil, ""
	}
	if waiting := b.calledMeanwhile(t, before); waiting != nil {
		return waiting, turnout.ByTime
	}
	wasSilent := before.Free.IsZero() && t.start-before.Busy.At > surelyOut
	return before.incident, guessIf(wasSilent, before.Link)
}

// calledMeanwhile returns the incident of another alarm that its station had while the vehicle was busy, or nil.
func (b *builder) calledMeanwhile(t, before *trip) *ongoing {
	for _, a := range slices.Backward(t.vehicle.station.alarmsBetween(before.start-LinkWindow, t.start)) {
		if a.incident != nil && a.incident != before.incident && a.at > before.incident.began() {
			return a.incident
		}
	}
	return nil
}

// byItsStationBeingOut takes a vehicle that follows the others. An ambulance does not join an incident because another is out.
func (b *builder) byItsStationBeingOut(t *trip) (*ongoing, turnout.Link) {
	s := t.vehicle.station
	if t.job != nil || !t.vehicle.together {
		return nil, ""
	}
	found := s.underWay(t.start, func(in *ongoing) bool { return in.outFor(s, t.start) != nil })
	if len(found) == 0 {
		return nil, ""
	}
	in, leader := found[0], found[0].outFor(s, t.start)
	if len(in.alarms) == 0 && in.address == nil && t.start-leader.start > LinkWindow {
		return nil, "" // one errand is no reason for another
	}
	wasSilent := t.start-leader.start > surelyOut
	return in, guessIf(len(found) > 1 || wasSilent, leader.Link)
}

func (b *builder) byGuess(t *trip) (*ongoing, turnout.Link) {
	switch found := b.guesses(t); len(found) {
	case 0:
		return nil, turnout.NoAlarm
	case 1:
		// This comes last, since one guess must not narrow the choice for the next: that would chain through a whole busy day.
		if t.partsFrom(found[0].incident) {
			return nil, turnout.NoAlarm
		}
		return found[0].incident, turnout.ByTime
	default:
		t.Loops = make([]turnout.Loop, len(found))
		for i, a := range found {
			t.Loops[len(found)-1-i] = a.first().Loop
		}
		return nil, turnout.Ambiguous
	}
}

// guesses returns the latest alarms, each of another incident, that could have been meant for a vehicle, though no list says so.
func (b *builder) guesses(t *trip) (found []*alarm) {
	v := t.vehicle
	if t.job != nil && !v.together && !b.wentToBrigade(t.job) {
		return nil // an ambulance with a call of its own
	}
	for _, a := range slices.Backward(between(b.alarms, (*alarm).time, t.start-LinkWindow, t.start+1)) {
		isKnown := slices.ContainsFunc(found, func(other *alarm) bool { return other.incident == a.incident })
		if isKnown || !a.mayCall(v) || !t.mayAnswer(a) {
			continue
		}
		found = append(found, a)
		if len(found) == maxCandidates {
			break
		}
	}
	return found
}

// mayCall reports whether the lists leave it open that an alarm is for a vehicle.
func (a *alarm) mayCall(v *vehicle) bool {
	if a.station.HasVehicles {
		// The lists may have left the vehicle out of its group.
		return v.station == nil && v.together && (v.Source == resolve.SourceList || slices.Contains(a.station.standorte, standortOf(v.ID)))
	}
	// A loop beside a station's is most likely that station's siren.
	isClaimed := a.incident != nil && slices.ContainsFunc(a.incident.alarms, func(other *alarm) bool { return other.station.HasVehicles })
	hasOwnLoops := v.station != nil && v.station.HasLoops
	return !isClaimed && (!hasOwnLoops || a.first().Listed && !a.station.named)
}

func (b *builder) wentToBrigade(job *message) bool {
	return slices.ContainsFunc(between(b.messages, (*message).at, job.at()-textAfter, job.at()+textAfter), func(m *message) bool {
		return sameCall(m, job) && slices.ContainsFunc(m.copies, func(c *heard.Text) bool { return b.vehicles[c.To.ID].together })
	})
}
