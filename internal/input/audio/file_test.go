package audio

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fmsd/internal/lab/testkit"
)

var mono = Format{RateHz: 22050, Channels: 1}

// tone gives a different sine on each channel, already rounded to 16 bits.
func tone(f Format, frames int) []float32 {
	samples := make([]float32, frames*f.Channels)
	for i := range samples {
		hz := 1200 + 300*float64(i%f.Channels)
		samples[i] = float32(math.Round(16000*math.Sin(2*math.Pi*hz*float64(i/f.Channels)/float64(f.RateHz))) / 32768)
	}
	return samples
}

func plainWAV(f Format, samples []float32) []byte {
	return appendSigned16(wavHeader(f, int64(2*len(samples))), samples)
}

func saved(t testing.TB, name string, content []byte) string {
	t.Helper()
	return testkit.WriteFile(t, name, string(content))
}

func newFIFO(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func piped(t *testing.T, content []byte) string {
	t.Helper()
	path := newFIFO(t)
	go func() { _ = os.WriteFile(path, content, 0o600) }() // the reader may refuse it halfway
	return path
}

func readAll(ctx context.Context, path string) (Format, []float32, error) {
	f, err := Open(ctx, path, mono)
	if err != nil {
		return Format{}, nil, err
	}
	defer f.Close()
	var all []float32
	for buf := make([]float32, 1001); ; {
		n, err := f.Read(buf)
		if errors.Is(err, io.EOF) {
			return f.Format(), all, nil
		} else if err != nil {
			return f.Format(), all, err
		}
		all = append(all, buf[:n]...)
	}
}

func expectAudio(t *testing.T, path string, format Format, want []float32, tolerance float64) {
	t.Helper()
	gotFormat, got, err := readAll(t.Context(), path)
	if err != nil || gotFormat != format || len(got) != len(want) {
		t.Fatalf("got %d samples at %v, error %v; want %d at %v", len(got), gotFormat, err, len(want), format)
	}
	for i := range got {
		if math.Abs(float64(got[i]-want[i])) > tolerance {
			t.Fatalf("sample %d is %v, want %v", i, got[i], want[i])
		}
	}
}

// convert runs sox or ffmpeg on a WAV file. It returns the file that stands for OUT, else what the tool printed.
func convert(t *testing.T, wav []byte, command, extension string) []byte {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out"+extension)
	argv := strings.Fields(strings.NewReplacer("IN", saved(t, "in.wav", wav), "OUT", out).Replace(command))
	testkit.Need(t, "sox", "ffmpeg")
	cmd := exec.Command(argv[0], argv[1:]...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(wav[plainHeaderBytes:]), &stderr
	content, err := cmd.Output()
	if err == nil && strings.Contains(command, "OUT") {
		content, err = os.ReadFile(out)
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, &stderr)
	}
	return content
}

func TestWAVAsToolsWriteIt(t *testing.T) {
	t.Parallel()
	stereo := Format{48000, 2}
	for _, c := range []struct {
		command   string
		format    Format
		tolerance float64
	}{
		{"sox -D IN -b 8 OUT", Format{8000, 1}, 0.005},
		{"sox -D IN -b 24 OUT", Format{192000, 1}, 0},
		{"sox -D IN -b 24 -t wavpcm OUT", stereo, 0},
		{"sox -D IN -b 32 OUT", stereo, 0},
		{"sox -D IN -b 16 OUT", Format{44100, 8}, 0},
		{"sox -D IN -e float -b 32 OUT", stereo, 0},
		{"sox -D IN -e float -b 64 OUT", mono, 0},
		{"sox -D IN -e a-law OUT", Format{8000, 1}, 0.009},
		{"sox -D IN -e mu-law OUT", Format{8000, 1}, 0.009},
		{"sox -D IN -B OUT", stereo, 0},
		{"sox -D IN -B -b 24 -t wavpcm OUT", mono, 0},
		{"sox -D -t raw -r 22050 -e signed -b 16 -c 1 - -t wav -", mono, 0},
		{"sox -D -t raw -r 48000 -e signed -b 16 -c 2 - -b 24 -t wav -", stereo, 0},
		{"ffmpeg -i IN -metadata title=Übung -c:a pcm_s24le OUT", stereo, 0},
		{"ffmpeg -i IN -c:a pcm_f32le -rf64 always OUT", stereo, 0},
		{"ffmpeg -i IN -rf64 auto -write_bext 1 -write_peak on OUT", mono, 0},
		{"ffmpeg -i IN -f wav -", mono, 0},
		{"ffmpeg -i IN -rf64 always -f wav -", mono, 0},
	} {
		t.Run(c.command, func(t *testing.T) {
			want := tone(c.format, 4001)
			content := convert(t, plainWAV(c.format, want), c.command, ".wav")
			expectAudio(t, saved(t, "named-wrongly.mp3", content), c.format, want, c.tolerance)
			expectAudio(t, piped(t, content), c.format, want, c.tolerance)
		})
	}
}

func TestCompandingAgreesWithSox(t *testing.T) {
	t.Parallel()
	for name, e := range map[string]encoding{"al": aLaw, "ul": muLaw, "u8": unsigned8} {
		codes := make([]byte, 256)
		for i := range codes {
			codes[i] = byte(i)
		}
		want := convert(t, append(wavHeader(mono, 0), codes...), "sox -t "+name+" -r 8000 -c 1 - -t s16 -", "")
		got := make([]float32, len(codes))
		e.decode(got, codes)
		if !bytes.Equal(appendSigned16(nil, got), want) {
			t.Errorf("%s differs from sox", name)
		}
	}
}

func chunk(id string, body []byte) []byte {
	return slices.Concat([]byte(id), binary.LittleEndian.AppendUint32(nil, uint32(len(body))), body, make([]byte, len(body)%2))
}

func riff(chunks ...[]byte) []byte {
	return chunk("RIFF", append([]byte("WAVE"), slices.Concat(chunks...)...))
}

func formatChunk(tag, blockBytes, bits uint16) []byte {
	c := wavHeader(mono, 0)[12:36]
	binary.LittleEndian.PutUint16(c[8:], tag)
	binary.LittleEndian.PutUint16(c[20:], blockBytes)
	binary.LittleEndian.PutUint16(c[22:], bits)
	return c
}

func TestOddAndWrongHeaders(t *testing.T) {
	t.Parallel()
	want := tone(mono, 3000)
	data := appendSigned16(nil, want)
	format, odd := formatChunk(tagPCM, 2, 16), chunk("note", []byte("odd"))
	declaring := func(size int64) []byte { return append(wavHeader(mono, size), data...) }
	var low24 []byte
	for _, x := range want {
		low24 = binary.LittleEndian.AppendUint32(low24, uint32(int32(x*(1<<23))))
	}
	for name, content := range map[string][]byte{
		"odd chunk":            riff(odd, format, odd, chunk("data", data)),
		"odd chunk, unpadded":  riff(format, odd[:len(odd)-1], chunk("data", data)),
		"large chunk":          riff(chunk("JUNK", make([]byte, 3*readAhead)), format, chunk("data", data)),
		"chunks behind":        riff(format, chunk("data", data), odd, chunk("LIST", data)),
		"tag appended":         append(declaring(6000), "ID3\x03\x00\x00\x00\x00\x00\x40TIT2 and so on"...),
		"ID3v1 tag appended":   append(declaring(6000), "TAG"+strings.Repeat("Mitschnitt   ", 10)[:125]...),
		"length 0":             declaring(0),
		"length 2 GiB":         declaring(1 << 31),
		"length 2 GiB - 1":     declaring(1<<31 - 1),
		"length 4 GiB":         declaring(unknownLength),
		"length too small":     declaring(1001),
		"half a sample more":   append(declaring(0), 1),
		"wrong block size":     riff(formatChunk(tagPCM, 0, 16), chunk("data", data)),
		"12 bits":              riff(formatChunk(tagPCM, 2, 12), chunk("data", data)),
		"24 bits in 4 bytes":   riff(formatChunk(tagPCM, 4, 24), chunk("data", low24)),
		"two files joined":     slices.Concat(riff(format, chunk("data", data[:2000]), odd), plainWAV(mono, want[1000:])),
		"raw":                  data,
		"raw, with half a one": append(slices.Clone(data), 1),
	} {
		t.Run(name, func(t *testing.T) {
			expectAudio(t, saved(t, "recording", content), mono, want, 0)
			expectAudio(t, piped(t, content), mono, want, 0)
		})
	}
}

func TestSamplesThatLookLikeAChunkAreRead(t *testing.T) {
	t.Parallel()
	letters := bytes.Repeat([]byte("~}|{z"), 200)
	_, got, err := readAll(t.Context(), saved(t, "a.wav", append(riff(formatChunk(tagMuLaw, 1, 8), chunk("data", letters[:100])), letters[100:]...)))
	if err != nil || len(got) != len(letters) {
		t.Fatalf("got %d of %d samples, error %v", len(got), len(letters), err)
	}
}

func TestReadingPassesAPlaceholderLength(t *testing.T) {
	t.Parallel()
	for _, size := range []int64{0x7FFFF000, 1 << 31, math.MaxUint32} {
		w := wavReader{pcm: pcm{format: mono}}
		if err := w.beginData(size, 0, 0); err != nil || w.left < 1<<40 {
			t.Errorf("a size of %#x would end the stream after %d bytes (%v)", size, w.left, err)
		}
	}
}

func TestDamagedFloatsBecomeSilence(t *testing.T) {
	t.Parallel()
	data, _ := binary.Append(nil, binary.LittleEndian, []float64{0.5, math.NaN(), math.Inf(-1), 1e300, -2})
	expectAudio(t, saved(t, "a.wav", riff(formatChunk(tagFloat, 8, 64), chunk("data", data))), mono, []float32{0.5, 0, 0, 0, -2}, 0)
}

func TestCutOffFileGivesItsSamplesFirst(t *testing.T) {
	t.Parallel()
	want := tone(mono, 22050)
	_, got, err := readAll(t.Context(), saved(t, "a.wav", plainWAV(mono, want)[:plainHeaderBytes+22051]))
	if !slices.Equal(got, want[:11025]) || !errors.Is(err, ErrCutOff) || !strings.Contains(err.Error(), "a.wav: cut off after 0.50 of 1.00 s") {
		t.Fatalf("got %d samples and %v", len(got), err)
	}
}

func TestBadInputGetsOneClearLine(t *testing.T) {
	t.Parallel()
	noise := make([]byte, 4096)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	good := plainWAV(mono, tone(mono, 100))
	for _, c := range []struct{ path, want string }{
		{filepath.Join(t.TempDir(), "gone.wav"), "no such file"},
		{t.TempDir(), "is a directory"},
		{saved(t, "a.wav", nil), "is empty"},
		{piped(t, nil), "ended without any audio"},
		{saved(t, "a.wav", good[:6]), "cut off inside the WAV header"},
		{saved(t, "a.wav", good[:30]), "cut off inside the WAV header"},
		{saved(t, "a.wav", plainWAV(mono, nil)), "holds no audio"},
		{saved(t, "a.wav", riff(formatChunk(tagPCM, 2, 16), chunk("data", nil), chunk("LIST", noise))), "holds no audio"},
		{saved(t, "a.wav", riff(chunk("data", noise))), "no format chunk"},
		{saved(t, "a.wav", riff(formatChunk(tagPCM, 2, 16), make([]byte, 100))), "header is damaged"},
		{saved(t, "a.wav", riff(formatChunk(tagPCM, 5, 40), chunk("data", noise))), "40 bits"},
		{saved(t, "a.wav", plainWAV(Format{4000, 1}, nil)), "use 8000 to 192000 Hz"},
		{saved(t, "a.wav", plainWAV(Format{384000, 1}, nil)), "use 8000 to 192000 Hz"},
		{saved(t, "a.wav", plainWAV(Format{8000, 0}, nil)), "use 1 to 8"},
		{saved(t, "a.wav", plainWAV(Format{8000, 9}, nil)), "use 1 to 8"},
		{saved(t, "a.wav", append(slices.Clone(good), plainWAV(Format{8000, 1}, nil)...)), "give the files one by one"},
		{saved(t, "a.wav", noise), "name it *.raw"},
		{saved(t, "a.mp3", noise), "cannot be read (ffmpeg: "},
		{saved(t, "a.flac", append([]byte("fLaC"), noise...)), "cannot be read (ffmpeg: "},
		{saved(t, "a.raw", []byte("62654519;Florian Musterhausen 1/46\r\n")), "is text, not audio"},
		{saved(t, "notes", []byte("Gr\xfc\xdfe aus Musterhausen")), "is text, not audio"},
		{saved(t, "notes", []byte("\xff\xfeH\x00a\x00l\x00l\x00o\x00")), "is text, not audio"},
		{piped(t, []byte("<!doctype html><title>404</title>")), "is text, not audio"},
		{saved(t, "list.mp3", []byte("#EXTM3U\n#EXTINF:1,\nother.wav\n")), "is text, not audio"},
		{piped(t, append([]byte("\x89PNG\r\n\x1a\n"), noise...)), "is a picture"},
		{saved(t, "a.wav", append([]byte("RIFF\x00\x10\x00\x00WEBP"), noise...)), "is a picture"},
		{saved(t, "a.wav", append([]byte("RIFF\x00\x10\x00\x00AVI "), noise...)), "of another kind"},
		{saved(t, "two\nlines", append([]byte("%PDF-1.7"), noise...)), "is a PDF document"},
		{os.Args[0], "is a program"},
	} {
		_, _, err := readAll(t.Context(), c.path)
		if err == nil {
			t.Errorf("no error, want %q", c.want)
		} else if line := err.Error(); !strings.Contains(line, c.want) || !strings.HasPrefix(line, DisplayName(c.path)+": ") ||
			!strings.Contains(line, "; ") || strings.Contains(line, "\n") {
			t.Errorf("got %q, want one line with name, %q and a cure", line, c.want)
		}
	}
}

func TestRawAudioIsNeverTakenForSomethingElse(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	samples := make([]float32, 1024)
	for i := range 1000 {
		level, offset := math.Pow(10, -5*random.Float64()+0.5), random.NormFloat64()*float64(i%2)/4
		if i%10 == 1 {
			level = 0
		}
		for j := range samples {
			samples[j] = float32(offset + level*random.NormFloat64())
		}
		data := appendSigned16(nil, samples)
		if kind := foreignKind(data[:sniffBytes]) + compressedKind(buffered(data)); kind != "" {
			t.Fatalf("noise of level %g around %g was taken for %s", level, offset, kind)
		}
	}
}

func TestCompressedFormats(t *testing.T) {
	t.Parallel()
	format := Format{48000, 2}
	want := tone(format, 48000)
	for _, c := range []struct {
		command, extension string
		seeks              bool
	}{
		{"sox IN OUT", ".flac", false},
		{"sox IN OUT", ".ogg", false},
		{"sox IN -e ima-adpcm OUT", ".wav", false},
		{"ffmpeg -i IN OUT", ".mp3", false},
		{"ffmpeg -i IN -id3v2_version 0 -write_xing 0 OUT", ".mp3", false},
		{"ffmpeg -i IN -b:a 320k OUT", ".m4a", true},
	} {
		t.Run(c.command+c.extension, func(t *testing.T) {
			content := convert(t, plainWAV(format, want), c.command, c.extension)
			path := saved(t, "-f concat:x", content)
			if !c.seeks && c.extension != ".flac" {
				path = piped(t, content)
			}
			gotFormat, got, err := readAll(t.Context(), path)
			if err != nil || gotFormat != format || len(got) < len(want)-4800 || len(got) > len(want)+9600 {
				t.Fatalf("got %d samples at %v, error %v", len(got), gotFormat, err)
			}
			// The left channel's tone repeats after 40 frames, whatever delay the codec has.
			for i := 20000; i < 20080; i += 2 {
				if math.Abs(float64(got[i]+got[i+40])) > 0.05 || math.Hypot(float64(got[i]), float64(got[i+20])) < 0.4 {
					t.Fatalf("the left channel is not the tone: %v", got[20000:20080])
				}
			}
		})
	}
}

func TestCutOffCompressedFileGivesItsSamplesFirst(t *testing.T) {
	t.Parallel()
	whole := tone(mono, 5*mono.RateHz)
	for _, extension := range []string{".flac", ".mp3", ".ogg"} {
		content := convert(t, plainWAV(mono, whole), "ffmpeg -i IN OUT", extension)
		if extension != ".flac" && endsEarly(compressedKind(buffered(content)), bytes.NewReader(content), int64(len(content))) {
			t.Errorf("a whole %s file counts as cut off", extension)
		}
		_, got, err := readAll(t.Context(), saved(t, "a"+extension, content[:len(content)*3/4]))
		if len(got) < len(whole)/4 || err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Errorf("%s: got %d of %d samples and %v", extension, len(got), len(whole), err)
		}
	}
}

