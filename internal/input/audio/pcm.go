package audio

import (
	"bufio"
	"io"
)

// readAhead bounds the memory of an input, however long it is.
const readAhead = 64 << 10

// pcm turns bytes into samples.
type pcm struct {
	in       *bufio.Reader
	format   Format
	encoding encoding
}

func (p *pcm) frameBytes() int { return p.encoding.bytes * p.format.Channels }

// read waits for one frame, then takes the whole frames that have come, up to maxBytes.
func (p *pcm) read(dst []float32, maxBytes int64) (int, error) {
	if len(dst) < p.format.Channels {
		return 0, io.ErrShortBuffer
	}
	if _, err := p.in.Peek(p.frameBytes()); err != nil {
		return 0, err
	}
	frames := min(int(min(int64(p.in.Buffered()), maxBytes))/p.frameBytes(), len(dst)/p.format.Channels)
	dst = dst[:frames*p.format.Channels]
	p.encoding.decode(dst, take(p.in, frames*p.frameBytes()))
	return len(dst), nil
}

// take consumes n bytes that are already buffered. They are valid until the next read.
func take(in *bufio.Reader, n int) []byte {
	b, _ := in.Peek(n)
	_, _ = in.Discard(n)
	return b
}

// rawPCM reads signed 16-bit little-endian samples.
func rawPCM(in *bufio.Reader, format Format) *pcm {
	return &pcm{in: in, format: format, encoding: signed16}
}

func (p *pcm) readToEnd(dst []float32) (int, error) { return p.read(dst, unknownLength) }

func (p *pcm) bytesPerSecond() int { return p.frameBytes() * p.format.RateHz }
