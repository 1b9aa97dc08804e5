package fms

import (
	"math"
	"math/bits"
)

// Step 10: follow a telegram with status A through its blocks. They have no
// header, so the clock is carried from each to the next. In return much of a
// block is known beforehand: its status, and in a text the parity of each byte.

const maxBitRateError = 0.025 // so that no run of bad blocks steers out of the audio

// block is one word after the telegram.
type block struct {
	word    word
	read    bool
	ebN0    float64
	end     float64     // in samples
	metrics wordMetrics // kept, since another copy may make up for what they lack
}

func (b *block) isLast() bool { return b.read && b.word.status() == statusLast }

// busy reports whether the block was clear FFSK, readable or not.
func (p *params) busy(b *block) bool { return b.ebN0 > p.busyEbN0 }

// plausible reports whether noise can have made this block of r.
func (p *params) plausible(b *block, r reading) bool { return r.correction < p.maxCorrection(b.ebN0) }

// add reads the next block from f, which was expected on one clock and found
// on another. It reports whether the block could be read.
func (c *chain) add(t *trellis, f *frame, expected, found clock) bool {
	sinceRead := c.missed() + 1
	c.blocks = append(c.blocks, block{metrics: *f.word(), ebN0: f.ebN0, end: found.boundary(frameBits)})
	b := &c.blocks[len(c.blocks)-1]
	// The closing bit before the block holds half of what is known of its first sign.
	closing := &f.metrics[headerBits-1]
	for sign := range b.metrics[0] {
		for tone := range b.metrics[0][sign] {
			b.metrics[0][sign][tone] *= closing[sign][mark] + closing[sign^1][space]
		}
	}

	present := wordBits*math.Log1p(f.ebN0)-idBits*math.Ln2 > c.minBlockOverNoise
	if present {
		r := c.readBlock(t, len(c.blocks)-1)
		b.word, b.read = r.word, r.pError < c.maxBlockPError && c.plausible(b, r) && f.steady(r, 1)
	}
	c.clock = expected
	if b.read || c.busy(b) {
		c.clock = expected.steer(found, sinceRead, c.clockGain)
	}
	return b.read
}

// steer returns found, with bit length and frequency corrected by how far it
// is from t after so many blocks.
func (t clock) steer(found clock, blocks int, gain float64) clock {
	span := float64(blocks * wordBits)
	late := found.middle - t.middle
	ahead := math.Remainder(found.phase-t.phase-t.turn*late, math.Pi)
	found.bitLength = bitSamples + clamp(found.bitLength+gain*late/span-bitSamples, maxBitRateError*bitSamples)
	found.turn += gain * ahead / (span * t.bitLength)
	return found
}

// byteRule is what the highest bit of each byte in a block does.
type byteRule int

const (
	anyByte       byteRule = iota
	evenParity             // all bytes end on the sign that the first began with
	oddLengthByte          // the length byte has no parity, so they may all end on the other
	noParity               // the bit is 0
)

// byteRulePrior returns how likely it is that the block at this index follows a rule.
func (c *chain) byteRulePrior(rule byteRule, index int) float64 {
	switch {
	case c.isText() == (rule == anyByte), rule == oddLengthByte && index > 0:
		return 0
	case rule != anyByte && (rule == noParity) != c.lacksParity():
		return c.noParityPrior
	}
	return 1
}

// lacksParity reports whether a block was read whose characters have no parity.
func (c *chain) lacksParity() bool {
	for i := range c.blocks {
		for at := range blockBytes {
			if b := &c.blocks[i]; b.read && i+at > 0 && bits.OnesCount8(uint8(b.word>>(8*at)))%2 == 1 {
				return true
			}
		}
	}
	return false
}

// readBlock returns the likeliest word at this place in the chain.
func (c *chain) readBlock(t *trellis, index int) reading {
	metrics := &c.blocks[index].metrics
	afterPlus, afterMinus := anyBits(metrics[:])
	var best word
	var bestWeight, total float64
	for rule := anyByte; rule <= noParity; rule++ {
		prior := c.byteRulePrior(rule, index)
		for firstSign := plus; firstSign <= minus && prior > 0; firstSign++ {
			c.restrict(&t.scratch, metrics, firstSign, rule)
			allowed, _ := anyBits(t.scratch[:])
			if allowed < (afterPlus+afterMinus)*1e-12 || allowed*prior < bestWeight*c.maxBlockPError/100 {
				continue // it cannot matter
			}
			w := t.scratch.hardDecisions()
			likelihood := t.scratch.likelihood(w)
			valid := likelihood
			if w != withCRC(w) || likelihood < allowed*(1-clearPError) {
				valid = t.build(&t.scratch)
				w, likelihood = t.complete(0, 0)
			}
			total += valid * prior
			if w == best {
				bestWeight += likelihood * prior // a block can follow two rules
			} else if likelihood*prior > bestWeight {
				best, bestWeight = w, likelihood*prior
			}
		}
	}
	if bestWeight == 0 {
		return reading{pError: 1}
	}
	// Each check beyond the CRC pays for a larger correction.
	checks := 3.0 // of the status
	if c.isText() {
		checks += blockBytes
	}
	correction := math.Log((afterPlus+afterMinus)/metrics.eitherSign(best)) - checks*math.Ln2
	if flags := word(1<<dataBits - 1<<baustufeBit); best&flags != word(c.head.Bits())&flags {
		correction += (dataBits - baustufeBit) * math.Ln2
	}
	return reading{word: best, prior: 1, pError: 1 - bestWeight/total, correction: correction}
}

// restrict copies metrics so that they start from plus, and rules out what no block can hold.
func (c *chain) restrict(out, metrics *wordMetrics, firstSign int, rule byteRule) {
	for bit := range out {
		out[bit] = branches{metrics[bit][firstSign], metrics[bit][firstSign^1]}
	}
	for bit := 8; bit <= idBits; bit += 8 {
		switch rule {
		case evenParity:
			out[bit][minus] = [2]float64{}
		case oddLengthByte:
			out[bit][plus] = [2]float64{}
		case noParity:
			out[bit-1][plus][mark], out[bit-1][minus][mark] = 0, 0
		case anyByte:
		}
	}
	// A and B differ only in their first bit.
	usual := word(c.head.Bits())
	for bit := statusBit + 1; bit < dataBits; bit++ {
		other, share := ^usual>>bit&1, c.otherFlagPrior
		if bit < baustufeBit {
			share = 0
		}
		out[bit][plus][other] *= share
		out[bit][minus][other] *= share
	}
}
