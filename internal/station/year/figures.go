package year

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"fmsd/internal/station/report"
)

// Bins is how many minutes a distribution has. The last takes all that is longer.
const Bins = 21

// A Question says which figures are wanted.
type Question struct {
	From, To time.Time // From counts, To does not
	Now      time.Time
	Groups   []string // none is all
	// The limits, which count as inside, for the Ausrückzeit and for the first arrival.
	DepartureLimit, ArrivalLimit time.Duration
}

// YearBefore returns the same question a year earlier.
func (q Question) YearBefore() Question {
	q.From, q.To = q.From.Local().AddDate(-1, 0, 0), q.To.Local().AddDate(-1, 0, 0)
	return q
}

// Figures answer a Question. An incident belongs to the period in which it began.
type Figures struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	Totals
	// These are among the incidents.
	WithoutAlarm   int `json:"without_alarm"`
	WithoutKeyword int `json:"without_keyword"`
	Corrected      int `json:"corrected"`
	// These are not.
	Tests     int `json:"tests"`
	Exercises int `json:"exercises"`
	Void      int `json:"void"`

	Months   []Month    `json:"months"`
	Weekdays [7]int     `json:"weekdays"` // from Monday
	Hours    [24]int    `json:"hours"`
	Keywords []Keyword  `json:"keywords"`
	Vehicles []*Vehicle `json:"vehicles"`
	Groups   []*Group   `json:"groups"`
	Reception
	// Downtimes are what the hours out of service and those not listened to are the sums of, oldest first.
	Downtimes []Downtime `json:"-"`
}

// A Downtime is a vehicle in status 6, or without one the receiver.
type Downtime struct {
	Outage
	ID, Name string
	// Unknown says that there is no record of whether the receiver ran.
	Unknown bool
}

// Totals are what the whole and each group have.
type Totals struct {
	Incidents int `json:"incidents"`
	Work
	// TripsTimed are those that add to the seconds.
	TripsTimed int          `json:"trips_timed"`
	Departure  Distribution `json:"departure"`
	Arrival    Distribution `json:"arrival"`
}

// Work is some trips and their time. Those whose end is in doubt or was not heard add no seconds.
type Work struct {
	Trips         int   `json:"trips"`
	Seconds       int64 `json:"seconds"`
	TripsDoubtful int   `json:"trips_doubtful"`
	TripsNotHeard int   `json:"trips_not_heard"`
}

// A Distribution has one value for each incident, or a reason why not.
type Distribution struct {
	Counted   int `json:"counted"`
	Doubtful  int `json:"doubtful"`
	NotHeard  int `json:"not_heard"`
	NoVehicle int `json:"no_vehicle"`
	Inside    int `json:"inside"`
	// InsidePercent is rounded down, so that 100 means all.
	InsidePercent int       `json:"inside_percent"`
	Median        float64   `json:"median_s"`
	P90           int32     `json:"p90_s"`
	Minutes       [Bins]int `json:"minutes"` // Minutes[n] is over n and up to n+1 minutes, so that a limit parts whole bins

	values []int32
}

// A Month is the part of a calendar month that lies in the period.
type Month struct {
	Month     string `json:"month"` // 2026-01
	Incidents int    `json:"incidents"`
	Lapses
}

// A Keyword is a Stichwort.
type Keyword struct {
	Name      string `json:"name"`
	Incidents int    `json:"incidents"`
}

// A Group is one of the lists'. An incident counts for each group that took part.
type Group struct {
	Name string `json:"name"`
	Totals
}

// A Vehicle goes by the last name that it had.
type Vehicle struct {
	vehicle
	Work
	Departure Distribution `json:"departure"` // of each of its trips
	// OutOfService is its seconds in status 6. StillOut says that the period ended in one.
	OutOfService int64 `json:"out_of_service_s"`
	StillOut     bool  `json:"still_out,omitempty"`
}

// Figures works them out.
func (s *Cache) Figures(ctx context.Context, book report.Book, q Question) (*Figures, error) {
	firsts := monthsOf(q.From, q.To)
	months, err := s.read(ctx, book, firsts)
	if err != nil {
		return nil, err
	}
	t := tally{
		Question: q, Figures: &Figures{From: q.From, To: q.To, Months: make([]Month, len(months))},
		keywords: map[string]*Keyword{}, vehicles: map[string]*Vehicle{}, groups: map[string]*Group{},
	}
	from, to := q.From.UnixMilli(), q.To.UnixMilli()
	for i, m := range months {
		t.Months[i].Month = firsts[i].Format("2006-01")
		for j := range m.entries {
			if e := &m.entries[j]; e.start >= from && e.start < to && e.has(q.Groups) {
				t.add(e, &t.Months[i])
			}
		}
	}
	if err := t.addOutOfService(ctx, book, firsts[0], months); err != nil {
		return nil, err
	}
	if err := t.addReception(ctx, book.Log, firsts); err != nil {
		return nil, err
	}
	t.finish()
	return t.Figures, nil
}

