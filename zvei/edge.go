package zvei

import (
	"math"
	"time"

	"fmsd/dsp"
)

// Five tones out of a longer run are not a loop: 4 5 4 5 4 9 5 holds three
// that nobody sent. So there must be quiet on both sides.

const (
	// glance is how soon after a strong sequence its end is certain.
	glance = tick(35 * time.Millisecond / tickLength)
	// Some senders stretch the first tone, to wake receivers that save power.
	maxFirstTone = tick(1200 * time.Millisecond / tickLength)
)

// neighbour describes what sounds in a span next to a sequence.
type neighbour struct {
	tone      uint8   // the tone of the set that is most likely there
	amplitude float64 // its amplitude, in units of the noise
	expected  float64 // what a further tone of the sequence would at least measure
	foreign   bool    // a lone tone that is not of the set, as in a tune
	noisy     bool    // the noise is far louder than under the sequence
}

// excess is above zero if the tone is there, and is the clearer the further from zero.
func (n neighbour) excess() float64 {
	noise := 2.75
	if n.noisy {
		noise = 3.6 // the carrier has gone, so a further tone is unlikely
	}
	return n.amplitude - max(noise, 0.55*n.expected)
}

func (n neighbour) sounds() bool { return n.foreign || n.excess() > 0 }

// unclear reports that the span alone does not rule a tone out.
func (n neighbour) unclear() bool { return n.amplitude > n.expected-2.7 }

func (r *receiver) neighbour(heard *reading, s span) neighbour {
	samples := r.history.window(s.from, s.to)
	spectrum := r.spectrumOf(samples)
	noise, own := heard.noise, spectrum.floor()
	louder := own.level() - noise.level()
	for b := range noise {
		noise[b] += max(louder-0.2, 0)
		noise[b] = max(noise[b], own[b]-1)
	}

	var hz, powers [setTones]float64
	for tone := range hz {
		hz[tone] = r.hz[tone] * (1 + heard.pitch)
	}
	dsp.TonePowers(powers[:], r.history.between(s.from, s.to), hz[:])
	var best neighbour
	for tone, power := range powers {
		floor := noise.at(r.steps[tone].middle())
		n := neighbour{
			tone:      uint8(tone),
			amplitude: math.Sqrt(power / floor),
			expected:  r.leastAmplitude(&heard.fit, hz[tone], false) / 2 * math.Sqrt(float64(s.length().sample())/floor),
			noisy:     louder > 1.5,
		}
		if tone == 0 || n.excess() > best.excess() {
			best = n
		}
	}
	best.foreign = r.loneTone(heard, spectrum, &noise, len(samples))
	return best
}

// loneTone reports a tone of any frequency that is about as loud as the
// sequence's, and has little else beside it.
func (r *receiver) loneTone(heard *reading, s *spectrum, noise *floor, samples int) bool {
	peak, total := firstStep, 0.0
	for step := firstStep; step < len(s); step++ {
		if s[step] > s[peak] {
			peak = step
		}
		if power := float64(s[step]); power > 6*noise.at(step) {
			total += power
		}
	}
	power := float64(s[peak])
	least := r.leastAmplitude(&heard.fit, hzOf(peak), false)
	width := 2.3 * dsp.ToneWindow / float64(samples) // of a tone's peak, in steps
	return power > (minLineStrength-2)*noise.at(peak) &&
		power > 0.25*least*least*float64(samples)/4 &&
		power*width > 0.6*total
}

// toneBeside reports whether a tone sounds in the nearer of two spans next to a
// sequence. In doubt, a tone in the farther one decides.
func (r *receiver) toneBeside(heard *reading, nearer neighbour, farther span) bool {
	if nearer.sounds() || !nearer.unclear() {
		return nearer.sounds()
	}
	next := r.neighbour(heard, farther)
	return next.excess() > 0.7 || next.excess()+nearer.excess() > -0.2
}

// lookBefore returns where the first tone begins, and whether another precedes it.
func (r *receiver) lookBefore(heard *reading) (start tick, tone bool) {
	first, length := &heard.notes[0], heard.toneLength()
	start = first.from
	for {
		if start-length/2 < r.lastEnd {
			return start, false // right after a sequence whose end was certain
		}
		before := span{max(start-length, r.lastEnd), start}
		n := r.neighbour(heard, before)
		if n.tone != first.tone || n.excess() <= 0 {
			return start, r.toneBeside(heard, n, span{before.from - length, before.from})
		}
		if first.to-start > maxFirstTone || !heard.exact() {
			return start, true
		}
		start -= max(min(length, tick(float64(length)*n.amplitude/math.Sqrt(first.strength())+0.5)), 1)
	}
}

// lookAfter reports whether a tone follows the sequence. Where it is too early
// to say, it returns the moment at which to look again.
func (r *receiver) lookAfter(heard *reading, now tick) (tone bool, again tick) {
	end, length := heard.notes[loopDigits-1].to, heard.toneLength()
	if now < end+min(glance, length) {
		return false, end + min(glance, length)
	}
	if now < end+length {
		n := r.neighbour(heard, span{end + 1, now})
		if n.foreign || n.amplitude > max(0.2*n.expected, min(n.expected-3.5, 2.8)) {
			return false, end + length
		}
		return false, 0
	}
	n := r.neighbour(heard, span{end + 1, end + length})
	limit := end + min(2*length, max(length+glance, ticks(140*time.Millisecond)))
	if !n.sounds() && n.unclear() && now < limit {
		return false, limit
	}
	return r.toneBeside(heard, n, span{end + length, limit}), 0
}
