package zvei

import (
	"math"
	"math/cmplx"

	"fmsd/dsp"
)

// longestTrack covers the slowest tone with its surroundings.
const longestTrack = 160

// track is a matched filter. It mixes one frequency down to zero, and holds
// the amplitude and phase of each tick. A steady tone then adds up over any
// span, and noise does not.
type track struct {
	span
	hz      float64 // that the sums are tuned to
	mixedHz float64
	blocks  [longestTrack]complex128
	sums    [longestTrack + 1]complex128 // sums[i] adds up the first i blocks
}

// mix loads a span of the audio. The squared size of a block is on the scale of dsp.TonePowers.
func (t *track) mix(h *history, hz float64, s span) {
	s.to = min(s.to, s.from+longestTrack, h.now())
	t.span, t.mixedHz = span{s.from, max(s.from, s.to)}, hz

	// Counted from the middle of a tick, the cosine is even and the sine odd,
	// which halves the work.
	const half = tickSamples / 2
	var cos, sin [half]float32
	halfStep := cmplx.Rect(1, -math.Pi*hz/dsp.WorkRate)
	step, wave := halfStep*halfStep, halfStep/complex(math.Sqrt(tickSamples), 0)
	for i := range half {
		cos[i], sin[i] = float32(real(wave)), float32(imag(wave))
		wave *= step
	}
	turn, phase := turnPerTick(hz), complex(1, 0)
	samples := h.between(t.from, t.to)
	for b := range t.blocks[:t.length()] {
		x := (*[tickSamples]float32)(samples[b*tickSamples:])
		var re, im float32
		for i := range half {
			late, early := x[half+i], x[half-1-i]
			re += (late + early) * cos[i]
			im += (late - early) * sin[i]
		}
		t.blocks[b] = complex(float64(re), float64(im)) * phase
		phase *= turn
	}
}

// limit turns down the ticks that are much louder than the middle of a span, as
// a noise blanker does. A loud sound beside a tone would seem to prolong it.
func (t *track) limit(h *history, s span) {
	var ceiling float64
	for at := max(s.from+s.length()/4, t.from); at < min(s.to-s.length()/4, t.to); at++ {
		ceiling = max(ceiling, 1.5*h.loudness(at))
	}
	for at := t.from; at < t.to && ceiling > 0; at++ {
		if loudness := h.loudness(at); loudness > ceiling {
			t.blocks[at-t.from] *= complex(math.Sqrt(ceiling/loudness), 0)
		}
	}
}

// tune stops the blocks of a tone at that frequency from turning, and adds them up.
func (t *track) tune(hz float64) {
	t.hz = hz
	turn, phase := turnPerTick(hz-t.mixedHz), complex(1, 0)
	for i, block := range t.blocks[:t.length()] {
		t.sums[i+1] = t.sums[i] + block*phase
		phase *= turn
	}
}

// sum adds up the part of a span that the track covers.
func (t *track) sum(s span) complex128 {
	n := t.length()
	return t.sums[min(max(s.to-t.from, 0), n)] - t.sums[min(max(s.from-t.from, 0), n)]
}

// power is that of the steady, tuned tone during a span.
func (t *track) power(s span) float64 { return squaredSize(t.sum(s)) / float64(s.length()) }

// phasor returns what turns the tone during a span onto the real axis, and its amplitude in a tick.
func (t *track) phasor(s span) (turn complex128, amplitude float64) {
	sum := t.sum(s)
	size := math.Sqrt(squaredSize(sum)) + silentPower
	return complex(real(sum)/size, -imag(sum)/size), size / float64(s.length())
}

// lock tunes to the tone during a span, by the slope of its phase.
func (t *track) lock(s span) {
	s = s.inner()
	for range 2 {
		turn, amplitude := t.phasor(s)
		n, moment := float64(s.length()), 0.0
		for at := s.from; at < s.to; at++ {
			moment += (float64(at-s.from) - (n-1)/2) * imag(t.sum(span{at, at + 1})*turn)
		}
		turns := moment / (amplitude * n * max(n*n-1, 1) / 12) * n / (2 * math.Pi) // in the whole span
		t.tune(t.hz + min(max(turns, -0.4), 0.4)/(n*tickLength.Seconds()))
	}
}

// strongestIn returns the part of a span in which the tone adds up best.
func (t *track) strongestIn(s span) span {
	best, bestPower := s, t.power(s)
	for from := s.from; from+minTone <= s.to; from++ {
		for to := from + minTone; to <= s.to; to++ {
			if power := t.power(span{from, to}); power > bestPower {
				best, bestPower = span{from, to}, power
			}
		}
	}
	return best
}

// grow widens a span for as long as the tone keeps its phase and half its amplitude.
func (t *track) grow(s span, noise float64) span {
	turn, amplitude := t.phasor(s)
	reach := func(first, direction tick) (ticks tick) {
		var gain, best float64
		for at := first; at >= t.from && at < t.to && gain > best-amplitude-2*math.Sqrt(noise); at += direction {
			gain += real(t.sum(span{at, at + 1})*turn) - 0.55*amplitude
			if gain > best {
				best, ticks = gain, (at-first).abs()+1
			}
		}
		return ticks
	}
	return span{s.from - reach(s.from-1, -1), s.to + reach(s.to, +1)}
}

// follow finds the exact frequency and span of a tone that sounds in a part of the seed.
func (t *track) follow(seed span, noise float64) span {
	s := t.strongestIn(seed)
	for range 2 {
		t.lock(s)
		s = t.grow(s, noise)
	}
	t.lock(s)
	return s
}

// tone describes what the track is tuned to during a span.
func (t *track) tone(s span, noise float64) tone {
	result := tone{span: s, core: s, hz: t.hz, power: t.power(s), noise: noise}
	inner := s.inner()
	turn, _ := t.phasor(inner)
	for at := inner.from; at+3 <= inner.to; at++ { // three ticks at a time, which shuts out the tones nearby
		result.quadrature += square(imag(t.sum(span{at, at + 3})*turn)) / 3
	}
	result.setNoise(noise)
	return result
}

func turnPerTick(hz float64) complex128 {
	return cmplx.Rect(1, -2*math.Pi*hz*tickLength.Seconds())
}

func squaredSize(z complex128) float64 {
	return real(z)*real(z) + imag(z)*imag(z)
}
