package zvei

import (
	"math"
	"slices"
)

// Step 2a: guess where five weak tones may have ended, from the strongest key of
// each frame. The search only saves work: it decides nothing.

// Amplitudes level off at this SNR. Beyond it the noise is only the tone's own
// leakage, which differs from tone to tone.
const clearSNR = 400

// guess is a rough idea of a sequence. It may be wrong in a tone or two.
type guess struct {
	grid
	keys  keys
	score float32 // the sum of the amplitudes, in units of the noise
}

// framePeak is the strongest tone of a frame.
type framePeak struct {
	key       uint8
	amplitude float32 // in units of the noise
	power     float32
	noise     float32 // the frame's level, log2
	offset    float32 // from where the tone belongs, in steps of the spectrum
}

// rhythm says how many frames before the last tone each of the five is heard.
type rhythm [loopDigits]int

// search notes the strongest tone of every frame, and looks for five in a row.
type search struct {
	*plan
	frames  *spectrogram
	rhythms []rhythm
	peaks   [framesKept]framePeak
}

func newSearch(p *plan, frames *spectrogram) *search {
	s := &search{plan: p, frames: frames}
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
func (s *search) note() {
	frame := s.frames
	var best int
	var strongest float64
	for key, steps := range s.steps[:s.keys] {
		if snr := float64(frame.power.highest(steps, 1)) / frame.noise.at(steps.middle()); snr > strongest {
			best, strongest = key, snr
		}
	}
	bestStep := frame.power.peak(s.steps[best])
	s.peaks[frame.frame] = framePeak{
		key:       uint8(best),
		amplitude: float32(math.Sqrt(strongest / (1 + strongest/clearSNR))),
		power:     frame.power[bestStep],
		noise:     frame.noise.level(),
		offset:    float32(bestStep) - float32(s.hz[best]/hzOf(1)),
	}
}

// guess returns the best five tones whose last is in the latest frame. The
// score is zero if there are none.
func (s *search) guess() guess {
	var best guess
	last, taken := s.frames.frame, s.frames.taken
	for i := range s.rhythms {
		r := &s.rhythms[i]
		var seen [loopDigits]*framePeak
		var score float32
		for i, back := range r {
			seen[i] = &s.peaks[(last-back)&(framesKept-1)]
			score += seen[i].amplitude
		}
		if score < minScore || score <= best.score || !s.mayBeSequence(&seen, score) {
			continue
		}
		length := tick(r[0]) * s.frames.hop * loopDigits / (loopDigits - 1)
		end := taken - frameDelay + length/(2*loopDigits)
		best = guess{grid: grid{end - length, end}, score: score}
		for i := range seen {
			best.keys[i] = seen[i].key
		}
	}
	return best
}

func (s *search) mayBeSequence(seen *[loopDigits]*framePeak, score float32) bool {
	return alike(seen) && !inBursts(seen) && s.agreeInPitch(seen, score)
}

// alike reports whether five peaks could be tones of one sequence.
func alike(seen *[loopDigits]*framePeak) bool {
	least, most := *seen[0], *seen[0]
	for i, s := range seen[1:] {
		if s.key == seen[i].key {
			return false
		}
		least.power, most.power = min(least.power, s.power), max(most.power, s.power)
		least.amplitude, most.amplitude = min(least.amplitude, s.amplitude), max(most.amplitude, s.amplitude)
	}
	return most.power <= maxPowerRatio*least.power && least.amplitude >= min(most.amplitude/2.8, 4)
}

// inBursts reports that the noise jumps in the middle of five peaks, as it
// does around telegrams. Their spectra are full of peaks that look like weak tones.
func inBursts(seen *[loopDigits]*framePeak) bool {
	a, b, c := seen[1].noise, seen[2].noise, seen[3].noise
	weakest := min(seen[1].amplitude, seen[2].amplitude, seen[3].amplitude)
	return max(a, b, c)-min(a, b, c) > burstRise && weakest*weakest < minLineSNR
}

// agreeInPitch reports whether those tones that are off by the same fraction
// are too strong for noise.
func (s *search) agreeInPitch(seen *[loopDigits]*framePeak, score float32) bool {
	for _, leader := range seen {
		pitch := leader.offset / float32(s.hz[leader.key])
		var agreeing float32
		for _, other := range seen {
			if miss := other.offset - pitch*float32(s.hz[other.key]); miss*miss < 1.3 {
				agreeing += other.amplitude
			}
		}
		if agreeing > 0.8*minScore && agreeing > 0.7*score {
			return true
		}
	}
	return false
}
