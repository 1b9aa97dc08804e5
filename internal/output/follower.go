// Package output follows the log for everything that passes events on. It does cursor, retry,
// drain and logging; the packages below it only deliver.
package output

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/remote"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	readAhead = 200
	// lookAhead is how far behind a failing event an alarm is still found. It is hours of a district's traffic.
	lookAhead = 5000
	// readGrace gives the text of an alarm from a backlog the time to be read.
	readGrace    = 100 * time.Millisecond
	recheckEvery = 10 * time.Second

	deliveredKey = "delivered"
)

// ErrNothingToSend is Deliver's answer for an event that has turned out to need no delivery. It says nothing of the service.
var ErrNothingToSend = errors.New("there is nothing to send")

// An Outlet passes things on: a Follower, perhaps with more around it.
type Outlet interface {
	// Run works until ctx ends, and then frees its place in the log for a successor.
	Run(ctx context.Context)
	// Drain waits until nothing is pending, or ctx ends. It needs Run to be running.
	Drain(ctx context.Context)
	Status() health.Output
}

// A Follower gives the log's events, without repeats, to one output: at least once, and in order unless one fails.
type Follower struct {
	Name   string
	Cursor *store.Cursor
	Logger *slog.Logger
	Wants  func(event.Event) bool // nil takes all
	MaxAge time.Duration          // an older event is given up; 0 is never
	// Deliver passes on as many of the first events as suits it, and returns how many were accepted.
	// An error is about the event after those.
	Deliver func(ctx context.Context, events []event.Event) (accepted int, err error)
	// Overtake lets events pass one that fails or hangs. Deliver then gets one at a time, and may be called concurrently.
	Overtake bool
	// Hold, which may be nil, returns how much longer an event must wait. Later ones pass it meanwhile, and it keeps
	// its place in the log. It is asked again after each new event, each attempt and each call of Reconsider.
	Hold func(event.Event) time.Duration
	// JoinTexts lets a pager's alarm wait for its text, and carry it.
	JoinTexts bool
	// Mended is asked now and then whether a failure is over, while no event is left to find that out. It may be nil.
	Mended func(ctx context.Context, f *remote.Failure, idle time.Duration) bool

	queue    queue
	passed   map[int64]bool                 // delivered ahead of the cursor
	standing atomic.Pointer[remote.Failure] // the latest, until a delivery succeeds or it is mended
	ahead    atomic.Int64                   // settled, but behind one that is not
	draining atomic.Bool
	progress wake.Signal
	changed  wake.Signal
	gauge    Gauge
}

type attempt struct {
	entries  []*entry
	accepted int
	err      error
}

// Run implements Outlet.
func (f *Follower) Run(ctx context.Context) {
	defer f.Cursor.Close()
	f.queue.overtake, f.passed = f.Overtake, map[int64]bool{}
	for _, seq := range f.Cursor.Passed() {
		f.passed[seq] = true
	}
	var reader sync.WaitGroup
	defer reader.Wait()
	read, ended, flying := make(chan []event.Event), make(chan attempt), 0
	reader.Go(func() { f.read(ctx, read) })
	mended := make(chan *remote.Failure)
	if f.Mended != nil {
		reader.Go(func() { f.recheck(ctx, mended) })
	}

	for ctx.Err() == nil {
		changed := f.changed.C()
		heldFor := f.markHeld()
		e, wait := f.queue.next(time.Now())
		if wait == 0 {
			if f.MaxAge > 0 && e.Age() > f.MaxAge {
				f.drop(e, fmt.Sprintf("it is older than max_age (%s)", f.MaxAge))
				f.confirm()
			} else {
				flying++
				f.start(ctx, e, ended)
			}
			continue
		}
		more := read
		if f.isFull() {
			more = nil
		}
		select {
		case events := <-more:
			f.add(events)
		case a := <-ended:
			flying--
			f.end(ctx, a)
		case failure := <-mended:
			f.standing.CompareAndSwap(failure, nil)
		case <-changed:
		case <-time.After(min(wait, heldFor)):
		case <-ctx.Done():
		}
		f.confirm()
	}
	for ; flying > 0; flying-- {
		f.end(ctx, <-ended)
	}
	f.confirm()
}

// Reconsider has Hold asked again.
func (f *Follower) Reconsider() { f.changed.Fire() }

// markHeld returns how long it is until the first of the held events is free.
func (f *Follower) markHeld() time.Duration {
	soonest := Forever
	if f.Hold == nil && !f.JoinTexts {
		return soonest
	}
	for _, e := range f.queue.where(func(e *entry) bool { return !e.flying }) {
		if f.draining.Load() && e.failure == nil && time.Until(e.due) > readGrace {
			e.due = time.Now().Add(readGrace) // no further text will be heard
		}
		var wait time.Duration
		if f.Hold != nil {
			wait = f.Hold(e.Event)
		}
		if !f.Overtake { // its events go out together, so one that waits for its text must step out of the line
			wait = max(wait, time.Until(e.due))
		}
		e.held = wait > 0
		if e.held {
			soonest = min(soonest, wait)
		}
	}
	return soonest
}

func (f *Follower) isFull() bool {
	pending := len(f.queue.where(func(*entry) bool { return true }))
	return pending >= lookAhead || pending >= readAhead && !f.Overtake
}

func (f *Follower) read(ctx context.Context, to chan<- []event.Event) {
	for ctx.Err() == nil {
		events, err := f.Cursor.Next(ctx, readAhead)
		if err != nil { // the log reports its own faults
			Sleep(ctx, time.Second)
			continue
		}
		select {
		case to <- events:
		case <-ctx.Done():
		}
	}
}

