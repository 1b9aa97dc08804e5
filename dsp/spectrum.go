package dsp

import (
	"math/cmplx"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"
)

// Spectrum returns len(samples)/2 bins from 0 Hz up to half the sample rate,
// in dB against a full-scale sine. It allocates: it is for display, not decoding.
func Spectrum(samples []float32) []float64 {
	if len(samples) < 4 {
		return nil
	}
	weighted, gain := window.Hann(len(samples)), 0.0
	for i, x := range samples {
		gain += weighted[i] / 2
		weighted[i] *= float64(x)
	}
	bins := make([]float64, len(samples)/2)
	for i, bin := range fft.FFTReal(weighted)[:len(bins)] {
		amplitude := cmplx.Abs(bin) / gain
		bins[i] = decibels(amplitude * amplitude)
	}
	return bins
}
