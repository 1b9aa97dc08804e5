package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/event"
)

const (
	passedKey = "passed"
	// forgotten is the place that the saver deletes.
	forgotten = -1
)

// A span is a stretch of the log that a cursor works through.
type span struct {
	done int64 // confirmed
	read int64 // handed out
}

// A Cursor hands out the events after its place, in order, repeats included.
// One goroutine calls Next; the other methods are safe from any.
type Cursor struct {
	log  *Log
	name string // "" if the place is not kept

	span
	// What could not be read from a failing disk is owed. The cursor goes on with
	// newer events, since alarms cannot wait, and makes it up when it can.
	owed        span
	owedThrough int64
	retryAt     time.Time
	passed      []int64 // are not owed: before the start, they were delivered ahead of the place

	isNew    bool // its name had no place
	unplaced bool // made before the file could be read
	closed   bool
}

// Follow returns the cursor that keeps its place under this name across
// restarts. A new name starts at the end. While it is open, nothing that it has
// yet to confirm is pruned.
func (l *Log) Follow(name string) (*Cursor, error) { return l.FollowBeside(name, name) }

// FollowBeside is Follow for a further cursor of one output. A new name starts where the other cursor is.
func (l *Log) FollowBeside(name, other string) (*Cursor, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closing:
		return nil, ErrClosed
	case name == "":
		return nil, errors.New("an output that follows the log needs a name")
	case l.cursors[name] != nil:
		return nil, fmt.Errorf("two outputs follow the log as %q; give them different names", name)
	}
	place, known := l.places[name]
	if !known {
		place, known = l.places[other]
	}
	if !known {
		place = l.visible
	}
	c := &Cursor{log: l, name: name, span: span{place, place}, isNew: !known && l.files > 0, unplaced: !known && l.files == 0}
	l.cursors[name] = c
	c.keepPlace()
	return c, nil
}

// ForgetClosed drops the place and the values of every name that has no open cursor.
// An output that comes back under such a name starts at the end, like any new one.
func (l *Log) ForgetClosed() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for name := range l.places {
		if l.cursors[name] != nil {
			continue
		}
		delete(l.places, name)
		l.unsaved.places[name] = forgotten
		for key := range l.values {
			if _, owner, _ := strings.Cut(key, " "); owner == name {
				l.values[key], l.unsaved.values[key] = "", ""
			}
		}
		l.later.send()
	}
}

// CursorValue returns what the cursor of this name has kept under a key.
func (l *Log) CursorValue(name, key string) string { return l.Value(key + " " + name) }

// Value returns what SetValue has kept under a key, or "".
func (c *Cursor) Value(key string) string { return c.log.CursorValue(c.name, key) }

// SetValue keeps a little state for as long as the place. The key is one word.
func (c *Cursor) SetValue(key, value string) {
	if c.name != "" {
		c.log.SetValue(key+" "+c.name, value)
	}
}

// IsNew reports that the log is known to have had no place under this name.
func (c *Cursor) IsNew() bool { return c.isNew }

// HasConfirmed reports whether Done has covered an event.
func (c *Cursor) HasConfirmed(seq int64) bool {
	c.log.mu.Lock()
	defer c.log.mu.Unlock()
	return seq <= c.done
}

// Tail returns a cursor for the events after a Seq. One that the log has not
// reached, as from before a restart in memory, counts as the end.
func (l *Log) Tail(afterSeq int64) *Cursor {
	place := min(afterSeq, l.LastSeq())
	return &Cursor{log: l, span: span{place, place}}
}

