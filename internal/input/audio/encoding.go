package audio

import (
	"encoding/binary"
	"math"
	"slices"
)

// An encoding is one way to store a sample.
type encoding struct {
	bytes  int
	decode func(dst []float32, src []byte) // little-endian, len(dst) samples
}

var (
	unsigned8 = tabulated(func(b byte) int { return (int(b) - 128) << 8 })
	aLaw      = tabulated(expandALaw)
	muLaw     = tabulated(expandMuLaw)

	signed16 = encoding{2, func(dst []float32, src []byte) {
		// Nearly all audio comes this way, so four samples share one load and one check of the bounds.
		for ; len(dst) >= 4 && len(src) >= 8; dst, src = dst[4:], src[8:] {
			four := binary.LittleEndian.Uint64(src)
			dst[0], dst[1] = float32(int16(four))/(1<<15), float32(int16(four>>16))/(1<<15)
			dst[2], dst[3] = float32(int16(four>>32))/(1<<15), float32(int16(four>>48))/(1<<15)
		}
		for i := range dst {
			dst[i] = float32(int16(binary.LittleEndian.Uint16(src[2*i:]))) / (1 << 15)
		}
	}}
	signed24     = low24(3)
	signed24In32 = low24(4)
	signed32     = encoding{4, func(dst []float32, src []byte) {
		for i := range dst {
			dst[i] = float32(int32(binary.LittleEndian.Uint32(src[4*i:]))) / (1 << 31)
		}
	}}
	floating32 = encoding{4, func(dst []float32, src []byte) {
		for i := range dst {
			dst[i] = finite(float64(math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:]))))
		}
	}}
	floating64 = encoding{8, func(dst []float32, src []byte) {
		for i := range dst {
			dst[i] = finite(math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:])))
		}
	}}
)

// low24 reads the first three of every stride bytes.
func low24(stride int) encoding {
	return encoding{stride, func(dst []float32, src []byte) {
		for i := range dst {
			b := src[stride*i:]
			dst[i] = float32(int32(uint32(b[0])<<8|uint32(b[1])<<16|uint32(b[2])<<24)) / (1 << 31)
		}
	}}
}

// tabulated makes a one-byte encoding from its expansion to 16 bits.
func tabulated(expand func(byte) int) encoding {
	var table [256]float32
	for b := range table {
		table[b] = float32(expand(byte(b))) / (1 << 15)
	}
	return encoding{1, func(dst []float32, src []byte) {
		for i := range dst {
			dst[i] = table[src[i]]
		}
	}}
}

// bigEndian gives e with its bytes reversed. It reverses them in src.
func (e encoding) bigEndian() encoding {
	return encoding{e.bytes, func(dst []float32, src []byte) {
		for i := range dst {
			slices.Reverse(src[i*e.bytes : (i+1)*e.bytes])
		}
		e.decode(dst, src)
	}}
}

// G.711 stores a sign, a 3-bit exponent and a 4-bit mantissa; A-law inverts every other bit, mu-law all.
func expandALaw(b byte) int {
	b ^= 0x55
	exponent, level := b>>4&7, int(b&15)<<4+8
	if exponent > 0 {
		level = (level + 256) << (exponent - 1)
	}
	if b&0x80 == 0 {
		return -level
	}
	return level
}

func expandMuLaw(b byte) int {
	const bias = 132
	b = ^b
	level := (int(b&15)<<3+bias)<<(b>>4&7) - bias
	if b&0x80 != 0 {
		return -level
	}
	return level
}

// finite keeps a damaged float from poisoning every filter behind it. The bound
// leaves room for tools that store 16-bit values unscaled.
func finite(x float64) float32 {
	const bound = 1 << 15
	if !(math.Abs(x) <= bound) {
		return 0
	}
	return float32(x)
}

// appendSigned16 appends samples as 16-bit little-endian, clipped to full scale.
func appendSigned16(dst []byte, samples []float32) []byte {
	for _, x := range samples {
		level := math.Round(float64(x) * (1 << 15))
		if math.IsNaN(level) {
			level = 0
		}
		dst = binary.LittleEndian.AppendUint16(dst, uint16(int16(min(max(level, math.MinInt16), math.MaxInt16))))
	}
	return dst
}
