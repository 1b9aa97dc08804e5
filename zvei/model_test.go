package zvei

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// Each scene holds no loop. It must give none, and must give one once its rival is taken away.
func TestEachRivalIsNeeded(t *testing.T) {
	const fast = 48000.0 / 44100
	inNoise := func(x []float32) []float32 { return noisy(sim.NewRand(1), framed(x), 30) }
	semitones := func(keyHz float64, steps ...float64) (x []float32) {
		for _, step := range steps {
			x = append(x, note(keyHz*math.Exp2(step/12), 0.07, 1)...)
		}
		return x
	}
	// A vowel's loudest overtone may dwell near a key, among others and never steady.
	var syllables []float32
	for i, hz := range []float64{1162, 1530, 1268, 1836, 1401} {
		seconds := []float64{0.07, 0.08, 0.06, 0.08, 0.07}[i]
		overtone := glide(seconds, func(at float64) float64 { return hz + 7*math.Sin(2*math.Pi*at/seconds) })
		syllables = append(syllables, mixed(overtone, note(0.55*hz, seconds, 0.6))...)
	}
	for rival, x := range map[rival][]float32{
		twoSenders: mixed(exactly("12345"), slices.Concat(pause(0.14), note(2000, 0.07, 0.8))),
		strayTone:  slices.Concat(exactly("1234"), mixed(note(1850, 0.05, 0.6), note(700, 0.05, 0.4))),
		longerRun:  slices.Concat(note(970, 0.07, 1), exactly("12345")),
		followed:   slices.Concat(exactly("12345"), note(970, 0.07, 1)),
		voice:      syllables,
		beeps:      sender{pitches: [...]float64{0.018, -0.015, 0.007, -0.019, 0.012}, extra: [...]float64{0.04, -0.04, 0.03, 0, 0.2}}.play(sim.NewRand(1), "13579"),
		tune:       semitones(1046.5, 0, 2, 5, 8, 11),
		otherSet:   sender{set: set("CCIR")}.play(sim.NewRand(1), "36079"),
		otherRate:  sender{pitch: fast - 1, seconds: 0.07 / fast}.play(sim.NewRand(1), "12345"),
	} {
		x = inNoise(x)
		expect(t, x)
		d := must(NewDecoder(rate))
		d.receivers[0].weights[rival] = impossible
		if len(d.Decode(x)) == 0 {
			t.Errorf("rival %d makes no difference", rival)
		}
	}
}

// regular is a reading of 01234 as noise may leave it: on pitch and in time, with these amplitudes.
func regular(from tick, z ...float64) *candidate {
	c := &candidate{reading: reading{keys: keys{0, 1, 2, 3, 4}, before: impossible, between: impossible, after: impossible}}
	for i := range c.tones {
		during := span{from + 14*tick(i), from + 14*tick(i+1)}
		c.tones[i] = tone{span: during, core: during, hz: zveiDigitHz[i], power: z[i] * z[i], other: trace{0, 1}}
		c.tones[i].setNoise(1)
		c.slots[i].ownNoise = 1
		for key := range groupKey {
			c.slots[i].z[key], c.slots[i].unit[key] = 0.9, 1
		}
		c.slots[i].z[i] = z[i]
	}
	return c
}

// Noise plays these tricks too seldom to wait for, so they are set up as readings.
func TestEachRivalOfAWeakLoopIsNeeded(t *testing.T) {
	closeSecond, besideAGhost := regular(0, 5, 5, 3.9, 5, 5), regular(0, 3.65, 5, 5, 5, 5)
	closeSecond.slots[2].z[8], besideAGhost.after = 3.1, -0.9
	for rival, c := range map[rival]*candidate{
		noise:      regular(0, 3.7, 3.7, 3.7, 3.7, 3.7),
		lostTone:   regular(0, 7, 7, 3.2, 7, 7),
		otherDigit: closeSecond,
		shifted:    besideAGhost,
	} {
		v := newPlan(zvei1, nil).weigh(&c.reading)
		if v.against() < 0 || v.against(rival) >= 0 {
			t.Errorf("rival %d makes no difference: %.1f", rival, v.odds)
		}
	}
}

