package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"fmsd/internal/clock"
)

// placeDelay gathers the moves of cursors into one write, often that of the next event. What an output sent
// within this time before a crash, it sends again.
const placeDelay = time.Second

// smallFileBytes is the size up to which a check at the start takes no noticeable time.
const smallFileBytes = 4 << 20

// The saver is the goroutine that opens, writes and mends the file.
type saver struct {
	*Log
	first      chan error // gets a refusal, or nil, after the first attempt
	lock       *os.File
	reopen     bool // the open file is of no more use
	refill     bool // the next file is another one, and gets all that is in memory
	lastRescue time.Time
	rescueErr  error // why the last one failed

	notesOnDisk []string
	knowsNotes  bool // those of earlier runs have been read
}

func (s *saver) run(ctx context.Context) {
	defer func() {
		_ = s.file.replace(nil) // all is committed; a journal left over is read at the next start
		if s.lock != nil {
			_ = s.lock.Close()
		}
	}()
	err := s.attempt()
	if refused(err) && !s.hasStarted() {
		s.first <- err
		return
	}
	s.noteAttempt(err)
	s.first <- nil
	for ending := false; !ending; {
		s.await(ctx, err != nil)
		ending = ctx.Err() != nil
		err = s.attempt()
		s.noteAttempt(err)
	}
}

func (s *saver) noteAttempt(err error) {
	s.keepNotes()
	s.noteWrite(err)
	if s.file.db != nil && s.unread.Swap(false) {
		s.revise()
	}
}

func (l *Log) hasStarted() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.started
}

// await returns when there is something to write. An idle log sets no timer.
func (s *saver) await(ctx context.Context, failing bool) {
	urgent, later := s.urgent, s.later
	var due <-chan time.Time
	if failing {
		urgent, later = nil, nil
	}
	if failing || len(s.notesOnDisk) > 0 { // somebody may delete the notes
		due = time.After(s.limits.retry)
	}
	for {
		select {
		case <-later:
			later, due = nil, time.After(placeDelay)
			continue
		case <-urgent:
		case <-due:
		case <-ctx.Done():
		}
		return
	}
}

// attempt writes all that waits. A file that turns out to be damaged or gone
// is replaced at once.
func (s *saver) attempt() error {
	err := s.flush()
	if errors.Is(err, errMoved) {
		s.refill = true
		s.announce(fmt.Sprintf("the log %s was removed or replaced while fmsd ran, so events may be missing; stop fmsd before you move its files", s.path))
	}
	if damaged(err) || errors.Is(err, errMoved) {
		err = s.flush()
	}
	return err
}

