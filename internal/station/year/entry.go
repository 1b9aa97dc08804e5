// Package year works out the figures of a year, or of any period. docs/review.md says what each rests on.
//
//	reports -> entries, a month at a time -> figures
package year

import (
	"slices"
	"time"

	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
)

// A Class says whether a report counts as an incident.
type Class uint8

// The values of Class. Only a Real one counts.
const (
	Real Class = iota
	Test
	Exercise
	Void
)

// An Outcome says why a duration is missing.
type Outcome uint8

// The values of Outcome.
const (
	Measured Outcome = iota
	Doubtful
	NotHeard
	NoVehicle
)

// A Measure is a duration in seconds, if it was Measured.
type Measure struct {
	Seconds int32
	Outcome Outcome
}

// IsInside reports a duration that was measured, and is at most the limit.
func (m Measure) IsInside(limit time.Duration) bool {
	return m.Outcome == Measured && time.Duration(m.Seconds)*time.Second <= limit
}

// An Entry is what the figures need of a report, in a small part of the room.
type Entry struct {
	start     int64 // Unix milliseconds, as are a trip's times
	groups    []string
	keyword   string
	trips     []trip
	Class     Class
	Alarmed   bool
	corrected bool
}

type trip struct {
	*vehicle
	alarm, arrival     int64 // 0 is a gap
	toDeparture, total Measure
	guess              bool
}

// A vehicle is one under one name.
type vehicle struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	NameSource  string `json:"name_source"`
	VehicleType string `json:"vehicle_type,omitempty"`
	Group       string `json:"group,omitempty"`
}

// EntryOf digests a report.
func EntryOf(r *report.Report) Entry { return entryOf(r, map[vehicle]*vehicle{}) }

func entryOf(r *report.Report, shared map[vehicle]*vehicle) Entry {
	e := Entry{
		start: r.Start.Time.UnixMilli(), groups: r.Groups, keyword: r.Stichwort(), trips: make([]trip, len(r.Trips)),
		Alarmed: len(r.Alarms) > 0 || !r.TypedAlarm.IsZero(), corrected: len(r.Corrections) > 0,
	}
	switch {
	case r.IsVoid():
		e.Class = Void
	case r.Test:
		e.Class = Test
	case r.Exercise:
		e.Class = Exercise
	}
	for i, t := range r.Trips {
		v := vehicle{t.ID, t.Name, t.NameSource, t.VehicleType, t.Group}
		if shared[v] == nil {
			shared[v] = new(v)
		}
		e.trips[i] = trip{
			vehicle: shared[v], alarm: milliseconds(t.Alarm), arrival: milliseconds(t.Arrival), guess: t.IsGuess(),
			toDeparture: measure(t.ToDeparture, t.IsGuess()), total: measure(t.Total, t.EndDoubtful),
		}
		if t.IsGuess() && !t.EndDoubtful {
			e.trips[i].total = measure(turnout.Seconds(t.Departure, t.Done()), false) // not from an alarm that may be a stranger's
		}
	}
	return e
}

func milliseconds(m turnout.Moment) int64 {
	if m.IsZero() {
		return 0
	}
	return m.At.Milliseconds()
}

func measure(seconds *int64, doubtful bool) Measure {
	switch {
	case doubtful:
		return Measure{Outcome: Doubtful}
	case seconds == nil:
		return Measure{Outcome: NotHeard}
	}
	return Measure{Seconds: int32(*seconds)}
}

func chosen(groups []string, group string) bool {
	return len(groups) == 0 || incident.Among(groups, group)
}

// Trip returns what the figures count of the report's trip at this index, and whether it is one of the groups'.
func (e *Entry) Trip(i int, groups []string) (total, toDeparture Measure, counts bool) {
	t := e.trips[i]
	return t.total, t.toDeparture, e.Class == Real && chosen(groups, t.Group)
}

// Work sums the trips that the groups' figures count.
func (e *Entry) Work(groups []string) (w Work) {
	e.addWork(&w, groups)
	return w
}

func (e *Entry) addWork(w *Work, groups []string) {
	for i := range e.trips {
		if total, _, counts := e.Trip(i, groups); counts {
			w.add(total)
		}
	}
}

func (e *Entry) has(groups []string) bool {
	return len(groups) == 0 || slices.ContainsFunc(e.groups, func(g string) bool { return incident.Among(groups, g) })
}

// Firsts returns the times from the alarm to the first departure and to the first arrival of the groups' vehicles.
// Where the first vehicle's status is missing, the second's would make the brigade look slower than it was.
func (e *Entry) Firsts(groups []string) (departure, arrival Measure) {
	var first *trip
	var arrived int64
	departure.Outcome = NoVehicle
	for i := range e.trips {
		t := &e.trips[i]
		switch {
		case !chosen(groups, t.Group):
		case t.guess:
			departure.Outcome = Doubtful
		default:
			if first == nil {
				first = t
			}
			if t.arrival != 0 && (arrived == 0 || t.arrival < arrived) {
				arrived = t.arrival
			}
		}
	}
	switch {
	case first == nil:
		return departure, departure
	case first.alarm == 0 || first.arrival == 0 || arrived < first.alarm:
		return first.toDeparture, Measure{Outcome: NotHeard}
	}
	return first.toDeparture, Measure{Seconds: int32((time.Duration(arrived-first.alarm) * time.Millisecond).Round(time.Second) / time.Second)}
}
