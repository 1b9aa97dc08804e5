package audio

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	// stallLimit trades how soon a hanging source is replaced against restarting one on a busy machine.
	stallLimit = 4 * time.Second
	// retryInterval is the least time from one start to the next.
	retryInterval = 2 * time.Second
	// A command that has to log in somewhere, or PortAudio on a slow machine, may need
	// longer than stallLimit for its first sample, so every few tries it gets that time.
	patientEvery = 4
	patientLimit = 20 * time.Second
	// Processes that hang in a driver cannot be killed, and more of them would only fill the memory.
	maxStuck = 4
)

// Source is a sound card or, if Command is set, a program that writes audio to its standard output.
type Source struct {
	Device  string   // part of the card's name; "" for the only card
	Card    Format   // to ask of the card; what is 0 is left to the card
	Command []string // program and arguments; no shell is involved
	Format  Format   // of the command's samples, unless it writes WAV
}

func (s Source) label() string {
	switch {
	case len(s.Command) > 0:
		return fmt.Sprintf("capture command %q", filepath.Base(s.Command[0]))
	case s.Device == "":
		return "the sound card"
	}
	return fmt.Sprintf("sound card %q", s.Device)
}

// Sink receives what Supervise captures. Any function may be nil.
type Sink struct {
	// Opened precedes the first samples, and the first after every Lost.
	Opened func(name string, f Format)
	// Samples gets whole frames, which are valid during the call.
	Samples func([]float32)
	// Overflow marks a gap of unknown length.
	Overflow func()
	// Lost says that no audio comes, and is called again when the reason changes.
	Lost func(error)
	// Alive is called at least once a second, with or without audio.
	Alive func()
}

// Supervise captures from the source until ctx ends, and starts it anew whenever it is
// missing, fails or hangs. It calls the sink from this goroutine, and logs losses and
// recoveries itself.
func Supervise(ctx context.Context, source Source, sink Sink, logger *slog.Logger) {
	s := supervisor{
		source: source, sink: sink, logger: logger,
		journal: outageJournal{logger: logger},
		samples: make([]float32, maxPayloadBytes/signed16.bytes),
	}
	for ctx.Err() == nil {
		retryAt := time.Now().Add(retryInterval)
		s.attempt(ctx)
		for s.alive(); ctx.Err() == nil && time.Now().Before(retryAt); s.alive() {
			select {
			case <-ctx.Done():
			case <-time.After(tick):
			}
		}
	}
}

type supervisor struct {
	source  Source
	sink    Sink
	logger  *slog.Logger
	journal outageJournal
	samples []float32

	fault        string // last given to Lost; "" while audio comes
	fruitless    int    // attempts in a row without a sample
	cardWasQuick bool   // it has opened within stallLimit before, and needs no patience
	stuck        []*process
	lastAlive    time.Time
}

// attempt runs one capture process to its end.
func (s *supervisor) attempt(ctx context.Context) {
	if s.stuck = slices.DeleteFunc(s.stuck, (*process).hasExited); len(s.stuck) >= maxStuck {
		s.lost(ctx, fmt.Errorf("%s hangs in its driver; plug it in again or restart the machine", s.source.label()))
		return
	}
	p, err := startProcess(job{Source: s.source}, s.logger)
	if err != nil {
		s.lost(ctx, err)
		return
	}
	s.fruitless++
	if err := s.receive(ctx, p); ctx.Err() == nil {
		s.lost(ctx, err)
	}
	s.alive()
	if !p.stop() {
		s.stuck = append(s.stuck, p)
	}
}

// receive passes on frames until the process fails. Silence is counted in ticks spent
// waiting and not by the clock, so that a pause of the daemon is not blamed on the card.
func (s *supervisor) receive(ctx context.Context, p *process) error {
	var opened *opening
	var waited time.Duration
	limit := stallLimit
	if s.fruitless%patientEvery == 0 && !s.cardWasQuick {
		limit = patientLimit
	}
	for ; ctx.Err() == nil; s.alive() {
		kind, payload, err := p.next()
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			waited += tick
		case err != nil:
			return err
		case kind == frameOpened:
			if err := json.Unmarshal(payload, &opened); err != nil {
				return err
			}
			if len(s.source.Command) == 0 {
				s.cardWasQuick = s.cardWasQuick || waited < stallLimit
				waited, limit = min(waited, stallLimit/2), stallLimit
			}
		case kind == frameOverflow:
			// A card that only ever overflows is as lost as a silent one.
			waited += tick
			if s.fruitless == 0 && s.sink.Overflow != nil {
				s.sink.Overflow()
			}
		case kind == frameSamples:
			if opened != nil { // only now, since a card may open and then hang
				s.opened(*opened)
			}
			opened, waited, limit = nil, 0, stallLimit
			s.deliver(payload)
		}
		if waited >= limit {
			return s.stallError(p)
		}
	}
	return ctx.Err()
}

func (s *supervisor) stallError(p *process) error {
	if len(s.source.Command) == 0 {
		return fmt.Errorf("%s delivers no audio; check its plug and the power supply", s.source.label())
	}
	said := ""
	if line := p.stderr.String(); line != "" {
		said = fmt.Sprintf(" (it last said: %s)", line)
	}
	return fmt.Errorf("%s delivers no audio%s; it has to write without a pause, so leave any squelch off", s.source.label(), said)
}

func (s *supervisor) opened(o opening) {
	s.fault, s.fruitless = "", 0
	s.journal.opened(time.Now(), o)
	if s.sink.Opened != nil {
		s.sink.Opened(o.Name, o.Format)
	}
}

func (s *supervisor) deliver(payload []byte) {
	s.journal.flowing(time.Now())
	if s.sink.Samples != nil {
		samples := s.samples[:len(payload)/signed16.bytes]
		signed16.decode(samples, payload)
		s.sink.Samples(samples)
	}
}

func (s *supervisor) lost(ctx context.Context, err error) {
	if err.Error() != s.fault && s.sink.Lost != nil {
		s.sink.Lost(err)
	}
	s.fault = err.Error()
	if ctx.Err() == nil { // a sink that gives up reports the error itself
		s.journal.lost(time.Now(), err)
	}
}

func (s *supervisor) alive() {
	if now := time.Now(); s.sink.Alive != nil && now.Sub(s.lastAlive) >= tick/2 {
		s.lastAlive = now
		s.sink.Alive()
	}
}
