// Package turnout rebuilds turnouts from the log: alarm, 3, 4, 7, 8, then 1 or 2.
// A status that was not heard is a gap, and so is every duration that needs it.
package turnout

import (
	"encoding/json"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
)

// Link says why an alarm is taken to be the one that a vehicle answered. The air does not say.
type Link string

// The values of Link, from the best founded to the least.
const (
	ByGroup   Link = "group"     // the lists put vehicle and loop into one group
	ByText    Link = "text"      // a Kurztext to the vehicle followed the alarm
	ByTime    Link = "time"      // it was the only alarm before the departure
	Ambiguous Link = "ambiguous" // several alarms fit, so none is taken
	NoAlarm   Link = "none"
)

// Moment is when something was heard. Its zero value is a gap.
type Moment struct {
	Time   time.Time
	heard  clock.Instant
	offset float64
}

func momentOf(e event.Event) Moment { return Moment{e.Time, e.Heard, e.Offset} }

// IsZero reports a gap.
func (m Moment) IsZero() bool { return m.Time.IsZero() }

// Age returns how long ago it was, whatever was done to the clock since.
func (m Moment) Age() time.Duration { return clock.Age(m.heard, m.Time) }

func (m Moment) since(earlier Moment) time.Duration { return m.event().Gap(earlier.event()) }

func (m Moment) event() event.Event {
	return event.Event{Time: m.Time, Heard: m.heard, Offset: m.offset}
}

// MarshalJSON gives the time as events do.
func (m Moment) MarshalJSON() ([]byte, error) { return json.Marshal(m.Time.Format(event.TimeLayout)) }

// Text is a Kurztext to a vehicle.
type Text struct {
	UID        string `json:"uid"`
	Time       Moment `json:"time"`
	Text       string `json:"text"`
	Incomplete bool   `json:"incomplete,omitempty"`
}

// Turnout is one vehicle's part in one incident.
type Turnout struct {
	ID          string `json:"id"`
	Name        string `json:"name"` // as it was then
	NameSource  string `json:"name_source"`
	VehicleType string `json:"vehicle_type,omitempty"`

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

	Durations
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
func (t *Turnout) Start() time.Time {
	return first(t.Departure, t.Arrival, t.Transport, t.Destination).Time
}

// End returns when it was last heard on it.
func (t *Turnout) End() time.Time {
	return first(t.Home, t.Free, t.Destination, t.Transport, t.Arrival, t.Departure).Time
}

func (t *Turnout) measure() {
	// Status 2 comes after the way home, and 1 after an 8 at the hospital: neither tells when the scene was left.
	left := t.Transport
	if left.IsZero() && t.Destination.IsZero() {
		left = t.Free
	}
	t.Durations = Durations{
		ToDeparture: seconds(t.Alarm, t.Departure),
		Travel:      seconds(t.Departure, t.Arrival),
		OnScene:     seconds(t.Arrival, left),
		Total:       seconds(first(t.Alarm, t.Departure), first(t.Free, t.Home)),
	}
}

func seconds(from, to Moment) *int64 {
	if from.IsZero() || to.IsZero() || to.since(from) < 0 {
		return nil
	}
	return new(int64(to.since(from).Round(time.Second) / time.Second))
}

func first(moments ...Moment) Moment {
	for _, m := range moments {
		if !m.IsZero() {
			return m
		}
	}
	return Moment{}
}
