package audio

import (
	"time"

	"fmsd/internal/radio/demod"
)

// An Opening describes the samples that follow it.
type Opening struct {
	Name      string // of the card, program or stick
	Format    Format
	Live      bool // they come as they are heard
	HasHeader bool // the input has stated its format itself
}

// A Sink is one source's end of an input. An input calls it from one goroutine at a time.
type Sink interface {
	// Opened precedes the first samples, and the first after every Lost.
	Opened(Opening)
	// Samples gets whole frames, which are valid during the call.
	Samples([]float32)
	// Demodulated is Samples for an input that knows its rate and finds its own gaps.
	// The audio for POCSAG is nil unless WantsPager.
	Demodulated(demod.Audio)
	WantsPager() bool
	// Quiet says that a transmission is over, and that so many frames have passed with none.
	Quiet(frames int)

	// Idle is called whenever all samples are read: at once, with 0, and then four times
	// a second, with the time waited. Behind a closed squelch, that wait is no failure.
	// Unless it asks for a hurry, samples are left to gather for a fifth of a second.
	Idle(silence time.Duration, squelched bool) (hurry bool)
	// Overflow marks a gap of unknown length.
	Overflow()
	// Missed says that so much was lost: at this very point if isGap, else in small pieces.
	Missed(length time.Duration, isGap bool)
	// Lost says that no samples come, and is called again when the reason changes.
	Lost(error)
	// Doubt names a fault that holds unless something is heard after all. The next Opened clears it.
	Doubt(cure string)
	// Working is called at least once a second, with or without samples.
	Working()
}
