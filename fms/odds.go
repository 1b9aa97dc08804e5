package fms

import "math"

// Step 5: weigh each bit. A bit is one of four waves (either tone, after either
// sign), and the noise decides how much likelier the nearest is than the rest.

const (
	plus  = 0 // signs as indices
	minus = 1

	// No wave is ruled out by more than this many nats, so that products stay in range.
	maxCost = 40

	// Gaussian noise has a kurtosis of 3, give or take 0.2 in one frame. Above
	// this limit the noise is taken to come in clicks.
	clickKurtosis = 3.6

	// A stretch of bits whose noise is this much above the frame's is trusted less.
	burstRatio = 1.6
	burstReach = 2 // bits on either side
)

// bitOdds holds the likelihood of each wave, by the sign before it and its bit.
type bitOdds [2][2]float64

// subtractTones leaves the residue, and estimates Eb/N0 from it.
func (f *frame) subtractTones() {
	var wave bitAudio
	var energy float64
	for bit := range f.audio {
		tone, sign := space, float32(math.Copysign(1, f.signs[bit]))
		if math.Signbit(f.signs[bit]) == math.Signbit(f.signs[bit+1]) {
			tone = mark
		}
		f.tone(tone, bit, &wave)
		for i, x := range &f.audio[bit] {
			f.residue[bit][i] = x - sign*wave[i]
		}
		energy += f.amplitude[tone] * f.amplitude[tone] * bitSamples / 2
	}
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
	var costs [frameBits]bitOdds
	var energy [frameBits]float64
	var total, fourth float64
	for bit := range f.residue {
		var e, q float32
		for _, x := range &f.residue[bit] {
			e += x * x
			q += x * x * x * x
		}
		energy[bit] = float64(e)
		total += float64(e)
		fourth += float64(q)
	}
	const samples = frameBits * bitSamples
	variance := total/samples + quietPower
	if kurtosis := fourth / samples / (variance * variance); kurtosis > clickKurtosis {
		f.clickCosts(&costs, &energy, variance, kurtosis)
	} else {
		f.hissCosts(&costs)
	}

	trust := trustByBursts(&energy)
	for bit := range costs {
		c := &costs[bit]
		least := min(c[plus][space], c[plus][mark], c[minus][space], c[minus][mark])
		for sign := range c {
			for tone, cost := range c[sign] {
				f.odds[bit][sign][tone] = likelihood((cost - least) * trust[bit])
			}
		}
	}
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
func (f *frame) hissCosts(costs *[frameBits]bitOdds) {
	for tone, amplitude := range f.amplitude {
		own, gain := amplitude*amplitude*bitSamples/4/f.noise, amplitude/f.noise
		for bit, z := range &f.heard[tone] {
			costs[bit][plus][tone] = own - gain*real(z)
			costs[bit][minus][tone] = own + gain*real(z)
		}
	}
}

// clickCosts takes the noise to follow Student's t distribution, under which
// one wild sample proves little. It replaces energy by that without the clicks.
func (f *frame) clickCosts(costs *[frameBits]bitOdds, energy *[frameBits]float64, variance, kurtosis float64) {
	const samples = frameBits * bitSamples
	freedom := knob[0] + knob[1]/(kurtosis-3)
	width := float32(variance * (freedom - 2)) // freedom times the square of the scale
	var tamed [frameBits]bitAudio
	var tamedPower float64
	for range 3 {
		var sum float32
		for bit := range f.residue {
			for _, x := range &f.residue[bit] {
				sum += x * x / (width + x*x)
			}
		}
		width = width*sum*float32(freedom+1)/samples + quietPower
	}
	for bit := range f.residue {
		var e, p float32
		for i, x := range &f.residue[bit] {
			t := x * width / (width + x*x)
			tamed[bit][i] = t
			p += t * t
			e += x * t
		}
		energy[bit] = float64(e)
		tamedPower += float64(p)
	}
	// Samples are not independent where the noise is stronger near the tones than elsewhere.
	gain := knob[2] * (freedom + 1) / 2 * min(tamedPower/samples/f.noiseNearTones(&tamed), knob[3])

	var wave bitAudio
	w := float64(width)
	for bit := range f.audio {
		for tone := range f.amplitude {
			f.tone(tone, bit, &wave)
			ifPlus, ifMinus := 1.0, 1.0
			for i, x := range &f.audio[bit] {
				below, above := float64(x-wave[i]), float64(x+wave[i])
				ifPlus *= w + below*below
				ifMinus *= w + above*above
			}
			costs[bit][plus][tone] = gain * math.Log(ifPlus)
			costs[bit][minus][tone] = gain * math.Log(ifMinus)
		}
	}
}

var knob = [12]float64{3, 4, 1, 1}

// trustByBursts returns a weight for each bit: 1, or less where the residue
// shows a burst of noise, a hole in the signal or another sender.
func trustByBursts(energy *[frameBits]float64) (trust [frameBits]float64) {
	var local [frameBits]float64
	var mean float64
	for bit := range local {
		near := energy[max(bit-burstReach, 0):min(bit+burstReach+1, frameBits)]
		for _, e := range near {
			local[bit] += e
		}
		local[bit] /= float64(len(near))
		mean += local[bit] / frameBits
	}
	for bit, e := range &local {
		trust[bit] = 1
		if e > burstRatio*mean {
			trust[bit] = burstRatio * mean / e
		}
	}
	return trust
}
