package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"time"

	"fmsd/internal/event"
)

// correctionsSince is the first schema version that has the table.
const correctionsSince = 2

// A Correction is something that a person has typed in about what was heard. The log does not look into it.
type Correction struct {
	Seq  int64 // rises, and is never used again
	Made time.Time
	// EventSeq and EventTime are those of the event that it is about. It is kept as long as that, and Text as long as its text.
	EventSeq  int64
	EventTime time.Time
	Text      string
	JSON      string
}

const correctionColumns = "seq, made_ms, event_seq, time_ms, coalesce(text, ''), json"

func scanCorrection(rows *sql.Rows) (c Correction, err error) {
	var made, at int64
	if err := rows.Scan(&c.Seq, &made, &c.EventSeq, &at, &c.Text, &c.JSON); err != nil {
		return c, badRow(rows, err)
	}
	c.Made, c.EventTime = time.UnixMilli(made), time.UnixMilli(at)
	return c, nil
}

// Corrections returns those about the events of a period, in the order in which they were made.
func (l *Log) Corrections(ctx context.Context, from, to time.Time) (all []Correction, err error) {
	err = l.read(func(d *database) (err error) {
		if d.version >= correctionsSince {
			all, err = selectAll(ctx, d.read, scanCorrection,
				"SELECT "+correctionColumns+" FROM corrections WHERE time_ms >= ? AND time_ms < ? ORDER BY seq", from.UnixMilli(), to.UnixMilli())
		}
		return err
	})
	if err != nil && !errors.Is(err, errNoFile) {
		return nil, l.explainQuery(err)
	}
	return all, nil
}

// Correct adds corrections and amends stored ones, all or none. An amended one keeps its Text and when it was Made.
// Unlike an event, none waits in memory: it is on disk, or there is an error.
func (l *Log) Correct(added []Correction, amended ...Correction) error {
	return l.writeNow(func(tx *sql.Tx) error {
		for _, c := range amended {
			_, err := tx.Exec("UPDATE corrections SET event_seq = ?, time_ms = ?, json = ? WHERE seq = ?", c.EventSeq, c.EventTime.UnixMilli(), c.JSON, c.Seq)
			if err != nil {
				return err
			}
		}
		return addCorrections(tx, added, !l.retention().KeepTexts.Never)
	})
}

// EraseCorrections deletes them for good.
func (l *Log) EraseCorrections(seqs []int64) error {
	return l.writeNow(func(tx *sql.Tx) error {
		for _, seq := range seqs {
			if _, err := tx.Exec("DELETE FROM corrections WHERE seq = ?", seq); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l *Log) writeNow(work func(*sql.Tx) error) error {
	if l.path == "" {
		return errors.New("the log is only in memory, so nothing can be corrected; start fmsd with --data-dir")
	}
	err := l.read(func(d *database) error {
		switch {
		case d.write == nil:
			return errNoFile
		case d.moved():
			return errMoved
		}
		return transact(d.write, work)
	})
	if fault := l.Fault(); errors.Is(err, errNoFile) && fault != nil {
		return fmt.Errorf("nothing was stored: %w", fault)
	} else if err != nil {
		return explainWrite(l.path, err)
	}
	return nil
}

// addCorrections numbers those that have no Seq.
func addCorrections(tx *sql.Tx, corrections []Correction, withTexts bool) error {
	for _, c := range corrections {
		_, err := tx.Exec("INSERT INTO corrections (seq, made_ms, event_seq, time_ms, text, json) VALUES (nullif(?, 0), ?, ?, ?, ?, ?)",
			c.Seq, c.Made.UnixMilli(), c.EventSeq, c.EventTime.UnixMilli(), sql.NullString{String: c.Text, Valid: withTexts && c.Text != ""}, c.JSON)
		if err != nil {
			return err
		}
	}
	return nil
}

// KeepsTextOf reports whether words about an event would be kept now.
func (l *Log) KeepsTextOf(e event.Event) bool {
	keep := l.retention().KeepTexts
	return !keep.Never && (keep.For == 0 || e.Age() < keep.For)
}

// pruneCorrections lets them go with their events, and their words with the texts. Imported events have a negative Seq.
func (j *janitor) pruneCorrections(ctx context.Context, now moment, limit int64) error {
	c := j.retention()
	dateBefore := func(keep time.Duration) int64 {
		if keep == 0 || now.date.IsZero() {
			return math.MinInt64
		}
		return now.date.Add(-keep).UnixMilli()
	}
	const remove, blank = "DELETE FROM corrections", "UPDATE corrections SET text = NULL"
	var errs []error
	if c.Keep.For > 0 {
		errs = append(errs,
			j.inSteps(ctx, remove, "corrections WHERE event_seq BETWEEN ? AND (SELECT max(seq) FROM pruned)", 0),
			j.inSteps(ctx, remove, "corrections WHERE event_seq < 0 AND time_ms < ?", dateBefore(c.Keep.For)))
	}
	switch {
	case c.KeepTexts.Never:
		errs = append(errs, j.inSteps(ctx, blank, "corrections WHERE text IS NOT NULL AND time_ms < ?", math.MaxInt64))
	case c.KeepTexts.For > 0:
		var first, horizon int64
		err := j.use(func(d *database) error {
			return d.read.QueryRow("SELECT coalesce(min(event_seq), ?) FROM corrections WHERE text IS NOT NULL AND event_seq > 0", limit+1).Scan(&first)
		})
		if err == nil {
			horizon, err = j.horizon(ctx, now, c.KeepTexts.For, first-1, limit)
		}
		errs = append(errs, err,
			j.inSteps(ctx, blank, "corrections WHERE text IS NOT NULL AND event_seq BETWEEN 0 AND ?", horizon),
			j.inSteps(ctx, blank, "corrections WHERE text IS NOT NULL AND event_seq < 0 AND time_ms < ?", dateBefore(c.KeepTexts.For)))
	}
	return errors.Join(errs...)
}

// NextCorrection returns the Seq that the next one must have. Of two that are given the same, the second is refused.
func (l *Log) NextCorrection(ctx context.Context) (int64, error) {
	used, err := selectFrom(ctx, l, scanOne[int64], "SELECT seq FROM sqlite_sequence WHERE name = 'corrections'")
	return append(used, 0)[0] + 1, err
}
