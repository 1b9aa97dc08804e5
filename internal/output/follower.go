// Package output follows the log for everything that passes events on. It does cursor, retry,
// drain and logging; the packages below it only deliver.
package output

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
	"fmsd/internal/journal"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	readAhead  = 200
	firstRetry = 500 * time.Millisecond
	// lastRetry trades how long an alarm waits after a service is back against knocking on a dead one.
	lastRetry = 30 * time.Second
)

// A Failure is a delivery's error that says how to go on. Any other error is tried again.
type Failure struct {
	Text       string
	Final      bool // the same event would fail again, and hold up the next alarm meanwhile
	RetryAfter time.Duration
}

func (f *Failure) Error() string { return f.Text }

// A Follower gives the log's events, without repeats, to one output: in order and at least once.
type Follower struct {
	Name   string
	Cursor *store.Cursor
	Logger *slog.Logger
	Wants  func(event.Event) bool // nil takes all
	MaxAge time.Duration          // an older event is given up; 0 is never
	// Deliver passes on as many of the first events as suits it, and returns how many were accepted.
	// An error is about the event after those.
	Deliver func(ctx context.Context, events []event.Event) (accepted int, err error)

	progress wake.Signal
	quiet    journal.Quiet
	recovery bool // a fault was logged, and its end is still to be

	mu      sync.Mutex
	fault   string // stands until a delivery succeeds
	dropped int64
}

// Run delivers until ctx ends.
func (f *Follower) Run(ctx context.Context) {
	for ctx.Err() == nil {
		events, err := f.Cursor.Next(ctx, readAhead)
		if err != nil { // the log reports its own faults
			Sleep(ctx, time.Second)
			continue
		}
		last := events[len(events)-1].Seq
		if f.send(ctx, slices.DeleteFunc(events, func(e event.Event) bool { return e.Repeat || f.Wants != nil && !f.Wants(e) })) {
			f.done(last)
		}
	}
}

// send tries until each event is accepted or given up. It returns false if ctx ended first.
func (f *Follower) send(ctx context.Context, events []event.Event) bool {
	for retry := firstRetry; len(events) > 0 && ctx.Err() == nil; {
		settled, err := 1, error(nil)
		if f.MaxAge > 0 && events[0].Age() > f.MaxAge {
			f.drop(fmt.Sprintf("it is older than max_age (%s)", f.MaxAge))
		} else if settled, err = f.Deliver(ctx, events); ctx.Err() == nil {
			f.note(err)
		}
		failure, _ := errors.AsType[*Failure](err)
		if failure = cmp.Or(failure, &Failure{}); failure.Final {
			f.drop("it was refused")
			settled, err = settled+1, nil
		}
		if settled > 0 {
			f.done(events[settled-1].Seq)
			events, retry = events[settled:], firstRetry
		}
		if err != nil {
			// The service's wish holds for the next event too, so it is not cut short when this one expires.
			Sleep(ctx, max(retry, min(failure.RetryAfter, f.MaxAge)))
			retry = min(2*retry, lastRetry)
		}
	}
	return len(events) == 0
}

func (f *Follower) done(seq int64) {
	f.Cursor.Done(seq)
	f.progress.Fire()
}

func (f *Follower) note(err error) {
	fault := ""
	if err != nil {
		fault = err.Error()
		f.recovery = f.quiet.Say(f.Logger, slog.LevelWarn, f.Name+": "+fault) || f.recovery
	} else if f.recovery {
		f.recovery = false
		f.Logger.Info(f.Name + ": delivers again")
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.fault = fault
}

func (f *Follower) drop(why string) {
	f.quiet.Say(f.Logger, slog.LevelWarn, f.Name+": an event was not delivered: "+why+"; health counts any further ones")
	f.mu.Lock()
	defer f.mu.Unlock()
	f.dropped++
}

// Status reports the output's condition.
func (f *Follower) Status() health.Output {
	backlog := f.Cursor.Backlog()
	f.mu.Lock()
	defer f.mu.Unlock()
	return health.Output{Name: f.Name, OK: f.fault == "", Error: f.fault, Backlog: backlog, Dropped: f.dropped}
}

// Drain waits until nothing is pending, or ctx ends. It needs Run to be running.
func (f *Follower) Drain(ctx context.Context) {
	for progress := f.progress.C(); f.Cursor.Backlog() > 0 && ctx.Err() == nil; progress = f.progress.C() {
		select {
		case <-progress:
		case <-ctx.Done():
		}
	}
}

// Sleep waits, but not past the end of ctx.
func Sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
