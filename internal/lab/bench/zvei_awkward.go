package bench

import (
	"context"
	"slices"
	"time"

	"fmsd/internal/lab/sim"
	"fmsd/zvei"
)

func awkwardLoops(name, title string, t traffic) Case {
	return Case{"odd-zvei-" + name, Awkward, func(ctx context.Context, b *Bench, name string) (Result, error) {
		return awkward{title, t}.runAt(ctx, b, name, -2, 25)
	}}
}

func awkwardZVEICases() []Case {
	return []Case{
		awkwardLoops("lengths", "Tones of 45 to 110 ms", unevenLengths),
		awkwardLoops("last", "Last tone up to 600 ms", longLastTones),
		awkwardLoops("gain", "Gain moves by 20 dB", damaged(sequences, gainStep)),
		awkwardLoops("nopause", "Signal with no pause", signalAtOnce),
		awkwardLoops("crowded", "Sequences back to back", backToBack),
		awkwardLoops("gaps", "Tones up to 15 ms apart", gappedTones),
		awkwardLoops("loud", "Loop after a loud sound", afterLoudSound(sequences)),
		awkwardLoops("echo", "Loop with an echo", damaged(sequences, echo(0.03))),
		awkwardLoops("whistle", "Loop under a whistle", damaged(sequences, whistle)),
		awkwardLoops("sparks", "Loop under ignition sparks", damaged(sequences, sparks)),
		awkwardLoops("hole", "Hole of up to 70 ms", damaged(sequences, hole(0.07))),
		awkwardLoops("slip", "Up to 70 ms dropped", damaged(sequences, slip(0.07))),
		awkwardLoops("nosignal", "Loop, then a foreign sound", thenOtherSound),
		awkwardLoops("count", "Four, six or seven tones (no loop)", wrongCounts),
		awkwardLoops("pitch", "3 to 4.5 % off pitch", farOffPitch),
		awkwardLoops("rate", "Sample rate 8 % wrong", atWrongRate),
	}
}

var (
	backToBack = repeated(func(r *sim.Rand, s *scene) {
		if len(s.sent)%2 == 0 {
			bosCaller.send(r, s, 1)
			return
		}
		// The same tone twice in a row would be one long tone.
		loop := randomLoop(r)
		for loop[0] == s.sent[len(s.sent)-1].id[4] {
			loop = randomLoop(r)
		}
		s.send(content{id: loop}, bosCaller.audio(r, loop))
	})

	gappedTones = damaged(sequences, func(r *sim.Rand, audio []float32, burst sim.Span) {
		gap := randomLength(r, 0, 0.015)
		for tone := 1; tone < 5; tone++ {
			clear(audio[burst.Start+tone*(burst.End-burst.Start)/5-gap:][:gap])
		}
	})

	wrongCounts = repeated(func(r *sim.Rand, s *scene) {
		tones := (randomLoop(r) + randomLoop(r))[:sim.Pick(r, 4, 6, 7)]
		s.pause(r, 0.7, 1)
		s.send(content{id: tones}, bosCaller.audio(r, tones))
	})

	// The DTMF key 1 lies within 3.3 % of the fire signal.
	thenOtherSound = repeated(func(r *sim.Rand, s *scene) {
		bosCaller.send(r, s, 1)
		s.pause(r, alarmPauseSeconds, alarmPauseSeconds)
		other := sim.Silence(3, rateHz)
		if r.IntN(6) == 0 {
			sim.AddTone(other, 697, 0.5, 0, rateHz)
			sim.AddTone(other, 1209, 0.5, 0, rateHz)
		} else {
			copy(other, sim.Pick(r, sim.Interferers()...).Burst(r, rateHz))
		}
		s.sound(other)
	})

	farOffPitch = repeated(func(r *sim.Rand, s *scene) {
		caller{set: bosCaller.set, pitchError: sim.Pick(r, -1.0, 1) * r.Between(0.03, 0.045)}.send(r, s, 1)
	})

	unevenLengths = stretched(func(r *sim.Rand, _ int) float64 { return r.Between(0.045, 0.11) })

	longLastTones = stretched(func(r *sim.Rand, place int) float64 {
		if place == 4 {
			return r.Between(0.07, 0.6)
		}
		return 0.07
	})

	// Only the loop counts; a wrong signal is a wrong event all the same.
	signalAtOnce = func(r *sim.Rand, s *scene, n int) error {
		for range n {
			signal := sim.Pick(r, zvei.SignalPager, zvei.SignalPager, zvei.SignalFire, zvei.SignalTest)
			audio, err := zvei.Encoder{RateHz: rateHz, Amplitude: 1}.Signal(signal)
			if err != nil {
				return err
			}
			loop := bosCaller.send(r, s, 1)
			s.send(content{id: loop, detail: string(signal)}, audio[:sim.Samples(2.5, rateHz)]).uncounted = true
		}
		return nil
	}

	// 24 kHz read as 22,050 Hz, or the reverse, moves each tone almost to the next.
	atWrongRate = repeated(func(r *sim.Rand, s *scene) {
		speed := sim.Pick(r, 22050.0/24000, 24000.0/22050)
		c := caller{set: bosCaller.set, pitchError: speed - 1}
		c.set.ToneLength = time.Duration(float64(c.set.ToneLength) / speed)
		c.send(r, s, 1)
	})
)

// stretched is sequences whose tones each have a length of their own.
func stretched(seconds func(r *sim.Rand, place int) float64) traffic {
	return repeated(func(r *sim.Rand, s *scene) {
		loop := randomLoop(r)
		var audio []float32
		phase := 0.0
		for place, hz := range bosCaller.tonesHz(loop) {
			tone := sim.Silence(seconds(r, place), rateHz)
			phase = sim.AddTone(tone, hz, 1, phase, rateHz)
			audio = slices.Concat(audio, tone)
		}
		s.pause(r, 0.7, 1)
		s.send(content{id: loop}, audio)
	})
}

// gainStep makes a burst 20 dB louder before or after some moment in it.
func gainStep(r *sim.Rand, audio []float32, burst sim.Span) {
	at := burst.Start + r.IntN(burst.End-burst.Start)
	sim.Scale(sim.Pick(r, audio[burst.Start:at], audio[at:burst.End]), sim.Gain(20))
}
