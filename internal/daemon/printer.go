package daemon

import (
	"context"
	"sync/atomic"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/store"
)

// printer follows the log like any output, so that a stalled stdout holds up nobody else.
type printer struct {
	cursor *store.Cursor
	show   func(event.Event) error
	failed atomic.Pointer[error]
}

func newPrinter(log *store.Log, show func(event.Event) error) *printer {
	return &printer{cursor: log.Tail(log.LastSeq()), show: show}
}

func (p *printer) run(ctx context.Context) {
	const batch = 256
	for {
		events, err := p.cursor.Next(ctx, batch)
		if ctx.Err() != nil {
			return
		}
		if err != nil { // the log reports its own faults
			time.Sleep(time.Second)
		}
		for _, e := range events {
			if !e.Repeat {
				if err := p.show(e); err != nil {
					p.failed.Store(&err)
				}
			}
			p.cursor.Done(e.Seq)
		}
	}
}

func (p *printer) backlog() int64 { return p.cursor.Backlog() }

func (p *printer) drain(ctx context.Context) {
	for ctx.Err() == nil && p.backlog() > 0 {
		time.Sleep(5 * time.Millisecond)
	}
}

func (p *printer) err() error {
	if err := p.failed.Load(); err != nil {
		return *err
	}
	return nil
}

func (p *printer) report(r *health.Report) { r.AddFault(health.FaultOutput, p.err()) }
