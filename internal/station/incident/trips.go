package incident

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
)

type vehicle struct {
	*heard.Vehicle
	station *station // nil if the lists give it none
	// together marks one that goes out with its station.
	together bool
	texts    []sentText
	trips    []*trip
	// latest is the last trip that was given to an incident.
	latest *trip
}

// A sentText is a vehicle's own copy of a message.
type sentText struct {
	*heard.Text
	message *message
}

func (t sentText) at() time.Duration { return t.Time.At }

// A trip is a turnout on its way into an incident.
type trip struct {
	*turnout.Turnout
	vehicle *vehicle
	start   time.Duration
	// outUntil is when it was free again, or when we stop believing that it is out.
	outUntil time.Duration
	// job is the text that sent it out, or nil. jobInDoubt says that it may as well have driven somewhere else.
	job        *message
	jobInDoubt bool
	incident   *ongoing
}

func (t *trip) started() time.Duration { return t.start }

func (t *trip) isOutAt(at time.Duration) bool { return t != nil && t.start <= at && at <= t.outUntil }

// leadsTo reports that the vehicle went from this trip's site to the next trip without having been home.
func (t *trip) leadsTo(next *trip) bool {
	droveOn := t.Cut.At == next.start && next.start-t.Busy.At <= turnout.DoubtAfter
	if !t.Free.IsZero() {
		droveOn = !t.EndDoubtful && next.start-t.Free.At <= LinkWindow
	}
	wasAtSite := !t.Arrival.IsZero() && next.start-t.Arrival.At <= turnout.MaxSilence
	return droveOn && wasAtSite && t.Home.IsZero()
}

// known returns from when on it can be placed: a vehicle may leave before its text comes.
func (t *trip) known() time.Duration {
	if t.job != nil {
		return max(t.start, t.job.at())
	}
	return t.start
}

func (b *builder) addVehicles(all []*heard.Vehicle) {
	for _, v := range all {
		added := &vehicle{Vehicle: v, station: b.station(v.Name), together: goesWithOthers(v.Name)}
		b.vehicles[v.ID] = added
		if s := added.station; s != nil {
			s.vehicles = append(s.vehicles, added)
		}
	}
}

// gatherTrips splits each vehicle's statuses. now is the last moment that is known of.
func (b *builder) gatherTrips(now time.Duration) {
	for _, v := range b.vehicles {
		keys, statuses := make([]turnout.Key, len(v.Statuses)), v.Statuses
		for i, r := range statuses {
			keys[i] = r.Key
		}
		for _, found := range turnout.Split(turnout.WithoutSlips(keys), now, v.wasSentAnew) {
			t := &trip{Turnout: found, vehicle: v, start: found.Start().At, outUntil: v.outUntil(found)}
			for statuses[0].At < t.start {
				statuses = statuses[1:]
			}
			name := b.reader.Then(statuses[0].Sender)
			t.ID, t.Name, t.NameSource, t.VehicleType, t.Group = v.ID, name.Name, name.NameSource, name.VehicleType, v.Group
			t.findJob(last(v.trips))
			v.trips, b.trips = append(v.trips, t), append(b.trips, t)
		}
		v.shareTexts()
		v.Statuses = nil // which would keep all records in memory
	}
	slices.SortFunc(b.trips, func(x, y *trip) int {
		return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(x.ID, y.ID), cmp.Compare(x.UID, y.UID))
	})
}

func (v *vehicle) statusesBetween(from, to time.Duration) []*heard.Record {
	return between(v.Statuses, func(r *heard.Record) time.Duration { return r.At }, from, to)
}

// jobs returns the texts of a time that sent the vehicle somewhere.
func (v *vehicle) jobs(from, to time.Duration) (found []sentText) {
	for _, t := range between(v.texts, sentText.at, from, to) {
		if t.message.namesCall() {
			found = append(found, t)
		}
	}
	return found
}

