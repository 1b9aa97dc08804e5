// Package kernel has the loops that touch every sample of a stick. Each exists twice: in plain Go (plain.go), which says
// what it does, and in C with vector instructions (vector.h), which is tested against that.
package kernel

import "math"

// Step is what the first bin and the width of a Rows must be a multiple of, so that they are whole vectors.
const Step = 8

// Set is one implementation of the loops.
type Set interface {
	// Name is that of the instructions it uses.
	Name() string
	// NewFFT takes a power of two from 128 up.
	NewFFT(size int) FFT
	// Measure puts the power of each of own's bins into power: behind a Hann window, and added over the rows.
	// It also compares own with mirror, in which each bin counts by its weight.
	Measure(own, mirror Rows, weight, power []float32) Likeness
	// Subtract takes share times other from each bin.
	Subtract(from, other Rows, share complex64)
	// Synthesize turns the bins around a row's bin center back into s.Samples() samples, and multiplies them by phase.
	Synthesize(s *Synthesis, from Rows, row, center int, phase complex64, out []complex64)
}

// Best returns the fastest Set that this processor runs.
func Best() Set { return All()[0] }

// All returns the Sets that this processor runs, fastest first. The last is plain Go.
func All() []Set { return append(vectorSets(), plain{}) }

// FFT holds the spectrum of one block. Bins count from -size/2 to size/2-1.
type FFT interface {
	// Bytes transforms pairs of unsigned I and Q, of which 0 and 255 stand for -1 and 1.
	Bytes(block []byte)
	Samples(block []complex64)
	Bin(k int) complex64
	// Bins fills out with all bins: from 0 upwards, and then the negative ones.
	Bins(out []complex64)
	// SetCenter replaces bin 0.
	SetCenter(value complex64)
	// Cut fills a row of own with the bins from first on, and that of mirror with the conjugates of the bins opposite.
	// Bins outside the spectrum are 0.
	Cut(first int, own, mirror Rows, row int)
}

// Rows holds the same bins of several blocks.
type Rows struct {
	Width, Count int
	values       []float32 // row by row: real parts, then imaginary parts, each with Step more bins on either side
}

// NewRows returns rows of zeros.
func NewRows(width, count int) Rows {
	// A mirror row is written one bin late, which takes room at the end.
	return Rows{width, count, make([]float32, count*2*(width+2*Step)+Step)}
}

func (r Rows) stride() int { return r.Width + 2*Step }

func (r Rows) index(row, bin int) int { return row*2*r.stride() + Step + bin }

// At returns a bin, from -1 to Width.
func (r Rows) At(row, bin int) complex64 {
	i := r.index(row, bin)
	return complex(r.values[i], r.values[i+r.stride()])
}

func (r Rows) set(row, bin int, value complex64) {
	i := r.index(row, bin)
	r.values[i], r.values[i+r.stride()] = real(value), imag(value)
}

// Likeness has the powers of two Rows, and the sum of the first times the conjugate of the second.
type Likeness struct {
	Own, Mirror float32
	Cross       complex64
}

// waveGroup is how many samples Synthesize works on at once, on either side of the middle.
const waveGroup = 24

// Synthesis says how bins become samples. Time counts from the middle of the samples.
type Synthesis struct {
	// Gain[k] multiplies the bin k above the center, and its conjugate the bin k below. So the center counts twice.
	Gain []complex64
	// Mix multiplies the samples.
	Mix   []complex64
	waves []float32 // for each group of samples after the middle, and each k: cosines, then sines
}

// NewSynthesis has room for at least so many gains and samples. Bin 1 makes turnsPerSample.
func NewSynthesis(gains, samples int, turnsPerSample float64) *Synthesis {
	gains, samples = roundUp(gains, Step), roundUp(samples, 2*waveGroup)
	s := &Synthesis{make([]complex64, gains), make([]complex64, samples), make([]float32, gains*samples)}
	for k := range gains {
		for n := range samples / 2 {
			wave := turn(turnsPerSample * float64(k) * (float64(n) + 0.5))
			s.waves[s.index(k, n)], s.waves[s.index(k, n)+waveGroup] = real(wave), imag(wave)
		}
	}
	return s
}

// Samples returns how many Synthesize writes.
func (s *Synthesis) Samples() int { return len(s.Mix) }

func (s *Synthesis) index(k, afterMiddle int) int {
	return (afterMiddle/waveGroup*len(s.Gain)+k)*2*waveGroup + afterMiddle%waveGroup
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// turn returns the point of the unit circle that many turns round.
func turn(turns float64) complex64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(float32(cos), float32(sin))
}
