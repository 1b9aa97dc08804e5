// Package report lays people's corrections over the incidents that were heard. docs/review.md has the rules.
//
//	incidents + corrections in the order made -> reports
//
// Nothing that was heard is changed in the log, so taking a correction back is only a matter of leaving it out.
package report

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// Manual is the link of a turnout that a person has put into its incident, or confirmed there.
const Manual turnout.Link = "manual"

// A Report is an incident as corrected. Its JSON is the incident's, with more fields.
type Report struct {
	*incident.Incident
	Words
	Exercise bool `json:"exercise,omitempty"`
	// Trips are the Turnouts, and those added that have no time yet.
	Trips   []*Trip `json:"turnouts"`
	Removed []*Trip `json:"removed,omitempty"`
	// TypedAlarm and TypedEnd, where given, are also its Start and End.
	TypedAlarm  turnout.Moment `json:"typed_alarm,omitzero"`
	TypedEnd    turnout.Moment `json:"typed_end,omitzero"`
	Corrections []*Correction  `json:"corrections,omitempty"`
	// TakenBack are not in force, and can be redone.
	TakenBack []*Correction `json:"-"`
	// SplitFrom are the other halves of its splits. Only Find fills them in.
	SplitFrom []*Report `json:"-"`
}

// Words are what is typed in about an incident.
type Words struct {
	Number string `json:"number,omitempty"`
	// TypedKeyword and TypedPlace, where given, are also its Keyword and Place.
	TypedKeyword string `json:"-"`
	TypedPlace   string `json:"-"`
	Leader       string `json:"leader,omitempty"` // Einsatzleiter
	Notes        string `json:"notes,omitempty"`
}

// field returns the one that a kind of correction sets, or nil.
func (w *Words) field(kind Kind) *string {
	switch kind {
	case Number:
		return &w.Number
	case Keyword:
		return &w.TypedKeyword
	case Place:
		return &w.TypedPlace
	case Leader:
		return &w.Leader
	case Notes:
		return &w.Notes
	}
	return nil
}

// A Trip is a turnout as corrected.
type Trip struct {
	*turnout.Turnout
	// Key is the uid of its first status, or made up if it was added.
	Key  string `json:"key,omitempty"`
	Crew string `json:"crew,omitempty"`
	// People is how many the crew are.
	People int  `json:"people,omitempty"`
	Added  bool `json:"added,omitempty"`
	// Heard has an entry for each time that was corrected: what was heard, or nil.
	Heard map[string]*turnout.Moment `json:"heard,omitempty"`

	// ref and until say where it lies in the log, and origin in which incident it was heard.
	ref, origin Ref
	until       time.Time
}

// Steps are the names of a trip's times, in their order.
var Steps = []string{"alarm", "status_3", "status_4", "status_7", "status_8", "status_1", "status_2"}

// Times returns the times that Steps names.
func (t *Trip) Times() []*turnout.Moment {
	return []*turnout.Moment{&t.Alarm, &t.Departure, &t.Arrival, &t.Transport, &t.Destination, &t.Free, &t.Home}
}

// ToArrival returns the seconds from its alarm to its 4, or nil.
func (t *Trip) ToArrival() *int64 { return turnout.Seconds(t.Alarm, t.Arrival) }

// IsGuess reports whether it may belong to another incident.
func (t *Trip) IsGuess() bool { return t.Link == turnout.ByTime || t.Link == turnout.Ambiguous }

// AsHeard returns the report of an incident that nobody has corrected.
func AsHeard(in *incident.Incident) *Report {
	r := &Report{Incident: in, Trips: make([]*Trip, len(in.Turnouts))}
	trips := make([]Trip, len(in.Turnouts))
	for i, t := range in.Turnouts {
		trips[i] = Trip{Turnout: t, Key: t.UID, ref: Ref{t.UID, t.ID, t.Start().Time}, until: t.Busy.Time}
		switch r.Trips[i] = &trips[i]; {
		case len(t.Loops) > 0 && t.Link != turnout.Ambiguous:
			trips[i].origin = refOf(t.Loops[0])
		case len(in.Loops) > 0:
			trips[i].origin = refOf(in.Loops[0])
		default:
			trips[i].origin = trips[0].ref
		}
	}
	return r
}

