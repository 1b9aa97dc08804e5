package pocsag

import (
	"math/bits"
	"slices"
)

// word is 32 bits on the air, the highest first.
type word uint32

const (
	syncWord word = 0x7CD215D8
	idleWord word = 0x7A89C197

	preambleWord word = 0xAAAAAAAA

	wordBits   = 32
	freeBits   = 21 // the flag and the data; they decide the rest
	checkBits  = wordBits - freeBits
	dataBits   = 20
	batchWords = 17 // with the sync word

	generator = 0x769 // of the BCH(31,21) code
)

// codeword appends the check bits to the 21 free bits.
func codeword(free uint32) word {
	w := free << checkBits
	remainder := w >> 1
	for bit := freeBits - 1; bit >= 0; bit-- {
		remainder ^= generator << bit * (remainder >> (bit + checkBits - 1) & 1)
	}
	w |= remainder << 1
	return word(w | uint32(bits.OnesCount32(w)&1))
}

func addressWord(ric RIC, function uint8) word { return codeword(uint32(ric)>>3<<2 | uint32(function)) }
func messageWord(data uint32) word             { return codeword(1<<dataBits | data) }

func (w word) isMessage() bool { return w>>(wordBits-1) == 1 }
func (w word) data() uint32    { return uint32(w) >> checkBits & (1<<dataBits - 1) }

// nearest returns the codeword within two bits of w, if there is one.
func (w word) nearest() (word, bool) {
	syndrome := func(w word) word { return w ^ codeword(uint32(w)>>checkBits) }
	wanted := syndrome(w)
	if wanted == 0 {
		return w, true
	}
	var of [wordBits + 1]word // the last stands for no bit
	for i := range wordBits {
		of[i] = syndrome(1 << i)
	}
	for i := range of {
		if j := slices.Index(of[:i], wanted^of[i]); j >= 0 {
			return w ^ word(uint64(1)<<i) ^ 1<<j, true
		}
	}
	return 0, false
}

// steady reports the two codewords that an unmodulated carrier gives.
func (w word) steady() bool { return w == 0 || ^w == 0 }

// bit returns the nth bit to be sent.
func (w word) bit(n int) word { return w >> (wordBits - 1 - n) & 1 }

// level is +1 for a 0 and -1 for a 1, as the carrier is shifted.
func level(bit word) float64 { return 1 - 2*float64(bit) }

func distance(a, b word) int { return bits.OnesCount32(uint32(a ^ b)) }
