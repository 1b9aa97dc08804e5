package zvei

// maxRun is the most sequences that may follow each other without a pause.
const maxRun = 64

// alarm is a sequence that has been read beyond doubt.
type alarm struct {
	sent, tones tones // as on the air, and with an opening repeat tone resolved
	start, end  tick
	snrDB       float64
	amplitude   float64
}

// candidate is a reading that waits for its end to be confirmed.
type candidate struct {
	reading
	begins tick   // before start if the first tone is a long one
	before, after neighbour
	why    reason // accepted, or what only the other copy can make good
	due    tick   // when to look at its end; 0 if there is no candidate
}

// receiver takes one tone set through the steps that Decoder lists.
type receiver struct {
	*plan
	decoder     *Decoder
	history     *history
	spectrogram *spectrogram
	scout       *scout
	fitter      *fitter
	otherSets   []ToneSet
	places      [loopDigits]snapshot // of the latest reading

	guess     guess // the best so far; its score is 0 if there is none
	guessDue  tick
	examined  guess // the one before, which is not worth a second look
	candidate candidate
	doubtful  [3]candidate // the latest that their second copy might confirm
	run       []alarm    // sequences that a tone followed at once
	lastEnd   tick       // of the latest alarm, reported or in the run
	lastDigit uint8
}

func newReceiver(d *Decoder, set ToneSet, allSets []ToneSet) *receiver {
	p := newPlan(set)
	return &receiver{
		plan:        p,
		decoder:     d,
		history:     &d.history,
		spectrogram: &d.spectrogram,
		scout:       newScout(p),
		fitter:      newFitter(p, &d.history),
		otherSets:   allSets,
		run:         make([]alarm, 0, maxRun),
	}
}

// look runs once a frame, and keeps the scout's best guess until its tones are over.
func (r *receiver) look(now tick) {
	r.scout.note(r.spectrogram, now)
	g := r.scout.guess(now)
	if g.score == 0 || g.tones == r.examined.tones && g.end < r.examined.end+r.length {
		return
	}
	if r.guess.score > 0 && g.tones != r.guess.tones && g.end > r.guess.end+2*r.length/3 {
		r.examine(now) // the new guess is of later tones
	}
	if g.score > r.guess.score && g.start+r.length/2 >= r.takenUntil() {
		r.guess, r.guessDue = g, g.end+frameTicks
	}
}

// takenUntil is the end of the tones that are explained already.
func (r *receiver) takenUntil() tick {
	if c := &r.candidate; c.due != 0 && c.why == accepted {
		return c.end
	}
	return r.lastEnd
}

// step runs once a tick.
func (r *receiver) step(now tick) {
	if r.guess.score > 0 && now >= r.guessDue {
		r.examine(now)
	}
	if r.candidate.due != 0 && now >= r.candidate.due {
		r.conclude(now)
	}
	if len(r.run) > 0 && r.candidate.due == 0 && now > r.lastEnd+(loopDigits+2)*(r.length+r.tolerance) {
		r.dropRun()
	}
}

// examine turns the guess into a candidate, or rejects it.
func (r *receiver) examine(now tick) {
	var heard reading
	r.read(r.guess, &heard)
	if heard.strength() >= minHopefulStrength && heard.sounding().to >= now-1 && now < r.guess.end+r.length {
		r.guessDue = now + frameTicks // the last tone still sounds
		return
	}
	r.examined, r.guess = r.guess, guess{}

	why, hopeful := r.judge(&heard)
	if !hopeful {
		r.reject(why)
		return
	}
	begins, before := heard.sounding().from, neighbour{}
	if len(r.run) == 0 || (begins-r.lastEnd).abs() > r.length {
		if begins, before = r.lookBefore(&heard); before.sounds() {
			r.reject(tooManyTones)
			return
		}
		r.dropRun()
	}
	if c := &r.candidate; c.due != 0 {
		// Two readings of the same tones, one of them shifted.
		if heard.strength() <= c.strength() {
			return
		}
		r.reject(max(c.why, tooWeak))
	}
	r.candidate = candidate{reading: heard, begins: begins, before: before, why: why, due: now}
}

// conclude reports the candidate once its end is certain.
func (r *receiver) conclude(now tick) {
	c := &r.candidate
	if c.after, c.due = r.lookAfter(&c.reading, now); c.due != 0 {
		return
	}
	sent, followed := c.tones(), c.after.sounds()
	if c.why == accepted && !followed && c.doubt(sent)+c.shiftOdds(sent).sum() > maxDoubt {
		c.why = digitUncertain
	}
	if c.why != accepted {
		confirmed := false
		if !followed && len(r.run) == 0 {
			sent, confirmed = r.confirm(c)
		}
		if !confirmed {
			r.reject(c.why)
			return
		}
	}
	if !r.extendRun(c, sent) {
		r.reject(noLoop)
		return
	}
	if !followed {
		for _, a := range r.run {
			r.decoder.reportAlarm(a, r.set, &c.drone)
		}
		r.run = r.run[:0]
	}
}

// confirm looks for the first copy of a doubtful reading, or keeps it as one.
func (r *receiver) confirm(second *candidate) (tones, bool) {
	for i := range r.doubtful {
		if t, ok := combine(&r.doubtful[i], second); ok {
			return t, true
		}
	}
	copy(r.doubtful[1:], r.doubtful[:])
	r.doubtful[0] = *second
	return tones{}, false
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
	r.run = append(r.run, alarm{
		sent: sent, tones: t, start: c.begins, end: r.lastEnd,
		snrDB: r.snrDB(&c.fit), amplitude: r.leastAmplitude(&c.fit, r.hz[sent[0]], false),
	})
	return true
}

func (r *receiver) dropRun() {
	if len(r.run) > 0 {
		r.reject(tooManyTones)
		r.run, r.lastEnd = r.run[:0], 0
	}
}

func (r *receiver) reject(why reason) { r.decoder.rejected[why]++ }

func (r *receiver) pending() (start tick, ok bool) {
	switch {
	case len(r.run) > 0:
		return r.run[0].start, true
	case r.candidate.due != 0:
		return r.candidate.begins, true
	}
	return r.guess.start - r.length, r.guess.score > 0
}

// forget drops all that could link what came before a gap with what follows it.
func (r *receiver) forget() {
	r.dropRun()
	clear(r.doubtful[:])
}
