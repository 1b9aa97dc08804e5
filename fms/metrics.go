package fms

import (
	"math"
	"slices"
)

// Step 5: soft decisions. A bit is one of four waves (either tone, after either
// sign), and the noise decides how much likelier the nearest is than the rest.
// These likelihoods are the branch metrics of the trellis.

const (
	plus  = 0 // signs as indices
	minus = 1

	// No wave is ruled out by more than this many nats, so that products stay in range.
	maxCost = 40

	burstReach = 2 // bits on either side, over which the noise is measured
)

// branches holds the likelihood of each wave, by the sign before it and its bit.
type branches [2][2]float64

// frameCosts are minus the logarithms of a frame's metrics, give or take a constant for each bit.
type frameCosts [frameBits][2][2]float64

// subtractTones leaves the residual, and measures it.
func (f *frame) subtractTones() {
	var energy float64
	var squares, fourths float32
	for bit := range f.audio {
		tone := space
		if math.Signbit(f.signs[bit]) == math.Signbit(f.signs[bit+1]) {
			tone = mark
		}
		z := complex64(scale(f.phases[tone][bit], math.Copysign(f.amplitude[tone], f.signs[bit])))
		audio, residual, shape := &f.audio[bit], &f.residual[bit], &f.shape[tone]
		var s, q, size float32
		for i, x := range audio {
			x -= real(z)*real(shape[i]) - imag(z)*imag(shape[i])
			residual[i] = x
			s, q, size = s+x*x, q+x*x*(x*x), size+abs32(x)
		}
		squares, fourths, f.residualSize[bit] = squares+s, fourths+q, size
		energy += f.amplitude[tone] * f.amplitude[tone] * bitSamples / 2
	}
	f.variance = float64(squares)/frameSamples + quietPower/frameSamples
	f.kurtosis = float64(fourths) / frameSamples / (f.variance * f.variance)
	f.noise = f.noiseNearTones(&f.residual)
	f.ebN0 = energy / frameBits / (2 * f.noise)
}

// noiseNearTones returns the variance of the white noise that would disturb
// the signs as much as this audio does.
func (f *frame) noiseNearTones(audio *[frameBits]bitAudio) float64 {
	var correlation [2][frameBits]complex128
	f.correlate(&correlation, audio)
	total := quietPower
	for bit := 1; bit < frameBits; bit++ {
		total += power(atBoundary(&correlation, bit))
	}
	const fitted = 2.5 // five real numbers were chosen to make the residual small
	return total / (frameBits - 1 - fitted) / (4 * bitSamples)
}

// weigh fills in the metrics.
func (f *frame) weigh() {
	var costs frameCosts
	if f.hasClicks() {
		f.clickCosts(&costs)
	} else {
		f.gaussianCosts(&costs)
	}
	weight := f.burstWeights()
	clear(weight[:f.squelchedBits()])
	for bit := range costs {
		c := &costs[bit]
		least := lesser(lesser(c[plus][space], c[plus][mark]), lesser(c[minus][space], c[minus][mark]))
		for sign := range c {
			for tone, cost := range c[sign] {
				f.metrics[bit][sign][tone] = likelihood((cost - least) * weight[bit])
			}
		}
	}
}

// squelchedBits returns how many of the first ones a late squelch has swallowed.
func (f *frame) squelchedBits() (n int) {
	for f.hasHeader() && n < headerOnes/2 && f.strength(n) < f.squelchedStrength {
		n++
	}
	return n
}

// strength returns how much of its tone a bit holds, whichever that is. 1 is all.
func (f *frame) strength(bit int) (share float64) {
	for tone, amplitude := range f.amplitude {
		share = max(share, math.Abs(real(f.correlation[tone][bit]))/(amplitude*bitSamples/2))
	}
	return share
}

func likelihood(cost float64) float64 {
	const least = 4.248354255291589e-18 // e to the -maxCost
	switch {
	case cost == 0:
		return 1
	case cost < maxCost:
		return math.Exp(-cost)
	}
	return least
}

// gaussianCosts is exact for Gaussian noise.
func (f *frame) gaussianCosts(costs *frameCosts) {
	for tone, amplitude := range f.amplitude {
		own, gain := amplitude*amplitude*bitSamples/4/f.noise, amplitude/f.noise
		for bit, z := range &f.correlation[tone] {
			costs[bit][plus][tone] = own - gain*real(z)
			costs[bit][minus][tone] = own + gain*real(z)
		}
	}
}

// burstWeights returns a weight for each bit: 1, or less where the residual
// shows a burst of noise, a fade or another sender.
func (f *frame) burstWeights() (weight [frameBits]float64) {
	var local [frameBits]float32
	for bit := range local {
		near := f.residualSize[max(bit-burstReach, 0):min(bit+burstReach+1, frameBits)]
		var sum float32
		for _, size := range near {
			sum += size
		}
		local[bit] = sum / float32(len(near))
	}
	var some [frameBits / 4]float32 // neighbours are much alike
	for i := range some {
		some[i] = local[4*i+2]
	}
	slices.Sort(some[:])
	calm := max(float32(f.burstRatio)*some[len(some)/3], float32(f.harmlessResidual*(f.amplitude[mark]+f.amplitude[space])/2))
	for bit, size := range &local {
		weight[bit] = 1
		if size > calm {
			weight[bit] = float64(calm * calm / (size * size))
		}
	}
	return weight
}
