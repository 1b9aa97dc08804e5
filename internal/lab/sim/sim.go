// Package sim is a simulated radio channel for tests, the demo and the
// benchmark: noise, audio filters, an FM receiver, and sounds that are neither
// FMS nor ZVEI. The same seed gives the same samples.
//
// It knows nothing of the decoders, so their tests can use it. Audio is a slice
// of samples with a full scale of 1. A function that returns no audio changes
// its argument in place.
package sim

import (
	"math"
	"math/rand/v2"
)

// Rand is a seeded source of chance.
type Rand struct {
	*rand.Rand
	pcg *rand.PCG // the same source, without the cost of an interface call
}

// NewRand returns the source for a seed. Neighbouring seeds are unrelated.
func NewRand(seed uint64) *Rand {
	spread := rand.NewPCG(seed, 0x666d7364)
	pcg := rand.NewPCG(spread.Uint64(), spread.Uint64())
	return &Rand{Rand: rand.New(pcg), pcg: pcg}
}

// Between returns a number from low to high.
func (r *Rand) Between(low, high float64) float64 {
	return low + (high-low)*r.Float64()
}

// Bits returns n random bits, one a byte.
func (r *Rand) Bits(n int) []byte {
	bits := make([]byte, n)
	for i := range bits {
		bits[i] = byte(r.IntN(2))
	}
	return bits
}

// Pick returns one of the choices.
func Pick[T any](r *Rand, choices ...T) T {
	return choices[r.IntN(len(choices))]
}

// Samples is the number of samples in so many seconds.
func Samples(seconds float64, rateHz int) int {
	return int(math.Round(seconds * float64(rateHz)))
}

// Silence returns so many seconds of zeros.
func Silence(seconds float64, rateHz int) []float32 {
	return make([]float32, Samples(seconds, rateHz))
}

// Gain turns decibels into a factor for samples.
func Gain(dB float64) float64 {
	return math.Pow(10, dB/20)
}

// RMS is the root mean square of x, and 0 for no samples.
func RMS(x []float32) float64 {
	sum := 0.0
	for _, v := range x {
		sum += float64(v) * float64(v)
	}
	return math.Sqrt(sum / float64(max(len(x), 1)))
}

// Scale multiplies x by gain.
func Scale(x []float32, gain float64) {
	for i := range x {
		x[i] *= float32(gain)
	}
}

// Mix adds gain times src to x, as far as both reach.
func Mix(x, src []float32, gain float64) {
	for i := range min(len(x), len(src)) {
		x[i] += float32(gain) * src[i]
	}
}
