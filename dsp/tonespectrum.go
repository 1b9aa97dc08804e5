package dsp

import (
	"math"
	"math/cmplx"
)

// ToneWindow is the most samples that a ToneSpectrum looks at: 53 ms at WorkRate.
const ToneWindow = 512

// ToneStepHz is the distance between two values of a ToneSpectrum.
const ToneStepHz = WorkRate / (2.0 * ToneWindow)

// toneFFTSize is a power of four. Two real samples share one complex value.
const toneFFTSize = ToneWindow / 2

// ToneSpectrum finds tones of unknown frequency, without allocating.
//
// One transform yields two interleaved spectra. The even steps are its bins,
// which are as sensitive as can be. The odd steps are the differences of
// neighbouring bins, which is the spectrum through a sine window: they catch a
// tone that falls between two bins, and a loud tone leaks little into them.
type ToneSpectrum struct {
	padded   [ToneWindow]float32
	work     [toneFFTSize]complex128
	twiddles [toneFFTSize / 4][3]complex128
	unpack   [toneFFTSize]complex128
	reversed [toneFFTSize / 4]uint8
}

// NewToneSpectrum returns a ToneSpectrum for samples at WorkRate.
func NewToneSpectrum() *ToneSpectrum {
	s := new(ToneSpectrum)
	for i := range s.twiddles {
		for j := range s.twiddles[i] {
			s.twiddles[i][j] = cmplx.Rect(1, -2*math.Pi*float64(i*(j+1))/toneFFTSize)
		}
		s.reversed[i] = uint8(i&3<<4 | i&12 | i>>4) // its three digits in base four
	}
	for k := range s.unpack {
		s.unpack[k] = cmplx.Rect(1, -2*math.Pi*float64(k)/ToneWindow-math.Pi/2)
	}
	return s
}

// Measure sets powers[i] to the power at i times ToneStepHz, on the scale of
// TonePowers, for each i from firstStep on. It takes 1 to ToneWindow samples,
// and fewer than ToneWindow powers.
func (s *ToneSpectrum) Measure(powers []float32, firstStep int, samples []float32) {
	firstStep = max(firstStep-1, 0) // an even step needs both its neighbours
	n := float64(len(samples))
	if len(samples) < ToneWindow {
		clear(s.padded[:])
		copy(s.padded[(ToneWindow-len(samples))/2:], samples)
		samples = s.padded[:]
	}
	s.transform((*[ToneWindow]float32)(samples))

	// bin returns twice the true value, hence the fours.
	onBin := 1 / (4 * n)
	between := 1 / (4 * (2*n + 2*ToneWindow/math.Pi*math.Sin(math.Pi*n/ToneWindow)))
	below := s.bin(uint8(firstStep / 2))
	for i := firstStep &^ 1; i < len(powers); i += 2 {
		above := s.bin(uint8(i/2 + 1))
		powers[i] = float32(onBin * squaredSize(below))
		if i+1 < len(powers) {
			powers[i+1] = float32(between * squaredSize(below-above))
		}
		below = above
	}
	// A tone on a bin shows at half its power on both sides. Leakage does not.
	for i := firstStep&^1 + 2; i+1 < len(powers); i += 2 {
		limit := 2 * (powers[i-1] + powers[i+1])
		powers[i] = math.Float32frombits(min(math.Float32bits(powers[i]), math.Float32bits(limit)))
	}
}

// bin untangles the transforms of the even and the odd samples.
func (s *ToneSpectrum) bin(k uint8) complex128 {
	a, b := s.work[k], cmplx.Conj(s.work[-k])
	return a + b + (a-b)*s.unpack[k]
}

// transform is a radix-4 FFT, decimated in time.
func (s *ToneSpectrum) transform(x *[ToneWindow]float32) {
	const quarter = toneFFTSize / 4
	pair := func(i uint8) complex128 { return complex(float64(x[2*int(i)]), float64(x[2*int(i)+1])) }
	w := &s.work
	for i, from := range &s.reversed {
		to := uint8(4 * i)
		w[to], w[to+1], w[to+2], w[to+3] = butterfly(pair(from), pair(from+quarter), pair(from+2*quarter), pair(from+3*quarter))
	}
	for span := 4; span < toneFFTSize; span *= 4 {
		stride := quarter / span
		for j := range span {
			t := &s.twiddles[j*stride]
			for i := j; i < toneFFTSize; i += 4 * span {
				// Indices of one byte need no bounds check.
				a, b, c, d := uint8(i), uint8(i+span), uint8(i+2*span), uint8(i+3*span)
				w[a], w[b], w[c], w[d] = butterfly(w[a], w[b]*t[0], w[c]*t[1], w[d]*t[2])
			}
		}
	}
}

func butterfly(a, b, c, d complex128) (_, _, _, _ complex128) {
	a, c = a+c, a-c
	b, d = b+d, b-d
	d = complex(imag(d), -real(d))
	return a + b, c + d, a - b, c - d
}

func squaredSize(z complex128) float64 {
	return real(z)*real(z) + imag(z)*imag(z)
}
