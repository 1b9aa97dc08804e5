package radio

import (
	"math"
	"math/cmplx"

	"fmsd/internal/radio/kernel"
)

// filter is step 9, the second half of overlap-save. It weighs the bins around the tuning with a low-pass that is
// no longer than the blocks overlap. Then it adds up their waves at the very times of the channel's samples, so that
// no rate of the input needs a resampler.
type filter struct {
	layout
	response []float64 // from the middle outwards
	waves    *kernel.Waves
	gain     []complex64 // the response, delayed by gainAt
	gainAt   int64
}

func newFilter(l layout) filter {
	f := filter{layout: l, response: lowPass(l), gainAt: -1}
	f.waves = kernel.NewWaves(len(f.response), int(l.channelSample(int64(l.hop)))+1, l.binHz/ChannelRate)
	f.gain = make([]complex64, len(f.response))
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
	// The bins bring the channel to within half a bin of 0 Hz. An oscillator does the rest.
	step := turn((float64(bin)*f.binHz - tuningHz) / ChannelRate)
	for row := range f.frameBlocks {
		start := from.start + int64(row*f.hop)
		out := c.out.grow(c.radio.out.count(f.layout, start, f.hop))
		seconds := f.delay(start)
		c.radio.kernels.Synthesize(f.waves, from.bins, row, bin-c.firstBin, f.gain, out)
		rotate(out, turn(float64(bin)*f.binHz*seconds-c.phase), step)
		c.phase += tuningHz * float64(len(out)) / ChannelRate
		c.phase -= math.Floor(c.phase)
	}
}

// delay sets the gain for the block whose new samples begin at start.
// It returns how far into the block the first sample of the channel lies.
func (f *filter) delay(start int64) (seconds float64) {
	rate := int64(f.rateHz)
	late := (rate - start%rate*ChannelRate%rate) % rate // in 1/ChannelRate of a sample of the input
	seconds = (float64(f.size-f.hop)/2 + float64(late)/ChannelRate) / float64(rate)
	if late != f.gainAt {
		f.gainAt = late
		wave, step := complex(1, 0), turn(f.binHz*seconds)
		for k, response := range f.response {
			f.gain[k] = complex64(wave * complex(response, 0))
			wave *= step
		}
	}
	return seconds
}

func turn(turns float64) complex128 { return cmplx.Rect(1, 2*math.Pi*turns) }

func rotate(samples []complex64, by, step complex128) {
	re, im, stepRe, stepIm := float32(real(by)), float32(imag(by)), float32(real(step)), float32(imag(step))
	for i, x := range samples {
		samples[i] = complex(real(x)*re-imag(x)*im, real(x)*im+imag(x)*re)
		re, im = re*stepRe-im*stepIm, re*stepIm+im*stepRe
	}
}
