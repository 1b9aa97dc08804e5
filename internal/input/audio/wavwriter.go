package audio

import (
	"encoding/binary"
	"io"
	"math"
)

const plainHeaderBytes = 44

// WAVWriter writes 16-bit WAV. Until Close, and in a pipe for good, its header says "length unknown".
type WAVWriter struct {
	w       io.Writer
	format  Format
	buf     []byte
	written int64 // with the header
}

// NewWAVWriter returns a writer to w.
func NewWAVWriter(w io.Writer, f Format) *WAVWriter {
	return &WAVWriter{w: w, format: f}
}

// Write appends interleaved samples, clipped to full scale.
func (w *WAVWriter) Write(samples []float32) error {
	w.buf = w.buf[:0]
	if w.written == 0 {
		w.buf = append(w.buf, wavHeader(w.format, unknownLength)...)
	}
	w.buf = appendSigned16(w.buf, samples)
	n, err := w.w.Write(w.buf)
	w.written += int64(n)
	return err
}

// Close puts the length into the header where it can seek. It leaves the underlying writer open.
func (w *WAVWriter) Close() error {
	if w.written == 0 {
		_, err := w.w.Write(wavHeader(w.format, 0))
		return err
	}
	file, ok := w.w.(io.WriteSeeker)
	if !ok || !seekBack(file, w.written) {
		return nil
	}
	if _, err := file.Write(wavHeader(w.format, w.written-plainHeaderBytes)); err != nil {
		return err
	}
	_, err := file.Seek(0, io.SeekEnd)
	return err
}

func seekBack(s io.Seeker, n int64) bool {
	_, err := s.Seek(-n, io.SeekCurrent)
	return err == nil
}

func wavHeader(f Format, dataBytes int64) []byte {
	le := binary.LittleEndian
	dataBytes = min(dataBytes, math.MaxUint32)
	h := le.AppendUint32([]byte("RIFF"), uint32(min(dataBytes+plainHeaderBytes-chunkHeaderBytes, math.MaxUint32)))
	h = le.AppendUint32(append(h, "WAVEfmt "...), 16)
	h = le.AppendUint16(h, tagPCM)
	h = le.AppendUint16(h, uint16(f.Channels))
	h = le.AppendUint32(h, uint32(f.RateHz))
	h = le.AppendUint32(h, uint32(f.RateHz*f.Channels*signed16.bytes))
	h = le.AppendUint16(h, uint16(f.Channels*signed16.bytes))
	h = le.AppendUint16(h, 16)
	return le.AppendUint32(append(h, "data"...), uint32(dataBytes))
}
