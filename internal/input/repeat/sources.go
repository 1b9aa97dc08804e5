package repeat

import (
	"time"

	"fmsd/config"
	"fmsd/internal/event"
)

// Sources keeps several sources on one channel from alarming twice, since each knows only the repeats that it heard itself.
// Its zero value is ready.
type Sources struct {
	memory Memory
	last   event.Event
	at     time.Duration // of last. The sources count their samples from different starts.
}

// Mark corrects what an event's own source has found.
func (s *Sources) Mark(e event.Event, settings config.Decode) event.Event {
	if !s.last.Time.IsZero() {
		s.at += e.Gap(s.last)
	}
	s.last = e
	missed := s.missedSomething(e, settings)
	verdict, _ := s.memory.Judge(e, s.at, s.at, settings)
	if verdict == NothingNew || verdict == BetterText && !e.Repeat || missed {
		verdict.Mark(&e)
	}
	return e
}

// missedSomething reports whether another source has heard something else in between. What e's source took for a repeat is then none.
func (s *Sources) missedSomething(e event.Event, settings config.Decode) bool {
	last := s.memory.last(e)
	if last == nil || e.IsPaged() || last.Source == e.Source {
		return false
	}
	return (s.at-last.at).Abs() <= Window(settings, e.KindInfo()) && !event.Same(e, last.Event)
}
