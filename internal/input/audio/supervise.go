package audio

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"time"
)

const (
	// retryInterval is the least time from one start to the next.
	retryInterval = 2 * time.Second
	// Processes that hang in a driver cannot be killed, and more of them would only fill the memory.
	maxStuck = 4
)

// Source is a sound card or, if Command is set, a program that writes audio to its standard output.
type Source struct {
	Device  string   // part of the card's name, or its socket; "" for the only card
	Card    Format   // to ask of the card; what is 0 is left to the card
	Command []string // program and arguments; no shell is involved
	Format  Format   // of the command's samples, unless it writes WAV
	Squelch bool     // the command writes only during calls
}

func (s Source) isCommand() bool { return len(s.Command) > 0 }

func (s Source) label() string {
	switch {
	case s.isCommand():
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
	// Idle is called whenever all samples are read: at once, with 0, and then four times
	// a second, with the time waited. Behind a closed squelch, that wait is no failure.
	// Unless it asks for a hurry, samples are left to gather for a fifth of a second.
	Idle func(silence time.Duration, squelched bool) (hurry bool)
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
		s.try(ctx)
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
}

// try runs one capture process to its end.
func (s *supervisor) try(ctx context.Context) {
	if s.stuck = slices.DeleteFunc(s.stuck, (*process).hasExited); len(s.stuck) >= maxStuck {
		s.lost(ctx, fmt.Errorf("%s hangs in its driver; plug it in again or restart the machine", s.source.label()))
		return
	}
	s.fruitless++
	a := &attempt{supervisor: s}
	if err := a.run(ctx); ctx.Err() == nil {
		s.lost(ctx, err)
	}
	s.alive()
	if a.process != nil && !a.process.stop() {
		s.stuck = append(s.stuck, a.process)
	}
}

func (s *supervisor) opened(o opening) {
	s.fault, s.fruitless = "", 0
	s.journal.opened(time.Now(), o)
	if s.sink.Opened != nil {
		s.sink.Opened(o.Name, o.Format)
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
	if s.sink.Alive != nil {
		s.sink.Alive()
	}
}
