package dsp

import (
	"fmt"
	"math"
	"slices"

	"github.com/mjibson/go-dsp/window"
)

// WorkRate is the sample rate in Hz at which the decoders work: eight samples
// for each bit at 1200 Bd.
const WorkRate = 9600

const (
	minResampleHz = 4000
	maxResampleHz = 384000

	// Rates with no small common divisor take the nearest of this many filter
	// phases. The timing error is then 50 dB below the signal.
	maxPhases = 512

	// Input is filtered in pieces of this size, which stay in the cache.
	pieceSamples = 2048

	// The filter is a multiple of this long, so that its loop can be unrolled.
	tapGroup = 8
)

type group = [tapGroup]float32

// Resampler changes the sample rate of a stream.
//
// It is made to be cheap, not for listening. The band up to 29 % of the output
// rate (2800 Hz at WorkRate) or 35 % of the input rate, whichever is less, is
// flat to 0.2 dB, and aliases in it are at least 35 dB down. What lies above
// that band is not to be trusted.
//
// The filter's delay is taken out: output sample n is at time n/toHz.
type Resampler struct {
	up, down int // the ratio toHz/fromHz in lowest terms
	taps     int
	phases   int
	kernels  []group // one kernel for each phase

	held     []float32 // input from the first tap of the next output sample on
	fraction int       // how far that sample lies past an input sample, in 1/up
	out      []float32
}

// NewResampler returns a Resampler between two rates of 4 to 384 kHz.
func NewResampler(fromHz, toHz int) (*Resampler, error) {
	for _, hz := range []int{fromHz, toHz} {
		if hz < minResampleHz || hz > maxResampleHz {
			return nil, fmt.Errorf("a sample rate of %d Hz is not supported: use %d to %d Hz", hz, minResampleHz, maxResampleHz)
		}
	}
	common := greatestCommonDivisor(fromHz, toHz)
	r := &Resampler{up: toHz / common, down: fromHz / common}
	if fromHz != toHz {
		r.design(float64(fromHz), float64(toHz))
		r.held = make([]float32, r.taps/2-1, pieceSamples+2*r.taps)
	}
	return r, nil
}

// design makes a windowed-sinc low-pass and splits it into phases. Aliases may
// fall anywhere above the band of interest, which halves the filter's length.
func (r *Resampler) design(fromHz, toHz float64) {
	const hammingWidth = 2.85 // transition band times length, for the figures that Resampler promises
	cutoffHz := min(fromHz, toHz) / 2
	passHz := min(toHz*2800/WorkRate, 0.35*fromHz)
	r.taps = tapGroup * int(math.Ceil(hammingWidth*fromHz/(2*(cutoffHz-passHz))/tapGroup))
	r.phases = min(r.up, maxPhases)

	taper := window.Hamming(r.taps*r.phases + 1)
	kernel := make([]float32, r.taps)
	for phase := range r.phases {
		var sum float32
		for tap := range kernel {
			at := (tap+1)*r.phases - phase
			samplesOff := float64(at)/float64(r.phases) - float64(r.taps/2)
			kernel[tap] = float32(taper[at] * sinc(2*cutoffHz/fromHz*samplesOff))
			sum += kernel[tap]
		}
		// With the same gain in every phase, a DC offset does not turn into a tone.
		for tap := range kernel {
			kernel[tap] /= sum
		}
		for taps := range slices.Chunk(kernel, tapGroup) {
			r.kernels = append(r.kernels, group(taps))
		}
	}
}

// Process takes the next samples and returns those that they complete. The
// result is valid until the next call. Between equal rates it is in itself.
func (r *Resampler) Process(in []float32) []float32 {
	if r.up == r.down {
		return in
	}
	r.out = r.out[:0]
	for len(in) > 0 {
		n := min(len(in), pieceSamples)
		r.held = append(r.held, in[:n]...)
		r.filter()
		in = in[n:]
	}
	return r.out
}

// Flush returns the samples that still wait for later input, as if silence
// followed. The stream may go on afterwards, and keeps its timing.
func (r *Resampler) Flush() []float32 {
	if r.up == r.down {
		return nil
	}
	r.out = r.out[:0]
	silence := r.taps / 2
	for range silence {
		r.held = append(r.held, 0)
	}
	r.filter()
	r.held = r.held[:len(r.held)-silence]
	return r.out
}

// filter appends every output sample for which all taps are held.
func (r *Resampler) filter() {
	up, whole, part, groups := r.up, r.down/r.up, r.down%r.up, r.taps/tapGroup
	starts := int64(len(r.held) - r.taps + 1) // the input samples at which a kernel can begin
	if starts <= 0 {
		return
	}
	count := int((starts*int64(up) - int64(r.fraction) + int64(r.down) - 1) / int64(r.down))
	r.out = slices.Grow(r.out, count)[:len(r.out)+count]
	out := r.out[len(r.out)-count:]

	// Each phase comes round every up samples, down input samples further on.
	// Taking its samples together keeps its kernel in registers.
	at, fraction := 0, r.fraction
	for i := range min(up, count) {
		phase := fraction
		if up > maxPhases {
			phase = fraction * maxPhases / up
		}
		for j := i; j < len(out); j += up {
			out[j] = 0
		}
		for g := range groups {
			accumulate(out[i:], up, r.held[at+g*tapGroup:], r.down, &r.kernels[phase*groups+g])
		}
		at += whole
		fraction += part
		if fraction >= up {
			fraction -= up
			at++
		}
	}
	used := int64(r.fraction) + int64(count)*int64(r.down)
	r.fraction = int(used % int64(up))
	r.held = r.held[:copy(r.held, r.held[used/int64(up):])]
}

func accumulate(out []float32, outStep int, in []float32, inStep int, k *group) {
	k0, k1, k2, k3, k4, k5, k6, k7 := k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7]
	for i, at := 0, 0; i < len(out); i, at = i+outStep, at+inStep {
		x := (*group)(in[at : at+tapGroup])
		out[i] += (x[0]*k0 + x[1]*k1 + x[2]*k2 + x[3]*k3) + (x[4]*k4 + x[5]*k5 + x[6]*k6 + x[7]*k7)
	}
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

func greatestCommonDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
