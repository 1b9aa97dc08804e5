package incident

import (
	"slices"

	"fmsd/internal/station/turnout"
)

// placeMessage takes a Kurztext that came with no alarm. It never becomes an alarm's address, unless it corrects that.
func (b *builder) placeMessage(m *message) {
	if m.incident != nil || m.alarm != nil && m.alarm.message == m {
		return
	}
	in := b.incidentOf(m, m.at())
	if in == nil {
		in = b.incidentOfRecipient(m)
	}
	if in == nil {
		return
	}
	text := in.addMessage(m)
	if in.address != nil && m.Parts.CorrectsAllOf(*in.address.Parts) {
		in.correct(text)
	}
}

// incidentOfRecipient returns the one incident that the vehicle of a note or a correction is on or is called to, or nil.
func (b *builder) incidentOfRecipient(m *message) *ongoing {
	v := b.vehicles[m.copies[0].To.ID]
	if m.namesCall() && !m.Parts.Corrects() {
		return nil
	}
	if jobs := v.jobs(m.at()-answerWindow, m.at()); m.Parts.Corrects() && len(jobs) > 0 {
		// It corrects what this vehicle was sent, whoever's call that is.
		in := jobs[0].message.incident
		if slices.ContainsFunc(jobs, func(job sentText) bool { return job.message.incident != in }) {
			return nil
		}
		return in
	}
	if t := v.latest; t.isOutAt(m.at()) {
		// A guest's texts, such as an ambulance's hospital, are its own.
		isGuest := len(t.incident.alarms) > 0 && t.incident.lastAlarm(v.station) == nil
		if isGuest || t.Link == turnout.ByTime {
			return nil
		}
		return t.incident
	}
	found := v.station.underWay(m.at(), func(in *ongoing) bool { return in.awaits(v.station, m.at()) && in.isTurningOut(v.station, m.at()) })
	if len(found) != 1 || !v.together {
		return nil
	}
	return found[0]
}

func (in *ongoing) correct(address *Text) {
	for _, a := range in.alarms {
		for _, c := range a.calls {
			if c.Address != nil {
				c.Address = address
			}
		}
	}
	in.address = address
}

// placeTextsBefore gives an incident what a vehicle was told before it left for it.
func (b *builder) placeTextsBefore(t *trip) {
	in := t.incident
	if t.job != nil && t.job.incident == nil && t.Link != turnout.ByTime {
		in.addMessage(t.job)
	}
	if len(in.alarms) > 0 {
		return
	}
	for _, text := range between(t.vehicle.texts, sentText.at, t.start-LinkWindow, t.start) {
		if m := text.message; m.incident == nil && !m.namesCall() && t.vehicle.tripOf(text) == t {
			if added := in.addMessage(m); in.address == nil && !m.Parts.IsNote() && slices.Index(in.trips, t) == 0 {
				in.address = added
			}
		}
	}
}
