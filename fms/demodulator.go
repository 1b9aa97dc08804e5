package fms

import "math"

// demodulator takes a frame through steps 3 to 5, from audio to branch metrics.
type demodulator struct {
	frame    frame
	filtered [(frameBits+2)*bitSamples + 2*filterMargin]float32
	carrier  carrier
}

// demodulate returns the frame at t, valid until the next call, and the
// corrected clock.
func (d *demodulator) demodulate(in *detector, t clock, pilot []float64) (*frame, clock) {
	f := &d.frame
	f.pilot, f.fromCarrier = pilot, false
	f.lock(in.audio, in.first, t)
	t = f.clock

	if plain := f.ebN0 * min(f.noise/f.variance, 1); plain < f.clearEbN0 {
		if d.filter(in); f.ebN0 < plain*f.minFilterGain {
			f.lock(in.audio, in.first, t)
		}
	}
	f.weigh()
	d.carrier.reread(f, t)
	return f, t
}

// filter locks the frame anew on audio whose noise is even and whose clicks are sharp.
func (d *demodulator) filter(in *detector) {
	f := &d.frame
	first := int64(math.Floor(f.boundary(0))) - filterMargin
	w := f.whitener()
	w.apply(d.filtered[:], in.audio[first-in.first-(whitenerTaps-1):])
	f.lock(d.filtered[:], first, f.through(w.phaseAt))

	if s, ok := f.allPass(); ok {
		s.apply(d.filtered[:])
		f.lock(d.filtered[:], first, f.through(s.phaseAt))
	}
}

// through returns the clock behind a filter that turns each tone as given.
func (t clock) through(phaseAt func(turn float64) float64) clock {
	t.shiftTones(phaseAt(t.toneTurn(space)), phaseAt(t.toneTurn(mark)))
	return t
}
