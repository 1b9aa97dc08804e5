package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/heard"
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

// apply makes the corrections, oldest first.
func (s *set) apply(corrections []*Correction) {
	// A trip that someone has worked on stays in the incident where it then was, whatever the lists say now.
	for _, c := range corrections {
		if (c.Kind == Time || c.Kind == Crew || c.Kind == Confirm) && len(c.Parts) == 1 {
			if home, p := s.find(c.Anchor).report, s.find(c.Parts[0]); home != nil && p.trip != nil && p.report != home {
				s.move(p, home)
				p.trip.origin = c.Anchor
			}
		}
	}
	for _, c := range corrections {
		s.applyOne(c)
	}
	slices.SortStableFunc(s.reports, func(a, b *Report) int { return cmp.Compare(a.Start.At, b.Start.At) })
}

func (s *set) applyOne(c *Correction) {
	r := s.find(c.Anchor).report
	var part place
	if len(c.Parts) > 0 {
		part = s.find(c.Parts[0])
	}
	// A trip may have been split off since it was heard.
	if r == nil || part.trip != nil && (c.Kind == Time || c.Kind == Crew || c.Kind == Confirm) {
		r = part.report
	}
	if r == nil {
		return
	}
	r.Corrections = append(r.Corrections, c)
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
			s.join(r, part.report)
		}
	case Split:
		s.split(r, c)
	case Add:
		r.add(c, s.rule)
	case Remove, Confirm, Time, Crew:
		c.Idle = part.trip == nil || part.report != r
		if !c.Idle {
			r.correctTrip(part.trip, c)
		}
	default:
		if field := r.field(c.Kind); field != nil {
			*field = c.Text
		}
	}
	r.settle()
}

func momentAt(t time.Time) turnout.Moment {
	if t.IsZero() {
		return turnout.Moment{}
	}
	return turnout.MomentAt(t.Local())
}

