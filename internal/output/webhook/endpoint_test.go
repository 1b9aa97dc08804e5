package webhook

import (
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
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
			h, err := newHook(config.Webhook{URL: "http://localhost/"}, "hook")
			if err != nil {
				t.Fatal(err)
			}
			s := &sluggish{back: time.Now().Add(time.Duration(c[0]) * time.Second), delay: time.Duration(c[1]) * time.Second}
			p := h.plain
			p.web.Client.Transport = s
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
