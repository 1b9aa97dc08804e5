package pocsag

import "slices"

// Step 4: use an earlier copy.
//
// Base stations pass a call on one after the other, so it is often heard
// several times. An earlier copy may settle a doubtful word, but only in favour
// of one that this copy makes likely itself. A gap is never just filled in: the
// two may be different texts that differ in that very place.

type copies struct{ recent []heard }

// combine returns the words of h in the light of its latest copy, and remembers them.
func (c *copies) combine(h *heard) []reading {
	if len(h.words) == 0 {
		return nil
	}
	words := slices.Clone(h.words)
	oldest := h.address.start - copyWords*(h.address.end-h.address.start)
	for _, earlier := range slices.Backward(c.recent) {
		if earlier.RIC == h.RIC && earlier.Function == h.Function && earlier.address.start >= oldest && agree(earlier.words, words) {
			for i := range words {
				words[i].learnFrom(&earlier.words[i])
			}
			break
		}
	}
	if len(c.recent) == keptCopies {
		c.recent = slices.Delete(c.recent, 0, 1)
	}
	c.recent = append(c.recent, heard{Call: h.Call, address: h.address, words: slices.Clone(words)})
	return words
}

// agree reports whether most words are readable in both, and the same.
func agree(a, b []reading) bool {
	if len(a) != len(b) {
		return false
	}
	same := 0
	for i := range a {
		if a[i].word() == b[i].word() && a[i].doubt() < 1 {
			same++
		} else if a[i].readable() && b[i].readable() {
			return false
		}
	}
	return 2*same > len(a)
}

// learnFrom takes an earlier copy's reading as the prior of this one.
func (r *reading) learnFrom(earlier *reading) {
	if r.doubt() <= damagedDoubt || earlier.doubt() > 0.9 {
		return
	}
	// A word outside the choices has no more than the last of them, or what they leave over.
	unlisted := min(earlier.unlisted(), earlier.choices[len(earlier.choices)-1].chance) + otherTextChance
	r.reweigh(unlisted, func(w word) float64 {
		if at := slices.IndexFunc(earlier.choices[:], func(c choice) bool { return c.word == w }); at >= 0 {
			return earlier.choices[at].chance + otherTextChance
		}
		return unlisted
	})
}
