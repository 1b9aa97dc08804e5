package zvei

import (
	"math"
	"time"
)

const (
	// pauseTolerance is how far the pause between two copies may be from 600 ms.
	pauseTolerance = tick(120 * time.Millisecond / tickLength)
	// minPairStrength is what ten tones need together.
	minPairStrength = 88
	// neighbourOdds is how likely the next sequence is one particular other loop
	// rather than the second copy. The loops of one alarm differ in few digits.
	neighbourOdds = 0.01
)

// combine returns the tones of two readings if they are copies of one sequence,
// and certain together.
func combine(first, second *candidate) (t tones, ok bool) {
	if (second.start-first.end-ticks(alarmPause)).abs() > pauseTolerance ||
		((second.end-second.start)-(first.end-first.start)).abs() > second.toneLength()/2 ||
		math.Abs(second.pitch-first.pitch) > 0.003 {
		return t, false
	}
	if first.contested() || second.contested() {
		return t, false
	}

	both := reading{}
	for i := range t {
		for tone := range setTones {
			both.amplitudes[i][tone] = first.amplitudes[i][tone] + second.amplitudes[i][tone]
		}
	}
	t = both.strongest()
	need := min(max(0.62*both.meanAmplitude(t), 4.6), 7)
	firstShift, secondShift := first.shiftOdds(t), second.shiftOdds(t)
	strength := 0.0
	doubt := neighbourOdds*(first.doubt(t)+firstShift.sum())*(second.doubt(t)+secondShift.sum()) +
		firstShift.earlier*secondShift.earlier + firstShift.later*secondShift.later
	firstOdds, secondOdds := first.odds(t), second.odds(t)
	for i, tone := range t {
		if both.amplitudes[i][tone] < need {
			return t, false
		}
		a, b := first.amplitudes[i][tone], second.amplitudes[i][tone]
		strength += a*a + b*b
		for other := range setTones {
			doubt += firstOdds[i][other] * secondOdds[i][other]
		}
	}
	return t, strength >= minPairStrength && doubt <= maxDoubt
}
