package zvei

import (
	"math"
	"time"
)

// An alarm is sent twice. Where neither copy is certain, both together may be.

const (
	// pauseTolerance is how far the pause between two copies may be from 600 ms.
	pauseTolerance = tick(120 * time.Millisecond / tickLength)
	// minLeadStrength is what a copy needs for the other to be searched for.
	minLeadStrength = 50
	// minPairStrength is what ten tones need together.
	minPairStrength = 92
	// neighbourOdds is how likely the next sequence is one particular other loop
	// rather than the second copy. The loops of one alarm differ in few digits.
	neighbourOdds = 0.003
	// minCopyAmplitude is the least mean amplitude in one copy. Noise gives 0.9.
	minCopyAmplitude = 2.6
	// maxDissent is how strongly one copy may speak against what both say together.
	maxDissent = 3000
	// maxPairDoubt is the highest odds of a wrong digit at which a pair is reported.
	maxPairDoubt = 1e-5
)

// firstCopy is a doubtful candidate that waits for the second copy.
type firstCopy struct {
	candidate
	due tick // when that will have ended; 0 if it is not to be searched for
}

// otherCopy guesses the copy before (-1) or after (+1) a sequence.
func (f *fit) otherCopy(direction tick) guess {
	by := direction * (f.end - f.start + ticks(alarmPause))
	return guess{grid: grid{f.start + by, f.end + by}, tones: f.tones()}
}

// awaitSecondCopies reads where a second copy is due, whether the scout has seen it or not.
func (r *receiver) awaitSecondCopies(now tick) {
	for i := range r.doubtful {
		if first := &r.doubtful[i]; first.due == now {
			r.readSecondCopy(first.otherCopy(+1), now)
		}
	}
}

func (r *receiver) readSecondCopy(g guess, now tick) {
	var c candidate
	if !r.free(g.start) {
		return
	}
	if r.read(g, &c.reading); c.strength() >= minHopefulStrength {
		r.nominate(&c, now)
	}
}

// pairUp returns the tones of a doubtful candidate if a first copy makes them
// certain. Otherwise it keeps the candidate as a first copy.
func (r *receiver) pairUp(second *candidate, now tick) (tones, bool) {
	for i := range r.doubtful {
		if t, ok := combine(&r.doubtful[i].candidate, second); ok {
			return t, true
		}
	}
	copy(r.doubtful[1:], r.doubtful[:])
	r.doubtful[0] = firstCopy{candidate: *second}
	if second.strength() < minLeadStrength {
		return tones{}, false
	}
	r.doubtful[0].due = second.otherCopy(+1).end + settle + 1

	// The scout may have missed the first copy.
	g := second.otherCopy(-1)
	if g.start < max(r.lastEnd, r.resumed) {
		return tones{}, false
	}
	var first candidate
	if r.read(g, &first.reading); !r.qualify(&first) {
		return tones{}, false
	}
	if first.after, _ = r.lookAfter(&first.reading, now); first.after.sounds() {
		return tones{}, false
	}
	return combine(&first, second)
}

// combine returns the tones of two candidates if they are copies of one
// sequence, and certain together.
func combine(first, second *candidate) (t tones, ok bool) {
	if (second.start-first.end-ticks(alarmPause)).abs() > pauseTolerance ||
		((second.end-second.start)-(first.end-first.start)).abs() > second.toneLength()/2 ||
		math.Abs(second.pitch-first.pitch) > 0.003 || first.contested() || second.contested() {
		return t, false
	}
	var both reading
	for i := range t {
		for tone := range setTones {
			both.amplitudes[i][tone] = first.amplitudes[i][tone] + second.amplitudes[i][tone]
		}
	}
	t = both.strongest()
	// Each copy must show these tones by itself, or noise would second anything.
	one, other := first.meanAmplitude(t), second.meanAmplitude(t)
	if min(one, other) < max(minCopyAmplitude, max(one, other)/2) || max(first.doubt(t), second.doubt(t)) > maxDissent {
		return t, false
	}

	// t is wrong if both copies were misread alike, or if they are two loops
	// and each was misread towards the other.
	firstShift, secondShift := first.shiftOdds(t), second.shiftOdds(t)
	firstOdds, secondOdds := first.odds(t), second.odds(t)
	doubt := firstShift.earlier*secondShift.earlier + firstShift.later*secondShift.later +
		neighbourOdds*first.doubt(t)*second.doubt(t)
	strength := 0.0
	// In the sum, noise puts the strongest of a place's tones at about 2.8.
	present := min(max(presentPart*both.meanAmplitude(t), 4.7), 7)
	for i, tone := range t {
		if both.amplitudes[i][tone] < present {
			return t, false
		}
		a, b := first.amplitudes[i][tone], second.amplitudes[i][tone]
		strength += a*a + b*b
		for other := range setTones {
			doubt += firstOdds[i][other] * secondOdds[i][other]
		}
	}
	return t, strength >= minPairStrength && doubt <= maxPairDoubt
}
