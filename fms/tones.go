package fms

import (
	"math"
	"math/cmplx"
)

// Step 3: lock on to the two tones. Each runs on through the whole frame like
// an oscillator of its own, and each bit lets one of them through. So four
// numbers describe a frame: the strength and the phase of either tone. The
// difference of the phases is the bit timing.

const (
	space = 0 // tones are indexed by the bit that they stand for
	mark  = 1

	lockRounds = 2
)

type bitAudio [bitSamples]float32

// frame is the audio of 64 bits: a header, or the end of the word before, and
// then one word.
type frame struct {
	*params
	clock
	pilot []float64 // the first signs, as far as they are known; a block has none

	audio       [frameBits]bitAudio
	shape       [2][bitSamples]complex64 // of each tone during one bit
	phases      [2][frameBits]complex128 // of each tone as each bit begins
	correlation [2][frameBits]complex128 // how much of each tone each bit holds, turned back by that phase

	amplitude [2]float64
	signs     [frameBits + 1]float64 // from -1 to 1, by how sure they are

	residual           [frameBits]bitAudio // the audio without the tones
	residualSize       [frameBits]float32  // the size of the residual in each bit
	variance, kurtosis float64             // of the residual
	noise              float64             // its variance as far as it disturbs the signs
	ebN0               float64

	metrics     [frameBits]branches
	fromCarrier bool // metrics and ebN0 are those of the IQ
}

func (f *frame) hasHeader() bool { return len(f.pilot) > 0 }

func (f *frame) word() *wordMetrics { return (*wordMetrics)(f.metrics[headerBits:]) }

// lock fits the tones to audio, whose first sample has the number first.
func (f *frame) lock(audio []float32, first int64, t clock) {
	f.clock = t
	f.cut(audio, first)
	f.correlate(&f.correlation, &f.audio)
	for range lockRounds {
		f.softSigns()
		f.retune()
	}
	f.evenAmplitudes()
	f.softSigns()
	f.subtractTones()
}

// cut divides the audio into bits and starts the oscillators.
func (f *frame) cut(audio []float32, first int64) {
	var starts [frameBits]int
	var sum float32
	for bit := range starts {
		starts[bit] = int(f.boundary(bit)-float64(first)) + 1
		x := (*bitAudio)(audio[starts[bit]:])
		sum += (x[0] + x[1] + x[2] + x[3]) + (x[4] + x[5] + x[6] + x[7])
	}
	offset := sum / (frameBits * bitSamples)
	for bit, start := range starts {
		for i, x := range (*bitAudio)(audio[start:]) {
			f.audio[bit][i] = x - offset
		}
	}

	for tone, side := range [2]float64{space: 1, mark: -1} {
		turn := f.toneTurn(tone)
		step, phase := cmplx.Rect(1, turn), complex(1, 0)
		for i := range f.shape[tone] {
			f.shape[tone][i] = complex64(phase)
			phase *= step
		}
		// A bit lasts one sample more or less now and then. The space tone is
		// counted from the sign before it, which it flips each time.
		whole := scale(phase, -side)
		advance := [3]complex128{whole * cmplx.Conj(step), whole, whole * step}
		phase = cmplx.Rect(1, f.phase+turn*(float64(starts[0])-(f.middle-float64(first))))
		f.phases[tone][0] = phase
		for bit := 1; bit < frameBits; bit++ {
			phase *= advance[starts[bit]-starts[bit-1]-bitSamples+1]
			f.phases[tone][bit] = phase
		}
	}
}

// correlate measures both tones in each bit.
func (f *frame) correlate(out *[2][frameBits]complex128, audio *[frameBits]bitAudio) {
	for tone := range out {
		s := &f.shape[tone]
		for bit := range audio {
			x := &audio[bit]
			re := x[0] + x[1]*real(s[1]) + x[2]*real(s[2]) + x[3]*real(s[3]) + (x[4]*real(s[4]) + x[5]*real(s[5]) + x[6]*real(s[6]) + x[7]*real(s[7]))
			im := x[1]*imag(s[1]) + x[2]*imag(s[2]) + x[3]*imag(s[3]) + (x[4]*imag(s[4]) + x[5]*imag(s[5]) + x[6]*imag(s[6]) + x[7]*imag(s[7]))
			out[tone][bit] = cmplx.Conj(complex(float64(re), float64(im)) * f.phases[tone][bit])
		}
	}
}

