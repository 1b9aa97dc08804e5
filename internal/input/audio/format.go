// Package audio gets samples into the program: from files and pipes as a Recording,
// from a sound card or a capture command as a Capture. Samples are float32,
// interleaved, with full scale at ±1.
package audio

import "fmt"

// The limits of what is read. Below 8 kHz the highest tones no longer fit.
const (
	MinRateHz   = 8000
	MaxRateHz   = 192000
	MaxChannels = 8
)

// Format is the layout of a stream of samples.
type Format struct {
	RateHz   int
	Channels int
}

// String gives the format as in "48000 Hz stereo".
func (f Format) String() string {
	switch f.Channels {
	case 1:
		return fmt.Sprintf("%d Hz mono", f.RateHz)
	case 2:
		return fmt.Sprintf("%d Hz stereo", f.RateHz)
	}
	return fmt.Sprintf("%d Hz, %d channels", f.RateHz, f.Channels)
}

// Check reports a format outside the limits.
func (f Format) Check() error {
	if f.RateHz < MinRateHz || f.RateHz > MaxRateHz {
		return fmt.Errorf("a sample rate of %d Hz is not supported; use %d to %d Hz", f.RateHz, MinRateHz, MaxRateHz)
	}
	if f.Channels < 1 || f.Channels > MaxChannels {
		return fmt.Errorf("%d channels are not supported; use 1 to %d", f.Channels, MaxChannels)
	}
	return nil
}
