package radio

import (
	"math"
	"math/cmplx"
)

// removeImage is step 3, and leaves the power of each bin in the frame.
//
// Where I and Q differ in gain, or are not at right angles, each signal also appears opposite itself, some 30 dB
// weaker. Real signals have nothing in common with what lies opposite. So whatever they do have in common is the
// image, and each frame tells how strong it is.
func (c *channel) removeImage(f *frame) {
	likeness := c.radio.kernels.Measure(f.bins, c.mirror, c.mirrorWeight, f.power)
	own, opposite, cross := float64(likeness.Own), float64(likeness.Mirror), complex128(likeness.Cross)
	f.copies = imageRest * opposite
	both, common := own+opposite, real(cross)*real(cross)+imag(cross)*imag(cross)
	if common == 0 {
		return
	}
	share := 2 * cross / complex(both+math.Sqrt(max(both*both-4*common, 0)), 0)
	size := cmplx.Abs(share)
	audible := size*size*opposite > c.noise.perCell/windowFrames/10
	plausible := size < maxImage || opposite > 4*own
	if audible && plausible && opposite > leakage*(float64(mean(f.power))*float64(len(f.power))-own) {
		c.radio.kernels.Subtract(f.bins, c.mirror, complex64(share))
		c.radio.kernels.Measure(f.bins, c.mirror, c.mirrorWeight, f.power)
	}
}

// mirrorWeights says which bins around a channel can show an image.
func mirrorWeights(l layout, firstBin int) []float32 {
	weights := make([]float32, l.cells*cellBins)
	for i := range weights {
		if math.Abs(float64(firstBin+i)*l.binHz) > ownImageHz {
			weights[i] = 1
		}
	}
	return weights
}