// IsVoid reports that all of it was removed. It is shown so that this can be taken back, and counts nowhere.
func (r *Report) IsVoid() bool { return len(r.Alarms)+len(r.Trips) == 0 }

func (r *Report) history() []*Correction { return slices.Concat(r.Corrections, r.TakenBack) }

// class is Real or Exercise, or empty for a test alarm.
func (r *Report) class() Kind {
	switch {
	case r.Test:
		return ""
	case r.Exercise:
		return Exercise
	}
	return Real
}

// events returns its loops and heard trips, those of the groups first.
func (r *Report) events(groups []string) []Ref {
	var ours, others []Ref
	add := func(ref Ref, group string) {
		if incident.Among(groups, group) {
			ours = append(ours, ref)
		} else {
			others = append(others, ref)
		}
	}
	for _, l := range slices.Concat(r.Alarms...) {
		add(refOf(l), l.Group)
	}
	for _, t := range slices.Concat(r.Trips, r.Removed) {
		if !t.Added {
			add(t.ref, t.Group)
		}
	}
	return append(ours, others...)
}

// anchor returns the event that corrections of the whole hold on to: one of our own, if there is one.
// A change of the lists may part an alarm's loops, and what we typed should then stay with ours.
func (r *Report) anchor(groups []string) Ref { return cmp.Or(r.events(groups)...) }

// trip returns the one with this Key, or nil.
func (r *Report) trip(key string) *Trip {
	if i := slices.IndexFunc(r.Trips, func(t *Trip) bool { return t.Key == key }); i >= 0 {
		return r.Trips[i]
	}
	return nil
}

// settle works the incident out again from its parts.
func (r *Report) settle() {
	uid, start := r.UID, r.Start
	slices.SortStableFunc(r.Trips, func(a, b *Trip) int {
		if a.Start().IsZero() || b.Start().IsZero() {
			return cmp.Compare(b.Start().At, a.Start().At) // those without a time come last
		}
		return cmp.Compare(a.Start().At, b.Start().At)
	})
	r.Turnouts = nil
	for _, t := range r.Trips {
		t.Measure()
		if !t.Start().IsZero() {
			r.Turnouts = append(r.Turnouts, t.Turnout)
		}
	}
	r.Settle()
	r.Keyword, r.Place = cmp.Or(r.TypedKeyword, r.Keyword), cmp.Or(r.TypedPlace, r.Place)
	r.UID = cmp.Or(r.anchor(nil).UID, uid)
	if r.Start.IsZero() {
		r.Start = start
	}
	for _, t := range r.Trips {
		if t.Group != "" && !r.HasGroup(t.Group) {
			r.Groups = append(r.Groups, t.Group)
		}
		if !t.Alarm.IsZero() && t.Alarm.At < r.Start.At {
			r.Start = t.Alarm
		}
		if t.Start().IsZero() && t.End().At > r.End.At && !r.IsOpen() {
			r.End = t.End()
		}
	}
	if r.IsVoid() && len(r.Removed) > 0 && r.Removed[0].Group != "" {
		r.Groups = []string{r.Removed[0].Group}
	}
	if !r.TypedAlarm.IsZero() {
		r.Start = r.TypedAlarm
	}
	if !r.TypedEnd.IsZero() {
		r.End, r.EndDoubtful = r.TypedEnd, false
	}
	if r.Last.At < r.Start.At {
		r.Last = r.Start
	}
	if r.Last.At < r.End.At && !r.EndDoubtful {
		r.Last = r.End
	}
}
