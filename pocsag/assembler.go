package pocsag

import "slices"

// Step 6: put calls together, and leave out what is not certain.

// heard is a call whose words are not yet decided.
type heard struct {
	Call
	address    reading
	words      []reading
	afterPause bool
}

// found is a message, timed in the points of the integral.
type found struct {
	Message
	start, end float64
}

type assembler struct {
	open       *heard
	orphaned   bool // since the last call, there was text without an address
	paused     bool // since the last call began, the carrier has been off
	copies     copies
	found      []found
	rejections [reasons]uint64
}

func (a *assembler) take(r reading) {
	switch w := r.word(); {
	case r.place%batchWords == 0:
	case w.isMessage() || r.doubt() > addressDoubt:
		// Whatever is in doubt may be text, so it cannot end one.
		if r.message <= flagDoubt && w != idleWord {
			a.rejections[reasonAddress]++
		}
		a.extend(r)
	case w == idleWord || w == syncWord:
		a.close()
	default:
		a.close()
		a.open = &heard{Call: Call{RIC: RIC(w.data()>>2<<3) | frameOf(r.place), Function: uint8(w.data() & 3)}, address: r, afterPause: a.paused}
		a.paused = false
	}
}

func (a *assembler) extend(r reading) {
	switch {
	case a.open == nil:
		a.orphaned = a.orphaned || r.readable() && r.word().isMessage()
	case len(a.open.words) == maxWords:
		a.breakOff()
	default:
		a.open.words = append(a.open.words, r)
	}
}

// stop ends a call whose sender has stopped without an idle word. A text that fills its last word has no end mark then.
func (a *assembler) stop() {
	if a.open != nil && len(a.open.words) > 0 && endsInPadding(decide(a.open.words)) {
		a.close()
	}
	a.breakOff()
}

// breakOff ends a call of which more may have been sent.
func (a *assembler) breakOff() {
	if h := a.open; h != nil {
		last := h.last()
		last.erase()
		h.words = append(h.words, last)
		a.close()
	}
}

func (h *heard) last() reading {
	if len(h.words) == 0 {
		return h.address
	}
	return h.words[len(h.words)-1]
}

func (a *assembler) close() {
	h := a.open
	if h == nil {
		return
	}
	a.open = nil
	words := a.copies.combine(h)
	favourProse(words)
	h.Words = ownWords(decide(words), words)
	cut := slices.ContainsFunc(h.words[len(h.Words):], func(r reading) bool { return r.readable() && r.word().isMessage() })
	h.words = h.words[:len(h.Words)]
	m := Message{Call: h.Call, AfterPause: h.afterPause, SNRdB: h.last().snrDB}
	m.AfterLoss, a.orphaned = a.orphaned, cut
	for _, data := range h.Words {
		if data == Lost {
			m.Incomplete = true
			a.rejections[reasonWord]++
		}
	}
	a.found = append(a.found, found{m, h.address.start, h.last().end})
}

// decide returns the data of the words that are certain, and Lost for the others.
func decide(words []reading) []uint32 {
	var data []uint32
	sum := 0.0
	for i := range words {
		sum += words[i].doubt()
	}
	for i := range words {
		if r := &words[i]; r.word().isMessage() && (sum <= textDoubt || r.doubt() <= damagedDoubt) {
			data = append(data, r.word().data())
		} else {
			data = append(data, Lost)
		}
	}
	return data
}

// ownWords deals with lost words that can have been an idle word or an address.
// What follows one is kept only if it clearly continues the text.
func ownWords(data []uint32, words []reading) []uint32 {
	mayEnd := func(r reading) bool { return r.message < 1-flagDoubt }
	first := slices.IndexFunc(words, mayEnd)
	if first < 0 {
		return data
	}
	if !slices.Contains(data[:first], Lost) && closed(data[:first]) {
		return data[:first]
	}
	proven := first
	for i := first; i < len(data); {
		end := i + 1
		for end < len(data) && !mayEnd(words[end]) {
			end++
		}
		if (i+1)*dataBits%alphaBits == 0 {
			break // another pager's characters would be in step with ours from here on
		}
		if runsOn(data[:end], i+1) {
			proven = end
		} else {
			for j := i; j < end; j++ {
				data[j] = Lost
			}
		}
		i = end
	}
	if proven == len(data) {
		return data
	}
	for proven > 0 && data[proven-1] == Lost {
		proven--
	}
	return append(data[:proven], Lost)
}
