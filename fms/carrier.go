package fms

import (
	"math"
	"math/cmplx"

	"fmsd/dsp"
	"fmsd/internal/iqbuffer"
)

// Step 5 again, where the radio's IQ is at hand and the audio leaves doubt.
//
// Below its threshold a discriminator loses more than the noise has taken. But on the air, too, a bit is one of
// four waves: the carrier, with its phase swung by either tone after either sign. So the IQ is matched against
// those, and gives the same trellis better metrics. Deviation and emphasis (swing.go) and the carrier are not known.
// They are fitted to the bits that the audio suggests, and then bits and fit improve each other in turn.

const carrierRounds = 2

// carrier is the IQ of one frame, and what is fitted to it.
type carrier struct {
	*params
	past      iqbuffer.Buffer
	perSample float64 // samples of the audio

	iq     []complex128
	starts [frameBits + 1]int // of each bit in iq
	swing  swing

	chances         [frameBits]branches         // of each wave, by all that is known
	matches         [frameBits][2][2]complex128 // of the IQ with each wave
	distances       [frameBits][2]float64       // between the tones' waves, after the same sign and after opposite ones
	reference       [frameBits]complex128       // the bare carrier
	metrics         [frameBits]branches
	ebN0, audioEbN0 float64
}

func newCarrier(p *params, rateHz int) carrier {
	return carrier{params: p, past: iqbuffer.New(keptSamples * rateHz / dsp.WorkRate), perSample: dsp.WorkRate / float64(rateHz)}
}

// reread gives f the metrics of the IQ, if they are the better ones. Those of a relay are not,
// where the noise came with the vehicle's signal.
func (c *carrier) reread(f *frame, t clock) {
	if !(f.ebN0 < c.doubtfulEbN0) || !c.cut(t) || c.isStrong() {
		return
	}
	c.metrics, c.audioEbN0 = f.metrics, f.ebN0
	c.weighPaths(f.pilot)
	c.acquire(f.amplitude)
	for range carrierRounds {
		c.listen()
		c.weighPaths(f.pilot)
		c.refit()
	}
	if c.listen(); c.ebN0 > max(f.ebN0*c.minCarrierGain, c.minCarrierEbN0) {
		f.metrics, f.ebN0, f.fromCarrier = c.metrics, c.ebN0, true
	}
}

// cut takes the frame's IQ and divides it into bits.
func (c *carrier) cut(t clock) bool {
	// A discriminator's sample lies between two of the IQ.
	sampleAt := func(bit int) int64 { return int64(math.Ceil(t.boundary(bit)/c.perSample - 0.5)) }
	first := sampleAt(0)
	if !c.past.Holds(sampleAt(midFrame)) {
		return false
	}
	for bit := range c.starts {
		c.starts[bit] = int(sampleAt(bit) - first)
	}
	c.iq = c.past.AppendTo(c.iq[:0], first, c.starts[frameBits])
	c.swing.startTones(t, &c.starts, (float64(first)+0.5)*c.perSample, c.perSample)
	return true
}

// isStrong reports a carrier above the threshold, of which a discriminator loses nothing.
func (c *carrier) isStrong() bool {
	var sum, squares float64
	for _, z := range c.iq {
		sum, squares = sum+power(z), squares+power(z)*power(z)
	}
	return squares*float64(len(c.iq)) < sum*sum*(1+c.strongSpread)
}

// weighPaths gives each wave its chance among all rows of bits that agree with the pilot (forward and backward pass).
func (c *carrier) weighPaths(pilot []float64) {
	known := c.metrics
	for bit := headerOnes / 2; bit < min(len(pilot), frameBits); bit++ {
		known[bit][signIndex(-pilot[bit])] = [2]float64{}
	}
	var before [frameBits + 1][2]float64
	before[0] = [2]float64{1, 1}
	for bit, m := range &known {
		b := before[bit]
		before[bit+1] = shares(b[plus]*m[plus][mark]+b[minus]*m[minus][space], b[minus]*m[minus][mark]+b[plus]*m[plus][space])
	}
	after := [2]float64{1, 1}
	for bit := frameBits - 1; bit >= 0; bit-- {
		m, b := &known[bit], before[bit]
		for sign := range m {
			m[sign][mark] *= after[sign]
			m[sign][space] *= after[sign^1]
		}
		after = shares(m[plus][mark]+m[plus][space], m[minus][mark]+m[minus][space])
		signs := shares(b[plus]*after[plus], b[minus]*after[minus])
		for sign := range m {
			tones := shares(m[sign][space], m[sign][mark])
			c.chances[bit][sign] = [2]float64{signs[sign] * tones[space], signs[sign] * tones[mark]}
		}
	}
}

// likeliest returns the sign before a bit, and its tone.
func (c *carrier) likeliest(bit int) (sign, tone int) {
	chances := &c.chances[bit]
	for wave := 1; wave < 4; wave++ {
		if chances[wave>>1][wave&1] > chances[sign][tone] {
			sign, tone = wave>>1, wave&1
		}
	}
	return sign, tone
}

