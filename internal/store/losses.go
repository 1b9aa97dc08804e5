package store

import (
	"context"
	"math"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
)

// Losses are what a retention would delete now.
type Losses struct {
	Events, Texts int64 // the texts of those events are among the texts
	// Corrections are what was entered in reports; Words are those of them that would lose their text.
	Corrections, Words int64
}

// Losses finds the rows as pruning does. It takes the date as right, since pruning will once a time server has confirmed it.
func (l *Log) Losses(ctx context.Context, c config.Log) (lost Losses, err error) {
	j := newJanitor(l)
	now := j.now()
	if now.date.IsZero() {
		now.date = clock.Now()
	}
	// A bound is the last Seq that goes, and for imported events the first date that stays.
	type bound struct{ seq, ms int64 }
	boundOf := func(keep time.Duration) (bound, error) {
		if keep == 0 {
			return bound{0, math.MinInt64}, nil
		}
		seq, err := j.horizon(ctx, now, keep, 0, math.MaxInt64)
		return bound{seq, now.date.Add(-keep).UnixMilli()}, err
	}
	events, err := boundOf(c.Keep.For)
	if err != nil {
		return lost, err
	}
	texts, err := boundOf(c.KeepTexts.For)
	if err != nil {
		return lost, err
	}
	texts = bound{max(texts.seq, events.seq), max(texts.ms, events.ms)}
	if c.KeepTexts.Never {
		texts = bound{math.MaxInt64, math.MaxInt64}
	}
	err = l.use(func(d *database) error {
		return d.read.QueryRowContext(ctx, `SELECT
			(SELECT count(*) FROM events WHERE seq <= ?1) + (SELECT count(*) FROM imported WHERE time_ms < ?2),
			(SELECT count(*) FROM events WHERE text IS NOT NULL AND seq <= ?3) + (SELECT count(*) FROM imported WHERE text IS NOT NULL AND time_ms < ?4),
			(SELECT count(*) FROM corrections WHERE event_seq BETWEEN 1 AND ?1 OR event_seq < 0 AND time_ms < ?2),
			(SELECT count(*) FROM corrections WHERE text IS NOT NULL AND (event_seq BETWEEN 1 AND ?3 OR event_seq < 0 AND time_ms < ?4))`,
			events.seq, events.ms, texts.seq, texts.ms).Scan(&lost.Events, &lost.Texts, &lost.Corrections, &lost.Words)
	})
	return lost, err
}
