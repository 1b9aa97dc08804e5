// Package demod turns one FM channel's IQ into audio.
package demod

import (
	"fmt"
	"math"
)

const (
	// MinRateHz and MaxRateHz bound the rate of the IQ. The lowest is the cheapest.
	MinRateHz, MaxRateHz = 16000, 32000
	// FullScaleHz is the deviation that gives a sample of 1.
	FullScaleHz = 10000

	cutoffHz = 5500
	reach    = 8 // taps on either side of the filter's centre
)

// Audio has the rate and the timing of the IQ.
type Audio struct {
	Voice []float32 // for FMS, ZVEI and listening
	Pager []float32 // for POCSAG; nil unless asked for
}

// Demodulator serves one channel. Its audio does not depend on how the IQ is cut into buffers.
type Demodulator struct {
	rateHz float64
	pager  bool
	taps   [2*reach + 1]float32
	held   []complex64
	last   complex64
	voice  []float32
}

// New returns a Demodulator for a centred channel that is flat to about 7 kHz on either side.
func New(rateHz int) (*Demodulator, error) {
	if rateHz < MinRateHz || rateHz > MaxRateHz {
		return nil, fmt.Errorf("a channel at %d Hz cannot be demodulated: use %d to %d Hz", rateHz, MinRateHz, MaxRateHz)
	}
	d := &Demodulator{rateHz: float64(rateHz), held: make([]complex64, reach)}
	for i := range d.taps {
		x := math.Pi*float64(i-reach) + 1e-9
		d.taps[i] = float32(math.Sin(2*cutoffHz/d.rateHz*x) / x * (0.54 + 0.46*math.Cos(x/(reach+1))))
	}
	return d, nil
}

// SetPager says whether Audio.Pager is wanted.
func (d *Demodulator) SetPager(wanted bool) { d.pager = wanted }

// Process takes the next samples, of any scale. The audio is valid until the next call.
func (d *Demodulator) Process(iq []complex64) Audio {
	d.held, d.voice = append(d.held, iq...), d.voice[:0]
	for at := 0; at+len(d.taps) <= len(d.held); at++ {
		var z complex64
		for i, tap := range d.taps {
			z += d.held[at+i] * complex(tap, 0)
		}
		turn := z * complex(real(d.last), -imag(d.last))
		d.voice = append(d.voice, float32(math.Atan2(float64(imag(turn)), float64(real(turn)))*d.rateHz/(2*math.Pi*FullScaleHz)))
		d.last = z
	}
	d.held = d.held[:copy(d.held, d.held[len(d.voice):])]
	if d.pager {
		return Audio{d.voice, d.voice}
	}
	return Audio{Voice: d.voice}
}

// Flush returns the audio that still waits for later samples. Nothing before it is joined with what follows.
func (d *Demodulator) Flush() Audio {
	audio := d.Process(make([]complex64, reach))
	clear(d.held)
	d.last = 0
	return audio
}
