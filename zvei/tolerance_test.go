package zvei

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestClearAlarmsThatBendTheRules(t *testing.T) {
	testkit.Slow(t)
	anyLengths := func(r *sim.Rand) (s sender) {
		for i := range s.extra {
			s.extra[i] = r.Between(-0.025, 0.04)
		}
		s.phaseJumps = r.IntN(2) == 0
		return s
	}
	for _, c := range []struct {
		name    string
		percent int
		send    func(r *sim.Rand, loop string) []float32
	}{
		{"each tone 45 to 110 ms", 99, func(r *sim.Rand, loop string) []float32 { return anyLengths(r).send(r, loop) }},
		{"all tones 45 to 110 ms", 99, func(r *sim.Rand, loop string) []float32 {
			return sender{seconds: r.Between(0.045, 0.11), pitch: r.Between(-0.02, 0.02)}.send(r, loop)
		}},
		{"a last tone of up to 600 ms", 99, func(r *sim.Rand, loop string) []float32 {
			return sender{extra: [loopDigits]float64{4: r.Between(0, 0.53)}}.send(r, loop)
		}},
		{"a gain that moves by 20 dB", 99, func(r *sim.Rand, loop string) []float32 {
			x := sender{}.send(r, loop)
			at := r.IntN(len(x))
			sim.Scale(sim.Pick(r, x[:at], x[at:]), 10)
			return x
		}},
		{"a gain that sinks by 20 dB under uneven tones", 99, func(r *sim.Rand, loop string) []float32 {
			x := anyLengths(r).send(r, loop)
			fall := r.Between(0.02, 0.3) * rate
			for i := range x {
				x[i] *= float32(sim.Gain(20 * max(1-float64(i)/fall, 0)))
			}
			return x
		}},
		{"a hole of up to 70 ms", 88, func(r *sim.Rand, loop string) []float32 {
			x, n := sender{}.send(r, loop), r.IntN(sim.Samples(0.07, rate))
			clear(x[r.IntN(len(x)-n):][:n])
			return x
		}},
		{"up to 70 ms dropped", 80, func(r *sim.Rand, loop string) []float32 {
			x, n := sender{}.send(r, loop), r.IntN(sim.Samples(0.07, rate))
			at := r.IntN(len(x) - n)
			return slices.Delete(x, at, at+n)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			const sent = 200
			heard := heardOf(t, sent, func(r *sim.Rand, loop string) []float32 {
				return noisy(r, framed(pause(r.Between(0, 0.04)), c.send(r, loop)), sim.Pick(r, 20.0, 60))
			})
			if 100*heard < c.percent*sent {
				t.Errorf("heard %d of %d, want %d %%", heard, sent, c.percent)
			}
		})
	}

	t.Run("back to back", func(t *testing.T) {
		r := sim.NewRand(2)
		for range 20 {
			expect(t, noisy(r, framed(anyLengths(r).play(r, "1234567890")), 30), "12345", "67890")
		}
	})
	t.Run("but never five of more or fewer", func(t *testing.T) {
		r := sim.NewRand(3)
		for range 200 {
			digits := (randomLoop(r) + randomLoop(r))[:sim.Pick(r, 4, 6, 7)]
			x := anyLengths(r).send(r, digits)
			at := r.IntN(len(x))
			sim.Scale(sim.Pick(r, x[:at], x[at:]), sim.Pick(r, 1.0, 10))
			expect(t, noisy(r, framed(x), 20))
		}
	})
}

func TestGroupTone(t *testing.T) {
	for loop, written := range map[string]string{"5123A": "5123A", "512AA": "512AR"} {
		for _, x := range [][]float32{exactly(written), sequence(loop)} {
			expect(t, framed(x))
			d := must(NewDecoder(rate))
			d.SetGroupTone(true)
			if got := summary(d.Decode(noisy(sim.NewRand(1), framed(x), -2))); !slices.Equal(got, []string{loop}) {
				t.Errorf("got %q, want %s", got, loop)
			}
		}
	}
	if _, err := (Encoder{RateHz: rate, ToneSet: set("CCIR")}).Sequence("5123A"); err == nil {
		t.Error("CCIR has sent a group tone")
	}
}
