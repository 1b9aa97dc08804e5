package fms

import (
	"math"
	"slices"
)

// The receiver from the top. Each step has a file of its own:
//
//	 1. listener.go  listen for the header
//	 2. clock.go     find the sender's clock
//	 3. tones.go     lock on to the two tones
//	 4. whiten.go    even out the noise (and sharpen.go)
//	 5. odds.go      weigh each bit (and clicks.go)
//	 6. trellis.go   weigh all valid words
//	 7. fleet.go     use what is known
//	 8. verdict.go   decide (and steady.go)
//	 9. edges.go     look at both ends
//	10. blocks.go    follow a text or data (and chain.go)
//	11. copies.go    join the copies of a text

const (
	// A word is judged this long after its nominal end, so that step 9 can see
	// what follows it even from the slowest clock.
	wordWaitSamples = (tailBits + edgeBits + 6) * bitSamples

	// A block needs only the room that steps 3 and 4 may move into.
	blockWaitSamples = 2*filterMargin + 3*bitSamples

	// A header that follows closely is taken for the next telegram if it matches
	// this well, and nearly as well as the one before it.
	nextHeaderMatch = 0.52
	nextHeaderShare = 0.8
)

func (d *Decoder) hear(samples []float32) {
	for len(samples) > 0 {
		samples = d.listener.hear(samples)
		for d.step() {
		}
	}
}

// step does the job that falls due first, if its audio has come.
func (d *Decoder) step() bool {
	l := &d.listener
	blockDue, wordDue := math.Inf(1), math.Inf(1)
	if d.following && !d.chain.ended() {
		blockDue = d.chain.tuning.boundary(frameBits+wordBits) + blockWaitSamples
	}
	if len(l.found) > 0 {
		wordDue = l.found[0].start + wordBits*bitSamples + wordWaitSamples
	}
	switch {
	case min(blockDue, wordDue) > float64(l.next()):
		return false
	case blockDue <= wordDue:
		d.readBlock()
	default:
		c := l.found[0]
		l.found = slices.Delete(l.found, 0, 1)
		if !d.insideLastWord(c) {
			d.rejections[d.readTelegram(c)]++
		}
	}
	if d.chainIsOver() {
		d.endChain()
	}
	return true
}

// insideLastWord reports whether c's sync word lies in bits that were read.
func (d *Decoder) insideLastWord(c candidate) bool {
	return c.start-syncBits*bitSamples < d.readUntil
}

// readTelegram takes a candidate through steps 2 to 9.
func (d *Decoder) readTelegram(c candidate) reason {
	t, match := d.listener.findClock(c)
	if !(match > minFrameMatch) {
		return reasonNoise
	}
	f, t := d.demodulator.demodulate(&d.listener, t, true)

	var known *fleet
	if d.aided {
		known = &d.fleet
		known.forgetUpTo(int64(c.start) - heardSamples)
	}
	alone, r := d.trellis.read(f, known)
	if fault := r.fault(); fault != none {
		return fault
	}
	if !f.steady(r) {
		return reasonUnsteady
	}

	around := d.surroundings(c, t)
	opensChain, after := r.word.status() == statusMore, around.after
	if opensChain {
		around.after = side{} // its blocks, we hope
	}
	if !around.allow(r) {
		return reasonOtherData
	}

	if d.following {
		d.chain.endBefore(t.boundary(headerOnes))
		d.endChain()
	}
	d.readUntil = t.boundary(frameBits)
	closing := &f.odds[frameBits-1][minus]
	m := Message{
		Telegram:   r.word.telegram(),
		Aided:      alone.word != r.word || alone.fault() != none || !around.allow(alone),
		ClosingBit: closing[mark] > closing[space],
		SNRdB:      10 * math.Log10(f.ebN0),
		Start:      d.inputSample(t.boundary(headerBits)),
		End:        d.inputSample(d.readUntil),
	}
	m.Type = m.Telegram.Type()
	if !m.Aided && alone.isClear() {
		d.fleet.remember(r.word, int64(c.start))
	}
	if opensChain {
		d.chain = chain{head: m, headEnd: d.readUntil, weak: r.ebN0 < weakEbN0, after: after, tuning: t, blocks: d.chain.blocks[:0]}
		d.following = true
		return none
	}
	d.messages = append(d.messages, m)
	return none
}

// surroundings does not count a telegram right before or after c as other data.
func (d *Decoder) surroundings(c candidate, t tuning) surroundings {
	s := d.listener.surroundings(t)
	if d.following || d.readUntil > t.boundary(-leadInBits-edgeBits) {
		s.before = side{}
	}
	for _, next := range d.listener.found {
		bitsLater := (next.start-c.start)/bitSamples - wordBits
		if bitsLater > headerBits-2 && bitsLater < tailBits+edgeBits && next.match > max(nextHeaderShare*c.match, nextHeaderMatch) {
			s.after = side{}
		}
	}
	return s
}

func (d *Decoder) readBlock() {
	expected := d.chain.tuning.later(wordBits)
	f, found := d.demodulator.demodulate(&d.listener, expected, false)
	if d.chain.add(&d.trellis, f, expected, found) {
		// One block may be a chance reading of the next telegram, two in a row are not.
		if n := len(d.chain.blocks); n > 1 && d.chain.blocks[n-2].read {
			d.readUntil = found.boundary(frameBits)
		}
	}
}

// chainIsOver reports whether no more blocks will come, and no candidate is
// left that could turn out to be the last of them.
func (d *Decoder) chainIsOver() bool {
	if !d.following || !d.chain.ended() {
		return false
	}
	end := d.chain.end()
	return !slices.ContainsFunc(d.listener.found, func(c candidate) bool { return c.start < end && !d.insideLastWord(c) })
}

func (d *Decoder) endChain() {
	if !d.following {
		return
	}
	d.following = false
	c := &d.chain
	c.dropStrayBlock()
	c.head.End = d.inputSample(c.end())
	d.readUntil = max(d.readUntil, c.end())
	if c.isText() && c.anyRead() {
		d.copies.combine(c, &d.trellis, int64(d.rateHz))
	}
	m, ok := c.message()
	if !ok {
		d.rejections[reasonOtherData]++
		return
	}
	if m.Incomplete {
		d.rejections[reasonBlock] += uint64(max(c.length()-c.blocksRead(), 1))
	}
	d.messages = append(d.messages, m)
}
