// Package demod turns one FM channel's IQ into audio, also far below the threshold of a discriminator.
//
//  1. envelope.go       tell a strong carrier from a weak one, every 4 ms
//  2. discriminator.go  give a strong one to a plain discriminator, which does not distort
//  3. narrow.go         give a weak one to a narrow filter and a discriminator that hardly clicks
//  4. shift.go          or, for POCSAG, to a filter on each of its two frequencies
//
// No step knows of bits or tones, so none can make noise sound like them. The FMS and POCSAG decoders go
// further: they read what is in doubt again, from the IQ. All thresholds are in params.go, and the figures in docs/receiver-iq.md.
package demod

import "fmt"

const (
	// RateHz is the rate of IQ and audio.
	RateHz = 16000
	// FullScaleHz is the deviation that gives a sample of 1.
	FullScaleHz = 10000

	segmentSamples = RateHz / 250
	// A segment is demodulated with so many on either side in view.
	viewSegments = 2
	viewSamples  = (2*viewSegments + 1) * segmentSamples
	// first is where that segment begins in the view.
	first = viewSegments * segmentSamples

	// Far beyond any converter's range. It keeps a broken sample from spoiling its neighbours.
	maxPower = 1e12
	// Below any converter's noise. It keeps silence from dividing by zero.
	minPower = 1e-24
)

type (
	view    = [viewSamples]complex64
	segment = [segmentSamples]float32
)

// Audio is the same stretch of time three times over. Sample n of a stream's audio belongs to sample n of its IQ.
type Audio struct {
	Voice []float32   // for FMS, ZVEI and listening
	Pager []float32   // for POCSAG; nil unless asked for
	IQ    []complex64 // what both were made of
}

// Demodulator serves one channel. Its audio does not depend on how the IQ is cut into buffers.
type Demodulator struct {
	params
	pager bool

	view     view
	filled   int // samples of the view
	owed     int // samples that were taken, and have no audio yet
	envelope envelope
	width    width
	shift    shiftDetector
	audio    Audio
}

// New returns a Demodulator for a channel that is centred on its sender, and flat to 6 kHz on either side.
func New(rateHz int) (*Demodulator, error) {
	if rateHz != RateHz {
		return nil, fmt.Errorf("a channel at %d Hz cannot be demodulated: use %d Hz", rateHz, RateHz)
	}
	return newDemodulator(defaultParams), nil
}

func newDemodulator(p params) *Demodulator {
	d := &Demodulator{params: p}
	d.restart()
	return d
}

// SetPager says whether Audio.Pager is wanted.
func (d *Demodulator) SetPager(wanted bool) { d.pager = wanted }

// Process takes the next samples, of any scale. The audio lags by up to 12 ms, and is valid until the next call.
func (d *Demodulator) Process(iq []complex64) Audio {
	d.emptyAudio()
	for len(iq) > 0 {
		n := min(len(iq), segmentSamples-d.filled%segmentSamples)
		for i, z := range iq[:n] {
			if !(power(z) < maxPower) {
				z = 0
			}
			d.view[d.filled+i] = z
		}
		iq, d.owed = iq[n:], d.owed+n
		d.advance(n)
	}
	return d.result()
}

// Flush returns the audio that still waits for later samples. Nothing before it is joined with what follows.
func (d *Demodulator) Flush() Audio {
	d.emptyAudio()
	for d.owed > 0 {
		clear(d.view[d.filled:])
		d.advance(segmentSamples - d.filled%segmentSamples)
	}
	d.restart()
	return d.result()
}

func (d *Demodulator) restart() {
	d.view, d.filled = view{}, first
	d.envelope, d.width, d.shift = envelope{}, width{}, newShiftDetector(&d.params)
}

// advance counts new samples in the view, and demodulates its middle once it is full.
func (d *Demodulator) advance(samples int) {
	d.filled += samples
	if d.filled%segmentSamples == 0 {
		d.envelope.measure(d.view[d.filled-segmentSamples : d.filled])
		d.width.measure(d.view[d.filled-segmentSamples-2 : d.filled])
	}
	if d.filled == viewSamples {
		d.demodulate()
		d.filled = copy(d.view[:], d.view[segmentSamples:])
	}
}

// demodulate takes one segment through the steps.
func (d *Demodulator) demodulate() {
	meanPower, strength := d.envelope.judge(&d.params)
	var plain, voice, pager segment
	pagerStrength := d.envelope.hold(strength, d.holdSegments)
	if strength > 0 || d.pager && pagerStrength > 0 {
		discriminate(&plain, &d.view)
	}
	if strength < 1 {
		d.width.filter(&d.params).demodulate(&voice, &d.view, meanPower*d.softLimit)
	}
	if d.pager && pagerStrength < 1 {
		d.shift.detect(&pager, &d.view, meanPower)
	}

	n := min(d.owed, segmentSamples)
	d.owed -= n
	d.audio.IQ = append(d.audio.IQ, d.view[first:first+n]...)
	d.audio.Voice = append(d.audio.Voice, blend(&voice, &plain, strength)[:n]...)
	if d.pager {
		d.audio.Pager = append(d.audio.Pager, blend(&pager, &plain, pagerStrength)[:n]...)
	}
}

// blend replaces a share of weak by strong, and returns it.
func blend(weak, strong *segment, share float32) *segment {
	for i := 0; i < len(weak) && share > 0; i++ {
		weak[i] += share * (strong[i] - weak[i])
	}
	return weak
}

func (d *Demodulator) emptyAudio() {
	d.audio = Audio{d.audio.Voice[:0], d.audio.Pager[:0], d.audio.IQ[:0]}
}

func (d *Demodulator) result() Audio {
	if !d.pager {
		d.audio.Pager = nil
	}
	return d.audio
}
