package fms

import "math/bits"

const (
	baudRate  = 1200
	markHz    = 1200       // a 1
	spaceHz   = 1800       // a 0
	syncWord  = 0b01011000 // 00011010, the first bit lowest
	syncBits  = 8
	wordBits  = 48
	dataBits  = 40
	crcBits   = 7
	codedBits = dataBits + crcBits

	statusBit    = 32
	baustufeBit  = 36
	directionBit = 37
	tkiBit       = 38

	statusMore = 0xA // blocks follow
	statusLast = 0xB // the last block

	crcPolynomial = 0b1000101 // x^7 + x^6 + x^2 + 1 without its highest term
)

// word is the 48 bits of a telegram or block, the first bit lowest.
type word uint64

func (w word) payload() uint32      { return uint32(w) }
func (w word) status() uint8        { return uint8(w>>statusBit) & 15 }
func (w word) direction() Direction { return Direction(w>>directionBit) & 1 }

func (w word) telegram() Telegram {
	return Telegram{
		ID:        ID(swapDigits(w.payload())),
		Status:    w.status(),
		Baustufe:  uint8(w>>baustufeBit) & 1,
		Direction: w.direction(),
		TKI:       TKI(w>>tkiBit) & 3,
	}
}

// crcStep shifts one bit into the CRC register.
func crcStep(register, bit uint8) uint8 {
	feedback := register>>(crcBits-1) ^ bit
	return (register<<1)&(1<<crcBits-1) ^ feedback*crcPolynomial
}

// withCRC returns the data bits of w followed by their CRC.
func withCRC(w word) word {
	var register uint8
	for i := range dataBits {
		register = crcStep(register, uint8(w>>i)&1)
	}
	return w&(1<<dataBits-1) | word(bits.Reverse8(register)>>1)<<dataBits
}

// swapDigits turns an identifier into air order and back: the digit that is
// written first is sent first.
func swapDigits(v uint32) uint32 {
	v = bits.ReverseBytes32(v)
	return v&0x0F0F0F0F<<4 | v>>4&0x0F0F0F0F
}