func (r *Report) add(c *Correction, rule names.Rule) {
	t := &Trip{Turnout: &turnout.Turnout{Name: cmp.Or(c.Text, "?"), Link: Manual}, Key: c.addedKey(), Added: true, ref: Ref{UID: c.addedKey(), Time: c.Anchor.Time}, origin: c.Anchor}
	if c.Vehicle != "" {
		n := rule.Lookup(event.Event{Kind: event.FMS, ID: c.Vehicle})
		t.ID, t.Name, t.NameSource, t.VehicleType, t.Group = c.Vehicle, n.Name, n.Source, n.VehicleType, n.Group
	}
	r.Trips, c.Name = append(r.Trips, t), t.Name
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

// move takes a trip or a loop into another report, and drops the one that this empties.
func (s *set) move(p place, to *Report) {
	from := p.report
	switch t := p.trip; {
	case t == nil:
		for i, alarm := range from.Alarms {
			from.Alarms[i] = slices.DeleteFunc(slices.Clone(alarm), func(l turnout.Loop) bool { return l.UID == p.loop.UID })
		}
		from.Alarms = slices.DeleteFunc(from.Alarms, func(a incident.Alarm) bool { return len(a) == 0 })
		if n := len(to.Alarms); n > 0 && (p.loop.Time.At-to.Alarms[n-1].Time().At).Abs() < time.Minute {
			to.Alarms[n-1] = append(to.Alarms[n-1], p.loop)
		} else {
			to.Alarms = append(to.Alarms, incident.Alarm{p.loop})
		}
	case slices.Contains(from.Removed, t):
		from.Removed, to.Removed = without(from.Removed, t), append(to.Removed, t)
	default:
		from.Trips, to.Trips = without(from.Trips, t), append(to.Trips, t)
		to.link(t)
	}
	to.settle()
	from.settle()
	if from.anchor(nil) == (Ref{}) {
		s.join(to, from)
	}
}

// join puts all of other into r.
func (s *set) join(r, other *Report) {
	s.reports = slices.DeleteFunc(s.reports, func(x *Report) bool { return x == other })
	if r.Address() != nil && other.Address() != nil {
		later := other
		if other.Start.At < r.Start.At {
			later = r
		}
		s.outranked = append(s.outranked, later.Address())
		later.Address().Address = false
	}
	r.Alarms, r.Texts = append(r.Alarms, other.Alarms...), append(r.Texts, other.Texts...)
	r.Announcements = append(r.Announcements, other.Announcements...)
	slices.SortStableFunc(r.Announcements, func(a, b heard.Announcement) int { return cmp.Compare(a.Time.At, b.Time.At) })
	r.Trips, r.Removed = append(r.Trips, other.Trips...), append(r.Removed, other.Removed...)
	r.Corrections = slices.Concat(r.Corrections, other.Corrections)
	slices.SortFunc(r.Corrections, func(a, b *Correction) int { return cmp.Compare(a.Seq, b.Seq) })
	r.Corrections = slices.Compact(r.Corrections)
	r.Words = Words{
		cmp.Or(r.Number, other.Number), cmp.Or(r.TypedKeyword, other.TypedKeyword), cmp.Or(r.TypedPlace, other.TypedPlace), cmp.Or(r.Leader, other.Leader),
		strings.TrimSpace(r.Notes + "\n" + other.Notes),
	}
	r.Test, r.Exercise = r.Test && other.Test, r.Exercise || other.Exercise

	// A typed beginning or end holds only if it is that of the whole.
	if other.Start.At < r.Start.At {
		r.TypedAlarm = other.TypedAlarm
	}
	if other.Last.At > r.Last.At {
		r.TypedEnd = other.TypedEnd
	}
	r.settle()
	for _, t := range r.Trips {
		if t.Link == turnout.NoAlarm && len(r.Alarms) > 0 || t.Link == turnout.Ambiguous || t.Link == Manual {
			r.link(t)
		}
	}
	r.settle()
}

// split makes an incident of the parts. If the lists have parted some of them meanwhile, the others follow these.
func (s *set) split(r *Report, c *Correction) {
	var to *Report
	for _, ref := range c.Parts {
		if p := s.find(ref); p.report != r {
			to = cmp.Or(to, p.report)
		}
	}
	if to == nil {
		to = &Report{Incident: &incident.Incident{Test: r.Test}, Exercise: r.Exercise}
		s.reports = append(s.reports, to)
	}
	for _, ref := range c.Parts {
		if p := s.find(ref); p.report == r && s.find(c.Anchor) != p {
			s.move(p, to)
		}
	}
	c.Idle = to.anchor(nil) == (Ref{})
	if c.Idle {
		s.reports = s.reports[:len(s.reports)-1]
		return
	}
	to.Corrections = append(to.Corrections, c)
	shareOut(r, to)
	for _, side := range []*Report{r, to} {
		for _, text := range side.Texts {
			text.Address = text.Address || side.Address() == nil && slices.Contains(s.outranked, text)
		}
		for _, t := range side.Trips {
			if t.Link == Manual || slices.ContainsFunc(t.Loops, func(l turnout.Loop) bool { return !side.Has(l.UID) }) && t.Link != turnout.Ambiguous {
				side.link(t)
			}
		}
		side.settle()
	}
}

// shareOut hands texts and announcements to the part that was split off, where they are about that.
func shareOut(r, to *Report) {
	began := func(side *Report, at time.Duration) time.Duration {
		if side.Start.At > at {
			return 0
		}
		return side.Start.At
	}
	r.Texts = slices.DeleteFunc(r.Texts, func(text *incident.Text) bool {
		stays, goes := r.got(text), to.got(text)
		if stays == goes {
			// A text comes shortly before the vehicle leaves.
			goes = began(to, text.Time.At+refSlack) > began(r, text.Time.At+refSlack)
		}
		if goes {
			text.Address = text.Address && to.Address() == nil
			to.Texts = append(to.Texts, text)
		}
		return goes
	})
	called := func(side *Report, at time.Duration) (latest time.Duration) {
		for _, l := range slices.Concat(side.Alarms...) {
			if l.Time.At <= at {
				latest = max(latest, l.Time.At)
			}
		}
		return latest
	}
	r.Announcements = slices.DeleteFunc(r.Announcements, func(a heard.Announcement) bool {
		goes := called(to, a.Time.At) > called(r, a.Time.At)
		if goes {
			to.Announcements = append(to.Announcements, a)
		}
		return goes
	})
}

// got reports whether a text went to one of its vehicles or RICs.
func (r *Report) got(text *incident.Text) bool {
	return slices.ContainsFunc(text.To, func(to heard.Recipient) bool {
		return slices.ContainsFunc(r.Trips, func(t *Trip) bool { return t.ID == to.ID }) ||
			slices.ContainsFunc(r.Loops, func(l turnout.Loop) bool { return l.ID == to.ID || l.Group != "" && l.Group == to.Group })
	})
}
