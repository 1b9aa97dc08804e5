package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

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
		s.join(to, from, false)
	}
}

// join puts all of other into r.
func (s *set) join(r, other *Report, staysReal bool) {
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
	r.list(other.Corrections...)
	r.Words = Words{
		cmp.Or(r.Number, other.Number), cmp.Or(r.TypedKeyword, other.TypedKeyword), cmp.Or(r.TypedPlace, other.TypedPlace), cmp.Or(r.Leader, other.Leader),
		strings.TrimSpace(r.Notes + "\n" + other.Notes),
	}
	isReal := staysReal && (r.class() == Real || other.class() == Real)
	r.Test, r.Exercise = r.Test && other.Test, (r.Exercise || other.Exercise) && !isReal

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

// list adds to its corrections, which stay in their order.
func (r *Report) list(corrections ...*Correction) {
	r.Corrections = slices.Concat(r.Corrections, corrections)
	slices.SortFunc(r.Corrections, bySeq)
	r.Corrections = slices.Compact(r.Corrections)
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
	to.list(c)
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
	if c.filing.Edition >= followingEdition {
		handOver(r, to)
	}
}

// handOver gives the part that was split off its trips' corrections, a typed alarm if it began first, and a typed end if it ended last.
func handOver(r, to *Report) {
	alarm, end := r.TypedAlarm, r.TypedEnd
	if !alarm.IsZero() {
		r.setAlarm(turnout.Moment{})
	}
	r.TypedEnd = turnout.Moment{}
	r.settle()
	first, last := r, r
	if to.Start.At < r.Start.At && to.TypedAlarm.IsZero() {
		first = to
	}
	if to.reach() > r.reach() && to.TypedEnd.IsZero() {
		last = to
	}
	if !alarm.IsZero() {
		first.setAlarm(alarm)
	}
	last.TypedEnd = end
	to.list(extract(&r.Corrections, func(c *Correction) bool {
		isOfItsTrip := slices.ContainsFunc(slices.Concat(to.Trips, to.Removed), func(t *Trip) bool { return t.Key == c.tripKey() })
		isOfItsEnds := c.Kind == Alarm && first == to || c.Kind == End && last == to
		return isOfItsTrip || isOfItsEnds
	})...)
	to.settle()
}

// reach is its latest time, even one in doubt.
func (r *Report) reach() time.Duration { return max(r.Last.At, r.End.At) }

// splitFrom returns the reports that were parted from r.
func (s *set) splitFrom(r *Report) []*Report {
	var refs []Ref
	for _, c := range r.Corrections {
		if c.Kind == Split {
			refs = append(append(refs, c.Anchor), c.Parts...)
		}
	}
	return slices.DeleteFunc(s.reportsOf(refs), func(other *Report) bool { return other == r })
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