// listen turns the IQ into metrics, by the swing as it stands.
func (c *carrier) listen() {
	c.match()
	c.findReference()
	noise := c.measureNoise()
	var energy float64
	for bit, reference := range &c.reference {
		var fit branches
		best := math.Inf(-1)
		for sign := range fit {
			for tone := range fit[sign] {
				fit[sign][tone] = 2 * along(c.matches[bit][sign][tone], reference) / noise
				best = max(best, fit[sign][tone])
			}
		}
		for sign := range fit {
			for tone := range fit[sign] {
				c.metrics[bit][sign][tone] = likelihood(best - fit[sign][tone])
			}
		}
		energy += power(reference) * (c.distances[bit][0] + c.distances[bit][1]) / 2
	}
	c.ebN0 = energy / frameBits / noise
}

// match correlates each bit with the four waves. Those after minus are the mirror images of those after plus.
func (c *carrier) match() {
	for bit := range c.matches {
		var withCos, withSin [2]complex128
		var cosCos, sinSin float64
		for n := c.starts[bit]; n < c.starts[bit+1]; n++ {
			z, s, m := c.iq[n], c.swing.wave(space, n), c.swing.wave(mark, n)
			withCos[space], withSin[space] = withCos[space]+scale(z, real(s)), withSin[space]+scale(z, imag(s))
			withCos[mark], withSin[mark] = withCos[mark]+scale(z, real(m)), withSin[mark]+scale(z, imag(m))
			cosCos, sinSin = cosCos+real(s)*real(m), sinSin+imag(s)*imag(m)
		}
		for tone := range withCos {
			c.matches[bit][plus][tone] = withCos[tone] - 1i*withSin[tone]
			c.matches[bit][minus][tone] = withCos[tone] + 1i*withSin[tone]
		}
		samples := float64(c.starts[bit+1] - c.starts[bit])
		c.distances[bit] = [2]float64{samples - cosCos - sinSin, samples - cosCos + sinSin}
	}
}

// findReference takes the bare carrier at each bit from the bits around it. The bit and its two neighbours are
// left out, or a wrong guess at them would be its own witness.
func (c *carrier) findReference() {
	var bare [frameBits]complex128
	for bit := range bare {
		for sign, matches := range &c.matches[bit] {
			bare[bit] += scale(matches[space], c.chances[bit][sign][space]) + scale(matches[mark], c.chances[bit][sign][mark])
		}
	}
	for bit := range c.reference {
		var sum complex128
		var weights float64
		for other := max(bit-c.carrierReach, 0); other <= min(bit+c.carrierReach, frameBits-1); other++ {
			if apart := max(other-bit, bit-other); apart > 1 {
				weight := float64(c.carrierReach + 1 - apart)
				sum, weights = sum+scale(bare[other], weight), weights+weight
			}
		}
		c.reference[bit] = scale(sum, frameBits/(weights*float64(len(c.iq))))
	}
}

// measureNoise returns the noise in one sample. All that is not carrier gives it exactly, if it is white. What a
// relay hands on, and what the swing does not fit, shows only in how the lead of each sign over its opposite scatters.
func (c *carrier) measureNoise() float64 {
	var white, scatter float64
	for _, z := range c.iq {
		white += power(z) / float64(len(c.iq))
	}
	for bit, reference := range &c.reference {
		white -= power(reference) / frameBits
		if bit == 0 {
			continue
		}
		signBefore, toneBefore := c.likeliest(bit - 1)
		sign, tone := c.likeliest(bit)
		before, now := &c.matches[bit-1][signBefore], &c.matches[bit]
		lead := before[toneBefore] - before[toneBefore^1] + now[sign][tone] - now[sign^1][tone^1]
		distance, size := c.distances[bit-1][0]+c.distances[bit][1]+quietIQ, cmplx.Abs(reference)+quietIQ
		off := along(lead, reference)/size - size*distance
		scatter += off * off / distance / (frameBits - 1)
	}
	return max(white*c.whiteNoiseWeight, scatter, quietIQ)
}

// level returns the carrier's mean power during some bits.
func (c *carrier) level(firstBit, bits int) (mean float64) {
	for _, reference := range c.reference[firstBit:][:bits] {
		mean += power(reference) / float64(bits)
	}
	return mean
}

// bareLevel returns the power that a carrier without modulation explains during some bits.
func (c *carrier) bareLevel(firstBit, bits int) float64 {
	const partBits = 16 // so that the tuning need not be exact
	var mean float64
	for bit := firstBit; bit < firstBit+bits; bit += partBits {
		var sum complex128
		part := c.iq[c.starts[bit]:c.starts[bit+partBits]]
		for _, z := range part {
			sum += z
		}
		mean += power(scale(sum, 1/float64(len(part)))) * partBits / float64(bits)
	}
	return mean
}

// repeating returns how far the signs of some bits repeat after four, from -1 to 1.
func (c *carrier) repeating(firstBit, bits int) (share float64) {
	for bit := firstBit + 4; bit < firstBit+bits; bit++ {
		earlier, _ := c.likeliest(bit - 4)
		sign, _ := c.likeliest(bit)
		share += float64(1-2*(sign^earlier)) / float64(bits-4)
	}
	return share
}

// quietIQ is below any converter's noise.
const quietIQ = 1e-30

func signIndex(sign float64) int {
	if sign < 0 {
		return minus
	}
	return plus
}

// shares scales two numbers so that they add up to 1.
func shares(a, b float64) [2]float64 {
	const least = 1e-100 // so that nothing is ruled out for good
	return [2]float64{(a + least) / (a + b + 2*least), (b + least) / (a + b + 2*least)}
}
