package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// A WAV file is a list of chunks, each padded to an even length:
//
//	"RIFF" size "WAVE" | "ds64" size ... | "fmt " size ... | "data" size samples | "LIST" size ...
//
// "RIFX" is its big-endian form. "RF64" and "BW64" keep sizes over 4 GiB in "ds64".
// The sizes are often wrong, since a writer only knows them when it is done.
const (
	riffHeaderBytes  = 12
	chunkHeaderBytes = 8
	maxFormatBytes   = 4096
	unknownLength    = math.MaxInt64
)

// Format tags.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xFFFE
)

// ErrCutOff marks an input that ends before its header says that it does.
var ErrCutOff = errors.New("cut off")

var (
	errHeaderCutOff = fmt.Errorf("%w inside the WAV header, before any audio; copy or record it again", ErrCutOff)
	errNoSamples    = errors.New("holds no audio, only a header; record it again")
)

// compressedWAV is returned for a codec that is left to ffmpeg. The header replaces what was consumed.
type compressedWAV struct {
	tag    uint16
	header []byte
}

func (c *compressedWAV) Error() string {
	return fmt.Sprintf("WAV with codec 0x%04X", c.tag)
}

// wavReader reads a WAV stream front to back and never seeks, so files and pipes are read alike.
type wavReader struct {
	pcm
	order    binary.ByteOrder
	wide     bool  // it may hold IQ, at any rate
	centerHz int64 // as an SDR program has noted it
	declared int64 // bytes in the current data chunk, or unknownLength
	left     int64
	trailer  int64 // bytes that the RIFF size announces after the data chunk
}

