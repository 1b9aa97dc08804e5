package fms

import (
	"math"
	"math/cmplx"
)

// Dropped samples make each tone jump in phase, by an angle of its own.

// In nats: how rare a sender is whose clock is far off, which can look like a jump.
const farClockCost = 3

// usualClockErrors are those under which a jump is looked for. A fitted clock
// is of no use there, since a false one can hide the jump.
var usualClockErrors = [...]float64{0, -0.001, 0.001, -0.0025, 0.0025}

// jumpEvidence returns how much better the tones fit with a jump in their
// timing than with any steady clock.
func (f *frame) jumpEvidence(t trace) float64 {
	if !f.hasHeader() { // a block's clock was measured on those before it
		j := t.bestJumps([2]float64{}, f.maxWobble)
		return (j.slip - max(t.withDrift(), j.wobble-f.wobbleCost*t.variance)) / t.variance
	}
	whole, slipped := t.withDrift()-farClockCost*t.variance, 0.0 // the best sums of the trace
	if f.bitLength == bitSamples {
		var asFitted float64
		for _, z := range t.heard {
			asFitted += real(z)
		}
		whole = max(whole, asFitted)
	}
	for _, clockError := range usualClockErrors {
		var drift [2]float64
		for tone, hz := range [...]float64{space: spaceHz, mark: markHz} {
			drift[tone] = (f.toneTurn(tone) - centreTurn*(1+clockError)*hz/centreHz) * f.bitLength
		}
		j := t.bestJumps(drift, f.maxWobble)
		whole, slipped = max(whole, j.inPreamble, j.wobble-f.wobbleCost*t.variance), max(slipped, j.slip)
	}
	return (slipped - whole) / t.variance
}

// withDrift returns the sum of the trace when the phase of each tone follows its best straight line.
func (t trace) withDrift() (total float64) {
	for tone := range word(2) {
		var sum, moment complex128
		count, middle, spread := quietPower, 0.0, quietPower
		for i, z := range t.heard {
			if at := float64(i); t.bits>>i&1 == tone {
				sum, moment, count, middle, spread = sum+z, moment+scale(z, at), count+1, middle+at, spread+at*at
			}
		}
		middle /= count
		slope := imag((moment-scale(sum, middle))*cmplx.Conj(sum)) / (power(sum) + quietPower) * count / (spread - count*middle*middle + 1)
		turn, step, turned := complex(1, 0), cmplx.Rect(1, -slope), complex(0, 0)
		for i, z := range t.heard {
			if t.bits>>i&1 == tone {
				turned += z * turn
			}
			turn *= step
		}
		total += math.Sqrt(max(power(turned), power(sum)))
	}
	return total
}

// jumps holds the best sum of a trace for each kind of jump.
type jumps struct {
	slip       float64 // each tone by an angle of its own
	inPreamble float64 // the same, where it does no harm
	wobble     float64 // both tones by one angle, as real radios do; the timing stays
}

// bestJumps turns each tone on by so many radians a bit, and lets it have one
// phase before some bit and another from there on.
func (t trace) bestJumps(drift [2]float64, maxWobble float64) (j jumps) {
	var before [frameBits][2]complex128 // the sum of each tone, before each bit
	turn, step := [2]complex128{1, 1}, [2]complex128{cmplx.Rect(1, drift[space]), cmplx.Rect(1, drift[mark])}
	for i, z := range t.heard {
		tone := t.bits >> i & 1
		before[i+1] = before[i]
		before[i+1][tone] += z * turn[tone]
		turn[space], turn[mark] = turn[space]*step[space], turn[mark]*step[mark]
	}
	size := func(z complex128) float64 { return math.Sqrt(power(z)) }
	all := &before[len(t.heard)]
	for bit := 2; bit < len(t.heard)-2; bit += 2 {
		b := &before[bit]
		a := [2]complex128{all[space] - b[space], all[mark] - b[mark]}
		sum := size(b[space]) + size(b[mark]) + size(a[space]) + size(a[mark])
		if bit <= len(t.heard)-codedBits-syncBits {
			j.inPreamble = max(j.inPreamble, sum)
		} else if sum > j.slip {
			timing := b[mark]*cmplx.Conj(b[space]) + a[mark]*cmplx.Conj(a[space])
			timing = scale(timing, 1/(size(timing)+quietPower))
			first, second := b[mark]+b[space]*timing, a[mark]+a[space]*timing
			j.slip, j.wobble = sum, 0
			if math.Abs(cmplx.Phase(second*cmplx.Conj(first))) < maxWobble {
				j.wobble = size(first) + size(second)
			}
		}
	}
	return j
}
