package store

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
)

// checkInterval is how often the whole file is read for damage that no query has met.
const checkInterval = 24 * time.Hour

// SetRetention replaces Options.Config. What it no longer keeps goes a minute later.
func (l *Log) SetRetention(c config.Log) {
	l.newRetention.Store(&c)
	l.retentionSet.send()
}

func (l *Log) retention() config.Log {
	if c := l.newRetention.Load(); c != nil {
		return *c
	}
	return l.opts.Config
}

// A janitor prunes the log and checks the file.
type janitor struct {
	*Log
	// bootDate is the earliest date at which a synchronised clock has put this
	// boot. Dates reckoned from it never follow a step forward.
	bootDate time.Time
	// shred is set while deleted rows may linger in the journal.
	shred bool
}

func newJanitor(l *Log) *janitor {
	return &janitor{Log: l, shred: l.retention() != config.Log{}}
}

func (j *janitor) run(ctx context.Context) {
	var checked time.Time
	// At the start no output has its cursor yet, so every stored place counts.
	j.prune(ctx, true)
	for pause := j.limits.firstChores; ; {
		select {
		case <-ctx.Done():
			return
		case <-j.retentionSet:
			// Pruning cannot be undone, so a slip has this long to be taken back.
			pause = j.limits.firstChores
			continue
		case <-time.After(pause):
		}
		pause = j.limits.chores
		j.prune(ctx, false)
		if time.Since(checked) >= checkInterval && j.writable() {
			checked = time.Now()
			_ = j.use(func(d *database) error { return d.check(ctx) }) // use reports damage
			j.removeUnmigrated()
		}
	}
}

func (j *janitor) writable() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.path != "" && j.faults.write == nil
}

// A moment is the present, as far as it can be trusted.
type moment struct {
	mark clock.Instant
	date time.Time // zero unless a time server vouches for it
}

func (j *janitor) now() moment {
	m := moment{mark: j.limits.mark()}
	if date, synced := j.limits.date(); synced {
		if boot := date.Add(-m.mark.Up); j.bootDate.IsZero() || boot.Before(j.bootDate) {
			j.bootDate = boot
		}
		m.date = j.bootDate.Add(m.mark.Up)
	}
	return m
}

// A stamp is what a row says about its age.
type stamp struct {
	seq, timeMs int64
	synced      bool
	heard       clock.Instant
}

// older reports whether the row is older than keep, if that can be known.
func (m moment) older(s stamp, keep time.Duration) (older, known bool) {
	date := time.UnixMilli(s.timeMs)
	switch {
	case s.heard.Boot == m.mark.Boot:
		return m.mark.Up-s.heard.Up > keep, true
	case s.heard.Boot != "" && m.mark.Up > keep:
		return true, true // it was heard before this boot
	case !s.synced || m.date.IsZero() || date.After(m.date):
		return false, false
	}
	return m.date.Sub(date) > keep, true
}

// horizon returns the Seq through which all rows are older than keep. Rows are
// in the order heard, so one of unknown age goes with the next that is known to be old.
func (j *janitor) horizon(ctx context.Context, now moment, keep time.Duration, after, limit int64) (horizon int64, err error) {
	for {
		var stamps []stamp
		err := j.use(func(d *database) (err error) {
			stamps, err = selectAll(ctx, d.read, func(rows *sql.Rows) (s stamp, err error) {
				err = rows.Scan(&s.seq, &s.timeMs, &s.synced, &s.heard.Boot, (*int64)(&s.heard.Up))
				return s, err
			}, "SELECT seq, time_ms, synced, boot, up_ns FROM events WHERE seq > ? AND seq <= ? ORDER BY seq LIMIT ?", after, limit, pageEvents)
			return err
		})
		if err != nil || len(stamps) == 0 {
			return horizon, err
		}
		for _, s := range stamps {
			older, known := now.older(s, keep)
			if known && !older {
				return horizon, nil
			}
			after = s.seq
			if older {
				horizon = s.seq
			}
		}
	}
}

