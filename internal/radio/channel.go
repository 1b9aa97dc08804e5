package radio

import (
	"math"

	"fmsd/internal/radio/kernel"
)

// A frame is the bins around a channel for some blocks in a row, and what was found in them.
type frame struct {
	start    int64 // in samples of the input
	bins     kernel.Rows
	power    []float32 // of each bin
	cells    []float32
	opposite float64    // the power on the other side of the centre
	ours     bool       // the channel's own carrier was seen
	others   []sighting // the carriers of other channels
}

// channel takes one channel through steps 3 to 9. Its frequencies count from where the set crystal error puts it.
type channel struct {
	radio    *Radio
	index    int
	hz       int64
	firstBin int     // of its frames, in the FFT
	placeHz  float64 // from the centre
	ungated  bool

	frames       [keptFrames]frame
	since        int64 // the first frame after the last gap
	measured     int64 // samples at ChannelRate
	mirror       kernel.Rows
	mirrorWeight []float32
	window       []float32 // the cells of the last frames, added up
	noise        noise
	finder       finder
	tracks       []track
	trackCount   int

	senderID    int   // its track, or 0
	senderSince int64 // frame
	tuned       bool  // to this sender
	tuningHz    float64
	busyUntil   int64 // frames before this are soon after a modulated carrier
	openUntil   int64 // frames before this are decoded
	next        int64 // the first frame that is not handed on yet
	open        bool  // the last one was decoded
	phase       float64
	out         channelOutput

	heard    int
	last     sighting
	proposal Proposal
	offsets  []offset
}

func newChannel(r *Radio, index int, hz int64, options Options) *channel {
	c := &channel{radio: r, index: index, hz: hz, placeHz: heardAt(hz, options.PPM) - float64(options.Band.CenterHz)}
	width := r.cells * cellBins
	c.firstBin = (r.cellsIn(c.placeHz) - r.cells/2) * cellBins
	for i := range c.frames {
		c.frames[i] = frame{bins: kernel.NewRows(width, r.frameBlocks), power: make([]float32, width), cells: make([]float32, r.cells)}
	}
	c.mirror, c.mirrorWeight = kernel.NewRows(width, r.frameBlocks), mirrorWeights(r.layout, c.firstBin)
	c.window, c.noise = make([]float32, r.cells), newNoise(r.layout, c.firstBin)
	c.finder = newFinder(r.layout, float64(c.firstBin)*r.binHz-c.placeHz)
	c.tuningHz, _ = r.crystal.expectedHz(hz)

	onEdge := math.Abs(c.placeHz) > flatShare*float64(r.rateHz)-carrierHz
	c.ungated = options.Ungated || onEdge || c.noise.to-c.noise.from < r.cellsIn(minNoiseHz)
	return c
}

func (c *channel) at(frame int64) *frame { return &c.frames[frame%keptFrames] }

// takeFrame is the method from step 3 on, for the frame that has just been filled.
func (c *channel) takeFrame(start int64) {
	now := c.radio.frame
	f := c.at(now)
	f.start, c.measured = start, c.radio.channelSample(start+int64(c.radio.frameBlocks*c.radio.hop))
	c.removeImage(f)
	c.noise.measure(c.addUp(f))
	c.follow(c.sightings(), now)
	sender := c.sender()
	if sender == nil || now-c.senderSince > rippleHoldFrames {
		c.noise.learnRipple()
	}
	c.mark(f, sender)
	c.tune(sender)
	c.handOn(now - c.lag(sender))
}

// windowStart returns the first of the frames that are added up.
func (c *channel) windowStart() int64 { return max(c.radio.frame-windowFrames+1, c.since) }

// addUp returns the power of each cell in the last frames.
func (c *channel) addUp(f *frame) []float32 {
	for i := range f.cells {
		p := (*[cellBins]float32)(f.power[i*cellBins:])
		f.cells[i] = p[0] + p[1] + p[2] + p[3] + (p[4] + p[5] + p[6] + p[7])
	}
	copy(c.window, f.cells)
	for n := c.windowStart(); n < c.radio.frame; n++ {
		for i, power := range c.at(n).cells[:len(c.window)] {
			c.window[i] += power
		}
	}
	return c.window
}

// binLevels gives each bin its power over the noise in the last frames, less 1.
func (c *channel) binLevels(levels []float32) {
	copy(levels, c.at(c.radio.frame).power)
	for n := c.windowStart(); n < c.radio.frame; n++ {
		for i, power := range c.at(n).power[:len(levels)] {
			levels[i] += power
		}
	}
	for cell, ripple := range c.noise.ripple {
		scale := cellBins / (ripple * float32(c.noise.perCell))
		bins := (*[cellBins]float32)(levels[cell*cellBins:])
		for i := range bins {
			bins[i] = bins[i]*scale - 1
		}
	}
}

