package firstrules

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
)

type vehicle struct {
	*member
	id    string
	facts []*heard.Record // of the keys, slips included
	notes []*note
	// latest is the last trip that was given to an incident.
	latest *trip
}

// A trip is a turnout on its way into an incident.
type trip struct {
	*turnout.Turnout
	vehicle *vehicle
	notes   []*note
	start   time.Duration
	// outUntil is when it was free again, or when we stop believing that it is out.
	outUntil time.Duration
	draft    *draft
}

// A note is one copy of a text, on its way into an incident.
type note struct {
	*heard.Record
	words   *words
	to      heard.Recipient
	vehicle *vehicle // nil for a pager's
	trip    *trip    // that it came before or on
	brought bool     // by an alarm
	copied  bool     // its station has just had the same words
	draft   *draft
}

func (b *builder) noteOf(f *heard.Record) *note {
	name := b.lists.reader.Then(f.Sender)
	return &note{Record: f, words: wordsOf(f.Text), to: heard.Recipient{ID: f.ID, Name: name.Name, NameSource: name.NameSource, Group: b.lists.member(f.Sender).today.Group}}
}

func (n *note) underWay() bool { return n.trip != nil && n.trip.start <= n.At }

func (n *note) asText() turnout.Text {
	return turnout.Text{UID: n.UID, Time: n.Moment, Text: n.Text, Incomplete: n.Incomplete}
}

// notesBetween returns those from one moment up to another.
func notesBetween(notes []*note, from, to time.Duration) []*note {
	index := func(at time.Duration) int {
		i, _ := slices.BinarySearchFunc(notes, at, func(n *note, at time.Duration) int { return cmp.Compare(n.At, at) })
		return i
	}
	return notes[index(from):index(max(from, to))]
}

// addToVehicle takes a status or a Kurztext.
func (b *builder) addToVehicle(f *heard.Record) {
	v := b.vehicles[f.ID]
	if v == nil {
		v = &vehicle{member: b.lists.member(f.Sender), id: f.ID}
		b.vehicles[f.ID] = v
	}
	if f.Content == nil {
		v.facts = append(v.facts, f)
		return
	}
	n := b.noteOf(f)
	n.vehicle = v
	v.notes, b.notes = append(v.notes, n), append(b.notes, n)
	if v.station != "" {
		s := b.station(v.station)
		// Of one text to several vehicles, all copies go with the same alarm.
		n.copied = slices.ContainsFunc(notesBetween(s.notes, n.At-rowGap, n.At), func(o *note) bool { return o.words.same(n.words) })
		s.notes = append(s.notes, n)
	}
}

// makeTrips splits a vehicle's keys, and gives each text to the trip that it is about.
func (b *builder) makeTrips(v *vehicle, now time.Duration) {
	sentAnew := func(after, before time.Duration) bool {
		had, got := notesBetween(v.notes, after-linkWindow, after), notesBetween(v.notes, max(after, before-linkWindow), before)
		return len(had) > 0 && len(got) > 0 && got[len(got)-1].words.beside(had[0].words) == elsewhere ||
			before-after > surelyOut && b.station(v.station).calledBetween(before-answerWindow, before)
	}
	notes, facts := v.notes, v.facts
	keys := make([]turnout.Key, len(facts))
	for i, f := range facts {
		keys[i] = f.Key
	}
	var previous *trip
	for _, found := range turnout.Split(turnout.WithoutSlips(keys), now, sentAnew) {
		t := &trip{Turnout: found, vehicle: v, start: found.Start().At, outUntil: b.outUntil(v, found)}
		for facts[0].At < t.start {
			facts = facts[1:]
		}
		name := b.lists.reader.Then(facts[0].Sender)
		t.ID, t.Name, t.NameSource, t.VehicleType, t.Group = v.id, name.Name, name.NameSource, name.VehicleType, v.today.Group
		for ; len(notes) > 0 && notes[0].At < t.start; notes = notes[1:] {
			if n := notes[0]; t.start-n.At <= linkWindow && (!previous.outAt(n.At) || previous.isLeftFor(n)) {
				t.take(n)
			} else if previous.outAt(n.At) {
				previous.take(n)
			}
		}
		previous, b.trips = t, append(b.trips, t)
	}
	for _, n := range notes {
		if previous.outAt(n.At) {
			previous.take(n)
		}
	}
}

func (b *builder) outUntil(v *vehicle, t *turnout.Turnout) time.Duration {
	switch done := t.Done(); {
	case t.Open:
		return t.Busy.At + turnout.DoubtAfter
	case !done.IsZero() && !t.EndDoubtful:
		return done.At
	case !t.Cut.IsZero() && t.Cut.At-t.Busy.At <= turnout.DoubtAfter && (t.OutOfService || !t.Arrival.IsZero() && !b.station(v.station).calledBetween(t.Cut.At-answerWindow, t.Cut.At)):
		return t.Cut.At // a 6, or a 3 for the next site. One that answers an alarm more likely gives away a forgotten key.
	case !t.Cut.IsZero():
		return min(t.Cut.At, t.Busy.At+surelyOut)
	}
	return t.Busy.At + surelyOut
}

func (t *trip) outAt(at time.Duration) bool { return t != nil && t.start <= at && at <= t.outUntil }

// onItsWay reports whether a text can still be what tells the vehicle where to go.
func (t *trip) onItsWay(at time.Duration) bool {
	return !t.Departure.IsZero() && at-t.start <= linkWindow && (t.Arrival.IsZero() || at < t.Arrival.At)
}

// isLeftFor reports whether a text that came on this trip, shortly before the next, is about that one.
func (t *trip) isLeftFor(n *note) bool {
	return n.At > t.Busy.At && n.words.namesCall() && n.words.beside(t.job()) != samePlace
}

// job returns the words that sent the vehicle on this trip, or nil.
func (t *trip) job() (job *words) {
	for _, n := range t.notes {
		if n.words.flat != "" && (job == nil || n.At < t.start && n.words.beside(job) == elsewhere) {
			job = n.words
		}
	}
	return job
}

func (t *trip) take(n *note) {
	n.trip, t.notes = t, append(t.notes, n)
	i := slices.IndexFunc(t.Texts, func(known turnout.Text) bool { return known.Text == n.Text || wordsOf(known.Text).agrees(n.words) })
	switch {
	case i >= 0:
		mend(&t.Texts[i], n)
	case len(t.Texts) < maxTexts:
		t.Texts = append(t.Texts, n.asText())
	}
}

// mend takes another copy's words if more of them were heard. Copies are never pieced together.
func mend(t *turnout.Text, n *note) bool {
	better := t.Incomplete && (!n.Incomplete || n.words.heard() > wordsOf(t.Text).heard())
	if better {
		t.Text, t.Incomplete = n.Text, n.Incomplete
	}
	return better
}
