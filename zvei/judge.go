package zvei

import (
	"math"
	"slices"
	"time"
)

const (
	// minStrength is what five tones need together. The best that noise offers in
	// a hundred hours is about 50.
	minStrength = 66
	// minHopefulStrength is what one copy needs for the other to be of any help.
	minHopefulStrength = 36
	// Noise puts the strongest of a place's tones at an amplitude of about 1.7,
	// hardly ever at surelyPresent.
	maybePresent, surelyPresent = 2.7, 4.3
	// Between the two, a tone needs this part of the mean amplitude of the others.
	presentPart = 0.62

	// A dropout may be this long.
	maxHole = tick(30 * time.Millisecond / tickLength)
)

// judge returns why a reading is no sequence, or accepted. A reading that is
// hopeful may still be confirmed by its other copy.
func (r *receiver) judge(heard *reading) (why reason, hopeful bool) {
	switch {
	case heard.strength() < minHopefulStrength:
		return onlyNoise, false
	case !r.pitchFits(&heard.fit):
		return wrongPitch, false
	case !r.timingFits(&heard.fit):
		return wrongLength, false
	case !r.levelsFit(&heard.fit):
		return unevenLevel, false
	}
	if why := r.judgeSound(heard); why != accepted {
		return why, false
	}
	switch {
	case heard.strength() < minStrength:
		return tooWeak, true
	case !heard.allPresent():
		return toneMissing, true
	case heard.contested() || heard.doubt(heard.tones()) > r.maxDoubt(&heard.fit):
		return digitUncertain, true
	case r.inOtherScale(&heard.fit):
		return otherScale, true
	}
	return accepted, true
}

func (p *plan) pitchFits(f *fit) bool {
	for i := range f.notes {
		if n := &f.notes[i]; n.ownPitch && math.Abs(n.pitch) > p.maxPitch {
			return false
		}
	}
	return math.Abs(f.pitch) <= p.maxPitch
}

// timingFits allows each tone its tolerance, small gaps between the tones, a
// long first tone, and one tone that a dropout has damaged.
func (p *plan) timingFits(f *fit) bool {
	const slack = 1 // of the measurement
	if (f.end - f.start - loopDigits*p.length).abs() > loopDigits*p.tolerance+2*slack {
		return false
	}
	shortest, longest := p.length-p.tolerance-slack, p.length+p.tolerance+slack
	damaged := 0
	for i := range f.notes {
		n := &f.notes[i]
		room := n.span // the tone with the gaps around it
		if i > 0 {
			room.from = f.notes[i-1].to
			if gap := n.from - room.from; n.length() > longest || gap > p.length/2+slack+maxHole/2 || gap < -p.length/3 {
				return false
			}
		}
		if i < loopDigits-1 {
			room.to = f.notes[i+1].from
		}
		if n.length() > longest && !f.exact() {
			return false // a long note and four quick ones are more likely a tune
		}
		inPlace := min(n.to, f.place(i).to) - max(n.from, f.place(i).from)
		inner := i > 0 && i < loopDigits-1
		if inner && room.length() < shortest || inPlace < (p.length+1)/3 {
			return false
		}
		if n.length() < shortest-slack {
			damaged++
		}
	}
	return damaged <= 1
}

// levelsFit allows two tones to differ as far as emphasis, noise and a dropout explain.
func (p *plan) levelsFit(f *fit) bool {
	least := 0.45
	if f.exact() {
		least = 0.3 // an echo adds to some tones and takes from others
	}
	var atLeast, atMost [loopDigits]float64
	for i := range f.notes {
		n := &f.notes[i]
		unsure := 1 / math.Sqrt(n.strength()+1)
		atLeast[i], atMost[i] = n.amplitude()*(1-unsure), n.amplitude()*(1+unsure)
	}
	for i := range f.notes {
		for j := range f.notes {
			a, b := p.hz[f.notes[i].tone], p.hz[f.notes[j].tone]
			if atMost[i] < least*min(a/b, b/a)*atLeast[j] {
				return false
			}
		}
	}
	return true
}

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
	limit := 2.5e-4 * math.Exp(min(f.strength()-100, 0)/4.5)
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
