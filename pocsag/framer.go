package pocsag

import "slices"

// Step 9: believe only words that were cut at the right bits.
//
// The code is cyclic, so after a slip of one bit every word is still a codeword
// or close to one, and so is a quarter of any other data. Words are therefore
// held until an idle or sync word follows in step with them.

const (
	// A word with more doubt than this is unreadable.
	readableDoubt = 1e-2
	// A strained word is believed only if this many on either side are readable.
	neighbours = 2
	// What must follow a word, with no anchor to come: one clear word.
	tailEvidence = 6
)

type framer struct {
	held  []reading // since the last anchor
	calls assembler
}

func (f *framer) take(words []reading) {
	for _, r := range words {
		if f.held = append(f.held, r); r.anchors() {
			f.release()
		}
	}
}

func (f *framer) release() {
	var suspect []int
	for i := range f.held {
		if f.suspect(i) {
			suspect = append(suspect, i)
		}
	}
	for _, i := range suspect {
		f.held[i].erase()
	}
	for _, r := range f.held {
		f.calls.take(r)
	}
	f.held = f.held[:0]
}

// suspect reports a held word that reads well enough alone, but not in its company.
func (f *framer) suspect(i int) bool {
	near := func(words int, is func(reading) bool) bool {
		return slices.ContainsFunc(f.held[max(i-words, 0):min(i+words+1, len(f.held))], is)
	}
	switch r := &f.held[i]; {
	case r.anchors():
		return false
	case r.word().steady() && r.doubt() < 0.5 || r.garbled:
		return true
	case !r.readable():
		return false
	case r.word() == idleWord && i+1 < len(f.held) && f.held[i+1].readable() && f.held[i+1].word().isMessage():
		return true // no text begins after an idle word
	case r.strained():
		return near(neighbours, func(r reading) bool { return !r.readable() }) || near(3*neighbours, func(r reading) bool { return r.garbled })
	}
	return false
}

// end closes a transmission. Its last words have no anchor if it broke off, or
// if its sender spares the idle word. They count as far as they vouch for one
// another. nextSync is where the next transmission's sync word begins.
func (f *framer) end(nextSync float64) {
	run := 0
	for run < len(f.held) && f.held[run].readable() && !f.held[run].strained() && f.held[run].place%batchWords != 0 {
		run++
	}
	if f.slipped(run, nextSync) {
		f.calls.rejections[reasonSlip]++
		run = 0
	}
	// A sender stops after a batch. Elsewhere, the last word may be half noise,
	// and only vouches for those before it.
	if run > 0 && f.held[run-1].place < batchWords-1 {
		for vouched := 0.0; run > 0 && vouched < tailEvidence; run-- {
			vouched += f.held[run-1].evidence
		}
	}
	f.held = f.held[:run]
	f.release()
	f.calls.breakOff()
}

// slipped reports signs that the first held words, a run of readable ones, are out of step.
func (f *framer) slipped(run int, nextSync float64) bool {
	strays := 0
	for i, r := range f.held {
		if r.readable() && i > run {
			strays++
		}
		if strays >= 2 || r.readable() && nextSync < r.end+neighbours*(r.end-r.start) {
			return true
		}
		both := uint64(f.held[max(i-1, 0)].plain)<<wordBits | uint64(r.plain)
		for shift := range wordBits {
			w := word(both >> shift)
			if shift > 0 && min(distance(w, idleWord), distance(w, syncWord)) <= 2 || distance(w, ^idleWord) <= 2 {
				return true
			}
		}
	}
	return false
}

// runEvidence adds up the evidence of words up to the first that is unreadable.
func runEvidence(words []reading) (sum float64) {
	for i := 0; i < len(words) && words[i].readable(); i++ {
		sum += words[i].evidence
	}
	return sum
}
