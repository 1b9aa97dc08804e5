package zvei

import (
	"math"

	"fmsd/dsp"
)

// reading is all that has been measured of five tones.
type reading struct {
	fit
	noise floor
	// amplitudes holds every tone of the set in each place, in units of the noise.
	amplitudes [loopDigits][setTones]float64
}

// read fits a guess and measures it. Where another tone turns out stronger than
// the one that was guessed, it starts again with that.
func (r *receiver) read(g guess) reading {
	const attempts = 3
	var result reading
	now := r.history.now()
	for range attempts {
		result.noise = r.spectrogram.floorDuring(g.start+frameDelay, g.end-frameDelay, now)
		result.fit = r.fitter.fit(g, &result.noise)
		r.measure(&result)
		strongest := result.strongest()
		if strongest == g.tones || result.strength() < minHopefulStrength {
			break
		}
		g = guess{grid: result.grid, tones: strongest}
	}
	return result
}

func (r *receiver) measure(result *reading) {
	var hz, powers [setTones]float64
	for tone := range hz {
		hz[tone] = r.hz[tone] * (1 + result.pitch)
	}
	now := r.history.now()
	level := result.noise.level()
	for i := range result.notes {
		n, place := &result.notes[i], result.place(i)
		// A fade or a burst of clicks makes one place noisier than the others.
		local := r.spectrogram.floorDuring(max(place.from, result.start+frameDelay), min(place.to, result.end-frameDelay), now)
		excess := math.Exp2(float64(max(local.level()-level-0.15, 0)))
		n.noise *= excess

		heard := span{max(n.from, place.from), min(n.to, place.to, now)}
		heard.from = min(heard.from, heard.to)
		dsp.TonePowers(powers[:], r.history.between(heard.from, heard.to), hz[:])
		for tone, power := range powers {
			result.amplitudes[i][tone] = math.Sqrt(power / (excess * result.noise.at(r.steps[tone].middle())))
		}
		result.amplitudes[i][n.tone] = math.Sqrt(n.evidence())
	}
}

// evidence is the tone's strength less what it paid for its freedoms.
func (n *note) evidence() float64 {
	evidence := n.strength()
	if n.ownPitch {
		evidence -= freedomCost
	}
	if n.ownSpan {
		evidence -= freedomCost
	}
	return max(evidence, 0)
}

// strength adds up the evidence for the five tones.
func (f *fit) strength() (sum float64) {
	for i := range f.notes {
		sum += f.notes[i].evidence()
	}
	return sum
}

// strongest returns the strongest tone of each place.
func (r *reading) strongest() (t tones) {
	for i, place := range &r.amplitudes {
		for tone, amplitude := range place {
			if amplitude > place[t[i]] {
				t[i] = uint8(tone)
			}
		}
	}
	return t
}

// amplitude is that of the sine itself, with full scale at 1.
func (n *note) amplitude() float64 {
	return 2 * math.Sqrt(n.power/float64(n.length().sample()))
}

// snrDB sets the tones against the noise in 3 kHz.
func (r *reading) snrDB() float64 {
	var signal, noise float64
	for i := range r.notes {
		a := r.notes[i].amplitude()
		signal += a * a / 2 / loopDigits
	}
	for _, band := range r.noise {
		noise += math.Exp2(float64(band)) / bands
	}
	return 10 * math.Log10(signal/(noise*3000/(dsp.WorkRate/2)))
}
