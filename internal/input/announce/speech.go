package announce

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"

	"fmsd/dsp"
)

// Speech is told from all else on the channel by its formants, which keep changing the shape of the spectrum.
// The shape of noise and hum stands still. A carrier or a squelch that comes and goes changes only level and tilt,
// which do not count. Tones and telegrams do change it, so their frames are left out.
const (
	rateHz       = dsp.WorkRate
	frameSamples = rateHz / 25
	fftSamples   = 512

	// The spectrum is looked at from above hum and CTCSS.
	lowBin, highBin = 250 * fftSamples / rateHz, 3850 * fftSamples / rateHz

	// The shape is the levels of these bands. Above them a discriminator's noise outgrows the voice.
	bands        = 12
	firstBandBin = 400 * fftSamples / rateHz
	bandBins     = 210 * fftSamples / rateHz
	voiceEndBin  = firstBandBin + bands*bandBins
	// moveDB is the change of shape over two frames that counts. That of noise is about half of it.
	moveDB = 5

	toneLines = 2
	toneBin   = 600 * fftSamples / rateHz // no alarm tone is lower, but a soft voice has little above
	lineBins  = 4                         // half the width of a line
	// toneShare of the power in those lines makes a frame a tone.
	toneShare = 0.9

	// dataShare of the power around the tones of FMS makes a frame data. Less would take more vowels for data.
	dataLowBin, dataHighBin = 900 * fftSamples / rateHz, 2160 * fftSamples / rateHz
	dataShare               = 0.75

	// leastPower gives digital silence a level.
	leastPower = 1e-12
)

var (
	hann = window.Hann(frameSamples)
	// flat and tilt are the two changes of a spectrum that do not count. Each has length 1, and they are at right angles.
	flat = unit(shape{}, func(int) float64 { return 1 })
	tilt = unit(flat, func(band int) float64 { return math.Log(firstBandBin + bandBins*(float64(band)+0.5)) })
)

// A shape has a level in dB for each band.
type shape [bands]float64

// A formantWatch judges one frame after the other.
type formantWatch struct {
	past      [2]shape // the latest first
	voiceLike int      // frames in a row that were neither tone nor data
}

// moves takes the next frame, and reports whether its formants have moved.
func (w *formantWatch) moves(frame []float32) bool {
	power := spectrumOf(frame)
	if w.voiceLike++; isData(power) || isTone(power) {
		w.voiceLike = 0
	}
	var now, change shape
	for band := range now {
		now[band] = 10 * math.Log10(sum(power[firstBandBin+band*bandBins:][:bandBins]))
		change[band] = now[band] - w.past[1][band]
	}
	w.past = [...]shape{now, w.past[0]}
	change = change.without(flat).without(tilt)
	const freeBands = bands - 2
	return w.voiceLike > len(w.past) && math.Sqrt(change.dot(change)/freeBands) > moveDB
}

func spectrumOf(frame []float32) (power []float64) {
	padded := make([]float64, fftSamples)
	for i, x := range frame {
		padded[i] = float64(x) * hann[i]
	}
	power = make([]float64, highBin)
	for i, bin := range fft.FFTReal(padded)[lowBin:highBin] {
		power[lowBin+i] = real(bin*cmplx.Conj(bin)) + leastPower
	}
	return power
}

func isData(power []float64) bool {
	return sum(power[dataLowBin:dataHighBin]) >= dataShare*sum(power[:voiceEndBin])
}

func isTone(power []float64) bool {
	rest := slices.Clone(power)
	for range toneLines {
		peak := toneBin + slices.Index(rest[toneBin:], slices.Max(rest[toneBin:]))
		clear(rest[peak-lineBins : min(peak+lineBins+1, len(rest))])
	}
	return sum(rest) < sum(power)*(1-toneShare)
}

// unit returns the shape of length 1 that follows level, apart from its share of other.
func unit(other shape, level func(band int) float64) (s shape) {
	for band := range s {
		s[band] = level(band)
	}
	s = s.without(other)
	length := math.Sqrt(s.dot(s))
	for band := range s {
		s[band] /= length
	}
	return s
}

// without takes out its share of a shape of length 1.
func (s shape) without(other shape) shape {
	share := s.dot(other)
	for band := range s {
		s[band] -= share * other[band]
	}
	return s
}

func (s shape) dot(other shape) (total float64) {
	for band := range s {
		total += s[band] * other[band]
	}
	return total
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
