// Package meter judges the audio itself: is there any, and is it too loud?
// It counts time in samples, so a stepped clock cannot fool it.
package meter

import (
	"fmt"
	"math"
	"slices"
	"time"

	"fmsd/dsp"
	"fmsd/internal/health"
)

const (
	block = 250 * time.Millisecond
	// Level and clipping are statistics, for which this many samples a second are plenty.
	meteredHz = 11025

	// Below this there is only the card's own hiss. Telegrams decode from a good deal lower than -45 dBFS.
	soundDB = -60
	// deadDB is where the samples hardly move: the input is muted, or nothing is wired to the converter.
	deadDB = -85
	// How long silence must last where it is unusual.
	suddenSilence = 10 * time.Second
	// Sound without a break for this long is an open squelch. Nobody talks that long.
	openSquelch = 5 * time.Minute
	// So is sound that keeps its level for this long, and in which nothing is decoded.
	steadyNoise = 45 * time.Second
	steadyDB    = 3
	// A telegram in a burst of sound no longer than this shows that the squelch is closed.
	shortBurst = 5 * time.Second
	// The hum behind a closed squelch is softer. Louder hum with nothing else is an open cable.
	loudHumDB = -45

	// A card may begin with this much silence, whatever the squelch.
	settling = time.Second
	// A plug's click is shorter. An alarm or a few spoken words are not.
	inUseAfter = 2 * time.Second

	// A share that a click does not reach, but an overdriven telegram does.
	clippedShare = 0.02
	// Behind a closed squelch, it is shown for this long. Sound that does not clip ends it sooner, as when a knob is turned down.
	clippingShown     = 10 * time.Second
	soundEndsClipping = 10 // times as fast
	// The level's advice rests on the loudest of this many blocks.
	heldPeaks = 12

	scopeSamples = 2048
	scopeTopHz   = 4000
)

// Meter belongs to one goroutine.
type Meter struct {
	rateHz      int
	silentAfter time.Duration
	channels    []channel
	filled      int // frames of the present block
	recent      []float32
}

type channel struct {
	measuring, last dsp.Level

	heard        bool          // any sound so far
	inUse        bool          // more than clicks
	broken       bool          // any silence, but for the first moment
	sound        time.Duration // of the latest stretch without a break
	open         bool          // the squelch is known to be, so silence is a fault
	decoded      bool          // anything, in that stretch
	steady       time.Duration // for which the sound has stayed near steadyAtDB
	steadyAtDB   float64
	humming      time.Duration
	peaksDB      []float64 // of the latest blocks
	silence      time.Duration
	dead         time.Duration
	clippingLeft time.Duration
}

// New returns a meter. Behind a closed squelch it calls silence a fault only after silentAfter; 0 means never.
func New(rateHz, channels int, silentAfter time.Duration) *Meter {
	return &Meter{rateHz: rateHz, silentAfter: silentAfter, channels: make([]channel, channels), recent: make([]float32, scopeSamples*channels)}
}

// Add takes whole frames of interleaved samples.
func (m *Meter) Add(samples []float32) {
	width, blockFrames := len(m.channels), m.rateHz/int(time.Second/block)
	stride := max(m.rateHz/meteredHz, 1)
	for len(samples) >= width {
		n := min(len(samples)/width, blockFrames-m.filled)
		first := min((stride-m.filled%stride)%stride, n)
		m.filled = (m.filled + n) % blockFrames
		fresh := samples[max(n*width-len(m.recent), 0) : n*width]
		copy(m.recent[copy(m.recent, m.recent[len(fresh):]):], fresh)
		for i := range m.channels {
			m.channels[i].measuring.Add(samples[min(first*width+i, n*width):n*width], stride*width)
			if m.filled == 0 {
				m.channels[i].closeBlock(findHum(m.recent[i:], stride*width, float64(m.rateHz)/float64(stride)))
			}
		}
		samples = samples[n*width:]
	}
}

func (c *channel) closeBlock(h hum) {
	c.last, c.measuring = c.measuring, dsp.Level{}
	levelDB := c.last.RMSdB()
	c.peaksDB = append(slices.Clip(c.peaksDB[max(len(c.peaksDB)+1-heldPeaks, 0):]), c.last.PeakDB())
	c.humming += block
	if !h.dominates || levelDB < loudHumDB {
		c.humming = 0
	}
	isOnlyHum := h.dominates && h.restDB <= soundDB
	isDead := levelDB <= deadDB || isOnlyHum && c.humming > 0
	c.dead += block
	if !isDead {
		c.dead = 0
	}
	isSound := levelDB > soundDB && !isOnlyHum
	c.followClipping(isSound)
	if isSound {
		c.addSound(levelDB)
	} else {
		c.addSilence(block)
	}
}

func (c *channel) followClipping(isSound bool) {
	switch {
	case c.last.Clipped() > clippedShare:
		c.clippingLeft = clippingShown
	case isSound:
		c.clippingLeft = max(c.clippingLeft-block*soundEndsClipping, 0)
	default:
		c.clippingLeft = max(c.clippingLeft-block, 0)
	}
}

