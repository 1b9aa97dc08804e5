package zvei

import "math"

// From accepted sequences to alarms. Loops may follow each other without a pause. Such a run
// is reported only when it has ended, and only if its tones come to a multiple of five.

// maxRun is the most sequences that may follow each other without a pause.
const maxRun = 64

// alarm is a sequence that has been read beyond doubt.
type alarm struct {
	span
	sent, keys keys // as on the air, and with an opening repeat tone resolved
	snrDB      float64
	response   response
}

type run struct {
	held      []alarm // sequences that a tone followed at once
	lastEnd   tick    // of the latest alarm, reported or held
	lastDigit uint8
}

// accept reports a sequence that nothing follows, and those held before it.
func (r *receiver) accept(c *candidate, sent keys) {
	if !r.hold(c, sent) {
		return
	}
	for _, a := range r.held {
		r.decoder.reportAlarm(a, r.set, &c.background)
	}
	r.held, r.rateDoubt = r.held[:0], 0
}

// hold adds a sequence to the run, if its keys spell a loop.
func (r *receiver) hold(c *candidate, sent keys) bool {
	loop := sent
	followsAtOnce := c.span().from <= r.lastEnd+2*r.length
	if loop[0] == repeatKey && followsAtOnce {
		loop[0] = r.lastDigit
	}
	if loop[0] == repeatKey || sent.doubled() || len(r.held) == maxRun {
		r.tally.reject(noLoop, c.snr(sent), c.span().to)
		return false
	}
	r.lastEnd, r.lastDigit = c.span().to, loop.digits()[loopDigits-1]
	r.held = append(r.held, alarm{c.span(), sent, loop, c.snrDB, c.responseAt(loopDigits - 1)})
	r.tally.withdraw(c.span().from)
	return true
}

// runHasStalled reports that the tones after the held sequences are over, and have given no further one.
func (r *receiver) runHasStalled(now tick) bool {
	moreMayCome := r.hasCandidate() || r.decoder.transcriber.changes >= 2 || now <= r.lastEnd+2*loopDigits*r.length
	return len(r.held) > 0 && !moreMayCome
}

// dropRun gives up on a run whose tones did not come to a multiple of five.
func (r *receiver) dropRun() {
	if len(r.held) > 0 {
		r.tally.reject(tooManyTones, math.Inf(1), r.lastEnd)
		r.held, r.lastEnd = r.held[:0], 0
	}
}
