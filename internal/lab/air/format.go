package air

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"fmsd/internal/lab/sim"
)

// Format is how IQ is stored: I before Q, little-endian. Its name is the usual extension of such files.
type Format string

// The formats. All but CF32 clip at full scale.
const (
	CU8  Format = "cu8" // as a stick sends it, with zero at 127.5
	CS8  Format = "cs8" // CU8 less 128
	CS16 Format = "cs16"
	CF32 Format = "cf32"
)

// Append adds the samples to out.
func (f Format) Append(out []byte, iq []complex64) []byte {
	out = slices.Grow(out, 2*len(iq))
	switch f {
	case CU8:
		for _, v := range iq {
			out = append(out, toByte(real(v)), toByte(imag(v)))
		}
	case CS8:
		for _, v := range iq {
			out = append(out, toByte(real(v))-128, toByte(imag(v))-128)
		}
	case CS16:
		for _, v := range iq {
			out = binary.LittleEndian.AppendUint32(out, uint32(toWord(real(v)))|uint32(toWord(imag(v)))<<16)
		}
	case CF32:
		for _, v := range iq {
			out = binary.LittleEndian.AppendUint32(out, math.Float32bits(real(v)))
			out = binary.LittleEndian.AppendUint32(out, math.Float32bits(imag(v)))
		}
	default:
		panic("air: no such format: " + f)
	}
	return out
}

func toWord(v float32) uint16 {
	return uint16(min(max(int64(float64(v)*32768+32768.5), 0), 65535)) - 32768
}

// Write writes the whole scene as the stick delivers it, a piece at a time.
func (s Scene) Write(w io.Writer, stick Stick, format Format) error {
	r, iq := NewReceiver(s, stick), make([]complex64, 1<<15)
	var out []byte
	for left := sim.Samples(s.Length(), stick.RateHz); left > 0; left -= len(iq) {
		iq = iq[:min(left, len(iq))]
		r.Read(iq)
		out = format.Append(out[:0], iq)
		if _, err := w.Write(out); err != nil {
			return err
		}
	}
	return nil
}
