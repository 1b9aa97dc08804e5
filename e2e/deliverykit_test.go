package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// promptly is the 5 s that an alarm may wait, with room for a loaded machine. The failures that the tests guard
// against take 15 s and more; internal/output holds the follower to 5 s on simulated time.
const promptly = 10 * time.Second

// A flakyService is a web service that can go away and come back at the same address.
type flakyService struct {
	t       testing.TB
	address string
	answer  func(w http.ResponseWriter, r *http.Request, body string) (taken bool)
	server  *http.Server

	mu       sync.Mutex
	attempts int
	taken    []string
}

func newFlakyService(t testing.TB, answer func(w http.ResponseWriter, r *http.Request, body string) bool) *flakyService {
	return &flakyService{t: t, address: testkit.FreePort(t), answer: answer}
}

func takeAll(http.ResponseWriter, *http.Request, string) bool { return true }

func (s *flakyService) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	taken := s.answer(w, r, string(body))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.attempts++; taken {
		s.taken = append(s.taken, string(body))
	}
}

func (s *flakyService) start() *flakyService {
	var listener net.Listener
	testkit.Eventually(s.t, "the service's port", func() bool { // a child that is being started may hold it for a moment
		listener, _ = net.Listen("tcp", s.address)
		return listener != nil
	})
	server := &http.Server{Handler: s, ReadHeaderTimeout: testkit.Patience}
	go func() { _ = server.Serve(listener) }()
	s.t.Cleanup(func() { _ = server.Close() })
	s.server = server
	return s
}

func (s *flakyService) got() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.taken)
}

func (s *flakyService) tries() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.attempts
}

// expect waits for as many bodies as are wanted, and compares them.
func (s *flakyService) expect(want ...string) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprintf("%q", want), func() bool { return len(s.got()) >= len(want) })
	if got := s.got(); !slices.Equal(got, want) {
		s.t.Fatalf("the service took %q, want %q", got, want)
	}
}

// hook returns a [[webhook]] section for the service.
func (s *flakyService) hook(lines ...string) string {
	return fmt.Sprintf("[[webhook]]\nurl = 'http://%s/'\n%s\n", s.address, strings.Join(lines, "\n"))
}

func expectPrompt(t testing.TB, since time.Time) {
	t.Helper()
	if took := time.Since(since); took > promptly {
		t.Errorf("it took %v", took)
	}
}

// startStationWith is startStation with a config file that is there already, and more in the environment.
func startStationWith(t *testing.T, name, configFile string, env []string, args ...string) station {
	t.Helper()
	cmd := testkit.Command(t, append([]string{
		"run", "--config", configFile, "--receiver", name, "--input", "-", "--rate", fmt.Sprint(stationRateHz), "--listen", "", "--format", "json",
	}, args...)...)
	cmd.Env = append(cmd.Env, env...)
	return station{testkit.StartCommand(t, cmd), t}
}

func awaitHealth(t testing.TB, address, text string) {
	t.Helper()
	testkit.Eventually(t, text+" in health", func() bool {
		_, body := fetchPage(address, "/healthz")
		return strings.Contains(body, text)
	})
}

// guardedBroker has a second listener, for the user wache1 with the password geheim1, under an access list.
func guardedBroker(t *testing.T, acl string) (_ *testkit.Broker, url string) {
	address, conf := loginListener(t, loginPasswords(t, "wache1", "geheim1"), "acl_file "+testkit.WriteFile(t, "acl", acl))
	return testkit.Mosquitto(t, conf), "tcp://wache1:geheim1@" + address
}

func payloads(messages []testkit.Message) (all []string) {
	for _, m := range messages {
		all = append(all, m.Payload)
	}
	return all
}
