package daemon

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
	"fmsd/internal/store"
)

const stalledAfter = 10 * time.Second

var errStalled = errors.New("nobody reads the standard output: let that program go on, or send the output to /dev/null")

// printer follows the log like any output, so that a stalled stdout holds up nobody else.
type printer struct {
	cursor       *store.Cursor
	show         func(event.Event) error
	failed       lastError
	writingSince atomic.Pointer[time.Time]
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
				p.writingSince.Store(new(time.Now()))
				p.failed.set(p.show(e))
				p.writingSince.Store(nil)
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

func (p *printer) report(r *health.Report) {
	err := p.failed.get()
	if since := p.writingSince.Load(); since != nil && time.Since(*since) > stalledAfter {
		err = errStalled
	}
	r.AddFault(health.FaultOutput, err)
}
