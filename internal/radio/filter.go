package radio

import (
	"math"
	"math/cmplx"
	"slices"

	"fmsd/internal/radio/kernel"
)

// filter is step 9, the second half of overlap-save. It weighs the bins around the tuning with a low-pass that is
// no longer than the blocks overlap. Then it adds up their waves at the very times of the channel's samples, so that
// no rate of the input needs a resampler.
type filter struct {
	layout
	response  []float64 // from the middle outwards
	synthesis kernel.Synthesis
	late      int64   // what its Gain is made for: see delay
	restHz    float64 // what its Mix is made for
	phase     float64 // of the tuning, in turns
}

func newFilter(l layout) filter {
	f := filter{layout: l, response: lowPass(l), late: -1, restHz: math.NaN()}
	f.synthesis = *kernel.NewSynthesis(len(f.response), int(l.channelSample(int64(l.hop))), l.binHz/ChannelRate)
	return f
}

// clone returns a filter for another channel. They share the waves, so that those stay in the cache.
func (f filter) clone() filter {
	f.synthesis.Gain, f.synthesis.Mix = slices.Clone(f.synthesis.Gain), slices.Clone(f.synthesis.Mix)
	return f
}

// lowPass returns the response of a windowed sinc, up to where it ends. It includes the FFT's scale.
func lowPass(l layout) []float64 {
	const steps = 128
	halfSeconds := float64(l.size-l.hop) / 2 / float64(l.rateHz)
	endHz := cutoffHz + filterBeta/(2*math.Pi*halfSeconds)*1.1
	response := make([]float64, l.binsIn(endHz)+1)
	for step := range steps {
		x := (float64(step) + 0.5) / steps
		t := x * halfSeconds
		tap := math.Sin(2*math.Pi*cutoffHz*t) / t * bessel(filterBeta*math.Sqrt(1-x*x))
		for k := range response {
			response[k] += tap * math.Cos(2*math.Pi*float64(k)*l.binHz*t)
		}
	}
	scale := response[0] * float64(l.size)
	for k := range response {
		response[k] /= scale
	}
	response[0] /= 2 // the middle bin counts twice
	return response
}

// bessel is the modified Bessel function of order 0.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// apply appends a frame's samples to the channel's output.
func (f *filter) apply(c *channel, from *frame) {
	tuningHz := c.placeHz + c.tuningHz
	bin := f.binsIn(tuningHz)
	f.mix(tuningHz - float64(bin)*f.binHz)
	for row := range f.frameBlocks {
		start := from.start + int64(row*f.hop)
		samples := c.radio.out.count(f.layout, start, f.hop)
		// Each block's waves start anew, and the phase makes up for that.
		phase := turn(float64(bin)*f.binHz*f.delay(start) - f.phase)
		c.radio.kernels.Synthesize(&f.synthesis, from.bins, row, bin-c.firstBin, complex64(phase), c.out.grow(samples, f.synthesis.Samples()))
		f.phase += tuningHz * float64(samples) / ChannelRate
		f.phase -= math.Floor(f.phase)
	}
}

// mix sets the oscillator. The choice of bins brings the sender to within half a bin of 0 Hz, and this does the rest.
func (f *filter) mix(restHz float64) {
	if restHz != f.restHz {
		f.restHz = restHz
		fillWave(f.synthesis.Mix, -restHz/ChannelRate)
	}
}

// delay sets the gain for the block whose new samples begin at start.
// It returns how far into the block the first sample of the channel lies.
func (f *filter) delay(start int64) (seconds float64) {
	rate := int64(f.rateHz)
	late := (rate - start%rate*ChannelRate%rate) % rate // in 1/ChannelRate of a sample of the input
	seconds = (float64(f.size-f.hop)/2 + float64(late)/ChannelRate) / float64(rate)
	if late != f.late {
		f.late = late
		gain := f.synthesis.Gain[:len(f.response)]
		fillWave(gain, f.binHz*(seconds+float64(f.synthesis.Samples()-1)/2/ChannelRate))
		for k, response := range f.response {
			gain[k] *= complex(float32(response), 0)
		}
	}
	return seconds
}

func turn(turns float64) complex128 { return cmplx.Rect(1, 2*math.Pi*turns) }

func fillWave(wave []complex64, turnsPerStep float64) {
	at, step := complex(1, 0), turn(turnsPerStep)
	for i := range wave {
		wave[i] = complex64(at)
		at *= step
	}
}
