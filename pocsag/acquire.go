package pocsag

import "math"

// Step 1: before a batch is read, its first words say whether a candidate is worth it, and at what bit rate.

// acquire locks on to the transmission that a candidate opens. A sender with a
// crystal is tried first, since a rate taken on trust follows a weak signal better.
func (r *reader) acquire(c candidate, period float64) (_ lock, ok bool) {
	best := r.train(c, newClock(c.start, period, 0, crystalError))
	// Behind a steep high-pass, as in a loudspeaker's amplifier, a bit swings back further than it swung out.
	// The search may have found that swing: inverted, and about a bit late.
	for _, late := range overswingBits {
		earlier := candidate{c.start - late*period, c.fit, -c.sign}
		l := r.train(earlier, newClock(earlier.start, period, 0, crystalError))
		if l.channel.badness() < best.channel.badness()/overswingGain && l.channel.gain*l.channel.gain > minOverswingShare*l.channel.power {
			c, best = earlier, l
			break
		}
	}
	most := r.probe(best)
	for _, slow := range otherRates {
		if most > clearProbe || c.fit < clearSyncFit && math.Abs(slow) > 0.01 {
			break
		}
		l := r.train(c, newClock(c.start, period, slow, looseError))
		if evidence := r.probe(l); evidence > max(most+otherRateMargin, otherRateProbe) {
			best, most = l, evidence
		}
	}
	// After a clear sync word, the first words may just have faded.
	return best, most > leastProbe || c.fit >= clearSyncFit
}

// train takes a candidate for the sync word, and learns from it.
func (r *reader) train(c candidate, clock clock) lock {
	l := lock{sign: c.sign, clock: clock, path: path{there: 1}}
	l.clock.follow(r.signal, syncWord, l.sign, 1/c.fit-1)
	y := r.levels(&l)
	l.channel.learn(&y, syncWord, l.path.memory)
	// A wrong bit in a clear signal must not be taken for noise.
	var sliced word
	for _, v := range y {
		sliced = sliced<<1 | word(math.Float64bits(v-l.channel.offset)>>63)
	}
	if wrong := distance(sliced, syncWord); wrong == 1 || wrong == 2 {
		var other channel
		if other.learn(&y, sliced, l.path.memory); other.badness() < l.channel.badness()/5 {
			l.channel = other
		}
	}
	return l
}

// probe returns the evidence of the first words after the sync word.
func (r *reader) probe(l lock) (evidence float64) {
	r.hasty = true
	defer func() { r.hasty = false }()
	r.step(&l, 0)
	for place := 1; place <= probeWords && (place <= probeWords/2 || evidence > 0); place++ {
		if word := r.step(&l, place); word.teaches() {
			// Capped, since an idle word is easily read with a wrong clock.
			evidence += min(max(word.evidence, 0), -math.Log(codeShare))
		}
	}
	return evidence
}
