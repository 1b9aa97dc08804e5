package pocsag

import (
	"cmp"
	"slices"
)

// choice is a codeword with the chance that it was sent.
type choice struct {
	word   word
	chance float64
}

// reading is what is known of one word.
type reading struct {
	choices [4]choice // the likeliest first
	plain   word      // bit by bit, with no use of the code
	// evidence is the log of how much better the likeliest word explains the
	// levels than chance bits would: up to 7.6, or 21.5 for an idle or sync word.
	evidence float64
	clear    bool    // none of its bits is in doubt
	garbled  bool    // its bits are plain to read, and are no codeword
	message  float64 // the chance that it is a message word

	place      int // in its batch
	start, end float64
	snrDB      float64
}

func (r *reading) word() word     { return r.choices[0].word }
func (r *reading) doubt() float64 { return 1 - r.choices[0].chance }

func (r *reading) anchors() bool {
	return (r.evidence >= anchorEvidence || r.clear) && (r.word() == idleWord || r.word() == syncWord)
}

// sent returns the bits that were on the air, wrong ones included.
func (r *reading) sent() word {
	if r.clear {
		return r.plain
	}
	return r.word()
}

// teaches leaves out steady levels, which are no part of a transmission.
func (r *reading) teaches() bool {
	return r.doubt() < teachingDoubt && (r.evidence > teachingEvidence || r.clear) && !r.word().steady()
}

func (r *reading) readable() bool { return r.doubt() < readableDoubt && !r.word().steady() }

// erase leaves a reading that says nothing.
func (r *reading) erase() { r.choices, r.message, r.evidence = [len(r.choices)]choice{}, 0.5, 0 }

// strained reports a word that other data could well have given.
func (r *reading) strained() bool { return r.evidence < 0 || r.clear && r.word() != r.plain }

// unlisted is the chance that the word is none of the choices.
func (r *reading) unlisted() float64 {
	left := 1.0
	for _, c := range r.choices {
		left -= c.chance
	}
	return max(left, 0)
}

// likeliestData returns Lost unless one message word outweighs all else.
func (r *reading) likeliestData() uint32 {
	if r.doubt() > 0.5 || !r.word().isMessage() {
		return Lost
	}
	return r.word().data()
}

// reweigh multiplies the chance of each choice by a weight, and that of the unlisted words by another.
func (r *reading) reweigh(unlisted float64, weight func(word) float64) {
	total := r.unlisted() * unlisted
	for i, c := range r.choices {
		r.choices[i].chance *= weight(c.word)
		total += r.choices[i].chance
	}
	for i := range r.choices {
		r.choices[i].chance /= total
	}
	slices.SortStableFunc(r.choices[:], func(a, b choice) int { return cmp.Compare(b.chance, a.chance) })
	if r.word().isMessage() {
		r.message = max(r.message, r.choices[0].chance)
	}
}
