package audio

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A file without a header is raw audio only if its name allows that. Otherwise
// every unknown format would be decoded as noise, without a word.
var (
	rawExtensions     = []string{".raw", ".pcm", ".s16", ".s16le", ".sw"}
	neutralExtensions = []string{"", ".bin", ".dat", ".out", ".audio"}
)

// File is a recording or a pipe.
type File struct {
	in      *Bytes
	cancel  context.CancelFunc
	format  Format
	read    func([]float32) (int, error)
	ffmpeg  *ffmpeg // nil unless it does the decoding
	raw     bool
	started bool
	err     error
}

// Open opens a recording, or standard input for "-". Input without a header is taken as
// signed 16-bit little-endian in the format raw. On a pipe, Open waits for the first bytes.
// Every error, also of Read, begins with the input's name. The end of ctx ends a waiting Read.
func Open(ctx context.Context, path string, raw Format) (*File, error) {
	return OpenWatched(ctx, path, raw, func(time.Duration) bool { return true })
}

// OpenWatched is Open with a function that is called whenever a pipe is empty: at once, with 0, and then
// four times a second, with the time waited. For compressed audio, that happens on another goroutine.
// Unless it asks for a hurry, small writes are left to gather for a fifth of a second.
func OpenWatched(ctx context.Context, path string, raw Format, idle func(silence time.Duration) (hurry bool)) (*File, error) {
	ctx, cancel := context.WithCancel(ctx)
	f := &File{cancel: cancel}
	var err error
	if f.in, err = OpenBytes(ctx, path, idle); err != nil {
		cancel()
		return nil, err
	}
	if err := f.identify(ctx, path, raw); err != nil {
		_ = f.Close()
		return nil, f.in.Named(err)
	}
	return f, nil
}

// identify picks the reader by content, since names are often wrong.
func (f *File) identify(ctx context.Context, path string, raw Format) error {
	in := bufio.NewReaderSize(f.in, readAhead)
	head, err := in.Peek(riffHeaderBytes)
	if isWAV(head) {
		return f.openWAV(ctx, in)
	}
	if err == nil {
		head, err = in.Peek(sniffBytes)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case len(head) == 0 && f.in.live:
		return errors.New("ended without any audio; check the program that feeds it")
	case len(head) == 0:
		return errors.New("is empty; copy or record it again")
	case len(head) < riffHeaderBytes && hasPrefix(head, "RIFF"):
		return errHeaderCutOff
	}

	foreign := foreignKind(head)
	if hasPrefix(head, "RIFF") && foreign == "" {
		foreign = "a RIFF file of another kind"
	}
	if foreign != "" {
		return fmt.Errorf("is %s, not audio; give a WAV, MP3, FLAC or Ogg recording, or raw samples", foreign)
	}
	extension := strings.ToLower(filepath.Ext(path))
	if kind := compressedKind(in); kind != "" {
		return f.openCompressed(ctx, kind, in)
	}
	switch {
	case f.in.live, slices.Contains(rawExtensions, extension), slices.Contains(neutralExtensions, extension):
		p := rawPCM(in, raw)
		f.raw = true
		f.use(p, p.readToEnd)
		return raw.Check()
	case extension == ".mp3" || extension == ".aac" || extension == ".mp2":
		// Cut from a stream, these begin in the middle of a frame.
		return f.openCompressed(ctx, strings.ToUpper(extension[1:]), in)
	}
	return errors.New("has no WAV, MP3, FLAC or Ogg header; if it is raw 16-bit audio, name it *.raw and give --rate")
}

func (f *File) openWAV(ctx context.Context, in *bufio.Reader) error {
	wav, err := newWAVReader(in)
	if codec, ok := errors.AsType[*compressedWAV](err); ok {
		return f.openCompressed(ctx, codec.Error(), io.MultiReader(bytes.NewReader(codec.header), in))
	}
	f.use(&wav.pcm, wav.read)
	return err
}

func (f *File) use(p *pcm, read func([]float32) (int, error)) {
	f.format, f.read = p.format, read
	f.in.Expect(p.bytesPerSecond())
}

func (f *File) openCompressed(ctx context.Context, kind string, in io.Reader) (err error) {
	if f.ffmpeg, err = startFFmpeg(ctx, kind, in, f.in); err != nil {
		return err
	}
	f.format, f.read = f.ffmpeg.wav.format, f.ffmpeg.read
	return nil
}

// Format gives the layout of the samples.
func (f *File) Format() Format { return f.format }

// HasHeader reports whether the input has stated its format itself.
func (f *File) HasHeader() bool { return !f.raw }

// Live reports whether the input is a pipe or device and not a file.
func (f *File) Live() bool { return f.in.live }

// Progress gives the bytes read and the size of the file, which is 0 where progress is not known.
func (f *File) Progress() (done, total int64) { return f.in.Progress() }

// Read fills buf with whole frames, as many as have come, and returns the number of samples.
// It returns either samples or an error, which is io.EOF at the regular end.
func (f *File) Read(buf []float32) (int, error) {
	if f.err != nil {
		return 0, f.err
	}
	n, err := f.read(buf)
	switch {
	case err == nil:
		f.started = true
	case !errors.Is(err, io.EOF):
		f.err = f.in.Named(err)
	case f.started:
		f.err = io.EOF
	default:
		f.err = f.in.Named(errNoSamples)
	}
	return n, f.err
}

// Close releases the input. It must not be called during a Read.
func (f *File) Close() error {
	f.cancel()
	if f.ffmpeg != nil {
		_ = f.ffmpeg.wait() // it has just been killed
	}
	f.in.Close()
	return nil
}