// recheck ends a failure that would otherwise stand until the next event, which on a quiet station is weeks away.
func (f *Follower) recheck(ctx context.Context, mended chan<- *remote.Failure) {
	var last *remote.Failure
	var since time.Time
	for ctx.Err() == nil {
		progress := f.progress.C()
		failure := f.standing.Load()
		if failure == nil {
			select {
			case <-progress:
			case <-ctx.Done():
			}
			continue
		}
		if failure != last {
			last, since = failure, time.Now()
		}
		if f.Cursor.Backlog() == 0 && f.Mended(ctx, failure, time.Since(since)) {
			select {
			case mended <- failure:
			case <-ctx.Done():
			}
		}
		Sleep(ctx, recheckEvery)
	}
}

func (f *Follower) wants(e event.Event) bool { return f.Wants == nil || f.Wants(e) }

func (f *Follower) add(events []event.Event) {
	for _, e := range events {
		e, isNews := e.AsNews()
		if !isNews || f.passed[e.Seq] || f.joinText(e) || !f.wants(e) {
			f.queue.entries = append(f.queue.entries, &entry{Event: event.Event{Seq: e.Seq}, settled: true})
			continue
		}
		added := &entry{Event: e}
		if f.JoinTexts && lacksText(e) {
			added.due = time.Now().Add(TextWait - min(e.Age(), TextWait-readGrace))
		}
		f.queue.entries = append(f.queue.entries, added)
	}
}

// joinText reports whether an event is a text that needs no delivery of its own, since its alarm will carry it.
func (f *Follower) joinText(e event.Event) bool {
	if !f.JoinTexts || e.Type != event.Text {
		return false
	}
	alarm := f.queue.addText(e)
	if alarm == nil || !alarm.tried.IsZero() { // one that was tried may have arrived without it
		return false
	}
	alarm.carries = append(alarm.carries, e.Seq)
	return true
}

func (f *Follower) start(ctx context.Context, first *entry, ended chan<- attempt) {
	a := attempt{entries: []*entry{first}}
	if !f.Overtake {
		a.entries = f.queue.line()
	}
	events := make([]event.Event, len(a.entries))
	for i, e := range a.entries {
		events[i], e.flying, e.tried = e.Event, true, time.Now()
	}
	go func() {
		a.accepted, a.err = f.Deliver(ctx, events)
		ended <- a
	}()
}

func (f *Follower) end(ctx context.Context, a attempt) {
	for _, e := range a.entries {
		e.flying = false
	}
	for _, e := range a.entries[:a.accepted] {
		if e.settled { // given up meanwhile, and perhaps confirmed
			continue
		}
		for _, outdated := range f.queue.succeed(e) {
			outdated.failure = nil
			f.drop(outdated, "a later status of its vehicle got through first")
		}
		for _, seq := range append(e.carries, e.Seq) {
			f.passed[seq] = true
		}
		f.standing.Store(nil)
	}
	if a.accepted > 0 { // to the minute, which spares the SD card
		f.Cursor.SetValue(deliveredKey, clock.Now().Truncate(time.Minute).Format(time.RFC3339))
	}
	if errors.Is(a.err, ErrNothingToSend) {
		a.entries[a.accepted].settled = true
	}
	if a.err == nil || ctx.Err() != nil || a.entries[a.accepted].settled {
		return
	}
	e, failure := a.entries[a.accepted], *remote.AsFailure(a.err)
	failure.RetryAfter = min(failure.RetryAfter, f.MaxAge/2) // or the event would never be tried again
	if !e.aside {
		f.standing.Store(&failure)
	}
	if f.queue.fail(e, &failure, time.Now()) {
		f.drop(e, "it was refused")
	}
}

func (f *Follower) drop(e *entry, why string) {
	e.settled = true
	if e.failure != nil {
		f.standing.Store(e.failure)
	}
	f.gauge.Drop(f.Logger, f.Name, why)
}

// confirm moves the cursor over what is settled, and brings the status up to date.
func (f *Follower) confirm() {
	q, fault, ahead := &f.queue, f.standing.Load(), 0
	for _, e := range q.entries {
		if fault == nil && !e.settled && e.aside {
			fault = e.failure
		}
	}
	f.gauge.Note(f.Logger, f.Name, fault)
	for ; len(q.entries) > 0 && q.entries[0].settled; q.entries = q.entries[1:] {
		f.Cursor.Done(q.entries[0].Seq)
		delete(f.passed, q.entries[0].Seq)
	}
	f.Cursor.SetPassed(slices.Sorted(maps.Keys(f.passed)))
	for _, e := range q.entries {
		if e.settled {
			ahead++
		}
	}
	if len(q.entries) == 0 {
		q.troubleSince = time.Time{}
	}
	f.ahead.Store(int64(ahead))
	f.progress.Fire()
}

// Status implements Outlet.
func (f *Follower) Status() health.Output {
	status := f.gauge.Status(f.Name)
	status.Delivered, _ = time.Parse(time.RFC3339, f.Cursor.Value(deliveredKey)) // there may have been none
	if backlog := f.Cursor.Backlog(); backlog > 0 {
		status.Backlog = max(backlog-f.ahead.Load(), 1)
	}
	return status
}

// Drain implements Outlet.
func (f *Follower) Drain(ctx context.Context) {
	f.draining.Store(true)
	f.Reconsider()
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
