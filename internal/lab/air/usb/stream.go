package usb

import (
	"encoding/binary"
	"io"
	"os"
	"time"

	"fmsd/internal/lab/air"
)

// Each buffer has a header of 64 bits: where in the file the library finds it, or one of these.
const (
	samplesFollow = -1
	sceneOver     = -2
)

// stream is a program reading a stick.
type stream struct {
	*claim
	iq        []complex64
	fileBytes int64
}

// stream writes buffers of that size until the program stops reading, or loses the stick.
// A program or a machine that falls behind catches up, so only a test's Drop and Stall lose samples.
func (c *claim) stream(w io.Writer, bufferBytes int, hungUp <-chan struct{}) {
	d, s := c.device, stream{claim: c, iq: make([]complex64, bufferBytes/2)}
	if d.stick.File != "" {
		info, err := os.Stat(d.stick.File)
		if err != nil || info.Size() == 0 {
			panic("usb: nothing to replay in " + d.stick.File)
		}
		s.fileBytes = info.Size()
	}
	c.setReading(true)
	defer c.setReading(false)

	var buffer []byte
	for due := time.Now(); ; {
		var takes time.Duration
		d.locked(func() { buffer, takes = s.next(buffer[:0]) })
		due = due.Add(takes)
		select {
		case <-time.After(time.Until(due)):
		case <-c.released:
			return
		case <-hungUp:
			return
		}
		if _, err := w.Write(buffer); err != nil {
			return
		}
	}
}

func (c *claim) setReading(reading bool) {
	c.device.locked(func() {
		if c.device.claim == c {
			c.device.settings.Reading = reading
		}
	})
}

// next appends what is to be written next, and returns how long it takes to come.
func (s stream) next(out []byte) (_ []byte, takes time.Duration) {
	const pause = 20 * time.Millisecond
	d := s.device
	switch {
	case d.claim != s.claim:
		return out, pause
	case d.stalled:
		if !d.stick.FullSpeed {
			s.skip(pause)
		}
		return out, pause
	case d.stick.Once && s.over():
		return appendHeader(out, sceneOver), pause
	}
	takes = s.dropping + time.Duration(len(s.iq))*time.Second/time.Duration(d.settings.RateHz)
	if s.dropping > 0 {
		s.skip(s.dropping)
		s.dropping = 0
	}
	if d.stick.FullSpeed {
		takes = 0
	}
	return s.appendBuffer(out), takes
}

func (s stream) over() bool {
	if s.fileBytes > 0 {
		return s.device.fileAt >= s.fileBytes
	}
	return s.device.settings.Seconds >= s.device.stick.Scene.Length()
}

func (s stream) skip(lost time.Duration) {
	d := s.device
	bytes := 2 * int64(lost.Seconds()*float64(d.settings.RateHz))
	d.receiver.Skip(lost.Seconds())
	d.fileAt += bytes
	d.counter += byte(bytes)
	d.settings.Seconds += lost.Seconds()
}

func (s stream) appendBuffer(out []byte) []byte {
	d, bytes := s.device, 2*len(s.iq)
	d.settings.Seconds += float64(len(s.iq)) / float64(d.settings.RateHz)
	switch {
	case d.settings.counting:
		out = appendHeader(out, samplesFollow)
		for range bytes {
			out = append(out, d.counter)
			d.counter++
		}
	case s.fileBytes > 0:
		out = appendHeader(out, d.fileAt%s.fileBytes)
		d.fileAt += int64(bytes)
	default:
		d.receiver.Read(s.iq)
		out = air.CU8.Append(appendHeader(out, samplesFollow), s.iq)
	}
	return out
}

func appendHeader(out []byte, header int64) []byte {
	return binary.NativeEndian.AppendUint64(out, uint64(header))
}
