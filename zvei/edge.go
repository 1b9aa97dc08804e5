package zvei

import (
	"math"
	"time"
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
		// The first tone is a long one: step back by as much as it fills.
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
		// Even a trace may be a tone that begins after a gap.
		if n.sounds() || n.amplitude > max(0.2*n.expected, min(n.expected-3.5, maxQuiet)) {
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
