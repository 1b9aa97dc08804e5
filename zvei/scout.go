package zvei

import (
	"math"
	"slices"
)

// A guess scores the sum of its tones' amplitudes, in units of the noise.
const (
	// minScore is worth a closer look. Noise alone gives 11 ± 0.7. Lower finds
	// fainter alarms, and costs processor time.
	minScore = 12.6
	// Below minLooseScore the tones must agree in pitch, which noise seldom does.
	// Above it, it is enough that they are steady.
	minLooseScore = 22
	// Strengths level off here. Beyond it the noise is only the tone's own
	// leakage, which differs from tone to tone.
	clearStrength = 400
)

// guess is a rough idea of a sequence. It may be wrong in a tone or two.
type guess struct {
	grid
	tones tones
	score float32
}

// sighting is the strongest tone of a frame.
type sighting struct {
	tone      uint8
	amplitude float32 // in units of the noise
	power     float32
	noise     float32 // the frame's level, log2
	offset    float32 // from where the tone belongs, in steps of the spectrum
}

// rhythm says how many frames before the last tone each of the five is heard.
type rhythm [loopDigits]int

// scout notes the strongest tone of every frame, and looks for five in a row.
type scout struct {
	*plan
	frames    *spectrogram
	rhythms   []rhythm
	sightings [framesKept]sighting
}

func newScout(p *plan, frames *spectrogram) *scout {
	s := &scout{plan: p, frames: frames}
	for length := p.length - p.tolerance; length <= p.length+p.tolerance; length++ {
		for _, phase := range []tick{frames.hop / 4, frames.hop * 3 / 4} {
			var r rhythm
			for i := range r {
				r[i] = int((tick(loopDigits-1-i)*length + phase) / frames.hop)
			}
			if !slices.Contains(s.rhythms, r) {
				s.rhythms = append(s.rhythms, r)
			}
		}
	}
	return s
}

// note takes the latest frame.
func (s *scout) note() {
	frame := s.frames
	var best, bestStep int
	var strongest float64
	for tone, steps := range &s.steps {
		step := frame.power.peak(steps)
		if strength := float64(frame.power[step]) / frame.noise.at(step); strength > strongest {
			best, bestStep, strongest = tone, step, strength
		}
	}
	power := frame.power[bestStep]
	if strongest > minLineStrength && frame.power[frame.power.peak(s.band)] > 2*power &&
		frame.power[frame.power.peak(stepsAround(hzOf(bestStep), 0.08))] > 2*power {
		strongest = 0 // only the skirt of a tone that is not of the set
	}
	s.sightings[frame.frame] = sighting{
		tone:      uint8(best),
		amplitude: float32(math.Sqrt(strongest / (1 + strongest/clearStrength))),
		power:     power,
		noise:     frame.noise.level(),
		offset:    float32(bestStep) - float32(s.hz[best]/hzOf(1)),
	}
}

// guess returns the best five tones whose last is in the latest frame. The
// score is zero if there are none.
func (s *scout) guess() guess {
	var best guess
	last, taken := s.frames.frame, s.frames.taken
	for i := range s.rhythms {
		r := &s.rhythms[i]
		var seen [loopDigits]*sighting
		var score float32
		for i, back := range r {
			seen[i] = &s.sightings[(last-back)&(framesKept-1)]
			score += seen[i].amplitude
		}
		if score < minScore || score <= best.score || !alike(&seen) || score < minLooseScore && inBursts(&seen) {
			continue
		}
		if loose := score >= minLooseScore && s.steady(r, last); !loose && !s.agreeInPitch(&seen, score) {
			continue
		}
		length := tick(r[0]) * s.frames.hop * loopDigits / (loopDigits - 1)
		end := taken - frameDelay + length/(2*loopDigits)
		best = guess{grid: grid{end - length, end}, score: score}
		for i := range seen {
			best.tones[i] = seen[i].tone
		}
	}
	return best
}

// alike reports whether five sightings could be tones of one sequence.
func alike(seen *[loopDigits]*sighting) bool {
	const maxPowerRatio = 60 // emphasis, a filter's edge and a dropout together
	least, most := *seen[0], *seen[0]
	for i, s := range seen[1:] {
		if s.tone == seen[i].tone {
			return false
		}
		least.power, most.power = min(least.power, s.power), max(most.power, s.power)
		least.amplitude, most.amplitude = min(least.amplitude, s.amplitude), max(most.amplitude, s.amplitude)
	}
	return most.power <= maxPowerRatio*least.power && least.amplitude >= min(most.amplitude/2.8, 4)
}

// inBursts reports that the noise jumps in the middle of five sightings, as it
// does around telegrams. Their spectra are full of peaks that look like weak tones.
func inBursts(seen *[loopDigits]*sighting) bool {
	a, b, c := seen[1].noise, seen[2].noise, seen[3].noise
	return max(a, b, c)-min(a, b, c) > 1.2
}

// steady reports whether at least two tones are seen in the next or the previous
// frame as well, at the same frequency.
func (s *scout) steady(r *rhythm, last int) bool {
	count := 0
	for _, back := range r {
		seen := &s.sightings[(last-back)&(framesKept-1)]
		for _, beside := range [...]int{back + 1, back - 1} {
			other := &s.sightings[(last-beside)&(framesKept-1)]
			if beside >= 0 && other.tone == seen.tone && math.Abs(float64(other.offset-seen.offset)) < 1.5 {
				count++
				break
			}
		}
	}
	return count >= 2
}

// agreeInPitch reports whether those tones that are off by the same fraction
// are too strong for noise.
func (s *scout) agreeInPitch(seen *[loopDigits]*sighting, score float32) bool {
	for _, leader := range seen {
		pitch := leader.offset / float32(s.hz[leader.tone])
		var agreeing float32
		for _, other := range seen {
			if miss := other.offset - pitch*float32(s.hz[other.tone]); miss*miss < 1.3 {
				agreeing += other.amplitude
			}
		}
		if agreeing > 0.8*minScore && agreeing > 0.7*score {
			return true
		}
	}
	return false
}
