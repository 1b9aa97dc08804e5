package e2e

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
)

const (
	stationRateHz    = 9600
	stationAmplitude = 0.25
)

// A station is a daemon that listens to what a test plays to it.
type station struct {
	*testkit.Process
	t *testing.T
}

func startStation(t *testing.T, name, settings string, args ...string) station {
	t.Helper()
	return startStationWith(t, name, testkit.WriteFile(t, "fmsd.toml", settings), nil, args...)
}

// stationAudio returns the transmissions, each followed by enough silence for a decoder to finish.
func stationAudio(t *testing.T, descriptions ...string) (audio []float32) {
	t.Helper()
	for _, description := range descriptions {
		part, err := traffic.Sender{RateHz: stationRateHz, Amplitude: stationAmplitude}.Send(description)
		if err != nil {
			t.Fatal(err)
		}
		audio = slices.Concat(audio, sim.Silence(0.1, stationRateHz), part.Samples, sim.Silence(0.9, stationRateHz))
	}
	return audio
}

func (s station) play(audio []float32) {
	s.t.Helper()
	raw := make([]byte, 0, 2*len(audio))
	for _, x := range audio {
		raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(max(-1, min(x, 1))*32767)))
	}
	if _, err := s.Stdin.Write(raw); err != nil {
		s.t.Fatal(err)
	}
}

// hear plays transmissions that give at least one event each, and waits until the last of those is printed.
func (s station) hear(descriptions ...string) {
	s.t.Helper()
	want := len(s.events()) + len(descriptions)
	s.play(append(stationAudio(s.t, descriptions...), sim.Silence(1, stationRateHz)...))
	testkit.Eventually(s.t, "the station's events", func() bool { return len(s.events()) >= want })
}

func (s station) events() []event.Event { return testkit.Events(s.t, s.Stdout()) }

// finish ends the input, and waits for the daemon to deliver and exit.
func (s station) finish() {
	s.t.Helper()
	s.play(sim.Silence(0.1, stationRateHz)) // no audio at all would be a failure
	_ = s.Stdin.Close()
	if code := s.Wait(); code != 0 {
		s.t.Fatalf("exit status %d", code)
	}
}

// stationStatuses describes one status each from n vehicles.
func stationStatuses(first, n int) (descriptions []string) {
	for i := range n {
		descriptions = append(descriptions, fmt.Sprintf("6756%04d status %d", first+i, 1+i%4))
	}
	return descriptions
}

// brokerEvents returns the first delivery of each event on topics that contain part.
func brokerEvents(t testing.TB, sub *testkit.Subscriber, part string) (events []event.Event) {
	t.Helper()
	seen := map[string]bool{}
	for _, m := range sub.Messages(part) {
		if e := testkit.Events(t, m.Payload+"\n")[0]; !seen[e.UID] {
			events, seen[e.UID] = append(events, e), true
		}
	}
	return events
}

// expectDelivered waits until the subscriber has all that the station printed, in order and with the same times.
func (s station) expectDelivered(sub *testkit.Subscriber) {
	s.t.Helper()
	want := s.events()
	testkit.Eventually(s.t, "every event to arrive", func() bool { return len(brokerEvents(s.t, sub, "/event/")) >= len(want) })
	got := brokerEvents(s.t, sub, "/event/")
	if !slices.EqualFunc(got, want, func(a, b event.Event) bool { return a.UID == b.UID && a.Time.Equal(b.Time) }) {
		s.t.Fatalf("the broker got\n%v\nwant\n%v", got, want)
	}
}

func (s station) waitForLog(text string) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprintf("%q in the log", text), func() bool { return strings.Contains(s.Stderr(), text) })
}