// sightings returns the carriers that are real: no rest of an image, and no chance of a window that is not full yet.
func (c *channel) sightings() []sighting {
	var opposite float64
	for n := c.windowStart(); n <= c.radio.frame; n++ {
		opposite += c.at(n).opposite
	}
	least := imageRest * opposite / (c.noise.perCell * float64(c.finder.span))
	if c.radio.frame-c.since < windowFrames-1 {
		least = max(least, clearLevel)
	}
	found := c.finder.find(c)
	kept := found[:0]
	for _, s := range found {
		if s.level >= least {
			kept = append(kept, s)
		}
	}
	return kept
}

// mark notes whose carriers a frame holds.
func (c *channel) mark(f *frame, sender *track) {
	f.ours, f.others = sender != nil && sender.last == c.radio.frame, f.others[:0]
	for i := range c.tracks {
		if t := &c.tracks[i]; t.last == c.radio.frame && !c.isOurs(t) {
			f.others = append(f.others, sighting{hz: t.hz, level: t.level})
		}
	}
}

// tune is the first half of step 8. The tuning steps before a sender begins, and then only creeps.
func (c *channel) tune(sender *track) {
	now := c.radio.frame
	if sender == nil {
		c.senderID = 0
		return
	}
	if sender.id != c.senderID {
		c.senderID, c.senderSince, c.tuned = sender.id, now, false
		if now-sender.first < settleFrames {
			c.senderSince = sender.first
		}
	}
	if sender.modulated() {
		c.busyUntil = sender.last + lostFrames
	}
	if now-c.senderSince >= settleFrames {
		c.tuneTo(sender)
	}
}

func (c *channel) tuneTo(sender *track) {
	errorHz := c.likelyHz(sender) - c.tuningHz
	switch {
	case !c.tuned && (!c.open || math.Abs(errorHz) > retuneHz):
		c.tuningHz += errorHz
	case math.Abs(errorHz) > driftHz:
		c.tuningHz += math.Copysign(driftHzPerFrame, errorHz)
	}
	c.tuned, c.openUntil = true, max(c.openUntil, sender.last+hangFrames)
	c.noteOffset(sender)
}

// likelyHz weighs where a sender was measured against where senders are expected.
func (c *channel) likelyHz(sender *track) float64 {
	expectedHz, known := c.radio.crystal.expectedHz(c.hz)
	spread := math.Hypot(senderErrorHz, sender.errorHz())
	if !known || math.Abs(sender.hz-expectedHz) > 3*spread {
		return sender.hz
	}
	return expectedHz + (sender.hz-expectedHz)*senderErrorHz*senderErrorHz/(spread*spread)
}

// lag returns how many frames are held back.
func (c *channel) lag(sender *track) int64 {
	switch {
	case sender != nil && !c.tuned:
		return keptFrames - 1
	case sender != nil && sender.modulated() && c.radio.frame-sender.last < windowFrames:
		return busyLagFrames
	case c.ungated || c.next < c.openUntil:
		return idleLagFrames
	}
	return leadFrames
}

// handOn is the second half of step 8: each frame up to last is decoded or skipped.
func (c *channel) handOn(last int64) {
	r := c.radio
	for ; c.next <= last; c.next++ {
		f := c.at(c.next)
		if (c.ungated || c.next < c.openUntil) && !c.hearsAnother(c.next) {
			c.open = true
			r.filter.apply(c, f)
			continue
		}
		c.close()
		c.out.skip(r.out.count(r.layout, f.start, r.frameBlocks*r.hop))
	}
}

// hearsAnother reports whether the decoders might read another channel in a frame. FM knows no weak signal: they would
// read a carrier through the filter's slope, and even its sidebands, unless our own carrier covers them.
func (c *channel) hearsAnother(frame int64) bool {
	newest := c.radio.frame
	var splatter bool
	for _, other := range c.at(frame).others {
		if math.Abs(other.hz-c.tuningHz) < apartHz {
			return true
		}
		splatter = splatter || other.level > splatterLevel
	}
	if !splatter {
		return false
	}
	for n := max(frame-lostFrames, newest-keptFrames+1, c.since); n <= min(frame+lostFrames, newest); n++ {
		if c.at(n).ours {
			return false
		}
	}
	return true
}

func (c *channel) close() {
	if c.open {
		c.open = false
		c.out.end()
	}
}

// flush hands on all frames, and forgets the carriers.
func (c *channel) flush() {
	r := c.radio
	r.frame-- // the last that was filled
	if sender := c.sender(); sender != nil {
		c.tuneTo(sender)
	}
	c.handOn(r.frame)
	c.close()
	for i := range c.tracks {
		c.report(&c.tracks[i], r.frame)
	}
	r.frame++
	c.tracks, c.senderID, c.since, c.openUntil, c.busyUntil = c.tracks[:0], 0, r.frame, 0, 0
}
