package air

import (
	"math"
	"math/cmplx"
	"sync"

	"fmsd/internal/lab/sim"
)

// carrier is a transmission while it is on the air. Phases are in turns, and times in seconds after the key.
type carrier struct {
	Transmission
	seconds      float64
	firstPhase   float64
	phases       []float64 // what the modulation adds, at AudioRateHz
	afterSeconds float64   // the time of phases[0]
	rays         []ray
}

// ray is one of the paths on which a signal reaches a moving antenna.
type ray struct{ phase, dopplerHz float64 }

func keyUp(t Transmission, r *sim.Rand) *carrier {
	c := &carrier{Transmission: t, seconds: t.EndSeconds() - t.StartSeconds, firstPhase: r.Float64()}
	var hz []float32
	hz, c.afterSeconds = t.modulation(r)
	c.phases = make([]float64, len(hz)+1)
	for i, v := range hz {
		c.phases[i+1] = c.phases[i] + float64(v)/AudioRateHz
	}
	if t.FadingHz != 0 {
		for range 8 {
			c.rays = append(c.rays, ray{r.Float64(), t.FadingHz * math.Cos(r.Between(0, math.Pi))})
		}
	}
	return c
}

// envelope is the carrier's strength, from keying and fading. Its mean power while keyed is 1.
func (c *carrier) envelope(at float64) complex128 {
	up := min(max(min(at, c.seconds-at)/keyingSeconds, 0), 1)
	up *= up * (3 - 2*up)
	if c.rays == nil {
		return complex(up, 0)
	}
	var sum complex128
	for _, r := range c.rays {
		sum += cmplx.Rect(up/math.Sqrt(float64(len(c.rays))), 2*math.Pi*(r.phase+r.dopplerHz*at))
	}
	return sum
}

// cubic returns the polynomial through the four phases around one audio sample.
// Straight lines between them would put images of the audio on other channels.
func (c *carrier) cubic(sample int) (c0, c1, c2, c3 float64) {
	last := len(c.phases) - 1
	at := func(i int) float64 { return c.phases[min(max(i, 0), last)] }
	a, b, d, e := at(sample-1), at(sample), at(sample+1), at(sample+2)
	c2 = (a+d)/2 - b
	c3 = (e-a)*(1.0/6) + (b-d)/2
	return b, d - b - c2 - c3, c2, c3
}

// add mixes the carrier into a block of samples, a step of time apart.
// Unmodulated, it would have that phase at the first, and turn at offsetHz.
func (c *carrier) add(i, q []float32, at, step, amplitude, phase, offsetHz float64) {
	first, last := c.envelope(at), c.envelope(at+step*float64(len(i)))
	scale := amplitude / float64(len(i))
	gainI, gainQ := float32(amplitude*real(first)), float32(amplitude*imag(first))
	slopeI, slopeQ := float32(scale*real(last-first)), float32(scale*imag(last-first))

	_, phase = math.Modf(phase + c.firstPhase)
	position := (at - c.afterSeconds) * AudioRateHz
	sample := int(math.Floor(position))
	x := position - float64(sample)
	c0, c1, c2, c3 := c.cubic(sample)
	phaseStep, xStep, table := offsetHz*step, step*AudioRateHz, circle()
	for n := range i {
		for ; x >= 1; x-- {
			sample++
			c0, c1, c2, c3 = c.cubic(sample)
		}
		cos, sin := table.at(phase + c0 + x*(c1+x*(c2+x*c3)))
		i[n] += gainI*cos - gainQ*sin
		q[n] += gainI*sin + gainQ*cos
		phase, x, gainI, gainQ = phase+phaseStep, x+xStep, gainI+slopeI, gainQ+slopeQ
	}
}

const circleBits = 11

type circleTable [1 << circleBits]struct{ cos, sin float32 }

var circle = sync.OnceValue(func() *circleTable {
	var table circleTable
	for i := range table {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(table)))
		table[i].cos, table[i].sin = float32(cos), float32(sin)
	}
	return &table
})

// at follows the tangent from the entry before the phase, which leaves errors below -105 dB.
func (t *circleTable) at(turns float64) (cos, sin float32) {
	phase := int64(turns * (1 << 32))
	p := t[phase>>(32-circleBits)&(1<<circleBits-1)]
	rest := float32(phase&(1<<(32-circleBits)-1)) * (2 * math.Pi / (1 << 32))
	return p.cos - rest*p.sin, p.sin + rest*p.cos
}
