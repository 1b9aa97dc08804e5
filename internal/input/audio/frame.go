package audio

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"io"
)

// The capture process reports in frames: a kind, two bytes of length, the payload.
const (
	frameOpened   = 'F' // an Opening as JSON
	frameSamples  = 'S' // signed 16-bit, whole frames
	frameOverflow = 'O'
	frameMixer    = 'M' // a mixer.Card as JSON, as it was found; the samples wait for the first orders
	frameMixerSet = 'A' // the same, in answer to orders
	frameDevices  = 'D' // []Device as JSON
	frameEnded    = 'X' // a command's exit status, in words
	frameFault    = 'E' // why the process ends, in words

	frameHeaderBytes = 3
	maxPayloadBytes  = 1<<16 - 1
)

type frameWriter struct {
	w   io.Writer
	buf []byte
}

func (f *frameWriter) write(kind byte, payload []byte) error {
	payload = payload[:min(len(payload), maxPayloadBytes)]
	f.buf = binary.LittleEndian.AppendUint16(append(f.buf[:0], kind), uint16(len(payload)))
	f.buf = append(f.buf, payload...)
	_, err := f.w.Write(f.buf)
	return err
}

func (f *frameWriter) writeJSON(kind byte, v any) error {
	payload, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return f.write(kind, payload)
}

// readFrame returns a payload that is valid until the next call.
func readFrame(in *bufio.Reader) (kind byte, payload []byte, err error) {
	head, err := in.Peek(frameHeaderBytes)
	if err != nil {
		return 0, nil, err
	}
	size := frameHeaderBytes + int(binary.LittleEndian.Uint16(head[1:]))
	if _, err := in.Peek(size); err != nil {
		return 0, nil, err
	}
	frame := take(in, size)
	return frame[0], frame[frameHeaderBytes:], nil
}
