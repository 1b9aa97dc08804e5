package zvei

const (
	// settle is how long after its end a guess is examined: a better one may still come.
	settle tick = 5
	// maxRun is the most sequences that may follow each other without a pause.
	maxRun = 64
)

// candidate is a reading with nothing before it, whose end is yet to be confirmed.
type candidate struct {
	reading
	begins        tick // before start if the first tone is a long one
	before, after neighbour
	why           reason // accepted, or a want that only the other copy can make good
}

// alarm is a sequence that has been read beyond doubt.
type alarm struct {
	span
	sent, tones tones // as on the air, and with an opening repeat tone resolved
	snrDB       float64
	response    response
}

// receiver takes one tone set through the steps that Decoder lists. A guess of
// the scout becomes a reading, then a candidate, then an alarm.
type receiver struct {
	*plan
	decoder     *Decoder
	history     *history
	spectrogram *spectrogram
	scout       *scout
	fitter      *fitter
	otherSets   []ToneSet
	places      [loopDigits]snapshot // of the latest reading
	tally       tally

	guess    guess
	guessDue tick  // when to examine it; 0 if there is none
	examined guess // the one before, which is not worth a second look

	candidate    candidate
	candidateDue tick // when to look at its end; 0 if there is none

	doubtful [3]firstCopy // the latest candidates that were not certain
	resumed  tick         // the end of the latest gap in the input

	run       []alarm // sequences that a tone followed at once
	lastEnd   tick    // of the latest alarm, reported or in the run
	lastDigit uint8
}

func newReceiver(d *Decoder, set ToneSet, allSets []ToneSet) *receiver {
	p := newPlan(set)
	return &receiver{
		plan:        p,
		decoder:     d,
		history:     &d.history,
		spectrogram: d.spectrogram,
		scout:       newScout(p, d.spectrogram),
		fitter:      newFitter(p, &d.history),
		otherSets:   allSets,
		run:         make([]alarm, 0, maxRun),
	}
}

// look runs once a frame, and keeps the scout's best guess until its tones are over.
func (r *receiver) look(now tick) {
	r.scout.note()
	g := r.scout.guess()
	if g.score == 0 || g.tones == r.examined.tones && g.end < r.examined.end+r.length {
		return
	}
	if r.guessDue != 0 && g.tones != r.guess.tones && g.end > r.guess.end+2*r.length/3 {
		r.examine(now) // the new guess is of later tones
	}
	if (r.guessDue == 0 || g.score > r.guess.score) && r.free(g.start+2*r.length/3) {
		r.guess, r.guessDue = g, max(g.end+settle, now)
	}
}

// free reports whether a moment lies after the tones that are explained already.
func (r *receiver) free(at tick) bool {
	taken := r.lastEnd
	if r.candidateDue != 0 && r.candidate.why == accepted {
		taken = r.candidate.end
	}
	return at >= taken
}

// step runs once a tick.
func (r *receiver) step(now tick) {
	if r.guessDue != 0 && now >= r.guessDue {
		r.examine(now)
	}
	r.awaitSecondCopies(now)
	if r.candidateDue != 0 && now >= r.candidateDue {
		r.conclude(now)
	}
	if len(r.run) > 0 && r.candidateDue == 0 && now > r.lastEnd+(loopDigits+2)*(r.length+r.tolerance) {
		r.dropRun()
	}
	r.tally.settle(now, &r.decoder.rejected)
}

// examine reads the guess, unless it has come too early.
func (r *receiver) examine(now tick) {
	var c candidate
	r.read(r.guess, &c.reading)
	if c.strength() >= minHopefulStrength && c.sounding().to >= now-1 && now < r.guess.end+r.length {
		r.guessDue = now + settle // the last tone still sounds
		return
	}
	r.examined, r.guessDue = r.guess, 0
	r.nominate(&c, now)
}

// nominate makes a reading the candidate, if it qualifies.
func (r *receiver) nominate(c *candidate, now tick) {
	if !r.free(c.sounding().from + r.length/3) {
		return // the fit has slid back into tones that are explained
	}
	if !r.qualify(c) {
		r.tally.reject(c.why, &c.fit)
		return
	}
	if r.candidateDue != 0 && c.strength() <= r.candidate.strength() {
		return // the same tones, read worse
	}
	if c.begins > r.lastEnd+r.length {
		r.dropRun()
	}
	r.candidate, r.candidateDue = *c, now
}

// qualify judges a reading and what precedes it.
func (r *receiver) qualify(c *candidate) bool {
	var hopeful bool
	if c.why, hopeful = r.judge(&c.reading); !hopeful {
		return false
	}
	if c.begins, c.before = r.lookBefore(&c.reading); c.before.sounds() {
		c.why = tooManyTones
		return false
	}
	return true
}

// conclude reports the candidate once its end is certain.
func (r *receiver) conclude(now tick) {
	c := &r.candidate
	if c.after, r.candidateDue = r.lookAfter(&c.reading, now); r.candidateDue != 0 {
		return
	}
	sent, followed := c.tones(), c.after.sounds()
	if c.why == accepted && !followed && c.doubt(sent)+c.shiftOdds(sent).sum() > r.maxDoubt(&c.fit) {
		c.why = digitUncertain
	}
	if c.why != accepted {
		confirmed := false
		if !followed && len(r.run) == 0 {
			sent, confirmed = r.pairUp(c, now)
		}
		if !confirmed {
			r.tally.reject(c.why, &c.fit)
			return
		}
	}
	if !r.extendRun(c, sent) {
		r.tally.reject(noLoop, &c.fit)
		return
	}
	if !followed {
		for _, a := range r.run {
			r.decoder.reportAlarm(a, r.set, &c.drone)
		}
		r.run = r.run[:0]
	}
}

// extendRun adds a sequence to the run, if its tones spell a loop.
func (r *receiver) extendRun(c *candidate, sent tones) bool {
	t := sent
	if t[0] == repeatTone && c.begins <= r.lastEnd+2*r.length {
		t[0] = r.lastDigit
	}
	if t[0] == repeatTone || sent.doubled() || len(r.run) == maxRun {
		return false
	}
	r.lastEnd, r.lastDigit = c.sounding().to, t.digits()[loopDigits-1]
	r.run = append(r.run, alarm{span{c.begins, r.lastEnd}, sent, t, c.snrDB, c.response})
	r.tally.withdraw(c.begins)
	return true
}

// dropRun gives up on a run whose tones did not come to a multiple of five.
func (r *receiver) dropRun() {
	if len(r.run) > 0 {
		r.tally.withdraw(r.run[0].from)
		r.decoder.rejected[tooManyTones]++
		r.run, r.lastEnd = r.run[:0], 0
	}
}

// forget drops all that could link what came before a gap with what follows it.
func (r *receiver) forget(now tick) {
	r.dropRun()
	clear(r.doubtful[:])
	r.resumed = now
}
