package zvei

import (
	"math"
	"slices"
)

// What kind of sound is a row of tones? Each kind says how likely it makes
// their pitches, lengths, levels and purity. Densities are over the logarithms
// of frequency and amplitude, and over ticks.

// evidence is the likelihood of a row, property by property.
type evidence struct{ pitch, timing, level, purity float64 }

func (e evidence) total() float64 { return e.pitch + e.timing + e.level + e.purity }

// kinds holds how well each kind explains a row.
type kinds struct {
	loop, beeps evidence
	likelihood  [rivals]float64 // weighted; from voice on
	rateHz      int             // the likeliest other rate; 0 if it is no common one
}

func (p *plan) weighKinds(row []tone) (k kinds) {
	pitches := distinctPitches(row, -1)
	var buffer [maxRow]point
	levels := buffer[:len(row)]
	for i := range row {
		levels[i] = levelPoint(row[i].hz, row[i].amplitude(), row[i].snr())
	}
	centre(levels)
	clean, covered, voiced := cleanTone.of(row), coveredTone.of(row), voicedTone.of(row)

	k.loop = evidence{
		pitch:  senderPitch(pitches, p.hz[:p.keys], 1),
		timing: senderTiming(row, p.length, -1),
		level:  mixture(pathLevels, levels, -1),
		purity: either(clean, covered+math.Log(coveredShare)),
	}
	k.beeps = evidence{float64(pitches.count) * anyPitch, anyTiming(row, beepsOnBeat), k.loop.level, either(clean, covered+withOvertones)}
	music := k.beeps
	music.pitch = tunePitch(pitches)
	speech := evidence{k.beeps.pitch + samePitchAgain*float64(len(row)-pitches.count), anyTiming(row, voiceOnBeat), mixture(voiceLevels, levels, -1), voiced}

	k.likelihood[voice], k.likelihood[beeps], k.likelihood[tune] = speech.total(), k.beeps.total(), music.total()
	k.likelihood[otherSet], k.likelihood[otherRate] = impossible, impossible
	sender := func(hz []float64, length tick, speed float64) float64 {
		e := k.loop
		e.pitch = senderPitch(pitches, hz, speed)
		if e.pitch == impossible {
			return impossible
		}
		e.timing = senderTimingAt(row, float64(length)/speed, -1)
		return e.total()
	}
	for _, set := range p.otherSets {
		k.likelihood[otherSet] = max(k.likelihood[otherSet], sender(set.hz, set.length, 1))
	}
	for _, rate := range p.otherRates {
		if l := sender(p.allHz, p.length, rate.speed) + rate.weight; l > k.likelihood[otherRate] {
			k.likelihood[otherRate], k.rateHz = l, rate.hz
		}
	}
	for rival := voice; rival < rivals; rival++ {
		k.likelihood[rival] += p.weights[rival]
	}
	k.likelihood[otherRate] += p.rateDoubt
	return k
}

// anyPitch is the density of a tone that may lie anywhere in the voice band.
var anyPitch = -math.Log(math.Log(float64(maxToneHz) / minToneHz))

// pitches are the different frequencies in a row, as logarithms. A tone that
// comes again proves nothing new.
type pitches struct {
	points [maxRow]point
	count  int
}

func distinctPitches(row []tone, skip int) (p pitches) {
	const drift = 0.0005 // of one oscillator
next:
	for i := range row {
		if i == skip {
			continue
		}
		now := point{y: math.Log(row[i].hz), variance: square(row[i].hzError / row[i].hz)}
		for j, known := range p.points[:p.count] {
			if both := now.variance + known.variance; math.Abs(now.y-known.y) < 3.5*math.Sqrt(both)+drift {
				p.points[j] = point{y: (now.y*known.variance + known.y*now.variance) / both, variance: now.variance * known.variance / both}
				continue next
			}
		}
		p.points[p.count] = now
		p.count++
	}
	return p
}

// senderPitch is the likelihood of pitches from a sender of these tones, heard at some speed.
func senderPitch(p pitches, tonesHz []float64, speed float64) float64 {
	offsets := p.points[:p.count]
	for i := range offsets {
		hz := math.Exp(offsets[i].y) / speed
		offsets[i].y = hz/tonesHz[nearest(tonesHz, hz)] - 1
		if math.Abs(offsets[i].y) > maxPitchOffset+2*math.Sqrt(offsets[i].variance) {
			return impossible
		}
	}
	const oneOfTen = -math.Ln10
	n, anyOffset := float64(p.count), -math.Log(2*maxPitchOffset)
	likelihood := either(mixture(senderPitches[:], offsets, -1), math.Log(sloppyShare)+n*anyOffset)
	for i := range offsets {
		likelihood = either(likelihood, oneToneOffPitch.fit(offsets, i).likelihood+anyOffset-math.Log(n))
	}
	return likelihood + n*oneOfTen
}

// tunePitch is the likelihood of pitches that lie whole semitones apart. Nearly
// every note of a piano is within 2 % of a ZVEI tone, but not within 0.1 %.
func tunePitch(p pitches) float64 {
	const semitone, oneOfTwelve = math.Ln2 / 12, -2.5
	offsets := p.points[:p.count]
	keynote := slices.MinFunc(offsets, func(a, b point) int { return int(math.Copysign(1, a.variance-b.variance)) }).y
	for i := range offsets {
		offsets[i].y = math.Remainder(offsets[i].y-keynote, semitone)
	}
	// The instrument may be tuned to any pitch.
	return mixture(tunePitches[:], offsets, -1) + math.Log(2*math.Pi)/2 + anyPitch + float64(p.count-1)*oneOfTwelve
}

