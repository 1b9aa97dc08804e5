package stick

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"time"
)

// rtl_tcp greets with "RTL0", the tuner's type and the number of its gains, and then sends IQ.
// A command is one byte and a value. All numbers have 32 bits, and are big-endian.
const (
	greetingBytes = 12
	magic         = "RTL0"

	setFrequency = 1
	setRate      = 2
	setGainMode  = 3 // 1 is manual
	setGain      = 4 // in tenths of a dB
	setPPM       = 5
	setAGC       = 8

	// burstBytes is what rtl_tcp sends at a time.
	burstBytes = 256 << 10
)

// gainSteps holds the gains that each type of tuner has, in tenths of a dB.
var (
	gainSteps = map[uint32][]int{
		1: {-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420}, // E4000
		2: {-99, -40, 71, 179, 192},                                           // FC0012
		3: {-99, -73, -54, 58, 71, 179, 197},                                  // FC0013, without those that hardly differ
		4: {0},                                                                // FC2580
	}
	// Those of the R820T and R828D, which nearly all sticks have.
	usualGainSteps = []int{0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496}
)

var errNoGreeting = errors.New("does not answer: it serves one program at a time, so stop the other, or restart it")

// A connection speaks to one rtl_tcp.
type connection struct {
	net.Conn
	gainSteps []int
}

// greet waits for the server's first words.
func greet(conn net.Conn) (*connection, error) {
	_ = conn.SetReadDeadline(time.Now().Add(stallLimit))
	var greeting [greetingBytes]byte
	switch _, err := io.ReadFull(conn, greeting[:]); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, errNoGreeting
	case err != nil:
		return nil, errClosed
	case string(greeting[:len(magic)]) != magic:
		return nil, errors.New("is some other service: check the port")
	}
	c := &connection{conn, usualGainSteps}
	if steps, isOther := gainSteps[binary.BigEndian.Uint32(greeting[len(magic):])]; isOther {
		c.gainSteps = steps
	}
	return c, nil
}

type command struct {
	code  byte
	value int64
}

func (c *connection) send(commands ...command) error {
	var message []byte
	for _, next := range commands {
		message = binary.BigEndian.AppendUint32(append(message, next.code), uint32(next.value))
	}
	_ = c.SetWriteDeadline(time.Now().Add(stallLimit))
	if _, err := c.Write(message); err != nil {
		return errClosed
	}
	return nil
}
