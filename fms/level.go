package fms

import "math"

// One frame gives its Eb/N0 only to about 0.8 dB, and the few weak frames that
// can be read are those that look stronger than they are. Their metrics are too
// sure by that factor, which turns an error probability of 1 in 3000 into 1 in
// 100. So the true level is treated as unknown, with a prior that is learnt from
// the weak frames before, read or not (empirical Bayes).
//
// Those frames also set the limit. Where most words are far surer than it asks,
// few of those reported are wrong. Where none is, every one is near the limit,
// which must then be lower for the same share (control of the false discovery rate).

const (
	levelSteps            = 27
	lowestDB, levelStepDB = -5, 0.5
	highestLearntEbN0     = 6 // a stronger frame is no weak one

	// The square of an estimate is too high by about this much, since signs that
	// are not known are fitted to the noise as well.
	blindBias, pilotBias = 0.7, 0.1
)

var levelEbN0 = func() (ebN0 [levelSteps]float64) {
	for i := range ebN0 {
		ebN0[i] = math.Pow(10, (lowestDB+levelStepDB*float64(i))/10)
	}
	return ebN0
}()

// weakFrames is what the latest weak frames have shown. At first it favours no level.
type weakFrames struct {
	*params
	seen   float64
	excess [levelSteps]float64 // how much likelier each level is than under a uniform prior, less one
	unsure float64             // the share whose word was near the limit, or beyond it
}

// level is the posterior of a frame's true Eb/N0.
type level struct {
	estimate              float64
	uncertain             bool // if not, only the estimate counts
	share                 [levelSteps]float64
	maxPError, limitShare float64
}

// exactLevel takes an estimate for the truth.
func (w *weakFrames) exactLevel(estimate float64) level {
	return level{estimate: estimate, maxPError: w.maxPError, limitShare: max(1-w.unsure, w.lowestLimitShare)}
}

// level takes an estimate that is the mean of so many frames.
func (w *weakFrames) level(estimate, bias float64, frames int) level {
	l := w.exactLevel(estimate)
	l.uncertain = estimate < w.certainEbN0
	if !l.uncertain {
		return l
	}
	total := math.SmallestNonzeroFloat64
	for i, ebN0 := range &levelEbN0 {
		expected := math.Sqrt(ebN0*ebN0 + bias)
		off, variance := math.Log(estimate/expected), (2/expected+1)/float64(frames*frameBits)
		l.share[i] = (1 + (1-w.uniformLevelShare)*w.excess[i]) * math.Exp(-off*off/(2*variance)) / math.Sqrt(variance)
		total += l.share[i]
	}
	for i := range l.share {
		l.share[i] /= total
	}
	return l
}

// learn takes in a frame and its likeliest word.
func (w *weakFrames) learn(l *level, r reading) {
	if !(l.estimate < highestLearntEbN0) {
		return
	}
	w.seen = min(w.seen+1, w.rememberedFrames)
	rate, unsure := 1/(w.seen+1), 1.0
	if l.pError(r.pError) < w.surePError && r.correction < w.maxCorrection(r.ebN0) {
		unsure = 0
	}
	w.unsure += rate * (unsure - w.unsure)
	for i := 0; i < levelSteps && l.uncertain; i++ {
		w.excess[i] += rate * (l.share[i]*levelSteps - 1 - w.excess[i])
	}
}

// pError corrects an error probability that took the estimate for the truth.
func (l *level) pError(claimed float64) (p float64) {
	if !l.uncertain || claimed <= 0 {
		return claimed
	}
	nats := math.Log(claimed)
	for i, share := range &l.share {
		p += share * math.Exp(nats*min(levelEbN0[i]/l.estimate, 1))
	}
	return p
}

// sureEnough reports whether a word that claims this error probability may be reported.
func (l *level) sureEnough(claimed float64) bool { return l.pError(claimed) < l.maxPError*l.limitShare }
