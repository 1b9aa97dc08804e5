package store

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
)

const (
	pageEvents = 500
	// fewEvents is the count up to which an index is searched anew for each
	// page. Beyond it, reading all rows from the first match to the last is quicker.
	fewEvents = 10_000
)

// A condition is a WHERE clause with its parameters.
type condition struct {
	sql  string
	args []any
}

var always = condition{sql: "1"}

func (c condition) and(clause string, args ...any) condition {
	return condition{c.sql + " AND " + clause, slices.Concat(c.args, args)}
}

// indexed returns the part of the filter that an index answers.
func (f Filter) indexed() condition {
	c := always
	if len(f.IDs) > 0 {
		c = c.and("id IN (SELECT value FROM json_each(?))", jsonList(f.IDs))
	}
	if !f.From.IsZero() {
		c = c.and("time_ms >= ?", f.From.UnixMilli())
	}
	if !f.To.IsZero() {
		c = c.and("time_ms <= ?", f.To.UnixMilli())
	}
	return c
}

// narrow adds the rest of the filter.
func (f Filter) narrow(c condition) condition {
	if !f.Repeats {
		c = c.and("NOT repeat")
	}
	if len(f.Kinds) > 0 {
		c = c.and("kind IN (SELECT value FROM json_each(?))", jsonList(f.Kinds))
	}
	if len(f.Types) > 0 {
		c = c.and("type IN (SELECT value FROM json_each(?))", jsonList(f.Types))
	}
	if f.AsksForText() {
		c = c.and("text IS NOT NULL")
	}
	return c
}

// paged makes a stream of a function that reads the page after a record.
func paged(f Filter, read func(last *record, limit int) ([]*record, error)) stream {
	limit := pageEvents
	if f.Limit > 0 && !f.AsksForText() {
		limit = min(limit, f.Limit)
	}
	var (
		page  []*record
		last  *record
		ended bool
	)
	return func() (_ *record, err error) {
		if len(page) == 0 && !ended {
			if page, err = read(last, limit); err != nil {
				return nil, err
			}
			ended = len(page) < limit
		}
		if len(page) == 0 {
			return nil, nil
		}
		last, page = page[0], page[1:]
		return last, nil
	}
}

// A stretch is the rows after one Seq through another, with a count of matches.
type stretch struct {
	after, through, matches int64
}

// locate narrows a stretch to the matches of an indexed condition.
func (l *Log) locate(ctx context.Context, s stretch, c condition) (stretch, error) {
	err := l.read(func(d *database) error {
		_, err := selectAll(ctx, d.read, func(rows *sql.Rows) (struct{}, error) {
			var first, last int64
			err := rows.Scan(&s.matches, &first, &last)
			s.after, s.through = max(s.after, first-1), min(s.through, last)
			return struct{}{}, err
		}, "SELECT count(*), coalesce(min(seq), 0), coalesce(max(seq), 0) FROM events WHERE "+c.sql, c.args...)
		return err
	})
	if errors.Is(err, errNoFile) {
		return stretch{}, nil
	}
	return s, err
}

// heardStream reads the table of heard events in Seq order.
func (l *Log) heardStream(ctx context.Context, f Filter, through int64) stream {
	s := stretch{after: max(f.AfterSeq, 0), through: through, matches: math.MaxInt64}
	indexed := f.indexed()
	return paged(f, func(last *record, limit int) (_ []*record, err error) {
		switch {
		case last == nil && len(indexed.args) > 0:
			if s, err = l.locate(ctx, s, indexed); err != nil {
				return nil, err
			}
		case last != nil && f.Newest:
			s.through = last.Seq - 1
		case last != nil:
			s.after = last.Seq
		}
		if s.after >= s.through {
			return nil, nil
		}
		table, where := "events NOT INDEXED", indexed.and("seq > ? AND seq <= ?", s.after, s.through)
		switch {
		case s.matches <= fewEvents:
			// The plus keeps SQLite from preferring the range of rows to the index.
			inner := indexed.and("+seq > ? AND +seq <= ?", s.after, s.through)
			where = always.and("seq IN (SELECT seq FROM events WHERE "+inner.sql+")", inner.args...)
		case f.AsksForText():
			table = "events INDEXED BY events_text"
		}
		where = f.narrow(where)
		return l.selectRecords(ctx, "SELECT "+readColumns+" FROM "+table+" WHERE "+where.sql+
			" ORDER BY seq"+direction(f)+" LIMIT ?", append(where.args, limit)...)
	})
}

// importedStream reads the table of imported events in the order of their times.
func (l *Log) importedStream(ctx context.Context, f Filter) stream {
	return paged(f, func(last *record, limit int) ([]*record, error) {
		rest, beyond := f, ">"
		// The bound on time moves too, or each page would search from the start.
		if last != nil && f.Newest {
			rest.To, beyond = last.Time, "<"
		} else if last != nil {
			rest.From = last.Time
		}
		where := f.narrow(rest.indexed())
		if last != nil {
			where = where.and("(time_ms, seq) "+beyond+" (?, ?)", last.Time.UnixMilli(), -last.Seq)
		}
		records, err := l.selectRecords(ctx, "SELECT "+readColumns+" FROM imported WHERE "+where.sql+
			" ORDER BY time_ms"+direction(f)+", seq"+direction(f)+" LIMIT ?", append(where.args, limit)...)
		for _, r := range records {
			r.Seq = -r.Seq
		}
		return records, err
	})
}

func direction(f Filter) string {
	if f.Newest {
		return " DESC"
	}
	return ""
}
