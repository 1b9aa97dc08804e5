package radio

import (
	"encoding/binary"
	"math"

	"fmsd/internal/radio/kernel"
)

// Format says how a sample is stored: I, then Q, lowest byte first.
type Format string

// The formats, by the endings of their files.
const (
	CU8  Format = "cu8" // what a stick gives
	CS8  Format = "cs8"
	CS16 Format = "cs16"
	CF32 Format = "cf32"
)

// Bytes returns the size of a sample, or 0 for an unknown format.
func (f Format) Bytes() int {
	switch f {
	case CU8, CS8:
		return 2
	case CS16:
		return 4
	case CF32:
		return 8
	}
	return 0
}

const (
	// The level is taken from this many samples of a block.
	levelSamples = 48
	// Floats are cut off here, so that no power overflows. Some programs write them in the range of 16 bits.
	maxFloat = 1 << 16
)

// input is step 1. It gathers blocks that overlap.
type input struct {
	layout
	format     Format
	raw        []byte
	filled     int
	samples    []complex64 // for formats of more than 8 bits
	level      level
	frameLevel levelSum
}

func newInput(format Format, l layout) input {
	in := input{layout: l, format: format, raw: make([]byte, l.size*format.Bytes())}
	if format.Bytes() > 2 {
		in.samples = make([]complex64, l.size)
	}
	in.restart()
	return in
}

// lead is how many samples of a block come before its new ones.
func (in *input) lead() int { return (in.size - in.hop) / 2 }

func (in *input) restart() {
	in.filled = 0
	in.pad()
	in.filled = in.lead() * in.format.Bytes()
}

func (in *input) full() bool { return in.filled == len(in.raw) }

// waiting returns how many samples have come that no block has had as new ones.
func (in *input) waiting() int { return in.filled/in.format.Bytes() - in.lead() }

// take fills the block, and returns what is left over. Signed bytes become unsigned.
func (in *input) take(raw []byte) []byte {
	n := copy(in.raw[in.filled:], raw)
	if in.format == CS8 {
		for i := in.filled; i < in.filled+n; i++ {
			in.raw[i] ^= 0x80
		}
	}
	in.filled += n
	return raw[n:]
}

// pad fills the block with silence.
func (in *input) pad() {
	rest := in.raw[in.filled-in.filled%in.format.Bytes():]
	clear(rest)
	if in.samples == nil {
		for i := range rest {
			rest[i] = 128
		}
	}
	in.filled = len(in.raw)
}

// transform hands the full block to the FFT, and keeps its end for the next.
func (in *input) transform(fft kernel.FFT) {
	if in.samples == nil {
		fft.Bytes(in.raw)
	} else {
		in.convert()
		fft.Samples(in.samples)
	}
	in.noteLevel()
	in.filled = copy(in.raw, in.raw[in.hop*in.format.Bytes():])
}

func (in *input) convert() {
	if in.format == CS16 {
		for i := range in.samples {
			both := binary.LittleEndian.Uint32(in.raw[4*i:])
			in.samples[i] = complex(float32(int16(both))/32768, float32(int16(both>>16))/32768)
		}
		return
	}
	for i := range in.samples {
		both := binary.LittleEndian.Uint64(in.raw[8*i:])
		in.samples[i] = complex(saneFloat(uint32(both)), saneFloat(uint32(both>>32)))
	}
}

// saneFloat takes what is no number, or far out of range, for silence.
func saneFloat(bits uint32) float32 {
	if bits&^(1<<31) > math.Float32bits(maxFloat) {
		return 0
	}
	return math.Float32frombits(bits)
}

func (in *input) noteLevel() {
	var sum levelSum
	stride := in.hop/levelSamples | 1
	for i := in.lead(); i < in.lead()+in.hop; i += stride {
		if in.samples == nil {
			sum.add(float32(in.raw[2*i])*(1/127.5)-1, float32(in.raw[2*i+1])*(1/127.5)-1)
		} else {
			sum.add(real(in.samples[i]), imag(in.samples[i]))
		}
	}
	in.frameLevel = in.frameLevel.plus(sum)
	in.level.add(sum, float64(in.hop)/float64(in.rateHz))
}
