package zvei

import (
	"math"
	"slices"
)

const (
	// Noise puts the strongest of a place's tones at an amplitude of about 1.7,
	// hardly ever at surelyPresent.
	maybePresent, surelyPresent = 2.7, 4.3
	// Between the two, a tone needs this part of the mean amplitude of the others.
	presentPart = 0.62
)

// meanAmplitude is that of the five tones, in units of the noise.
func (r *reading) meanAmplitude(t tones) (mean float64) {
	for i, tone := range t {
		mean += r.amplitudes[i][tone] / loopDigits
	}
	return mean
}

// allPresent tells five tones from four tones and some noise.
func (r *reading) allPresent() bool {
	t := r.tones()
	sum := loopDigits * r.meanAmplitude(t)
	// With pitches of their own, five peaks of any ragged spectrum would do.
	scattered := slices.ContainsFunc(r.notes[:], func(n note) bool { return n.ownPitch })
	for i, tone := range t {
		amplitude := r.amplitudes[i][tone]
		need := presentPart * (sum - amplitude) / (loopDigits - 1)
		if i > 0 && i < loopDigits-1 {
			need *= 0.85 // a sender that breaks off, or a late squelch, loses an outer tone
		}
		if amplitude < surelyPresent && (scattered || amplitude < max(need, maybePresent)) {
			return false
		}
	}
	return true
}

// contested reports a second tone in one place that is no noise, and strong
// enough to be the true one.
func (r *reading) contested() bool {
	weakest := math.Inf(1)
	for i, tone := range r.tones() {
		weakest = min(weakest, r.amplitudes[i][tone])
	}
	for i, tone := range r.tones() {
		limit := max(0.5*math.Sqrt(weakest*r.amplitudes[i][tone]), 3.2)
		for other, amplitude := range r.amplitudes[i] {
			if other != int(tone) && amplitude > limit {
				return true
			}
		}
	}
	return false
}

// maxDoubt returns the highest odds of a wrong digit at which a loop is
// reported. Nearly all that are reported lie far below it.
func (p *plan) maxDoubt(f *fit) float64 {
	// A misread sequence lacks one tone's strength, so errors gather among the
	// weak ones. Caution there costs little.
	limit := 4e-5 * math.Exp(min(f.strength()-97, 0)/5.5)
	// Each liberty that the fit took is one more way for noise to pass as a tone.
	if f.end-f.start != loopDigits*p.length {
		limit /= 10
	}
	for i := range f.notes {
		if n := &f.notes[i]; n.ownPitch || n.ownSpan {
			limit /= 10
		}
	}
	return limit
}

// doubt returns the odds that one of the tones t was in truth another.
func (r *reading) doubt(t tones) (odds float64) {
	for _, place := range r.odds(t) {
		for _, o := range place {
			odds += o
		}
	}
	return odds
}

// odds returns how likely each other tone is in each place, against that of t.
func (r *reading) odds(t tones) (odds [loopDigits][setTones]float64) {
	mean := r.meanAmplitude(t)
	for i, tone := range t {
		for other, amplitude := range r.amplitudes[i] {
			// No tone follows itself.
			if !t.sounds(uint8(other), i) {
				odds[i][other] = rivalOdds(amplitude, r.amplitudes[i][tone], mean)
			}
		}
	}
	return odds
}

// rivalOdds returns how likely the rival, rather than the chosen tone, was the
// one that was sent with that amplitude. The likelihood of a tone of amplitude
// a and unknown phase that is measured as z grows as exp(2az)/√z.
func rivalOdds(rival, chosen, sent float64) float64 {
	return math.Exp(min(2*sent*(rival-chosen), 50)) * math.Sqrt((chosen+0.1)/(rival+0.1))
}