func (j *janitor) prune(ctx context.Context, allPlaces bool) {
	if !j.writable() {
		return
	}
	j.mu.Lock()
	limit := min(j.sentThrough(), j.saved)
	if allPlaces {
		for _, place := range j.places {
			limit = min(limit, place)
		}
	}
	j.mu.Unlock()

	now := j.now()
	err := errors.Join(j.pruneEvents(ctx, now, limit), j.pruneTexts(ctx, now, limit), j.pruneCorrections(ctx, now, limit))
	if err == nil && j.shred {
		// A reader can be in the way; the next round then tries again.
		j.shred = j.write(func(d *database) error { return d.emptyJournal() }) != nil
	}
	if err != nil && ctx.Err() == nil {
		j.opts.Logger.Warn("old events stay for now: " + explainWrite(j.path, err).Error())
	}
}

func (j *janitor) pruneEvents(ctx context.Context, now moment, limit int64) error {
	keep := j.retention().Keep.For
	if keep == 0 {
		return nil
	}
	horizon, err := j.horizon(ctx, now, keep, 0, limit)
	if err != nil {
		return err
	}
	if horizon > 0 {
		j.forget(horizon)
		if err := j.write(func(d *database) error {
			_, err := d.write.Exec("UPDATE pruned SET seq = max(seq, ?)", horizon)
			return err
		}); err != nil {
			return err
		}
		if err := j.inSteps(ctx, "DELETE FROM events", "events WHERE seq <= ?", horizon); err != nil {
			return err
		}
	}
	if now.date.IsZero() {
		return nil
	}
	return j.inSteps(ctx, "DELETE FROM imported", "imported WHERE time_ms < ?", now.date.Add(-keep).UnixMilli())
}

func (j *janitor) pruneTexts(ctx context.Context, now moment, limit int64) error {
	keep := j.retention().KeepTexts
	horizon, before := limit, int64(math.MaxInt64)
	if !keep.Never {
		if keep.For == 0 {
			return nil
		}
		var first int64
		err := j.use(func(d *database) error {
			return d.read.QueryRow("SELECT coalesce(min(seq), ?) FROM events WHERE text IS NOT NULL", limit+1).Scan(&first)
		})
		if err != nil {
			return err
		}
		if horizon, err = j.horizon(ctx, now, keep.For, first-1, limit); err != nil {
			return err
		}
		before = math.MinInt64
		if !now.date.IsZero() {
			before = now.date.Add(-keep.For).UnixMilli()
		}
	}
	j.forget(horizon)
	return errors.Join(
		j.inSteps(ctx, "UPDATE events SET text = NULL", "events INDEXED BY events_text WHERE text IS NOT NULL AND seq <= ?", horizon),
		j.inSteps(ctx, "UPDATE imported SET text = NULL", "imported WHERE text IS NOT NULL AND time_ms < ?", before))
}

// forget takes pruned events out of the window, which could else bring them back.
func (j *janitor) forget(through int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.window.drop(j.window.above(min(through, j.saved)))
}

// inSteps applies an action to the rows of a source, in transactions so short
// that an alarm hardly waits.
func (j *janitor) inSteps(ctx context.Context, action, source string, bound int64) error {
	for n := int64(pageEvents); n == pageEvents && ctx.Err() == nil; {
		if err := j.write(func(d *database) error {
			result, err := d.write.Exec(action+" WHERE seq IN (SELECT seq FROM "+source+" LIMIT ?)", bound, pageEvents)
			if err == nil {
				n, err = result.RowsAffected()
			}
			return err
		}); err != nil {
			return err
		}
		j.shred = j.shred || n > 0
	}
	return ctx.Err()
}

func (j *janitor) write(work func(*database) error) error {
	return j.use(func(d *database) error {
		if d.write == nil {
			return errNoFile
		}
		return work(d)
	})
}