func (c *channel) addSound(levelDB float64) {
	if c.silence > settling || c.heard && c.silence > 0 {
		c.broken, c.sound, c.steady, c.decoded = true, 0, 0, false
	}
	if math.Abs(levelDB-c.steadyAtDB) > steadyDB {
		c.steady, c.steadyAtDB = 0, levelDB
	}
	c.heard, c.sound, c.steady, c.silence = true, c.sound+block, c.steady+block, 0
	c.inUse = c.inUse || c.sound >= inUseAfter
	sinceStart := !c.broken && c.sound >= suddenSilence
	c.open = c.open || sinceStart || c.sound >= openSquelch || c.steady >= steadyNoise
}

// addSilence finds a squelch that has been closed. A loose plug gives bursts too, but of noise.
func (c *channel) addSilence(length time.Duration) {
	c.silence += length
	if c.decoded && c.sound <= shortBurst {
		c.open = false
	}
}

// Decoded tells the meter that a channel's latest sound was a transmission.
func (m *Meter) Decoded(channel int) {
	if c := &m.channels[min(channel, len(m.channels)-1)]; c.heard {
		c.decoded, c.steady = true, 0
	}
}

// silent tells a dead input from a closed squelch by what came before.
func (c *channel) silent(silentAfter time.Duration) bool {
	noiseHasStopped := c.open && c.silence >= suddenSilence
	deadFromTheStart := !c.heard && c.dead >= suddenSilence
	squelchedTooLong := silentAfter > 0 && c.silence >= silentAfter
	return noiseHasStopped || deadFromTheStart || squelchedTooLong
}

// Resume takes over from the meter of a source that was lost, and has come back.
func (m *Meter) Resume(old *Meter) {
	for i := range min(len(m.channels), len(old.channels)) {
		m.channels[i].open = old.channels[i].open
	}
}

// Pause counts time in which a squelched source wrote nothing.
func (m *Meter) Pause(d time.Duration) {
	clear(m.recent)
	for i := range m.channels {
		c := &m.channels[i]
		c.last, c.peaksDB, c.humming, c.clippingLeft = dsp.Level{}, nil, 0, max(c.clippingLeft-d, 0)
		c.heard, c.broken, c.open = true, true, false
		c.addSilence(d)
	}
}

// Faint reports whether there has only ever been a faint noise, as from a loose cable, and also from a closed squelch.
func (m *Meter) Faint() bool {
	return !slices.ContainsFunc(m.channels, func(c channel) bool { return c.inUse || c.silence < suddenSilence })
}

// Report fills in the audio's state, level and faults.
func (m *Meter) Report(r *health.Source) {
	anyInUse := slices.ContainsFunc(m.channels, func(c channel) bool { return c.inUse })
	allSilent := !slices.ContainsFunc(m.channels, func(c channel) bool { return !c.silent(m.silentAfter) })
	r.Audio, r.LevelDBFS, r.PeakDBFS = health.OK, math.Inf(-1), math.Inf(-1)
	for i := range m.channels {
		c := &m.channels[i]
		r.LevelDBFS, r.PeakDBFS = max(r.LevelDBFS, tenths(c.last.RMSdB())), max(r.PeakDBFS, tenths(c.last.PeakDB()))
		r.Hums = r.Hums || c.hums() && (c.inUse || !anyInUse)
		switch {
		case c.clippingLeft > 0:
			r.Audio = health.Clipping
			r.AddFault(health.FaultClipping, "%s is clipping: turn down the receiver's volume, or the capture level in the browser, under /setup", m.name(i))
		// One receiver on a stereo card leaves a channel unused.
		case c.silent(m.silentAfter) && (c.inUse || !anyInUse && allSilent && i == 0):
			if r.Audio == health.OK {
				r.Audio = health.Silent
			}
			name := "the audio"
			if c.inUse {
				name = m.name(i)
			}
			r.AddFault(health.FaultSilent, "%s is silent: check that the receiver is on and wired up, and the capture level in the browser, under /setup", name)
		}
	}
}

func (c *channel) hums() bool { return c.humming >= time.Second }

func (m *Meter) name(channel int) string {
	if len(m.channels) == 1 {
		return "the audio"
	}
	return fmt.Sprintf("the audio on channel %d", channel)
}

// Scope copies the latest samples. The function that it returns does the dear part, on any goroutine.
func (m *Meter) Scope() func() []health.Scope {
	recent, channels, binHz := slices.Clone(m.recent), slices.Clone(m.channels), float64(m.rateHz)/scopeSamples
	return func() []health.Scope {
		scopes, mono := make([]health.Scope, len(channels)), make([]float32, scopeSamples)
		for i, c := range channels {
			for j := range mono {
				mono[j] = recent[j*len(channels)+i]
			}
			spectrum := dsp.Spectrum(mono)
			spectrum = spectrum[:min(len(spectrum), int(scopeTopHz/binHz))]
			for j := range spectrum {
				spectrum[j] = math.Round(min(spectrum[j], 0))
			}
			scopes[i] = health.Scope{
				Channel: i, LevelDBFS: tenths(c.last.RMSdB()), PeakDBFS: tenths(c.last.PeakDB()),
				Level:    judgeLevel(&c.last, slices.Max(append([]float64{c.last.PeakDB()}, c.peaksDB...)), c.clippingLeft > 0, c.hums()),
				DCOffset: c.last.DC(), Clipping: c.clippingLeft > 0, BinHz: binHz, Spectrum: spectrum,
			}
		}
		return scopes
	}
}

func tenths(x float64) float64 { return math.Round(x*10) / 10 }
