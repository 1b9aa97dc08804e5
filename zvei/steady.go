package zvei

import "fmsd/dsp"

// steadyRule says how frames add up to a steady tone. Each frame brings the
// tone's strength, up to most, and costs upkeep. Noise has a strength of 1.
type steadyRule struct {
	most, upkeep float64
	proof        float64 // the credit at which the tone counts as heard
	patience     float64 // the loss of credit at which it counts as over
	faintest     float64 // the least part of the loop's power that it may have
	alone        bool    // no other tone may be louder
}

var (
	// A siren's two tones are each 6 dB weaker than a loop's, but last long.
	sirenRule = steadyRule{most: 6, upkeep: 2.2, proof: 30, patience: 18, faintest: 0.01}
	pagerRule = steadyRule{most: 8, upkeep: 3.5, proof: 13, patience: 10, faintest: 0.04, alone: true}
)

// stretch is a time during which one frequency has kept sounding.
type stretch struct {
	span
	step         int
	credit, best float64
	energy       float64
	frames       int
}

func (s stretch) power() float64 { return s.energy / float64(max(s.frames, 1)) }

// steadyTone follows each step of the spectrum around a frequency by itself, so
// that a voice or a wailing siren, which glide, never add up.
type steadyTone struct {
	rule      steadyRule
	steps     steps
	faint     float64     // a power that counts as noise
	stretches [16]stretch // enough for 2600 Hz
}

// reset starts listening after a loop. What is far weaker than the loop, or
// droned under it already, is not its signal.
func (t *steadyTone) reset(hz float64, rule steadyRule, loop response, drone *spectrum) {
	*t = steadyTone{rule: rule, steps: stepsAround(hz, maxPitchOffset-0.003)}
	amplitude := loop.amplitude(hz)
	loopPower := amplitude * amplitude * dsp.ToneWindow / 4
	t.faint = max(rule.faintest*loopPower/rule.upkeep, float64(drone[drone.peak(t.steps)]))
}

// follow takes the frame around a moment, and returns the strongest stretch that is proven.
func (t *steadyTone) follow(frame *spectrogram, at tick) (strongest stretch) {
	noise := max(frame.noise.at(t.steps.middle()), t.faint)
	if t.rule.alone && float64(frame.power[frame.power.peak(t.steps)]) > t.rule.upkeep*noise {
		// A rival must be well above the noise where it is, which may be far louder.
		rival := frame.power.peak(steps{stepOf(lowestSignalHz), lastBand})
		if power := float64(frame.power[rival]); power > minLineStrength*frame.noise.at(rival) {
			noise = max(noise, power/(2*t.rule.upkeep))
		}
	}
	for i, power := range frame.power[t.steps.first : t.steps.last+1] {
		s := &t.stretches[i]
		gain := min(float64(power)/noise, t.rule.most) - t.rule.upkeep
		if s.credit == 0 {
			if gain <= 0 {
				continue
			}
			s.from, s.step = at, t.steps.first+i
		}
		s.credit += gain
		s.energy += float64(power)
		s.frames++
		switch {
		case s.credit > s.best:
			s.best, s.to = s.credit, at
		case s.credit <= 0 || s.credit < s.best-t.rule.patience:
			*s = stretch{}
		}
		if s.best >= t.rule.proof && s.energy > strongest.energy {
			strongest = *s
		}
	}
	return strongest
}
