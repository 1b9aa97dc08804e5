package zvei

import "math"

// Step 6: an alarm is sent twice. Where neither copy is certain, both together may be.

// firstCopy is a doubtful candidate that waits for the second copy.
type firstCopy struct {
	candidate
	due tick // when that will have ended; 0 if it is not to be searched for
}

// otherCopy guesses the copy before (-1) or after (+1) a sequence.
func (r *reading) otherCopy(direction tick) guess {
	s := r.span()
	by := direction * (s.length() + ticks(alarmPause))
	return guess{grid: grid{s.from + by, s.to + by}, keys: r.keys}
}

// awaitSecondCopies reads where a second copy is due, whether the search has seen it or not.
func (r *receiver) awaitSecondCopies(now tick) {
	for i := range r.doubtful {
		if first := &r.doubtful[i]; first.due == now {
			if g := first.otherCopy(+1); r.isUnexplained(g.start) && r.readFit(r.fitter.fit(g), &r.trial.reading) {
				r.nominate(&r.trial, now)
			}
		}
	}
}

// pairUp returns the keys of a doubtful candidate if a first copy makes them
// certain. Otherwise it keeps the candidate as a first copy.
func (r *receiver) pairUp(second *candidate, now tick) (keys, bool) {
	for i := range r.doubtful {
		if sent, ok := r.combine(&r.doubtful[i].candidate, second); ok {
			return sent, true
		}
	}
	copy(r.doubtful[1:], r.doubtful[:])
	r.doubtful[0] = firstCopy{candidate: *second}
	if second.snr(second.keys) < minLeadSNR || second.span().length() > loopDigits*3*r.length/2 {
		return keys{}, false
	}
	r.doubtful[0].due = second.otherCopy(+1).end + guessDelay + 1

	// The search may have missed the first copy.
	var first candidate
	g := second.otherCopy(-1)
	isInPlainAudio := g.start >= max(r.lastEnd, r.resumed) // not in an earlier alarm, nor before a gap
	if !isInPlainAudio || !r.readFit(r.fitter.fit(g), &first.reading) || !r.qualify(&first) {
		return keys{}, false
	}
	r.lookAfter(&first.reading, now)
	r.weighEnd(&first)
	return r.combine(&first, second)
}

// combine weighs two candidates as copies of one sequence, against the same rivals as one.
func (p *plan) combine(first, second *candidate) (sent keys, ok bool) {
	one, other := first.span(), second.span()
	onePauseApart := (other.from - one.to - ticks(alarmPause)).abs() <= pauseTolerance
	fromOneSender := (other.length()-one.length()).abs() <= p.length && math.Abs(second.pitch-first.pitch) <= samePitch/2
	if !onePauseApart || !fromOneSender {
		return sent, false
	}
	var both reading
	for i := range sent {
		for key := range maxKeys {
			both.slots[i].z[key] = first.slots[i].z[key] + second.slots[i].z[key]
		}
	}
	sent = both.strongest()
	a, b := p.weighDigits(&first.reading, sent), p.weighDigits(&second.reading, sent)
	aEarlier, aLater := a.shifts(&first.reading)
	bEarlier, bLater := b.shifts(&second.reading)

	// The keys are wrong if both copies were misread alike, or if they are two
	// loops and each was misread towards the other.
	var alike, lost float64
	for i := range sent {
		lost += a.lost[i] * b.lost[i] / 10 // of the ten tones, noise must lift the same
		for key := range maxKeys {
			alike += a.digit[i][key] * b.digit[i][key]
		}
	}
	misread := func(m *misreadings, shifts float64) float64 {
		return m.anyOtherDigit() + lostShare*sum(m.lost[:]) + shifts
	}
	// A further tone would be in both copies, but may have faded in one.
	inBoth := func(a, b float64) float64 { return max(a, -3) + max(b, -3) + 0.5 }
	var v verdict
	v.odds[noise] = p.weights[noise] + (pairNoiseWeight - rivalWeights[noise]) - first.snr(sent) - second.snr(sent)
	v.odds[lostTone] = p.weights[lostTone] + lostTwice + math.Log(lost)
	v.odds[otherDigit] = p.weights[otherDigit] + math.Log(alike+p.unlikeCopies*misread(&a, aEarlier+aLater)*misread(&b, bEarlier+bLater))
	v.odds[twoSenders] = p.weights[twoSenders] + either(a.contested, b.contested)
	v.odds[shifted] = p.weights[shifted] + math.Log(aEarlier*bEarlier+aLater*bLater)
	v.odds[longerRun] = inBoth(first.odds[longerRun], second.odds[longerRun])
	v.odds[followed] = inBoth(first.odds[followed], second.odds[followed])
	// A foreign sound that comes twice is the same twice, so the copies count as one.
	v.odds[strayTone] = (first.odds[strayTone] + second.odds[strayTone]) / 2
	for rival := voice; rival < rivals; rival++ {
		v.odds[rival] = (first.odds[rival] + second.odds[rival]) / 2
	}
	return sent, v.against() < 0
}
