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
	// longLook is how long after a weak one it may take.
	longLook = tick(135 * time.Millisecond / tickLength)
	// Some senders stretch the first tone, to wake receivers that save power.
	maxFirstTone = tick(1200 * time.Millisecond / tickLength)
)

// neighbour describes what sounds in a span next to a sequence.
type neighbour struct {
	tone      uint8   // the tone of the set that is most likely there
	amplitude float64 // its amplitude, in units of the noise
	expected  float64 // what a further tone of the sequence would measure
	excess    float64 // above zero if a tone is there; the further from zero, the clearer
	apart     bool    // what is there is of another kind: a Tonruf, or the noise without a carrier
}

func (n neighbour) sounds() bool { return n.excess > 0 }

// unclear reports that the span alone does not rule a tone out.
func (n neighbour) unclear() bool { return !n.sounds() && n.amplitude > max(n.expected-2.7, 0) }

// seconded settles an unclear neighbour by what sounds beyond it.
func (n neighbour) seconded(beyond neighbour) neighbour {
	n.excess = max(n.excess, beyond.excess-0.7, n.excess+beyond.excess+0.2)
	return n
}

func (r *receiver) neighbour(heard *reading, s span) neighbour {
	var beside snapshot
	beside.measure(r.spectrogram.spectrum, r.history.window(s.from, s.to))
	noise, own := heard.noise, beside.power.floor()
	louder := own.level() - noise.level()
	for b := range noise {
		if louder > 0.6 {
			noise[b] += louder
		}
		noise[b] = max(noise[b], own[b]-1.5)
	}
	// Where the carrier has gone, a further tone is unlikely, and needs more proof.
	noisy, maxNoise := louder > 1.5, 2.7
	if noisy {
		maxNoise = 3.6
	}

	hz := r.pitched(heard.pitch)
	var powers [setTones]float64
	dsp.TonePowers(powers[:], r.history.between(s.from, s.to), hz[:])
	best := neighbour{excess: math.Inf(-1), apart: noisy}
	for tone, power := range powers {
		step := stepOf(hz[tone])
		floor := noise.at(step)
		amplitude := heard.aboveDrone(power, step, s) / math.Sqrt(floor)
		expected := heard.response.amplitude(hz[tone]) / 2 * math.Sqrt(float64(s.length().sample())/floor)
		if excess := amplitude - max(maxNoise, expected/2+2.5/max(expected, 4)); excess > best.excess {
			best.tone, best.amplitude, best.expected, best.excess = uint8(tone), amplitude, expected, excess
		}
	}
	switch hz, ok := r.loneTone(heard, &beside, &noise); {
	case ok && isTonruf(hz) && r.toneAt(hz) == setTones:
		return neighbour{excess: -1, apart: true}
	case ok && !best.sounds():
		best.tone, best.excess = r.toneAt(hz), 1
	}
	return best
}

// isTonruf knows the two tones that open a repeater or call the dispatcher.
func isTonruf(hz float64) bool {
	return math.Abs(hz/1750-1) < 0.015 || math.Abs(hz/2135-1) < 0.015
}

// loneTone finds a tone of any frequency, as in a tune, that is about as loud as
// the sequence's and has little else beside it.
func (r *receiver) loneTone(heard *reading, s *snapshot, noise *floor) (hz float64, ok bool) {
	var peak int
	var highest, total float64
	for step := firstStep; step < len(s.power); step++ {
		power, floor := float64(s.power[step]), noise.at(step)+float64(heard.drone[step])
		if power < 6*floor {
			continue
		}
		total += power
		if power > highest && step > r.band.first/2 && power > (minLineStrength-2)*floor {
			peak, highest = step, power
		}
	}
	width := 2.3 * dsp.ToneWindow / float64(s.samples) // of a tone's peak, in steps
	return hzOf(peak), peak > 0 && highest*width > 0.6*total && highest > s.powerOf(heard.response.amplitude(hzOf(peak)))/4
}

// lookBefore returns where the first tone begins, and what precedes it.
func (r *receiver) lookBefore(heard *reading) (start tick, n neighbour) {
	first, length := &heard.notes[0], heard.toneLength()
	start = heard.sounding().from
	for start-length/2 >= r.lastEnd { // or else the end of a sequence has shown the pause
		before := span{max(start-length, r.lastEnd), start}
		n = r.neighbour(heard, before)
		if n.unclear() && before.from-length >= r.lastEnd {
			n = n.seconded(r.neighbour(heard, span{before.from - length, before.from}))
		}
		if !n.sounds() || n.tone != first.tone || first.to-start > maxFirstTone || !heard.exact() {
			return start, n
		}
		filled := min(n.amplitude/math.Sqrt(first.strength()*float64(length)/float64(first.length())), 1)
		start -= max(tick(filled*float64(length)+0.5), 1)
	}
	return start, neighbour{}
}

// lookAfter returns what follows the sequence. Where it is too early to say, it
// returns the moment at which to look again.
func (r *receiver) lookAfter(heard *reading, now tick) (n neighbour, again tick) {
	end, length := heard.sounding().to, heard.toneLength()
	if now < end+min(glance, length) {
		return n, end + min(glance, length)
	}
	if now < end+length {
		n = r.neighbour(heard, span{end + 1, now})
		if n.sounds() || n.amplitude > max(0.2*n.expected, min(n.expected-3.5, 2.8)) {
			return n, end + length
		}
		return n, 0
	}
	if n = r.neighbour(heard, span{end, end + length}); !n.unclear() {
		return n, 0
	}
	limit := end + min(2*length, max(length+glance, longLook))
	if now < limit {
		return n, limit
	}
	return n.seconded(r.neighbour(heard, span{end + length, limit})), 0
}

// shift holds the odds that the sequence was in truth one place earlier or later,
// so that a neighbour is one of its tones, and its own last or first is noise.
type shift struct{ earlier, later float64 }

func (s shift) sum() float64 { return s.earlier + s.later }

func (c *candidate) shiftOdds(t tones) shift {
	const last = loopDigits - 1
	mean := c.meanAmplitude(t)
	odds := func(n neighbour, outer float64) float64 {
		if n.apart || n.amplitude < n.expected-4 {
			return 0
		}
		return rivalOdds(n.amplitude, outer, mean)
	}
	return shift{odds(c.before, c.amplitudes[last][t[last]]), odds(c.after, c.amplitudes[0][t[0]])}
}
