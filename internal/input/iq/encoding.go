package iq

import (
	"encoding/binary"
	"math"
	"slices"

	"fmsd/internal/radio"
)

// An encoding is one way to store a complex sample.
type encoding struct {
	format radio.Format
	doubt  func(head []byte) (why, rightName string) // empty if the samples may be of this encoding
}

var (
	unsigned8 = encoding{radio.CU8, func(head []byte) (string, string) { return doubtBytes(head, 0, "signed", "*.cs8") }}
	signed8   = encoding{radio.CS8, func(head []byte) (string, string) { return doubtBytes(head, signBit, "unsigned", "*.cu8") }}
	signed16  = encoding{radio.CS16, doubtWords}
	float32s  = encoding{radio.CF32, doubtFloats}

	byExtension = map[string]encoding{
		".cu8": unsigned8, ".cs8": signed8, ".cs16": signed16, ".cf32": float32s,
		".sc8": signed8, ".sc16": signed16, ".fc32": float32s, ".cfile": float32s,
	}
	bySigMFType = map[string]encoding{
		"cu8": unsigned8, "cu8_le": unsigned8, "ci8": signed8, "ci8_le": signed8, "ci16_le": signed16, "cf32_le": float32s,
	}
)

const (
	// Fewer values than this say nothing about their encoding.
	enoughValues = 128
	signBit      = 0x80
)

func doubtBytes(head []byte, flip byte, otherSign, otherName string) (why, rightName string) {
	switch {
	case looksLikeFloats(head):
		return "its samples look like floats", "*.cf32"
	case looksLikeWords(head):
		return "its samples look like 16 bits", "*.cs16"
	case hasOtherSign(head, flip):
		return "its samples look " + otherSign, otherName
	}
	return "", ""
}

func doubtWords(head []byte) (why, rightName string) {
	switch {
	case looksLikeFloats(head):
		return "its samples look like floats", "*.cf32"
	case hasOtherSign(everyNth(head, 1, 2), signBit):
		return "its samples look unsigned", "*.cu8"
	}
	return "", ""
}

func doubtFloats(head []byte) (why, rightName string) {
	if values := len(head) / 4; values >= enoughValues && countOddFloats(head) > values/5 {
		return "does not hold 32-bit floats", "*.cu8, *.cs8 or *.cs16"
	}
	return "", ""
}

// hasOtherSign finds bytes of the other signedness. They lie near both ends of the range, as do those of an overdriven
// recording; but that one has far more at the very ends than just beside them, and passes through the middle.
func hasOtherSign(values []byte, flip byte) bool {
	middle, atEnds := 0, 0
	for _, b := range values {
		switch b ^= flip; {
		case b >= 0x40 && b < 0xC0:
			middle++
		case b == 0 || b == 0xFF:
			atEnds++
		}
	}
	isOverdriven := middle > 0 && atEnds > len(values)/2
	return len(values) >= enoughValues && middle < len(values)/10 && !isOverdriven
}

// looksLikeWords finds low bytes that take all values beside high bytes that stay near 0. With 8 bits, I and Q are alike.
func looksLikeWords(head []byte) bool {
	high, nearZero := everyNth(head, 1, 2), 0
	for _, b := range high {
		if b < 0x40 || b >= 0xC0 {
			nearZero++
		}
	}
	return isEven(everyNth(head, 0, 2)) && nearZero > len(high)*9/10
}

// looksLikeFloats finds exponents that all suit a sample, beside low bytes that take all values.
func looksLikeFloats(head []byte) bool {
	return isEven(everyNth(head, 1, 4)) && countOddFloats(head) <= len(head)/4/100
}

// countOddFloats counts what is too small or too large for a sample. Other data has exponents of all values.
func countOddFloats(head []byte) (odd int) {
	const smallest, largest = 1e-20, 1 << 15
	for i := range len(head) / 4 {
		size := math.Abs(float64(math.Float32frombits(binary.LittleEndian.Uint32(head[4*i:]))))
		if isSample := size == 0 || size > smallest && size <= largest; !isSample {
			odd++
		}
	}
	return odd
}

// isEven reports whether each eighth of a byte's range has about its share of the values.
func isEven(values []byte) bool {
	var counts [8]int
	for _, b := range values {
		counts[b>>5]++
	}
	return len(values) >= enoughValues && slices.Min(counts[:]) > len(values)/len(counts)*2/3
}

func everyNth(data []byte, first, step int) (picked []byte) {
	for i := first; i < len(data); i += step {
		picked = append(picked, data[i])
	}
	return picked
}
