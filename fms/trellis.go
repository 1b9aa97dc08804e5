package fms

import "math"

// Step 6: weigh all valid words at once.
//
// The CRC's polynomial is (x+1)(x^6+x+1). The first factor makes the number of
// zeros odd, so a valid word ends on the opposite sign. The second leaves a
// remainder of six bits, which must end as zero. Words that agree in sign and
// remainder so far have the same future, so 128 sums stand for all 2^40 words.
// This is the Viterbi algorithm's trellis, but paths are added where Viterbi
// keeps the best (the backward pass of BCJR), so it also tells how sure a word is.

const remainders = 64

// wordMetrics are the branch metrics of the bits that the CRC covers. Words start from plus.
type wordMetrics [codedBits]branches

// remainderOf holds what a 1 at each place adds to the remainder.
var remainderOf = func() (r [codedBits]uint8) {
	x := uint8(1)
	for bit := codedBits - 1; bit >= 0; bit-- {
		r[bit] = x
		x <<= 1
		if x >= remainders {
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
func (p path) then(metrics *wordMetrics, bit int, value uint8) path {
	return path{p.likelihood * metrics[bit][p.sign&1][value&1], p.sign ^ value ^ 1, p.remainder ^ value*remainderOf[bit]}
}

// follow returns p continued by the bits of w in the given range.
func (p path) follow(metrics *wordMetrics, w word, from, to int) path {
	for bit := from; bit < to; bit++ {
		p = p.then(metrics, bit, uint8(w>>bit)&1)
	}
	return p
}

func (m *wordMetrics) likelihood(w word) float64 {
	return path{likelihood: 1}.follow(m, w, 0, codedBits).likelihood
}

// correction returns how much better any bits at all fit than w, in nats.
func (m *wordMetrics) correction(w word) float64 {
	anyWord, _ := anyBits(m[:])
	return math.Log(anyWord / m.likelihood(w))
}

// times returns the metrics of two copies together, the other's first sign being flip.
func (m *wordMetrics) times(other *wordMetrics, flip int) (joined wordMetrics) {
	for bit := range m {
		for sign := range m[bit] {
			for tone, metric := range m[bit][sign] {
				joined[bit][sign][tone] = metric * other[bit][sign^flip][tone]
			}
		}
	}
	return joined
}

// eitherSign returns the likelihood of w where its first sign is not known.
func (m *wordMetrics) eitherSign(w word) float64 {
	return m.likelihood(w) + path{likelihood: 1, sign: minus}.follow(m, w, 0, codedBits).likelihood
}

// hardDecisions returns the word that the bits give when each is read alone,
// whether its CRC holds or not.
func (m *wordMetrics) hardDecisions() (w word) {
	for bit := range m {
		b := &m[bit]
		if b[plus][mark]+b[minus][mark] > b[plus][space]+b[minus][space] {
			w |= 1 << bit
		}
	}
	return w
}

// anyBits returns the summed likelihood of all rows of bits, valid or not,
// after the sign plus and after minus.
func anyBits(metrics []branches) (afterPlus, afterMinus float64) {
	afterPlus, afterMinus = 1, 1
	for bit := len(metrics) - 1; bit >= 0; bit-- {
		o := &metrics[bit]
		afterPlus, afterMinus = o[plus][mark]*afterPlus+o[plus][space]*afterMinus, o[minus][mark]*afterMinus+o[minus][space]*afterPlus
	}
	return afterPlus, afterMinus
}

// trellis holds, for each bit, sign and remainder, the summed likelihood of
// all endings that make a valid word.
type trellis struct {
	metrics *wordMetrics
	scratch wordMetrics // room for metrics that were restricted or combined
	endings [codedBits + 1][2][remainders]float64
}

// build returns the summed likelihood of all valid words.
func (t *trellis) build(metrics *wordMetrics) float64 {
	t.metrics = metrics
	t.endings[codedBits][minus][0] = 1
	for bit := codedBits - 1; bit >= 0; bit-- {
		o, here, next, one := metrics[bit], &t.endings[bit], &t.endings[bit+1], int(remainderOf[bit])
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
	p := path{likelihood: 1}.follow(t.metrics, w, 0, bits)
	for bit := bits; bit < codedBits; bit++ {
		zero, one := p.then(t.metrics, bit, 0), p.then(t.metrics, bit, 1)
		p = zero
		if t.weight(one, bit+1) > t.weight(zero, bit+1) {
			p, w = one, w|1<<bit
		}
	}
	return w, p.likelihood
}
