package demod

import (
	"math"
	"math/cmplx"
)

// Step 4: weak POCSAG. It shifts the carrier itself, 4 kHz up or down, so the middle of the channel holds only
// noise. A filter on each of the two frequencies leaves that out, and the audio is the difference of their envelopes.

const (
	// Each filter is a sum over so many samples: two thirds of a bit at 1200 Bd.
	// More would suit 512 Bd, and smear the bits at 2400 Bd.
	shiftSamples = 9
	// A filter's mistuning shows in how its output turns during so many samples.
	followSamples = 6

	shiftLevel = 4000.0 / FullScaleHz // what the plain discriminator gives
)

// shiftDetector holds how far above and below the centre the two filters are.
type shiftDetector struct {
	*params
	aboveHz, belowHz float64
}

func newShiftDetector(p *params) shiftDetector { return shiftDetector{p, p.shiftHz, p.shiftHz} }

func (s *shiftDetector) detect(out *segment, iq *view, meanPower float32) {
	var above, below segment
	s.follow(&s.aboveHz, envelopeAt(&above, iq, s.aboveHz)/float64(meanPower))
	s.follow(&s.belowHz, -envelopeAt(&below, iq, -s.belowHz)/float64(meanPower))
	gain := shiftLevel / (shiftSamples * float32(math.Sqrt(float64(meanPower))))
	for i := range out {
		out[i] = min(max(gain*(above[i]-below[i]), -2*shiftLevel), 2*shiftLevel)
	}
}

// follow moves a filter towards its signal.
func (s *shiftDetector) follow(hz *float64, offHz float64) {
	const maxStepHz = 100 // a spark must not throw it off
	*hz += min(max(s.followGain*offHz, -maxStepHz), maxStepHz) + s.returnShare*(s.shiftHz-*hz)
	*hz = min(max(*hz, s.minShiftHz), s.maxShiftHz)
}

// envelopeAt gives the envelope behind a filter at that frequency. It returns how far above it the signal is,
// in Hz times the signal's power.
func envelopeAt(out *segment, iq *view, hz float64) float64 {
	const lead = shiftSamples - 1 + followSamples
	var mixed, sums [lead + segmentSamples]complex64
	var sum, turns complex64
	oscillator, step := complex64(1), complex64(cmplx.Rect(1, -2*math.Pi*hz/RateHz))
	for i, z := range iq[first-lead+shiftSamples/2:][:len(mixed)] {
		mixed[i], oscillator = times(z, oscillator), times(oscillator, step)
		sum += mixed[i]
		if i >= shiftSamples {
			sum -= mixed[i-shiftSamples]
		}
		sums[i] = sum
	}
	for i := range out {
		out[i] = size(sums[lead+i])
		turns += turn(sums[lead+i-followSamples], sums[lead+i])
	}
	return float64(imag(turns)) / (segmentSamples * shiftSamples * shiftSamples) * RateHz / (2 * math.Pi * followSamples)
}
