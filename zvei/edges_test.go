package zvei

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestASixthToneIsSeen(t *testing.T) {
	for name, x := range map[string][]float32{
		"20 dB weaker":             slices.Concat(exactly("12345"), note(1830, 0.07, 0.1)),
		"of no set":                slices.Concat(exactly("12345"), note(1333, 0.07, 1)),
		"after a gap":              slices.Concat(exactly("12345"), pause(0.022), note(1830, 0.05, 1)),
		"short, in the middle":     slices.Concat(exactly("12"), note(1830, 0.03, 0.3), exactly("345")),
		"lost, in the middle":      slices.Concat(exactly("12"), pause(0.07), exactly("345")),
		"wavering, in the middle":  slices.Concat(exactly("12"), glide(0.03, func(at float64) float64 { return 800 + 5000*at }), exactly("345")),
		"as low as a Tonruf":       sender{pitch: -0.02}.play(sim.NewRand(1), "123459"),
		"weaker, and late":         slices.Concat(exactly("1234"), note(1530, 0.05, 1), note(1530, 0.025, 0.1), note(1830, 0.07, 0.1)),
		"weaker in its midst":      slices.Concat(exactly("12345"), note(1830, 0.009, 1)[:80], scaled(note(1830, 0.06, 1)[80:], 0.07)),
		"the same key, twice":      sender{gap: 0.02, pitches: [loopDigits]float64{2: 0.008, 3: -0.008}}.play(sim.NewRand(1), "12335"),
		"the pitch of the pager":   exactly("12345R"),
		"under a whistle that ran": mixed(slices.Concat(pause(0.3), exactly("19807"), exactly("2")), note(1835, 0.37, 0.5)),
	} {
		t.Run(name, func(t *testing.T) { expect(t, noisy(sim.NewRand(1), framed(x), 40)) })
	}
}

func TestASixthToneIsSeenAfterTheGainHasFallen(t *testing.T) {
	r := sim.NewRand(1)
	for rest := 0.005; rest < 0.03; rest += 0.001 {
		five := sender{seconds: 0.05}.play(r, "85671")
		expect(t, noisy(r, framed(five, note(1060, rest, 0.1), note(2200, 0.06, 0.1)), 40))
	}
}

func TestBlipsAreNoLoop(t *testing.T) {
	var x []float32
	for _, hz := range []float64{1157, 1526, 1996, 1828, 1268} {
		x = slices.Concat(x, note(hz, 0.035, 1), pause(0.035))
	}
	expect(t, noisy(sim.NewRand(1), framed(x), 6))
}

func TestWhatIsNoSixthTone(t *testing.T) {
	for name, after := range map[string][]float32{
		"an overtone of a voice": mixed(mixed(note(1830, 0.2, 0.2), note(1647, 0.2, 0.08)), note(2013, 0.2, 0.06)),
		"a glide":                glide(0.2, func(at float64) float64 { return 900 + 12*math.Sin(2*math.Pi*at/0.05) }),
		"a Tonruf":               note(1750, 0.3, 1),
	} {
		t.Run(name, func(t *testing.T) { expect(t, noisy(sim.NewRand(1), framed(exactly("12345"), after), 30), "12345") })
	}
}

