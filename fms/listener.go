package fms

import (
	"math"
	"math/cmplx"

	"fmsd/dsp"
)

// Step 1: listen for the header. This is the only work done on all audio.
//
// At each boundary between two bits the wave has one of two opposite phases,
// which we call that boundary's sign. A 1 keeps the sign and a 0 flips it. A
// filter two bits long measures the sign, and the header (eight ones and the
// sync word) is a known row of 16 signs.

const (
	bitSamples = dsp.WorkRate / baudRate
	centreTurn = math.Pi * (markHz + spaceHz) / dsp.WorkRate // radians a sample, midway between the tones

	headerOnes = 8 // a dispatcher sends no more
	headerBits = headerOnes + syncBits
	header     = word(1<<headerOnes - 1 | syncWord<<headerOnes)

	stepSamples = bitSamples / 2 // the filter runs twice a bit
	headerSteps = 2 * headerBits
	filterReach = bitSamples - 1 // samples on either side

	bufferSamples = 8192
	keptSamples   = 2048 // more than any later step looks back

	// The share of the filtered power that must match the header. Lower hears
	// weaker telegrams, and spends more time on noise.
	minHeaderMatch = 0.37

	quietPower = 1e-9 // below one step of 16-bit audio
	maxSample  = 100  // anything beyond is not audio
)

// candidate is a place that sounds like a header.
type candidate struct {
	start float64 // the first data bit, in samples
	match float64
}

// listener keeps the latest audio and finds candidates in it.
type listener struct {
	first    int64 // the number of audio[0] in the stream
	audio    []float32
	filtered []complex64 // filtered[i] is centred on audio[i*stepSamples]
	matches  [2]float64  // of the last two steps
	powers   [2]float64  // of the last 16 even and odd steps
	found    []candidate
}

// signFilter is half a sine, two bits long, moved up to the centre frequency.
// The other half of its taps are the mirror image.
var signFilter = func() (taps [filterReach + 1]complex64) {
	for i := range taps {
		taps[i] = complex64(cmplx.Rect(math.Cos(math.Pi*float64(i)/(2*bitSamples)), -centreTurn*float64(i)))
	}
	return taps
}()

// mixer moves the filter's output down from the centre frequency.
var mixer = func() (turns [8]complex128) {
	for i := range turns {
		turns[i] = cmplx.Rect(1, -centreTurn*stepSamples*float64(i))
	}
	return turns
}()

// restart forgets all audio, so that sample number next follows silence.
func (l *listener) restart(next int64) {
	if l.audio == nil {
		l.audio = make([]float32, bufferSamples)
		l.filtered = make([]complex64, bufferSamples/stepSamples)
		l.found = make([]candidate, 0, bufferSamples/bitSamples)
	}
	l.first, l.matches, l.powers, l.found = next-keptSamples, [2]float64{}, [2]float64{}, l.found[:0]
	l.audio, l.filtered = l.audio[:keptSamples], l.filtered[:(keptSamples-filterReach)/stepSamples]
	clear(l.audio)
	clear(l.filtered)
}

// next returns the number of the sample that comes next.
func (l *listener) next() int64 { return l.first + int64(len(l.audio)) }

// hear takes as many samples as there is room for, and returns the rest.
func (l *listener) hear(samples []float32) []float32 {
	if len(l.audio) == bufferSamples {
		l.makeRoom()
	}
	room := l.audio[len(l.audio):min(len(l.audio)+len(samples), bufferSamples)]
	for i, x := range samples[:len(room)] {
		if !(x*x < maxSample*maxSample) {
			x = 0
		}
		room[i] = x
	}
	l.audio = l.audio[:len(l.audio)+len(room)]

	from := len(l.filtered)
	l.filter()
	l.search(from)
	return samples[len(room):]
}

func (l *listener) makeRoom() {
	const dropped = bufferSamples - keptSamples
	l.audio = l.audio[:copy(l.audio, l.audio[dropped:])]
	l.filtered = l.filtered[:copy(l.filtered, l.filtered[dropped/stepSamples:])]
	l.first += dropped

	// Summed afresh, so that rounding errors do not pile up over the years.
	l.powers = [2]float64{}
	for step := len(l.filtered) - headerSteps; step < len(l.filtered); step++ {
		l.powers[step&1] += float64(power32(l.filtered[step]))
	}
}

