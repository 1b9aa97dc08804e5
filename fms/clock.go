package fms

import (
	"math"
	"math/cmplx"
)

// Step 2: recover the sender's clock. The header is too short to tell, so several
// clocks are tried on the whole frame. Most candidates in noise end here.

const (
	frameBits    = headerBits + wordBits
	frameSamples = frameBits * bitSamples
	midFrame     = frameBits / 2

	// The header's match says where its sync word is, whatever the clock.
	anchorBit = headerBits - syncBits/2
)

// clock says where the bits of a frame lie and how its tones run.
type clock struct {
	middle    float64 // the boundary before bit midFrame, in samples
	bitLength float64 // in samples
	phase     float64 // of the centre frequency, at middle
	turn      float64 // the centre frequency, in radians a sample
}

// boundary returns where a bit of the frame begins.
func (t clock) boundary(bit int) float64 { return t.middle + float64(bit-midFrame)*t.bitLength }

// toneTurn returns the frequency of a tone, in radians a sample.
func (t clock) toneTurn(tone int) float64 {
	return t.turn + [...]float64{space: 1, mark: -1}[tone]*math.Pi/2/t.bitLength
}

// later returns the clock of a frame that begins some bits later.
func (t clock) later(bits int) clock {
	t.middle += float64(bits) * t.bitLength
	t.phase = math.Mod(t.phase+float64(bits)*(t.turn*t.bitLength-math.Pi/2), 2*math.Pi)
	return t
}

// clockGuess is a bit rate and the tone errors to try with it, in per cent.
type clockGuess struct {
	rate  float64
	tones []float64
}

// One crystal usually makes both bits and tones, but either may be off alone.
var (
	nearClocks = []clockGuess{{0, []float64{0, -0.25, 0.25}}}
	farClocks  = []clockGuess{
		{0, []float64{-0.75, 0.75, -1, 1, -1.3, 1.3}},
		{-0.5, []float64{-0.5, -0.75, 0}}, {0.5, []float64{0.5, 0.75, 0}},
		{-1, []float64{-1, -1.25, 0}}, {1, []float64{1, 1.25, 0}},
		{-1.5, []float64{-1.5, -1.75, 0}}, {1.5, []float64{1.5, 1.75, 0}},
		{-2, []float64{-2, 0}}, {2, []float64{2, 0}},
	}
)

// findClock returns the clock that explains most of the frame after c, and
// the share that it explains.
func (d *detector) findClock(c candidate) (clock, float64) {
	best, match := d.tryClocks(c, nearClocks)
	if c.match > d.wideSearchMatch && match < d.sureFrameMatch {
		if far, farMatch := d.tryClocks(c, farClocks); farMatch*d.farClockWeight > match {
			return far, farMatch
		}
	}
	return best, match
}

func (d *detector) tryClocks(c candidate, guesses []clockGuess) (best clock, bestMatch float64) {
	var signs [frameBits - 1]complex128 // those inside the frame
	var bestSum complex128
	for _, guess := range guesses {
		t := clock{bitLength: bitSamples / (1 + guess.rate/100)}
		t.middle = c.start - (headerBits-anchorBit)*bitSamples + (midFrame-anchorBit)*t.bitLength
		d.signs(signs[:], t.boundary(1), t.bitLength)
		total := quietPower
		for _, z := range signs {
			total += power(z)
		}
		for _, tones := range guess.tones {
			t.turn = centreTurn * (1 + tones/100)
			sum := followSigns(&signs, (t.turn-centreTurn)*t.bitLength)
			if match := power(sum) / (float64(len(signs)) * total); match > bestMatch {
				best, bestMatch, bestSum = t, match, sum
			}
		}
	}
	best.phase = cmplx.Phase(bestSum) + (midFrame-1)*(centreTurn*best.bitLength-math.Pi/2)
	return best, bestMatch
}

// followSigns adds up the signs, each turned to agree with the sum so far,
// while that sum turns by drift radians a bit. It returns the sum as it would
// stand at the middle of the frame.
func followSigns(signs *[frameBits - 1]complex128, drift float64) complex128 {
	const group = 4 // signs that are judged against the same sum
	step, back := cmplx.Rect(1, -drift), cmplx.Rect(1, drift*(midFrame-1))
	var sum, axis complex128
	for i, z := range signs {
		z *= back
		back *= step
		if i%group == 0 {
			axis = sum
		}
		if i < headerBits {
			sum += scale(z, headerSigns[i+1])
		} else {
			sum += scale(z, math.Copysign(1, along(z, axis)))
		}
	}
	return sum
}
