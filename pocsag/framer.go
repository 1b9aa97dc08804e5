package pocsag

import "slices"

// Step 5: believe only words that were cut at the right bits.
//
// The code is cyclic, so after a slip of one bit every word is still a codeword
// or close to one, and so is a quarter of any other data. Words are therefore
// held until an idle or sync word follows in step with them.

type framer struct {
	held  []reading // since the last anchor
	quiet bool      // no data has followed the last batch
	calls assembler
}

func (f *framer) take(words []reading) {
	for _, r := range words {
		f.held = append(f.held, r)
		if r.anchors() {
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
	for run < len(f.held) && f.held[run].standsAlone() {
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
	stopped := f.senderStopped(run)
	f.held, f.quiet = f.held[:run], false
	f.release()
	if stopped {
		f.calls.stop()
	} else {
		f.calls.breakOff()
	}
}

// standsAlone reports a word that needs no anchor after it.
func (r *reading) standsAlone() bool { return r.readable() && !r.strained() && r.place%batchWords != 0 }

// senderStopped reports that the run is clear to the very end of its batch, and that nothing has begun after it.
func (f *framer) senderStopped(run int) bool {
	if run == 0 || run == len(f.held) {
		return false
	}
	last, next := f.held[run-1], f.held[run].plain
	syncBegan := next>>(wordBits-8) == syncWord>>(wordBits-8) || distance(next, syncWord) <= stoppedBits
	return last.place == batchWords-1 && last.evidence >= tailEvidence && f.quiet && !syncBegan
}

// slipped reports signs that the first held words, a run of readable ones, are out of step.
func (f *framer) slipped(run int, nextSync float64) bool {
	strays := 0
	for i, r := range f.held {
		if r.readable() && i > run {
			strays++
		}
		syncComesTooSoon := r.readable() && nextSync < r.end+neighbours*(r.end-r.start)
		if strays >= 2 || syncComesTooSoon || holdShiftedAnchor(f.held[max(i-1, 0)].plain, r.plain) {
			return true
		}
	}
	return false
}

// holdShiftedAnchor reports an idle or sync word that lies across two words, or an inverted idle word.
func holdShiftedAnchor(first, second word) bool {
	both := uint64(first)<<wordBits | uint64(second)
	for shift := range wordBits {
		w := word(both >> shift)
		across := shift > 0 && min(distance(w, idleWord), distance(w, syncWord)) <= 2
		if across || distance(w, ^idleWord) <= 2 {
			return true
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
