package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/pem"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/output"
	"fmsd/internal/store"
)

// A listener notes the uids that it accepts.
type listener struct {
	*httptest.Server
	attempts atomic.Int64
	mu       sync.Mutex
	uids     []string
}

func newService(t *testing.T, answer func(w http.ResponseWriter, r *http.Request, uid string) int) *listener {
	s := &listener{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var e event.Event
		_ = json.NewDecoder(r.Body).Decode(&e)
		_, _ = io.Copy(io.Discard, r.Body)
		s.attempts.Add(1)
		code := answer(w, r, e.UID)
		if e.Late {
			e.UID += "(late)"
		}
		if code == http.StatusOK {
			s.mu.Lock()
			s.uids = append(s.uids, e.UID)
			s.mu.Unlock()
		}
		w.WriteHeader(code)
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *listener) expect(t *testing.T, uids ...string) {
	t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Equal(s.uids, uids) {
		t.Fatalf("the service took %v, want %v", s.uids, uids)
	}
}

func accept(http.ResponseWriter, *http.Request, string) int { return http.StatusOK }

type rig struct {
	hooks []output.Outlet
	log   *store.Log
	t     *testing.T
	stop  func() (logged string)
}

func startSender(t *testing.T, dir string, hooks ...config.Webhook) rig {
	eventLog, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	var logged bytes.Buffer
	checked, err := Hooks(hooks, eventLog)
	if err != nil {
		t.Fatal(err)
	}
	var s []output.Outlet
	logger := slog.New(slog.NewTextHandler(&logged, nil))
	for _, hook := range checked {
		outlets, err := hook.Open(Options{Log: eventLog, Logger: logger})
		if err != nil {
			t.Fatal(err)
		}
		s = append(s, outlets...)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for _, hook := range s {
		running.Go(func() { hook.Run(ctx) })
	}
	stop := func() string {
		cancel()
		running.Wait()
		_ = eventLog.Close()
		return logged.String()
	}
	t.Cleanup(func() { stop() })
	return rig{s, eventLog, t, stop}
}

func (r rig) alarm(uid string, age time.Duration) {
	r.log.Append(event.Event{UID: uid, Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Time: clock.Now().Add(-age), Heard: clock.Mark().Add(-age)})
	_ = r.log.Sync(r.t.Context())
}

func (r rig) drain() {
	ctx, cancel := context.WithTimeout(r.t.Context(), testkit.Patience)
	defer cancel()
	for _, hook := range r.hooks {
		if hook.Drain(ctx); ctx.Err() != nil {
			r.t.Fatal(hook.Status())
		}
	}
}

func TestRetriesInOrderAndSaysSoOnce(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var mended atomic.Bool
	s := newService(t, func(http.ResponseWriter, *http.Request, string) int {
		if mended.Load() {
			return http.StatusOK
		}
		return http.StatusServiceUnavailable
	})
	r := startSender(t, "", config.Webhook{URL: s.URL + "/geheim"})
	r.alarm("1", 0)
	r.alarm("2", 0)
	testkit.Eventually(t, "a third attempt", func() bool { return s.attempts.Load() >= 3 })
	if status := r.hooks[0].Status(); status.OK || status.Backlog != 2 || !strings.Contains(status.Error, "503") {
		t.Errorf("status %+v", status)
	}
	mended.Store(true)
	r.drain()
	s.expect(t, "1", "2")
	if status, logged := r.hooks[0].Status(), r.stop(); !status.OK || strings.Count(logged, "503") != 1 || strings.Contains(logged, "geheim") {
		t.Errorf("status %+v, log:\n%s", status, logged)
	}
}

func TestOldAndRefusedEventsAreGivenUpAndCounted(t *testing.T) {
	t.Parallel()
	s := newService(t, func(w http.ResponseWriter, _ *http.Request, uid string) int {
		w.Header().Set("Location", "/elsewhere")
		return max(http.StatusOK, map[string]int{"refused": http.StatusBadRequest, "moved": http.StatusFound}[uid])
	})
	r := startSender(t, "", config.Webhook{URL: s.URL})
	r.alarm("old", 11*time.Minute)
	r.alarm("slow", 2*time.Minute)
	r.alarm("refused", 0)
	r.alarm("moved", 0)
	r.alarm("fresh", 0)
	r.drain()
	s.expect(t, "slow(late)", "fresh")
	if status := r.hooks[0].Status(); status.Dropped != 3 || s.attempts.Load() != 4 {
		t.Errorf("status %+v after %d attempts", status, s.attempts.Load())
	}
}

func TestRetryAfterIsObeyed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var refusedAt atomic.Pointer[time.Time]
	s := newService(t, func(w http.ResponseWriter, _ *http.Request, _ string) int {
		if refusedAt.CompareAndSwap(nil, new(time.Now())) || time.Since(*refusedAt.Load()) < 2*time.Second {
			w.Header().Set("Retry-After", "2")
			return http.StatusTooManyRequests
		}
		return http.StatusOK
	})
	r := startSender(t, "", config.Webhook{URL: s.URL})
	r.alarm("1", 0)
	r.drain()
	if s.expect(t, "1"); s.attempts.Load() != 2 {
		t.Errorf("%d attempts", s.attempts.Load())
	}
}

func TestAHangingHookDelaysNoOtherAndKeepsItsPlace(t *testing.T) {
	t.Parallel()
	var mended atomic.Bool
	hanging := newService(t, func(_ http.ResponseWriter, r *http.Request, _ string) int {
		if mended.Load() {
			return http.StatusOK
		}
		<-r.Context().Done()
		return http.StatusGatewayTimeout
	})
	alive, added, dir := newService(t, accept), newService(t, accept), t.TempDir()
	r := startSender(t, dir, config.Webhook{URL: hanging.URL}, config.Webhook{URL: alive.URL})
	r.alarm("1", 0)
	r.alarm("2", 0)
	testkit.Eventually(t, "the working hook to finish", func() bool { return r.hooks[1].Status().Backlog == 0 })
	r.stop()

	mended.Store(true)
	r = startSender(t, dir, config.Webhook{URL: added.URL}, config.Webhook{URL: alive.URL}, config.Webhook{URL: hanging.URL})
	r.alarm("3", 0)
	r.drain()
	hanging.expect(t, "1", "2", "3")
	alive.expect(t, "1", "2", "3")
	added.expect(t, "3")
}

func TestTryOverTLSWithASecret(t *testing.T) {
	t.Parallel()
	got := make(chan string, 1)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		got <- r.RequestURI + " " + r.Header.Get("Authorization") + " " + string(body)
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	c := config.Webhook{
		URL: server.URL + "/bot{{.secret}}/send", Headers: map[string]string{"Authorization": "Bearer {{.secret}}"},
		Body: "{{.summary}}", Kinds: []string{"fms"}, SecretFile: testkit.WriteFile(t, "token", "12:geheim\n"),
	}
	e := event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "00000"}
	if _, err := Try(t.Context(), c, e); err == nil || !strings.Contains(err.Error(), "set ca_file") || strings.Contains(err.Error(), "geheim") {
		t.Fatalf("an unknown authority gave %v", err)
	}
	c.CAFile = testkit.WriteFile(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	if _, err := Try(t.Context(), c, e); err != nil {
		t.Fatal(err)
	}
	if request := <-got; request != "/bot12:geheim/send Bearer 12:geheim TEST: 00000: Alarm" {
		t.Fatalf("got %q", request)
	}
}
