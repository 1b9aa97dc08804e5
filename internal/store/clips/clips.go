// Package clips keeps the announcements' WAV files beside the log, for as long as the log keeps texts.
package clips

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/disk"
)

const (
	// DirName is the folder in the data directory.
	DirName = "announcements"
	// Route is where the pages serve a clip, before its name.
	Route = "/api/announcements/"

	// Where no text may be stored, a clip waits in memory for as long as a banner shows by default.
	memoryFor   = 15 * time.Minute
	memoryBytes = 8 << 20
	sweepEvery  = 5 * time.Minute
	// A file has this suffix until it is whole.
	partSuffix = ".part"
)

// Names sort by age.
var clipName = regexp.MustCompile(`^[0-9a-f-]{36}\.wav$`)

// IsName reports whether a clip can have this name.
func IsName(name string) bool { return clipName.MatchString(name) }

type clip struct {
	bytes int64
	made  clock.Instant // zero for one from before the start
	date  time.Time
	wav   []byte // for one in memory
}

// A Folder is safe for concurrent use.
type Folder struct {
	dir    string
	rules  atomic.Pointer[rules]
	failed atomic.Pointer[failure]

	mu    sync.Mutex
	clips map[string]clip
}

// A failure is a clip that could not be stored.
type failure struct {
	bytes int
	err   error
}

type rules struct {
	enabled, inMemory bool
	keep              time.Duration
	maxBytes          int64
}

// Open finds the clips that are there, and removes those that may not stay.
func Open(cfg config.Config) *Folder {
	s := &Folder{clips: map[string]clip{}}
	if cfg.DataDir != "" {
		s.dir = filepath.Join(cfg.DataDir, DirName)
		entries, _ := os.ReadDir(s.dir) // a disk that fails shows as the log's fault
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && clipName.MatchString(entry.Name()) {
				s.clips[entry.Name()] = clip{bytes: info.Size(), date: info.ModTime()}
			} else if path.Ext(entry.Name()) == partSuffix {
				_ = os.Remove(filepath.Join(s.dir, entry.Name()))
			}
		}
	}
	s.SetConfig(cfg)
	return s
}

// SetConfig takes up changed settings for announcements and retention.
func (s *Folder) SetConfig(cfg config.Config) {
	r := rules{enabled: cfg.Announcement.Enabled, maxBytes: int64(cfg.Announcement.MaxMB) * 1e6}
	r.keep = cmp.Or(cfg.Log.KeepTexts.For, cfg.Log.Keep.For)
	if cfg.Log.Keep.For > 0 {
		r.keep = min(r.keep, cfg.Log.Keep.For)
	}
	if s.dir == "" || cfg.Log.KeepTexts.Never {
		r.inMemory, r.keep, r.maxBytes = true, memoryFor, memoryBytes
	}
	s.rules.Store(&r)
	s.sweep()
}

// Enabled reports whether new clips are wanted.
func (s *Folder) Enabled() bool { return s.rules.Load().enabled }

// Put stores a clip under a name that is a UUID of version 7 and ".wav". It replaces one of that name, or leaves it whole.
func (s *Folder) Put(name string, wav []byte) error {
	c := clip{bytes: int64(len(wav)), made: clock.Mark()}
	s.makeRoom(c.bytes, name)
	if s.rules.Load().inMemory {
		c.wav = wav
	} else if err := s.write(name, wav); err != nil {
		err = fmt.Errorf("an announcement could not be stored in %s: %w: make room on the disk, or lower announcement.max_mb", s.dir, err)
		s.failed.Store(&failure{len(wav), err})
		return err
	}
	s.failed.Store(nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clips[name] = c
	return nil
}

// Fault stands from a clip that could not be stored until one could.
func (s *Folder) Fault() error {
	if f := s.failed.Load(); f != nil && s.Enabled() {
		return f.err
	}
	return nil
}

// retry finds out with a blank file whether a fault is over. The next alarm may be weeks away.
func (s *Folder) retry() {
	if f := s.failed.Load(); f != nil {
		const blank = "blank" + partSuffix
		if s.rules.Load().inMemory || s.write(blank, make([]byte, f.bytes)) == nil {
			s.failed.CompareAndSwap(f, nil)
		}
		_ = os.Remove(filepath.Join(s.dir, blank))
	}
}

func (s *Folder) write(name string, wav []byte) error {
	if err := os.MkdirAll(s.dir, 0o750); err != nil {
		return err
	}
	if disk.Free(s.dir) < disk.SpareBytes+int64(len(wav)) {
		return fmt.Errorf("the last %d MB are left to the log", disk.SpareBytes>>20)
	}
	whole := filepath.Join(s.dir, name)
	file, err := os.OpenFile(whole+partSuffix, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(wav)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), whole)
}

// makeRoom removes the oldest clips until so many more bytes fit, in place of the clip that they replace.
func (s *Folder) makeRoom(bytes int64, replaced string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(s.clips))) {
		if name == replaced {
			continue
		}
		bytes += s.clips[name].bytes
		if bytes > s.rules.Load().maxBytes {
			s.remove(name)
		}
	}
}

func (s *Folder) remove(name string) {
	if s.clips[name].wav == nil {
		if err := os.Remove(filepath.Join(s.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return // the next sweep tries again
		}
	}
	s.Finish(name, nil)
	delete(s.clips, name)
}

// Run removes clips as they grow old, until ctx ends.
func (s *Folder) Run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(sweepEvery):
			s.sweep()
			s.retry()
		}
	}
}

func (s *Folder) sweep() {
	s.makeRoom(0, "")
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, c := range s.clips {
		if s.expired(c) {
			s.remove(name)
		}
	}
}

// expired goes by a file's date only on a clock that a time server vouches for.
func (s *Folder) expired(c clip) bool {
	r := s.rules.Load()
	return r.inMemory && c.wav == nil || r.keep > 0 && (c.made.Boot != "" || clock.Synchronised()) && clock.Age(c.made, c.date) > r.keep
}

// Read returns the clip of a name, or nil.
func (s *Folder) Read(name string) []byte {
	s.mu.Lock()
	c, there := s.clips[name]
	s.mu.Unlock()
	if there && c.wav == nil {
		c.wav, _ = os.ReadFile(filepath.Join(s.dir, name))
	}
	if len(c.wav) == 0 || s.expired(c) {
		return nil
	}
	return c.wav
}

// ServeHTTP answers a request under Route.
func (s *Folder) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	wav := s.Read(path.Base(r.URL.Path))
	if wav == nil {
		http.Error(w, "there is no such announcement: they go with the texts, and past announcement.max_mb", http.StatusNotFound)
		return
	}
	w.Header().Set("Content-Type", "audio/wav")
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(wav))
}
