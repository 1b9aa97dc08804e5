package zvei

import (
	"math"
	"slices"

	"fmsd/dsp"
)

// maxStrength caps how clear a tone is taken to be. What lies 30 dB below it is
// distortion and leakage, and must not count as a sound of its own.
const maxStrength = 1000

// reading is all that has been measured of five tones.
type reading struct {
	fit
	noise    floor
	response response
	snrDB    float64
	// amplitudes holds every tone of the set in each place, in units of the noise.
	amplitudes [loopDigits][setTones]float64
	// drone is the power of what sounds through all five places, such as hum or
	// a whistle.
	drone spectrum
}

// noiseAt returns the power of noise and drone.
func (r *reading) noiseAt(step int) float64 { return r.noise.at(step) + float64(r.drone[step]) }

// aboveDrone returns the root of a power that was measured during a span, less
// what the drone could have added to it.
func (r *reading) aboveDrone(power float64, step int, during span) float64 {
	drone := float64(r.drone[step]) * max(float64(during.length().sample())/dsp.ToneWindow, 1)
	return max(math.Sqrt(power)-math.Sqrt(drone), 0)
}

// read fits a guess and measures it. Where another tone turns out stronger than
// the one that was guessed, it starts again with that.
func (r *receiver) read(g guess, result *reading) {
	const attempts = 3
	for range attempts {
		result.noise = r.spectrogram.floorUnder(g.grid)
		var ok bool
		if result.fit, ok = r.fitter.fit(g, &result.noise); !ok || r.hopeless(&result.fit) {
			return
		}
		r.measureNoise(result)
		r.measureTones(result)
		result.allowForClutter()
		result.response, result.snrDB = r.responseOf(&result.fit), r.snrDB(&result.fit)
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
	if f.strength() < minHopefulStrength-5 {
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

// measureNoise takes a spectrum of each place, and finds the drone in them.
func (r *receiver) measureNoise(result *reading) {
	weakest := math.Inf(1)
	for i := range r.places {
		during := result.heardDuring(i, r.history.now())
		r.places[i].measure(r.spectrogram.spectrum, r.history.window(during.from, during.to))
		weakest = min(weakest, result.notes[i].power)
	}
	least := roughLog2(float32(weakest/maxStrength) + silentPower)
	for b := range result.noise {
		result.noise[b] = max(result.noise[b], least)
	}

	// No tone of a sequence sounds in more than three places.
	var drone spectrum
	for step := firstStep; step < len(drone); step++ {
		least := math.Float32bits(r.places[0].power[step])
		for i := 1; i < loopDigits; i++ {
			least = min(least, math.Float32bits(r.places[i].power[step]))
		}
		drone[step] = math.Float32frombits(least)
	}
	clear(result.drone[:])
	for step := firstStep + 1; step < len(drone)-1; step++ {
		// The least of five is below the mean, and a drone is wider than a step.
		if power := 2 * drone[step]; float64(power) > 8*result.noise.at(step) {
			for near := step - 1; near <= step+1; near++ {
				result.drone[near] = max(result.drone[near], power)
			}
		}
	}
}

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
		result.amplitudes[i][n.tone] = result.aboveDrone(n.evidence()*n.noise, step, n.span) / math.Sqrt(n.noise)
	}
}

// allowForClutter raises the noise where the five tones' frequencies are busy
// even when it is not their turn. The spectrum of a data signal has narrow
// peaks that come and go, and that the noise floor does not show.
func (r *reading) allowForClutter() {
	t := r.tones()
	var sum, count float64
	for i := range t {
		for j, tone := range t {
			if slices.Index(t[:], tone) == j && !t.sounds(tone, i) {
				sum += r.amplitudes[i][tone] * r.amplitudes[i][tone]
				count++
			}
		}
	}
	if sum <= count+3.5*math.Sqrt(count) {
		return
	}
	for i := range t {
		r.notes[i].noise *= sum / count
		for tone := range setTones {
			r.amplitudes[i][tone] /= math.Sqrt(sum / count)
		}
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

// snrDB sets the tones against all else in 3 kHz.
func (r *receiver) snrDB(f *fit) float64 {
	const ownWidth = 24 // steps that a tone's leakage covers
	var signal, noise, steps float64
	for i := range f.notes {
		n := &f.notes[i]
		signal += n.amplitude() * n.amplitude() / 2 / loopDigits
		own := stepOf(r.measuredHz(n))
		for step := firstStep + 1; step < lastBand; step += 2 {
			if !near(step, own, ownWidth) {
				noise += float64(r.places[i].power[step])
				steps++
			}
		}
	}
	return 10 * math.Log10(signal/((noise/steps+silentPower)*3000/(dsp.WorkRate/2)))
}
