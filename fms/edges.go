package fms

import (
	"math"
	"math/cmplx"
)

// Step 9: look at both ends. Other data modes on the same tones hold a header
// and a valid CRC by chance, about once in two hours. But a telegram is a burst:
// around it there is noise, quiet, a plain lead-in or another telegram.

const (
	edgeBits = 32 // looked at on either side

	// Senders add a few bits of their own, which are passed over.
	leadInBits = 10
	tailBits   = 6
)

// side says what lies on one side of a frame. The zero value is a clear edge.
type side struct{ data, samePower bool }

// surroundings says what lies on both sides of a frame.
type surroundings struct {
	before, after side
	periodic      bool    // the frame's own signs repeat
	longPreamble  float64 // evidence for 12 ones rather than random bits before the last 8
}

// allow reports whether the evidence for r is enough in such surroundings.
func (p *params) allow(s surroundings, r reading) bool {
	suspect := (s.before.samePower || s.after.samePower) && r.ebN0 < p.weakEbN0
	switch {
	case suspect && (s.periodic || r.overData < p.minOverDataSuspect):
		return false
	case s.after.data:
		return r.overData > p.minOverDataAfter
	case s.before.data:
		return r.overData+s.longPreamble > p.minOverDataBefore
	}
	return true
}

func (d *detector) surroundings(t clock) surroundings {
	const moreOnes = defaultPreambleOnes - headerOnes - 1 // the sign before the first is half outside
	var signs [moreOnes + frameBits]complex128
	d.alignedSigns(signs[:], t, -moreOnes)
	inside := signs[moreOnes+1:]
	level := measureLevel(inside)

	s := surroundings{before: d.side(t, -leadInBits-edgeBits, level), after: d.side(t, frameBits+tailBits, level)}
	if s.before.samePower || s.after.samePower {
		s.periodic = periodicity(inside[headerBits:]) > d.maxPeriodic
	}
	for _, z := range signs[:moreOnes] {
		s.longPreamble += math.Ln2 - math.Log1p(likelihood(clamp(2*along(z, level.ones)*level.size/level.variance, maxCost)))
	}
	return s
}

// lookAround adds what the IQ shows on both sides of the latest frame, if its audio was too weak to show data
// that the IQ would read. It demodulates a frame that is half outside, as if that were a block.
func (d *demodulator) lookAround(s *surroundings, in *detector, t clock) {
	f, c := &d.frame, &d.carrier
	if !f.fromCarrier || c.audioEbN0 > f.faintEbN0 {
		return
	}
	ebN0, level := f.ebN0, c.level(0, frameBits)
	goesOn := func(bitsLater, firstBit int) bool {
		d.demodulate(in, t.later(bitsLater), nil)
		outside := c.level(firstBit, edgeBits)
		asStrong := f.ebN0 > ebN0*f.minSameCarrier && outside > level*f.minSameCarrier
		modulated := c.bareLevel(firstBit, edgeBits) < outside*f.maxBareCarrier
		return f.fromCarrier && asStrong && modulated && c.repeating(firstBit, edgeBits) < f.minRepeating
	}
	s.before.data = s.before.data || goesOn(-leadInBits-edgeBits, 0)
	s.after.data = s.after.data || goesOn(edgeBits, frameBits-edgeBits)
}

// side looks at the bits from firstBit on, counted from the frame's start.
func (d *detector) side(t clock, firstBit float64, level signLevel) (s side) {
	var signs [edgeBits]complex128
	d.alignedSigns(signs[:], t, firstBit)
	ratio := meanPower(signs[:]) / level.power
	if ratio < d.quietSide {
		return s
	}
	s.samePower = ratio > d.minSamePower && ratio < d.maxSamePower
	s.data = d.isData(signs[:], level)
	// Another sender that has taken over has a timing of its own.
	for late := 0.25; late < 1 && s.samePower && !s.data; late += 0.25 {
		d.alignedSigns(signs[:], t, firstBit+late)
		s.data = d.isData(signs[:], level)
	}
	return s
}

// alignedSigns is signs with the frame's frequency error taken out.
func (d *detector) alignedSigns(out []complex128, t clock, firstBit float64) {
	d.signs(out, t.boundary(0)+firstBit*t.bitLength, t.bitLength)
	turn, step := complex(1, 0), cmplx.Rect(1, (centreTurn-t.turn)*t.bitLength)
	for i := range out {
		out[i] *= turn
		turn *= step
	}
}

// signLevel is how the signs of a frame come out of the detector's filter.
type signLevel struct {
	ones                  complex128 // the direction of the preamble's signs
	size, variance, power float64
}

func measureLevel(signs []complex128) signLevel {
	axis := mainAxis(signs)
	var sum, squares, ones float64
	for i, z := range signs {
		x := along(z, axis)
		sum += math.Abs(x)
		squares += x * x
		if i < headerOnes {
			ones += x
		}
	}
	size := sum / float64(len(signs))
	return signLevel{
		ones: scale(axis, math.Copysign(1, ones)),
		size: size,
		// A twentieth is added for fading, and for timing that drifts away from the frame.
		variance: squares/float64(len(signs)) - 0.95*size*size + quietPower,
		power:    meanPower(signs),
	}
}

// mainAxis returns the direction of the line on which the signs lie.
func mainAxis(signs []complex128) complex128 {
	var squares complex128
	for _, z := range signs {
		squares += z * z
	}
	return cmplx.Rect(1, cmplx.Phase(squares)/2)
}

// isData reports whether the signs are better explained as more bits at this
// level than as noise of any level, and are no mere lead-in.
func (p *params) isData(signs []complex128, level signLevel) bool {
	// Across the axis each sign hears its two neighbours, at 1/π of their size.
	across := level.variance + 2*level.size*level.size/(math.Pi*math.Pi)
	axis, n := mainAxis(signs), float64(len(signs))
	total, repeating, misfit, eitherSign := quietPower, 0.0, 0.0, 1.0
	for i, z := range signs {
		x := math.Abs(along(z, axis))
		misfit += (x-level.size)*(x-level.size)/(2*level.variance) + (power(z)-x*x)/(2*across)
		eitherSign *= (1 + likelihood(2*x*level.size/level.variance)) / 2
		total += power(z)
		if i >= 4 {
			repeating += along(z, signs[i-4])
		}
	}
	asData := math.Log(eitherSign) - misfit - n/2*math.Log(level.variance*across)
	asNoise := -n - n*math.Log(total/(2*n))
	return asData-asNoise > p.minGoesOn && repeating/(n-4) < p.minRepeating*total/n
}

func meanPower(signs []complex128) float64 {
	total := quietPower
	for _, z := range signs {
		total += power(z)
	}
	return total / float64(len(signs))
}

// periodicity returns the largest share of the power that repeats after some bits.
func periodicity(signs []complex128) (most float64) {
	for lag := 3; lag <= 24; lag++ {
		var sum complex128
		for i, z := range signs[lag:] {
			sum += z * cmplx.Conj(signs[i])
		}
		most = max(most, cmplx.Abs(sum)/float64(len(signs)-lag))
	}
	return most / meanPower(signs)
}
