package store

import (
	"context"
	"database/sql"
	"time"

	"fmsd/internal/event"
)

// A Tally says how often an identifier was heard, repeats included.
type Tally struct {
	Count int64
	Last  event.Event // the latest by date
}

// Tallies counts the stored events of each identifier in a period, whose ends
// may be zero. Vehicles come before loops, each in the order of their identifiers.
func (l *Log) Tallies(ctx context.Context, from, to time.Time) ([]Tally, error) {
	if !to.IsZero() {
		to = to.Add(-time.Millisecond)
	}
	period := Filter{From: from, To: to}.indexed()
	// With max(), SQLite takes the bare column seq from the row of that maximum.
	each := func(table string) string {
		return "SELECT n, e.* FROM (SELECT count(*) AS n, max(time_ms), seq FROM " + table + " WHERE " + period.sql +
			" GROUP BY id) JOIN " + table + " e USING (seq)"
	}
	query := "SELECT " + readColumns + ", sum(n), max(time_ms) FROM (" + each("events") + " UNION ALL " + each("imported") +
		") GROUP BY id ORDER BY kind, id"

	var tallies []Tally
	err := l.use(func(d *database) (err error) {
		tallies, err = selectAll(ctx, d.read, func(rows *sql.Rows) (t Tally, err error) {
			r, err := scanRecordAnd(rows, &t.Count, new(int64))
			if err == nil {
				t.Last = r.Event
			}
			return t, err
		}, query, append(period.args, period.args...)...)
		return err
	})
	if err != nil {
		return nil, l.explainQuery(err)
	}
	return tallies, nil
}
