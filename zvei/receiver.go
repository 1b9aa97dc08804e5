package zvei

import "math"

// maxRun is the most sequences that may follow each other without a pause.
const maxRun = 64

// candidate is a reading and the verdict on it.
type candidate struct {
	reading
	verdict
	weighed span // the last tone, as the verdict knows it
}

// alarm is a sequence that has been read beyond doubt.
type alarm struct {
	span
	sent, keys keys // as on the air, and with an opening repeat tone resolved
	snrDB      float64
	response   response
}

// receiver takes one tone set through the steps that Decoder lists. What a
// search finds becomes a reading, then a candidate, then an alarm.
type receiver struct {
	*plan
	decoder     *Decoder
	history     *history
	spectrogram *spectrogram
	finder      *finder
	scout       *scout
	fitter      fitter
	spectra     [loopDigits]snapshot // of the latest reading's slots
	tally       tally
	rateDoubted tick // when a sequence last showed a wrong rate

	guess    guess
	guessDue tick  // when to examine it; 0 if there is none
	examined guess // the one before, which is not worth a second look

	trial        candidate // room for the latest reading
	candidate    candidate // whose end is yet to be confirmed
	candidateDue tick      // when to look at it; 0 if there is none

	doubtful [3]firstCopy // the latest candidates that were not certain
	resumed  tick         // the end of the latest gap in the input

	run       []alarm // sequences that a tone followed at once
	lastEnd   tick    // of the latest alarm, reported or in the run
	lastDigit uint8
}

func newReceiver(d *Decoder, p *plan) *receiver {
	return &receiver{
		plan:        p,
		decoder:     d,
		history:     &d.history,
		spectrogram: d.spectrogram,
		finder:      d.transcriber.finder,
		scout:       newScout(p, d.spectrogram),
		fitter:      fitter{plan: p, history: &d.history, spectrogram: d.spectrogram, snrs: make([]float64, len(p.pitches))},
		run:         make([]alarm, 0, maxRun),
	}
}

// look runs once a frame, and keeps the scout's best guess until its tones are over.
func (r *receiver) look(now tick) {
	if now > r.rateDoubted+rateMemory {
		r.rateDoubt = 0
	}
	r.scout.note()
	g := r.scout.guess()
	if g.score == 0 || g.keys == r.examined.keys && g.end < r.examined.end+r.length {
		return
	}
	if r.guessDue != 0 && g.keys != r.guess.keys && g.end > r.guess.end+2*r.length/3 {
		r.examine(now) // the new guess is of later tones
	}
	if (r.guessDue == 0 || g.score > r.guess.score) && r.free(g.start+2*r.length/3) {
		r.guess, r.guessDue = g, max(g.end+guessDelay, now)
	}
}

// free reports whether a moment lies after the tones that are explained already.
func (r *receiver) free(at tick) bool {
	if r.candidateDue != 0 && r.candidate.against(followed) < 0 {
		return at >= r.candidate.span().to
	}
	return at >= r.lastEnd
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
	if len(r.run) > 0 && r.candidateDue == 0 && r.decoder.transcriber.changes < 2 && now > r.lastEnd+2*loopDigits*r.length {
		r.dropRun()
	}
	r.tally.settle(now, &r.decoder.rejected)
}

// examine reads the guess, unless it has come too early.
func (r *receiver) examine(now tick) {
	f := r.fitter.fit(r.guess)
	if f.snr >= minCopySNR && f.end >= now-1 && now < r.guess.end+r.length {
		r.guessDue = now + guessDelay // the last tone still sounds
		return
	}
	r.examined, r.guessDue = r.guess, 0
	if c := &r.trial; r.readFit(f, &c.reading) {
		r.nominate(c, now)
	} else {
		r.tally.reject(onlyNoise, 0, r.guess.end)
	}
}

// takeRow reads each five tones of a row that the transcriber has written down.
func (r *receiver) takeRow(row []tone, now tick) {
	for ; len(row) >= loopDigits; row = row[1:] {
		if r.free(row[0].to-1) && r.readTones(row[:loopDigits], &r.trial.reading) {
			if r.nominate(&r.trial, now); r.candidateDue != 0 {
				r.conclude(now)
			}
		}
	}
}

// nominate makes a reading the candidate, if it qualifies.
func (r *receiver) nominate(c *candidate, now tick) {
	if !r.free(c.tones[0].to - r.length/2) {
		return // the fit has slid back into tones that are explained
	}
	if !r.qualify(c) {
		r.reject(c)
		return
	}
	if r.candidateDue != 0 && c.against(followed) >= r.candidate.against(followed) {
		return // the same tones, read worse
	}
	if c.span().from > r.lastEnd+r.length {
		r.dropRun()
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

// conclude reports the candidate once its end is certain.
func (r *receiver) conclude(now tick) {
	c := &r.candidate
	if r.candidateDue = r.lookAfter(&c.reading, now); r.candidateDue != 0 {
		return
	}
	r.weighEnd(c)
	sent, alone := c.keys, c.against() < 0
	if held := c.odds[followed] >= 0 && c.against(followed, shifted) < 0; !alone && !held {
		if len(r.run) == 0 {
			sent, alone = r.pairUp(c, now)
		}
		if !alone {
			r.reject(c)
			return
		}
	}
	if !r.extendRun(c, sent) {
		r.tally.reject(noLoop, c.snr(sent), c.span().to)
		return
	}
	if alone {
		for _, a := range r.run {
			r.decoder.reportAlarm(a, r.set, &c.background)
		}
		r.run, r.rateDoubt = r.run[:0], 0
	}
}

func (r *receiver) reject(c *candidate) {
	if c.odds[noise] < 0 && c.odds[voice] < 0 {
		r.decoder.listener.endPagedAlarm()
	}
	why := c.reason(c.tones[:])
	r.tally.reject(why, c.snr(c.keys), c.span().to)
	if why == wrongRate {
		r.doubtRate()
	}
}

func (r *receiver) doubtRate() { r.rateDoubt, r.rateDoubted = knownWrongRate, r.history.now() }

// extendRun adds a sequence to the run, if its keys spell a loop.
func (r *receiver) extendRun(c *candidate, sent keys) bool {
	k := sent
	if k[0] == repeatKey && c.span().from <= r.lastEnd+2*r.length {
		k[0] = r.lastDigit
	}
	if k[0] == repeatKey || sent.doubled() || len(r.run) == maxRun {
		return false
	}
	r.lastEnd, r.lastDigit = c.span().to, k.digits()[loopDigits-1]
	r.run = append(r.run, alarm{c.span(), sent, k, c.snrDB, c.responseAt(loopDigits - 1)})
	r.tally.withdraw(c.span().from)
	return true
}

// dropRun gives up on a run whose tones did not come to a multiple of five.
func (r *receiver) dropRun() {
	if len(r.run) > 0 {
		r.tally.reject(tooManyTones, math.Inf(1), r.lastEnd)
		r.run, r.lastEnd = r.run[:0], 0
	}
}

// forget drops all that could link what came before a gap with what follows it.
func (r *receiver) forget(now tick) {
	r.dropRun()
	clear(r.doubtful[:])
	r.resumed = now
}
