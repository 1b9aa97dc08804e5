package fms

import "math"

// Above this Eb/N0 (14 dB) evening out the noise changes no bit.
const clearEbN0 = 25

// demodulator takes a frame through steps 3 to 5, from audio to odds.
type demodulator struct {
	plain, whitened frame
	audio           [(frameBits+2)*bitSamples + 2*whitenerMargin]float32
}

// demodulate returns the frame at t, valid until the next call, and the
// corrected tuning.
func (d *demodulator) demodulate(l *listener, t tuning, hasHeader bool) (*frame, tuning) {
	f := &d.plain
	f.hasHeader = hasHeader
	f.lock(l.audio, l.first, t)
	f.subtractTones()
	t = f.tuning

	if f.ebN0 < clearEbN0 {
		w := f.whitener()
		first := int64(math.Floor(t.boundary(0))) - whitenerMargin
		w.apply(d.audio[:], l.audio[first-l.first-(whitenerTaps-1):])
		shifted, half := t, math.Pi/2/t.bitLength
		shifted.shiftTones(w.phaseAt(t.turn+half), w.phaseAt(t.turn-half))

		f = &d.whitened
		f.hasHeader = hasHeader
		f.lock(d.audio[:], first, shifted)
		f.subtractTones()
	}
	f.weigh()
	return f, t
}
