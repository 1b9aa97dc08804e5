package webhook

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	batchSize  = 256
	firstRetry = 500 * time.Millisecond
	// lastRetry trades how long an alarm waits after the service is back against knocking on a dead one.
	lastRetry   = 30 * time.Second
	remindEvery = time.Hour
)

// A hook delivers the log to one endpoint, in order.
type hook struct {
	*endpoint
	cursor   *store.Cursor
	logger   *slog.Logger
	progress wake.Signal
	logged   map[string]time.Time
	recovery bool // a fault was logged, and its end is still to be

	mu      sync.Mutex
	fault   string // stands until a delivery succeeds
	dropped int64
}

func (h *hook) run(ctx context.Context) {
	defer h.client.CloseIdleConnections()
	h.logged = map[string]time.Time{}
	for ctx.Err() == nil {
		events, err := h.cursor.Next(ctx, batchSize)
		if err != nil && ctx.Err() == nil {
			h.fail(err.Error())
			sleep(ctx, time.Second)
		}
		for _, e := range events {
			if h.filter.passes(e) && !h.deliver(ctx, e) {
				return
			}
			h.cursor.Done(e.Seq)
			h.progress.Fire()
		}
	}
}

// deliver tries until the event is delivered or given up. It returns false if ctx ended first.
func (h *hook) deliver(ctx context.Context, e event.Event) bool {
	for retry := firstRetry; e.Age() <= h.maxAge; retry = min(2*retry, lastRetry) {
		e.Late = e.IsLate()
		f := h.post(ctx, e)
		switch {
		case f == nil:
			h.succeed()
			return true
		case ctx.Err() != nil:
			return false
		case f.final:
			h.fail(f.text)
			h.drop("the server would not take it")
			return true
		}
		h.fail(f.text)
		// The server's wish holds for the next event too, so it is not cut short when this one expires.
		if !sleep(ctx, max(min(retry, h.maxAge-e.Age()), min(f.retryAfter, h.maxAge))) {
			return false
		}
	}
	h.drop(fmt.Sprintf("it is older than max_age (%s)", h.maxAge))
	return true
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (h *hook) fail(text string) {
	h.mu.Lock()
	h.fault = text
	h.mu.Unlock()
	h.recovery = h.warn(text) || h.recovery
}

func (h *hook) succeed() {
	h.mu.Lock()
	h.fault = ""
	h.mu.Unlock()
	if h.recovery {
		h.recovery = false
		h.logger.Info(h.name + ": delivers again")
	}
}

func (h *hook) drop(why string) {
	h.mu.Lock()
	h.dropped++
	h.mu.Unlock()
	h.warn("an event was not delivered: " + why + "; health counts any further ones")
}

// warn logs a text at most once an hour, and reports whether it did.
func (h *hook) warn(text string) bool {
	if last, ok := h.logged[text]; ok && time.Since(last) < remindEvery {
		return false
	}
	h.logged[text] = time.Now()
	h.logger.Warn(h.name + ": " + text)
	return true
}

func (h *hook) status() health.Output {
	backlog := h.cursor.Backlog()
	h.mu.Lock()
	defer h.mu.Unlock()
	return health.Output{Name: h.name, OK: h.fault == "", Error: h.fault, Backlog: backlog, Dropped: h.dropped}
}

func (h *hook) drain(ctx context.Context) error {
	for {
		progress, status := h.progress.C(), h.status()
		switch {
		case status.Backlog == 0:
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%s: events are still pending: %s", h.name, cmp.Or(status.Error, "the server is slow to answer"))
		}
		select {
		case <-progress:
		case <-ctx.Done():
		}
	}
}
