package store

import (
	"context"
	"fmt"
	"time"
)

// Revision returns a string that changes when a period's events or corrections do, or texts are pruned.
// It is much cheaper than reading them.
func (l *Log) Revision(ctx context.Context, from, to time.Time) (string, error) {
	_, unsaved := l.snapshot()
	counts, err := selectFrom(ctx, l, scanOne[string], `SELECT concat_ws(' ',
		(SELECT count(*) FROM events WHERE time_ms BETWEEN ?1 AND ?2),
		(SELECT count(*) FROM imported WHERE time_ms BETWEEN ?1 AND ?2),
		(SELECT min(seq) FROM events WHERE text IS NOT NULL))`, from.UnixMilli(), to.UnixMilli())
	if err != nil {
		return "", err
	}
	corrections, err := l.Corrections(ctx, from, to)
	for _, c := range corrections {
		counts = append(counts, fmt.Sprint(c.Seq, c.Text == ""))
	}
	if len(unsaved) > 0 {
		counts = append(counts, unsaved[0].UID, unsaved[len(unsaved)-1].UID)
	}
	return fmt.Sprint(counts), err
}