// wasSentAnew reports whether the vehicle was given another job between two of its statuses.
func (v *vehicle) wasSentAnew(after, before time.Duration) bool {
	had, got := v.jobs(after-LinkWindow, after), v.jobs(max(after, before-LinkWindow), before)
	if len(had) > 0 && len(got) > 0 {
		return !alike(had[len(had)-1].message, got[len(got)-1].message)
	}
	// It was on an errand, or its last trip is long over.
	hadAlarm := before-after <= surelyOut && len(v.station.alarmsBetween(after-answerWindow, after)) > 0
	return !hadAlarm && len(v.station.alarmsBetween(max(after, before-answerWindow), before)) > 0
}

func (v *vehicle) outUntil(t *turnout.Turnout) time.Duration {
	switch done := t.Done(); {
	case t.Open:
		return t.Busy.At + turnout.DoubtAfter
	case !done.IsZero() && !t.EndDoubtful:
		return done.At
	case t.Cut.IsZero():
		return t.Busy.At + surelyOut
	}
	// A 3 for the next site is believed. One that answers an alarm more likely gives away a forgotten key.
	wentOn := !t.Arrival.IsZero() && len(v.station.alarmsBetween(t.Cut.At-answerWindow, t.Cut.At)) == 0
	if t.Cut.At-t.Busy.At <= turnout.DoubtAfter && (t.OutOfService || wentOn) {
		return t.Cut.At
	}
	return min(t.Cut.At, t.Busy.At+surelyOut)
}

// findJob takes the latest text before the departure that the previous trip has not dealt with, or else the first on the way.
func (t *trip) findJob(previous *trip) {
	v := t.vehicle
	for _, text := range v.jobs(t.start-answerWindow, t.start) {
		m := text.message
		if previous.dealtWith(text) {
			continue
		}
		t.jobInDoubt = t.job != nil && (t.jobInDoubt || !alike(t.job, m) && !m.Parts.Corrects())
		if t.job == nil || m.alarm != nil || t.job.alarm == nil {
			t.job = m
		}
	}
	if t.job != nil || t.Departure.IsZero() {
		return
	}
	until := min(t.start+LinkWindow, t.outUntil)
	if !t.Arrival.IsZero() {
		until = min(until, t.Arrival.At)
	}
	// A text that follows a further alarm is about that one.
	if alarms := v.station.alarmsBetween(t.start, until); len(alarms) > 0 && v.together {
		until = alarms[0].at
	}
	if jobs := v.jobs(t.start, until); len(jobs) > 0 {
		t.job = jobs[0].message
	}
}

// dealtWith reports whether a text that came before this trip was over is its own.
func (t *trip) dealtWith(text sentText) bool {
	switch {
	case t == nil || text.at() > t.outUntil:
		return false
	case t.job == nil:
		return text.at() <= t.Busy.At
	}
	return alike(t.job, text.message)
}

// tripOf returns the trip that a text came on or shortly before, or nil.
func (v *vehicle) tripOf(text sentText) *trip {
	i, _ := slices.BinarySearchFunc(v.trips, text.at(), func(t *trip, at time.Duration) int { return cmp.Compare(t.start, at) })
	switch hasNext := i < len(v.trips); {
	case hasNext && v.trips[i].job == text.message:
		return v.trips[i]
	case i > 0 && v.trips[i-1].isOutAt(text.at()):
		return v.trips[i-1]
	case hasNext && v.trips[i].start-text.at() <= LinkWindow:
		return v.trips[i]
	}
	return nil
}

// shareTexts lists with each turnout the best copy of what its vehicle was sent.
func (v *vehicle) shareTexts() {
	for _, text := range v.texts {
		t := v.tripOf(text)
		if t == nil {
			continue
		}
		own := text.Text.Text
		i := slices.IndexFunc(t.Texts, func(known turnout.Text) bool { return heard.Agree(known.Text, own.Text) })
		switch {
		case i >= 0 && heard.Fuller(own, t.Texts[i]):
			t.Texts[i].Text, t.Texts[i].Incomplete = own.Text, own.Incomplete
		case i < 0 && len(t.Texts) < maxTexts:
			t.Texts = append(t.Texts, own)
		}
	}
}
