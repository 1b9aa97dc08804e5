// Package store keeps every event in a SQLite file. The log is also the outbox:
// MQTT, webhooks and displays follow it with cursors.
//
//	Append -> queue -> recorder -> window (memory) -> cursors
//	                                  |
//	                                saver -> file -> cursors that are behind
//
// The recorder shows an event to nobody until the saver has it on disk. Only
// when the disk fails or hangs does it go on without, and the window then holds
// the events until the saver gets them stored.
package store

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/disk"
	"fmsd/internal/event"
	"fmsd/internal/wake"
)

// Options configure Open.
type Options struct {
	Dir    string // "" keeps the log in memory
	Config config.Log
	Logger *slog.Logger
	// OnRecord is called for each new event, in order, before any cursor sees
	// it, and again when Amend replaces a text.
	OnRecord func(event.Event)
}

// limits are the sizes, waits and clocks that tests replace.
type limits struct {
	stall        time.Duration // how long an alarm waits for the disk, against storing before publishing
	retry        time.Duration // between attempts on a failing disk
	rescuePause  time.Duration // between rescues, lest a dying card fill up with copies
	firstChores  time.Duration // outputs have taken their cursors by then
	chores       time.Duration
	recentEvents int // kept in the window for cursors that keep up
	memoryEvents int // kept by a log without a directory
	maxEvents    int // kept at most, unsaved or unsent: weeks of a district's traffic in some 30 MB

	clockPause func() time.Duration // between looks at a clock that is not yet synchronised

	free func(dir string) (bytes int64)
	mark func() clock.Instant
	date func() (now time.Time, synchronised bool)
}

var defaultLimits = limits{
	stall: 5 * time.Second, retry: 5 * time.Second, rescuePause: 10 * time.Minute,
	firstChores: time.Minute, chores: time.Hour,
	recentEvents: 1000, memoryEvents: 10_000, maxEvents: 50_000,
	clockPause: wake.NextBeat,
	free:       disk.Free, mark: clock.Mark,
	date: func() (time.Time, bool) { return clock.Now(), clock.Synchronised() },
}

// seqJump is the least by which Seq jumps when the last one used is unknown.
const seqJump = 1_000_000_000

// A Log is the event log. Its methods are safe for concurrent use.
type Log struct {
	opts   Options
	limits limits
	path   string // "" for a log in memory
	file   file

	changed  wake.Signal // events became visible, or the fault changed
	progress wake.Signal // the saver has finished an attempt
	queued   nudge       // for the recorder
	urgent   nudge       // for the saver: the recorder is waiting
	later    nudge       // for the saver: nobody is waiting

	newRetention atomic.Pointer[config.Log]
	retentionSet nudge // for the janitor

	unsynced nudge // for the redater: an event has come that no time server vouches for

	revised   wake.Signal  // the past has changed
	revisions atomic.Int64 // how often
	unread    atomic.Bool  // the file holds what a reader has not been given
	recording sync.Mutex   // held from OnRecord until its events are visible
	ended     chan struct{}

	stop       func() error
	stopChores func()

	mu         sync.Mutex
	closing    bool // takes no more events
	closed     bool
	started    bool  // Open has settled where Seq goes on
	files      int   // how many different files' places and values have been read
	jumped     int64 // a Seq that an earlier run has jumped to
	queue      []entry
	repeatDue  *time.Timer // set while a repeat waits in the queue
	appended   int64       // entries ever queued
	handled    int64       // entries that the recorder is done with
	window     window
	pinning    bool  // the pins on disk have been replayed, so new ones may replace them
	assigned   int64 // the last Seq given out
	visible    int64 // the last Seq that cursors may see
	saved      int64 // the last Seq on disk
	cursors    map[string]*Cursor
	places     map[string]int64 // where each named cursor would go on after a restart
	values     map[string]string
	lateValues map[string]string // the file's, if it was first read after the start
	unsaved    change            // amendments, places and values that wait for the saver
	faults     faults
}

// A nudge wakes a goroutine without ever blocking the sender.
type nudge chan struct{}

func (n nudge) send() {
	select {
	case n <- struct{}{}:
	default:
	}
}

func newLog(opts Options, lim limits) *Log {
	if opts.Logger == nil {
		opts.Logger = slog.New(slog.DiscardHandler)
	}
	if opts.OnRecord == nil {
		opts.OnRecord = func(event.Event) {}
	}
	l := &Log{
		opts: opts, limits: lim, stopChores: func() {}, ended: make(chan struct{}),
		queued: make(nudge, 1), urgent: make(nudge, 1), later: make(nudge, 1), retentionSet: make(nudge, 1), unsynced: make(nudge, 1),
		window:  window{byUID: map[string]int64{}},
		cursors: map[string]*Cursor{}, places: map[string]int64{}, values: map[string]string{},
		unsaved: newChange(),
	}
	if opts.Dir != "" {
		l.path = filepath.Join(opts.Dir, FileName)
	}
	return l
}

