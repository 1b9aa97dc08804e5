package radio

import "math"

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
			c.filter.apply(c, f)
			continue
		}
		c.close()
		c.out.skip(r.out.count(r.layout, f.start, r.frameBlocks*r.hop))
	}
}

func (c *channel) close() {
	if c.open {
		c.open = false
		c.out.end()
	}
}
