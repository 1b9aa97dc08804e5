package zvei

// receiver takes one tone set through the steps that Decoder lists. Five tones pass through three stages, and
// wait in each until enough audio has come. Each stage has a file:
//
//	guesses.go     a guess waits until its last tone is over, and is then measured into a reading
//	candidates.go  a likely reading waits until it is known what follows it, and is then accepted or rejected
//	run.go         an accepted sequence waits until the last one that follows it without a pause, and is then reported
type receiver struct {
	*plan
	decoder     *Decoder
	history     *history
	spectrogram *spectrogram
	finder      *finder
	search      *search
	fitter      fitter
	spectra     [loopDigits]snapshot // of the latest reading's slots
	trial       candidate            // room for the latest reading
	tally       tally
	rateDoubted tick // when a sequence last showed a wrong rate

	waitingGuess
	waitingCandidate
	doubtful [3]firstCopy // the latest candidates that were not certain; see pair.go
	resumed  tick         // the end of the latest gap in the input
	run
}

func newReceiver(d *Decoder, p *plan) *receiver {
	return &receiver{
		plan:        p,
		decoder:     d,
		history:     &d.history,
		spectrogram: d.spectrogram,
		finder:      d.transcriber.finder,
		search:      newSearch(p, d.spectrogram),
		fitter:      fitter{plan: p, history: &d.history, spectrogram: d.spectrogram, snrs: make([]float64, len(p.pitches))},
		run:         run{held: make([]alarm, 0, maxRun)},
	}
}

// look runs once a frame.
func (r *receiver) look(now tick) {
	if now > r.rateDoubted+rateMemory {
		r.rateDoubt = 0
	}
	r.search.note()
	r.takeGuess(r.search.guess(), now)
}

// step runs once a tick, and moves on whatever has waited long enough.
func (r *receiver) step(now tick) {
	if r.hasGuess() && now >= r.guessDue {
		r.examine(now)
	}
	r.awaitSecondCopies(now)
	if r.hasCandidate() && now >= r.candidateDue {
		r.conclude(now)
	}
	if r.runHasStalled(now) {
		r.dropRun()
	}
	r.tally.settle(now, &r.decoder.rejected)
}

// isUnexplained reports whether a moment lies after all tones that are accepted, or about to be.
func (r *receiver) isUnexplained(at tick) bool {
	if r.hasCandidate() && r.candidate.against(followed) < 0 {
		return at >= r.candidate.span().to
	}
	return at >= r.lastEnd
}

func (r *receiver) doubtRate() { r.rateDoubt, r.rateDoubted = knownWrongRate, r.history.now() }

// forget drops all that could link what came before a gap with what follows it.
func (r *receiver) forget(now tick) {
	r.dropRun()
	clear(r.doubtful[:])
	r.resumed = now
}
