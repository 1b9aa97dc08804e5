package zvei

import (
	"math"

	"fmsd/dsp"
)

// Five tones out of a longer run are no loop: 4 5 4 5 4 9 5 holds three that
// nobody sent. So the last measurement is of what sounds around the five.

// The log odds of a further tone where one is plainly there, and where it cannot be.
const surelyTone, surelyNone = 30.0, -30.0

// response is how the level of a sequence depends on frequency: emphasis makes
// it rise or fall by 6 dB an octave.
type response struct {
	line
	most line // the same slope through one tone, in case the gain has moved
}

// responseAt returns the response near one tone of a reading.
func (r *reading) responseAt(i int) response {
	var points [loopDigits]point
	for j := range points {
		points[j] = levelPoint(r.tones[j].hz, r.tones[j].amplitude(), r.tones[j].snr())
	}
	own := points[i]
	x, y := centre(points[:])
	best := line{likelihood: impossible}
	for _, path := range pathLevels {
		if l := path.fit(points[:], -1); l.likelihood > best.likelihood {
			best = l
		}
	}
	best.x, best.y = best.x+x, best.y+y
	return response{best, line{x: own.x, y: own.y + 0.2 + 2*math.Sqrt(own.variance), slope: best.slope}}
}

// amplitude returns what a further tone would have, erring on the low side.
func (r response) amplitude(hz float64) float64 {
	at := func(l line) float64 {
		away := math.Log(hz) - l.x
		return l.y + l.slope*away - math.Abs(away)*l.slopeOpen
	}
	return math.Exp(min(at(r.line), at(r.most)))
}

// lookBetween closes the gaps that hold more of a tone, and weighs that one holds a sixth.
func (r *receiver) lookBetween(heard *reading) {
	for i := 1; i < loopDigits; i++ {
		left, right := &heard.tones[i-1], &heard.tones[i]
		for right.from-left.to >= minTone {
			gap := span{left.to, right.from}
			piece, ok := r.finder.find(gap, gap, &heard.background)
			switch {
			case ok && left.continues(&piece):
				left.to = piece.to
				continue
			case ok && right.continues(&piece):
				right.from = piece.from
				continue
			case ok && piece.share > loneShare && (r.onPitch(heard, &piece) || piece.amplitude() > min(left.amplitude(), right.amplitude())/2):
				heard.between = surelyTone
			}
			// A hole takes its time from the tones beside it. A lost tone does not.
			length := heard.median(func(i int) tick { return heard.tones[i].length() })
			if 4*(right.to-left.from) >= 11*length && float64(gap.length()) >= shortestTone*float64(r.length) {
				heard.between = surelyTone
			}
			break
		}
	}
}

// lookBefore follows the first tone back to its start, and weighs what precedes it.
func (r *receiver) lookBefore(heard *reading) {
	first, length := &heard.tones[0], heard.toneLength()
	for first.length() <= maxFirstTone+length {
		if first.from-length/2 < r.lastEnd {
			return // the end of a sequence has shown the pause
		}
		start := first.from
		odds, _ := r.beside(heard, 0, span{max(start-length, r.lastEnd), start})
		if first.from < start {
			continue
		}
		heard.before = odds
		if odds > unclear && start-2*length >= r.lastEnd {
			heard.before += seconded(r.anyKey(heard, 0, span{start - 2*length, start - length}))
		}
		return
	}
}

// lookAfter does the same for the last tone. Where it is too early to say, it
// returns the moment at which to look again.
func (r *receiver) lookAfter(heard *reading, now tick) (again tick) {
	const i = loopDigits - 1
	last, length := &heard.tones[i], heard.toneLength()
	for last.length() <= maxLastTone+length {
		end := last.to
		if now < end+min(glance, length) {
			return end + min(glance, length)
		}
		odds, undecided := r.beside(heard, i, span{end, min(end+length, now)})
		heard.after = odds
		limit := end + min(2*length, max(length+glance, longLook))
		switch {
		case last.to > end:
			continue
		case undecided:
			return now + glance
		case odds > unclear && now < end+length:
			return end + length
		case odds > unclear && odds < surelyTone && now < limit:
			return limit
		case odds > unclear && odds < surelyTone:
			heard.after += seconded(r.anyKey(heard, i, span{end + length, limit}))
		}
		return r.partFromPager(heard, now)
	}
	return 0
}

// seconded is what a tone two slots away adds to the odds of one between.
func seconded(odds float64, _ uint8, _ float64) float64 { return either(0, min(odds, maxSeconding)) }

// beside returns the log odds of a further tone in the slot next to an outer
// one. If that slot holds more of the outer tone, it widens the tone instead.
func (r *receiver) beside(heard *reading, i int, slot span) (odds float64, undecided bool) {
	outer, now := &heard.tones[i], r.history.now()
	probe, bounds := span{slot.from, min(slot.to, slot.from+probeLength)}, span{slot.from, now}
	if i == 0 {
		probe, bounds = span{max(slot.from, slot.to-probeLength), slot.to}, span{r.lastEnd, slot.to}
	}
	if piece, ok := r.finder.find(probe, bounds, &heard.background); ok {
		mayGrowLonger := i > 0 && piece.to >= now-1
		switch {
		case outer.continues(&piece):
			outer.span = span{min(outer.from, piece.from), max(outer.to, piece.to)}
			return 0, false
		case piece.share > loneShare && isTonruf(piece.hz) && !r.onPitch(heard, &piece):
			return surelyNone, false
		case isSignalTone(piece.hz/(1+heard.pitch)) && r.overlong(&piece) && 4*piece.length() > 5*heard.toneLength():
			return surelyNone, false
		case mayGrowLonger && (isSignalTone(piece.hz/(1+heard.pitch)) || piece.share > loneShare && piece.length() < r.length/2):
			return 0, true
		case r.isFurtherTone(heard, &piece, i):
			return surelyTone, false
		}
	}
	odds, key, filled := r.anyKey(heard, i, slot)
	if more := tick(filled*float64(slot.length()) + 0.5); key == heard.keys[i] && more > 0 && i == 0 {
		outer.from -= more
	} else if key == heard.keys[i] && more > 0 {
		outer.to += more
	}
	return odds, false
}

