package fms

import (
	"math"
	"math/bits"
	"slices"
)

// Step 10: follow a telegram with status A through its blocks. They have no
// header, so the clock is carried from each to the next. In return much of a
// block is known beforehand: its status, and in a text the parity of each byte.

const (
	// A transmission has ended when so many blocks in a row are unreadable.
	// More bridges longer fades, and delays a cut-off text.
	maxMissedBlocks = 6

	// An A that none of so many blocks follows stands alone.
	maxMissedAtFirst = 3

	// The part of each block's timing and phase error that corrects the clock.
	clockGain = 0.3

	// Evidence against noise. A block is looked for in one place only.
	minBlockOverNoise = 10

	// Noise never fits the tones as well as this (3 dB).
	busyEbN0 = 2

	// Blocks usually repeat the Baustufe, direction and TKI of their telegram.
	otherFlagOdds = 0.02
)

// block is one word after the telegram.
type block struct {
	word word
	read bool
	busy bool     // it was clear FFSK, readable or not
	end  float64  // in samples
	odds wordOdds // kept, since another copy may make up for their doubt
}

// chain is a telegram with status A and the blocks that have come so far.
type chain struct {
	head    Message
	headEnd float64 // in samples
	trusted bool    // the telegram would be believed even without blocks
	cutOff  bool    // data follows the telegram, readable or not

	tuning tuning // of the latest word
	blocks []block
}

func (c *chain) isText() bool { return c.head.Direction == ToVehicle }

// length returns the number of blocks that were sent, or 0 while it is unknown.
func (c *chain) length() int {
	for i := range c.blocks {
		if b := &c.blocks[i]; b.read && b.word.status() == statusLast {
			return i + 1
		}
	}
	if c.isText() && len(c.blocks) > 0 && c.blocks[0].read {
		if n := int(uint8(c.blocks[0].word)) / 2; n > 1 && n <= maxBlocks {
			return n
		}
	}
	return 0
}

// missed returns the number of blocks since the last that was read.
func (c *chain) missed() (n int) {
	for n < len(c.blocks) && !c.blocks[len(c.blocks)-1-n].read {
		n++
	}
	return n
}

func (c *chain) anyRead() bool { return c.missed() < len(c.blocks) }

// end returns where the last word that was read ends.
func (c *chain) end() float64 {
	if !c.anyRead() {
		return c.headEnd
	}
	return c.blocks[len(c.blocks)-1-c.missed()].end
}

// endBefore drops the blocks that reach past this sample.
func (c *chain) endBefore(sample float64) {
	c.blocks = slices.DeleteFunc(c.blocks, func(b block) bool { return b.end > sample })
}

func (c *chain) blocksRead() (n int) {
	for i := range c.blocks {
		if c.blocks[i].read {
			n++
		}
	}
	return n
}

func (c *chain) whole() bool {
	n := c.length()
	return n > 0 && c.blocksRead() == n && c.blocks[n-1].word.status() == statusLast
}

func (c *chain) ended() bool {
	n := len(c.blocks)
	switch {
	case n == 0:
		return false
	case !c.anyRead() && !c.cutOff:
		return n >= maxMissedAtFirst
	case n == maxBlocks, c.missed() >= maxMissedBlocks:
		return true
	}
	// The length byte alone does not end a text whose blocks say that more follow.
	last := &c.blocks[n-1]
	return n == c.length() && (!last.read || last.word.status() == statusLast)
}

// add reads the next block from f, which was expected at one tuning and found
// at another. It reports whether the block could be read.
func (c *chain) add(t *trellis, f *frame, expected, found tuning) bool {
	sinceRead := c.missed() + 1
	c.blocks = append(c.blocks, block{odds: wordOdds(f.odds[headerBits:]), busy: f.ebN0 > busyEbN0, end: found.boundary(frameBits)})
	b := &c.blocks[len(c.blocks)-1]
	// The closing bit before the block holds half of what is known of its first sign.
	closing := &f.odds[headerBits-1]
	for sign := range b.odds[0] {
		for tone := range b.odds[0][sign] {
			b.odds[0][sign][tone] *= closing[sign][mark] + closing[sign^1][space]
		}
	}

	present := wordBits*math.Log1p(f.ebN0)-idBits*math.Ln2 > minBlockOverNoise
	if present {
		b.word, b.read = c.readBlock(t, &b.odds, len(c.blocks)-1)
	}
	c.tuning = expected
	if b.read || b.busy {
		c.tuning = expected.steer(found, sinceRead)
	}
	return b.read
}

