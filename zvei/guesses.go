package zvei

// From what the two searches find to a reading.

// waitingGuess is the best guess so far at tones that may still be sounding.
type waitingGuess struct {
	guess    guess
	guessDue tick  // when to examine it; 0 if there is none
	examined guess // the one before, which is not worth a second look
}

func (w *waitingGuess) hasGuess() bool { return w.guessDue != 0 }

// takeGuess keeps the best of the guesses at the same tones.
func (r *receiver) takeGuess(g guess, now tick) {
	examinedAlready := g.keys == r.examined.keys && g.end < r.examined.end+r.length
	if g.score == 0 || examinedAlready {
		return
	}
	mostOfATone := 2 * r.length / 3
	isOfLaterTones := g.keys != r.guess.keys && g.end > r.guess.end+mostOfATone
	if r.hasGuess() && isOfLaterTones {
		r.examine(now)
	}
	isBest := !r.hasGuess() || g.score > r.guess.score
	if isBest && r.isUnexplained(g.start+mostOfATone) {
		r.guess, r.guessDue = g, max(g.end+guessDelay, now)
	}
}

// examine reads the waiting guess, unless it has come too early.
func (r *receiver) examine(now tick) {
	f := r.fitter.fit(r.guess)
	lastToneStillSounds := f.snr >= minCopySNR && f.end >= now-1
	if lastToneStillSounds && now < r.guess.end+r.length {
		r.guessDue = now + guessDelay
		return
	}
	r.examined, r.guessDue = r.guess, 0
	if r.readFit(f, &r.trial.reading) {
		r.nominate(&r.trial, now)
	} else {
		r.tally.reject(onlyNoise, 0, r.guess.end)
	}
}

// takeRow reads each five tones of a row that the transcriber has written down. They are over, so nothing need wait.
func (r *receiver) takeRow(row []tone, now tick) {
	for ; len(row) >= loopDigits; row = row[1:] {
		if !r.isUnexplained(row[0].to-1) || !r.readTones(row[:loopDigits], &r.trial.reading) {
			continue
		}
		r.nominate(&r.trial, now)
		if r.hasCandidate() {
			r.conclude(now)
		}
	}
}
