package zvei

// steadyRule says how frames add up to a steady tone. Each frame brings the
// tone's strength, up to most, and costs upkeep. Noise has a strength of 1.
type steadyRule struct {
	most, upkeep float64
	proof        float64 // the credit at which the tone counts as heard
	patience     float64 // the loss of credit at which it counts as over
}

var (
	// A siren's two tones are each 6 dB weaker than a loop's, but last long.
	sirenRule = steadyRule{most: 6, upkeep: 2.2, proof: 40, patience: 22}
	pagerRule = steadyRule{most: 8, upkeep: 3.5, proof: 16, patience: 12}
)

// stretch is a time during which one frequency has kept sounding.
type stretch struct {
	span
	credit, best float64
	energy       float64
}

func (s stretch) power() float64 { return s.energy / float64(max(s.length(), 1)) }

// steadyTone follows each step of the spectrum around a frequency by itself, so
// that a voice or a siren on a vehicle, which glide, never add up.
type steadyTone struct {
	steps     steps
	faint float64 // a power that counts as noise
	stretches [16]stretch // enough for 2600 Hz
}

func (t *steadyTone) reset(hz, faint float64, drone *spectrum) {
	*t = steadyTone{steps: stepsAround(hz, maxPitchOffset-0.003)}
	t.faint = max(faint, float64(drone[drone.peak(t.steps)]))
}

// follow takes the frame around a moment, and returns the strongest stretch that is proven.
func (t *steadyTone) follow(frame *spectrogram, at tick, rule steadyRule) (strongest stretch) {
	perNoise := 1 / max(frame.noise.at(t.steps.middle()), t.faint)
	for i, power := range frame.power[t.steps.first : t.steps.last+1] {
		s := &t.stretches[i]
		gain := min(float64(power)*perNoise, rule.most) - rule.upkeep
		if s.credit == 0 {
			if gain <= 0 {
				continue
			}
			s.from = at
		}
		s.credit += gain
		s.energy += float64(power)
		switch {
		case s.credit > s.best:
			s.best, s.to = s.credit, at
		case s.credit <= 0 || s.credit < s.best-rule.patience:
			*s = stretch{}
		}
		if s.best >= rule.proof && s.energy > strongest.energy {
			strongest = *s
		}
	}
	return strongest
}