// steer returns found, with bit length and frequency corrected by how far it
// is from t after so many blocks.
func (t tuning) steer(found tuning, blocks int) tuning {
	span := float64(blocks * wordBits)
	late := found.middle - t.middle
	ahead := math.Remainder(found.phase-t.phase-t.turn*late, math.Pi)
	found.bitLength = bitSamples + clamp(found.bitLength+clockGain*late/span-bitSamples, 0.025*bitSamples)
	found.turn += clockGain * ahead / (span * t.bitLength)
	return found
}

// readBlock returns the word at this place in the chain, if it is certain.
func (c *chain) readBlock(t *trellis, odds *wordOdds, index int) (word, bool) {
	afterPlus, afterMinus := anyBits(odds[:])
	var best word
	var bestLikelihood, total float64
	// The first sign is not known, nor is the parity of a text's length byte.
	for _, flip := range [...]int{plus, minus} {
		for byteSign := range 2 {
			if byteSign == minus && (index > 0 || !c.isText()) {
				continue
			}
			c.restrict(&t.restricted, odds, flip, byteSign)
			allowed, _ := anyBits(t.restricted[:])
			if allowed < (afterPlus+afterMinus)*1e-12 {
				continue
			}
			w := t.restricted.plainReading()
			likelihood := t.restricted.likelihood(w)
			valid := likelihood
			if w != withCRC(w) || likelihood < allowed*(1-clearDoubt) {
				valid = t.build(&t.restricted)
				w, likelihood = t.complete(0, 0)
			}
			total += valid
			if likelihood > bestLikelihood {
				best, bestLikelihood = w, likelihood
			}
		}
	}
	// Each check beyond the CRC pays for a larger repair.
	checks := 3.0
	if c.isText() {
		checks += blockBytes
	}
	repair := math.Log((afterPlus+afterMinus)/bestLikelihood) - checks*math.Ln2
	return best, bestLikelihood > total*(1-maxDoubt/2) && repair < maxRepair
}

// restrict copies odds, with the signs flipped or not, and rules out what no
// block can hold. Bytes of even parity all end on the same sign, byteSign.
func (c *chain) restrict(out, odds *wordOdds, flip, byteSign int) {
	for bit := range out {
		out[bit] = bitOdds{odds[bit][flip], odds[bit][flip^1]}
	}
	if c.isText() {
		for bit := 8; bit <= idBits; bit += 8 {
			out[bit][byteSign^1] = [2]float64{}
		}
	}
	usual := word(c.head.Bits())
	for bit := statusBit + bits.Len(statusMore^statusLast); bit < dataBits; bit++ {
		other, share := ^usual>>bit&1, otherFlagOdds
		if bit < baustufeBit {
			share = 0
		}
		out[bit][plus][other] *= share
		out[bit][minus][other] *= share
	}
}

// message returns what the chain amounts to, or false if it is not to be believed.
func (c *chain) message() (Message, bool) {
	m := c.head
	if !c.anyRead() {
		if !c.trusted || c.cutOff && len(c.blocks) > 1 && c.blocks[1].busy {
			return m, false
		}
		if !c.cutOff {
			return m, true
		}
	}

	m.Incomplete = !c.whole()
	if c.isText() {
		m.Type, m.Text = TypeText, unpackText(c.blocks, c.length())
	} else {
		m.Type, m.Data = TypeData, unpackData(c.blocks)
	}
	return m, true
}

func unpackData(blocks []block) (data []byte) {
	for i := 0; i < len(blocks) && blocks[i].read; i++ {
		for b := range blockBytes {
			data = append(data, byte(blocks[i].word>>(8*b)))
		}
	}
	return data
}
