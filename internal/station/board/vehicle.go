package board

import (
	"cmp"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// The values of Vehicle.Call.
const (
	Notruf       = "0"
	Sprechwunsch = "5"
)

// sprechaufforderung is instruction J, the dispatcher's answer to a call.
const sprechaufforderung = "6"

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
	// callsBefore lead up to call where its key was pressed again while it was open. The first says since when it is.
	callsBefore []*event.Event
	last        *event.Event
	hearing

	// Reading a call sign is dear, so these are kept until an event or another rule comes.
	namedBy    names.Rule
	name       resolve.Name
	statusText string
}

// basis returns the events on which the state rests, some twice.
func (s *state) basis() []*event.Event {
	all := append([]*event.Event{s.entered, s.acked, s.ack, s.confirmed, s.call, s.answer, s.last, s.status, s.miss}, s.callsBefore...)
	return slices.DeleteFunc(all, func(e *event.Event) bool { return e == nil })
}

// apply reports whether the event counted.
func (s *state) apply(e *event.Event, timeouts config.Board) bool {
	outdatedBy := func(known *event.Event) bool { return outdated(e, known) }
	if e.Direction == event.ToVehicle {
		switch {
		case e.Type == event.Ack && s.awaitsAck() && answers(e, s.confirmed) && !outdatedBy(s.entered):
			s.acked, s.ack = s.confirmed, e
			s.hearAck(e)
		case e.Type == event.Ack:
			return s.hearAck(e)
		case e.Type == event.Instruction && e.Status == sprechaufforderung && !outdatedBy(s.call) && !outdatedBy(s.answer):
			s.call, s.callsBefore, s.answer = nil, nil, e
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
	case turnout.IsKey(e.Status) && !outdatedBy(s.confirmed):
		if s.entered == nil || s.entered.Status != e.Status {
			s.entered, s.acked, s.ack = e, nil, nil
		}
		s.confirmed = e
		if early != nil && s.ack == nil {
			s.acked, s.ack = e, early
		}
	case (e.Status == Notruf || e.Status == Sprechwunsch) && !outdatedBy(s.call) && !outdatedBy(s.answer):
		s.takeCall(e, timeouts)
	}
	return true
}

func (s *state) takeCall(e *event.Event, timeouts config.Board) {
	isOpen := func(call *event.Event) bool { return call != nil && after(e, call) <= timeoutOf(call, timeouts) }
	switch n := len(s.callsBefore); {
	case !isOpen(s.call) || e.Status == Notruf && s.call.Status != Notruf:
		s.callsBefore = nil
	case e.Status != s.call.Status:
		return // a Sprechwunsch never hides a Notruf that is still open
	case n == 0 || !isOpen(s.callsBefore[n-1]):
		s.callsBefore = append(s.callsBefore, s.call)
	}
	s.call = e
}

func timeoutOf(call *event.Event, timeouts config.Board) time.Duration {
	if call.Status == Notruf {
		return timeouts.EmergencyTimeout.Duration
	}
	return timeouts.CallTimeout.Duration
}

// awaitsAck reports that the last thing heard of the vehicle is its status, which has not been acknowledged.
func (s *state) awaitsAck() bool {
	return s.ack == nil && s.miss == nil && s.confirmed != nil && s.confirmed == s.last
}

// latest is never nil for a vehicle on the board.
func (s *state) latest() *event.Event { return cmp.Or(s.last, s.miss) }

// callLeft returns how much longer the call stays open.
func (s *state) callLeft(timeouts config.Board) time.Duration {
	if s.call == nil {
		return 0
	}
	return timeoutOf(s.call, timeouts) - s.call.Age()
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
		first := cmp.Or(cmp.Or(s.callsBefore...), s.call)
		v.Call, v.CallSince, v.CallAge = first.Status, first.Time, first.Age()
	}
	return v
}
