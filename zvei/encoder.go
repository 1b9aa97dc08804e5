package zvei

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// The sample rates that Encoder and Decoder accept.
const (
	minRateHz = 8000
	maxRateHz = 192000
)

const (
	defaultAmplitude = 0.5
	maxPitchError    = 0.1
)

// Encoder makes the audio of alarms. Only RateHz must be set.
type Encoder struct {
	RateHz     int
	Amplitude  float64 // peak, up to 1; 0 means 0.5
	ToneSet    ToneSet // the zero value means ZVEI1; change its ToneLength to send slower or faster
	PitchError float64 // 0.02 sends every tone 2 % high; at most 0.1 either way
}

// Sequence returns the five tones of a loop, phase continuous, with no silence
// before or after them.
func (e Encoder) Sequence(loop string) ([]float32, error) {
	e, err := e.withDefaults()
	if err != nil {
		return nil, err
	}
	sequence, err := spell(loop)
	if err != nil {
		return nil, err
	}
	tonesHz := e.ToneSet.tonesHz()
	if int(slices.Max(sequence[:])) >= len(tonesHz) {
		return nil, fmt.Errorf("%q cannot be sent in %s: only ZVEI1 has the group tone A", loop, e.ToneSet.Name)
	}
	out := make([]float32, e.samples(loopDigits*e.ToneSet.ToneLength))
	phase := 0.0
	for i, tone := range sequence {
		phase = e.addTone(out[i*len(out)/loopDigits:(i+1)*len(out)/loopDigits], tonesHz[tone], e.Amplitude, phase)
	}
	return out, nil
}

// Signal returns a pager or siren signal, about five seconds long.
func (e Encoder) Signal(signal Signal) ([]float32, error) {
	e, err := e.withDefaults()
	if err != nil {
		return nil, err
	}
	signal, err = ParseSignal(string(signal))
	if err != nil {
		return nil, err
	}
	for _, s := range sirens {
		if s.signal == signal {
			return e.siren(s.hz), nil
		}
	}
	return e.pager(), nil
}

// Alarm returns a loop twice, 600 ms apart, and after another 600 ms the
// signal. With the signal "" it ends after the second copy.
func (e Encoder) Alarm(loop string, signal Signal) ([]float32, error) {
	sequence, err := e.Sequence(loop)
	if err != nil {
		return nil, err
	}
	pause := make([]float32, e.samples(alarmPause))
	if signal == "" {
		return slices.Concat(sequence, pause, sequence), nil
	}
	tail, err := e.Signal(signal)
	if err != nil {
		return nil, err
	}
	return slices.Concat(sequence, pause, sequence, pause, tail), nil
}

func (e Encoder) pager() []float32 {
	pulse := e.samples(pagerPulse)
	out := make([]float32, (2*pagerPulses-1)*pulse)
	for at := 0; at < len(out); at += 2 * pulse {
		e.addTone(out[at:at+pulse], pagerHz, e.Amplitude, 0)
	}
	return out
}

func (e Encoder) siren(hz float64) []float32 {
	out := make([]float32, e.samples(sirenLength))
	e.addTone(out, sirenBaseHz, e.Amplitude/2, 0)
	e.addTone(out, hz, e.Amplitude/2, 0)
	return out
}

// addTone adds a sine to out and returns the phase that would come next.
func (e Encoder) addTone(out []float32, hz, amplitude, phase float64) float64 {
	step := 2 * math.Pi * hz * (1 + e.PitchError) / float64(e.RateHz)
	for i := range out {
		out[i] += float32(amplitude * math.Sin(phase+step*float64(i)))
	}
	return math.Mod(phase+step*float64(len(out)), 2*math.Pi)
}

func (e Encoder) samples(d time.Duration) int {
	return int(math.Round(d.Seconds() * float64(e.RateHz)))
}

func (e Encoder) withDefaults() (Encoder, error) {
	e.Amplitude = cmp.Or(e.Amplitude, defaultAmplitude)
	e.ToneSet = cmp.Or(e.ToneSet, zvei1)
	if !(e.Amplitude > 0 && e.Amplitude <= 1) {
		return e, fmt.Errorf("an amplitude of %g cannot be sent: give one above 0 and up to 1", e.Amplitude)
	}
	if !(math.Abs(e.PitchError) <= maxPitchError) {
		return e, fmt.Errorf("a pitch error of %g cannot be sent: give one from %g to %g", e.PitchError, -maxPitchError, maxPitchError)
	}
	if err := checkRate(e.RateHz); err != nil {
		return e, err
	}
	return e, e.ToneSet.Validate()
}

func checkRate(rateHz int) error {
	if rateHz < minRateHz || rateHz > maxRateHz {
		return fmt.Errorf("a sample rate of %d Hz is not supported: use %d to %d Hz", rateHz, minRateHz, maxRateHz)
	}
	return nil
}
