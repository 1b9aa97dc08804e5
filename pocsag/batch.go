package pocsag

// Step 7: read a batch.
//
// Words are read in turn, and each good one improves clock and channel for the
// next. If doubts remain, the batch is read again with all that it has taught.

const (
	// A batch is read with the sync word of the next.
	readWords = batchWords + 1
	// A word with less doubt than this teaches clock and channel.
	teachingDoubt = 0.2
	// A batch in which a word has more doubt than this is read again.
	settledDoubt = 1e-5
	// An idle or sync word with this much evidence is an anchor: it proves that
	// the words are being cut at the right bits. Chance does so once in 160,000.
	anchorEvidence = 12
)

// lock is what is known of a transmission at the beginning of a word.
type lock struct {
	sign    float64
	clock   clock
	channel channel
	path    path
}

type batch struct {
	words [readWords]reading
	next  lock // at the last of them
}

func (r *reading) anchors() bool {
	return r.evidence >= anchorEvidence && (r.word() == idleWord || r.word() == syncWord)
}

// teaches leaves out steady levels, which are no part of a transmission.
func (r *reading) teaches() bool {
	return r.doubt() < teachingDoubt && r.evidence > -3 && !r.word().steady()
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

// taught counts the words that taught, and doubtful those of them that are not settled.
func (b *batch) tally() (taught, doubtful int) {
	missed := 0
	for i := range b.words {
		if r := &b.words[i]; !r.teaches() {
			missed++ // counts only if the transmission goes on after it
		} else if taught, doubtful, missed = taught+1, doubtful+missed, 0; r.doubt() > settledDoubt {
			doubtful++
		}
	}
	return taught, doubtful
}

type reader struct {
	signal *integral
	weigher
}

func (r *reader) levels(l *lock) levels {
	y := r.signal.levels(l.clock.start, l.clock.period())
	for i := range y {
		y[i] *= l.sign
	}
	return y
}

// acquire reads the batch that a candidate opens.
func (r *reader) acquire(c candidate, period float64) batch {
	b := r.read(r.train(c, period, crystalError))
	if taught, doubtful := b.tally(); taught < batchWords || doubtful > 0 {
		if loose := r.read(r.train(c, period, looseError)); loose.evidence() > b.evidence()+3 {
			return loose
		}
	}
	return b
}

// train takes a candidate for the sync word, and learns from it.
func (r *reader) train(c candidate, period, rateError float64) lock {
	l := lock{sign: c.sign, clock: newClock(c.start, period, rateError), path: path{there: 1}}
	l.clock.follow(r.signal, syncWord, l.sign, 1/c.fit-1)
	y := r.levels(&l)
	l.channel.learn(&y, syncWord, l.path.memory)
	return l
}

// read reads the batch that begins at l.
func (r *reader) read(l lock) batch {
	b := r.pass(l)
	if taught, doubtful := b.tally(); doubtful == 0 || taught < 3 {
		return b
	}
	wiser := b.next
	wiser.path = l.path
	wiser.clock.move(-batchWords)
	if drift := (wiser.clock.start - l.clock.start) / l.clock.nominal; drift < -1 || drift > 1 {
		return b
	}
	if again := r.pass(wiser); again.evidence() > b.evidence()-10 {
		return again
	}
	return b
}

func (r *reader) pass(l lock) (b batch) {
	for place := range b.words {
		if place == batchWords {
			b.next = l
		}
		y := r.levels(&l)
		reading, after := r.weigh(&l.channel, &y, l.path, place)
		if reading.teaches() && place < batchWords {
			l.clock.follow(r.signal, reading.word(), l.sign, l.channel.badness())
			l.channel.learn(&y, reading.word(), l.path.memory)
		}
		reading.start, reading.snrDB = l.clock.start, l.channel.snrDB()
		l.clock.move(1)
		reading.end, l.path = l.clock.start, after
		b.words[place] = reading
	}
	return b
}
