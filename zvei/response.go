package zvei

import "math"

// response is how the level of a sequence's tones depends on their frequency.
// Emphasis makes it rise or fall by 6 dB an octave, so a tone can only be called
// too weak or too strong against a line through the others. It works in natural
// logarithms of amplitude and frequency.
type response struct {
	logHz, logAmplitude float64 // a point on the line
	slope               float64
	slopeVariance       float64
}

func (p *plan) responseOf(f *fit) response {
	const (
		slopeSpread = 0.7  // to be expected before any tone is heard
		ripple      = 0.08 // of a real audio path around the line
	)
	var weights, x, y, xx, xy float64
	for i := range f.notes {
		n := &f.notes[i]
		weight := 1 / (ripple*ripple + 0.5/(n.strength()+0.5))
		logHz, logAmplitude := math.Log(p.hz[n.tone]), math.Log(n.amplitude()+silentPower)
		weights += weight
		x += weight * logHz
		y += weight * logAmplitude
		xx += weight * logHz * logHz
		xy += weight * logHz * logAmplitude
	}
	variance := 1 / (xx - x*x/weights + 1/(slopeSpread*slopeSpread))
	return response{x / weights, y / weights, (xy - x*y/weights) * variance, variance}
}

// amplitude returns what a tone of the sequence would have at a frequency,
// erring on the low side where the slope is unsure.
func (r response) amplitude(hz float64) float64 {
	away := math.Log(hz) - r.logHz
	return math.Exp(r.logAmplitude + r.slope*away - math.Abs(away)*math.Sqrt(r.slopeVariance))
}
