package report

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// refSlack is how far from its event a part may lie, after a backlog has brought another copy or the key that followed.
const refSlack = 3 * time.Minute

// A set holds the reports that some corrections are about, since one may move parts between them.
type set struct {
	reports []*Report
	rule    names.Rule
	// outranked are the texts that were an address until a join.
	outranked []*incident.Text
}

// A place is where a Ref leads: to a trip, or else to a loop.
type place struct {
	report *Report
	trip   *Trip
	loop   turnout.Loop
}

func (p place) group() string {
	if p.trip != nil {
		return p.trip.Group
	}
	return p.loop.Group
}

// find returns the part of that uid, or else the nearest of that vehicle or loop. Its report is nil if there is none.
func (s *set) find(ref Ref) (best place) {
	nearest := refSlack
	weigh := func(p place, own Ref, until time.Time) {
		switch distance := max(own.Time.Sub(ref.Time), ref.Time.Sub(until), 0); {
		case own.UID == ref.UID:
			best, nearest = p, -1
		case own.ID == ref.ID && ref.ID != "" && distance < nearest:
			best, nearest = p, distance
		}
	}
	for _, r := range s.reports {
		for _, alarm := range r.Alarms {
			for _, l := range alarm {
				weigh(place{report: r, loop: l}, refOf(l), alarm[len(alarm)-1].Time.Time)
			}
		}
		for _, trips := range [][]*Trip{r.Trips, r.Removed} {
			for _, t := range trips {
				weigh(place{report: r, trip: t}, t.ref, t.until)
			}
		}
	}
	return best
}

// reportsOf returns, each once, the reports that have these events.
func (s *set) reportsOf(refs []Ref) (reports []*Report) {
	for _, ref := range refs {
		if r := s.find(ref).report; r != nil && !slices.Contains(reports, r) {
			reports = append(reports, r)
		}
	}
	slices.SortStableFunc(reports, byStart)
	return reports
}

func byStart(a, b *Report) int { return cmp.Compare(a.Start.At, b.Start.At) }

// apply makes the corrections, oldest first.
func (s *set) apply(corrections []*Correction) {
	s.holdTrips(corrections)
	for _, c := range corrections {
		s.applyOne(c)
	}
	for _, r := range s.reports {
		r.TakenBack = extract(&r.Corrections, func(c *Correction) bool { return c.filing.TakenBack })
	}
	slices.SortStableFunc(s.reports, byStart)
}

// extract takes the corrections that match out of a list.
func extract(list *[]*Correction, matches func(*Correction) bool) (taken []*Correction) {
	*list = slices.DeleteFunc(*list, func(c *Correction) bool {
		if matches(c) {
			taken = append(taken, c)
		}
		return matches(c)
	})
	return taken
}

// holdTrips keeps a trip that someone has worked on in the incident where it then was, whatever the lists say now.
// One that was removed may go: the removal was from the incident that it has left.
func (s *set) holdTrips(corrections []*Correction) {
	strayed := func(c *Correction) (p place, home *Report) {
		if c.filing.TakenBack || len(c.Parts) != 1 {
			return p, nil
		}
		p, home = s.find(c.Parts[0]), s.find(c.Anchor).report
		if p.trip == nil || p.report == home {
			return p, nil
		}
		return p, home
	}
	for _, c := range corrections {
		if p, home := strayed(c); home != nil && c.Kind.holdsTrip() {
			s.move(p, home)
			p.trip.origin = c.Anchor
		}
	}
	for _, c := range corrections {
		if _, home := strayed(c); home != nil && c.Kind == Remove {
			c.Idle = c.filing.Edition >= followingEdition
		}
	}
}

func (s *set) applyOne(c *Correction) {
	anchor := s.find(c.Anchor)
	r := anchor.report
	var part place
	if len(c.Parts) > 0 {
		part = s.find(c.Parts[0])
	}
	// A trip may have been split off since it was heard.
	followsTrip := c.Kind.holdsTrip() || c.Kind == Remove && c.filing.Edition >= followingEdition && !c.Idle
	if r == nil || part.trip != nil && followsTrip {
		r = part.report
	}
	if r == nil {
		return
	}
	r.Corrections = append(r.Corrections, c)
	if c.filing.TakenBack {
		s.listTakenBack(c, r, part)
		return
	}
	c.scope = r.events(nil)
	switch c.Kind {
	case Exercise, Real:
		r.Exercise, r.Test = c.Kind == Exercise, false
	case Alarm:
		c.Was = r.Start
		r.setAlarm(momentAt(c.Time))
	case End:
		c.Was, r.TypedEnd = r.End, momentAt(c.Time)
	case Join:
		c.Idle = part.report == nil
		if !c.Idle && part.report != r {
			s.join(r, part.report, c.StaysReal)
		}
	case Split:
		s.split(r, c)
	case Add:
		t := s.addedTrip(c)
		// One that is in no list drove for those whose report it is.
		t.Group = cmp.Or(t.Group, anchor.group(), cmp.Or(r.Groups...))
		r.Trips, c.Name = append(r.Trips, t), t.Name
	case Remove, Confirm, Time, Crew:
		c.Idle = part.trip == nil || part.report != r || c.Idle
		if !c.Idle {
			r.correctTrip(part.trip, c)
		}
	default:
		if c.Kind.isWords() {
			*r.field(c.Kind) = c.Text
		}
	}
	r.settle()
}