// Each channel needs one allowance of the measurement. Any wrong loop fails too.
func TestGuardsOfTheMeasurement(t *testing.T) {
	testkit.Slow(t)
	const tone = rate * 7 / 100
	lose := func(r *sim.Rand, loop string) (x, lost []float32) {
		x = sender{}.send(r, loop)
		lost = x[(1+r.IntN(3))*tone:][:tone]
		clear(lost)
		return x, lost
	}
	for _, c := range []struct {
		name    string
		percent int
		channel func(r *sim.Rand, loop string) []float32
	}{
		{"loud noise in place of a tone", 0, func(r *sim.Rand, loop string) []float32 {
			x, lost := lose(r, loop)
			sim.AddNoise(r, lost, sim.NoiseRMS(level, -8, rate))
			return noisy(r, framed(x), -1)
		}},
		{"coloured noise in place of a tone", 0, func(r *sim.Rand, loop string) []float32 {
			x, lost := lose(r, loop)
			for hz := 1900.0; hz < 3100; hz += 7 {
				sim.AddTone(lost, hz, 0.2*level*math.Sqrt(r.ExpFloat64()), r.Between(0, 2*math.Pi), rate)
			}
			return noisy(r, framed(x), -3)
		}},
		{"signal and noise turned down", 80, func(r *sim.Rand, loop string) []float32 {
			x := noisy(r, framed(sender{}.send(r, loop)), 0)
			sim.Scale(x[rate/2+4*tone:], 0.1)
			return x
		}},
		{"a burst of noise on one tone", 93, func(r *sim.Rand, loop string) []float32 {
			x := noisy(r, framed(sender{}.send(r, loop)), 10)
			sim.AddNoise(r, x[rate/2+2*tone:][:tone], sim.NoiseRMS(level, -2, rate))
			return x
		}},
		{"a whistle anywhere", 93, func(r *sim.Rand, loop string) []float32 {
			x := framed(sender{}.send(r, loop))
			sim.AddTone(x, r.Between(600, 2800), level/2, 0, rate)
			return noisy(r, x, 25)
		}},
		{"louder noise on both sides", 90, func(r *sim.Rand, loop string) []float32 {
			beside := func() []float32 { return noisy(r, pause(0.4), -11) }
			return slices.Concat(beside(), noisy(r, sender{}.send(r, loop), -3), beside())
		}},
		{"a far louder sound right before", 98, func(r *sim.Rand, loop string) []float32 {
			loud := sim.Pick(r, note(1750, 0.08, 10), note(2135, 0.08, 10), sim.Noise(r, 800, 5*level))
			return noisy(r, framed(loud, pause(r.Between(0, 0.02)), sender{}.send(r, loop)), 0)
		}},
		{"a weak tone before a long one", 0, func(r *sim.Rand, loop string) []float32 {
			first := zveiDigitHz[(loop[0]-'0'+5)%10]
			return noisy(r, framed(note(first, 0.07, 1.4), sender{extra: [loopDigits]float64{0.14}}.send(r, loop)), -5)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			const sent = 150
			if heard := heardOf(t, sent, c.channel); 100*heard < c.percent*sent || c.percent == 0 && heard > sent/10 {
				t.Errorf("heard %d of %d, want %d %%", heard, sent, c.percent)
			}
		})
	}
}

func TestARunHasALimit(t *testing.T) {
	if got := decodeAll(framed(exactly(strings.Repeat("12345", maxRun))), rate); len(got) != maxRun {
		t.Errorf("got %d loops of %d", len(got), maxRun)
	}
	expect(t, framed(exactly(strings.Repeat("12345", maxRun+1))))
}

func TestWeakLongerRuns(t *testing.T) {
	testkit.Slow(t)
	r, d, loops := sim.NewRand(2), must(NewDecoder(rate)), 0
	for range 300 {
		// The tones next to the middle five have faded, but those beyond them tell.
		x := sender{}.play(r, "135792468")
		sim.Scale(x[len(x)/9:2*len(x)/9], 0.6)
		sim.Scale(x[7*len(x)/9:8*len(x)/9], 0.6)
		loops += len(d.Decode(noisy(r, framed(x), -4)))
	}
	if loops > 9 {
		t.Errorf("%d of 300 gave a loop", loops)
	}
}

func TestAWhistleStandsInForNoTone(t *testing.T) {
	r := sim.NewRand(3)
	for hz := 1822.0; hz < 1840; hz += 0.5 {
		for _, written := range []string{"19807", "1980"} {
			x := framed(sender{}.play(r, written))
			sim.AddTone(x[len(x)/8:], hz, level/2, 0, rate)
			if got := summary(decodeAll(noisy(r, x, 25), rate)); len(got) > 0 && got[0] != written {
				t.Errorf("%s under %g Hz gave %q", written, hz, got)
			}
		}
	}
}

