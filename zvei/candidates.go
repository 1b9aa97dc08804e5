package zvei

// From a reading to an accepted sequence.

// candidate is a reading and the verdict on it.
type candidate struct {
	reading
	verdict
	weighed span // the last tone, as the verdict knows it
}

// waitingCandidate is the best reading so far of tones whose end is yet to be confirmed.
type waitingCandidate struct {
	candidate    candidate
	candidateDue tick // when to look at it; 0 if there is none
}

func (w *waitingCandidate) hasCandidate() bool { return w.candidateDue != 0 }

// nominate makes a reading the candidate, if it qualifies.
func (r *receiver) nominate(c *candidate, now tick) {
	if !r.isUnexplained(c.tones[0].to - r.length/2) {
		return // the fit has slid back into earlier tones
	}
	if !r.qualify(c) {
		r.reject(c)
		return
	}
	if r.hasCandidate() && c.against(followed) >= r.candidate.against(followed) {
		return // the same tones, read worse
	}
	if c.span().from > r.lastEnd+r.length {
		r.dropRun() // there was a pause, so this does not continue it
	}
	r.candidate, r.candidateDue = *c, now
}

// qualify weighs a reading and what precedes it. It reports whether the loop
// wins, or could with the help of its other copy.
func (r *receiver) qualify(c *candidate) bool {
	r.lookBetween(&c.reading)
	r.lookBefore(&c.reading)
	c.weighed = c.tones[loopDigits-1].span
	c.verdict = r.weigh(&c.reading)
	return c.against(noise, lostTone, otherDigit, shifted, strayTone) < hopeless
}

// weighEnd brings the verdict up to date with what has followed the tones.
func (p *plan) weighEnd(c *candidate) {
	if c.weighed == c.tones[loopDigits-1].span {
		p.weighAfter(&c.reading, &c.verdict)
	} else {
		c.verdict = p.weigh(&c.reading)
	}
}

// conclude decides on the candidate, unless it has to wait longer to see what follows.
func (r *receiver) conclude(now tick) {
	c := &r.candidate
	r.candidateDue = r.lookAfter(&c.reading, now)
	if r.hasCandidate() {
		return
	}
	r.weighEnd(c)

	switch {
	case c.against() < 0:
		r.accept(c, c.keys)
	case c.isCertainButFollowed():
		r.hold(c, c.keys) // what follows may be a further sequence
	case len(r.held) > 0:
		r.reject(c)
	default:
		if sent, certain := r.pairUp(c, now); certain {
			r.accept(c, sent)
		} else {
			r.reject(c)
		}
	}
}

// isCertainButFollowed reports a sequence with nothing against it but that a further tone follows at once.
func (c *candidate) isCertainButFollowed() bool {
	return c.odds[followed] >= 0 && c.against(followed, shifted) < 0
}

func (r *receiver) reject(c *candidate) {
	wereTones := c.odds[noise] < 0 && c.odds[voice] < 0
	if wereTones {
		r.decoder.listener.endPagedAlarm() // a signal after them is not for the loops before
	}
	why := c.reason(c.tones[:])
	r.tally.reject(why, c.snr(c.keys), c.span().to)
	if why == wrongRate {
		r.doubtRate()
	}
}
