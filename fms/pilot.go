package fms

import (
	"math"
	"math/cmplx"
)

// A pilot is the signs that are known beforehand: those of the header, and
// after an acknowledgement those of the identifier too. With 48 of them a
// telegram is found some 5 dB below where the header alone shows.

const (
	pilotBits = headerBits + idBits

	// The pilot is summed in parts, so that frequencies can be tried on their sums.
	pilotParts = 6
	partBits   = pilotBits / pilotParts
)

// pilotClockErrors are close enough together to lose no more than 0.2 dB. The
// further ones follow the first few, which are tried with the nominal bit rate.
var pilotClockErrors = [...]float64{0, -0.0025, 0.0025, -0.005, 0.005, -0.0075, 0.0075, -0.01, 0.01}

const nearPilotClocks = 3

// pilotSigns returns the signs before and after each bit of the header and of w's identifier.
func pilotSigns(w word) (signs [pilotBits + 1]float64) {
	copy(signs[:], headerSigns[:])
	for i := range idBits {
		signs[headerBits+i+1] = signs[headerBits+i] * (2*float64(w>>i&1) - 1)
	}
	return signs
}

// findPilot returns the clock of the frame that matches the pilot best, and its
// match. The frame's first data bit lies between two samples, and free allows it.
func (d *detector) findPilot(pilot *[pilotBits + 1]float64, from, to float64, free func(start float64) bool) (clock, float64) {
	var turns [len(pilotClockErrors)][pilotParts]complex64
	for i, clockError := range pilotClockErrors {
		weight := 1.0
		if i >= nearPilotClocks {
			weight = math.Sqrt(d.farPilotWeight)
		}
		for part := range turns[i] {
			turns[i][part] = complex64(cmplx.Rect(weight, -centreTurn*clockError*bitSamples*partBits*float64(part)))
		}
	}
	var signs [pilotBits]float32
	for i := range signs {
		signs[i] = float32(pilot[i+1])
	}

	var bestStart, bestMatch float64
	var bestClock int
	const firstSign = (headerBits - 1) * bitSamples // before the first data bit
	for step := int(from-firstSign-float64(d.first)) / stepSamples; ; step++ {
		start := float64(d.first) + float64(step*stepSamples+firstSign)
		if start > to {
			break
		}
		// From bit to bit the mixer and the tones turn by a whole cycle together, as in search.
		var parts [pilotParts]complex64
		total := float32(quietPower)
		for i, sign := range &signs {
			z := d.filtered[step+2*i]
			parts[i/partBits] += complex(real(z)*sign, imag(z)*sign)
			total += power32(z)
		}
		for i := range turns {
			var sum complex64
			for part, z := range &parts {
				sum += z * turns[i][part]
			}
			if match := float64(power32(sum) / (pilotBits * total)); match > bestMatch && free(start) {
				bestStart, bestMatch, bestClock = start, match, i
			}
		}
	}
	if bestMatch == 0 {
		return clock{}, 0
	}
	return d.refinePilot(pilot, bestStart, bestClock)
}

// refinePilot finds the timing between two steps of the matched filter, and the phase.
func (d *detector) refinePilot(pilot *[pilotBits + 1]float64, start float64, clockIndex int) (best clock, bestMatch float64) {
	const middleOfPilot = pilotBits / 2
	clockError := pilotClockErrors[clockIndex]
	c := clock{bitLength: bitSamples, turn: centreTurn * (1 + clockError)}
	if clockIndex >= nearPilotClocks {
		c.bitLength /= 1 + clockError
	}
	var signs [pilotBits]complex128
	for late := -stepSamples / 2.0; late <= stepSamples/2; late++ {
		c.middle = start + late + (middleOfPilot-headerBits)*bitSamples + (midFrame-middleOfPilot)*c.bitLength
		d.alignedSigns(signs[:], c, 1)
		var sum complex128
		for i, z := range &signs {
			sum += scale(z, pilot[i+1])
		}
		if match := power(sum) / (pilotBits * pilotBits * meanPower(signs[:])); match > bestMatch {
			best, bestMatch = c, match
			best.phase = cmplx.Phase(sum) + (midFrame-1)*(c.turn*c.bitLength-math.Pi/2)
		}
	}
	return best, bestMatch
}