// atBoundary joins what the bits on both sides say about the sign between them.
func atBoundary(correlation *[2][frameBits]complex128, bit int) complex128 {
	return correlation[mark][bit-1] - correlation[space][bit-1] + correlation[mark][bit] + correlation[space][bit]
}

// softSigns reads the signs without any help from the CRC.
func (f *frame) softSigns() {
	const inner = frameBits - 1
	var sum, squares float64
	for bit := 1; bit < frameBits; bit++ {
		x := real(atBoundary(&f.correlation, bit))
		f.signs[bit] = x
		sum += math.Abs(x)
		squares += x * x
	}
	f.signs[0] = real(f.correlation[mark][0] + f.correlation[space][0])
	f.signs[frameBits] = real(f.correlation[mark][inner] - f.correlation[space][inner])
	mean := sum / inner
	weight := mean / (squares/inner - mean*mean + quietPower)
	for bit, x := range &f.signs {
		f.signs[bit] = softSign(x * weight)
	}
	if f.hasHeader() {
		copy(f.signs[headerOnes/2:], f.pilot[headerOnes/2:]) // a late squelch may have cut the first
	}
}

// retune corrects phases and frequency by what the guessed bits show.
func (f *frame) retune() {
	var sum [2]complex128
	var count, moment, spread [2]float64
	var slope, scatter float64
	for tone, side := range [2]float64{space: -1, mark: 1} {
		for bit, z := range &f.correlation[tone] {
			before, after := f.signs[bit], side*f.signs[bit+1]
			z = scale(z, (before+after)/2)
			share, from := (1+before*after)/2, float64(bit-midFrame)+0.5
			sum[tone] += z
			count[tone] += share
			moment[tone] += share * from
			spread[tone] += share * from * from
			slope += imag(z) * from
			scatter += imag(z) * imag(z)
		}
		count[tone] += 0.01
	}

	// A straight line through the phase errors, held back by driftSpread.
	strength := (cmplx.Abs(sum[space])+cmplx.Abs(sum[mark]))/frameBits + quietPower
	stiffness := scatter / frameBits / strength / (f.driftSpread * f.driftSpread)
	for tone := range sum {
		slope -= imag(sum[tone]) * moment[tone] / count[tone]
		stiffness += strength * (spread[tone] - moment[tone]*moment[tone]/count[tone])
	}
	drift := 0.0
	if f.hasHeader() {
		drift = clamp(slope/stiffness, f.driftSpread)
	}

	var shift [2]float64
	step := cmplx.Rect(1, drift)
	for tone := range sum {
		shift[tone] = cmplx.Phase(sum[tone]) - drift*moment[tone]/count[tone]
		f.amplitude[tone] = cmplx.Abs(sum[tone]) / count[tone] / (bitSamples / 2)
		by := cmplx.Rect(1, shift[tone]+drift*(0.5-midFrame))
		for bit := range frameBits {
			f.phases[tone][bit] *= by
			f.correlation[tone][bit] *= cmplx.Conj(by)
			by *= step
		}
	}
	f.turn += drift / f.bitLength
	f.shiftTones(shift[space], shift[mark])
}

func (f *frame) evenAmplitudes() {
	mean := (f.amplitude[mark] + f.amplitude[space]) / 2
	apart := f.amplitude[mark] - mean
	apart *= apart * apart / (apart*apart + f.usualImbalance*f.usualImbalance*mean*mean + quietPower*quietPower)
	f.amplitude = [2]float64{space: mean - apart, mark: mean + apart}
}

// shiftTones moves the clock so that the tones' phases change as given.
func (t *clock) shiftTones(spaceBy, markBy float64) {
	apart := math.Remainder(markBy-spaceBy, 2*math.Pi)
	delay := apart / math.Pi * t.bitLength
	t.middle += delay
	t.phase += markBy - apart/2 + t.turn*delay
}
