package fms

import "math"

// Step 8: decide. The likeliest word must beat every other explanation of the
// audio. Evidence is counted in nats: 7 nats are odds of about 1000 to 1.

const (
	// The share of the likelihood that other valid words may hold. Higher
	// hears weaker telegrams, and gives more wrong ones.
	usualDoubt     = 1e-3
	usualDoubtEbN0 = 2.7 // 4.3 dB

	// Evidence against noise. A year of noise offers about e^26 places to be wrong.
	minOverNoise = 30.0

	// Evidence against random FFSK, for a burst of just a telegram's length.
	// A faultless header and CRC give 16.
	minOverData = 9.5

	// When all other rows of bits together hold less than this share, and the
	// CRC holds, there is nothing to weigh: the telegram is clear.
	clearDoubt = 1e-4

	// A vehicle counts as heard when, without any help, it leaves less doubt
	// than this and is at least this strong (6 dB).
	heardDoubt = 1e-6
	heardEbN0  = 4
)

// reading is one word with the evidence for it.
type reading struct {
	word      word
	known     bool    // its vehicle
	doubt     float64 // the share of the likelihood that other valid words hold
	repair    float64 // how much better any bits at all fit
	ebN0      float64
	overNoise float64 // evidence against noise
	overData  float64 // evidence against random FFSK
}

// maxRepair returns how much better any bits at all may fit than the valid word,
// in nats. It is about what noise of this level does to one telegram in a
// thousand. More would also repair what was never a telegram.
func maxRepair(ebN0 float64) float64 {
	ebN0 = max(ebN0, 1.2)
	return 2.5 + 12/ebN0 + 20/(ebN0*ebN0)
}

// maxDoubt is strictest for weak strangers: few of them are heard at all, and
// their noise is most often underrated.
func (r reading) maxDoubt() float64 {
	if r.known {
		return usualDoubt
	}
	strength := r.ebN0 / usualDoubtEbN0
	return usualDoubt * min(strength*strength*strength, 1.6)
}

// fault returns why r cannot be believed, or none.
func (r reading) fault() reason {
	switch {
	case !(r.overNoise > minOverNoise):
		return reasonNoise
	case !(r.overData+r.repair > minOverData):
		return reasonHeader
	case !(r.repair < maxRepair(r.ebN0) && r.overData > minOverData):
		return reasonCRC
	case !(r.doubt < r.maxDoubt()):
		return reasonAmbiguous
	}
	return none
}

func (r reading) isClear() bool { return r.doubt < heardDoubt && r.ebN0 > heardEbN0 }

// read returns the likeliest word of a frame with a header: alone, and with
// the help of the fleet, which may be nil.
func (t *trellis) read(f *frame, known *fleet) (alone, aided reading) {
	odds := (*wordOdds)(f.odds[headerBits:])
	anyWord, _ := anyBits(odds[:])
	afterPlus, afterMinus := anyBits(f.odds[:headerBits+codedBits])
	headerEvidence := math.Log(f.headerLikelihood()*anyWord/(afterPlus+afterMinus)) + headerBits*math.Ln2

	// The prior is 1 for a stranger, and total is the sum of likelihood times prior.
	judge := func(w word, likelihood, prior, total float64) reading {
		repair := math.Log(anyWord / likelihood)
		return reading{
			word:      w,
			known:     known != nil && prior > 1 && known.boost(w) > 0,
			doubt:     1 - likelihood*prior/total,
			repair:    repair,
			ebN0:      f.ebN0,
			overNoise: frameBits*math.Log1p(f.ebN0) - dataBits*math.Ln2 + math.Log(prior),
			overData:  headerEvidence + crcBits*math.Ln2 - repair + math.Log(prior),
		}
	}

	w := odds.plainReading()
	if likelihood := odds.likelihood(w); w == withCRC(w) && likelihood > anyWord*(1-clearDoubt) {
		alone = judge(w, likelihood, 1, likelihood)
		if known == nil {
			return alone, alone
		}
		prior := 1 + known.boost(w)
		return alone, judge(w, likelihood, prior, likelihood*prior)
	}

	valid := t.build(odds)
	w, likelihood := t.complete(0, 0)
	alone = judge(w, likelihood, 1, valid)
	if known == nil {
		return alone, alone
	}
	id, added := known.weigh(t, valid)
	if added == 0 {
		return alone, alone
	}

	boost := known.boost(id)
	total := valid + added + boost*neighbourShare*t.neighbours(id)
	prior := 1 + known.boost(w)
	if oneDigitApart(w, id) {
		prior += boost * neighbourShare
	}
	if knownWord, knownLikelihood := t.complete(id, idBits); knownLikelihood*(1+boost) > likelihood*prior {
		w, likelihood, prior = knownWord, knownLikelihood, 1+boost
	}
	return alone, judge(w, likelihood, prior, total)
}

func (f *frame) headerLikelihood() float64 {
	product := 1.0
	for bit := range headerBits {
		sign := plus
		if headerSigns[bit] < 0 {
			sign = minus
		}
		product *= f.odds[bit][sign][header>>bit&1]
	}
	return product
}
