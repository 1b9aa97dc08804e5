package fms

import "math"

// A weak FM signal is spoilt by clicks rather than hiss. Between them it is far
// cleaner than its mean noise suggests, and two of them can turn a sign over and
// leave it looking sure. So a frame with clicks is weighed sample by sample,
// by Student's t distribution, and one wild sample proves little.

func (f *frame) hasClicks() bool {
	return f.kurtosis > f.clickKurtosis && f.variance > f.minClickWidth*f.noise
}

func (f *frame) clickCosts(costs *frameCosts) {
	gain, width := f.fitBetweenClicks()

	// Samples say less still where the noise is stronger near the tones than elsewhere.
	var tamed [frameBits]bitAudio
	var tamedPower float32
	for bit := range f.residual {
		for i, x := range &f.residual[bit] {
			x -= (gain - 1) * (f.audio[bit][i] - x)
			x *= width / (width + x*x)
			tamed[bit][i] = x
			tamedPower += x * x
		}
	}
	weight := f.clickWeight * (f.clickFreedom + 1) / 2 * min(float64(tamedPower)/frameSamples/f.noiseNearTones(&tamed), 1)

	unit := 1 / math.Sqrt(float64(width))
	for tone := range f.shape {
		for bit := range f.audio {
			z := scale(f.phases[tone][bit], f.amplitude[tone]*float64(gain)*unit)
			ifPlus, ifMinus := 1.0, 1.0
			for i, x := range &f.audio[bit] {
				s := f.shape[tone][i]
				wave := real(z)*float64(real(s)) - imag(z)*float64(imag(s))
				// Seen from the side to which the wave swings after plus.
				sample, size := float64(x)*math.Copysign(unit, wave), math.Abs(wave)
				ifPlus *= f.clickPenalty(sample - size)
				ifMinus *= f.clickPenalty(-sample - size)
			}
			costs[bit][plus][tone] = weight * math.Log(ifPlus)
			costs[bit][minus][tone] = weight * math.Log(ifMinus)
		}
	}
}

// clickPenalty grows with how far a sample lies beyond a wave, or short of it if negative.
func (f *frame) clickPenalty(beyond float64) float64 {
	outside := (beyond + math.Abs(beyond)) * beyond // twice the square, or 0
	return 1 + beyond*beyond + f.clickSkew/4*outside*outside
}

// fitBetweenClicks returns how much stronger the tones are than the clicks made
// them seem, and the square of the width of the noise between the clicks.
func (f *frame) fitBetweenClicks() (gain, width float32) {
	gain, width = 1, float32(f.variance)
	for range 3 {
		var wild, excess, energy float32
		for bit := range f.residual {
			for i, x := range &f.audio[bit] {
				wave := x - f.residual[bit][i]
				x -= gain * wave
				weight := width / (width + x*x)
				wild += 1 - weight
				excess += weight * x * wave
				energy += weight * wave * wave
			}
		}
		width = width*wild*float32(f.clickFreedom+1)/frameSamples + quietPower/frameSamples
		gain += excess / (energy + quietPower)
	}
	return gain, width
}
