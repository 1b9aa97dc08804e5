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

	// The evidence for data that goes on, in nats, at which we believe it.
	// Slightly below zero, since noise or quiet give far less.
	minGoesOn = -1

	// A lead-in repeats every four bits, so that this share of its power matches.
	minRepeating = 0.5

	// Evidence against random FFSK that a word needs when data comes before it,
	// and after it. The first takes 12 ones and no repair, or a known vehicle.
	// The second always takes a known vehicle, since many modes open with ones.
	minOverDataBefore = 17.5
	minOverDataAfter  = 28
)

// surroundings says what lies on either side of a frame.
type surroundings struct {
	dataBefore, dataAfter bool
	longPreamble          float64 // evidence for 12 ones rather than random bits before the last 8
}

// signLevel is how the signs of a frame come out of the listener's filter.
type signLevel struct{ size, variance float64 }

func (l *listener) surroundings(t tuning) surroundings {
	const (
		before = leadInBits + edgeBits
		after  = tailBits + edgeBits
	)
	var signs [before + frameBits + after]complex128
	l.signs(signs[:], t.boundary(-before), t.bitLength)
	turn, step := complex(1, 0), cmplx.Rect(1, (centreTurn-t.turn)*t.bitLength)
	for i := range signs {
		signs[i] *= turn
		turn *= step
	}

	inside := signs[before+1 : before+frameBits]
	axis := mainAxis(inside)
	var sum, squares float64
	for _, z := range inside {
		x := along(z, axis)
		sum += math.Abs(x)
		squares += x * x
	}
	level := signLevel{size: sum / float64(len(inside))}
	// A twentieth is added for fading, and for timing that drifts away from the frame.
	level.variance = squares/float64(len(inside)) - 0.95*level.size*level.size + quietPower

	var ones complex128
	for _, z := range inside[:headerOnes] {
		ones += z
	}
	axis = scale(axis, math.Copysign(1, along(ones, axis)))
	s := surroundings{dataBefore: level.isData(signs[:edgeBits]), dataAfter: level.isData(signs[len(signs)-edgeBits:])}
	for _, z := range signs[before-(defaultPreambleOnes-headerOnes) : before] {
		s.longPreamble += math.Ln2 - math.Log1p(likelihood(clamp(2*along(z, axis)*level.size/level.variance, maxCost)))
	}
	return s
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
func (level signLevel) isData(signs []complex128) bool {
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
	return asData-asNoise > minGoesOn && repeating/(n-4) < minRepeating*total/n
}

// allow reports whether the evidence for r is enough in such surroundings.
func (s surroundings) allow(r reading) bool {
	switch {
	case s.dataAfter:
		return r.overData > minOverDataAfter
	case s.dataBefore:
		return r.overData+s.longPreamble > minOverDataBefore
	}
	return true
}
