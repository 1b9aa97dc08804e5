package webhook

import (
	"net"
	"net/http"
	"net/http/httptrace"
	"os"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/remote"
)

// A sluggish service answers after a delay, and never to what came before it was back.
type sluggish struct {
	back  time.Time
	delay time.Duration
	taken atomic.Int64
}

func (s *sluggish) RoundTrip(r *http.Request) (*http.Response, error) {
	httptrace.ContextClientTrace(r.Context()).GotConn(httptrace.GotConnInfo{})
	var answer <-chan time.Time
	if !time.Now().Before(s.back) {
		answer = time.After(s.delay)
		s.taken.Add(1)
	}
	select {
	case <-answer:
		return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, nil
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
}

func TestAnAlarmFollowsAServiceThatHungAndGoesOnceToASlowOne(t *testing.T) {
	for _, c := range [][2]int{{0, 12}, {16, 0}, {20, 0}, {27, 0}, {35, 0}, {50, 0}} {
		synctest.Test(t, func(t *testing.T) {
			p, err := newEndpoint(config.Webhook{URL: "http://localhost/"}, "hook")
			if err != nil {
				t.Fatal(err)
			}
			s := &sluggish{back: time.Now().Add(time.Duration(c[0]) * time.Second), delay: time.Duration(c[1]) * time.Second}
			p.client.Transport = s
			alarm := []event.Event{{Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Heard: clock.Mark()}}
			for _, err := p.deliver(t.Context(), alarm); err != nil; _, err = p.deliver(t.Context(), alarm) {
				time.Sleep(2 * time.Second)
			}
			if waited := time.Since(s.back) - s.delay; waited > 5*time.Second || s.taken.Load() != 1 {
				t.Errorf("back after %d s: it waited %v, and came %d times", c[0], waited, s.taken.Load())
			}
		})
	}
}

func TestOnlyAPassingFailureIsMendedWithoutARequest(t *testing.T) {
	s := newService(t, accept)
	p, err := newEndpoint(config.Webhook{URL: s.URL}, "hook")
	if err != nil {
		t.Fatal(err)
	}
	away := explainTransport(&net.OpError{Op: "dial", Err: syscall.ECONNREFUSED})
	status := func(code int) *remote.Failure { return explainStatus(&http.Response{StatusCode: code}) }
	for f, want := range map[*remote.Failure][2]bool{
		away: {true, true}, status(503): {false, true}, explainTransport(os.ErrDeadlineExceeded): {false, true},
		status(401): {}, status(404): {}, expectation("ok").judge("no"): {},
	} {
		if got := [2]bool{p.mended(t.Context(), f, 0), p.mended(t.Context(), f, troubleLapses)}; got != want {
			t.Errorf("%s: mended at once and later: %v", f.Text, got)
		}
	}
	if s.Close(); p.mended(t.Context(), away, troubleLapses) || s.attempts.Load() > 0 {
		t.Errorf("mended while it is away, or after %d requests", s.attempts.Load())
	}
}
