package audio

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"

	"fmsd/internal/input/level"
)

// Processes that hang in a driver cannot be killed, and more of them would only fill the memory.
const maxStuck = 4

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

// Capture is a Source as an input.
type Capture struct {
	Source
	OtherSticks []string      // those that other sources name, which an rtl_fm must leave alone
	Level       *level.Keeper // nil leaves a card's mixer alone
	Logger      *slog.Logger
}

// Feed captures into its one sink until ctx ends. A card or command that fails is no error: it is tried again.
func (c Capture) Feed(ctx context.Context, sinks []Sink) error {
	s := supervisor{Capture: c, sink: sinks[0], retry: NewRetry(c.Logger, sinks...), samples: make([]float32, maxPayloadBytes/signed16.bytes)}
	s.retry.Run(ctx, s.try)
	return nil
}

type supervisor struct {
	Capture
	sink    Sink
	retry   *Retry
	samples []float32

	fruitless    int  // attempts in a row without a sample
	cardWasQuick bool // it has opened within stallLimit before, and needs no patience
	stuck        []*process
}

// try runs one capture process to its end.
func (s *supervisor) try(ctx context.Context) {
	s.stuck = slices.DeleteFunc(s.stuck, (*process).hasExited)
	if len(s.stuck) >= maxStuck {
		s.retry.Lost(ctx, fmt.Errorf("%s hangs in its driver; plug it in again or restart the machine", s.label()))
		return
	}
	s.fruitless++
	a := &attempt{supervisor: s}
	s.retry.Lost(ctx, a.run(ctx))
	s.sink.Working()
	if a.process != nil && !a.process.stop() {
		s.stuck = append(s.stuck, a.process)
	}
}
