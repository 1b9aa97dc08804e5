package bench

import (
	"slices"

	"fmsd/internal/lab/sim"
)

// damage changes the burst that lies in a span of the audio.
type damage func(r *sim.Rand, audio []float32, burst sim.Span)

func damaged(t traffic, d damage) traffic {
	return func(r *sim.Rand, s *scene, n int) error {
		err := t(r, s, n)
		s.pause(r, 0.5, 0.5)
		for _, burst := range s.bursts {
			d(r, s.audio, burst)
		}
		return err
	}
}

func randomLength(r *sim.Rand, minSeconds, maxSeconds float64) int {
	return sim.Samples(r.Between(minSeconds, maxSeconds), rateHz)
}

// around is a burst with some of the pauses beside it.
func around(audio []float32, burst sim.Span) []float32 {
	margin := min(burst.End-burst.Start, sim.Samples(0.3, rateHz))
	return audio[burst.Start-margin : burst.End+margin]
}

func echo(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		sim.Mix(audio[burst.Start+randomLength(r, 0, maxSeconds):], slices.Clone(audio[burst.Start:burst.End]), 0.5)
	}
}

func anyGain(minDB, maxDB float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		sim.Scale(audio[burst.Start:burst.End], sim.Gain(r.Between(minDB, maxDB)))
	}
}

func whistle(r *sim.Rand, audio []float32, burst sim.Span) {
	sim.AddTone(around(audio, burst), r.Between(600, 2800), amplitude/2, 0, rateHz)
}

func sparks(r *sim.Rand, audio []float32, burst sim.Span) {
	x := around(audio, burst)
	period := randomLength(r, 0.005, 0.03)
	for at := r.IntN(period); at < len(x); at += period {
		x[at] += 18 * amplitude
	}
}

func cutOff(minSeconds, maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		clear(audio[burst.End-randomLength(r, minSeconds, maxSeconds) : burst.End])
	}
}

func hole(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		length := randomLength(r, 0, maxSeconds)
		clear(audio[burst.Start+r.IntN(burst.End-burst.Start-length):][:length])
	}
}

// lostTone is a fade that takes one of five tones whole.
func lostTone(r *sim.Rand, audio []float32, burst sim.Span) {
	const tones = 5
	length := (burst.End - burst.Start) / tones
	clear(audio[burst.Start+r.IntN(tones)*length:][:length])
}

// slip is a sound card that loses samples and doesn't say so.
func slip(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		length := randomLength(r, 0, maxSeconds)
		rest := audio[burst.Start+r.IntN(burst.End-burst.Start-length) : burst.End]
		clear(rest[copy(rest, rest[length:]):])
	}
}

// afterLoudSound puts a calling tone or a squelch tail up to 20 ms before each burst.
func afterLoudSound(t traffic) traffic {
	return damaged(t, func(r *sim.Rand, audio []float32, burst sim.Span) {
		end := burst.Start - randomLength(r, 0, 0.02)
		loud := audio[end-sim.Samples(0.08, rateHz) : end]
		if r.IntN(2) == 0 {
			sim.AddTone(loud, sim.Pick(r, 1750.0, 2135), 10*amplitude, 0, rateHz)
		} else {
			sim.AddNoise(r, loud, 7*amplitude)
		}
	})
}

// headless is a squelch that opens late.
func headless(r *sim.Rand, audio []float32, burst sim.Span) {
	clear(audio[burst.Start:][:randomLength(r, 0.03, 0.2)])
}
