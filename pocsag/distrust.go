package pocsag

import (
	"math"
	"slices"
)

// Step 5: refuse what only looks like a batch, or like the right one.

// lookalike reports a candidate that other POCSAG explains.
func (r *receiver) lookalike(c candidate) bool {
	// Idle words at twice the rate look much like a sync word.
	middle := c.start + wordBits/2*r.search.period
	for i := range r.faster {
		if slices.ContainsFunc(r.faster[i].busy, func(s span) bool { return s.start <= middle && middle <= s.end }) {
			return true
		}
	}
	// So can data. Then the true one follows within the batch, and fits clearly better.
	return c.fit < bestDataFit && slices.ContainsFunc(r.search.found, func(later candidate) bool {
		return later.start < c.start+(batchWords*wordBits-wordBits/2)*r.search.period && later.fit > c.fit+clearlyBetterFit
	})
}

// holdsWords reports whether what follows the sync word is more than chance.
func (b *batch) holdsWords() bool {
	return slices.ContainsFunc(b.words[1:], func(r reading) bool { return r.anchors() }) ||
		b.words[0].anchors() && runEvidence(b.words[1:]) >= anchorEvidence
}

// distrust deals with a batch that holds data other than codewords. A quarter of
// such data lies within two bits of one, so each garbled word allows one
// correction less in the others, and from the third on none is believed. Text
// without an address counts as garbled.
func (b *batch) distrust() {
	needed := [...]float64{math.Inf(-1), -3, 3, math.Inf(1)}
	garbled, inStep := 0, 0
	for i := range b.words {
		r := &b.words[i]
		textWithoutAddress := r.clear && r.word().isMessage() && i > 0 && b.words[i-1].word() == idleWord
		if r.garbled || textWithoutAddress {
			garbled++
		} else if r.anchors() {
			inStep = garbled // what follows the last anchor may be anything
		}
	}
	for i := range b.words {
		if r := &b.words[i]; !r.anchors() && r.evidence < needed[min(inStep, len(needed)-1)] {
			r.erase()
		}
	}
}

// miscounted reports a sync word that comes too soon in an unbroken row of
// words. Whole words of audio were lost then, and frames cannot be told.
func (b *batch) miscounted() bool {
	for i := 2; i < batchWords; i++ {
		r := &b.words[i]
		unbroken := b.words[i-1].teaches() || b.words[i-2].teaches()
		if r.word() == syncWord && r.teaches() && unbroken {
			return !b.words[batchWords].anchors()
		}
	}
	return false
}

// dataGoesOn reports whether the next two words hold data at any timing, as they do after a slip.
// Where the sender has stopped, they are silence, noise, a steady carrier or the next preamble.
func (r *reader) dataGoesOn(l lock) bool {
	start := l.clock.start
	for try := range 2 * searchPhases {
		l.clock.start = start + l.clock.period()*(float64(try%2*wordBits)+float64(try/2)/searchPhases)
		y := r.levels(&l)
		r.prepare(&l.channel, &y)
		plain, wrong := r.plain(l.path, 0)
		nearest := min(distance(plain.bits, preambleWord), distance(plain.bits, ^preambleWord), distance(plain.bits, 0), distance(^plain.bits, 0))
		if likelyErrors(&wrong) < noDataErrors && nearest > noDataErrors {
			return true
		}
	}
	return false
}
