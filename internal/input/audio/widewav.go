package audio

import (
	"bufio"
	"errors"
	"fmt"
)

// SDR programs put a chunk "auxi" before the samples: two dates of 16 bytes, then the centre frequency.
const auxiBytes = 36

// WideWAV is a WAV stream of any rate, as SDR programs write for IQ.
type WideWAV struct{ reader wavReader }

// OpenWideWAV reads up to the first sample.
func OpenWideWAV(in *bufio.Reader) (*WideWAV, error) {
	w := &WideWAV{wavReader{pcm: pcm{in: in}, wide: true}}
	err := w.reader.readHeader()
	if codec, ok := errors.AsType[*compressedWAV](err); ok {
		err = fmt.Errorf("is %w, which cannot hold IQ; if it is audio, leave out --tune", codec)
	}
	return w, err
}

// Format gives the layout of the samples.
func (w *WideWAV) Format() Format { return w.reader.format }

// CenterHz is 0 unless the file states its centre frequency.
func (w *WideWAV) CenterHz() int64 { return w.reader.centerHz }

// Read fills buf with whole frames, and returns the number of samples.
func (w *WideWAV) Read(buf []float32) (int, error) { return w.reader.read(buf) }

func (w *wavReader) readAuxi(size int64) error {
	body, err := w.next(auxiBytes)
	if err != nil {
		return err
	}
	// Some programs put XML there instead.
	if month := w.order.Uint16(body[2:]); month <= 12 {
		w.centerHz = int64(w.order.Uint32(body[32:]))
	}
	return w.skip(size - auxiBytes)
}
