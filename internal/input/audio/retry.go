package audio

import (
	"context"
	"log/slog"
	"time"
)

// retryInterval is the least time from one start to the next.
const retryInterval = 2 * time.Second

// A Retry starts a device anew whenever it is missing, fails or hangs. It tells the sinks and the journal.
type Retry struct {
	sinks   []Sink
	journal outageJournal
	fault   string // last given to Lost; "" while samples come
}

// NewRetry returns the Retry of a device that feeds these sinks.
func NewRetry(logger *slog.Logger, sinks ...Sink) *Retry {
	return &Retry{sinks: sinks, journal: outageJournal{logger: logger}}
}

// Run calls try until ctx ends. try calls Lost as soon as it has failed, and then cleans up.
func (r *Retry) Run(ctx context.Context, try func(context.Context)) {
	for ctx.Err() == nil {
		retryAt := time.Now().Add(retryInterval)
		try(ctx)
		for r.Working(); ctx.Err() == nil && time.Now().Before(retryAt); r.Working() {
			select {
			case <-ctx.Done():
			case <-time.After(tick):
			}
		}
	}
}

// Opened says that samples come.
func (r *Retry) Opened(o Opening) {
	r.fault = ""
	r.journal.opened(time.Now(), o)
	for _, sink := range r.sinks {
		sink.Opened(o)
	}
}

// Flowing says that they still do.
func (r *Retry) Flowing() { r.journal.flowing(time.Now()) }

// Lost says why none come. The end of ctx is no loss.
func (r *Retry) Lost(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return
	}
	if err.Error() != r.fault {
		for _, sink := range r.sinks {
			sink.Lost(err)
		}
	}
	r.fault = err.Error()
	if ctx.Err() == nil { // a sink that gives up reports the error itself
		r.journal.lost(time.Now(), err)
	}
}

// Working passes a sign of life on.
func (r *Retry) Working() {
	for _, sink := range r.sinks {
		sink.Working()
	}
}
