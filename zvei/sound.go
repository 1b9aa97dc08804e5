package zvei

import (
	"math"

	"fmsd/dsp"
)

const (
	// minLineStrength makes a peak in a spectrum a sound: noise reaches it in one
	// spectrum of several thousand.
	minLineStrength = 15
	// A sound with less than this part of the tone's power is of no account.
	faintSound = 0.03
)

// judgeSound tells a sender's tones from voices and instruments. A sender makes
// one steady tone at a time. Other sound may lie under it, but then the tones
// get no allowance in pitch and timing: either is harmless alone, but with
// both, too much in speech and music would pass.
func (r *receiver) judgeSound(heard *reading) reason {
	exact, maxWobble := heard.exact(), 0.04
	if exact {
		maxWobble = 0.3 // for what sounds under the tones
	}
	unsteady, accompanied := 0, 0
	for i := range heard.notes {
		n := &heard.notes[i]
		if n.unsteady(maxWobble) {
			unsteady++
		}
		anywhere, inBand := r.otherSound(heard, i)
		if inBand > 1 {
			return otherSound
		}
		if anywhere > faintSound {
			accompanied++
		}
	}
	switch {
	case unsteady > 1:
		return unsteadyTone
	case accompanied > 1 && !exact:
		return otherSound
	}
	return accepted
}

// unsteady reports a tone that glides, wavers or swells by more than noise
// explains, and by more than a part of its power.
func (n *note) unsteady(part float64) bool {
	blocks := float64(n.length())
	return n.wobble > n.noise*(blocks+3.5*math.Sqrt(blocks))+part*n.power
}

// exact reports whether the tones keep to one pitch and to the grid.
func (f *fit) exact() bool {
	strays := 0
	for i := range f.notes {
		n, place := &f.notes[i], f.place(i)
		if n.ownPitch && math.Abs(n.pitch-f.pitch) > 0.004 {
			return false
		}
		if (n.from-place.from).abs() > 2 || (n.to-place.to).abs() > 2 {
			strays++
		}
	}
	return strays <= 1
}

// otherSound returns the power of the strongest other sound during a tone, as a
// part of the tone's: anywhere, and among the frequencies of the set.
func (r *receiver) otherSound(heard *reading, i int) (anywhere, inBand float64) {
	n, s := &heard.notes[i], &r.places[i]
	own, tone := stepOf(r.measuredHz(n)), s.powerOf(n.amplitude())
	width := 4 * dsp.ToneWindow / s.samples // of its own peak
	for step := firstStep; step < len(s.power); step++ {
		power := float64(s.power[step])
		if power < faintSound*tone || power < minLineStrength*heard.noiseAt(step) ||
			near(step, own, width) || near(step, 2*own, width) && power < tone/4 {
			continue
		}
		anywhere = max(anywhere, power/tone)
		if r.band.contains(step) {
			inBand = max(inBand, power/tone)
		}
	}
	return anywhere, inBand
}

func near(a, b, distance int) bool { return a-b <= distance && b-a <= distance }
