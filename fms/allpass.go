package fms

import (
	"math"
	"math/cmplx"

	"fmsd/dsp"
)

// A receiver's high-pass smears each click over several bits, where it passes
// for signal. An all-pass that runs backwards in time gathers it up again.

// allPass is such an all-pass, given by its pole.
type allPass float32

// allPasses undo high-passes from a gentle one to a steep one at 400 Hz.
var allPasses = func() (all [4]allPass) {
	for i, hz := range [...]float64{120, 250, 390, 550} {
		t := math.Tan(math.Pi * hz / dsp.WorkRate)
		all[i] = allPass((1 - t) / (1 + t))
	}
	return all
}()

// allPass returns the one that makes the residual spikiest, if any does.
func (f *frame) allPass() (best allPass, ok bool) {
	if f.kurtosis < 3 {
		return 0, false // even smeared clicks stand out more than hiss does
	}
	var spikes, out [len(allPasses)]float32
	var later float32
	for bit := frameBits - 1; bit >= 0; bit-- {
		for i := bitSamples - 1; i >= 0; i-- {
			x := f.residual[bit][i]
			for j, pole := range &allPasses {
				y := float32(pole)*(x+out[j]) - later
				out[j] = y
				spikes[j] += y * y * y * y
			}
			later = x
		}
	}
	most := float32(max(f.kurtosis, f.clickKurtosis) * f.variance * f.variance * frameSamples)
	for j, s := range spikes {
		if s > most {
			best, most, ok = allPasses[j], s, true
		}
	}
	return best, ok
}

func (s allPass) apply(audio []float32) {
	var later, out float32
	for i := len(audio) - 1; i >= 0; i-- {
		out, later = float32(s)*(audio[i]+out)-later, audio[i]
		audio[i] = out
	}
}

func (s allPass) phaseAt(turn float64) float64 {
	pole, z := complex(float64(s), 0), cmplx.Rect(1, turn)
	return cmplx.Phase((pole - z) / (1 - pole*z))
}