func nearest(tonesHz []float64, hz float64) (best int) {
	for i, toneHz := range tonesHz {
		if math.Abs(hz-toneHz)*tonesHz[best] < math.Abs(hz-tonesHz[best])*toneHz {
			best = i
		}
	}
	return best
}

// beat is the time that a tone takes up, with half of the gaps beside it.
type beat struct{ ticks, unsure float64 }

func beatOf(row []tone, i int) beat {
	t := &row[i]
	b := beat{float64(t.length()), math.Hypot(0.6, 1.5*float64(t.core.length())/t.snr())}
	// An outer tone has only one gap, which stands for the other too.
	before, after := max(i, 1), min(i+1, len(row)-1)
	b.ticks += float64(row[before].from-row[before-1].to+row[after].from-row[after-1].to) / 2
	return b
}

func (b beat) around(ticks float64) float64 {
	miss := (b.ticks - ticks) / b.unsure
	if miss*miss > 50 {
		return 0
	}
	return math.Exp(-miss*miss/2) / (b.unsure * math.Sqrt(2*math.Pi))
}

func (b beat) within(shortest, longest float64) float64 {
	if b.ticks < shortest-b.unsure || b.ticks > longest+b.unsure {
		return 0
	}
	return 1 / (longest - shortest + 2*b.unsure)
}

func senderTiming(row []tone, length tick, skip int) float64 {
	return senderTimingAt(row, float64(length), skip)
}

// senderTimingAt is the likelihood of a row's lengths from a sender whose tones
// should last so many ticks.
func senderTimingAt(row []tone, nominal float64, skip int) float64 {
	shortest, longest := shortestTone*nominal, longestTone*nominal
	var beats [maxRow]beat
	var mishap [maxRow]float64 // the density of a tone that is damaged or stretched
	for i := range row {
		beats[i] = beatOf(row, i)
		mishap[i] = damagedShare * beats[i].within(float64(minTone), longest)
		switch i {
		case 0:
			mishap[i] += stretchedShare * beats[i].within(nominal, float64(maxFirstTone))
		case len(row) - 1:
			mishap[i] += stretchedShare * beats[i].within(nominal, float64(maxLastTone))
		}
	}
	all := func(density func(b beat) float64) float64 {
		product := 1.0
		for i, b := range beats[:len(row)] {
			if i != skip {
				product *= density(b) + mishap[i]
			}
		}
		return product
	}
	tolerance := min(float64(ticks(lengthTolerance)), nominal/4)
	likelihood := nominalShare*all(func(b beat) float64 { return b.around(nominal) }) +
		unevenShare*all(func(b beat) float64 { return b.within(nominal-tolerance, nominal+tolerance) }) +
		raggedShare*all(func(b beat) float64 { return b.within(shortest, longest) })
	const step = 0.5
	for length := shortest; length <= longest; length += step {
		likelihood += regularShare * step / (longest - shortest) * all(func(b beat) float64 { return b.around(length) })
	}
	// A gliding sound passes through every key, but stays on none. A hole
	// breaks one tone, and seldom more.
	broken := brokenShare
	for i := range row {
		if i != skip && min(beats[i].ticks, nominal)-float64(row[i].core.length()) > tolerance+1.5 {
			likelihood, broken = likelihood*broken, brokenShare*brokenShare
		}
	}
	return math.Log(likelihood)
}

// anyLength is the density of a sound that may last from 20 to 400 ms. It is no logarithm.
func anyLength(ticks tick) float64 { return 1 / (3 * float64(max(ticks, minTone))) }

// anyTiming is the likelihood of lengths from sounds of which a share keeps a beat.
func anyTiming(row []tone, regular float64) float64 {
	free, mean := 1.0, 0.0
	for i := range row {
		b := beatOf(row, i)
		free, mean = free*anyLength(tick(b.ticks)), mean+b.ticks/float64(len(row))
	}
	even := anyLength(tick(mean)) * beatOf(row, 0).unsure * math.Sqrt(2*math.Pi/float64(len(row)))
	for i := range row {
		even *= beatOf(row, i).around(mean)
	}
	return math.Log((1-regular)*free + regular*even)
}

func levelPoint(hz, amplitude, snr float64) point {
	return point{math.Log(hz), math.Log(amplitude + silentPower), 0.5 / (snr + 0.5)}
}

// centre takes the means out of points, and returns them.
func centre(points []point) (x, y float64) {
	for _, p := range points {
		x, y = x+p.x/float64(len(points)), y+p.y/float64(len(points))
	}
	for i := range points {
		points[i].x, points[i].y = points[i].x-x, points[i].y-y
	}
	return x, y
}

// impurity holds the medians of a tone's phase jitter and of other sound with it.
type impurity struct{ jitter, other float64 }

// likelihood is no logarithm.
func (m impurity) likelihood(t *tone) float64 {
	return t.jitter.likelihood(m.jitter) * t.other.likelihood(m.other)
}

// of is the likelihood of a row, in which a tone may be damaged.
func (m impurity) of(row []tone) (likelihood float64) {
	for i := range row {
		likelihood += math.Log((1-damagedShare)*m.likelihood(&row[i]) + damagedShare*voicedTone.likelihood(&row[i]))
	}
	return likelihood
}
