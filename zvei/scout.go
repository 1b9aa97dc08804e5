package zvei

import (
	"math"
	"slices"
)

const (
	// minGuessScore is the sum of five tones' amplitudes, in units of the noise,
	// that is worth a closer look. Noise alone gives 11 ± 0.7. Lower finds
	// fainter alarms, and costs processor time.
	minGuessScore = 13.6
	// In a guess, the strongest tone is at most this many times the weakest.
	maxGuessSpread = 6
	// Strengths level off here. Beyond it the noise is only the tone's own
	// leakage, which differs from tone to tone.
	clearStrength = 400
)

// guess is a rough idea of a sequence. It may be wrong in a tone or two.
type guess struct {
	grid
	tones tones
	score float32
}

// rhythm says how many frames before the last tone each of the five is heard.
type rhythm [loopDigits]int

// scout notes the strongest tone of every frame, and looks for five in a row.
type scout struct {
	*plan
	rhythms   []rhythm
	tone      [framesKept]uint8
	amplitude [framesKept]float32 // in units of the noise
}

func newScout(p *plan) *scout {
	s := &scout{plan: p}
	for length := p.length - p.tolerance; length <= p.length+p.tolerance; length++ {
		for _, phase := range []tick{1, 3} {
			var r rhythm
			for i := range r {
				r[i] = int((tick(loopDigits-1-i)*length + phase) / frameTicks)
			}
			if !slices.Contains(s.rhythms, r) {
				s.rhythms = append(s.rhythms, r)
			}
		}
	}
	return s
}

// note takes the latest frame.
func (s *scout) note(frame *spectrogram, now tick) {
	best, strongest := 0, 0.0
	for tone, steps := range &s.steps {
		if strength := frame.power.peak(steps) / frame.noise.at(steps.middle()); strength > strongest {
			best, strongest = tone, strength
		}
	}
	s.tone[frameIndex(now)] = uint8(best)
	s.amplitude[frameIndex(now)] = float32(math.Sqrt(strongest / (1 + strongest/clearStrength)))
}

// guess returns the best five tones whose last is in the frame taken at that
// moment. The score is zero if there are none.
func (s *scout) guess(taken tick) guess {
	var best guess
	last := frameIndex(taken)
	for i := range s.rhythms {
		r := &s.rhythms[i]
		var score float32
		for _, back := range r {
			score += s.amplitude[(last-back)&(framesKept-1)]
		}
		if score <= best.score {
			continue
		}
		if tones, ok := s.tonesIn(r, last); ok {
			length := tick(r[0]) * frameTicks * loopDigits / (loopDigits - 1)
			end := taken - frameDelay + length/(2*loopDigits)
			best = guess{grid{end - length, end}, tones, score}
		}
	}
	return best
}

// tonesIn returns the tones heard in a rhythm, and whether they could be a sequence.
func (s *scout) tonesIn(r *rhythm, last int) (t tones, ok bool) {
	weakest, strongest := float32(math.MaxFloat32), float32(0)
	for i, back := range r {
		frame := (last - back) & (framesKept - 1)
		t[i] = s.tone[frame]
		if i > 0 && t[i] == t[i-1] {
			return t, false
		}
		weakest, strongest = min(weakest, s.amplitude[frame]), max(strongest, s.amplitude[frame])
	}
	return t, strongest <= maxGuessSpread*weakest
}
