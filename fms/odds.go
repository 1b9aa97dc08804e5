package fms

import (
	"math"
	"slices"
)

// Step 5: weigh each bit. A bit is one of four waves (either tone, after either
// sign), and the noise decides how much likelier the nearest is than the rest.

const (
	plus  = 0 // signs as indices
	minus = 1

	// No wave is ruled out by more than this many nats, so that products stay in range.
	maxCost = 40

	eatenStrength = 0.45 // below this a bit at the very start is taken to be missing

	// Where the noise is this many times its calm level, bits are trusted less.
	// Lower guards better against fades and speech, and wastes more good bits.
	burstRatio     = 1.6
	harmlessUnrest = 3 // times the amplitude: that of white noise at an Eb/N0 of 10 dB
	burstReach     = 2 // bits on either side
)

// bitOdds holds the likelihood of each wave, by the sign before it and its bit.
type bitOdds [2][2]float64

// frameCosts are minus the logarithms of a frame's odds, give or take a constant for each bit.
type frameCosts [frameBits][2][2]float64

// subtractTones leaves the residue, and measures it.
func (f *frame) subtractTones() {
	var energy float64
	var squares, fourths float32
	for bit := range f.audio {
		tone := space
		if math.Signbit(f.signs[bit]) == math.Signbit(f.signs[bit+1]) {
			tone = mark
		}
		z := complex64(scale(f.phases[tone][bit], math.Copysign(f.amplitude[tone], f.signs[bit])))
		audio, residue, shape := &f.audio[bit], &f.residue[bit], &f.shape[tone]
		var s, q, size float32
		for i, x := range audio {
			x -= real(z)*real(shape[i]) - imag(z)*imag(shape[i])
			residue[i] = x
			s, q, size = s+x*x, q+x*x*(x*x), size+abs32(x)
		}
		squares, fourths, f.unrest[bit] = squares+s, fourths+q, size
		energy += f.amplitude[tone] * f.amplitude[tone] * bitSamples / 2
	}
	f.variance = float64(squares)/frameSamples + quietPower/frameSamples
	f.kurtosis = float64(fourths) / frameSamples / (f.variance * f.variance)
	f.noise = f.noiseNearTones(&f.residue)
	f.ebN0 = energy / frameBits / (2 * f.noise)
}

// noiseNearTones returns the variance of the white noise that would disturb
// the signs as much as this audio does.
func (f *frame) noiseNearTones(audio *[frameBits]bitAudio) float64 {
	var heard [2][frameBits]complex128
	f.correlate(&heard, audio)
	total := quietPower
	for bit := 1; bit < frameBits; bit++ {
		total += power(atBoundary(&heard, bit))
	}
	const fitted = 2.5 // five real numbers were chosen to make the residue small
	return total / (frameBits - 1 - fitted) / (4 * bitSamples)
}

// weigh fills in the odds.
func (f *frame) weigh() {
	var costs frameCosts
	if f.hasClicks() {
		f.clickCosts(&costs)
	} else {
		f.hissCosts(&costs)
	}
	trust := f.trustByBursts()
	clear(trust[:f.eatenBits()])
	for bit := range costs {
		c := &costs[bit]
		least := lesser(lesser(c[plus][space], c[plus][mark]), lesser(c[minus][space], c[minus][mark]))
		for sign := range c {
			for tone, cost := range c[sign] {
				f.odds[bit][sign][tone] = likelihood((cost - least) * trust[bit])
			}
		}
	}
}

// eatenBits returns how many of the first ones a late squelch has swallowed.
func (f *frame) eatenBits() (n int) {
	for f.hasHeader && n < headerOnes/2 && f.strength(n) < eatenStrength {
		n++
	}
	return n
}

// strength returns how much of its tone a bit holds, whichever that is. 1 is all.
func (f *frame) strength(bit int) (share float64) {
	for tone, amplitude := range f.amplitude {
		share = max(share, math.Abs(real(f.heard[tone][bit]))/(amplitude*bitSamples/2))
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

// hissCosts is exact for Gaussian noise.
func (f *frame) hissCosts(costs *frameCosts) {
	for tone, amplitude := range f.amplitude {
		own, gain := amplitude*amplitude*bitSamples/4/f.noise, amplitude/f.noise
		for bit, z := range &f.heard[tone] {
			costs[bit][plus][tone] = own - gain*real(z)
			costs[bit][minus][tone] = own + gain*real(z)
		}
	}
}

// trustByBursts returns a weight for each bit: 1, or less where the residue
// shows a burst of noise, a fade or another sender.
func (f *frame) trustByBursts() (trust [frameBits]float64) {
	var local [frameBits]float32
	for bit := range local {
		near := f.unrest[max(bit-burstReach, 0):min(bit+burstReach+1, frameBits)]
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
	calm := max(burstRatio*some[len(some)/3], float32(harmlessUnrest*(f.amplitude[mark]+f.amplitude[space])/2))
	for bit, size := range &local {
		trust[bit] = 1
		if size > calm {
			trust[bit] = float64(calm * calm / (size * size))
		}
	}
	return trust
}
