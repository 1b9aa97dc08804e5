package fms

import "math"

// When a sender breaks off, a second one takes over or the sound card drops
// samples (a slip), the rest of the word is as good as random, and one such word
// in 128 passes the CRC. So the word is weighed against that explanation too. A
// slip leaves two marks: the tones jump in phase, and the word ends early.

const (
	maxLostBits = 10   // by a slip; a longer loss is a hole
	noLossShare = 0.15 // of the slips, which leave the word its length
	noJumpShare = 0.1  // of the slips, which are whole bits long

	// A jump's place and its two angles are fitted. That costs this factor.
	jumpFitShare = 1e-3

	// One bit is at most this much evidence that it is missing, or there.
	maxMissingPerBit = 4

	// Some radios stop before the closing bit.
	noClosingBitShare = 0.1

	// A slip after this share of a frame leaves a known identifier whole.
	lateSlipShare = 0.3
)

// trace is how a row of bits was heard: 1 for a bit whose tone is just as expected.
type trace struct {
	bits     word
	heard    []complex128
	variance float64 // of the real parts
}

// steady reports whether the frame holds r without a hole or a slip. limitShare
// is that of the error probability. The limit for a slip falls only half as
// far, so that a clear telegram without its closing bit always passes.
func (f *frame) steady(r reading, limitShare float64) bool {
	var heard [headerBits + codedBits]complex128
	t := trace{bits: header | r.word<<headerBits, heard: heard[:]}
	if !f.hasHeader() {
		t = trace{bits: r.word, heard: heard[:codedBits]}
	}
	t.variance = f.measure(t)
	if f.hasClicks() {
		t.variance *= f.clickLeeway
	}
	return !f.hasHole(t, r) && f.slipEvidence(t, r) < f.maxSlip+math.Log(limitShare)/2
}

// measure fills in t.heard and returns its variance. That is taken from each
// bit to the next of the same tone, so that a jump does not swell it.
func (f *frame) measure(t trace) float64 {
	var last [2]complex128
	var sum, scatter float64
	first, sign := headerBits+codedBits-len(t.heard), 1.0
	for i := range t.heard {
		tone := t.bits >> i & 1
		z := scale(f.correlation[tone][first+i], sign/(f.amplitude[tone]*bitSamples/2))
		if last[tone] != 0 {
			scatter += power(z - last[tone])
		}
		t.heard[i], last[tone] = z, z
		sum += real(z)
		sign *= 2*float64(tone) - 1
	}
	if sum < 0 {
		for i := range t.heard {
			t.heard[i] = -t.heard[i]
		}
	}
	return scatter/float64(4*(len(t.heard)-2)) + quietPower
}

func (f *frame) hasHole(t trace, r reading) bool {
	level := f.holeLevel
	if r.correction > f.slightCorrection {
		level = f.correctedHoleLevel
	}
	var evidence float64
	for _, z := range t.heard[len(t.heard)-codedBits:] {
		evidence = max(evidence+lesser((level-real(z))/t.variance, f.holePerBit), 0)
		if evidence > f.maxHole {
			return true
		}
	}
	return false
}

// slipEvidence returns how much better a slip explains the frame than r does.
func (f *frame) slipEvidence(t trace, r reading) float64 {
	t.variance += f.wobbleVariance
	asRandomBits := math.Exp(r.correction) / r.prior
	if r.prior > 1 {
		asRandomBits += lateSlipShare * f.word().correctionAfterID(r.word)
	}
	jump := noJumpShare + jumpFitShare*math.Exp(min(f.jumpEvidence(t), maxCost))
	return math.Log(asRandomBits/(1<<crcBits)*jump*f.endsEarly(t)) - max(r.confirmation, 0)
}

// correctionAfterID returns by what factor any bits fit better than w's, from its status on.
func (m *wordMetrics) correctionAfterID(w word) float64 {
	id := path{likelihood: 1}.follow(m, w, 0, idBits)
	afterPlus, afterMinus := anyBits(m[idBits:])
	return id.likelihood * [...]float64{plus: afterPlus, minus: afterMinus}[id.sign] / m.likelihood(w)
}

// endsEarly returns by what factor the word's last bits favour a slip.
func (f *frame) endsEarly(t trace) float64 {
	missing := func(strength float64) float64 {
		return math.Exp(clamp((0.5-strength)/t.variance, maxMissingPerBit))
	}
	noClosingBit := missing(f.strength(frameBits - 1))
	lost, sum := noClosingBit, noClosingBit
	for bits := 1; bits < maxLostBits; bits++ {
		lost *= missing(real(t.heard[len(t.heard)-bits]))
		sum += lost
	}
	return (noLossShare + (1-noLossShare)*sum/maxLostBits) / (1 - noClosingBitShare + noClosingBitShare*noClosingBit)
}
