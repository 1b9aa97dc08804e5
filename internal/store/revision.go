package store

import (
	"context"
	"fmt"
	"hash/crc32"
	"time"
)

// A Revision is the state of a period, for those who keep what they have worked out from it.
type Revision struct {
	from, to time.Time
	through  int64
	rest     string // sums up all that can change without a new row of events
}

// Revision notes the present state of a period. It is much cheaper than reading it.
func (l *Log) Revision(ctx context.Context, from, to time.Time) (Revision, error) {
	revisions := l.revisions.Load()
	through, unsaved := l.snapshot()
	parts, err := selectFrom(ctx, l, scanOne[string], `SELECT concat_ws(' ', (SELECT count(*) FROM imported WHERE time_ms BETWEEN ? AND ?),
		(SELECT min(seq) FROM events), (SELECT min(seq) FROM events WHERE text IS NOT NULL))`, from.UnixMilli(), to.UnixMilli())
	if err != nil {
		return Revision{}, err
	}
	corrections, err := l.Corrections(ctx, from, to)
	for _, c := range corrections {
		parts = append(parts, fmt.Sprint(c.Seq, c.Text == "", crc32.ChecksumIEEE([]byte(c.JSON))))
	}
	parts = append(parts, fmt.Sprint(revisions))
	if len(unsaved) > 0 {
		parts = append(parts, unsaved[0].UID, unsaved[len(unsaved)-1].UID)
	}
	return Revision{from, to, through, fmt.Sprint(parts)}, err
}

// Differ reports whether a period's events or corrections have changed from one revision to the next, or anything was pruned.
func (l *Log) Differ(ctx context.Context, earlier, later Revision) (bool, error) {
	if earlier.rest != later.rest || earlier.through > later.through {
		return true, nil
	}
	added, err := selectFrom(ctx, l, scanOne[int64], "SELECT seq FROM events WHERE seq > ? AND +time_ms BETWEEN ? AND ? LIMIT 1",
		earlier.through, later.from.UnixMilli(), later.to.UnixMilli())
	return len(added) > 0, err
}
