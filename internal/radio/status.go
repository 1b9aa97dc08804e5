package radio

import (
	"math"
	"slices"
)

const (
	// Signal and noise are given for this bandwidth.
	noiseBandHz = 14_000
	// No figure is lower. It stands for "nothing".
	floorDB = -20
	// Offsets are kept for this many transmissions of a channel.
	keptOffsets = 256
)

// Status says what the radio hears.
type Status struct {
	PPM       float64 // the crystal's error; while it is not known, the remembered or the set one
	PPMKnown  bool    // from what this run has heard
	Clipping  bool
	LevelDBFS float64 // of the whole band
	Channels  []ChannelStatus
}

// ChannelStatus is that of one channel. Signal and noise are in 14 kHz.
type ChannelStatus struct {
	Carrier   bool
	SNRdB     float64 // now; -20 without a carrier
	NoiseDBFS float64
	// Heard counts the transmissions. While it is 0, there was only noise or a bare carrier.
	Heard int
	// LastSNRdB and OffsetHz are of the last one.
	LastSNRdB, OffsetHz float64
	Proposal            *Proposal
}

// A Proposal is the last transmission beside a channel. It is the next channel's, unless the crystal
// is off by PPM. Only the user can tell, by a sender that is known to be theirs.
type Proposal struct {
	PPM, SNRdB float64
	At         int64 // in samples of the channel
}

// Status returns the state after the last Process.
func (r *Radio) Status() Status {
	s := Status{Clipping: r.input.level.clipping(), LevelDBFS: dBFS(r.input.level.power)}
	s.PPM, s.PPMKnown = r.crystal.ppm()
	for _, c := range r.channels {
		status := ChannelStatus{
			SNRdB: floorDB, NoiseDBFS: dBFS(c.noisePerHz() * noiseBandHz),
			Heard: c.heard, LastSNRdB: snrDB(c.last.level), OffsetHz: c.last.hz,
		}
		if sender := c.sender(); sender != nil && r.frame-sender.last <= windowFrames {
			status.Carrier, status.SNRdB = true, snrDB(sender.level)
		}
		if c.proposal.At > 0 {
			status.Proposal = new(c.proposal)
		}
		s.Channels = append(s.Channels, status)
	}
	return s
}

// Busy reports whether a channel has a transmission, so that the next samples are wanted without delay.
func (r *Radio) Busy() bool {
	return slices.ContainsFunc(r.channels, func(c *channel) bool { return r.frame < c.busyUntil })
}

// noisePerHz returns the noise as a share of a carrier at full scale.
func (c *channel) noisePerHz() float64 {
	r := c.radio
	return c.noise.perCell / (cellBins * r.binHz) / (float64(max(len(c.recent), 1)) * r.fullScale())
}

func snrDB(level float64) float64 { return max(10*math.Log10(level*carrierHz/noiseBandHz), floorDB) }

func dBFS(power float64) float64 { return max(10*math.Log10(power), -150) }

// Spectrum is the power around a channel, in dB over the noise.
type Spectrum struct {
	FirstHz, StepHz float64 // counted from the channel, as corrected by Options.PPM
	DB              []float32
}

// Spectrum returns the mean of the last third of a second.
func (r *Radio) Spectrum(channel int) Spectrum {
	c := r.channels[channel]
	s := Spectrum{c.finder.firstHz, r.binHz, make([]float32, r.cells*cellBins)}
	first := max(r.frame-keptFrames+1, c.since)
	for n := first; n < r.frame; n++ {
		for i, power := range c.at(n).power {
			s.DB[i] += power
		}
	}
	frames := float64(r.frame - first)
	noise := c.noise.perCell / cellBins * frames / min(frames, windowFrames)
	for i, power := range s.DB {
		s.DB[i] = floorDB
		if frames > 0 {
			s.DB[i] = float32(max(10*math.Log10(float64(power)/noise), floorDB))
		}
	}
	return s
}

// An offset is where a sender was, for a stretch of the channel's samples.
type offset struct {
	track    int
	from, to int64
	hz       float64
}

// A carrier that stays has a new offset noted this often.
const offsetSamples = 5 * ChannelRate

func (c *channel) noteOffset(sender *track) {
	r := c.radio
	if sender.last != r.frame && len(c.offsets) > 0 && c.offsets[len(c.offsets)-1].track == sender.id {
		return
	}
	n := len(c.offsets)
	if n == 0 || c.offsets[n-1].track != sender.id || c.measured-c.offsets[n-1].from > offsetSamples {
		from := c.measured - r.channelSample(int64((settleFrames+windowFrames)*r.frameBlocks*r.hop))
		c.offsets = append(c.offsets[max(n-keptOffsets+1, 0):], offset{track: sender.id, from: from})
	}
	last := &c.offsets[len(c.offsets)-1]
	last.to, last.hz = c.measured, sender.hz
}

// OffsetHz returns how far beside its channel the sender was heard at a sample, skipped ones counted.
// Only Options.PPM is taken out: what is left of the crystal's error cannot be told from the sender's own.
func (r *Radio) OffsetHz(channel int, sample int64) (hz float64, ok bool) {
	for _, o := range slices.Backward(r.channels[channel].offsets) {
		if o.from <= sample {
			return o.hz, sample <= o.to+ChannelRate/2
		}
	}
	return 0, false
}