func TestWhatTwoCopiesConfirm(t *testing.T) {
	const second = 190 // ticks after the first
	weak := func(from tick) *candidate { return regular(from, 3.6, 3.6, 3.2, 3.6, 3.6) }
	p := newPlan(zvei1, nil)
	for name, spoil := range map[string]func(a, b *candidate){
		"nothing":          func(_, _ *candidate) {},
		"too late":         func(_, b *candidate) { *b = *weak(second + 40) },
		"another length":   func(_, b *candidate) { b.tones[4].to += 20 },
		"another pitch":    func(_, b *candidate) { b.pitch = 0.01 },
		"both too weak":    func(a, b *candidate) { *a, *b = *regular(0, 3, 3, 3, 3, 3), *regular(second, 3, 3, 3, 3, 3) },
		"one tone in none": func(a, b *candidate) { *a, *b = *regular(0, 5, 5, 2.4, 5, 5), *regular(second, 5, 5, 2.4, 5, 5) },
		"misread alike":    func(a, b *candidate) { a.slots[2].z[8], b.slots[2].z[8] = 2.7, 2.7 },
		"two loops, mixed": func(a, b *candidate) {
			*a, *b = *regular(0, 4.5, 4.5, 2.2, 4.5, 4.5), *regular(second, 4.5, 4.5, 4.5, 4.5, 2.2)
			a.slots[2].z[8], b.slots[4].z[9] = 3.1, 3.1
		},
		"a second sender":   func(a, _ *candidate) { a.slots[1].z[8] = 3.4 },
		"a tone after both": func(a, b *candidate) { a.after, b.after = 0, 0 },
		"a slot too early": func(a, b *candidate) {
			*a, *b = *regular(0, 2.9, 4.5, 4.5, 4.5, 4.5), *regular(second, 2.9, 4.5, 4.5, 4.5, 4.5)
			a.after, b.after = -1.2, -1.2
		},
		"a stray tone": func(a, b *candidate) {
			*a, *b = *regular(0, 6, 6, 6, 6, 12), *regular(second, 6, 6, 6, 6, 12)
			a.tones[4].hz, b.tones[4].hz = 1420, 1420
		},
		"a tone before one": func(a, _ *candidate) { a.before = 5 },
		"a tune": func(a, b *candidate) {
			*a, *b = *regular(0, 20, 20, 20, 20, 20), *regular(second, 20, 20, 20, 20, 20)
			for i, hz := range []float64{2357.2, 1050, 1178.6, 1248.7, 1401.6} {
				a.tones[i].hz, b.tones[i].hz = hz, hz
			}
		},
	} {
		a, b := weak(0), weak(second)
		spoil(a, b)
		a.verdict, b.verdict = p.weigh(&a.reading), p.weigh(&b.reading)
		if got, ok := p.combine(a, b); ok != (name == "nothing") || ok && got.loop() != "01234" {
			t.Errorf("with %s wrong: got %v and %t", name, got, ok)
		}
	}
}

func TestNoiseDoesNotStandInForAFadedTone(t *testing.T) {
	testkit.Slow(t)
	heardOf(t, 1000, func(r *sim.Rand, loop string) []float32 {
		x := sender{}.send(r, loop)
		for i, gain := range [...]float64{1.3, 0.8, 0, 0.8, 1.3} {
			sim.Scale(x[i*len(x)/loopDigits:(i+1)*len(x)/loopDigits], gain)
		}
		// Without a carrier the noise is louder.
		sim.AddNoise(r, x[2*len(x)/loopDigits:3*len(x)/loopDigits], sim.NoiseRMS(level, r.Between(-10, 0), rate))
		return noisy(r, slices.Concat(pause(0.1), x, pause(0.2)), -4)
	})
}

func TestAnOddToneIsLikelierStrayUnderSpeech(t *testing.T) {
	for _, other := range []float64{0, 0.3} {
		c := regular(0, 30, 30, 30, 30, 30)
		for i := 1; i < loopDigits; i++ {
			c.tones[i].other = trace{other, 0.03}
		}
		first := &c.tones[0]
		first.to, first.core.to, first.hz, c.slots[0].unit[0] = 6, 6, 2402, 2.5
		first.setNoise(1)
		if v := newPlan(zvei1, nil).weigh(&c.reading); (v.odds[strayTone] > 0) != (other > 0) {
			t.Errorf("with other sound of %g, the odds are %.1f", other, v.odds[strayTone])
		}
	}
}