func (s *saver) flush() error {
	if d := s.file.db; d == nil || d.write == nil || s.reopen || s.file.damaged.Load() {
		if err := s.attach(); err != nil {
			return err
		}
	}
	for more := true; more; {
		var c change
		c, more = s.pending()
		if c.empty() {
			break
		}
		if err := s.use(func(d *database) error { return d.save(c) }); err != nil {
			s.reopen = !passing(err)
			return err
		}
		s.settle(c)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsavedEvents() == 0 {
		s.saved = s.assigned // another file may have had higher numbers
	}
	return nil
}

// pending returns the next change. Places wait for the last one, so that none
// on disk ever points past the events there.
func (s *saver) pending() (c change, more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c.withTexts = !s.retention().KeepTexts.Never
	waiting := s.window.between(s.saved, s.assigned)
	c.added = slices.Clone(waiting[:min(len(waiting), batchEvents)])
	if len(waiting) > batchEvents {
		return c, true
	}
	c.amended, c.pins = maps.Clone(s.unsaved.amended), maps.Clone(s.unsaved.pins)
	c.places, c.values = maps.Clone(s.unsaved.places), maps.Clone(s.unsaved.values)
	return c, false
}

// settle strikes off what was written.
func (s *saver) settle(c change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(c.added); n > 0 {
		s.saved = c.added[n-1].Seq
	}
	strikeOff(s.unsaved.amended, c.amended)
	strikeOff(s.unsaved.pins, c.pins)
	strikeOff(s.unsaved.places, c.places)
	strikeOff(s.unsaved.values, c.values)
	s.trim()
	s.progress.Fire()
}

func strikeOff[V comparable](waiting, written map[string]V) {
	for key, value := range written {
		if waiting[key] == value {
			delete(waiting, key)
		}
	}
}

// attach opens the file for writing, or failing that for reading.
func (s *saver) attach() error {
	err := s.claimDir()
	if err != nil {
		return err
	}
	jumped := s.lastJump()
	s.mu.Lock()
	s.jumped = jumped
	s.mu.Unlock()
	rescued := s.file.damaged.Load()
	if rescued {
		if err := s.rescue(); err != nil {
			s.readMeanwhile()
			return err
		}
	}
	vanished := !s.refill && s.hasVanished()
	if vanished {
		s.refill = true
		s.announce(fmt.Sprintf("the log %s was removed or emptied, so the earlier events and reports are gone; restore a backup in the settings", s.path))
	}
	_ = s.file.replace(func() *database {
		var d *database
		if d, err = openWritable(s.path); err != nil && !refused(err) && !damaged(err) {
			d, _ = openReadable(s.path)
		}
		return d
	})
	s.reopen = false
	if damaged(err) {
		s.file.damaged.Store(true)
	}
	if s.file.db == nil {
		return err
	}

	var found contents
	if readErr := s.use(func(d *database) (err error) {
		if !s.hasStarted() && d.identity.Size() <= smallFileBytes {
			if err := d.check(context.Background()); err != nil {
				return err
			}
		}
		found, err = d.contents()
		return err
	}); readErr != nil {
		s.reopen = true
		return readErr
	}
	s.adopt(found, err == nil && !rescued && !vanished)
	if err == nil {
		s.markUsed()
	}
	return err
}

// readMeanwhile opens a damaged file that has to wait for its rescue, since most of it can still be read.
func (s *saver) readMeanwhile() {
	if s.file.db != nil {
		return
	}
	_ = s.file.replace(func() *database {
		d, _ := openReadable(s.path)
		return d
	})
	_ = s.use(func(d *database) error {
		found, err := d.contents()
		if err == nil {
			s.adopt(found, false)
		}
		return err
	})
}

// claimDir takes the lock, anew if the directory was removed or remounted.
func (s *saver) claimDir() (err error) {
	if s.lock != nil {
		held, _ := s.lock.Stat()
		if now, err := os.Stat(s.opts.Dir); err == nil && os.SameFile(held, now) {
			return nil
		}
		_ = s.lock.Close()
	}
	if s.lock, err = LockDir(s.opts.Dir); err == nil {
		RemoveSnapshots(s.opts.Dir, 0)
	}
	return err
}

// adopt joins what a newly opened file holds with what the log knows. If sure,
// no Seq above the file's top was ever used.
func (s *saver) adopt(found contents, sure bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.started && s.files == 0 {
		s.lateValues = found.values
	}
	if s.files == 0 || s.refill {
		s.files++
		s.unread.Store(true)
		s.pinning = false // until this file's pins have been replayed
		delete(s.values, pinnedKey)
	}
	if !s.started {
		s.goOnAfter(found.top)
		s.started = sure
	}
	s.passOver(found.top)
	if s.refill {
		s.saved, s.refill = min(s.saved, s.window.floor), false
	}
	for name, seq := range found.places {
		if c := s.cursors[name]; c != nil {
			c.learnPlace(seq, found)
		} else if _, known := s.places[name]; !known {
			s.places[name] = seq
		}
	}
	for _, c := range s.cursors {
		c.unplaced, c.retryAt = false, time.Time{}
	}
	for key, value := range found.values {
		if _, known := s.values[key]; !known {
			s.values[key] = value
		}
	}
	if _, known := s.values[pinnedKey]; !known && found.hasPins {
		s.notePinned(found.top) // an earlier release wrote pins and events together
	}
	s.unsaved.places, s.unsaved.values = differing(s.places, found.places), differing(s.values, found.values)
	s.changed.Fire()
}

// passOver goes on above the numbers that a file has used. Its events are history, and no news for an output.
func (s *saver) passOver(top int64) {
	if top <= s.assigned {
		return
	}
	if s.visible == s.assigned {
		for _, c := range s.cursors {
			if c.done == s.visible {
				c.span = span{top, top}
				c.keepPlace()
			}
		}
		s.visible = top
	}
	s.assigned = top
}

func differing[V comparable](wanted, stored map[string]V) map[string]V {
	rest := maps.Clone(wanted)
	strikeOff(rest, stored)
	return rest
}

// rescue sets the damaged file aside, and puts in its place what can be read of it.
func (s *saver) rescue() error {
	if !s.lastRescue.IsZero() && time.Since(s.lastRescue) < s.limits.rescuePause {
		return cmp.Or(s.rescueErr, errDamaged)
	}
	const waits = "the file is damaged, and its rescue will be tried again: "
	if need := rescueBytes(s.path); s.limits.free(s.opts.Dir) < need {
		return postponed{fmt.Errorf(waits+"the disk is too full; free %d MB in all", need>>20+1)}
	}
	s.noteWrite(errDamaged) // a large file takes minutes, and alarms must not wait
	_ = s.file.replace(nil)
	aside, events, err := setAside(s.path, clock.Now(), Options{Config: s.retention(), Logger: s.opts.Logger})
	s.lastRescue, s.rescueErr = time.Now(), nil
	if err != nil {
		s.rescueErr = postponed{errors.New(waits + writeAdvice(err))}
		return s.rescueErr
	}
	s.refill = true
	s.file.damaged.Store(false)
	s.announce(fmt.Sprintf("the log was damaged and is set aside as %s; %d events were rescued from it; check the SD card and the power supply", aside, events))
	return nil
}
