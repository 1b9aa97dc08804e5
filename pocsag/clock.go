package pocsag

// Step 2: follow the sender's clock.
//
// Once a word is known, so are its edges. How far they lie from where they were
// expected feeds a Kalman filter of phase and rate.

type clock struct {
	nominal float64 // the period of a bit
	start   float64 // of the present word
	slow    float64 // 0.01: bits are 1 % longer than nominal

	// The covariance of the middle of the word, in bits, and of slow.
	phaseVar, covar, slowVar float64
}

// newClock begins with a word that would start there at the nominal rate.
func newClock(start, nominal, slow, rateError float64) clock {
	return clock{nominal: nominal, start: start - slow*nominal*wordBits/2, slow: slow, phaseVar: 0.04, slowVar: rateError * rateError}
}

func (c *clock) period() float64 { return c.nominal * (1 + c.slow) }

// move goes on by so many words, or back.
func (c *clock) move(words int) {
	bits := float64(words * wordBits)
	c.start += bits * c.period()
	c.phaseVar += bits*(2*c.covar+bits*c.slowVar) + phaseWander*phaseWander*float64(max(words, -words))
	c.covar += bits * c.slowVar
	c.slowVar += rateWander * rateWander
}

// follow corrects the clock by the edges of w. noise is the variance of a bit's
// level over the signal's power.
func (c *clock) follow(g *integral, w word, sign, noise float64) {
	// Three half bits lie before, across and after each edge. The one across
	// is the mean of the others if it is centred, whatever the offset.
	var bend, height, edges float64
	period := c.period()
	for i := 1; i < wordBits; i++ {
		if w.bit(i) == w.bit(i-1) {
			continue
		}
		edge, up := c.start+float64(i)*period, sign*level(w.bit(i))
		a, b, d, e := g.at(edge-0.75*period), g.at(edge-0.25*period), g.at(edge+0.25*period), g.at(edge+0.75*period)
		bend += up * ((e - d) - 2*(d-b) + (b - a))
		height += up * ((e - d) - (b - a))
		edges++
	}
	if edges == 0 || height <= 0 {
		return
	}
	const reach = 0.3 // in bits; beyond it the measure says only which way
	late := max(min(bend/(4*height), reach), -reach)
	total := c.phaseVar + (0.25*noise+0.004)/edges
	phaseGain, slowGain := c.phaseVar/total, c.covar/total
	slow := max(min(c.slow+slowGain*late, maxRateError), -maxRateError)
	c.start += (phaseGain*late - (slow-c.slow)*wordBits/2) * c.nominal
	c.slow = slow
	c.phaseVar, c.covar, c.slowVar = c.phaseVar*(1-phaseGain), c.covar*(1-phaseGain), c.slowVar-slowGain*c.covar
}
