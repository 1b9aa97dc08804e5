package broker

import (
	"bufio"
	"encoding/binary"
	"net"
)

// maxPacketBytes has room for the longest topic that MQTT allows, and for more payload than any reader accepts.
const maxPacketBytes = 128 << 10

// A cappedConn cuts incoming packets short. MQTT allows 256 MB, which would exhaust a Raspberry Pi. Paho's own limit
// closes the connection instead, and a persistent session would then be sent the same packet for ever.
type cappedConn struct {
	net.Conn
	in         *bufio.Reader
	header     []byte // of the current packet, still to be handed on
	pass, skip int    // bytes of its body
}

func capPackets(c net.Conn) net.Conn { return &cappedConn{Conn: c, in: bufio.NewReader(c)} }

func (c *cappedConn) Read(p []byte) (int, error) {
	if len(c.header) == 0 && c.pass == 0 {
		if err := c.nextPacket(); err != nil {
			return 0, err
		}
	}
	if len(c.header) > 0 {
		n := copy(p, c.header)
		c.header = c.header[n:]
		return n, nil
	}
	n, err := c.in.Read(p[:min(len(p), c.pass)])
	c.pass -= n
	return n, err
}

// nextPacket reads a fixed header: a byte of type and flags, then the length as a varint of up to 28 bits.
func (c *cappedConn) nextPacket() error {
	if _, err := c.in.Discard(c.skip); err != nil {
		return err
	}
	kind, err := c.in.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(c.in)
	if err != nil {
		return err
	}
	length = min(length, 1<<28)
	kept := min(length, maxPacketBytes)
	c.pass, c.skip = int(kept), int(length-kept)
	c.header = binary.AppendUvarint([]byte{kind}, kept)
	return nil
}
