package mqtt

import (
	"bytes"
	"errors"
	"io"
	"net"
	"regexp"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"fmsd/internal/event"
)

func TestBOSWatchPayloads(t *testing.T) {
	at := time.Date(2026, 3, 7, 5, 3, 9, 0, time.Local)
	const stamp = `"timestamp":"07.03.2026 05:03:09"`
	for _, c := range []struct {
		e    event.Event
		want string
	}{
		{event.Event{Kind: event.FMS, Type: event.Status, ID: "6905A461", Status: "3", Direction: event.FromVehicle, TKI: "I", Name: `Süd "<1>"`},
			`{"fms":"6905a461","status":"3","direction":"0","directionText":"FZG->LS","tsi":"I  ","description":"Süd \"<1>\"",` + stamp + `}`},
		{event.Event{Kind: event.FMS, Type: event.Ack, ID: "6905A461", Status: "F", Direction: event.ToVehicle, TKI: "III"},
			`{"fms":"6905a461","status":"f","direction":"1","directionText":"LST->FZ","tsi":"III","description":"6905a461",` + stamp + `}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Name: "Zug 1"}, `{"zvei":"01115","description":"Zug 1",` + stamp + `}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Test: true}, `{"zvei":"01115","description":"01115",` + stamp + `,"test":"true"}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Late: true}, ""},
		{event.Event{Kind: event.ZVEI, Type: event.Signal, ID: "01115", Signal: "fire"}, ""},
	} {
		c.e.Time = at.UTC()
		if got := string(boswatch(c.e)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestNodeIDsAreFitAndDistinct(t *testing.T) {
	seen := map[string]string{}
	for _, receiver := range []string{"wache1", "Wache1", "wache-1", "wache_1", "wache 1", "Süd", "Söd", "消防"} {
		node := nodeID("fmsd", receiver)
		if !regexp.MustCompile(`^[a-z0-9]+(_[a-z0-9]+)*$`).MatchString(node) || seen[node] != "" {
			t.Errorf("%q gives %q, as does %q", receiver, node, seen[node])
		}
		seen[node] = receiver
	}
	if seen["fmsd_wache1"] != "wache1" {
		t.Errorf("a plain name does not stay plain: %v", seen)
	}
}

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
