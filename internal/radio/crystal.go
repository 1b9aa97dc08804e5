package radio

import (
	"math"
	"slices"
)

// crystal is step 7. One crystal tunes all channels, so all of them tell its error. Each sender has a small
// error of its own, which the median of several leaves out.
//
// Offsets in Hz are counted from where the set error puts a channel.
type crystal struct {
	set        float64
	remembered *float64
	votes      []float64 // in ppm, the oldest first
	median     float64
}

// heardAt returns where a frequency appears: a fast crystal tunes too high, and so everything seems lower.
func heardAt(hz int64, ppm float64) float64 { return float64(hz) / (1 + ppm/1e6) }

func (c *crystal) offsetHz(ppm float64, channelHz int64) float64 {
	return heardAt(channelHz, ppm) - heardAt(channelHz, c.set)
}

// ppmAt returns the error that would put a channel at an offset.
func (c *crystal) ppmAt(offsetHz float64, channelHz int64) float64 {
	return (float64(channelHz)/(heardAt(channelHz, c.set)+offsetHz) - 1) * 1e6
}

// vote takes the offset of a transmission. One that goes on may follow a drift, but cannot outvote the others.
func (c *crystal) vote(offsetHz float64, channelHz int64, again bool) {
	expectedHz, _ := c.learntHz(channelHz)
	ppm := c.ppmAt(offsetHz, channelHz)
	// A recording may give 0 Hz for its centre and its channel, which tells nothing.
	if again && math.Abs(offsetHz-expectedHz) > sameSenderHz || !(math.Abs(ppm) < 2*MaxPPM) {
		return
	}
	if len(c.votes) == crystalVotes {
		c.votes = slices.Delete(c.votes, 0, 1)
	}
	c.votes = append(c.votes, ppm)
	sorted := slices.Sorted(slices.Values(c.votes))
	c.median = sorted[len(sorted)/2]
}

// learntHz returns where a channel's senders are, going by this run.
func (c *crystal) learntHz(channelHz int64) (hz float64, known bool) {
	if len(c.votes) == 0 {
		return 0, false
	}
	return c.offsetHz(c.median, channelHz), true
}

// expectedHz also goes by an earlier run.
func (c *crystal) expectedHz(channelHz int64) (hz float64, known bool) {
	hz, known = c.learntHz(channelHz)
	if !known && c.remembered != nil {
		hz, known = c.offsetHz(*c.remembered, channelHz), true
	}
	if !(math.Abs(hz) < slotHz) {
		return 0, false
	}
	return hz, known
}

func (c *crystal) ppm() (ppm float64, known bool) {
	switch {
	case len(c.votes) > 0:
		return c.median, true
	case c.remembered != nil:
		return *c.remembered, false
	}
	return c.set, false
}
