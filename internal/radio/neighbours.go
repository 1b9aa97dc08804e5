package radio

import (
	"math"
	"slices"
)

// mark notes whose carriers a frame holds.
func (c *channel) mark(f *frame, sender *track) {
	f.ours, f.others = 0, f.others[:0]
	for i := range c.tracks {
		t := &c.tracks[i]
		beyondChance := t.sightings > windowFrames || t.level >= clearLevel
		if t.last == c.radio.frame && beyondChance && !c.isOurs(t) {
			f.others = append(f.others, *t)
		}
	}
	if sender == nil {
		return
	}
	if sender.last == c.radio.frame {
		f.ours = sender.level
	}
	// Near the border, its first sightings may have put it on the other side.
	for n := c.next; n < c.radio.frame; n++ {
		c.at(n).others = slices.DeleteFunc(c.at(n).others, func(t track) bool { return t.id == sender.id })
	}
}

// hearsAnother reports whether the decoders might read another channel in a frame. FM knows no weak signal: they would
// read a copy, a carrier through the filter's slope, and even a strong one's sidebands, unless our carrier covers them.
func (c *channel) hearsAnother(frame int64) bool {
	if c.at(frame).doubtful && c.oursAround(frame) == 0 {
		return true
	}
	return slices.ContainsFunc(c.at(frame).others, func(other track) bool {
		if math.Abs(other.hz-c.tuningHz) < apartHz {
			return other.level > c.oursAround(frame)
		}
		return other.level > splatterLevel && c.oursAround(frame) == 0
	})
}

// oursAround returns the highest level of our carrier shortly before and after a frame.
func (c *channel) oursAround(frame int64) (level float64) {
	newest := c.radio.frame
	for n := max(frame-lostFrames, newest-keptFrames+1, c.since); n <= min(frame+lostFrames, newest); n++ {
		level = max(level, c.at(n).ours)
	}
	return level
}
