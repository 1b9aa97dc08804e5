package iq

import (
	"encoding/binary"
	"errors"
	"math"

	"fmsd/internal/radio"
)

// An encoding is one way to store a complex sample.
type encoding struct {
	format radio.Format
	doubt  func(head []byte) error // may be nil
}

var (
	unsigned8 = encoding{radio.CU8, func(head []byte) error {
		return doubtSign(head, 0, "its samples look signed; if they are, name it *.cs8")
	}}
	signed8 = encoding{radio.CS8, func(head []byte) error {
		return doubtSign(head, 0x80, "its samples look unsigned; if they are, name it *.cu8")
	}}
	signed16 = encoding{radio.CS16, nil}
	float32s = encoding{radio.CF32, doubtFloats}

	byExtension = map[string]encoding{
		".cu8": unsigned8, ".cs8": signed8, ".cs16": signed16, ".cf32": float32s,
		".sc8": signed8, ".sc16": signed16, ".fc32": float32s, ".cfile": float32s,
	}
	bySigMFType = map[string]encoding{
		"cu8": unsigned8, "cu8_le": unsigned8, "ci8": signed8, "ci8_le": signed8, "ci16_le": signed16, "cf32_le": float32s,
	}
)

// Fewer values than this say nothing about their encoding.
const enoughValues = 128

// doubtSign finds bytes of the other signedness. They lie near both ends of the range, as do those of an overdriven
// recording; but that one has far more at the very ends than just beside them, and passes through the middle.
func doubtSign(head []byte, flip byte, message string) error {
	middle, atEnds := 0, 0
	for _, b := range head {
		switch b ^= flip; {
		case b >= 0x40 && b < 0xC0:
			middle++
		case b == 0 || b == 0xFF:
			atEnds++
		}
	}
	isOverdriven := middle > 0 && atEnds > len(head)/2
	if len(head) >= enoughValues && middle < len(head)/10 && !isOverdriven {
		return errors.New(message)
	}
	return nil
}

// doubtFloats finds other data by its exponents, which take all values.
func doubtFloats(head []byte) error {
	const smallest, largest = 1e-20, 1 << 15
	values, odd := len(head)/4, 0
	for i := range values {
		size := math.Abs(float64(math.Float32frombits(binary.LittleEndian.Uint32(head[4*i:]))))
		if isSample := size == 0 || size > smallest && size <= largest; !isSample {
			odd++
		}
	}
	if values >= enoughValues && odd > values/5 {
		return errors.New("does not hold 32-bit floats; if it is of another kind, name it *.cu8, *.cs8 or *.cs16")
	}
	return nil
}
