package pipeline

import (
	"testing"
	"time"

	"fmsd/internal/event"
)

func TestAStatusThatIsFoundLateStaysBeforeItsAcknowledgement(t *testing.T) {
	heard := func(channel int, what string, start time.Duration) transmission {
		return transmission{event.Event{Kind: event.FMS, ID: "62654519", Type: what, Channel: channel}, start, start + 60*time.Millisecond}
	}
	const ack = time.Second
	var m merger
	idle := func(transmission) bool { return false }
	m.merge([]transmission{heard(0, event.Ack, ack)}, 2*time.Second, false, idle)
	got := m.merge([]transmission{heard(1, event.Status, ack-440*time.Millisecond), heard(1, event.Ack, ack)}, 2*time.Second+mergeWait, false, idle)
	if len(got) != 2 || got[0].Type != event.Status || got[1].Type != event.Ack {
		t.Errorf("got %+v", got)
	}
}
