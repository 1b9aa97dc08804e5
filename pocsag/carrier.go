package pocsag

import (
	"math"
	"math/cmplx"
)

// Step 4: a last resort for a weak FM signal: rebuild the carrier.
//
// Below its threshold a discriminator's noise is mostly clicks, and each is one
// whole turn of the carrier's phase. The running sum is that phase, but for a
// factor. With the factor known, a whole turn is no change at all, and a bit
// can be read as one of two tones. This needs the discriminator's own output,
// as rtl_fm gives it. Other audio shows no such factor, and is left alone.

type carrier struct {
	signal *integral
	turn   float64    // radians for each unit of the running sum
	tones  [2]float64 // of a 0 and a 1, in radians a point
}

// findCarrier fits a carrier to the good words of b.
func findCarrier(g *integral, b *batch, pointHz float64) (c carrier, ok bool) {
	c.signal = g
	long, short := 0.8*b.next.clock.period(), pointHz/9000
	longSteps, shortSteps := knownSteps(g, b, long), knownSteps(g, b, short)
	level := b.next.channel.gain * float64(g.stride)

	// Any small factor looks steady, so only a peak counts.
	var before, last, best float64
	for hz := float64(minShiftHz); hz < maxShiftHz; hz *= shiftStep {
		turn := 2 * math.Pi * hz / pointHz / level
		now := (cmplx.Abs(meanTurn(longSteps[0], turn)) + cmplx.Abs(meanTurn(longSteps[1], turn))) / 2
		if before > 0 && last > max(before, now, best, minCoherence) {
			// Noise pulls the peak down by about one step.
			c.turn, best = turn, last
		}
		before, last = last, now
	}
	if best == 0 {
		return c, false
	}
	for bit := range c.tones {
		tone := 0.0
		for _, step := range longSteps[bit] {
			tone += c.turn * step / long / float64(len(longSteps[bit]))
		}
		// The longer lag is more exact, but tells the tone only near one that is known.
		tone += math.Remainder(cmplx.Phase(meanTurn(shortSteps[bit], c.turn))-tone*short, 2*math.Pi) / short
		tone += math.Remainder(cmplx.Phase(meanTurn(longSteps[bit], c.turn))-tone*long, 2*math.Pi) / long
		c.tones[bit] = tone
	}
	return c, true
}

// knownSteps returns how the running sum grows over lag, in the middle of each known 0 and 1.
func knownSteps(g *integral, b *batch, lag float64) (steps [2][]float64) {
	for i := range b.words {
		r := &b.words[i]
		for n := 0; n < wordBits && r.teaches(); n++ {
			from := r.start + (float64(n)+0.5)*(r.end-r.start)/wordBits - lag/2
			bit := r.word().bit(n)
			steps[bit] = append(steps[bit], g.at(from+lag)-g.at(from))
		}
	}
	return steps
}

func meanTurn(steps []float64, turn float64) (mean complex128) {
	for _, step := range steps {
		mean += cmplx.Rect(1/float64(len(steps)), turn*step)
	}
	return mean
}

// levels returns how much more there is of the tone for 0 than of that for 1, in each bit.
func (c *carrier) levels(start, period float64) (y levels) {
	zeroStep, oneStep := cmplx.Rect(1, c.tones[0]), cmplx.Rect(1, c.tones[1])
	for i := range y {
		var zero, one complex128
		from := start + float64(i)*period
		for time := math.Ceil(from); time < from+period; time++ {
			phasor := cmplx.Rect(1, c.turn*c.signal.at(time))
			zero, one = zero*zeroStep+phasor, one*oneStep+phasor
		}
		y[i] = (cmplx.Abs(zero) - cmplx.Abs(one)) / period
	}
	return y
}
