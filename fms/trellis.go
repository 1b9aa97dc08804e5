package fms

// Step 6: weigh all valid words at once.
//
// The CRC's polynomial is (x+1)(x^6+x+1). The first factor makes the number of
// zeros odd, so a valid word ends on the opposite sign. The second leaves a
// remainder of six bits, which must end as zero. Words that agree in sign and
// remainder so far have the same future, so 128 sums stand for all 2^40 words.

const remainders = 64

// wordOdds are the odds of the bits that the CRC covers. Words start from plus.
type wordOdds [codedBits]bitOdds

// remainderOf holds what a 1 at each place adds to the remainder.
var remainderOf = func() (r [codedBits]uint8) {
	x := uint8(1)
	for bit := codedBits - 1; bit >= 0; bit-- {
		r[bit] = x
		if x <<= 1; x >= remainders {
			x ^= 0b1000011
		}
	}
	return r
}()

// path is the beginning of a word.
type path struct {
	likelihood      float64
	sign, remainder uint8
}

// then returns p continued by the given value at the given bit.
func (p path) then(odds *wordOdds, bit int, value uint8) path {
	return path{p.likelihood * odds[bit][p.sign&1][value&1], p.sign ^ value ^ 1, p.remainder ^ value*remainderOf[bit]}
}

// follow returns p continued by the bits of w in the given range.
func (p path) follow(odds *wordOdds, w word, from, to int) path {
	for bit := from; bit < to; bit++ {
		p = p.then(odds, bit, uint8(w>>bit)&1)
	}
	return p
}

func (o *wordOdds) likelihood(w word) float64 {
	return path{likelihood: 1}.follow(o, w, 0, codedBits).likelihood
}

// eitherSign returns the likelihood of w where its first sign is not known.
func (o *wordOdds) eitherSign(w word) float64 {
	return o.likelihood(w) + path{likelihood: 1, sign: minus}.follow(o, w, 0, codedBits).likelihood
}

// plainReading returns the word that the bits give when each is read alone,
// whether its CRC holds or not.
func (o *wordOdds) plainReading() (w word) {
	for bit := range o {
		b := &o[bit]
		if b[plus][mark]+b[minus][mark] > b[plus][space]+b[minus][space] {
			w |= 1 << bit
		}
	}
	return w
}

// anyBits returns the summed likelihood of all rows of bits, valid or not,
// after the sign plus and after minus.
func anyBits(odds []bitOdds) (afterPlus, afterMinus float64) {
	afterPlus, afterMinus = 1, 1
	for bit := len(odds) - 1; bit >= 0; bit-- {
		o := &odds[bit]
		afterPlus, afterMinus = o[plus][mark]*afterPlus+o[plus][space]*afterMinus, o[minus][mark]*afterMinus+o[minus][space]*afterPlus
	}
	return afterPlus, afterMinus
}

// trellis holds, for each bit, sign and remainder, the summed likelihood of
// all endings that make a valid word.
type trellis struct {
	odds       *wordOdds
	restricted wordOdds // room for the odds of a block
	endings    [codedBits + 1][2][remainders]float64
}

// build returns the summed likelihood of all valid words.
func (t *trellis) build(odds *wordOdds) float64 {
	t.odds = odds
	t.endings[codedBits][minus][0] = 1
	for bit := codedBits - 1; bit >= 0; bit-- {
		o, here, next, one := odds[bit], &t.endings[bit], &t.endings[bit+1], int(remainderOf[bit])
		for r := range remainders {
			changed := (r ^ one) & (remainders - 1)
			here[plus][r] = o[plus][mark]*next[plus][changed] + o[plus][space]*next[minus][r]
			here[minus][r] = o[minus][mark]*next[minus][changed] + o[minus][space]*next[plus][r]
		}
	}
	return t.endings[0][plus][0]
}

// weight returns the summed likelihood of the valid words that begin with p,
// which is so many bits long.
func (t *trellis) weight(p path, bits int) float64 {
	return p.likelihood * t.endings[bits][p.sign&1][p.remainder&(remainders-1)]
}

// complete continues the first bits of w by the likelier value at each bit.
// If one word outweighs all others together, this finds it.
func (t *trellis) complete(w word, bits int) (word, float64) {
	p := path{likelihood: 1}.follow(t.odds, w, 0, bits)
	for bit := bits; bit < codedBits; bit++ {
		zero, one := p.then(t.odds, bit, 0), p.then(t.odds, bit, 1)
		p = zero
		if t.weight(one, bit+1) > t.weight(zero, bit+1) {
			p, w = one, w|1<<bit
		}
	}
	return w, p.likelihood
}
