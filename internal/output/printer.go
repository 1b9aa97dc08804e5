package output

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/remote"
	"fmsd/internal/store"
)

const stalledAfter = 10 * time.Second

var errStalled = errors.New("nobody reads the standard output: let that program go on, or send the output to /dev/null")

// A Printer follows the log like any output, so that a stalled stdout holds up nobody else.
type Printer struct {
	Follower
	writingSince atomic.Pointer[time.Time]
}

// NewPrinter starts at the log's end.
func NewPrinter(log *store.Log, show func(event.Event) error) *Printer {
	p := &Printer{Follower: Follower{Cursor: log.Tail(log.LastSeq()), Logger: slog.New(slog.DiscardHandler)}}
	p.Deliver = func(_ context.Context, events []event.Event) (int, error) {
		defer p.writingSince.Store(nil)
		for i, e := range events {
			p.writingSince.Store(new(time.Now()))
			if err := show(e); err != nil {
				return i, &remote.Failure{Text: err.Error(), Tries: 1}
			}
		}
		return len(events), nil
	}
	return p
}

// Fault says why nothing is printed, or returns nil.
func (p *Printer) Fault() error {
	if since := p.writingSince.Load(); since != nil && time.Since(*since) > stalledAfter {
		return errStalled
	}
	if status := p.Status(); !status.OK {
		return errors.New(status.Error)
	}
	return nil
}
