package fms

import (
	"math"
	"slices"
)

// The receiver from the top. Each step has a file of its own, and all their
// thresholds are in params.go.
//
//	 1. detector.go      find the header with a matched filter
//	 2. clock.go         recover the sender's clock
//	 3. tones.go         lock on to the two tones, for coherent detection
//	 4. whiten.go        whiten the noise (and allpass.go)
//	 5. metrics.go       give each bit its soft decisions (and clicks.go; from IQ, carrier.go)
//	 6. trellis.go       weigh all valid words on the CRC's trellis
//	 7. fleet.go         give known vehicles their prior
//	 8. decide.go        decide (and level.go, dropout.go, jump.go)
//	 9. edges.go         look at both ends of the burst
//	10. blocks.go        follow a text or data (and chain.go)
//	11. copies.go        combine the copies of a text
//	12. acknowledged.go  go back from an acknowledgement (and pilot.go)

const (
	// A word is judged this long after its nominal end, so that step 9 can see
	// what follows it even from the slowest clock.
	wordWaitSamples = (tailBits + edgeBits + 6) * bitSamples

	// A block needs only the room that steps 3 and 4 may move into.
	blockWaitSamples = 2*filterMargin + 3*bitSamples
)

func (d *Decoder) hear(samples []float32) {
	for len(samples) > 0 {
		samples = d.detector.hear(samples)
		for d.step() {
		}
	}
}

// step does the job that falls due first, if its audio has come.
func (d *Decoder) step() bool {
	found := &d.detector.found
	blockDue, wordDue := math.Inf(1), math.Inf(1)
	if d.following && !d.chain.ended() {
		blockDue = d.chain.clock.boundary(frameBits+wordBits) + blockWaitSamples
	}
	if len(*found) > 0 {
		wordDue = (*found)[0].start + wordBits*bitSamples + wordWaitSamples
	}
	switch {
	case min(blockDue, wordDue) > float64(d.detector.next()):
		return false
	case blockDue <= wordDue:
		d.readBlock()
	default:
		c := (*found)[0]
		*found = slices.Delete(*found, 0, 1)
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
	t, match := d.detector.findClock(c)
	if !(match > d.minFrameMatch) {
		return reasonNoise
	}
	f, t := d.demodulator.demodulate(&d.detector, t, headerSigns[:])

	var known *fleet
	if d.aided {
		known = &d.fleet
		known.forgetUpTo(int64(c.start) - d.heardSamples)
	}
	alone, r := d.trellis.read(f, known)
	l := d.levelOf(f, r)
	if fault := d.fault(r, &l); fault != none {
		return fault
	}
	if !f.steady(r, l.limitShare) {
		return reasonUnsteady
	}

	m := d.message(f, t, r.word) // before step 9 demodulates other frames
	around := d.surroundings(c, t)
	opensChain, after := r.word.status() == statusMore, around.after
	if opensChain {
		around.after = side{} // its blocks, we hope
	}
	if !d.allow(around, r) {
		return reasonOtherData
	}

	if d.following {
		d.chain.endBefore(t.boundary(headerOnes))
		d.endChain()
	}
	start, end := t.boundary(headerBits), t.boundary(frameBits)
	d.readUntil = end
	m.Aided = alone.word != r.word || d.fault(alone, &l) != none || !d.allow(around, alone)
	if !m.Aided && d.isClear(alone) {
		d.fleet.remember(r.word, int64(c.start))
	}
	if opensChain {
		d.chain = chain{params: &d.params, head: m, headEnd: end, weak: r.ebN0 < d.weakEbN0, after: after, clock: t, blocks: d.chain.blocks[:0]}
		d.following = true
		return none
	}
	if d.aided && m.Type == TypeAck && m.Direction == ToVehicle {
		d.readAcknowledged(r.word, start)
	}
	d.report(m, start, end)
	return none
}

// levelOf judges the level of a frame, and learns from it if it is likely to be a telegram.
func (d *Decoder) levelOf(f *frame, r reading) level {
	l := d.byHeader.exactLevel(f.ebN0)
	if d.hasHeader(r) && r.overNoise > d.minOverNoise/2 {
		if f.hasClicks() && !f.fromCarrier { // its metrics do not rest on the estimate
			l.limitShare = max(l.limitShare, d.lowestClickLimitShare)
		} else {
			l = d.byHeader.level(f.ebN0, blindBias, 1)
		}
		d.byHeader.learn(&l, r)
	}
	return l
}

func (d *Decoder) message(f *frame, t clock, w word) Message {
	closing := &f.metrics[frameBits-1][minus]
	return Message{
		Telegram:   w.telegram(),
		Type:       w.telegram().Type(),
		ClosingBit: closing[mark] > closing[space],
		SNRdB:      10 * math.Log10(f.ebN0),
		Start:      d.inputSample(t.boundary(headerBits)),
		End:        d.inputSample(t.boundary(frameBits)),
	}
}

func (d *Decoder) report(m Message, start, end float64) {
	d.messages = append(d.messages, m)
	d.note(transmission{m.Telegram, start, end})
}

// surroundings does not count a telegram right before or after c as other data.
func (d *Decoder) surroundings(c candidate, t clock) surroundings {
	s := d.detector.surroundings(t)
	d.demodulator.lookAround(&s, &d.detector, t)
	if d.following || d.readUntil > t.boundary(-leadInBits-edgeBits) {
		s.before = side{}
	}
	for _, next := range d.detector.found {
		bitsLater := (next.start-c.start)/bitSamples - wordBits
		if bitsLater > headerBits-2 && bitsLater < tailBits+edgeBits && next.match > max(d.nextHeaderShare*c.match, d.nextHeaderMatch) {
			s.after = side{}
		}
	}
	return s
}

func (d *Decoder) readBlock() {
	expected := d.chain.clock.later(wordBits)
	f, found := d.demodulator.demodulate(&d.detector, expected, nil)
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
	return !slices.ContainsFunc(d.detector.found, func(c candidate) bool { return c.start < end && !d.insideLastWord(c) })
}

func (d *Decoder) endChain() {
	if !d.following {
		return
	}
	d.following = false
	c := &d.chain
	c.dropStrayBlock()
	end := c.end()
	c.head.End = d.inputSample(end)
	d.readUntil = max(d.readUntil, end)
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
	d.report(m, c.headEnd-wordBits*bitSamples, end)
}
