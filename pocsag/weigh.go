package pocsag

import (
	"math"
	"slices"
)

// Step 3: weigh the codewords.
//
// The likeliest codeword is set against the others that a search has found, and
// against what it has dropped. That gives the chance that it is wrong.

const (
	// The share of all rows of bits that are codewords.
	codeShare = 1.0 / (1 << checkBits)
)

type weigher struct {
	scorer
	paths, next []path
	hasty       bool // use the narrow beam only
}

// weigh reads the word that follows from, at that place of a batch. It also
// returns the path from which to read the next.
func (w *weigher) weigh(c *channel, y *levels, from path, place int) (reading, path) {
	w.prepare(c, y)
	plain, wrong := w.plain(from, 0)
	fixed := idleWord
	if place%batchWords == 0 {
		fixed = syncWord
	}
	r := reading{plain: plain.bits, place: place}
	if plain.bits == preambleWord || plain.bits == ^preambleWord {
		r.erase() // the next transmission
		return r, plain
	}
	r.clear = slices.Max(wrong[:]) < clearBit
	if r.clear {
		r.correct(fixed)
		return r, plain
	}

	errors := likelyErrors(&wrong)
	worthSearch := errors < hopelessErrors || from.there > from.away && c.badness() > minNoise/2
	rivals := w.gather(from, fixed, worthSearch)

	total := rivals*codeShare + negligible
	flag := float64(wrong[0])
	if plain.bits.isMessage() {
		flag = 1 - flag
	}
	r.message = flag * total
	for _, p := range w.paths {
		c := choice{p.bits, float64(p.mass()) * prior(p.bits, fixed)}
		total += c.chance
		r.message += c.chance * float64(p.bits.bit(0))
		for i := range r.choices {
			if c.chance > r.choices[i].chance {
				c, r.choices[i] = r.choices[i], c
			}
		}
	}
	r.evidence, r.message = math.Log((r.choices[0].chance+negligible)/codeShare), r.message/total
	for i := range r.choices {
		r.choices[i].chance /= total
	}
	r.garbled = !r.readable() && r.evidence < garbledEvidence && errors < 1 && !plain.bits.steady()
	if r.doubt() < 0.5 {
		p := w.paths[slices.IndexFunc(w.paths, func(p path) bool { return p.bits == r.word() })]
		return r, path{there: p.there / p.mass(), away: p.away / p.mass(), memory: p.memory}
	}
	return r, plain
}

func likelyErrors(wrong *[wordBits]float32) (errors float32) {
	for _, chance := range wrong {
		errors += chance
	}
	return errors
}

// correct reads a word whose bits are all equally clear, where there is nothing
// to weigh: it is the codeword within two bits, if there is one.
func (r *reading) correct(fixed word) {
	doubts := [...]float64{1e-9, 1e-8, 2e-5} // by the number of bits turned over
	w, ok := r.plain.nearest()
	if !ok {
		r.erase()
		r.garbled = true
		return
	}
	flips := distance(w, r.plain)
	r.choices[0], r.message = choice{w, 1 - doubts[flips]}, float64(w.bit(0))
	r.evidence = math.Log(prior(w, fixed)/codeShare) + float64(flips)*math.Log(strongFlipChance)
}

func prior(w, fixed word) float64 {
	if w == fixed {
		return fixedWordOdds
	}
	return 1
}
