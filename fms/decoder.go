package fms

import (
	"math"
	"slices"

	"fmsd/dsp"
)

const (
	// A word is judged this long after its nominal end, so that step 9 can see
	// what follows it even from the slowest clock.
	wordWaitSamples = (tailBits + edgeBits + 5) * bitSamples

	// A block needs only the room that steps 3 and 4 may move into.
	blockWaitSamples = 2*whitenerMargin + 3*bitSamples
)

// Decoder finds messages in a stream of samples. What it finds does not depend
// on how the stream is cut into buffers. It is not safe for concurrent use.
type Decoder struct {
	rateHz    int
	resampler *dsp.Resampler

	listener    listener
	demodulator demodulator
	trellis     trellis
	fleet       fleet
	aided       bool

	chain     chain
	following bool    // chain is under way
	copies    copies  // of the latest texts
	readUntil float64 // the end of the last word that was read

	messages   []Message
	rejections [reasons]uint64
}

// NewDecoder returns a Decoder for audio at 8 to 192 kHz. At dsp.WorkRate it
// need not resample.
func NewDecoder(rateHz int) (*Decoder, error) {
	if err := checkRate(rateHz); err != nil {
		return nil, err
	}
	resampler, err := dsp.NewResampler(rateHz, dsp.WorkRate)
	if err != nil {
		return nil, err
	}
	d := &Decoder{rateHz: rateHz, resampler: resampler, aided: true, readUntil: math.Inf(-1)}
	d.listener.restart(0)
	return d, nil
}

// SetAided says whether a weak telegram may be believed because its vehicle is
// listed or was heard clearly in the last 24 hours of audio. At first it may.
func (d *Decoder) SetAided(aided bool) { d.aided = aided }

// SetFleet replaces the list of vehicles that are to be expected.
func (d *Decoder) SetFleet(ids []ID) { d.fleet.list(ids) }

// Decode takes the next samples and returns the messages that they complete,
// in the order in which they were sent. The caller may keep the result.
func (d *Decoder) Decode(samples []float32) []Message {
	d.hear(d.resampler.Process(samples))
	return d.take()
}

// Flush returns the messages that still wait for later samples. Call it at the
// end of the input and at a gap. The count of samples goes on afterwards.
func (d *Decoder) Flush() []Message {
	d.hear(d.resampler.Flush())
	next := d.listener.next()
	var silence [wordBits*bitSamples + wordWaitSamples]float32
	d.hear(silence[:])
	d.endChain()
	d.listener.restart(next)
	d.readUntil = math.Inf(-1)
	return d.take()
}

// Pending reports whether a message may be under way that has not been
// returned yet, and at about which input sample it starts.
func (d *Decoder) Pending() (start int64, ok bool) {
	if d.following {
		return d.chain.head.Start, true
	}
	for _, c := range d.listener.found {
		if !d.insideLastWord(c) {
			return d.inputSample(c.start), true
		}
	}
	return 0, false
}

// Rejections counts, by reason, what sounded like a header and gave no message,
// and under "block" the unreadable blocks of texts and data.
func (d *Decoder) Rejections() map[string]uint64 {
	counts := make(map[string]uint64, reasons)
	for r := none + 1; r < reasons; r++ {
		counts[reasonNames[r]] = d.rejections[r]
	}
	return counts
}

func (d *Decoder) take() []Message {
	messages := d.messages
	d.messages = nil
	return messages
}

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

	around := d.surroundings(c, t)
	opensChain, dataAfter := r.word.status() == statusMore, around.dataAfter
	if opensChain {
		around.dataAfter = false
	}
	if !around.allow(r) && (!opensChain || d.following) {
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
		Aided:      alone.word != r.word || alone.fault() != none || around.allow(r) && !around.allow(alone),
		ClosingBit: closing[mark] > closing[space],
		SNRdB:      10 * math.Log10(f.ebN0),
		Start:      d.inputSample(t.boundary(headerBits)),
		End:        d.inputSample(d.readUntil),
	}
	m.Type = m.Telegram.Type()
	if opensChain {
		d.chain = chain{head: m, headEnd: d.readUntil, trusted: around.allow(r), cutOff: dataAfter, tuning: t, blocks: d.chain.blocks[:0]}
		d.following = true
		return none
	}
	if !m.Aided && alone.doubt < heardDoubt {
		d.fleet.remember(r.word, int64(c.start))
	}
	d.messages = append(d.messages, m)
	return none
}

// surroundings does not count a telegram right before or after c as other data.
func (d *Decoder) surroundings(c candidate, t tuning) surroundings {
	s := d.listener.surroundings(t)
	if d.readUntil > t.boundary(-leadInBits-edgeBits) {
		s.dataBefore = false
	}
	for _, next := range d.listener.found {
		bitsLater := (next.start-c.start)/bitSamples - wordBits
		if bitsLater > headerBits-2 && bitsLater < tailBits+edgeBits && next.match > max(0.8*c.match, wideSearchMatch) {
			s.dataAfter = false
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

func (d *Decoder) inputSample(workSample float64) int64 {
	return max(int64(math.Round(workSample*float64(d.rateHz)/dsp.WorkRate)), 0)
}
