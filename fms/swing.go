package fms

import (
	"math"
	"math/cmplx"
)

// How far the tones swing the carrier's phase is up to the sender: it is the deviation over the pitch, and
// pre-emphasis changes it for each tone. It is first sought in coarse steps, and then fitted by least squares.

// swingGuesses are in radians, for deviations from 1.2 to 4.5 kHz. The fit finds its way from half a step off.
var swingGuesses = [...]float64{1, 1.5, 2, 2.5, 3}

// swing is the carrier's phase during a bit that follows the sign plus.
type swing struct {
	tones  [2][]complex128 // each oscillator, at each sample of the frame
	index  [2]complex128   // the modulation index of each; its angle mends the clock
	offset float64         // of the mark's swing against the space's, which keeps the phase unbroken between bits
}

// startTones runs the oscillators. The frame's first sample is at that time, in samples of the audio.
func (s *swing) startTones(t clock, starts *[frameBits + 1]int, time, perSample float64) {
	for tone, flip := range [2]float64{space: -1, mark: 1} {
		turn := t.toneTurn(tone)
		z, step := cmplx.Rect(1, t.phase+turn*(time-t.middle)), cmplx.Rect(1, turn*perSample)
		s.tones[tone] = s.tones[tone][:0]
		for bit := range frameBits {
			for range starts[bit+1] - starts[bit] {
				s.tones[tone] = append(s.tones[tone], z)
				z *= step
			}
			z = scale(z, flip)
		}
	}
}

// guess sets the swing for an index at the centre frequency, and tones of these amplitudes in the audio.
func (s *swing) guess(index float64, amplitude [2]float64, boundary int) {
	index *= 2 * centreHz / (amplitude[space] + amplitude[mark] + quietPower)
	s.index = [2]complex128{space: complex(index*amplitude[space]/spaceHz, 0), mark: complex(index*amplitude[mark]/markHz, 0)}
	between := (s.tones[mark][boundary-1] + s.tones[mark][boundary]) / 2
	s.offset = imag((s.index[space] - s.index[mark]) * between)
}

// wave returns the carrier as a tone swings it at sample n.
func (s *swing) wave(tone, n int) complex128 {
	index, z := s.index[tone], s.tones[tone][n]
	radians := real(index)*imag(z) + imag(index)*real(z) + float64(tone)*s.offset
	return circle[int(radians*(circleSteps/(2*math.Pi))+(16*circleSteps+0.5))&(circleSteps-1)]
}

const circleSteps = 256

var circle = func() (points [circleSteps]complex128) {
	for i := range points {
		points[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/circleSteps)
	}
	return points
}()

// unswung returns sample n without the swing of that wave.
func (c *carrier) unswung(n, sign, tone int) complex128 {
	wave := c.swing.wave(tone, n)
	return c.iq[n] * complex(real(wave), imag(wave)*float64(2*sign-1))
}

// The carrier's frequency is measured on quarter bits, which reaches 2.4 kHz off.
const (
	bitParts   = 4
	frameParts = frameBits * bitParts
)

// acquire finds the swing that leaves the steadiest carrier behind, and tunes the IQ to that carrier.
func (c *carrier) acquire(amplitude [2]float64) {
	var best [frameParts]complex128
	bestIndex, most := swingGuesses[0], 0.0
	for _, index := range swingGuesses {
		c.swing.guess(index, amplitude, c.starts[midFrame])
		var parts [frameParts]complex128
		for bit := range frameBits {
			sign, tone := c.likeliest(bit)
			from, samples := c.starts[bit], c.starts[bit+1]-c.starts[bit]
			for part := range bitParts {
				for n := from + part*samples/bitParts; n < from+(part+1)*samples/bitParts; n++ {
					parts[bit*bitParts+part] += c.unswung(n, sign, tone)
				}
			}
		}
		if steady := cmplx.Abs(turnOver(parts[:], bitParts)) + cmplx.Abs(turnOver(parts[:], bitParts+2)); steady > most {
			best, bestIndex, most = parts, index, steady
		}
	}
	c.swing.guess(bestIndex, amplitude, c.starts[midFrame])
	c.tune(&best)
}

// tune takes the carrier's frequency out of the IQ. A sender that has just been keyed still drifts by some
// 100 Hz during a telegram, so the frequency is measured in each half, and taken to run straight.
func (c *carrier) tune(parts *[frameParts]complex128) {
	const half = frameParts / 2
	var middle, drift float64 // radians a part, and by how much that grows with each
	// A longer lag is more exact, but tells the frequency only near one that is known.
	for _, lag := range [...]int{1, 4, 10, 24, 56} {
		tuned := *parts
		turnBack(tuned[:], middle, drift)
		early, late := turnOver(tuned[:half], lag), turnOver(tuned[half:], lag)
		if lag < 2*bitParts { // too inexact to tell the halves apart
			early, late = early+late, early+late
		}
		middle += (cmplx.Phase(early) + cmplx.Phase(late)) / 2 / float64(lag)
		drift += (cmplx.Phase(late) - cmplx.Phase(early)) / half / float64(lag)
	}
	perSample := frameParts / float64(len(c.iq))
	turnBack(c.iq, middle*perSample, drift*perSample*perSample)
}

// turnBack undoes a turn of so many radians a sample in the middle of z, which grows by drift with each.
func turnBack(z []complex128, middle, drift float64) {
	back, step, faster := complex(1, 0), cmplx.Rect(1, drift*float64(len(z))/2-middle), cmplx.Rect(1, -drift)
	for n := range z {
		z[n] *= back
		back, step = back*step, step*faster
	}
}

// turnOver has the angle by which the carrier turns during so many parts.
func turnOver(parts []complex128, lag int) (sum complex128) {
	for i, z := range parts[lag:] {
		sum += z * cmplx.Conj(parts[i])
	}
	return sum
}

// refit moves the swing by what is left of the carrier's phase. Its terms are all but orthogonal, so each has a step of its own.
func (c *carrier) refit() {
	var withTone [2]complex128
	var weights [2]float64
	var withOffset, withDrift, driftWeight float64
	s := &c.swing
	for bit, reference := range &c.reference {
		sign, tone := c.likeliest(bit)
		var sum float64
		var product complex128
		for n := c.starts[bit]; n < c.starts[bit+1]; n++ {
			left := along(c.unswung(n, sign, tone), 1i*reference)
			sum, product = sum+left, product+scale(s.tones[tone][n], left)
		}
		chance := c.chances[bit][sign][tone]
		signed, weight := chance*float64(1-2*sign), chance*power(reference)*float64(c.starts[bit+1]-c.starts[bit])
		withTone[tone] += scale(complex(imag(product), real(product)), signed)
		weights[tone] += weight
		withOffset += float64(tone) * signed * sum
		from := float64(bit-midFrame) + 0.5
		withDrift += signed * from * real(s.index[tone]*product)
		driftWeight += weight * from * from * power(s.index[tone]) / 2
	}
	// A tone that hardly occurs keeps its guess.
	const leastBits = 2
	least := (weights[space]+weights[mark])*leastBits/frameBits + quietIQ
	s.offset += withOffset / (weights[mark] + least)
	drift := clamp(withDrift/(driftWeight+quietIQ), c.driftSpread) * frameBits / float64(len(c.iq))
	for tone := range s.tones {
		s.index[tone] += scale(withTone[tone], 2/(weights[tone]+least))
		by, step := cmplx.Rect(1, -drift*float64(len(c.iq))/2), cmplx.Rect(1, drift)
		for n := range s.tones[tone] {
			s.tones[tone][n] *= by
			by *= step
		}
	}
}
