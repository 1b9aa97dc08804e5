package zvei

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"fmsd/dsp"
	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

const (
	rate  = dsp.WorkRate
	level = 0.1 // of the tones in made-up audio
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func set(name string) ToneSet {
	s, _ := LookupToneSet(name)
	return s
}

func pause(seconds float64) []float32 { return sim.Silence(seconds, rate) }

// framed joins parts, with half a second of silence at both ends.
func framed(parts ...[]float32) []float32 {
	return slices.Concat(pause(0.5), slices.Concat(parts...), pause(0.5))
}

func randomLoop(r *sim.Rand) string { return fmt.Sprintf("%05d", r.IntN(100000)) }

// sender is a transmitter with faults that Encoder does not have. It shares no
// code with it.
type sender struct {
	set        ToneSet
	pitch      float64
	pitches    [loopDigits]float64 // of single tones, on top of pitch
	seconds    float64             // of a tone
	extra      [loopDigits]float64 // seconds, of single tones
	gap        float64             // seconds after each tone
	phaseJumps bool
}

// play sends digits and R for the repeat tone, just as they are written.
func (s sender) play(r *sim.Rand, written string) []float32 {
	toneSet := cmp.Or(s.set, zvei1)
	var x []float32
	phase := r.Between(0, 2*math.Pi)
	for i, c := range written {
		hz := toneSet.RepeatHz
		if c == 'A' {
			hz = groupHz
		} else if c != 'R' {
			hz = toneSet.DigitHz[c-'0']
		}
		if s.phaseJumps {
			phase = r.Between(0, 2*math.Pi)
		}
		tone := pause(cmp.Or(s.seconds, toneSet.ToneLength.Seconds()) + s.extra[i%loopDigits])
		phase = sim.AddTone(tone, hz*(1+s.pitch+s.pitches[i%loopDigits]), level, phase, rate)
		x = append(append(x, tone...), pause(s.gap)...)
	}
	return x
}

func (s sender) send(r *sim.Rand, loop string) []float32 {
	written := []byte(loop)
	for i := 1; i < len(written); i++ {
		if written[i] == written[i-1] {
			written[i] = 'R'
		}
	}
	return s.play(r, string(written))
}

// noisy adds white noise to tones of the usual level.
func noisy(r *sim.Rand, x []float32, ebN0dB float64) []float32 {
	sim.AddNoise(r, x, sim.NoiseRMS(level, ebN0dB, rate))
	return x
}

func decodeAll(x []float32, rateHz int, sets ...ToneSet) []Message {
	d := must(NewDecoder(rateHz, sets...))
	return append(d.Decode(x), d.Flush()...)
}

// summary writes an alarm as its loop, and a signal as "16602 fire".
func summary(messages []Message) (lines []string) {
	for _, m := range messages {
		line := m.Loop
		if m.Signal != "" {
			line += " " + string(m.Signal)
		}
		lines = append(lines, line)
	}
	return lines
}

func expect(t *testing.T, x []float32, want ...string) {
	t.Helper()
	d := must(NewDecoder(rate))
	if got := summary(append(d.Decode(x), d.Flush()...)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q; rejected: %v", got, want, d.Rejections())
	}
}

func recording(t *testing.T, name string) (x []float32, rateHz int) {
	t.Helper()
	file := must(audio.Open(t.Context(), testkit.Recording(t, name), audio.Format{}))
	defer file.Close()
	buf := make([]float32, 1<<16)
	for {
		n, err := file.Read(buf)
		x = append(x, buf[:n]...)
		if errors.Is(err, io.EOF) {
			return x, file.Format().RateHz
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

// note is a tone of some seconds, at a part of the usual level.
func note(hz, seconds, gain float64) []float32 {
	x := pause(seconds)
	sim.AddTone(x, hz, gain*level, 0, rate)
	return x
}

// exactly sends tones as they are written, with no fault.
func exactly(written string) []float32 { return sender{}.play(sim.NewRand(1), written) }

func scaled(x []float32, gain float64) []float32 {
	sim.Scale(x, gain)
	return x
}

// mixed adds y to x.
func mixed(x, y []float32) []float32 {
	sim.Mix(x, y, 1)
	return x
}

func pulses(count int, on, off float64) []float32 {
	return slices.Repeat(slices.Concat(note(pagerHz, on, 1), pause(off)), count)
}

// glide is a tone whose frequency follows a function of the time in seconds.
func glide(seconds float64, hz func(at float64) float64) []float32 {
	x, phase := pause(seconds), 0.0
	for i := range x {
		phase = sim.AddTone(x[i:i+1], hz(float64(i)/rate), level, phase, rate)
	}
	return x
}
