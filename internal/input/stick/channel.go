package stick

import (
	"math"
	"sync/atomic"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/radio"
	"fmsd/internal/radio/demod"
	"fmsd/internal/rtlsdr"
)

const (
	// Every transmission lasts longer than this.
	intoTransmission = 20 * time.Millisecond
	// The converter's own noise puts far more than this into a channel, at any gain.
	deadDBFS  = -110
	deadAfter = 10 * time.Second
)

// A Channel tells what the radio knows of one source.
type Channel struct {
	tuner *tuner
	index int
	hz    int64

	listener           atomic.Pointer[side] // see Overhear
	demodulator        *demod.Demodulator
	frames, firstFrame int64 // given to the sink; and of those, before the present radio
}

// Describe adds to an event where it was heard. It is called from the sink.
func (c *Channel) Describe(e *event.Event) {
	t := c.tuner
	t.mu.Lock()
	defer t.mu.Unlock()
	e.Frequency = c.hz
	frame := int64((e.Offset+intoTransmission.Seconds())*radio.ChannelRate) - c.firstFrame
	if hz, known := t.radio.OffsetHz(c.index, frame); known {
		e.OffsetHz = new(roundHz(hz))
	}
	t.crystal.decoded = true
	t.crystal.vouched = t.crystal.vouched || e.IsVehicle() && t.crystal.owns(e.ID)
}

func roundHz(hz float64) int { return 10 * int(math.Round(hz/10)) }

func tenths(x float64) float64 { return math.Round(x*10) / 10 }

// Report fills in the source's state, level and faults.
func (c *Channel) Report(s *health.Source) {
	t := c.tuner
	t.mu.Lock()
	defer t.mu.Unlock()
	s.Audio = health.OK
	s.Radio = &health.Radio{Channel: rtlsdr.ChannelName(c.hz), FrequencyHz: c.hz, GainIsSet: t.gain.IsSet, PPMIsSet: t.crystal.isSet}
	if t.radio == nil {
		return
	}
	status := t.radio.Status()
	own, r := status.Channels[c.index], s.Radio
	s.LevelDBFS, s.PeakDBFS = tenths(status.LevelDBFS), tenths(status.LevelDBFS)
	r.Carrier, r.SNRdB, r.Transmissions = own.Carrier, tenths(own.SNRdB), own.Heard
	r.LastSNRdB, r.OffsetHz = tenths(own.LastSNRdB), roundHz(own.OffsetHz)
	if t.hasGain {
		r.GainDB = new(t.gain.Value)
	}
	if status.PPMKnown || t.options.RememberedPPM != nil || t.crystal.isSet {
		r.PPM = new(tenths(status.PPM))
	}
	c.reportOffer(s, own)
	t.reportLevel(s, status)
}

func (c *Channel) reportOffer(s *health.Source, own radio.ChannelStatus) {
	t := c.tuner
	switch offer := t.crystal.offer; {
	case offer != nil && offer.channel == c.index:
		s.Radio.Offer = offer.report(t.now())
	case !t.hasGain && own.Proposal != nil: // a recording has no trial
		s.Radio.Offer = &health.Offer{PPM: math.Round(own.Proposal.PPM)}
	}
	if s.Radio.Offer != nil && !t.crystal.decoded {
		cure := "if it comes when your own vehicle presses a status, confirm it in the set-up view, or"
		if !t.hasGain {
			cure = "check the recording's centre and rate, and if the signal is yours,"
		}
		s.AddHint(health.HintBeside, "nothing was decoded on %s, but a signal lies beside it: that is the next channel, or the stick is %+.0f ppm off; "+
			"%s give ppm (--ppm) %.0[2]f", rtlsdr.DescribeChannel(c.hz), s.Radio.Offer.PPM, cure)
	}
}

func (t *tuner) reportLevel(s *health.Source, status radio.Status) {
	if status.Channels[0].NoiseDBFS > deadDBFS || !t.hasGain {
		t.movedAt = t.now()
	}
	switch {
	case t.now()-t.movedAt >= deadAfter:
		s.Audio = health.Silent
		s.AddFault(health.FaultSilent, "the stick's samples do not move: plug it in again, and check the power supply")
	case !status.Clipping:
	case !t.hasGain:
		s.Audio = health.Clipping
		s.AddFault(health.FaultOverload, "the recording is overdriven: record with less gain")
	case t.gain.IsSet:
		s.Audio = health.Clipping
		s.AddFault(health.FaultOverload, "the stick is overdriven: lower gain, or leave it out to have it found")
	case t.gainIsLeast: // or it is being lowered
		s.Audio = health.Clipping
		s.AddFault(health.FaultOverload, "the stick is overdriven at its lowest gain: move the antenna away from the transmitter, or add a filter against broadcast FM")
	}
}

// Scope returns the spectrum around the channel, in dB over the noise.
func (c *Channel) Scope() []health.Scope {
	t := c.tuner
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.radio == nil {
		return nil
	}
	spectrum, status := t.radio.Spectrum(c.index), t.radio.Status()
	scope := health.Scope{
		Tuned: true, LevelDBFS: tenths(status.LevelDBFS), PeakDBFS: tenths(status.LevelDBFS), Clipping: status.Clipping,
		ChannelHz: math.Round(-(status.PPM - t.options.PPM) * float64(c.hz) / 1e6),
		FirstHz:   spectrum.FirstHz, BinHz: spectrum.StepHz, Spectrum: make([]float64, len(spectrum.DB)),
	}
	for i, db := range spectrum.DB {
		scope.Spectrum[i] = math.Round(float64(db))
	}
	return []health.Scope{scope}
}
