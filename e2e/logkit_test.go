package e2e

import (
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
)

const logRateHz = 9600

func logCheck(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// logAudio returns raw samples of the transmissions, each followed by enough silence to be decoded.
func logAudio(t *testing.T, descriptions ...string) []byte {
	t.Helper()
	var raw []byte
	for _, description := range descriptions {
		part, err := traffic.Sender{RateHz: logRateHz, Amplitude: 0.5}.Send(description)
		logCheck(t, err)
		raw = append(raw, make([]byte, logRateHz/5)...)
		for _, s := range part.Samples {
			raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(s*32767)))
		}
		raw = append(raw, make([]byte, logRateHz*4/5)...)
	}
	return raw
}

// A logStation is a data directory and a broker, and the daemon that last ran on them.
type logStation struct {
	t          *testing.T
	dir, addr  string
	broker     *testkit.Broker
	subscriber *testkit.Subscriber
	daemon     *testkit.Process
}

func newLogStation(t *testing.T) *logStation {
	t.Helper()
	s := &logStation{t: t, dir: t.TempDir(), addr: testkit.FreePort(t), broker: testkit.Mosquitto(t)}
	s.subscriber = s.broker.Subscribe("fmsd/#")
	return s
}

func (s *logStation) command(args ...string) *exec.Cmd {
	return testkit.Command(s.t, append([]string{
		"run", "--input", "-", "--rate", fmt.Sprint(logRateHz), "--data-dir", s.dir, "--mqtt", s.broker.URL, "--listen", s.addr, "--receiver", "wache1",
	}, args...)...)
}

func (s *logStation) start(args ...string) { s.run(s.command(args...)) }

// run gives the daemon some silence, so that closing its input is a regular end.
func (s *logStation) run(cmd *exec.Cmd) {
	s.daemon = testkit.StartCommand(s.t, cmd)
	_, _ = s.daemon.Stdin.Write(make([]byte, logRateHz))
}

// hear plays the transmissions and waits for as many new events on MQTT.
func (s *logStation) hear(descriptions ...string) {
	s.t.Helper()
	want := len(s.published()) + len(descriptions)
	s.play(descriptions...)
	s.awaitPublished(want)
}

func (s *logStation) play(descriptions ...string) {
	s.t.Helper()
	_, err := s.daemon.Stdin.Write(logAudio(s.t, descriptions...))
	logCheck(s.t, err)
}

func (s *logStation) awaitPublished(n int) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprint(n, " events on MQTT"), func() bool { return len(s.published()) >= n })
}

// finish ends the input, upon which the daemon delivers all and exits.
func (s *logStation) finish() {
	s.t.Helper()
	_ = s.daemon.Stdin.Close()
	if code := s.daemon.Wait(); code != 0 {
		s.t.Fatalf("the daemon ended with %d", code)
	}
}

// published returns the events on MQTT, each at its first delivery.
func (s *logStation) published() []event.Event {
	var all []event.Event
	seen := map[string]bool{}
	for _, m := range s.subscriber.Messages("/event/") {
		if e := testkit.Events(s.t, m.Payload+"\n")[0]; !seen[e.UID] {
			all, seen[e.UID] = append(all, e), true
		}
	}
	return all
}

func logRun(t testing.TB, args ...string) string {
	t.Helper()
	stdout, stderr, code := testkit.Run(t, args...)
	if code != 0 {
		t.Fatalf("fmsd %v ended with %d: %s", args, code, stderr)
	}
	return stdout
}

func logHistory(t testing.TB, dir string, args ...string) []event.Event {
	t.Helper()
	return testkit.Events(t, logRun(t, append([]string{"history", "--data-dir", dir, "--format", "json"}, args...)...))
}

// expectLogEqualsPublished compares uids, times and order.
func (s *logStation) expectLogEqualsPublished() {
	s.t.Helper()
	stored := logHistory(s.t, s.dir, "--no-repeats")
	s.awaitPublished(len(stored))
	if published := s.published(); !slices.EqualFunc(stored, published, func(a, b event.Event) bool { return a.UID == b.UID && a.Time.Equal(b.Time) }) {
		s.t.Fatalf("%d events stored, %d published:\n%.500s\n%.500s", len(stored), len(published), logSummary(stored), logSummary(published))
	}
}

// logSummary gives each event as identifier and status, or type.
func logSummary(events []event.Event) string {
	var all []string
	for _, e := range events {
		what := e.Type
		if e.Type == event.Status {
			what = e.Status
		}
		if all = append(all, e.ID+" "+what); e.Repeat {
			all[len(all)-1] += " again"
		}
	}
	return strings.Join(all, ", ")
}

func logExpect(t *testing.T, events []event.Event, want string) {
	t.Helper()
	if got := logSummary(events); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}

func (s *logStation) get(path string) string {
	response, err := http.Get("http://" + s.addr + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func (s *logStation) awaitPage(path, text string) {
	s.t.Helper()
	testkit.Eventually(s.t, text+" on "+path, func() bool { return strings.Contains(s.get(path), text) })
}

// awaitFault waits until both MQTT and HTTP show a fault of the log.
func (s *logStation) awaitFault(text string) {
	s.t.Helper()
	s.subscriber.WaitLatest("/health", text)
	s.awaitPage("/healthz", text)
}

func (s *logStation) awaitRecovery() {
	s.t.Helper()
	testkit.Eventually(s.t, "the fault to end", func() bool {
		all := s.subscriber.Messages("/health")
		return !strings.Contains(all[len(all)-1].Payload, `"code":"log"`)
	})
}