// listTakenBack names its vehicle, and shows a join in both of its reports.
func (s *set) listTakenBack(c *Correction, r *Report, part place) {
	first := r.Corrections[slices.IndexFunc(r.Corrections, func(other *Correction) bool { return other.tripKey() == c.tripKey() })]
	switch {
	case c.Kind == Join && part.report != nil && part.report != r:
		part.report.Corrections = append(part.report.Corrections, c)
	case c.Kind == Add:
		c.Name = s.addedTrip(c).Name
	case c.Kind.isOfTrip() && part.trip != nil:
		c.Name = part.trip.Name
	case c.Kind.isOfTrip():
		c.Name = first.Name // of the Add that it was taken back with
	}
}

func momentAt(t time.Time) turnout.Moment {
	if t.IsZero() {
		return turnout.Moment{}
	}
	return turnout.MomentAt(t.Local())
}

func (s *set) addedTrip(c *Correction) *Trip {
	t := &Trip{Turnout: &turnout.Turnout{Name: cmp.Or(c.Text, "?"), Link: Manual}, Key: c.addedKey(), Added: true, ref: Ref{UID: c.addedKey(), Time: c.Anchor.Time}, origin: c.Anchor}
	if c.Vehicle != "" {
		n := s.rule.Lookup(event.Event{Kind: event.FMS, ID: c.Vehicle})
		t.ID, t.Name, t.NameSource, t.VehicleType, t.Group = c.Vehicle, n.Name, n.Source, n.VehicleType, n.Group
	}
	return t
}

func (r *Report) correctTrip(t *Trip, c *Correction) {
	c.Name = t.Name
	switch c.Kind {
	case Remove:
		if !slices.Contains(r.Removed, t) {
			r.Trips, r.Removed = without(r.Trips, t), append(r.Removed, t)
		}
		return
	case Crew:
		t.Crew = c.Crew
		t.People, _ = headCount(c.Crew)
	case Time:
		c.Was = t.setTime(c.Step, momentAt(c.Time))
	}
	switch {
	case t.IsGuess() || t.Link == Manual:
		r.link(t)
	case t.Alarm.IsZero() && c.Kind == Time:
		r.retime(t)
	}
}

func without(trips []*Trip, t *Trip) []*Trip {
	return slices.DeleteFunc(trips, func(other *Trip) bool { return other == t })
}

// setTime returns the time that stood there.
func (t *Trip) setTime(step string, m turnout.Moment) (was turnout.Moment) {
	i := slices.Index(Steps, step)
	if i < 0 {
		return was
	}
	times := t.Times()
	was = *times[i]
	set := func(i int, m turnout.Moment) {
		if t.Heard == nil {
			t.Heard = map[string]*turnout.Moment{}
		}
		if _, known := t.Heard[Steps[i]]; !known {
			t.Heard[Steps[i]] = nil
			if !times[i].IsZero() {
				t.Heard[Steps[i]] = new(*times[i])
			}
		}
		*times[i] = m
	}
	if isEnd := times[i] == &t.Free || times[i] == &t.Home; isEnd {
		// Once the end is known, the keys that were pressed too late say nothing.
		for other := len(times) - 2; t.EndDoubtful && other < len(times); other++ {
			if !times[other].IsZero() {
				set(other, turnout.Moment{})
			}
		}
		t.EndDoubtful, t.Open = false, t.Open && m.IsZero()
	}
	set(i, m)
	for _, step := range times[1:5] {
		if !step.IsZero() {
			t.Busy = *step
		}
	}
	return was
}

// link gives a trip that a person has put here the alarm from which its times count.
func (r *Report) link(t *Trip) {
	var alarm turnout.Moment
	t.Link = Manual
	t.Loops, alarm = r.Answered(t.Turnout, r.TypedAlarm)
	if _, typed := t.Heard["alarm"]; !typed {
		t.Alarm = alarm
	}
}

// setAlarm moves the first alarm, for the trips too.
func (r *Report) setAlarm(m turnout.Moment) {
	before := r.TypedAlarm
	r.TypedAlarm = m
	for _, t := range r.Trips {
		first := len(r.Alarms) > 0 && slices.ContainsFunc(r.Alarms[0], func(l turnout.Loop) bool { return l.Time.At == t.Alarm.At })
		if t.Alarm.IsZero() || first || t.Alarm.At == before.At {
			r.retime(t)
		}
	}
}

// retime is link after a time has changed, which says nothing on whose alarm a trip answered.
func (r *Report) retime(t *Trip) {
	link := t.Link
	r.link(t)
	if link != turnout.NoAlarm && link != turnout.Ambiguous || t.Alarm.IsZero() {
		t.Link = link
	}
}
