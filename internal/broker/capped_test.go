package broker

import (
	"bytes"
	"errors"
	"io"
	"net"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func TestOversizedPacketsAreCutAndTheStreamGoesOn(t *testing.T) {
	sizes := []int{0, 127, maxPacketBytes - 5, maxPacketBytes - 4, 3 << 20, 1}
	ours, theirs := net.Pipe()
	go func() {
		defer theirs.Close()
		for i, size := range sizes {
			p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
			p.Qos, p.MessageID, p.TopicName, p.Payload = 1, uint16(i+1), "t", bytes.Repeat([]byte{'x'}, size)
			_ = p.Write(theirs)
		}
	}()
	capped := capPackets(ours)
	for i, size := range sizes {
		packet, err := packets.ReadPacket(capped)
		if err != nil {
			t.Fatal(err)
		}
		if p := packet.(*packets.PublishPacket); int(p.MessageID) != i+1 || len(p.Payload) != min(size, maxPacketBytes-5) {
			t.Errorf("%d bytes came as message %d with %d", size, p.MessageID, len(p.Payload))
		}
	}
	if _, err := capped.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the end gives %v", err)
	}
}
