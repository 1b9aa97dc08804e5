package radio

import (
	"math"
	"slices"

	"fmsd/internal/radio/kernel"
)

// A frame is the bins around a channel for some blocks in a row, and what was found in them.
type frame struct {
	start    int64 // in samples of the input
	bins     kernel.Rows
	power    []float32 // of each bin
	cells    []float32
	copies   float64 // the most power that copies of other signals can have here
	doubtful bool    // that is enough to be decoded
	ours     float64 // the level of the channel's own carrier
	others   []track // the carriers of other channels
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
	recent       []*frame  // the last windowFrames
	window       []float32 // their cells, added up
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
	filter      filter
	out         channelOutput

	heard    int
	last     sighting
	proposal Proposal
	offsets  []offset
}

func newChannel(r *Radio, index int, hz int64, shared filter, options Options) *channel {
	c := &channel{radio: r, index: index, hz: hz, placeHz: heardAt(hz, options.PPM) - float64(options.Band.CenterHz)}
	c.filter = shared.clone()
	width := r.cells * cellBins
	c.firstBin = (r.cellsIn(c.placeHz) - r.cells/2) * cellBins
	for i := range c.frames {
		c.frames[i] = frame{bins: kernel.NewRows(width, r.frameBlocks), power: make([]float32, width), cells: make([]float32, r.cells)}
	}
	c.mirror, c.mirrorWeight = kernel.NewRows(width, r.frameBlocks), mirrorWeights(r.layout, c.firstBin)
	c.window, c.noise = make([]float32, r.cells), newNoise(r.layout, c.firstBin)
	c.finder = newFinder(r.layout, float64(c.firstBin)*r.binHz-c.placeHz, c.binLevels)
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
	f.copies += c.harmonicPower()
	c.follow(c.sightings(f), now)
	sender := c.sender()
	if sender == nil || now-c.senderSince > rippleHoldFrames {
		c.noise.learnRipple()
	}
	c.mark(f, sender)
	c.tune(sender)
	c.handOn(now - c.lag(sender))
}

// addUp returns the power of each cell in the last frames.
func (c *channel) addUp(f *frame) []float32 {
	for i := range f.cells {
		p := (*[cellBins]float32)(f.power[i*cellBins:])
		f.cells[i] = p[0] + p[1] + p[2] + p[3] + (p[4] + p[5] + p[6] + p[7])
	}
	c.recent = append(c.recent[:0], f)
	window := append(c.window[:0], f.cells...)
	for n := max(c.radio.frame-windowFrames+1, c.since); n < c.radio.frame; n++ {
		c.recent = append(c.recent, c.at(n))
		for i, power := range c.at(n).cells[:len(window)] {
			window[i] += power
		}
	}
	return window
}

// binLevels gives each bin of a cell its power over the noise in the last frames, less 1.
func (c *channel) binLevels(cell int, levels *[cellBins]float32) {
	*levels = [cellBins]float32{}
	for _, f := range c.recent {
		for i, power := range (*[cellBins]float32)(f.power[cell*cellBins:]) {
			levels[i] += power
		}
	}
	scale := cellBins / (c.noise.ripple[cell] * float32(c.noise.perCell))
	for i := range levels {
		levels[i] = levels[i]*scale - 1
	}
}

// sightings returns the carriers that are real: no copy of another, and no chance of a window that is not full yet.
func (c *channel) sightings(newest *frame) []sighting {
	var copies float64
	for _, f := range c.recent {
		copies += f.copies
	}
	least := copies / (c.noise.perCell * float64(c.finder.span))
	newest.doubtful = least > clearLevel
	if len(c.recent) < windowFrames {
		least = max(least, clearLevel)
	}
	return slices.DeleteFunc(c.finder.find(c.noise.levels), func(s sighting) bool { return s.level < least })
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
