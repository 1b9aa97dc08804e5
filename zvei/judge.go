package zvei

import (
	"math"
	"time"
)

const (
	// minStrength is what five tones need together. The best that noise offers in
	// a hundred hours is about 50.
	minStrength = 66
	// minHopefulStrength is what one copy needs for the other to be of any help.
	minHopefulStrength = 36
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
	case !r.timingFits(&heard.fit) || !heard.measured:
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
	case !heard.allPresent() || heard.fadeOdds() > maxFadeOdds:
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