// Next waits for events and returns at least one and at most limit.
func (c *Cursor) Next(ctx context.Context, limit int) ([]event.Event, error) {
	limit = max(limit, 1)
	for {
		changed := c.log.changed.C()
		records, retry, err := c.poll(limit)
		if err != nil {
			return nil, err
		}
		if len(records) > 0 {
			return eventsOf(records), nil
		}
		select {
		case <-changed:
		case <-retry:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// poll returns what there is now, and when to look again for what is owed.
func (c *Cursor) poll(limit int) (records []*record, retry <-chan time.Time, err error) {
	l := c.log
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(records) == 0 {
		switch {
		case c.closed || l.closed:
			return nil, nil, ErrClosed
		case c.owed.read < c.owedThrough && !time.Now().Before(c.retryAt):
			records, _ = c.readFile(&c.owed, c.owedThrough, limit)
		case c.read < l.window.floor:
			floor := l.window.floor
			if records, err = c.readFile(&c.span, floor, limit); err != nil {
				c.owe(floor)
			}
		default:
			records = l.window.between(c.read, l.visible)
			records = slices.Clone(records[:min(len(records), limit)])
			if len(records) > 0 {
				c.read = records[len(records)-1].Seq
			} else if c.owed.read < c.owedThrough {
				retry = time.After(time.Until(c.retryAt))
			}
			return records, retry, nil
		}
	}
	return records, nil, nil
}

// readFile reads on in s. It releases the log's lock meanwhile.
func (c *Cursor) readFile(s *span, through int64, limit int) (records []*record, err error) {
	l, after, passed := c.log, s.read, "["+joinSeqs(c.passed, ",")+"]"
	if l.path != "" {
		l.mu.Unlock()
		err = l.read(func(d *database) (err error) {
			records, err = selectAll(context.Background(), d.outbox, scanRecord,
				"SELECT "+readColumns+" FROM events WHERE seq > ? AND seq <= ? AND seq NOT IN (SELECT value FROM json_each(?)) ORDER BY seq LIMIT ?",
				after, through, passed, limit)
			return err
		})
		l.mu.Lock()
		l.noteRead(err)
	}
	switch {
	case s.read != after:
		return nil, nil // confirmed further meanwhile
	case len(records) > 0:
		s.read = records[len(records)-1].Seq
	case err != nil:
		c.retryAt = time.Now().Add(l.limits.retry)
		return nil, err
	case s == &c.owed:
		c.owedThrough = s.read // no event has the numbers after it, so nobody would confirm them
		c.keepPlace()
	default:
		if s.done == s.read {
			s.done = through
		}
		s.read = through
	}
	return records, nil
}

// owe passes over the events through seq for now.
func (c *Cursor) owe(through int64) {
	if !c.owes() {
		c.owed = c.span
	}
	c.owedThrough = through
	c.span = span{through, through}
}

func (c *Cursor) owes() bool {
	return c.owed.done < c.owedThrough
}

// learnPlace takes the place from a file that could not be read at the start.
func (c *Cursor) learnPlace(seq int64, found contents) {
	if c.unplaced && seq < found.top {
		c.owed, c.owedThrough = span{seq, seq}, max(c.owedThrough, min(found.top, c.done))
		c.passed = parseSeqs(found.values[passedKey+" "+c.name])
		c.keepPlace()
	}
}

// place is where the cursor would have to go on after a restart.
func (c *Cursor) place() int64 {
	if c.owes() {
		return c.owed.done
	}
	return c.done
}

func (c *Cursor) keepPlace() {
	l := c.log
	if old, known := l.places[c.name]; c.name == "" || known && old == c.place() {
		return
	}
	l.places[c.name], l.unsaved.places[c.name] = c.place(), c.place()
	l.later.send()
}

// Done confirms the events through seq.
func (c *Cursor) Done(seq int64) {
	c.log.mu.Lock()
	defer c.log.mu.Unlock()
	if c.closed {
		return
	}
	s := &c.span
	if c.owes() && seq <= c.owedThrough {
		s = &c.owed
	}
	s.done = max(s.done, min(seq, c.log.visible))
	s.read = max(s.read, s.done)
	c.keepPlace()
}

// SetPassed keeps the Seqs that were delivered ahead of an unconfirmed event, lest a restart send them again.
func (c *Cursor) SetPassed(seqs []int64) {
	c.log.mu.Lock()
	for _, seq := range c.passed {
		if seq > c.place() {
			seqs = append(slices.Clip(seqs), seq)
		}
	}
	c.log.mu.Unlock()
	c.SetValue(passedKey, joinSeqs(seqs, " "))
}

// Passed returns what SetPassed was last given.
func (c *Cursor) Passed() []int64 { return parseSeqs(c.Value(passedKey)) }

func joinSeqs(seqs []int64, separator string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(seqs), "[]"), " ", separator)
}

func parseSeqs(text string) (seqs []int64) {
	for field := range strings.FieldsSeq(text) {
		if seq, err := strconv.ParseInt(field, 10, 64); err == nil {
			seqs = append(seqs, seq)
		}
	}
	return seqs
}

// Backlog returns how many events are not yet confirmed.
func (c *Cursor) Backlog() int64 {
	l := c.log
	l.mu.Lock()
	n := int64(len(l.window.between(c.done, l.visible)))
	stretches := [][2]int64{{c.done, l.window.floor}, {c.owed.done, c.owedThrough}}
	l.mu.Unlock()
	if l.path == "" {
		return n
	}
	for _, s := range stretches {
		count := max(s[1]-s[0], 0)
		if count >= seqJump { // the numbers may have jumped
			count = 0
			_ = l.read(func(d *database) error {
				return d.read.QueryRow("SELECT count(*) FROM events WHERE seq > ? AND seq <= ?", s[0], s[1]).Scan(&count)
			})
		}
		n += count
	}
	return n
}

// Close ends a waiting Next and frees the name. The place is kept.
func (c *Cursor) Close() {
	c.log.mu.Lock()
	if !c.closed {
		c.closed = true
		delete(c.log.cursors, c.name)
	}
	c.log.mu.Unlock()
	c.log.changed.Fire()
}

// sentThrough returns the Seq through which every output has confirmed.
func (l *Log) sentThrough() int64 {
	seq := l.visible
	for _, c := range l.cursors {
		seq = min(seq, c.place())
	}
	return seq
}
