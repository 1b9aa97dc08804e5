package zvei

import (
	"math"

	"fmsd/dsp"
)

// reading is all that has been measured of five tones.
type reading struct {
	fit
	measured bool // false if the fit was hopeless; then the rest is not valid
	noise    floor
	response response
	snrDB    float64
	// amplitudes holds every tone of the set in each place, in units of the noise.
	amplitudes [loopDigits][setTones]float64
	// noiseInPlace is the least noise under each tone, going by its place alone.
	noiseInPlace [loopDigits]float64
	// drone is the power of what sounds through all five places, such as hum or
	// a whistle.
	drone spectrum
}

// read fits a guess and measures it. Where another tone turns out stronger than
// the one that was guessed, it starts again with that.
func (r *receiver) read(g guess, result *reading) {
	const attempts = 3
	for range attempts {
		result.noise = r.spectrogram.floorUnder(g.grid)
		result.measured = false
		var ok bool
		if result.fit, ok = r.fitter.fit(g, &result.noise); !ok || r.hopeless(&result.fit) {
			return
		}
		r.measureNoise(result)
		r.measureTones(result)
		result.allowForClutter()
		result.response, result.snrDB = r.responseOf(&result.fit), r.snrDB(&result.fit)
		result.measured = true
		strongest := result.strongest()
		if strongest == g.tones || strongest.doubled() {
			return
		}
		g = guess{grid: result.grid, tones: strongest}
	}
}

// hopeless spares the measurement where it could not save the fit: the tones
// are too weak, or they clearly do not keep to the standard.
func (r *receiver) hopeless(f *fit) bool {
	if f.strength() < minHopefulStrength {
		return true
	}
	// One odd tone may be a wrong guess.
	odd := 0
	for i := range f.notes {
		if n := &f.notes[i]; n.ownPitch || n.ownSpan {
			odd++
		}
	}
	return (odd > 1 || f.strength() > 4*minStrength) && (!r.pitchFits(f) || !r.timingFits(f))
}

// heardDuring is the part of a place in which its tone sounds.
func (f *fit) heardDuring(i int, now tick) span {
	n, place := &f.notes[i], f.place(i)
	to := min(n.to, place.to, now)
	return span{min(max(n.from, place.from), to-1), to}
}

// roomOf is the part of a place that the neighbours leave free.
func (f *fit) roomOf(i int, now tick) span {
	room, heard := f.place(i), f.heardDuring(i, now)
	if i > 0 {
		room.from = min(max(room.from, f.notes[i-1].to), heard.from)
	}
	if i < loopDigits-1 {
		room.to = max(min(room.to, f.notes[i+1].from), heard.to)
	}
	return span{min(room.from, heard.from), min(room.to, now)}
}

// measureTones weighs every tone of the set in each place.
func (r *receiver) measureTones(result *reading) {
	hz := r.pitched(result.pitch)
	now := r.history.now()
	overall := r.spectrogram.floorDuring(result.start+frameDelay, result.end-frameDelay)
	for i := range result.notes {
		n, place := &result.notes[i], result.place(i)
		// A fade or a burst of clicks makes one place noisier than the others.
		local := r.spectrogram.floorDuring(max(place.from, result.start+frameDelay), min(place.to, result.end-frameDelay))
		excess := 1.0
		if louder := local.level() - max(overall.level(), result.noise.level()); louder > 0.55 {
			excess = float64(roughExp2(louder))
		}

		var powers [setTones]float64
		during := result.roomOf(i, now)
		dsp.TonePowers(powers[:], r.history.between(during.from, during.to), hz[:])
		for tone, power := range powers {
			step := stepOf(hz[tone])
			result.amplitudes[i][tone] = result.aboveDrone(power, step, during) / math.Sqrt(excess*result.noise.at(step))
		}
		step := stepOf(r.measuredHz(n))
		n.noise = excess * result.noise.at(step)
		own := r.places[i].power.floor()
		result.noiseInPlace[i] = own.at(step) / float64(roughExp2(maxFloorLag))
		result.amplitudes[i][n.tone] = result.aboveDrone(n.evidence()*n.noise, step, n.span) / math.Sqrt(n.noise)
	}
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