func TestMissingFFmpegIsExplained(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, _, err := readAll(t.Context(), saved(t, "a.ogg", []byte("OggS\x00\x02")))
	if err == nil || !strings.Contains(err.Error(), "is Ogg, which needs ffmpeg; install it") {
		t.Fatalf("got %v", err)
	}
}

func TestPipeGivesWhatHasComeAndEndsWithTheContext(t *testing.T) {
	t.Parallel()
	path := newFIFO(t)
	writer, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	stereo := Format{8000, 2}
	data := appendSigned16(nil, tone(stereo, 200))
	_, _ = writer.Write(data[:sniffBytes+3])
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f, err := Open(ctx, path, stereo)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	buf := make([]float32, 4096)
	if n, err := f.Read(buf); n != sniffBytes/2 || err != nil || !f.Live() {
		t.Fatalf("got %d samples, error %v, live %v", n, err, f.Live())
	}
	_, _ = writer.Write(data[sniffBytes+3:][:1])
	if n, err := f.Read(buf); err != nil || !slices.Equal(buf[:n], tone(stereo, 200)[sniffBytes/2:][:2]) {
		t.Fatalf("the frame that came in two parts is %v, error %v", buf[:n], err)
	}
	go cancel()
	if _, err := f.Read(buf); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func TestReadDoesNotAllocate(t *testing.T) {
	content := plainWAV(mono, make([]float32, 1<<20))
	for _, path := range []string{saved(t, "a.wav", content), piped(t, content)} {
		f, err := Open(t.Context(), path, mono)
		if err != nil {
			t.Fatal(err)
		}
		buf := make([]float32, readAhead)
		if allocs := testing.AllocsPerRun(20, func() { _, err = f.Read(buf) }); allocs != 0 || err != nil {
			t.Errorf("%v allocations a read, error %v", allocs, err)
		}
		if done, total := f.Progress(); done == 0 || !f.Live() && (total != int64(len(content)) || done >= total) {
			t.Errorf("progress is %d of %d", done, total)
		}
		f.Close()
	}
}
