package demod

// Step 1: tell a strong carrier from a weak one. FM has a constant envelope and noise has not, so the spread
// of the power gives the carrier to noise, whatever the gain and the modulation.

// envelope holds the mean power of each segment in view, and its spread: the variance over the squared mean.
type envelope struct {
	powers, spreads [2*viewSegments + 1]float32
	held            float32 // from 2 down: twice the strength of late
}

// measure takes in the newest segment.
func (e *envelope) measure(iq []complex64) {
	var sum, squares float64
	for _, z := range iq {
		p := float64(power(z))
		sum, squares = sum+p, squares+p*p
	}
	// Silence counts as the faintest noise.
	mean, meanSquare := sum/segmentSamples+minPower, squares/segmentSamples+2*minPower*minPower
	e.powers[copy(e.powers[:], e.powers[1:])] = float32(mean)
	e.spreads[copy(e.spreads[:], e.spreads[1:])] = float32(meanSquare/(mean*mean) - 1)
}

// judge returns the mean power of the middle segment, and its strength from 0 to 1.
// Medians keep the start of a carrier sharp, and pass over an ignition spark.
func (e *envelope) judge(p *params) (meanPower, strength float32) {
	strength = (p.weakSpread - median(e.spreads)) / (p.weakSpread - p.strongSpread)
	return median(e.powers), min(max(strength, 0), 1)
}

// hold returns a strength that outlasts a fade, since the POCSAG decoder learns its audio over many words.
func (e *envelope) hold(strength, segments float32) float32 {
	e.held = max(e.held-1/segments, 2*strength)
	return min(e.held, 1)
}

func median(values [2*viewSegments + 1]float32) float32 {
	for i := range values {
		for j := i; j > 0 && values[j] < values[j-1]; j-- {
			values[j], values[j-1] = values[j-1], values[j]
		}
	}
	return values[viewSegments]
}
