package sim

import (
	"math"
	"math/cmplx"
)

const (
	emphasisSeconds = 750e-6 // 6 dB an octave from 212 Hz up, as in land mobile radio
	centreHz        = 1500   // emphasis and tilt leave the level here as it is
)

// DeEmphasis lowers high tones by 6 dB an octave, as a loudspeaker output does.
func DeEmphasis(x []float32, rateHz int) {
	pole := math.Exp(-1 / (emphasisSeconds * float64(rateHz)))
	biquad{b0: 1, a1: -pole}.levelled(rateHz).apply(x)
}

// PreEmphasis raises high tones by 6 dB an octave. It undoes DeEmphasis.
func PreEmphasis(x []float32, rateHz int) {
	zero := math.Exp(-1 / (emphasisSeconds * float64(rateHz)))
	biquad{b0: 1, b1: -zero}.levelled(rateHz).apply(x)
}

// VoiceBand passes 300 to 3000 Hz, with Butterworth edges of the fourth order.
func VoiceBand(x []float32, rateHz int) {
	butterworth(highPass, 4, 300, rateHz).apply(x)
	butterworth(lowPass, 4, 3000, rateHz).apply(x)
}

// Tilt makes 1800 Hz so many decibels louder than 1200 Hz, or quieter if dB is
// negative, up to 9 dB either way. It is an equaliser that cuts the weaker
// tone, so it shifts phases as a real audio stage would.
func Tilt(x []float32, dB float64, rateHz int) {
	weakHz, strongHz := 1200.0, 1800.0
	if dB < 0 {
		weakHz, strongHz = strongHz, weakHz
	}
	var f biquad
	for low, high := 0.0, 40.0; high-low > 0.001; {
		depthDB := (low + high) / 2
		f = dip(weakHz, depthDB, rateHz)
		if f.gain(strongHz, rateHz)/f.gain(weakHz, rateHz) < Gain(math.Abs(dB)) {
			low = depthDB
		} else {
			high = depthDB
		}
	}
	// The two tones together keep their power.
	both := math.Hypot(f.gain(weakHz, rateHz), f.gain(strongHz, rateHz)) / math.Sqrt2
	f.scaled(1 / both).apply(x)
}

// biquad is a filter of the second order. It starts at rest for each slice.
type biquad struct{ b0, b1, b2, a1, a2 float64 }

func (f biquad) apply(x []float32) {
	// Too faint to hear, but it keeps silence from decaying into the very
	// small numbers that processors are slow at.
	const floor = 1e-20
	var s1, s2 float64
	for i, v := range x {
		in := float64(v) + floor
		out := f.b0*in + s1
		s1 = f.b1*in + s2 - f.a1*out
		s2 = f.b2*in - f.a2*out
		x[i] = float32(out)
	}
}

func (f biquad) gain(hz float64, rateHz int) float64 {
	z := cmplx.Rect(1, -2*math.Pi*hz/float64(rateHz))
	c := func(v float64) complex128 { return complex(v, 0) }
	return cmplx.Abs((c(f.b0) + c(f.b1)*z + c(f.b2)*z*z) / (1 + c(f.a1)*z + c(f.a2)*z*z))
}

func (f biquad) scaled(gain float64) biquad {
	return biquad{f.b0 * gain, f.b1 * gain, f.b2 * gain, f.a1, f.a2}
}

func (f biquad) levelled(rateHz int) biquad {
	return f.scaled(1 / f.gain(centreHz, rateHz))
}

func dip(hz, depthDB float64, rateHz int) biquad {
	const q = 1.4 // about an octave wide
	sin, cos := math.Sincos(2 * math.Pi * hz / float64(rateHz))
	alpha, a := sin/(2*q), Gain(-depthDB/2)
	a0 := 1 + alpha/a
	return biquad{(1 + alpha*a) / a0, -2 * cos / a0, (1 - alpha*a) / a0, -2 * cos / a0, (1 - alpha/a) / a0}
}

type cascade []biquad

func (c cascade) apply(x []float32) {
	for _, f := range c {
		f.apply(x)
	}
}

type band float64

const (
	lowPass  band = 1
	highPass band = -1
)

// butterworth designs a filter of even order.
func butterworth(b band, order int, cornerHz float64, rateHz int) cascade {
	sin, cos := math.Sincos(2 * math.Pi * cornerHz / float64(rateHz))
	c := make(cascade, order/2)
	for i := range c {
		alpha := sin * math.Sin(math.Pi*float64(2*i+1)/float64(2*order))
		a0 := 1 + alpha
		edge := (1 - float64(b)*cos) / 2 / a0
		c[i] = biquad{edge, 2 * float64(b) * edge, edge, -2 * cos / a0, (1 - alpha) / a0}
	}
	return c
}
