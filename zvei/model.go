package zvei

import (
	"math"
	"slices"
)

// Step 5: decide.
//
// Five tones have no checksum, so "this loop was sent" is weighed against every
// other story that could explain the same sound. Each rival gets its odds: how
// much better it explains what was measured, times its weight in tuning.go.
// A loop is reported if it outweighs all its rivals together.
//
// No single property decides. A strong tone's pitch is known to a ten
// thousandth, and five exact pitches are such evidence that they make up for
// odd lengths or levels. A weak sequence proves little, so it must be regular.

type rival uint8

const (
	// The five tones are misread.
	noise      rival = iota // all five are noise
	lostTone                // one was lost, and noise stands in
	otherDigit              // noise has lifted a wrong tone above the true one
	twoSenders              // so has another sender
	strayTone               // one is a foreign sound beside four true ones
	shifted                 // the sequence lies a slot earlier or later
	longerRun               // a further tone comes before or between them
	followed                // or after them

	// They are another kind of sound.
	voice
	beeps // steady tones of any pitch
	tune
	otherSet
	otherRate // this set, in audio that has another sample rate than was said
	rivals
)

// verdict is the outcome for one reading.
type verdict struct {
	odds [rivals]float64 // of each rival against the loop, weighted
	kinds
	misreadings
}

// weigh sets a reading against all its rivals.
func (p *plan) weigh(r *reading) verdict {
	v := verdict{kinds: p.weighKinds(r.tones[:]), misreadings: p.weighDigits(r, r.keys)}
	v.odds[noise] = -r.snr(r.keys)
	v.odds[lostTone] = math.Log(sum(v.lost[:]))
	v.odds[otherDigit] = math.Log(v.anyOtherDigit())
	v.odds[twoSenders] = v.contested
	v.odds[strayTone] = p.strayOdds(r, v.loop)
	v.odds[longerRun] = either(r.before, r.between)
	for rival := range voice {
		v.odds[rival] += p.weights[rival]
	}
	for rival := voice; rival < rivals; rival++ {
		v.odds[rival] = v.likelihood[rival] - max(v.loop.total(), -math.MaxFloat32)
	}
	p.weighAfter(r, &v)
	return v
}

// weighAfter sets the odds that depend on what follows the tones, which is known last.
func (p *plan) weighAfter(r *reading, v *verdict) {
	earlier, later := v.shifts(r)
	v.odds[followed] = p.weights[followed] + r.after
	v.odds[shifted] = p.weights[shifted] + math.Log(earlier+later)
}

// against adds up the odds of all rivals but some. Below zero, the loop wins.
func (v *verdict) against(but ...rival) float64 {
	total := impossible
	for r, odds := range v.odds {
		if !slices.Contains(but, rival(r)) {
			total = either(total, odds)
		}
	}
	return total
}

// misreadings are the odds, not as logarithms, that the tones sent were others.
type misreadings struct {
	digit     [loopDigits][maxKeys]float64
	lost      [loopDigits]float64
	contested float64 // a logarithm
}

func (m *misreadings) anyOtherDigit() (odds float64) {
	for i := range m.digit {
		odds += sum(m.digit[i][:])
	}
	return odds
}

// shifts returns the odds that an outer tone is noise, and the sound at the other end a true one.
func (m *misreadings) shifts(r *reading) (earlier, later float64) {
	return m.lost[loopDigits-1] * math.Exp(r.before), m.lost[0] * math.Exp(r.after)
}

// weighDigits asks of each slot whether it really holds its key.
func (p *plan) weighDigits(r *reading, sent keys) (m misreadings) {
	const sure = 60 // odds are cut off here, so that products of them stay finite
	levels := p.levels(r, sent)
	all := mixture(pathLevels, levels[:], -1)
	weakest, mean := math.Inf(1), 0.0
	for i, key := range sent {
		weakest, mean = min(weakest, r.slots[i].z[key]), mean+r.slots[i].z[key]/loopDigits
	}
	m.contested = impossible
	for i, key := range sent {
		slot := &r.slots[i]
		z := max(slot.z[key], 0.5)

		// Noise has the density 2z·exp(-z²), and could have lifted any of ten tones.
		// Without a carrier it is louder, so it is taken from this slot alone.
		snr := z * z / slot.ownNoise
		asNoise := mixture(lossyPathLevels, levels[:], i) + math.Log(10*2*snr) - snr
		m.lost[i] = math.Exp(min(asNoise-all, sure))

		// A tone that is louder than the other four may be speech on top of the true one.
		usual := z * min(max(math.Exp(-levels[i].y*loopDigits/(loopDigits-1)), 0.5), 1)
		level := min(mean, max(z, weakest)+2)
		for other, rivalZ := range slot.z[:p.keys] {
			if other == int(key) {
				continue
			}
			if !sent.adjoins(uint8(other), i) { // no tone follows itself
				m.digit[i][other] = math.Exp(min(rice(rivalZ, level)-rice(z, level), sure))
			}
			if rivalZ*rivalZ > minLineSNR*2/3 {
				m.contested = either(m.contested, 12*math.Log(rivalZ/(secondSender*usual)))
			}
		}
	}
	return m
}

// strayOdds weighs, for each tone, that it is a foreign sound and the other four
// are true. It is, if it does not share their pitch, level, length and purity.
func (p *plan) strayOdds(r *reading, loop evidence) float64 {
	const anyLevel = -1.4 // a density: within some 35 dB
	damage := strayByDamage
	if coveredTone.of(r.tones[:]) > cleanTone.of(r.tones[:]) {
		damage = strayByDamageUnderSound
	}
	if loop.total() == impossible {
		return impossible
	}
	levels := p.levels(r, r.keys)
	odds := impossible
	for i := range r.tones {
		t := &r.tones[i]
		others, pitch := distinctPitches(r.tones[:], i), math.Log(0.002+50*t.hzError/t.hz) // if it repeats one of them
		if others.count < distinctPitches(r.tones[:], -1).count {
			pitch = senderPitch(others, p.hz[:p.keys], 1) + anyPitch - loop.pitch
		}
		level := mixture(pathLevels, levels[:], i) + anyLevel - mixture(pathLevels, levels[:], -1)
		purity := math.Log((voicedTone.likelihood(t) + cleanTone.likelihood(t)/20) / max(cleanTone.likelihood(t), coveredTone.likelihood(t)))
		length := senderTiming(r.tones[:], p.length, i) + math.Log(anyLength(t.length())) - loop.timing
		odds = either(odds, pitch+purity+min(level+length, damage))
	}
	return odds
}

// levels returns the amplitude of a key in each slot over its frequency, as logarithms.
func (p *plan) levels(r *reading, sent keys) (points [loopDigits]point) {
	for i, key := range sent {
		z := max(r.slots[i].z[key], 0.5)
		points[i] = levelPoint(p.hz[key], z*r.slots[i].unit[key], z*z)
	}
	centre(points[:])
	return points
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
