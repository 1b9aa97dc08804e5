package zvei

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// heardOf sends random loops through a channel, and returns how many of them
// arrive. Any other loop fails the test.
func heardOf(t *testing.T, sent int, channel func(r *sim.Rand, loop string) []float32) (heard int) {
	t.Helper()
	r, d := sim.NewRand(1), must(NewDecoder(rate))
	for range sent {
		loop := randomLoop(r)
		got := append(d.Decode(channel(r, loop)), d.Flush()...)
		if slices.ContainsFunc(got, func(m Message) bool { return m.Loop != loop || m.Signal != "" }) {
			t.Errorf("sent %s, got %q", loop, summary(got))
		}
		heard += min(len(got), 1)
	}
	return heard
}

func TestSensitivity(t *testing.T) {
	testkit.Slow(t)
	once := func(r *sim.Rand, s sender, loop string) []float32 {
		return framed(pause(r.Between(0, 0.04)), s.send(r, loop))
	}
	for _, c := range []struct {
		name    string
		percent int
		channel func(r *sim.Rand, loop string) []float32
	}{
		{"white noise at -4.5 dB", 92, func(r *sim.Rand, loop string) []float32 {
			return noisy(r, once(r, sender{}, loop), -4.5)
		}},
		{"white noise at -8 dB", 0, func(r *sim.Rand, loop string) []float32 {
			return noisy(r, once(r, sender{}, loop), -8)
		}},
		{"two copies at -7.5 dB", 84, func(r *sim.Rand, loop string) []float32 {
			return noisy(r, framed(sender{}.send(r, loop), pause(0.6), sender{}.send(r, loop)), -7.5)
		}},
		{"off in pitch and length at -3 dB", 95, func(r *sim.Rand, loop string) []float32 {
			return noisy(r, once(r, sender{pitch: sim.Pick(r, -0.02, 0.02), seconds: sim.Pick(r, 0.06, 0.08)}, loop), -3)
		}},
		{"de-emphasis and hum at -4 dB", 95, func(r *sim.Rand, loop string) []float32 {
			x := noisy(r, once(r, sender{}, loop), -4)
			sim.DeEmphasis(x, rate)
			sim.VoiceBand(x, rate)
			sim.AddHum(x, 3*level, rate)
			return x
		}},
		{"between louder noise", 97, func(r *sim.Rand, loop string) []float32 {
			return slices.Concat(sim.Noise(r, 3000+r.IntN(500), 4*level), noisy(r, sender{}.send(r, loop), 3), sim.Noise(r, 3000, 4*level))
		}},
		{"right after a loud Tonruf", 97, func(r *sim.Rand, loop string) []float32 {
			tonruf := pause(r.Between(0.1, 0.5))
			sim.AddTone(tonruf, sim.Pick(r, 1750.0, 2135), 3*level, 0, rate)
			return noisy(r, framed(tonruf, sender{}.send(r, loop)), 20)
		}},
		{"under a whistle", 95, func(r *sim.Rand, loop string) []float32 {
			x := noisy(r, once(r, sender{}, loop), 20)
			sim.AddTone(x, r.Between(600, 2800), level/3, 0, rate)
			return x
		}},
		{"with an echo", 97, func(r *sim.Rand, loop string) []float32 {
			x := once(r, sender{}, loop)
			sim.Mix(x[1+r.IntN(sim.Samples(0.03, rate)):], slices.Clone(x), 0.5)
			return noisy(r, x, 20)
		}},
		{"FM clicks", 90, func(r *sim.Rand, loop string) []float32 {
			return sim.FM{RateHz: rate, Peak: level, CNRdB: -2}.Receive(r, slices.Concat(pause(0.1), sender{}.send(r, loop), pause(0.2)))
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			const sent = 200
			if heard := heardOf(t, sent, c.channel); 100*heard < c.percent*sent {
				t.Errorf("heard %d of %d, want %d %%", heard, sent, c.percent)
			}
		})
	}
}

func TestTwoWeakLoopsAreNotMixed(t *testing.T) {
	r, heard := sim.NewRand(2), 0
	for range 300 {
		x := noisy(r, framed(sender{}.send(r, "16602"), pause(0.6), sender{}.send(r, "16615")), r.Between(-10, -6))
		for _, m := range decodeAll(x, rate) {
			if heard++; m.Loop != "16602" && m.Loop != "16615" {
				t.Errorf("got %s", m.Loop)
			}
		}
	}
	if heard == 0 {
		t.Error("none was heard, so this shows nothing")
	}
}

func TestSpeech(t *testing.T) {
	x, rateHz := recording(t, "nothing-speech.wav")
	speech := sim.Resample(x, float64(rateHz), rate)
	sim.Scale(speech, level/1.414/sim.RMS(speech))
	heard := heardOf(t, 100, func(r *sim.Rand, loop string) []float32 {
		x := framed(sender{}.send(r, loop), pause(2))
		sim.Mix(x, speech[r.IntN(len(speech)-len(x)):], sim.Gain(-3))
		return x
	})
	if heard < 85 {
		t.Errorf("heard %d of 100 over speech", heard)
	}
}

func TestInventsNothing(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(3)
	t.Run("ring tones", func(t *testing.T) {
		for range 1500 { // five quick notes, in any tuning
			keyHz, notesHz := r.Between(1000, 1100), make([]float64, loopDigits)
			for i, semitones := range r.Perm(17)[:loopDigits] {
				notesHz[i] = keyHz * math.Exp2(float64(semitones)/12)
			}
			x := sim.Tones(r, notesHz, 0.07, rate)
			expect(t, slices.Concat(pause(0.1), x))
		}
	})
	t.Run("noise", func(t *testing.T) { expect(t, sim.Noise(r, 600*rate, 0.2)) })
	for _, in := range sim.Interferers() {
		t.Run(in.Name, func(t *testing.T) {
			for _, ebN0dB := range []float64{-3, 10, 100} {
				expect(t, noisy(r, in.Play(r, 60, 2*level, rate), ebN0dB))
			}
		})
	}
}

func BenchmarkDecode(b *testing.B) {
	r := sim.NewRand(1)
	var alarms []float32
	for range 10 {
		alarms = append(alarms, must(encoder.Alarm(randomLoop(r), SignalPager))...)
	}
	for name, x := range map[string][]float32{"noise": sim.Noise(r, 60*rate, 0.2), "alarms": noisy(r, alarms, 20)} {
		b.Run(name, func(b *testing.B) {
			d := must(NewDecoder(rate))
			for b.Loop() {
				d.Decode(x)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6*rate/float64(b.N*len(x)), "µs/s")
		})
	}
}
