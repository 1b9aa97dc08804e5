package fms

import "math"

// Step 10: follow a telegram with status A through its blocks. They have no
// header, so the clock is carried from each to the next. In return much of a
// block is known beforehand: its status, and in a text the parity of each byte.

const (
	// The part of each block's timing and phase error that corrects the clock.
	clockGain = 0.3

	// Less than for a telegram, since a text has up to 25 blocks.
	maxBlockDoubt = 1e-4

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
	ebN0 float64
	end  float64  // in samples
	odds wordOdds // kept, since another copy may make up for their doubt
}

func (b *block) isLast() bool { return b.read && b.word.status() == statusLast }

// busy reports whether the block was clear FFSK, readable or not.
func (b *block) busy() bool { return b.ebN0 > busyEbN0 }

// plausible reports whether noise can have made this block of r.
func (b *block) plausible(r reading) bool { return r.repair < maxRepair(b.ebN0) }

// add reads the next block from f, which was expected at one tuning and found
// at another. It reports whether the block could be read.
func (c *chain) add(t *trellis, f *frame, expected, found tuning) bool {
	sinceRead := c.missed() + 1
	c.blocks = append(c.blocks, block{odds: wordOdds(f.odds[headerBits:]), ebN0: f.ebN0, end: found.boundary(frameBits)})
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
		r := c.readBlock(t, len(c.blocks)-1)
		b.word, b.read = r.word, r.doubt < maxBlockDoubt && b.plausible(r) && f.steady(r)
	}
	c.tuning = expected
	if b.read || b.busy() {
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

// readBlock returns the likeliest word at this place in the chain.
func (c *chain) readBlock(t *trellis, index int) reading {
	odds := &c.blocks[index].odds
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
	if bestLikelihood == 0 {
		return reading{doubt: 1}
	}
	// Each check beyond the CRC pays for a larger repair.
	checks := 3.0
	if c.isText() {
		checks += blockBytes
	}
	repair := math.Log((afterPlus+afterMinus)/odds.eitherSign(best)) - checks*math.Ln2
	if flags := word(1<<dataBits - 1<<baustufeBit); best&flags != word(c.head.Bits())&flags {
		repair += (dataBits - baustufeBit) * math.Ln2
	}
	return reading{word: best, doubt: 1 - bestLikelihood/total, repair: repair}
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
	// A and B differ only in their first bit.
	usual := word(c.head.Bits())
	for bit := statusBit + 1; bit < dataBits; bit++ {
		other, share := ^usual>>bit&1, otherFlagOdds
		if bit < baustufeBit {
			share = 0
		}
		out[bit][plus][other] *= share
		out[bit][minus][other] *= share
	}
}
