package pocsag

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

const (
	rateHz    = 22050
	amplitude = 0.2
	longText  = "B3 Wohnhausbrand, Musterdorf, Hauptstraße 112, Person im 2. OG, Zufahrt über Hof"
)

func textCall(ric RIC, function uint8, text string) Call {
	words, err := AlphaWords(text)
	if err != nil {
		panic(err)
	}
	return Call{ric, function, words}
}

func randomCall(r *sim.Rand, text string) Call {
	return textCall(RIC(8+r.IntN(2000000)), uint8(r.IntN(4)), text)
}

// air returns words as audio at 1200 Bd with no preamble. A word takes 588 samples.
func air(words []word) []float32 {
	return Encoder{RateHz: rateHz, Baud: 1200, Amplitude: amplitude, NoPreamble: true}.modulate(words)
}

const wordSamples = wordBits * rateHz / 1200

func padded(parts ...[]float32) []float32 {
	pause := sim.Silence(0.1, rateHz)
	return slices.Concat(pause, slices.Concat(parts...), pause)
}

func addNoise(r *sim.Rand, x []float32, ebN0dB float64) []float32 {
	sim.AddNoise(r, x, sim.NoiseRMS(amplitude*math.Sqrt2, ebN0dB, rateHz))
	return x
}

// couple is a first-order high-pass.
func couple(x []float32, cornerHz float64) []float32 {
	pole, in, out := math.Exp(-2*math.Pi*cornerHz/rateHz), 0.0, 0.0
	for i, v := range x {
		in, out = float64(v), pole*out+float64(v)-in
		x[i] = float32(out)
	}
	return x
}

// loudspeaker is a second-order high-pass and a first-order low-pass.
func loudspeaker(x []float32, highPassHz, lowPassHz float64) []float32 {
	w := 2 * math.Pi * highPassHz / rateHz
	alpha, cos := math.Sin(w)/math.Sqrt2, math.Cos(w)
	var x1, x2, y1, y2, smooth float64
	for i, v := range x {
		y := ((1+cos)/2*(float64(v)-2*x1+x2) + 2*cos*y1 - (1-alpha)*y2) / (1 + alpha)
		smooth += (1 - math.Exp(-2*math.Pi*lowPassHz/rateHz)) * (y - smooth)
		x1, x2, y1, y2, x[i] = float64(v), x1, y, y1, float32(smooth)
	}
	return x
}

func radio(r *sim.Rand, x []float32, cnrDB, fadingHz float64) []float32 {
	const pause = rateHz / 10
	return sim.FM{RateHz: rateHz, Peak: amplitude * 2800 / 4500, CNRdB: cnrDB, FadingHz: fadingHz}.Receive(r, x, sim.Span{Start: pause, End: len(x) - pause})
}

func newDecoder(t testing.TB, rateHz int, baud ...int) *Decoder {
	t.Helper()
	d, err := NewDecoder(rateHz, baud...)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func decode(t testing.TB, audio []float32) []Message {
	t.Helper()
	d := newDecoder(t, rateHz)
	return append(d.Decode(audio), d.Flush()...)
}

// outline gives each message as RIC/function:text, with a ! if it is incomplete.
func outline(messages []Message) (lines []string) {
	for _, m := range messages {
		line := fmt.Sprintf("%s/%d:%s", m.RIC, m.Function, m.Alpha())
		if m.Incomplete {
			line += "!"
		}
		lines = append(lines, line)
	}
	return lines
}

func expect(t testing.TB, messages []Message, want ...string) {
	t.Helper()
	if got := outline(messages); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// whole fails the test if a message says anything that was not sent, and counts the whole ones.
func whole(t testing.TB, messages []Message, sent ...Call) (n int) {
	t.Helper()
	for _, m := range messages {
		truthful := slices.ContainsFunc(sent, func(c Call) bool {
			for i, data := range m.Words {
				if data != Lost && (i >= len(c.Words) || data != c.Words[i]) {
					return false
				}
			}
			return c.RIC == m.RIC && c.Function == m.Function && (m.Incomplete || len(m.Words) == len(c.Words))
		})
		if !truthful {
			t.Errorf("%q was not sent", outline([]Message{m}))
		} else if !m.Incomplete {
			n++
		}
	}
	return n
}
