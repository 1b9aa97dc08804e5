package fms

import (
	"math"
	"slices"
)

// Step 11: combine the copies of a text. A dispatcher sends it two or four times,
// and noise seldom hits the same block twice.

const maxCopies = 4 // texts to so many vehicles may take turns

// copies holds the latest text to each of a few vehicles, the oldest first.
type copies []chain

// combine fills the gaps of c from an earlier copy, and keeps c for the next.
func (all *copies) combine(c *chain, t *trellis, rateHz int64) {
	i := slices.IndexFunc(*all, func(earlier chain) bool { return earlier.head.ID == c.head.ID })
	switch {
	case i >= 0:
		if earlier := &(*all)[i]; c.head.Start-earlier.head.End < c.copySeconds*rateHz && c.agreesWith(earlier) {
			c.fillFrom(earlier, t)
		}
	case len(*all) < maxCopies:
		i, *all = len(*all), append(*all, chain{})
	default:
		i = 0
	}
	kept := *c
	kept.blocks = append((*all)[i].blocks[:0], c.blocks...)
	*all = append(slices.Delete(*all, i, i+1), kept)
}

// agreesWith reports whether both may be the same text: nothing that was read
// in one is contradicted by the other, and something is the same. Closeness in
// time proves little, since a source may drop minutes without saying so.
func (c *chain) agreesWith(earlier *chain) bool {
	if a, b := c.length(), earlier.length(); a != b && a > 0 && b > 0 {
		return false
	}
	same := 0
	for i := range min(len(c.blocks), len(earlier.blocks)) {
		a, b := &c.blocks[i], &earlier.blocks[i]
		switch {
		case a.read && b.read && a.word != b.word:
			return false
		case a.read && c.contradicts(b, a.word), b.read && c.contradicts(a, b.word):
			return false
		case a.read && b.evidenceFor(a.word) > c.minSameBlock, b.read && a.evidenceFor(b.word) > c.minSameBlock:
			same++
		}
	}
	return same > 0
}

func (c *chain) fillFrom(earlier *chain, t *trellis) {
	// After a whole text nothing is gained by a guess, and a new text that
	// differs only in its gaps would be lost as a repeat.
	needsProof := earlier.whole()
	for i := range earlier.blocks {
		if n := c.length(); n > 0 && i >= n {
			break
		}
		old := &earlier.blocks[i]
		if i == len(c.blocks) {
			if needsProof {
				break
			}
			c.blocks = append(c.blocks, *old)
			continue
		}
		switch b := &c.blocks[i]; {
		case b.read:
		case old.read && !needsProof:
			b.word, b.read = old.word, true
		case old.read:
			r := c.readBlock(t, i)
			b.word, b.read = r.word, r.word == old.word && r.pError < c.maxRepeatedPError && c.plausible(b, r)
		default:
			b.metrics.join(&old.metrics)
			r := c.readBlock(t, i)
			b.word, b.read = r.word, r.pError < c.maxBlockPError && c.plausible(b, r)
		}
	}
}

// evidenceFor returns how much better w explains the block than random bits do, in nats.
func (b *block) evidenceFor(w word) float64 {
	afterPlus, afterMinus := anyBits(b.metrics[:])
	return math.Log(b.metrics.eitherSign(w)/(afterPlus+afterMinus)) + codedBits*math.Ln2
}

// contradicts reports whether what is left of an unreadable block spells
// something other than w. Noise contradicts nothing.
func (c *chain) contradicts(b *block, w word) bool {
	if b.read || !c.busy(b) {
		return false
	}
	p := path{likelihood: 1}
	if flipped := (path{likelihood: 1, sign: minus}); flipped.follow(&b.metrics, w, 0, codedBits).likelihood > b.metrics.likelihood(w) {
		p = flipped
	}
	for bit := range idBits {
		sent, otherSign := p.follow(&b.metrics, w, bit, bit+2), p.follow(&b.metrics, w^0b11<<bit, bit, bit+2)
		if math.Log(otherSign.likelihood/sent.likelihood) > c.minOtherSign {
			return true
		}
		p = path{likelihood: 1, sign: p.sign ^ uint8(^w>>bit)&1}
	}
	return false
}

// join multiplies in the metrics of another copy, whose signs may all be flipped.
func (m *wordMetrics) join(other *wordMetrics) {
	fit := func(joined *wordMetrics) float64 {
		afterPlus, afterMinus := anyBits(joined[:])
		return afterPlus + afterMinus
	}
	same, flipped := m.times(other, plus), m.times(other, minus)
	*m = same
	if fit(&flipped) > fit(&same) {
		*m = flipped
	}
}
