package radio

import (
	"math"
	"slices"
)

// A track is one carrier from its start to its end.
type track struct {
	id          int
	first, last int64 // the frames in which it was seen
	sightings   int
	wide        int // sightings that were modulated
	clear       int // sightings that were modulated and at clearLevel
	hz, weight  float64
	level       float64 // now; it decays while the carrier is not seen
	meanLevel   float64
	modulation  float64 // 1 while it is modulated, 0 while it is bare
	nextVote    int64
	voted       bool
}

func (t *track) modulated() bool { return t.modulation > 0.5 }

// errorHz is how far off hz may be. Sightings share their frames, so only every few count.
func (t *track) errorHz() float64 {
	return sightingErrorHz / t.meanLevel / math.Sqrt(max(float64(t.sightings)/windowFrames, 1))
}

// owns reports whether a sighting is of this carrier.
func (t *track) owns(s sighting) bool {
	reachHz := sameSenderHz + 3*max(s.errorHz(), t.errorHz())
	if t.wide > lostFrames { // POCSAG may show only one of its two frequencies for a while
		reachHz = max(reachHz, maxDeviationHz+sameSenderHz)
	}
	return math.Abs(s.hz-t.hz) < reachHz
}

func (t *track) add(s sighting, frame int64) {
	// A weak sighting is less sure, and the first of a strong carrier holds little but its click.
	weight := s.level * s.level / (1 + s.level)
	if s.level > 2*t.meanLevel { // another sender has come up over it
		t.weight = min(t.weight, weight/2)
	}
	t.weight = t.weight*trackMemory + weight
	t.hz += (s.hz - t.hz) * weight / t.weight
	t.meanLevel += (s.level - t.meanLevel) * weight / t.weight
	t.last, t.level = frame, s.level
	t.sightings++
	t.modulation *= 0.6
	if s.modulated {
		t.modulation += 0.4
		t.wide++
	}
	if s.modulated && s.level >= clearLevel {
		t.clear++
	}
}

// follow is the first half of step 6: each sighting goes on a track or starts one, and old tracks end.
func (c *channel) follow(sightings []sighting, frame int64) {
	for i := range c.tracks {
		c.tracks[i].level *= 0.7
	}
	for _, s := range sightings {
		i := slices.IndexFunc(c.tracks, func(t track) bool { return t.owns(s) })
		if i < 0 {
			i = len(c.tracks)
			c.trackCount++
			c.tracks = append(c.tracks, track{id: c.trackCount, first: frame, nextVote: frame + voteFrames})
		}
		if t := &c.tracks[i]; t.sightings == 0 || t.last < frame {
			t.add(s, frame)
		}
	}
	lost := func(t track) bool { return frame-t.last > lostFrames }
	for i := range c.tracks {
		if t := &c.tracks[i]; lost(*t) || frame >= t.nextVote {
			c.report(t, frame)
		}
	}
	c.tracks = slices.DeleteFunc(c.tracks, lost)
}

// isOurs is the second half: a carrier belongs to the channel that it is nearest to.
func (c *channel) isOurs(t *track) bool {
	if math.Abs(t.hz) >= slotHz {
		return false
	}
	// Near the border a measurement can err. Once the crystal is known, it tells.
	expectedHz, known := c.radio.crystal.learntHz(c.hz)
	nextChannel := known && math.Abs(t.hz) > 0.7*slotHz && math.Abs(t.hz-expectedHz) > 1.4*slotHz
	return !nextChannel
}

// sender returns the track to listen to, or nil.
func (c *channel) sender() *track {
	var best *track
	var bestRank float64
	for i := range c.tracks {
		t := &c.tracks[i]
		if t.sightings < 2 || !c.isOurs(t) {
			continue
		}
		if rank := c.rank(t); rank > bestRank {
			best, bestRank = t, rank
		}
	}
	return best
}

// rank prefers the strong, the modulated, what lies where senders are expected, and the present sender.
func (c *channel) rank(t *track) float64 {
	expectedHz, known := c.radio.crystal.learntHz(c.hz)
	astray := known && math.Abs(t.hz-expectedHz) > 2*sameSenderHz
	rank := t.level
	switch {
	case astray && !t.modulated():
		return 0
	case astray:
		rank /= 100
	case !t.modulated():
		rank /= 1000
	}
	if t.id == c.senderID {
		rank *= 2
	}
	return rank
}

// report lets a clear transmission count: ours for the crystal, and another's as a proposal.
func (c *channel) report(t *track, frame int64) {
	if t.clear < 3 {
		return
	}
	again := t.voted
	t.voted, t.clear, t.nextVote = true, 0, frame+voteIntervalFrames
	if !c.isOurs(t) {
		c.proposal = Proposal{PPM: c.radio.crystal.ppmAt(t.hz, c.hz), SNRdB: snrDB(t.meanLevel), At: c.measured}
		return
	}
	if !again {
		c.heard++
	}
	c.last = sighting{hz: t.hz, level: t.meanLevel}
	c.radio.crystal.vote(t.hz, c.hz, again)
}
