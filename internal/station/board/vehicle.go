package board

import (
	"cmp"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/resolve"
)

// The values of Vehicle.Call.
const (
	Notruf       = "0"
	Sprechwunsch = "5"
)

const (
	standing           = "1234678" // the statuses that say where a vehicle stands
	sprechaufforderung = "6"       // instruction J, the dispatcher's answer to a call
)

// Vehicle is a vehicle's state at the moment it was asked for.
type Vehicle struct {
	resolve.Name // as of today

	Status, StatusText string        // empty until one of 1-4 and 6-8 was heard
	Since              time.Time     // when it entered that status; sending it again does not move this
	StatusAge          time.Duration // since then
	Acknowledged       bool
	// Missed says that the dispatcher has since acknowledged a key that we did not hear. Status may be out of date.
	Missed    bool
	MissedAge time.Duration

	Call      string // Notruf, Sprechwunsch or empty
	CallSince time.Time
	CallAge   time.Duration

	LastHeard    time.Time // anything from the vehicle; zero if it was only ever missed
	LastHeardAge time.Duration
	Test         bool
}

// state holds events rather than values, so that Apply can name them.
type state struct {
	entered, confirmed *event.Event // the first and the latest of the present status
	acked, ack         *event.Event // a status of that run and its acknowledgement
	call, answer       *event.Event
	last               *event.Event
	hearing

	// Reading a call sign is dear, so these are kept until an event or another rule comes.
	namedBy    names.Rule
	name       resolve.Name
	statusText string
}

// apply reports whether the event counted.
func (s *state) apply(e *event.Event, timeouts config.Board) bool {
	outdatedBy := func(known *event.Event) bool { return outdated(e, known) }
	if e.Direction == event.ToVehicle {
		switch {
		case e.Type == event.Ack && s.ack == nil && s.confirmed != nil && s.confirmed == s.last && s.miss == nil && answers(e, s.confirmed) && !outdatedBy(s.entered):
			s.acked, s.ack = s.confirmed, e
			s.hearAck(e)
		case e.Type == event.Ack:
			return s.hearAck(e)
		case e.Type == event.Instruction && e.Status == sprechaufforderung && !outdatedBy(s.call) && !outdatedBy(s.answer):
			s.call, s.answer = nil, e
		default:
			return false
		}
		return true
	}

	if !outdatedBy(s.last) {
		s.last = e
	}
	early := s.hearTelegram(e)
	switch {
	case e.Type != event.Status:
	case len(e.Status) == 1 && strings.Contains(standing, e.Status) && !outdatedBy(s.confirmed):
		if s.entered == nil || s.entered.Status != e.Status {
			s.entered, s.acked, s.ack = e, nil, nil
		}
		if s.confirmed = e; early != nil && s.ack == nil {
			s.acked, s.ack = e, early
		}
	case (e.Status == Notruf || e.Status == Sprechwunsch) && !outdatedBy(s.call) && !outdatedBy(s.answer):
		// A Sprechwunsch never hides a Notruf that is still open.
		if e.Status == Notruf || s.call == nil || s.call.Status != Notruf || e.Gap(*s.call) > timeouts.EmergencyTimeout.Duration {
			s.call = e
		}
	}
	return true
}

// latest is never nil for a vehicle on the board.
func (s *state) latest() *event.Event { return cmp.Or(s.last, s.miss) }

// callLeft returns how much longer the call stays open.
func (s *state) callLeft(timeouts config.Board) time.Duration {
	switch {
	case s.call == nil:
		return 0
	case s.call.Status == Notruf:
		return timeouts.EmergencyTimeout.Duration - s.call.Age()
	default:
		return timeouts.CallTimeout.Duration - s.call.Age()
	}
}

func (s *state) view(options Options) Vehicle {
	if rule := options.Names.Rule(); rule != s.namedBy {
		s.namedBy, s.name = rule, rule.Today(*s.latest())
		if s.confirmed != nil {
			s.statusText = rule.StatusText(*s.confirmed)
		}
	}
	v := Vehicle{Name: s.name, Test: s.latest().Test}
	if s.last != nil {
		v.LastHeard, v.LastHeardAge = s.last.Time, s.last.Age()
	}
	if s.miss != nil {
		v.Missed, v.MissedAge = true, s.miss.Age()
	}
	if s.entered != nil {
		v.Status, v.StatusText, v.Acknowledged = s.entered.Status, s.statusText, s.ack != nil
		v.Since, v.StatusAge = s.entered.Time, s.entered.Age()
	}
	if s.callLeft(options.Config) > 0 {
		v.Call, v.CallSince, v.CallAge = s.call.Status, s.call.Time, s.call.Age()
	}
	return v
}
