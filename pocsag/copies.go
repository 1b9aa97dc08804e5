package pocsag

import "slices"

// Base stations pass a call on one after the other, so it is often heard
// several times. An earlier copy may settle a doubtful word, but only in favour
// of one that this copy makes likely itself. A gap is never just filled in: the
// two may be different texts that differ in that very place.

const (
	// Copies are looked for among so many calls, and so many words' time back: 27 s at 1200 Bd.
	keptCopies = 32
	copyWords  = 1000
	// The chance that two texts which agree elsewhere differ in a doubtful word,
	// times the chance that the other text's word is then a given neighbour of this one's.
	otherTextChance = 1e-5
)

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
				words[i].reweigh(&earlier.words[i])
			}
			break
		}
	}
	if len(c.recent) == keptCopies {
		c.recent = slices.Delete(c.recent, 0, 1)
	}
	c.recent = append(c.recent, heard{h.Call, h.address, words})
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

// reweigh takes the earlier reading as the prior of this one.
func (r *reading) reweigh(earlier *reading) {
	if r.doubt() <= damagedDoubt {
		return
	}
	// A word outside the choices has at most what they leave over.
	rest := func(r *reading) float64 {
		left := 1.0
		for _, c := range r.choices {
			left -= c.chance
		}
		return max(left, 0)
	}
	unlisted := min(rest(earlier), earlier.choices[len(earlier.choices)-1].chance) + otherTextChance
	choices, total := r.choices, rest(r)*unlisted
	for i, c := range choices {
		prior := unlisted
		if at := slices.IndexFunc(earlier.choices[:], func(e choice) bool { return e.word == c.word }); at >= 0 {
			prior = earlier.choices[at].chance + otherTextChance
		}
		choices[i].chance *= prior
		total += choices[i].chance
	}
	for _, c := range choices {
		if c.chance /= total; c.word.isMessage() && 1-c.chance < min(r.doubt(), readableDoubt) {
			r.choices, r.message = [len(r.choices)]choice{c}, max(r.message, c.chance)
		}
	}
}