func TestAWhistleCloseByMakesThePitchUnsure(t *testing.T) {
	for phase := 0.0; phase < 2*math.Pi; phase += 0.5 {
		x, d := framed(exactly("56081")), must(NewDecoder(rate))
		sim.AddTone(x, 1535, level/3, phase, rate)
		d.Decode(x)
		if first := d.receivers[0].candidate.tones[0]; math.Abs(first.hz-1530) > 2*first.hzError {
			t.Errorf("1530 Hz read as %.1f ± %.1f", first.hz, first.hzError)
		}
	}
}

func TestSpeechReplacesNoDigit(t *testing.T) {
	talk := func() []float32 {
		low := glide(0.35, func(at float64) float64 { return 450 + 400*at })
		return mixed(low, glide(0.35, func(at float64) float64 { return 675 + 600*at }))
	}
	for name, x := range map[string][]float32{
		"louder than the true tone":  mixed(exactly("52390"), note(1060, 0.07, 2)),
		"in the place of a lost one": mixed(slices.Concat(note(1061, 0.03, 2.5), pause(0.04), exactly("7390")), talk()),
	} {
		t.Run(name, func(t *testing.T) { expect(t, noisy(sim.NewRand(1), framed(x), 20)) })
	}
}

func TestABurstOfNoiseLiftsNoOtherKey(t *testing.T) {
	r, d := sim.NewRand(1), must(NewDecoder(rate))
	x := exactly("12345")
	sim.AddNoise(r, x[2*len(x)/5:3*len(x)/5], sim.NoiseRMS(level, 2, rate))
	d.Decode(noisy(r, framed(x), 15))
	z := d.receivers[0].candidate.slots[2].z
	if own, others := z[3], slices.Max(slices.Concat(z[:3], z[4:])); own < 5 || others > 2.7 {
		t.Errorf("the tone reads %.1f times the noise, and another key %.1f", own, others)
	}
}

func TestSweepsAreNoLoops(t *testing.T) {
	r := sim.NewRand(4)
	for range 150 {
		lowHz, rise, period := r.Between(900, 1400), r.Between(0.3, 1.5), r.Between(0.2, 1.6)
		x := glide(2, func(at float64) float64 { return lowHz * (1 + rise*math.Abs(2*math.Mod(at/period, 1)-1)) })
		expect(t, noisy(r, x, sim.Pick(r, 3.0, 12, 30)))
	}
}

func TestAShortToneProvesNoPurity(t *testing.T) {
	blip := tone{core: span{0, 5}, power: maxSNR, other: trace{0, 1}}
	blip.setNoise(1)
	if odds := cleanTone.likelihood(&blip) / voicedTone.likelihood(&blip); odds > 5 {
		t.Errorf("25 ms speak for an oscillator by %.0f to 1", odds)
	}
}

// The search's filters decide nothing. They are there to keep fits rare.
func TestTheSearchCausesLittleWork(t *testing.T) {
	r := sim.NewRand(6)
	var telegrams []float32
	for range 400 {
		telegrams = slices.Concat(telegrams, scaled(sim.FFSK(0).Send(r, r.Bits(68), rate), level), pause(r.Between(0.01, 0.25)))
	}
	for name, c := range map[string]struct {
		x             []float32
		fits, hopeful int
	}{
		"noise":     {sim.Noise(r, 120*rate, 0.1), 12, 1},
		"telegrams": {noisy(r, telegrams, 20), 30, 8},
		"tunes":     {noisy(r, sim.Interferers()[0].Play(r, 60, level, rate), 20), 40, 18},
	} {
		d := must(NewDecoder(rate))
		d.Decode(c.x)
		// Few fits are worth measuring.
		if f := &d.receivers[0].fitter; f.fits > c.fits || f.hopeful > c.hopeful {
			t.Errorf("%s: %d fits, %d of them hopeful; want %d and %d at most", name, f.fits, f.hopeful, c.fits, c.hopeful)
		}
	}
}
