package announce

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"

	"fmsd/dsp"
)

// Speech is told from all else on the channel by its syllables: its spectrum keeps changing. That of noise, hum and
// data stands still, apart from a step at either end. Alarm tones and signals do change, but have only one or two
// lines, and such frames do not count.
const (
	rateHz       = dsp.WorkRate
	frameSamples = rateHz / 25
	fftSamples   = 512

	// Below the bands are hum and CTCSS, and above them a discriminator's noise outgrows the voice.
	lowBin   = 250 * fftSamples / rateHz
	bandBins = 600 * fftSamples / rateHz
	bands    = 4

	toneLines = 2
	toneBin   = 600*fftSamples/rateHz - lowBin // no alarm tone is lower, but a soft voice has little above
	lineBins  = 4                              // half the width of a line
	// toneShare of the power in those lines makes a frame a tone.
	toneShare = 0.9

	// A band has moved if its level differs this much from that of two frames ago. Noise rarely does so.
	moveDB = 5.5
	// A second of speech has this many frames that moved. Fewer would keep more weak speech, and more bursts of data.
	windowFrames, leastMoves = 25, 9
)

var hann = window.Hann(frameSamples)

// A speechDetector judges one frame after the other.
type speechDetector struct {
	frames int
	past   [2]spectrum
	moved  [windowFrames]bool
}

type spectrum struct {
	power [bands]float64
	tone  bool
}

// speaking reports whether the second that ends with this frame held speech.
func (d *speechDetector) speaking(frame []float32) bool {
	now, before := spectrumOf(frame), &d.past[d.frames%len(d.past)]
	moved := false
	for i, power := range now.power {
		moved = moved || math.Abs(10*math.Log10(power/before.power[i])) > moveDB
	}
	d.moved[d.frames%windowFrames], *before = moved && !now.tone && !before.tone, now
	d.frames++
	moves := 0
	for _, m := range d.moved {
		if m {
			moves++
		}
	}
	return moves >= leastMoves
}

func spectrumOf(frame []float32) (s spectrum) {
	padded := make([]float64, fftSamples)
	for i, x := range frame {
		padded[i] = float64(x) * hann[i]
	}
	power := make([]float64, fftSamples*3/8)
	for i, bin := range fft.FFTReal(padded)[lowBin:][:len(power)] {
		power[i] = real(bin * cmplx.Conj(bin))
	}
	for i := range s.power {
		s.power[i] = sum(power[i*bandBins:][:bandBins])
	}
	whole := sum(power)
	for range toneLines {
		peak := toneBin + slices.Index(power[toneBin:], slices.Max(power[toneBin:]))
		clear(power[peak-lineBins : min(peak+lineBins+1, len(power))])
	}
	s.tone = sum(power) < whole*(1-toneShare)
	return s
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
