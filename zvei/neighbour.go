package zvei

import (
	"math"

	"fmsd/dsp"
)

// Amplitudes, in units of the noise. Lower limits lose good alarms to noise next
// to them; higher ones let five tones of a weak, longer run through.
const (
	// Noise alone exceeds this beside one sequence in 130.
	maxQuiet = 2.7
	// Where the carrier has gone a further tone is unlikely, and needs more proof.
	maxQuietInSquelch = 3.6
	// A tone is hardly ever measured this far below what it was sent with.
	maxShortfall = 2.7
)

// neighbour describes what sounds in a span next to a sequence.
type neighbour struct {
	tone      uint8   // the tone of the set that is most likely there
	amplitude float64 // its amplitude, in units of the noise
	expected  float64 // what a further tone of the sequence would measure
	excess    float64 // above zero if a tone is there; the further from zero, the clearer
	apart     bool    // what is there is of another kind: a Tonruf, or the noise without a carrier
}

func (n neighbour) sounds() bool { return n.excess > 0 }

// unclear reports that the span alone does not rule a tone out.
func (n neighbour) unclear() bool {
	return !n.sounds() && n.amplitude > max(n.expected-maxShortfall, 0)
}

// seconded settles an unclear neighbour by what sounds beyond it: a clear tone
// there, or a near miss in both.
func (n neighbour) seconded(beyond neighbour) neighbour {
	n.excess = max(n.excess, beyond.excess-0.7, n.excess+beyond.excess+0.2)
	return n
}

func (r *receiver) neighbour(heard *reading, s span) neighbour {
	var beside snapshot
	beside.measure(r.spectrogram.spectrum, r.history.window(s.from, s.to))
	noise, squelchOpen := noiseBeside(heard, &beside)
	quiet := maxQuiet
	if squelchOpen {
		quiet = maxQuietInSquelch
	}

	hz := r.pitched(heard.pitch)
	var powers [setTones]float64
	dsp.TonePowers(powers[:], r.history.between(s.from, s.to), hz[:])
	best := neighbour{excess: math.Inf(-1), apart: squelchOpen}
	for tone, power := range powers {
		step := stepOf(hz[tone])
		floor := noise.at(step)
		amplitude := heard.aboveDrone(power, step, s) / math.Sqrt(floor)
		expected := heard.response.amplitude(hz[tone]) / 2 * math.Sqrt(float64(s.length().sample())/floor)
		even := expected/2 + 2.5/max(expected, 4) // where a tone and no tone are equally likely
		if excess := amplitude - max(quiet, even); excess > best.excess {
			best.tone, best.amplitude, best.expected, best.excess = uint8(tone), amplitude, expected, excess
		}
	}
	switch hz, ok := r.loneTone(heard, &beside, &noise); {
	case ok && isTonruf(hz) && r.toneAt(hz) == setTones && heard.exact():
		return neighbour{excess: -1, apart: true}
	case ok && !best.sounds():
		best.tone, best.excess = r.toneAt(hz), 1
	}
	return best
}

// noiseBeside returns the noise next to a sequence. One spectrum shows it only
// roughly, so the noise under the sequence stands unless it is clearly louder.
func noiseBeside(heard *reading, beside *snapshot) (noise floor, squelchOpen bool) {
	const changed, farLouder = 0.6, 1.5 // log2
	noise, own := heard.noise, beside.power.floor()
	louder := own.level() - noise.level()
	for b := range noise {
		if louder > changed {
			noise[b] += louder
		}
		noise[b] = max(noise[b], own[b]-farLouder)
	}
	return noise, louder > farLouder
}

// isTonruf knows the two tones that open a repeater or call the dispatcher.
func isTonruf(hz float64) bool {
	return math.Abs(hz/1750-1) < 0.015 || math.Abs(hz/2135-1) < 0.015
}

// loneTone finds a tone of any frequency, as in a tune, that is about as loud as
// the sequence's and has little else beside it.
func (r *receiver) loneTone(heard *reading, s *snapshot, noise *floor) (hz float64, ok bool) {
	var peak int
	var highest, total float64
	for step := firstStep; step < len(s.power); step++ {
		power, floor := float64(s.power[step]), noise.at(step)+float64(heard.drone[step])
		if power < 6*floor {
			continue
		}
		total += power
		if power > highest && step > r.band.first/2 && power > (minLineStrength-2)*floor {
			peak, highest = step, power
		}
	}
	width := 2.3 * dsp.ToneWindow / float64(s.samples) // of a tone's peak, in steps
	hz = hzOf(peak)
	return hz, peak > 0 && highest*width > 0.6*total && highest > s.powerOf(heard.response.amplitude(hz)/2)
}
