package fms

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// The limits lie a few per cent below what the receiver does, so that chance
// passes and the loss of a third of a decibel does not.
func TestWeakAndDistortedTelegrams(t *testing.T) {
	testkit.Slow(t)
	by := func(ones int, modems ...sim.FSK) func(*sim.Rand, Telegram) []float32 {
		return func(r *sim.Rand, t Telegram) []float32 {
			return sendBy(sim.Pick(r, modems...), r, wordsOnAir(ones, word(t.Bits())))
		}
	}
	tilted := func(r *sim.Rand, t Telegram) []float32 {
		x := send(r, onAir(t))
		sim.Tilt(x, sim.Pick(r, -6.0, 6), testRate)
		return x
	}
	for name, c := range map[string]struct {
		trial
		right float64
	}{
		"white noise":      {trial{count: 1000, channel: hiss(5)}, 0.88},
		"good signal":      {trial{count: 2000, channel: hiss(12)}, 1},
		"de-emphasis":      {trial{count: 1000, channel: hiss(5, sim.DeEmphasis, sim.VoiceBand)}, 0.87},
		"pre-emphasis":     {trial{count: 400, channel: hiss(5, sim.PreEmphasis)}, 0.85},
		"dispatcher":       {trial{count: 1000, send: by(8, sim.FFSK(-0.003), sim.FFSK(0.003)), channel: hiss(5)}, 0.87},
		"clock 1 % off":    {trial{count: 400, send: by(12, sim.FFSK(-0.01), sim.FFSK(0.01)), channel: hiss(7)}, 0.97},
		"only bits off":    {trial{count: 400, send: by(12, sim.FSK{Baud: 1188, OneHz: 1200, ZeroHz: 1800}), channel: hiss(7)}, 0.97},
		"only tones off":   {trial{count: 400, send: by(12, sim.FSK{Baud: 1200, OneHz: 1215, ZeroHz: 1815}), channel: hiss(7)}, 0.95},
		"tones 6 dB apart": {trial{count: 400, send: tilted, channel: hiss(8)}, 0.97},
		"hum":              {trial{count: 400, channel: hiss(5, func(x []float32, rate int) { sim.AddHum(x, 0.5, rate) })}, 0.85},
		"DC":               {trial{count: 400, channel: hiss(5, func(x []float32, _ int) { sim.AddDC(x, 0.6) })}, 0.85},
		"clipping":         {trial{count: 400, channel: hiss(8, func(x []float32, _ int) { sim.Clip(x, 0.05) })}, 0.97},
		"FM clicks":        {trial{count: 400, channel: fmRadio(3.5)}, 0.95},
		"FM loudspeaker":   {trial{count: 400, channel: fmRadio(4.5, sim.DeEmphasis, sim.VoiceBand)}, 0.9},
		"FM, too weak":     {trial{count: 600, channel: fmRadio(1.5, sim.VoiceBand)}, 0.05},
		"hiss, too weak":   {trial{count: 2000, channel: hiss(3)}, 0.08},
	} {
		if o := c.run(t); o.right < c.right || o.wrong > 0.001 {
			t.Errorf("%s: %+v, want %g right and at most one in a thousand wrong", name, o, c.right)
		}
	}
}

func TestOffAirTelegramsWithNoiseAdded(t *testing.T) {
	r := sim.NewRand(1)
	var sent, right int
	for _, name := range testkit.Recordings(t) {
		samples, rate := readRecording(t, name)
		for _, m := range decodeAll(newDecoder(t, rate), samples) {
			if m.Type == TypeText {
				continue
			}
			d := newDecoder(t, rate)
			d.SetAided(false)
			for range 20 {
				x := slices.Clone(samples[m.Start-int64(rate/10) : m.End+int64(rate/20)])
				sim.AddNoise(r, x, sim.NoiseRMS(amplitudeOf(samples[m.Start:m.End]), 6, rate))
				got := decodeAll(d, x)
				if sent++; len(got) > 0 {
					expect(t, got, m.Telegram)
					right++
				}
			}
		}
	}
	if sent == 0 || right < sent*93/100 {
		t.Errorf("%d of %d were heard at 6 dB", right, sent)
	}
}

// amplitudeOf returns that of a sine with the same power, DC aside.
func amplitudeOf(samples []float32) float64 {
	x, sum := slices.Clone(samples), 0.0
	for _, v := range x {
		sum += float64(v)
	}
	sim.AddDC(x, -sum/float64(len(x)))
	return sim.RMS(x) * sim.Gain(3.01)
}
