package zvei

import "fmsd/dsp"

// cusum is a cumulative-sum detector for a steady tone. Each frame adds the
// tone's SNR, up to maxSNR, less the drift. Noise has an SNR of 1.
type cusum struct {
	maxSNR, drift float64
	threshold     float64 // the sum at which the tone counts as heard
	release       float64 // the fall of the sum at which it counts as over
	faintest      float64 // the least part of the loop's power that it may have
	alone         bool    // no other tone may be louder
}

// stretch is a time during which one frequency has kept sounding.
type stretch struct {
	span
	step      int
	sum, best float64
	energy    float64
	frames    int
}

func (s stretch) power() float64 { return s.energy / float64(max(s.frames, 1)) }

// steadyTone follows each step of the spectrum around a frequency by itself, so
// that a voice or a wailing siren, which glide, never add up.
type steadyTone struct {
	cusum
	stirring  bool // some sum is above zero
	seen      tick // the latest frame
	steps     steps
	faint     float64     // a power that counts as noise
	stretches [16]stretch // enough for 2600 Hz
}

// reset starts listening after a loop. What is far weaker than the loop, or
// sounded under it already, is not its signal.
func (t *steadyTone) reset(hz float64, rule cusum, loop response, background *spectrum) {
	*t = steadyTone{cusum: rule, steps: stepsAround(hz, maxPitchOffset-0.001)}
	t.faint = max(rule.faintest*loop.framePower(hz)/rule.drift, float64(background[background.peak(t.steps)]))
}

// framePower returns what a frame would show of a tone as loud as the loop.
func (r response) framePower(hz float64) float64 {
	return square(r.amplitude(hz)) * dsp.ToneWindow / 4
}

// follow takes the frame around a moment, and returns the strongest stretch that is proven.
func (t *steadyTone) follow(frame *spectrogram, at tick) (strongest stretch) {
	if at > t.seen+maxHop {
		clear(t.stretches[:]) // it has not been asked meanwhile
	}
	t.seen, t.stirring = at, false
	noise := max(frame.noise.at(t.steps.middle()), t.faint)
	if t.alone && float64(frame.power[frame.power.peak(t.steps)]) > t.drift*noise {
		// A rival must be well above the noise where it is, which may be far louder.
		rival := frame.power.peak(steps{stepOf(lowestSignalHz), lastBand})
		if power := float64(frame.power[rival]); power > minLineSNR*frame.noise.at(rival) {
			noise = max(noise, power/(2*t.drift))
		}
	}
	for i, power := range frame.power[t.steps.first : t.steps.last+1] {
		s := &t.stretches[i]
		gain := min(float64(power)/noise, t.maxSNR) - t.drift
		if s.sum == 0 {
			if gain <= 0 {
				continue
			}
			s.from, s.step = at, t.steps.first+i
		}
		s.sum += gain
		s.energy += float64(power)
		s.frames++
		switch {
		case s.sum > s.best:
			s.best, s.to = s.sum, at
		case s.sum <= 0 || s.sum < s.best-t.release:
			*s = stretch{}
		}
		t.stirring = t.stirring || s.sum > 0
		if s.best >= t.threshold && s.energy > strongest.energy {
			strongest = *s
		}
	}
	return strongest
}
