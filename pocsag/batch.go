package pocsag

import "math"

// Step 4: read a batch, and again if need be.
//
// Words are read in turn, and each good one improves clock and channel for the
// next. If doubts remain, the batch is read again with all that it has taught.

const (
	// A batch is read with the sync word of the next.
	readWords = batchWords + 1
)

// lock is what is known of a transmission at the beginning of a word.
type lock struct {
	sign    float64
	clock   clock
	channel channel
	path    path
	tones   toneReader // if bits are read as tones
}

// A toneReader gives the levels of a word from the carrier: the true one, or one that was rebuilt.
type toneReader interface {
	levels(start, period float64) levels
}

type batch struct {
	words [readWords]reading
	next  lock // at the last of them
}

// evidence is how well the words read, all in all.
func (b *batch) evidence() (sum float64) {
	for i := range b.words {
		if r := &b.words[i]; r.teaches() {
			sum += max(r.evidence, 0)
		}
	}
	return sum
}

// tally counts the words that taught, and the doubtful ones up to the last of them.
func (b *batch) tally() (taught, doubtful int) {
	missed := 0
	for i := range b.words {
		r := &b.words[i]
		if !r.teaches() {
			missed++ // counts only if the transmission goes on after it
			continue
		}
		taught, doubtful, missed = taught+1, doubtful+missed, 0
		if r.doubt() > settledDoubt && !r.clear {
			doubtful++
		}
	}
	return taught, doubtful
}

type reader struct {
	signal   *integral
	coherent *coherent
	pointHz  float64
	weigher
}

func (r *reader) levels(l *lock) levels {
	if l.tones != nil {
		return l.tones.levels(l.clock.start, l.clock.period())
	}
	y := r.signal.levels(l.clock.start, l.clock.period())
	for i := range y {
		y[i] *= l.sign
	}
	return y
}

// read reads the batch that begins at l.
func (r *reader) read(l lock) batch {
	if b, ok := r.readFromIQ(l); ok {
		return b
	}
	b := r.pass(l)
	if wiser, ok := b.retry(l); ok {
		if again := r.pass(wiser); again.evidence() > b.evidence()-retryMargin {
			b = again
		}
	}
	if wiser, ok := b.retry(l); ok && wiser.channel.badness() > minNoise {
		if again, ok := r.passAsTones(wiser, &b); ok && again.evidence() > b.evidence() {
			again.next.tones, again.next.channel = nil, b.next.channel
			b = again
		}
	}
	return b
}

// readFromIQ reads a weak batch from the IQ. A hasty reading of the audio gives it clock and tones.
func (r *reader) readFromIQ(l lock) (_ batch, ok bool) {
	if l.channel.badness() < weakBadness || !r.coherent.holds(l.clock.start) {
		return batch{}, false
	}
	r.hasty = true
	b := r.pass(l)
	r.hasty = false
	wiser, worth := b.retry(l)
	if !worth {
		return batch{}, false
	}
	again, ok := r.passAsTones(wiser, &b)
	again.next.tones, again.next.channel = nil, b.next.channel
	return again, ok && again.evidence() > b.evidence()
}

// retry returns what b has taught, set back to its beginning at l, if it is worth reading again.
func (b *batch) retry(l lock) (_ lock, worth bool) {
	wiser := b.next
	wiser.path = l.path
	wiser.clock.move(-batchWords)
	taught, doubtful := b.tally()
	return wiser, doubtful > 0 && taught >= 3 && math.Abs(wiser.clock.start-l.clock.start) < l.clock.nominal
}

// findTones fits a carrier to the good words of b.
func (r *reader) findTones(b *batch) (_ toneReader, ok bool) {
	if r.coherent.findTones(b) {
		return r.coherent, true
	}
	c, ok := findCarrier(r.signal, b, r.pointHz)
	return &c, ok
}

// passAsTones reads b again from the carrier, which is a channel of its own.
func (r *reader) passAsTones(l lock, b *batch) (_ batch, ok bool) {
	tones, ok := r.findTones(b)
	if !ok {
		return batch{}, false
	}
	badness := l.channel.badness()
	l.tones, l.channel = tones, channel{}
	memory := l.path.memory
	for i := range b.words {
		known := &b.words[i]
		if known.teaches() {
			y := tones.levels(known.start, (known.end-known.start)/wordBits)
			l.channel.learn(&y, known.word(), memory)
		}
		for n := range wordBits {
			memory.push(float32(level(known.word().bit(n))))
		}
	}
	if l.channel.badness() > badness {
		return batch{}, false
	}
	return r.pass(l), true
}

func (r *reader) pass(l lock) (b batch) {
	for place := range b.words {
		if place == batchWords {
			b.next = l
		}
		b.words[place] = r.step(&l, place)
	}
	return b
}

// step reads one word, and moves l on to the next.
func (r *reader) step(l *lock, place int) reading {
	y := r.levels(l)
	word, after := r.weigh(&l.channel, &y, l.path, place)
	if word.teaches() && place < batchWords {
		l.clock.follow(r.signal, word.sent(), l.sign, l.channel.badness())
		l.channel.learn(&y, word.sent(), l.path.memory)
	}
	word.start, word.snrDB = l.clock.start, l.channel.snrDB()
	l.clock.move(1)
	word.end, l.path = l.clock.start, after
	return word
}
