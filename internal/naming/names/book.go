// Package names keeps the daemon's resolver current while its files change.
package names

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/wake"
	"fmsd/resolve"
)

// Polling sees files on network shares and behind symbolic links, which inotify
// does not. A changed file is read once it has stood still for this long.
const settleTime = 250 * time.Millisecond

// Book holds the names in force. It is safe for concurrent use, and its readers never wait for a file.
type Book struct {
	logger  *slog.Logger
	current atomic.Pointer[resolve.Resolver]
	fault   atomic.Pointer[error]
	lost    atomic.Pointer[error]
	changed wake.Signal

	mu      sync.Mutex
	options resolve.Options
	read    []os.FileInfo // the files at the last attempt to read them
	polled  []os.FileInfo // the files at the last poll
}

// Open reads the lists and catalogs, and logs the rows that it had to leave out.
func Open(cfg config.Resolve, logger *slog.Logger) (*Book, error) {
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}
	b := &Book{logger: logger, options: cfg.Options()}
	b.read = b.stat()
	r, err := resolve.New(b.options)
	if err != nil {
		return nil, err
	}
	b.use(r)
	return b, nil
}

// Current returns the resolver in force.
func (b *Book) Current() *resolve.Resolver { return b.current.Load() }

// Rule returns the naming rule in force.
func (b *Book) Rule() Rule { return Rule{Resolver: b.Current(), stale: b.Fault() != nil} }

// Changed returns a channel that is closed when Current or Fault next changes.
func (b *Book) Changed() <-chan struct{} { return b.changed.C() }

// Fault says why the files on disk are not the ones in force, or returns nil.
func (b *Book) Fault() error {
	if err := b.fault.Load(); err != nil {
		return *err
	}
	return nil
}

// LostRows names the first row of the lists in force that had to be left out, or returns nil.
func (b *Book) LostRows() error { return *b.lost.Load() }

// Reload reads everything again under new settings. If that fails the old names
// stay in force, and Watch tries the new settings again when one of their files changes.
func (b *Book) Reload(cfg config.Resolve) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.options = cfg.Options()
	return b.reload()
}

// Watch puts changed files into force until ctx ends.
func (b *Book) Watch(ctx context.Context) {
	for pause := wake.NextBeat(); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		pause = settleTime
		if b.poll() {
			pause = wake.NextBeat()
		}
	}
}

// poll reports whether the files are the ones last read.
func (b *Book) poll() (settled bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	before := b.polled
	b.polled = b.stat()
	if same(b.polled, before) && !same(b.polled, b.read) {
		_ = b.reload() // logged, and kept as the fault
	}
	return same(b.polled, b.read)
}

func (b *Book) reload() error {
	b.read = b.stat()
	r, err := b.Current().Reload(b.options)
	if err == nil && !same(b.read, b.stat()) {
		err = errors.New("a list or catalog changed while it was read, and will be read again")
	}
	if err != nil {
		err = fmt.Errorf("%w; the previous names stay in force", err)
		b.logger.Error(err.Error())
		b.fault.Store(&err)
		b.changed.Fire()
		return err
	}
	r.Vehicles() // built here, so that no reader waits for it
	b.fault.Store(nil)
	b.use(r)
	b.logger.Info("names reloaded", "vehicles", len(r.VehicleIDs()), "loops", len(r.Loops()))
	return nil
}

func (b *Book) use(r *resolve.Resolver) {
	for _, warning := range r.Warnings() {
		b.logger.Warn(warning)
	}
	var lost error
	if rows := slices.DeleteFunc(r.Faults(), func(f resolve.Fault) bool { return !f.Lost }); len(rows) > 0 {
		lost = errors.New(rows[0].String())
		if len(rows) > 1 {
			lost = fmt.Errorf("%w (%d rows in all)", lost, len(rows))
		}
	}
	b.lost.Store(&lost)
	b.current.Store(r)
	b.changed.Fire()
}

// stat returns nil for a file that is missing.
func (b *Book) stat() []os.FileInfo {
	var files []os.FileInfo
	for _, path := range slices.Concat(b.options.Lists, b.options.Catalogs) {
		info, _ := os.Stat(path)
		files = append(files, info)
	}
	return files
}

func same(a, b []os.FileInfo) bool {
	return slices.EqualFunc(a, b, func(x, y os.FileInfo) bool {
		switch {
		case x == nil || y == nil:
			return x == nil && y == nil
		case !x.Mode().IsRegular():
			return x.Mode() == y.Mode() // a pipe can be read only once
		}
		return os.SameFile(x, y) && x.Size() == y.Size() && x.Mode() == y.Mode() && x.ModTime().Equal(y.ModTime())
	})
}
