package zvei

import (
	"math"
	"slices"

	"fmsd/dsp"
)

const (
	// The noise is measured in nine bands of 300 Hz, from 300 to 3000 Hz.
	bands     = 9
	bandSteps = 32
	firstStep = bandSteps
	lastBand  = firstStep + bands*bandSteps
	// The spectrum goes a little higher, for the highest tone sent too high.
	spectrumSteps = lastBand + 12

	// One spectrum's floor is hardly ever this far above the true noise (log2).
	floorScatter = 0.55

	// silentPower stands in for the noise of digital silence: -140 dBFS.
	silentPower = 1e-14
)

// spectrum holds the power at each multiple of dsp.ToneStepHz.
type spectrum [spectrumSteps]float32

func stepOf(hz float64) int {
	return min(max(int(hz/dsp.ToneStepHz+0.5), firstStep), spectrumSteps-1)
}

func hzOf(step int) float64 { return float64(step) * dsp.ToneStepHz }

// floor holds the power of the noise in each band, as its logarithm to base two.
type floor [bands]float32

// floor estimates the noise under the tones. It averages logarithms, which a
// few loud tones hardly move.
func (s *spectrum) floor() floor {
	// The mean logarithm of noise lies this far below the logarithm of its mean,
	// less what weak tones and the rough logarithm add.
	const bias = 0.833 - 0.03
	var raw, smooth floor
	for b := range raw {
		band := (*[bandSteps]float32)(s[firstStep+b*bandSteps:])
		var sum float32
		for i := 1; i < bandSteps; i += 2 { // the odd steps leak least
			sum += roughLog2(band[i] + silentPower)
		}
		raw[b] = sum/(bandSteps/2) + bias
	}
	for b := range smooth {
		smooth[b] = (raw[max(b-1, 0)] + 2*raw[b] + raw[min(b+1, bands-1)]) / 4
	}
	return smooth
}

// level is the mean of all bands.
func (f *floor) level() float32 {
	var sum float32
	for _, v := range f {
		sum += v
	}
	return sum / bands
}

func (f *floor) lowest() float32 { return slices.Min(f[:]) }

// at returns the power of the noise at a step of the spectrum.
func (f *floor) at(step int) float64 {
	place := min(max(step-firstStep-bandSteps/2, 0), (bands-1)*bandSteps-1)
	b, part := place/bandSteps, float32(place%bandSteps)/bandSteps
	return float64(roughExp2(f[b] + part*(f[b+1]-f[b])))
}

// The bits of a float, read as an integer, are its logarithm to within 3 %.
const (
	floatOne    = 1 << 23
	floatOffset = 127 - 0.0573 // the exponent's bias, less the mean error
)

func roughLog2(x float32) float32 {
	return float32(int32(math.Float32bits(x)))/floatOne - floatOffset
}

func roughExp2(x float32) float32 {
	return math.Float32frombits(uint32(int32((x + floatOffset) * floatOne)))
}

// steps is a range of the spectrum.
type steps struct{ first, last int }

// stepsAround covers a tone that may be off by a fraction.
func stepsAround(hz, tolerance float64) steps {
	return steps{stepOf(hz * (1 - tolerance)), stepOf(hz * (1 + tolerance))}
}

func (r steps) middle() int { return (r.first + r.last) / 2 }

func (r steps) contains(step int) bool { return step >= r.first && step <= r.last }

// highest returns the highest power at every so many steps of a range.
func (s *spectrum) highest(r steps, every int) float32 {
	var highest uint32 // the bits of a float compare without a branch
	powers := s[r.first : r.last+1]
	for i := 0; i < len(powers); i += every {
		highest = max(highest, math.Float32bits(powers[i]))
	}
	return math.Float32frombits(highest)
}

// peak returns the step with the highest power in a range.
func (s *spectrum) peak(r steps) int {
	var peak uint64 // power and step as one number, which compares without a branch
	for i, p := range s[r.first : r.last+1] {
		peak = max(peak, uint64(math.Float32bits(p))<<32|uint64(i))
	}
	return r.first + int(uint32(peak))
}

// snapshot is the spectrum of a short piece of audio.
type snapshot struct {
	power   spectrum
	samples int
}

func (s *snapshot) measure(analyser *dsp.ToneSpectrum, samples []float32) {
	analyser.Measure(s.power[:], firstStep, samples)
	s.samples = len(samples)
}

// peakWidth is how many steps a tone's peak is worth.
func (s *snapshot) peakWidth() float64 { return 2.3 * dsp.ToneWindow / float64(s.samples) }

// noiseBeside returns the power in 3 kHz of all but one tone.
func (s *snapshot) noiseBeside(hz float64) float64 {
	const ownWidth = 24 // steps that the tone's leakage covers
	var noise, count float64
	for step := firstStep + 1; step < lastBand; step += 2 {
		if !near(step, stepOf(hz), ownWidth) {
			noise, count = noise+float64(s.power[step]), count+1
		}
	}
	return (noise/count + silentPower) * 3000 / (dsp.WorkRate / 2)
}

// powerOf returns what a sine of that amplitude would measure.
func (s *snapshot) powerOf(amplitude float64) float64 {
	return amplitude * amplitude * float64(s.samples) / 4
}
