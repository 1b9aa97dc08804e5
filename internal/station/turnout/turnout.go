// Package turnout turns one vehicle's statuses into its turnouts: 3, 4, 7, 8, then 1 or 2.
// A status that was not heard is a gap, and so is every duration that needs it.
package turnout

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
)

// Link says why a vehicle is taken to have answered an alarm. The air does not say.
type Link string

// The values of Link, from the best founded to the least.
const (
	ByGroup   Link = "group"     // the lists put vehicle and loop into one group
	ByText    Link = "text"      // the vehicle got the incident's text
	ByTime    Link = "time"      // a guess: the alarm came shortly before the departure
	Ambiguous Link = "ambiguous" // several alarms fit, so none is taken
	NoAlarm   Link = "none"
)

// Moment is when something was heard. Its zero value is a gap.
type Moment struct {
	Time  time.Time
	Heard clock.Instant
	// At orders moments. It is Time since 1970, with the steps of the clock taken out.
	At time.Duration
}

// MomentAt returns the moment of a date.
func MomentAt(t time.Time) Moment { return Moment{Time: t, At: time.Duration(t.UnixNano())} }

// IsZero reports a gap.
func (m Moment) IsZero() bool { return m.Time.IsZero() }

// Age returns how long ago it was, whatever was done to the clock since.
func (m Moment) Age() time.Duration { return clock.Age(m.Heard, m.Time) }

// MarshalJSON gives the time as events do.
func (m Moment) MarshalJSON() ([]byte, error) { return json.Marshal(m.Time.Format(event.TimeLayout)) }

// Loop is a loop or a RIC that was called.
type Loop struct {
	UID    string `json:"-"` // of its event
	ID     string `json:"id"`
	Sub    string `json:"sub,omitempty"`
	Name   string `json:"name"`
	Group  string `json:"-"`
	Time   Moment `json:"time"`
	Signal string `json:"signal,omitempty"`
	// Encrypted says that a text came which only the pagers can read.
	Encrypted bool `json:"encrypted,omitempty"`
}

// WithLoop adds a loop, or only its signal and mark if it is there already.
func WithLoop(loops []Loop, l Loop) []Loop {
	i := slices.IndexFunc(loops, func(known Loop) bool { return known.ID == l.ID && known.Sub == l.Sub })
	if i < 0 {
		return append(loops, l)
	}
	loops[i].Signal, loops[i].Encrypted = cmp.Or(l.Signal, loops[i].Signal), l.Encrypted || loops[i].Encrypted
	return loops
}

// Text is a Kurztext to a vehicle, or a pager's text.
type Text struct {
	UID        string `json:"uid"`
	Time       Moment `json:"time"`
	Text       string `json:"text"`
	Incomplete bool   `json:"incomplete,omitempty"`
}

// Turnout is one trip of one vehicle.
type Turnout struct {
	UID         string `json:"-"` // of its first status
	ID          string `json:"id"`
	Name        string `json:"name"` // as it was then, unless that was a guess
	NameSource  string `json:"name_source"`
	VehicleType string `json:"vehicle_type,omitempty"`
	Group       string `json:"-"`

	Link  Link   `json:"link"`
	Loops []Loop `json:"loops,omitempty"` // of the linked alarm, or of all that fit
	Texts []Text `json:"texts,omitempty"`

	Alarm       Moment `json:"alarm,omitzero"`
	Departure   Moment `json:"status_3,omitzero"`
	Arrival     Moment `json:"status_4,omitzero"`
	Transport   Moment `json:"status_7,omitzero"`
	Destination Moment `json:"status_8,omitzero"`
	Free        Moment `json:"status_1,omitzero"`
	Home        Moment `json:"status_2,omitzero"`
	// EndDoubtful marks a 1 or 2 that was probably pressed long after the return. No duration rests on it.
	EndDoubtful bool `json:"end_doubtful,omitempty"`

	Durations

	// Busy is the last 3, 4, 7 or 8, also one that was sent again.
	Busy Moment `json:"-"`
	// Cut is the status that ended it without a 1 or 2: a 6, or the start of the next trip.
	Cut Moment `json:"-"`
	// OutOfService says that Cut is a 6.
	OutOfService bool `json:"-"`
	// Open says that its end may yet be heard.
	Open bool `json:"-"`
}

// Durations are in whole seconds; nil is a gap.
type Durations struct {
	ToDeparture *int64 `json:"to_departure_s,omitempty"`
	Travel      *int64 `json:"travel_s,omitempty"`
	OnScene     *int64 `json:"on_scene_s,omitempty"`
	// Total runs from the alarm, or without one from the departure, to the first of 1 and 2.
	Total *int64 `json:"total_s,omitempty"`
}

// Start returns when the vehicle was first heard on this turnout.
func (t *Turnout) Start() Moment { return first(t.Departure, t.Arrival, t.Transport, t.Destination) }

// Done returns when it was free again, or a gap.
func (t *Turnout) Done() Moment { return first(t.Free, t.Home) }

// End returns its last 1 or 2, or a gap.
func (t *Turnout) End() Moment { return first(t.Home, t.Free) }

// Status returns its latest step, or "" if it was cut short.
func (t *Turnout) Status() string {
	if t.Open || !t.End().IsZero() {
		for i, step := range slices.Backward(t.steps()) {
			if !step.IsZero() {
				return steps[i : i+1]
			}
		}
	}
	return ""
}

func (t *Turnout) steps() []*Moment {
	return []*Moment{&t.Departure, &t.Arrival, &t.Transport, &t.Destination, &t.Free, &t.Home}
}

// Measure works the durations out from the times.
func (t *Turnout) Measure() {
	free, done := t.Free, t.Done()
	if t.EndDoubtful {
		free, done = Moment{}, Moment{}
	}
	// Status 2 comes after the way home, and 1 after an 8 at the hospital: neither tells when the scene was left.
	left := t.Transport
	if left.IsZero() && t.Destination.IsZero() {
		left = free
	}
	t.Durations = Durations{
		ToDeparture: Seconds(t.Alarm, t.Departure),
		Travel:      Seconds(t.Departure, t.Arrival),
		OnScene:     Seconds(t.Arrival, left),
		Total:       Seconds(first(t.Alarm, t.Departure), done),
	}
}

// Seconds returns the time between two moments, or nil if one is a gap or they are out of order.
func Seconds(from, to Moment) *int64 {
	d := to.At - from.At
	if from.Heard.Boot != to.Heard.Boot {
		d = to.Time.Sub(from.Time) // across a boot, At gives the order but only the dates give a duration
	}
	if from.IsZero() || to.IsZero() || d < 0 {
		return nil
	}
	return new(int64(d.Round(time.Second) / time.Second))
}

func first(moments ...Moment) Moment {
	if i := slices.IndexFunc(moments, func(m Moment) bool { return !m.IsZero() }); i >= 0 {
		return moments[i]
	}
	return Moment{}
}