// overlong reports a tone that lasts longer than any within a sequence.
func (p *plan) overlong(t *tone) bool { return float64(t.length()) > longestTone*float64(p.length) }

// isFurtherTone reports whether a tone next to tone i belongs with the five.
// It needs two of their marks: their level, the very pitch of a key, and their length.
func (r *receiver) isFurtherTone(heard *reading, t *tone, i int) bool {
	expected := heard.responseAt(i).amplitude(t.hz)
	signs := 0
	for _, sign := range [...]bool{t.amplitude() > expected/2, r.onPitch(heard, t), t.length() >= r.length/2} {
		if sign {
			signs++
		}
	}
	return signs >= 2 && t.alone() && t.steady() && t.amplitude() > faintest*expected
}

func (r *receiver) onPitch(heard *reading, t *tone) bool {
	hz := t.hz / (1 + heard.pitch)
	return math.Abs(hz-r.allHz[nearest(r.allHz, hz)]) < samePitch/2*hz+2*t.hzError
}

// anyKey returns the log odds that a slot holds another key than tone i, too weak
// to be found by itself. It also returns the likeliest key of all, and how much
// of the slot that fills.
func (r *receiver) anyKey(heard *reading, i int, slot span) (odds float64, key uint8, filled float64) {
	// One spectrum shows the noise only roughly, so that under the sequence
	// stands unless this is clearly louder.
	r.finder.snapshot.measure(r.finder.analyser, r.history.window(slot.from, slot.to))
	floor, own := heard.floor, r.finder.snapshot.power.floor()
	louder := own.level() - floor.level()
	for b := range floor {
		if louder > floorScatter {
			floor[b] += louder
		}
		floor[b] = max(floor[b], own[b]-farLouder)
	}

	var powers [maxKeys]float64
	hz, response := r.pitched(heard.pitch), heard.responseAt(i)
	dsp.TonePowers(powers[:r.keys], r.history.between(slot.from, slot.to), hz[:r.keys])
	odds, best := impossible, 2.0
	key = noKey
	for k := range uint8(r.keys) {
		step := stepOf(hz[k])
		unit := math.Sqrt(floor.at(step))
		z := heard.aboveBackground(powers[k], step, slot) / unit
		expected := response.amplitude(hz[k]) / 2 * math.Sqrt(float64(slot.length().sample())) / unit
		if slot.length() < heard.toneLength() && i > 0 {
			expected = min(max(z, 0.4*expected), expected) // it may have begun after a gap
		}
		l := rice(z, expected)
		if l > best {
			best, key, filled = l, k, min(z/expected, 1)
		}
		if k != heard.keys[i] {
			odds = either(odds, l-math.Ln10)
		}
	}
	if louder > farLouder {
		odds += carrierGone
	}
	return min(odds, surelyTone), key, filled
}

// partFromPager settles a long last tone that sounds like the pager signal. It
// may be a repeat tone that runs into the first pulse, or that pulse alone after
// four tones. The next pulse shows how long a pulse is.
func (r *receiver) partFromPager(heard *reading, now tick) (again tick) {
	last := &heard.tones[loopDigits-1]
	if !r.overlong(last) || math.Abs(last.hz/pagerHz-1) > maxPitchOffset {
		return 0
	}
	if due := last.to + maxPagerGap + min(last.length(), 2*ticks(pagerPulse)); now < due {
		return due
	}
	for at := last.to + 1; at < last.to+maxPagerGap; at += probeLength / 2 {
		pulse, ok := r.finder.find(span{at, at + probeLength}, span{last.to, now}, &heard.background)
		if !ok || !last.continues(&pulse) {
			continue
		}
		for pulse.to+probeLength <= now {
			more, ok := r.finder.find(span{pulse.to, pulse.to + probeLength}, span{pulse.to, now}, &heard.background)
			if !ok || !pulse.continues(&more) {
				break
			}
			pulse.to = more.to
		}
		if spare := last.length() - pulse.length(); spare.abs() < r.length/2 {
			heard.slots[loopDigits-1].z, last.to = [maxKeys]float64{}, last.from+minTone // there was no fifth tone
		} else if spare > 0 {
			last.to = last.from + spare
		}
		break
	}
	return 0
}

// isTonruf knows the two tones that open a repeater or call the dispatcher.
func isTonruf(hz float64) bool {
	return math.Abs(hz/1750-1) < 0.015 || math.Abs(hz/2135-1) < 0.015
}

func isSignalTone(hz float64) bool {
	is := func(signalHz float64) bool { return math.Abs(hz/signalHz-1) < 0.012 }
	for _, siren := range sirens {
		if is(siren.hz) {
			return true
		}
	}
	return is(pagerHz) || is(sirenBaseHz)
}
