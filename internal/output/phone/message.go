package phone

import (
	"context"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// A Service is one way to people's phones.
type Service interface {
	// Send returns output.ErrNothingToSend for a message that the service has no use for. It may change m.Memo,
	// also when it fails. It may be called for several alarms at once, but never twice at once for the same.
	Send(ctx context.Context, m *Message) error
}

// A Kind says what a message is for.
type Kind int

// The first three are about an alarm, and the others about Message.Event.
const (
	Ring      Kind = iota // the first word of an alarm
	Update                // all that is known of it now, quietly
	Speech                // its announcement
	Emergency             // a vehicle's Notruf
	Status                // any status of a vehicle
	Fault                 // one of fmsd's, or its end
)

// A Message is what a service is to pass on.
type Message struct {
	Kind Kind
	// ID is the uid of the event that began it. A ring and all that follows it have the same.
	ID string
	// Memo is what the service has noted about this alarm so far. It is kept across restarts.
	Memo string
	Time time.Time
	// Test and AllClear mark what is no reason to run. Raised says that we were called to the incident before.
	Test, AllClear, Raised, Late bool

	Loops []turnout.Loop // ours, each once
	// Address was sent for this very alarm, or is nil. OnlyTo has its recipients if some of the loops' groups did not get it.
	Address *incident.Text
	OnlyTo  []string
	// Notes are the other texts that came with it.
	Notes      []*incident.Text
	Departures []*turnout.Turnout
	Incident   *incident.Incident
	Audio      Audio

	Event event.Event
}

// Audio is a file that phones can play.
type Audio struct {
	Name, MediaType string
	Content         []byte
}

// IsUrgent reports whether a message should wake people.
func (m *Message) IsUrgent() bool {
	return (m.Kind == Ring || m.Kind == Emergency) && !m.Test && !m.AllClear
}

// Details returns what the address says for certain.
func (m *Message) Details() incident.Details {
	if m.Address == nil {
		return incident.Details{}
	}
	return incident.DetailsOf(m.Address.Parts)
}

// About returns the message for an event that stands alone.
func About(kind Kind, e event.Event) *Message {
	return &Message{Kind: kind, ID: e.UID, Time: e.Time, Test: e.Test, Late: kind != Fault && e.IsLate(), Event: e}
}

// TestRing returns the ring for a test alarm.
func TestRing(e event.Event) *Message {
	loops := []turnout.Loop{{UID: e.UID, ID: e.ID, Name: e.Name, Time: turnout.MomentAt(e.Time)}}
	return &Message{Kind: Ring, ID: e.UID, Time: e.Time, Test: true, Loops: loops, Incident: incidentOf(loops, true)}
}

// incidentOf makes one for loops that belong to none.
func incidentOf(loops []turnout.Loop, test bool) *incident.Incident {
	in := &incident.Incident{Test: test, Alarms: []incident.Alarm{append(incident.Alarm{}, loops...)}}
	in.Settle()
	return in
}
