package fms

import (
	"math"
	"math/cmplx"

	"fmsd/dsp"
)

// Step 1: find the header. This is the only work done on all audio.
//
// FFSK with these tones is minimum shift keying (MSK) around 1500 Hz. At each
// boundary between two bits the wave has one of two opposite phases, which we
// call that boundary's sign. A 1 keeps the sign and a 0 flips it. The matched
// filter for a sign is half a sine, two bits long, and the header (eight ones
// and the sync word) is a known row of 16 signs to correlate with.

const (
	bitSamples = dsp.WorkRate / baudRate
	centreHz   = (markHz + spaceHz) / 2
	centreTurn = 2 * math.Pi * centreHz / dsp.WorkRate // radians a sample

	headerOnes = 8 // a dispatcher sends no more
	headerBits = headerOnes + syncBits
	header     = word(1<<headerOnes - 1 | syncWord<<headerOnes)

	stepSamples = bitSamples / 2 // the filter runs twice a bit
	headerSteps = 2 * headerBits
	filterReach = bitSamples - 1 // samples on either side

	keptSamples   = 16384 // 1.7 s, for step 12 to go back from an acknowledgement to the first copy
	bufferSamples = 2 * keptSamples
	heardAtOnce   = 4096 // samples, which bounds the candidates that wait

	quietPower = 1e-9 // below one step of 16-bit audio
	maxSample  = 100  // anything beyond is not audio
)

// candidate is a place that sounds like a header.
type candidate struct {
	start float64 // the first data bit, in samples
	match float64
}

// detector keeps the latest audio and finds candidates in it.
type detector struct {
	*params
	first    int64 // the number of audio[0] in the stream
	audio    []float32
	filtered []complex64 // filtered[i] is centred on audio[i*stepSamples]
	matches  [2]float64  // of the last two steps
	powers   [2]float64  // of the last 16 even and odd steps
	found    []candidate
}

// matchedFilter is half a sine, two bits long, moved up to the centre frequency.
// The other half of its taps are the mirror image.
var matchedFilter = func() (taps [filterReach + 1]complex64) {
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
func (d *detector) restart(next int64) {
	if d.audio == nil {
		d.audio = make([]float32, bufferSamples)
		d.filtered = make([]complex64, bufferSamples/stepSamples)
		d.found = make([]candidate, 0, heardAtOnce/bitSamples)
	}
	d.first, d.matches, d.powers, d.found = next-keptSamples, [2]float64{}, [2]float64{}, d.found[:0]
	d.audio, d.filtered = d.audio[:keptSamples], d.filtered[:(keptSamples-filterReach)/stepSamples]
	clear(d.audio)
	clear(d.filtered)
}

// next returns the number of the sample that comes next.
func (d *detector) next() int64 { return d.first + int64(len(d.audio)) }

// hear takes as many samples as there is room for, and returns the rest.
func (d *detector) hear(samples []float32) []float32 {
	if len(d.audio) == bufferSamples {
		d.makeRoom()
	}
	room := d.audio[len(d.audio):min(len(d.audio)+min(len(samples), heardAtOnce), bufferSamples)]
	for i, x := range samples[:len(room)] {
		if !(x*x < maxSample*maxSample) {
			x = 0
		}
		room[i] = x
	}
	d.audio = d.audio[:len(d.audio)+len(room)]

	from := len(d.filtered)
	d.filter()
	d.search(from)
	return samples[len(room):]
}

func (d *detector) makeRoom() {
	const dropped = bufferSamples - keptSamples
	d.audio = d.audio[:copy(d.audio, d.audio[dropped:])]
	d.filtered = d.filtered[:copy(d.filtered, d.filtered[dropped/stepSamples:])]
	d.first += dropped

	// Summed afresh, so that rounding errors do not pile up over the years.
	d.powers = [2]float64{}
	for step := len(d.filtered) - headerSteps; step < len(d.filtered); step++ {
		d.powers[step&1] += float64(power32(d.filtered[step]))
	}
}

func (d *detector) filter() {
	audio, out, t := d.audio, d.filtered, &matchedFilter
	for at := len(out)*stepSamples - filterReach; at+2*filterReach < len(audio); at += stepSamples {
		x := (*[2*filterReach + 1]float32)(audio[at:])
		re := x[7] + real(t[1])*(x[8]+x[6]) + real(t[2])*(x[9]+x[5]) + real(t[3])*(x[10]+x[4]) +
			(real(t[4])*(x[11]+x[3]) + real(t[5])*(x[12]+x[2]) + real(t[6])*(x[13]+x[1]) + real(t[7])*(x[14]+x[0]))
		im := imag(t[1])*(x[8]-x[6]) + imag(t[2])*(x[9]-x[5]) + imag(t[3])*(x[10]-x[4]) +
			(imag(t[4])*(x[11]-x[3]) + imag(t[5])*(x[12]-x[2]) + imag(t[6])*(x[13]-x[1]) + imag(t[7])*(x[14]-x[0]))
		out = append(out, complex(re, im))
	}
	d.filtered = out
}

// search notes each step, from the given one on, at which the match with the
// header has a peak.
func (d *detector) search(from int) {
	before, peak, minHeaderMatch := d.matches[0], d.matches[1], d.minHeaderMatch
	for step := from; step < len(d.filtered); step++ {
		z := (*[headerSteps + 1]complex64)(d.filtered[step-headerSteps:])
		total := d.powers[step&1] + (float64(power32(z[32])) - float64(power32(z[0])))
		d.powers[step&1] = total

		// The signs of headerSigns, written out.
		ones := (z[2] + z[4]) + (z[6] + z[8]) + ((z[10] + z[12]) + (z[14] + z[16]))
		sync := (z[20] - z[18]) - (z[22] + z[24]) + ((z[28] - z[26]) + (z[30] - z[32]))
		matched := float64(power32(ones + sync))

		match := 0.0
		total += quietPower
		if matched > headerBits*minHeaderMatch*total {
			match = matched / (headerBits * total)
		}
		if peak > minHeaderMatch && peak > before && peak >= match {
			d.note(step-1, peak)
		}
		before, peak = peak, match
	}
	d.matches = [2]float64{before, peak}
}

// note adds the candidate whose header ends at about this step.
func (d *detector) note(step int, match float64) {
	var matched [3]float64
	for j := range matched {
		var sum complex128
		for i, sign := range headerSigns[1:] {
			sum += scale(complex128(d.filtered[step+j-1-2*(headerBits-1-i)]), sign)
		}
		matched[j] = power(sum)
	}
	between := 0.0 // the top of a parabola through the three
	if bend := 2*matched[1] - matched[0] - matched[2]; bend > 0 {
		between = clamp((matched[2]-matched[0])/(2*bend), 0.5)
	}
	d.found = append(d.found, candidate{float64(d.first) + (float64(step)+between)*stepSamples, match})
}

// signs measures a row of boundaries, the first at sample start. At the
// nominal frequency the results lie on one line through zero.
func (d *detector) signs(out []complex128, start, bitLength float64) {
	at := (start - float64(d.first)) / stepSamples
	turn := cmplx.Rect(1, centreTurn*stepSamples*at)
	for i := range out {
		step := int(at)
		early := complex128(d.filtered[step]) * mixer[step&7]
		late := complex128(d.filtered[step+1]) * mixer[(step+1)&7]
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
