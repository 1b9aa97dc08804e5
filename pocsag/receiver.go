package pocsag

import (
	"math"
	"slices"
)

// Step 8: follow a transmission from batch to batch.

// spanBits is the most that reading a batch looks ahead.
const spanBits = readWords*wordBits*(1+maxRateError) + 16

// receiver does so for one bit rate.
type receiver struct {
	search search
	reader reader

	following bool
	lock      lock    // at the next batch
	readUntil float64 // the end of the last anchor

	framer framer

	faster []receiver // which have had their turn
	busy   []span     // where this one has lately read anchors
}

type span struct{ start, end float64 }

// advance reads every batch that has arrived whole, the earliest first.
func (r *receiver) advance() {
	r.search.scan(r.reader.signal)
	period := r.search.period
	for {
		for len(r.search.found) > 0 && r.search.found[0].start < r.readUntil-period {
			r.search.found = slices.Delete(r.search.found, 0, 1)
		}
		expected, found := math.Inf(1), math.Inf(1)
		if r.following {
			expected = r.lock.clock.start
		}
		if len(r.search.found) > 0 {
			found = r.search.found[0].start
		}
		switch ready := r.reader.signal.end() - spanBits*period; {
		case found < expected-2*period:
			if found > ready {
				return
			}
			r.begin(r.search.found[0])
			r.search.found = slices.Delete(r.search.found, 0, 1)
		case expected <= ready:
			r.goOn()
		default:
			return
		}
	}
}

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
	const bestDataFit, clearlyBetter = 0.8, 0.15
	return c.fit < bestDataFit && slices.ContainsFunc(r.search.found, func(later candidate) bool {
		return later.start < c.start+(batchWords*wordBits-wordBits/2)*r.search.period && later.fit > c.fit+clearlyBetter
	})
}

// begin tries a candidate, which takes over if a batch follows it.
func (r *receiver) begin(c candidate) {
	if r.lookalike(c) {
		return
	}
	var b batch
	if l, ok := r.reader.acquire(c, r.search.period); ok {
		b = r.reader.read(l)
	}
	if !b.words[0].anchors() || !b.holdsWords() {
		r.framer.calls.rejections[reasonSync]++
		return
	}
	// Words before it that no anchor has borne out were cut at the wrong bits,
	// if this sync word comes sooner than a preamble could.
	r.framer.end(c.start)
	r.framer.take(b.words[:1])
	r.accept(&b)
}

// goOn reads the next batch even if its sync word was lost, as in a fade.
func (r *receiver) goOn() {
	b := r.reader.read(r.lock)
	if !b.holdsWords() {
		r.stop()
		return
	}
	r.accept(&b)
}

// holdsWords reports whether what follows the sync word is more than chance.
func (b *batch) holdsWords() bool {
	return slices.ContainsFunc(b.words[1:], func(r reading) bool { return r.anchors() }) ||
		b.words[0].anchors() && runEvidence(b.words[1:]) >= anchorEvidence
}

func (r *receiver) accept(b *batch) {
	if b.miscounted() {
		r.framer.calls.rejections[reasonSlip]++
		r.stop()
		r.readUntil = b.words[0].end
		return
	}
	r.following, r.lock = true, b.next
	for i := range batchWords {
		if b.words[i].anchors() {
			r.readUntil = b.words[i].end
		}
	}
	r.busy = slices.DeleteFunc(r.busy, func(s span) bool { return s.end < r.reader.signal.first })
	r.busy = append(r.busy, span{b.words[0].start, r.readUntil})
	b.distrust()
	r.framer.take(b.words[1:])
}

// distrust deals with a batch that holds data other than codewords. A quarter of
// such data lies within two bits of one, so each garbled word allows one
// correction less in the others, and from the third on none is believed. Text
// without an address counts as garbled.
func (b *batch) distrust() {
	needed := [...]float64{math.Inf(-1), -3, 3, math.Inf(1)}
	garbled, inStep := 0, 0
	for i := range b.words {
		if r := &b.words[i]; r.garbled || r.clear && r.word().isMessage() && i > 0 && b.words[i-1].word() == idleWord {
			garbled++
		} else if b.words[i].anchors() {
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
		if r := &b.words[i]; r.word() == syncWord && r.teaches() && (b.words[i-1].teaches() || b.words[i-2].teaches()) {
			return !b.words[batchWords].anchors()
		}
	}
	return false
}

func (r *receiver) stop() {
	r.following = false
	r.framer.end(math.Inf(1))
}
