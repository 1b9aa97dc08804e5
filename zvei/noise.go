package zvei

import (
	"math"
	"slices"

	"fmsd/dsp"
)

// maxStrength caps how clear a tone is taken to be. What lies 30 dB below it is
// distortion and leakage, and must not count as a sound of its own.
const maxStrength = 1000

// noiseAt returns the power of noise and drone.
func (r *reading) noiseAt(step int) float64 { return r.noise.at(step) + float64(r.drone[step]) }

// aboveDrone returns the root of a power that was measured during a span, less
// what the drone could have added to it.
func (r *reading) aboveDrone(power float64, step int, during span) float64 {
	drone := float64(r.drone[step]) * max(float64(during.length().sample())/dsp.ToneWindow, 1)
	return max(math.Sqrt(power)-math.Sqrt(drone), 0)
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
			for i := step - 1; i <= step+1; i++ {
				result.drone[i] = max(result.drone[i], power)
			}
		}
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
