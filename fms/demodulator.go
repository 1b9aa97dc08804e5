package fms

import "math"

// Above this Eb/N0 (14 dB), with no stronger noise at other pitches, no filter changes a bit.
const clearEbN0 = 25

// When the residue is distortion rather than noise, the filter cuts into the
// signal. It is dropped if it leaves less than this share of the Eb/N0.
const minFilterGain = 0.85

// demodulator takes a frame through steps 3 to 5, from audio to odds.
type demodulator struct {
	frame    frame
	filtered [(frameBits+2)*bitSamples + 2*filterMargin]float32
}

// demodulate returns the frame at t, valid until the next call, and the
// corrected tuning.
func (d *demodulator) demodulate(l *listener, t tuning, hasHeader bool) (*frame, tuning) {
	f := &d.frame
	f.hasHeader = hasHeader
	f.lock(l.audio, l.first, t)
	t = f.tuning

	if plain := f.ebN0 * min(f.noise/f.variance, 1); plain < clearEbN0 {
		if d.filter(l); f.ebN0 < plain*minFilterGain {
			f.lock(l.audio, l.first, t)
		}
	}
	f.weigh()
	return f, t
}

// filter locks the frame anew on audio whose noise is even and whose clicks are sharp.
func (d *demodulator) filter(l *listener) {
	f := &d.frame
	first := int64(math.Floor(f.boundary(0))) - filterMargin
	w := f.whitener()
	w.apply(d.filtered[:], l.audio[first-l.first-(whitenerTaps-1):])
	f.lock(d.filtered[:], first, f.through(w.phaseAt))

	if s, ok := f.sharpener(); ok {
		s.apply(d.filtered[:])
		f.lock(d.filtered[:], first, f.through(s.phaseAt))
	}
}

// through returns the tuning behind a filter that turns each tone as given.
func (t tuning) through(phaseAt func(turn float64) float64) tuning {
	half := math.Pi / 2 / t.bitLength
	t.shiftTones(phaseAt(t.turn+half), phaseAt(t.turn-half))
	return t
}