func isWAV(head []byte) bool {
	return len(head) >= riffHeaderBytes && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

func newWAVReader(in *bufio.Reader) (*wavReader, error) {
	w := &wavReader{pcm: pcm{in: in}}
	return w, w.readHeader()
}

// readHeader reads up to the first sample.
func (w *wavReader) readHeader() (err error) {
	defer func() {
		if errors.Is(err, io.EOF) {
			err = errHeaderCutOff
		}
	}()
	head, err := w.next(riffHeaderBytes)
	if err != nil {
		return err
	}
	w.order = binary.LittleEndian
	if string(head[:4]) == "RIFX" {
		w.order = binary.BigEndian
	}
	w.format = Format{}
	riffLeft := int64(w.order.Uint32(head[4:])) - 4
	var size64 int64
	for {
		if head, err = w.next(chunkHeaderBytes); err != nil {
			return err
		}
		id, size := string(head[:4]), int64(w.order.Uint32(head[4:]))
		riffLeft -= chunkHeaderBytes + size
		switch {
		case id == "data":
			return w.beginData(size, size64, riffLeft)
		case id == "fmt ":
			err = w.readFormat(size)
		case id == "ds64" && size >= 16:
			if head, err = w.next(16); err == nil {
				size64 = int64(w.order.Uint64(head[8:]))
				err = w.skip(size - 16)
			}
		case id == "auxi" && size >= auxiBytes:
			err = w.readAuxi(size)
		case isChunkID(head[:4]):
			err = w.skip(size)
		default:
			err = damagedHeader("no data chunk")
		}
		if err != nil {
			return err
		}
		riffLeft -= w.skipPadding(size)
	}
}

func damagedHeader(what string) error {
	return fmt.Errorf("the WAV header is damaged (%s); export the recording again", what)
}

func (w *wavReader) readFormat(size int64) error {
	if size < 16 || size > maxFormatBytes {
		return damagedHeader(fmt.Sprintf("a format chunk of %d bytes", size))
	}
	body, err := w.next(int(size))
	if err != nil {
		return err
	}
	tag, blockBytes, bits := w.order.Uint16(body), int(w.order.Uint16(body[12:])), int(w.order.Uint16(body[14:]))
	w.format = Format{RateHz: int(min(w.order.Uint32(body[4:]), math.MaxInt32)), Channels: int(w.order.Uint16(body[2:]))}
	if err := w.checkFormat(); err != nil {
		return err
	}
	extensible := tag == tagExtensible && size >= 26
	if extensible {
		tag = w.order.Uint16(body[24:])
	}
	switch width := (bits + 7) / 8; {
	case tag == tagPCM && bits == 24 && blockBytes == 4*w.format.Channels:
		w.encoding = signed24In32 // as from arecord -f S24_LE
		if extensible {
			w.encoding = signed32
		}
	case tag == tagPCM && width >= 1 && width <= 4:
		w.encoding = []encoding{unsigned8, signed16, signed24, signed32}[width-1]
	case tag == tagFloat && bits == 32:
		w.encoding = floating32
	case tag == tagFloat && bits == 64:
		w.encoding = floating64
	case tag == tagALaw:
		w.encoding = aLaw
	case tag == tagMuLaw:
		w.encoding = muLaw
	case tag == tagPCM || tag == tagFloat:
		return fmt.Errorf("samples of %d bits are not supported; export the recording with 16 bits", bits)
	default:
		header := binary.LittleEndian.AppendUint32([]byte("RIFF\xff\xff\xff\xffWAVEfmt "), uint32(size))
		return &compressedWAV{tag, append(header, body...)}
	}
	if w.order == binary.BigEndian {
		w.encoding = w.encoding.bigEndian()
	}
	return nil
}

func (w *wavReader) checkFormat() error {
	switch {
	case w.wide && w.format.RateHz > 0:
		return Format{MinRateHz, w.format.Channels}.Check()
	case w.format.RateHz > MaxRateHz && w.format.Channels == 2:
		return fmt.Errorf("%w, or if it is IQ, name its channel with --tune", w.format.Check())
	}
	return w.format.Check()
}

func (w *wavReader) beginData(size, size64, trailer int64) error {
	if w.format == (Format{}) {
		return damagedHeader("no format chunk before the samples")
	}
	switch {
	case size == math.MaxUint32 && size64 > 0:
		size = size64
	case isPlaceholder(size):
		size = unknownLength
	}
	w.declared, w.left, w.trailer = size, size, trailer
	return nil
}

// isPlaceholder knows the sizes near 2 and 4 GiB that sox, arecord and ffmpeg put into a pipe.
func isPlaceholder(size int64) bool {
	const slack = 1 << 17
	return size >= 1<<31-slack && size <= 1<<31 || size >= 1<<32-slack
}

func (w *wavReader) read(dst []float32) (int, error) {
	for w.left < int64(w.frameBytes()) {
		if err := w.passDeclaredEnd(); err != nil {
			return 0, err
		}
	}
	n, err := w.pcm.read(dst, w.left)
	w.left -= int64(n * w.encoding.bytes)
	if errors.Is(err, io.EOF) && w.declared != unknownLength {
		bytesPerSecond := float64(w.bytesPerSecond())
		err = fmt.Errorf("%w after %.2f of %.2f s, and read up to there; copy it again for the rest",
			ErrCutOff, float64(w.declared-w.left)/bytesPerSecond, float64(w.declared)/bytesPerSecond)
	}
	return n, err
}

// passDeclaredEnd looks at what follows the data chunk: nothing, more chunks, another
// file joined on with cat, or more samples than a crashed recorder got to declare.
func (w *wavReader) passDeclaredEnd() error {
	rest := int(w.left)
	ahead, err := w.in.Peek(rest + 1 + chunkHeaderBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if len(ahead) <= rest+1 {
		return io.EOF
	}
	for padding := range 1 + int(w.declared%2) {
		if w.startsTrailer(ahead[rest+padding:]) {
			take(w.in, rest+padding)
			return w.skipTrailer()
		}
	}
	w.declared, w.left = unknownLength, unknownLength
	return nil
}

// startsTrailer must not take samples for a chunk, and 8-bit samples often look like letters.
func (w *wavReader) startsTrailer(b []byte) bool {
	if len(b) < chunkHeaderBytes {
		return false
	}
	if hasPrefix(b, "LIST", "id3 ", "ID3", "TAG", "cue ", "JUNK", "RIFF", "RIFX", "RF64", "BW64") {
		return true
	}
	return isChunkID(b[:4]) && int64(w.order.Uint32(b[4:]))+chunkHeaderBytes <= min(w.trailer, 1<<24)
}

// skipTrailer returns io.EOF unless another file follows.
func (w *wavReader) skipTrailer() error {
	for {
		head, err := w.in.Peek(riffHeaderBytes)
		switch {
		case err != nil:
			return err
		case isWAV(head):
			return w.readJoinedHeader()
		case !isChunkID(head[:4]):
			return io.EOF
		}
		size := int64(w.order.Uint32(head[4:]))
		if err := w.skip(chunkHeaderBytes + size); err != nil {
			return err
		}
		w.skipPadding(size)
	}
}

func (w *wavReader) readJoinedHeader() error {
	first := w.format
	err := w.readHeader()
	if err == nil && w.format != first {
		err = fmt.Errorf("it has %v, the first has %v", w.format, first)
	}
	if err != nil {
		return fmt.Errorf("a second WAV file is joined on (%w); give the files one by one", err)
	}
	return nil
}

func (w *wavReader) next(n int) ([]byte, error) {
	if _, err := w.in.Peek(n); err != nil {
		return nil, err
	}
	return take(w.in, n), nil
}

func (w *wavReader) skip(n int64) error {
	_, err := io.CopyN(io.Discard, w.in, n)
	return err
}

// skipPadding skips the byte after a chunk of odd size, which some writers forget.
func (w *wavReader) skipPadding(size int64) int64 {
	if size%2 == 0 {
		return 0
	}
	if b, err := w.in.Peek(1); err != nil || b[0] > ' ' {
		return 0
	}
	take(w.in, 1)
	return 1
}

func isChunkID(id []byte) bool {
	return !slices.ContainsFunc(id, func(c byte) bool { return c < ' ' || c > '~' })
}