// Open opens the log for the one daemon that may use the directory. A failing
// disk or a damaged file is no error: the log then works and reports a Fault.
func Open(opts Options) (*Log, error) {
	return open(opts, defaultLimits)
}

func open(opts Options, lim limits) (*Log, error) {
	l := newLog(opts, lim)
	if l.path == "" {
		l.started = true
		l.stop = sync.OnceValue(l.closer(start(l.record), start(l.redate)))
		return l, nil
	}

	s := &saver{Log: l, first: make(chan error, 1)}
	stopSaver := start(s.run)
	select {
	case err := <-s.first:
		if err != nil {
			stopSaver()
			return nil, err
		}
	case <-time.After(lim.stall):
		l.noteStall()
	}
	l.mu.Lock()
	if !l.started {
		// Numbers above the file's top may have been used. Microseconds since
		// 1970 outrun any count of events, and JavaScript holds them exactly.
		l.goOnAfter(max(l.assigned+seqJump, l.jumped+seqJump, clock.Now().UnixMicro()))
		l.started = true
	}
	l.mu.Unlock()
	l.stopChores = start(newJanitor(l).run)
	l.stop = sync.OnceValue(l.closer(start(l.record), start(l.redate), l.stopChores, stopSaver))
	return l, nil
}

// goOnAfter sets where Seq continues, before any event has come.
func (l *Log) goOnAfter(seq int64) {
	l.assigned, l.visible, l.saved, l.window.floor = seq, seq, seq, seq
}

// OpenReadOnly opens a log for Query and Tallies, also beside a running daemon.
func OpenReadOnly(dir string) (*Log, error) {
	l := newLog(Options{Dir: dir}, defaultLimits)
	d, err := openReadable(l.path)
	if err != nil {
		return nil, explainRead(l.path, err)
	}
	l.file.db = d
	l.faults.notes, _ = readNotes(l.path) // the log itself was readable
	l.closing = true
	l.goOnAfter(math.MaxInt64)
	l.stop = sync.OnceValue(func() error { return l.file.replace(nil) })
	close(l.ended) // nothing tells it of a change
	return l, nil
}

// start runs work until the function that it returns is called, which waits for it.
func start(work func(ctx context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		work(ctx)
	}()
	return func() {
		cancel()
		<-done
	}
}

// closer returns the function that stops the goroutines, in the order given.
func (l *Log) closer(stops ...func()) func() error {
	return func() error {
		l.mu.Lock()
		l.closing = true
		l.mu.Unlock()
		done := make(chan struct{})
		go func() {
			defer close(done)
			for _, stop := range stops {
				stop()
			}
		}()
		l.awaitWhileProgressing(done)

		l.mu.Lock()
		defer l.mu.Unlock()
		l.closed = true
		close(l.ended)
		l.changed.Fire()
		if n := l.faults.lost + l.unsavedEvents() + int64(len(l.queue)); n > 0 && l.path != "" {
			return fmt.Errorf("%d events are missing from the log: %w", n, cmp.Or(l.faults.write, l.lossFault(), ErrClosed))
		}
		return nil
	}
}

// awaitWhileProgressing gives up on a disk that hangs, but not on one that is slow.
func (l *Log) awaitWhileProgressing(done <-chan struct{}) {
	for {
		select {
		case <-done:
			return
		case <-l.progress.C():
		case <-l.changed.C():
		case <-time.After(3 * l.limits.stall):
			l.noteStall()
			return
		}
	}
}

// Close stores what was appended. It fails if events could not be stored.
func (l *Log) Close() error {
	return l.stop()
}

// Changed returns a channel that is closed when there are new events, or Fault changes.
func (l *Log) Changed() <-chan struct{} {
	return l.changed.C()
}

// LastSeq returns the Seq after which the next event will come. Seq only
// rises, but may jump.
func (l *Log) LastSeq() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.visible
}

// Value returns what SetValue stored under key, or "".
func (l *Log) Value(key string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.values[key]
}

// SetValue keeps a little state of an output across restarts.
func (l *Log) SetValue(key, value string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.values[key] != value {
		l.values[key], l.unsaved.values[key] = value, value
		l.later.send()
	}
}
