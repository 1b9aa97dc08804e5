package zvei

import "math"

// Nearly every note of a piano lies within 2 % of a ZVEI tone, and so do several
// tones of other sets. But a tone's frequency can be measured to a thousandth,
// and that shows which scale it was taken from.

const (
	// senderError is how far a good sender's tones stray from their common pitch.
	senderError = 0.0012
	// A scale explains the tones if its misfit is below goodMisfit. It wins if
	// that is also clearlyBetter than the set's own.
	goodMisfit, clearlyBetter = 12, 10
)

// inOtherScale reports whether the tones fit music, or another tone set, clearly
// better than this set.
func (r *receiver) inOtherScale(f *fit) bool {
	own := r.misfit(f, func(tone uint8, _ float64) float64 { return r.hz[tone] })
	limit := min(goodMisfit, own-clearlyBetter)
	if limit <= 0 {
		return false
	}

	// The instrument may be tuned to any pitch, so the first note sets the scale.
	keynote := r.measuredHz(&f.notes[0])
	semitone := func(_ uint8, hz float64) float64 {
		return keynote * math.Exp2(math.Round(12*math.Log2(hz/keynote))/12)
	}
	if r.misfit(f, semitone) < limit {
		return true
	}
	for _, set := range r.otherSets {
		if r.misfit(f, func(_ uint8, hz float64) float64 { return set.nearestHz(hz / (1 + f.pitch)) }) < limit {
			return true
		}
	}
	return false
}

func (p *plan) measuredHz(n *note) float64 { return p.hz[n.tone] * (1 + n.pitch) }

// misfit says how far the tones are from the frequencies that a scale intends,
// once a common pitch is taken out. It is a sum of squares in units of the
// error to be expected, so about 4 for the right scale.
func (p *plan) misfit(f *fit, intended func(tone uint8, hz float64) float64) float64 {
	var weights, sum, squares float64
	for i := range f.notes {
		n := &f.notes[i]
		hz := p.measuredHz(n)
		cycles := hz * float64(n.length()) * tickLength.Seconds()
		noiseError := 0.5 / (cycles * math.Sqrt(n.strength())) // a little above the Cramér-Rao bound
		weight := 1 / (senderError*senderError + noiseError*noiseError)
		off := hz/intended(n.tone, hz) - 1
		weights += weight
		sum += weight * off
		squares += weight * off * off
	}
	return squares - sum*sum/weights
}

func (s ToneSet) nearestHz(hz float64) float64 {
	nearest := s.RepeatHz
	for _, digit := range s.DigitHz {
		if math.Abs(digit-hz) < math.Abs(nearest-hz) {
			nearest = digit
		}
	}
	return nearest
}
