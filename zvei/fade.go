package zvei

import "math"

// A fade can swallow a tone whole. The strongest of the eleven is then mere
// noise, however far it is ahead of the rest.

const (
	// fadingPrior is the odds of a fading path before its tones are compared. Less
	// gains a little on one copy, and lets far more wrong loops through: see wrong-zvei-lost.
	fadingPrior = 0.3
	// How widely the amplitudes of five tones scatter, as variances.
	steadyScatter, fadingScatter = 0.5, 2.25
	// maxFadeOdds is the highest odds of such a tone at which one copy alone is reported.
	maxFadeOdds = 4e-5
)

// fadeOdds returns the odds that one of the five tones is noise in a fade.
func (r *reading) fadeOdds() (odds float64) {
	for i, n := range r.notes {
		// Without a carrier an FM receiver's noise is louder, and of another colour.
		n.noise = max(n.noise, r.noiseInPlace[i])
		z := max(min(math.Sqrt(n.evidence()), r.amplitudes[i][n.tone]), 1)
		// Any of the ten wrong tones may reach z, with the density of noise.
		odds += (setTones - 1) * 2 * z * math.Exp(-z*z)
	}
	return odds * r.fadingChance()
}

// fadingChance returns how likely the path fades, by how uneven the tones are.
func (r *reading) fadingChance() float64 {
	t := r.tones()
	mean, squares := r.meanAmplitude(t), 0.0
	for i, tone := range t {
		squares += (r.amplitudes[i][tone] - mean) * (r.amplitudes[i][tone] - mean)
	}
	steady := math.Pow(fadingScatter/steadyScatter, (loopDigits-1)/2) * math.Exp(-squares/2*(1/steadyScatter-1/fadingScatter))
	return fadingPrior / (fadingPrior + steady)
}
