package fms

import (
	"math"
	"math/cmplx"
)

// When a sender breaks off, a second one takes over or the sound card drops
// samples, the rest of the word is as good as random, and one such word in 128
// passes the CRC. So the tones must run steadily through the word that we read.

const (
	// Evidence, in nats, that the tones were missing for a stretch. One bit adds
	// only so much, so that a click or two are no hole. At the end a shorter
	// hole counts: there it means that the word was cut or has slipped.
	maxHole        = 7
	holePerBit     = 1.2
	holePerLastBit = 2.5

	// A word that needs less repair than this, in nats, has its CRC as a witness.
	slightRepair = 0.3

	// Clicks stray further than their variance suggests.
	clickLeeway = 2

	minJumpEvidence = 11 // nats; noise stays below
	jumpBits        = 16 // compared on either side
)

// tolerance is how unsteady a word may be.
type tolerance struct {
	level float64 // the share of their strength below which the tones are missing
	jump  float64 // in radians; real radios wobble by 0.4
}

var (
	forSoundWords    = tolerance{level: 0.3, jump: 0.85}
	forRepairedWords = tolerance{level: 0.5, jump: 0.25}
)

// trace is how a row of bits was heard: 1 for a bit whose tone is just as expected.
type trace struct {
	bits     word
	heard    []complex128
	closing  float64 // how strong the closing bit is, whichever it is
	variance float64 // of the real parts
}

// steady reports whether the frame holds r without a hole or a jump in phase.
func (f *frame) steady(r reading) bool {
	var heard [headerBits + codedBits]complex128
	t := trace{bits: header | r.word<<headerBits, heard: heard[:]}
	if !f.hasHeader {
		t = trace{bits: r.word, heard: heard[:codedBits]}
	}
	t.variance, t.closing = f.measure(t), f.strength(frameBits-1)
	if f.hasClicks() {
		t.variance *= clickLeeway
	}
	limit := forSoundWords
	if r.repair > slightRepair {
		limit = forRepairedWords
	}
	return !t.hasHole(limit.level) && !t.hasJump(limit.jump)
}

// measure fills in t.heard and returns its variance. That is taken from each
// bit to the next of the same tone, so that a jump does not swell it.
func (f *frame) measure(t trace) float64 {
	var last [2]complex128
	var sum, scatter float64
	first, sign := headerBits+codedBits-len(t.heard), 1.0
	for i := range t.heard {
		tone := t.bits >> i & 1
		z := scale(f.heard[tone][first+i], sign/(f.amplitude[tone]*bitSamples/2))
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

func (t trace) hasHole(level float64) bool {
	var anywhere, atEnd float64
	for _, z := range t.heard[len(t.heard)-codedBits:] {
		missing := (level - real(z)) / t.variance
		anywhere, atEnd = max(anywhere+lesser(missing, holePerBit), 0), max(atEnd+lesser(missing, holePerLastBit), 0)
		if anywhere > maxHole {
			return true
		}
	}
	return atEnd+clamp((level-t.closing)/t.variance, holePerLastBit) > maxHole
}

func (t trace) hasJump(limit float64) bool {
	type tally struct {
		sum   complex128
		count float64
	}
	var upTo [frameBits][2]tally // of each tone, before each bit
	for i, z := range t.heard {
		upTo[i+1] = upTo[i]
		upTo[i+1][t.bits>>i&1].sum += z
		upTo[i+1][t.bits>>i&1].count++
	}
	for bit := max(len(t.heard)-codedBits-2, 4); bit < len(t.heard)-2; bit += 2 {
		from, at, to := &upTo[max(bit-jumpBits, 0)], &upTo[bit], &upTo[min(bit+jumpBits, len(t.heard))]
		var squares, weights float64
		for tone := range at {
			before, after := at[tone].count-from[tone].count, to[tone].count-at[tone].count
			if before == 0 || after == 0 {
				continue
			}
			turn := (to[tone].sum - at[tone].sum) * cmplx.Conj(at[tone].sum-from[tone].sum)
			weight := before * after / (before + after)
			squares += weight * 2 * (1 - real(turn)/math.Sqrt(power(turn))) // about the angle squared
			weights += weight
		}
		if squares > limit*limit*weights && squares > 2*t.variance*minJumpEvidence {
			return true
		}
	}
	return false
}
