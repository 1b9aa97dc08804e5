package audio

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"fmsd/internal/lab/testkit"
)

func buffered(content []byte) *bufio.Reader {
	return bufio.NewReaderSize(bytes.NewReader(content), readAhead)
}

func decodeWAV(r io.Reader, bufSamples int) (Format, []float32, error) {
	w, err := newWAVReader(bufio.NewReaderSize(r, readAhead))
	var all []float32
	for buf := make([]float32, bufSamples); err == nil; {
		var n int
		n, err = w.read(buf)
		all = append(all, buf[:n]...)
	}
	return w.format, all, err
}

func TestWriterRoundTrip(t *testing.T) {
	testkit.Seeded(t)
	path := filepath.Join(t.TempDir(), "a.wav")
	rapid.Check(t, func(t *rapid.T) {
		format := Format{rapid.IntRange(MinRateHz, MaxRateHz).Draw(t, "rate"), rapid.IntRange(1, MaxChannels).Draw(t, "channels")}
		file, err := os.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		var pipe bytes.Buffer
		var want []float32
		toFile, toPipe := NewWAVWriter(file, format), NewWAVWriter(&pipe, format)
		for _, frame := range rapid.SliceOf(rapid.SliceOfN(rapid.Float32Range(-2, 2), format.Channels, format.Channels)).Draw(t, "frames") {
			if toFile.Write(frame) != nil || toPipe.Write(frame) != nil {
				t.Fatal("writing failed")
			}
			want = append(want, frame...)
		}
		if toFile.Close() != nil || toPipe.Close() != nil {
			t.Fatal("closing failed")
		}
		content, _ := os.ReadFile(path)
		if !bytes.Equal(content, plainWAV(format, want)) {
			t.Fatal("the header of the file does not give its length")
		}
		gotFormat, got, err := decodeWAV(&pipe, 64)
		near := func(got, want float32) bool { return math.Abs(float64(got-min(max(want, -1), 1))) <= 1.0/32768 }
		if err != io.EOF || gotFormat != format || !slices.EqualFunc(got, want, near) { //nolint:errorlint // the end is not wrapped
			t.Fatalf("got %v at %v, error %v", got, gotFormat, err)
		}
	})
}

// FuzzWAV holds that no content crashes or hangs the reader, and that it does not matter how the bytes arrive.
func FuzzWAV(f *testing.F) {
	data := appendSigned16(nil, tone(mono, 24))
	f.Add(plainWAV(Format{48000, 2}, tone(mono, 24)))
	f.Add(append(wavHeader(mono, 0), data...))
	f.Add(slices.Concat(riff(chunk("JUNK", data[:3]), formatChunk(tagALaw, 1, 8), chunk("data", data[:7]), chunk("LIST", data)), plainWAV(mono, nil)))
	f.Add(riff(chunk("ds64", data[:28]), formatChunk(tagFloat, 4, 32), []byte("data\xff\xff\xff\xff"), data))
	f.Add(riff(chunk("fmt ", slices.Concat(formatChunk(tagExtensible, 3, 24)[8:], data[:8], []byte{tagPCM, 0}, data[:14])), chunk("data", data)))
	f.Add([]byte("RIFX\x00\x00\x00\x00WAVEfmt \x00\x00\x00\x10\x00\x01\x00\x01\x00\x00\x1f\x40\x00\x00\x3e\x80\x00\x02\x00\x10data\x00\x00\x00\x04abcd"))
	f.Add([]byte("ID3\x03\x00\x00\x00\x00\x00\x00\xff\xfb\x90\x00Info\x00\x00\x00\x0f12345678OggS\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		_ = foreignKind(content) + compressedKind(buffered(content))
		for _, kind := range []string{"MP3", "Ogg"} {
			endsEarly(kind, bytes.NewReader(content), int64(len(content)))
		}
		_, whole, err := decodeWAV(bytes.NewReader(content), 4096)
		_, trickled, trickledErr := decodeWAV(iotest.OneByteReader(bytes.NewReader(content)), MaxChannels)
		if !slices.Equal(whole, trickled) || err.Error() != trickledErr.Error() { // NaN is equal to nothing
			t.Fatalf("%d samples and %q at once, %d and %q byte by byte", len(whole), err, len(trickled), trickledErr)
		}
		if len(whole) > len(content) {
			t.Fatalf("%d samples from %d bytes", len(whole), len(content))
		}
	})
}

// BenchmarkScaleReadWAV reports how much faster than real time a 48 kHz stereo file is read.
func BenchmarkScaleReadWAV(b *testing.B) {
	const seconds = 300
	format := Format{48000, 2}
	path := saved(b, "a.wav", append(wavHeader(format, 0), bytes.Repeat(appendSigned16(nil, tone(format, 48000)), seconds)...))
	buf := make([]float32, 8192)
	for b.Loop() {
		f, err := Open(b.Context(), path, format)
		if err != nil {
			b.Fatal(err)
		}
		for err == nil {
			_, err = f.Read(buf)
		}
		f.Close()
	}
	b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
}
