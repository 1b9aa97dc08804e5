package fms

import "math"

// Step 8: decide. The maximum a posteriori word must beat every other
// explanation of the audio: noise, random FFSK and all other valid words.

// When all other rows of bits together hold less than this share, and the CRC
// holds, the trellis would change nothing.
const clearPError = 1e-4

// reading is one word with the evidence for it.
type reading struct {
	word         word
	prior        float64 // of its vehicle, where a stranger has 1
	pError       float64 // the share of the posterior that other valid words hold
	correction   float64 // how much better any bits at all fit, in nats
	confirmation float64 // evidence for the word from another copy
	ebN0         float64
	overNoise    float64 // evidence against noise
	overData     float64 // evidence against random FFSK
}

// maxCorrection keeps the receiver from correcting what was never a telegram.
func (p *params) maxCorrection(ebN0 float64) float64 {
	const lowestEbN0 = 1.2 // weaker frames are not measured well enough to be allowed more
	ebN0 = max(ebN0, lowestEbN0)
	return p.correctionTerms[0] + p.correctionTerms[1]/ebN0 + p.correctionTerms[2]/(ebN0*ebN0)
}

// fault returns why r cannot be believed, or none.
func (p *params) fault(r reading, l *level) reason {
	switch {
	case !(r.overNoise > p.minOverNoise):
		return reasonNoise
	case !p.hasHeader(r):
		return reasonHeader
	case !(r.correction < p.maxCorrection(r.ebN0) && r.overData > p.minOverData):
		return reasonCRC
	case !l.sureEnough(r.pError):
		return reasonAmbiguous
	}
	return none
}

func (p *params) hasHeader(r reading) bool { return r.overData+r.correction > p.minOverData }

func (p *params) isClear(r reading) bool { return r.pError < p.heardPError && r.ebN0 > p.heardEbN0 }

// read returns the likeliest word of a frame with a header: alone, and with
// the help of the fleet, which may be nil.
func (t *trellis) read(f *frame, known *fleet) (alone, aided reading) {
	metrics := f.word()
	anyWord, _ := anyBits(metrics[:])
	headerEvidence := f.headerEvidence()

	// total is the sum of likelihood times prior.
	judge := func(w word, likelihood, prior, total float64) reading {
		correction := math.Log(anyWord / likelihood)
		return reading{
			word:       w,
			prior:      prior,
			pError:     1 - likelihood*prior/total,
			correction: correction,
			ebN0:       f.ebN0,
			overNoise:  frameBits*math.Log1p(f.ebN0) - dataBits*math.Ln2 + math.Log(prior),
			overData:   headerEvidence + crcBits*math.Ln2 - correction + math.Log(prior),
		}
	}

	w := metrics.hardDecisions()
	if likelihood := metrics.likelihood(w); w == withCRC(w) && likelihood > anyWord*(1-clearPError) {
		alone = judge(w, likelihood, 1, likelihood)
		if known == nil {
			return alone, alone
		}
		prior := 1 + known.boost(w)
		return alone, judge(w, likelihood, prior, likelihood*prior)
	}

	valid := t.build(metrics)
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
	total := valid + added + boost*f.neighbourShare*t.neighbours(id)
	prior := 1 + known.boost(w)
	if oneDigitApart(w, id) {
		prior += boost * f.neighbourShare
	}
	if knownWord, knownLikelihood := t.complete(id, idBits); knownLikelihood*(1+boost) > likelihood*prior {
		w, likelihood, prior = knownWord, knownLikelihood, 1+boost
	}
	return alone, judge(w, likelihood, prior, total)
}

// headerEvidence returns how much better the header explains the first bits than random ones do.
func (f *frame) headerEvidence() float64 {
	product := 1.0
	for bit := range headerBits {
		sign := plus
		if headerSigns[bit] < 0 {
			sign = minus
		}
		product *= f.metrics[bit][sign][header>>bit&1]
	}
	anyWord, _ := anyBits(f.word()[:])
	afterPlus, afterMinus := anyBits(f.metrics[:headerBits+codedBits])
	return math.Log(product*anyWord/(afterPlus+afterMinus)) + headerBits*math.Ln2
}
