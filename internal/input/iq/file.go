// Package iq reads recordings of a radio band: raw IQ, SigMF and two-channel WAV.
package iq

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"
	"unsafe"

	"fmsd/internal/input/audio"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
)

// readAhead is small enough for the processor's cache, and large enough for few system calls.
const readAhead = 128 << 10

// A Block is the next samples, in the file's Format. It is valid until the next Read.
type Block struct {
	Raw      []byte
	AfterGap bool // they do not join on to those before
}

// File is a recording or a pipe.
type File struct {
	band.Band
	*audio.Bytes
	in       *bufio.Reader
	encoding encoding
	wav      *audio.WideWAV // nil unless it does the reading
	floats   []float32      // for wav

	gaps []int64 // the samples that follow a gap, in order
	done int64   // samples
}

// IsNamedAsIQ reports whether a file's name says that it holds IQ.
func IsNamedAsIQ(path string) bool {
	_, isRaw := encodingByName(path)
	return isRaw || isSigMF(path)
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Open opens a recording, or standard input for "-". given is what the user has said of its band, with 0 for nothing. Every error,
// also of Read, begins with the file's name. idle is that of audio.OpenWatched.
func Open(ctx context.Context, path string, given band.Band, idle func(silence time.Duration) (hurry bool)) (*File, error) {
	var meta *sigMF
	if isSigMF(path) {
		var err error
		if meta, err = readSigMF(path); err != nil {
			return nil, err
		}
		path = meta.dataPath
	}
	bytes, err := audio.OpenBytes(ctx, path, idle)
	if err != nil {
		return nil, err
	}
	f := &File{Bytes: bytes}
	if meta != nil {
		err = f.beginSigMF(meta)
	} else {
		err = f.identify(path)
	}
	if err == nil {
		err = f.completeBand(given, bandByName(path))
	}
	if err != nil {
		bytes.Close()
		return nil, bytes.Named(err)
	}
	if f.wav == nil {
		bytes.Expect(f.BytesPerSecond())
	}
	return f, nil
}

// identify finds a WAV file by its content, and the encoding of raw samples by the file's name.
func (f *File) identify(path string) (err error) {
	f.in = bufio.NewReaderSize(f.Bytes, readAhead)
	switch kind, err := audio.Identify(f.in); {
	case err != nil:
		return err
	case kind == audio.WAV:
		return f.beginWAV()
	case kind != "":
		return fmt.Errorf("is %s, not IQ; give a .cu8, .cs8, .cs16 or .cf32 file, SigMF, or a two-channel WAV", kind)
	}
	var isNamed bool
	switch f.encoding, isNamed = encodingByName(path); {
	case isNamed:
	case f.Live(), path == "-":
		f.encoding = unsigned8 // as from rtl_sdr
	default:
		return errors.New("its name does not tell what kind of IQ it holds; name it *.cu8 (as from rtl_sdr), *.cs8, *.cs16 or *.cf32")
	}
	return f.checkEncoding(isNamed)
}

func (f *File) beginWAV() (err error) {
	if f.wav, err = audio.OpenWideWAV(f.in); err != nil {
		return err
	}
	if channels := f.wav.Format().Channels; channels != 2 {
		return fmt.Errorf("is no IQ, which has two channels where it has %d; if it is audio, leave out --tune", channels)
	}
	f.CenterHz, f.RateHz = f.wav.CenterHz(), f.wav.Format().RateHz
	f.encoding, f.floats = float32s, make([]float32, readAhead/2)
	return nil
}

// checkEncoding looks at the first samples, since a wrong name would else give noise, and no word of it.
func (f *File) checkEncoding(isNamed bool) error {
	head, _ := f.in.Peek(f.in.Buffered())
	switch why, rightName := f.encoding.doubt(head); {
	case why == "":
		return nil
	case !isNamed:
		return fmt.Errorf("%s, but a pipe is read as rtl_sdr writes it; save it to a file named %s", why, rightName)
	default:
		return fmt.Errorf("%s; if so, name it %s", why, rightName)
	}
}

// completeBand lets the user correct a file's centre, which is often that of a converter, but not its rate.
func (f *File) completeBand(given, named band.Band) error {
	if f.RateHz != 0 && given.RateHz != 0 && f.RateHz != given.RateHz {
		return fmt.Errorf("says that it has %d samples a second, not %d; leave out --rate", f.RateHz, given.RateHz)
	}
	f.CenterHz, f.RateHz = cmp.Or(given.CenterHz, f.CenterHz, named.CenterHz), cmp.Or(f.RateHz, given.RateHz, named.RateHz)
	switch {
	case f.Band == band.Band{}:
		return errors.New("does not say at which centre frequency and rate it was recorded; give them as in --center 86.6M --rate 1024000")
	case f.CenterHz == 0:
		return errors.New("does not say at which centre frequency it was recorded; give it as in --center 86.6M")
	case f.RateHz == 0:
		return errors.New("does not say at which rate it was recorded; give it as in --rate 1024000")
	}
	return nil
}

// Read returns the samples that have come, or an error, which is io.EOF at the regular end.
func (f *File) Read() (block Block, err error) {
	if f.wav != nil {
		block, err = f.readWAV()
	} else {
		block, err = f.readRaw()
	}
	switch {
	case err == nil:
		return block, nil
	case !errors.Is(err, io.EOF):
		return block, f.Named(err)
	case f.done == 0:
		return block, f.Named(errors.New("holds no samples; record it again"))
	}
	return block, io.EOF
}

// Format is that of the blocks.
func (f *File) Format() radio.Format { return f.encoding.format }

// BytesPerSecond is the pace of the blocks.
func (f *File) BytesPerSecond() int { return f.RateHz * f.Format().Bytes() }

func (f *File) readWAV() (Block, error) {
	n, err := f.wav.Read(f.floats)
	f.done += int64(n / 2)
	return Block{Raw: unsafe.Slice((*byte)(unsafe.Pointer(&f.floats[0])), 4*n)}, err // all targets are little-endian
}

func (f *File) readRaw() (block Block, err error) {
	size := f.Format().Bytes()
	if rest, err := f.in.Peek(size); len(rest) > 0 && errors.Is(err, io.EOF) {
		return block, fmt.Errorf("is %w within a sample after %.2f s, and was read up to there; copy it again, and check that it is %s",
			audio.ErrCutOff, float64(f.done)/float64(f.RateHz), f.Format())
	} else if err != nil {
		return block, err
	}
	for len(f.gaps) > 0 && f.gaps[0] <= f.done {
		f.gaps, block.AfterGap = f.gaps[1:], true
	}
	samples := int64(f.in.Buffered() / size)
	if len(f.gaps) > 0 {
		samples = min(samples, f.gaps[0]-f.done)
	}
	block.Raw, _ = f.in.Peek(int(samples) * size)
	_, _ = f.in.Discard(len(block.Raw)) // they are buffered
	f.done += samples
	return block, nil
}