type tally struct {
	Question Question
	*Figures
	keywords map[string]*Keyword
	vehicles map[string]*Vehicle
	groups   map[string]*Group
}

func (t *tally) add(e *Entry, month *Month) {
	if e.Class != Real {
		*[]*int{Test: &t.Tests, Exercise: &t.Exercises, Void: &t.Void}[e.Class]++
		return
	}
	start := time.UnixMilli(e.start)
	month.Incidents++
	t.Weekdays[(start.Weekday()+6)%7]++
	t.Hours[start.Hour()]++
	if !e.Alarmed {
		t.WithoutAlarm++
	}
	if e.corrected {
		t.Corrected++
	}
	if e.keyword == "" {
		t.WithoutKeyword++
	} else {
		entry(t.keywords, strings.ToLower(e.keyword), Keyword{Name: e.keyword}).Incidents++
	}

	t.Totals.add(e, t.Question.Groups)
	for i, name := range e.groups {
		if chosen(t.Question.Groups, name) {
			entry(t.groups, strings.ToLower(name), Group{Name: name}).add(e, e.groups[i:i+1])
		}
	}
	for _, trip := range e.trips {
		if chosen(t.Question.Groups, trip.Group) {
			v := entry(t.vehicles, cmp.Or(trip.ID, strings.ToLower(trip.Name)), Vehicle{})
			v.vehicle = *trip.vehicle
			v.add(trip.total)
			v.Departure.add(trip.toDeparture)
		}
	}
}

// entry returns what a map has for a key, which at first is a copy of fresh.
func entry[V any](m map[string]*V, key string, fresh V) *V {
	if m[key] == nil {
		m[key] = new(fresh)
	}
	return m[key]
}

func (t *Totals) add(e *Entry, groups []string) {
	t.Incidents++
	departure, arrival := e.Firsts(groups)
	t.Departure.add(departure)
	t.Arrival.add(arrival)
	e.addWork(&t.Work, groups)
}

func (w *Work) add(m Measure) {
	w.Trips, w.Seconds = w.Trips+1, w.Seconds+int64(m.Seconds)
	switch m.Outcome {
	case Doubtful:
		w.TripsDoubtful++
	case NotHeard:
		w.TripsNotHeard++
	}
}

func (d *Distribution) add(m Measure) {
	*[]*int{Measured: &d.Counted, Doubtful: &d.Doubtful, NotHeard: &d.NotHeard, NoVehicle: &d.NoVehicle}[m.Outcome]++
	if m.Outcome == Measured {
		d.values = append(d.values, m.Seconds)
	}
}

func (d *Distribution) finish(limit time.Duration) {
	slices.Sort(d.values)
	for _, seconds := range d.values {
		d.Minutes[min(max(seconds-1, 0)/60, Bins-1)]++
		if (Measure{Seconds: seconds}).IsInside(limit) {
			d.Inside++
		}
	}
	if n := len(d.values); n > 0 {
		d.Median, d.P90 = float64(d.values[(n-1)/2]+d.values[n/2])/2, d.values[(9*n+9)/10-1]
		d.InsidePercent = 100 * d.Inside / n
	}
	d.values = nil
}

func (t *Totals) finish(q Question) {
	t.TripsTimed = t.Trips - t.TripsDoubtful - t.TripsNotHeard
	t.Departure.finish(q.DepartureLimit)
	t.Arrival.finish(q.ArrivalLimit)
}

func (t *tally) finish() {
	t.Totals.finish(t.Question)
	slices.SortFunc(t.Downtimes, func(a, b Downtime) int { return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.ID, b.ID)) })
	t.Keywords = []Keyword{}
	for _, k := range t.keywords {
		t.Keywords = append(t.Keywords, *k)
	}
	slices.SortFunc(t.Keywords, func(a, b Keyword) int { return cmp.Or(b.Incidents-a.Incidents, cmp.Compare(a.Name, b.Name)) })
	t.Groups = slices.AppendSeq([]*Group{}, maps.Values(t.groups))
	for _, g := range t.Groups {
		g.finish(t.Question)
	}
	slices.SortFunc(t.Groups, func(a, b *Group) int { return cmp.Or(b.Incidents-a.Incidents, cmp.Compare(a.Name, b.Name)) })
	t.Vehicles = slices.AppendSeq([]*Vehicle{}, maps.Values(t.vehicles))
	for _, v := range t.Vehicles {
		v.Departure.finish(t.Question.DepartureLimit)
	}
	slices.SortFunc(t.Vehicles, func(a, b *Vehicle) int {
		return cmp.Or(b.Trips-a.Trips, cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
	})
}