func (l *listener) filter() {
	audio, out, t := l.audio, l.filtered, &signFilter
	for at := len(out)*stepSamples - filterReach; at+2*filterReach < len(audio); at += stepSamples {
		x := (*[2*filterReach + 1]float32)(audio[at:])
		re := x[7] + real(t[1])*(x[8]+x[6]) + real(t[2])*(x[9]+x[5]) + real(t[3])*(x[10]+x[4]) +
			(real(t[4])*(x[11]+x[3]) + real(t[5])*(x[12]+x[2]) + real(t[6])*(x[13]+x[1]) + real(t[7])*(x[14]+x[0]))
		im := imag(t[1])*(x[8]-x[6]) + imag(t[2])*(x[9]-x[5]) + imag(t[3])*(x[10]-x[4]) +
			(imag(t[4])*(x[11]-x[3]) + imag(t[5])*(x[12]-x[2]) + imag(t[6])*(x[13]-x[1]) + imag(t[7])*(x[14]-x[0]))
		out = append(out, complex(re, im))
	}
	l.filtered = out
}

// search notes each step, from the given one on, at which the match with the
// header has a peak.
func (l *listener) search(from int) {
	before, peak := l.matches[0], l.matches[1]
	for step := from; step < len(l.filtered); step++ {
		z := (*[headerSteps + 1]complex64)(l.filtered[step-headerSteps:])
		total := l.powers[step&1] + (float64(power32(z[32])) - float64(power32(z[0])))
		l.powers[step&1] = total

		// The signs of headerSigns, written out.
		ones := (z[2] + z[4]) + (z[6] + z[8]) + ((z[10] + z[12]) + (z[14] + z[16]))
		sync := (z[20] - z[18]) - (z[22] + z[24]) + ((z[28] - z[26]) + (z[30] - z[32]))
		matched := float64(power32(ones + sync))

		match := 0.0
		if total += quietPower; matched > headerBits*minHeaderMatch*total {
			match = matched / (headerBits * total)
		}
		if peak > minHeaderMatch && peak > before && peak >= match {
			l.note(step-1, peak)
		}
		before, peak = peak, match
	}
	l.matches = [2]float64{before, peak}
}

// note adds the candidate whose header ends at about this step.
func (l *listener) note(step int, match float64) {
	var matched [3]float64
	for j := range matched {
		var sum complex128
		for i, sign := range headerSigns[1:] {
			sum += scale(complex128(l.filtered[step+j-1-2*(headerBits-1-i)]), sign)
		}
		matched[j] = power(sum)
	}
	between := 0.0 // the top of a parabola through the three
	if bend := 2*matched[1] - matched[0] - matched[2]; bend > 0 {
		between = clamp((matched[2]-matched[0])/(2*bend), 0.5)
	}
	l.found = append(l.found, candidate{float64(l.first) + (float64(step)+between)*stepSamples, match})
}

// signs measures a row of boundaries, the first at sample start. At the
// nominal frequency the results lie on one line through zero.
func (l *listener) signs(out []complex128, start, bitLength float64) {
	at := (start - float64(l.first)) / stepSamples
	turn := cmplx.Rect(1, centreTurn*stepSamples*at)
	for i := range out {
		step := int(at)
		early := complex128(l.filtered[step]) * mixer[step&7]
		late := complex128(l.filtered[step+1]) * mixer[(step+1)&7]
		out[i] = (early + scale(late-early, at-float64(step))) * turn
		turn = complex(-imag(turn), real(turn)) // both tones are a quarter turn a bit off the centre
		at += bitLength / stepSamples
	}
}

// headerSigns are the signs before and after each bit of the header.
var headerSigns = func() (signs [headerBits + 1]float64) {
	signs[0] = 1
	for i := range headerBits {
		signs[i+1] = signs[i] * (2*float64(header>>i&1) - 1)
	}
	// Turned so that the data start from +1.
	for i := range signs {
		signs[i] *= signs[headerBits]
	}
	return signs
}()
