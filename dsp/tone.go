package dsp

import "math"

// TonePowers measures how much of each frequency is in samples at WorkRate,
// and writes it to powers. On its scale white noise reads its variance, and a
// sine of amplitude a that lasts for all n samples reads a²n/4.
func TonePowers(powers []float64, samples []float32, tonesHz []float64) {
	// Goertzel's resonator waits for its own last result, so four of them side
	// by side cost little more than one.
	const lanes = 4
	for first := 0; first < len(tonesHz); first += lanes {
		group := tonesHz[first:min(first+lanes, len(tonesHz))]
		var feedback [lanes]float64
		for i, hz := range group {
			feedback[i] = 2 * math.Cos(2*math.Pi*hz/WorkRate)
		}
		last, before := resonate(samples, &feedback)
		for i := range group {
			power := last[i]*last[i] + before[i]*before[i] - feedback[i]*last[i]*before[i]
			powers[first+i] = max(power, 0) / float64(max(len(samples), 1))
		}
	}
}

// resonate returns the last two states of four resonators.
func resonate(samples []float32, feedback *[4]float64) (last, before [4]float64) {
	var a1, a2, b1, b2, c1, c2, d1, d2 float64
	for _, s := range samples {
		x := float64(s)
		a1, a2 = x-a2+feedback[0]*a1, a1
		b1, b2 = x-b2+feedback[1]*b1, b1
		c1, c2 = x-c2+feedback[2]*c1, c1
		d1, d2 = x-d2+feedback[3]*d1, d1
	}
	return [4]float64{a1, b1, c1, d1}, [4]float64{a2, b2, c2, d2}
}

// ToneMixer mixes one frequency down to zero, and sums the result in blocks.
type ToneMixer struct {
	cos, sin []float32
	turn     complex128 // of the oscillator in one block
}

// NewToneMixer returns a mixer for samples at WorkRate.
func NewToneMixer(hz float64, blockSamples int) ToneMixer {
	step := -2 * math.Pi * hz / WorkRate
	m := ToneMixer{cos: make([]float32, blockSamples), sin: make([]float32, blockSamples)}
	scale := 1 / math.Sqrt(float64(blockSamples))
	for i := range blockSamples {
		sin, cos := math.Sincos(step * float64(i))
		m.cos[i], m.sin[i] = float32(scale*cos), float32(scale*sin)
	}
	sin, cos := math.Sincos(step * float64(blockSamples))
	m.turn = complex(cos, sin)
	return m
}

// Mix fills blocks from samples, of which there must be enough. A tone at the
// mixer's frequency gives equal blocks; one beside it gives blocks that turn.
// The squared size of a block is on the scale of TonePowers.
func (m ToneMixer) Mix(blocks []complex128, samples []float32) {
	cos := m.cos
	sin := m.sin[:len(cos)]
	phase := complex(1, 0)
	for b := range blocks {
		var re, im float32
		for i, x := range samples[b*len(cos):][:len(cos)] {
			re += x * cos[i]
			im += x * sin[i]
		}
		blocks[b] = complex(float64(re), float64(im)) * phase
		phase *= m.turn
	}
}
