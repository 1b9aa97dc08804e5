package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"
	"unique"

	"fmsd/internal/event"
)

// Skimming is for readers of very many events. It is quicker than Query, since it neither sorts nor collects.
// Repeats are left out, the order is any, and an event is valid only during the call that it is given to.

// skimRows is how many rows one statement reads, and so how long it holds a connection.
const skimRows = 20_000

// Span returns the earliest and the latest date in the log, imports included. They are zero if it is empty.
func (l *Log) Span(ctx context.Context) (first, last time.Time, err error) {
	_, unsaved := l.snapshot()
	var dates []time.Time
	for _, r := range unsaved {
		dates = append(dates, r.Time)
	}
	stored, err := selectFrom(ctx, l, scanOne[sql.NullInt64], `SELECT min(time_ms) FROM events UNION ALL SELECT max(time_ms) FROM events
		UNION ALL SELECT min(time_ms) FROM imported UNION ALL SELECT max(time_ms) FROM imported`)
	for _, ms := range stored {
		if ms.Valid {
			dates = append(dates, time.UnixMilli(ms.Int64))
		}
	}
	if err != nil || len(dates) == 0 {
		return first, last, err
	}
	return slices.MinFunc(dates, time.Time.Compare), slices.MaxFunc(dates, time.Time.Compare), nil
}

// Skim gives the events of some types in a period, imported ones included.
func (l *Log) Skim(ctx context.Context, types []string, from, to time.Time, see func(*event.Event)) error {
	through, unsaved := l.snapshot()
	s := skimmer{Log: l, filter: Filter{From: from, To: to, Types: types}, see: see}
	s.memory(unsaved)
	for _, table := range []string{"events", "imported"} {
		rows := always
		if table == "events" {
			rows = rows.and("+seq <= ?", through)
		}
		for begin, end := from.UnixMilli(), to.UnixMilli(); begin < end; {
			next, err := selectFrom(ctx, l, scanOne[int64], "SELECT time_ms FROM "+table+" WHERE time_ms > ? AND time_ms < ? ORDER BY time_ms LIMIT 1 OFFSET ?", begin, end, skimRows)
			if err != nil {
				return err
			}
			next = append(next, end)
			if err := s.file(ctx, table, rows.and("time_ms >= ? AND time_ms < ?", begin, next[0]), ""); err != nil {
				return err
			}
			begin = next[0]
		}
	}
	return nil
}

// SkimLatest gives the last events that were heard, oldest first.
func (l *Log) SkimLatest(ctx context.Context, types []string, count int, see func(*event.Event)) error {
	through, unsaved := l.snapshot()
	s := skimmer{Log: l, filter: Filter{Types: types}, see: see}
	// Acknowledgements and repeats are three quarters of a channel's traffic.
	after, err := selectFrom(ctx, l, scanOne[int64], "SELECT seq FROM events WHERE seq <= ? ORDER BY seq DESC LIMIT 1 OFFSET ?", through, 4*count)
	if err == nil {
		err = s.file(ctx, "events", always.and("seq > ? AND seq <= ?", append(after, 0)[0], through), " ORDER BY seq")
	}
	s.memory(unsaved)
	return err
}

// SkimAcrossSteps gives what Skim misses where the clock was stepped: the events that were
// heard within reach of a period's first or last one, but bear a date far outside it.
func (l *Log) SkimAcrossSteps(ctx context.Context, types []string, from, to time.Time, reach time.Duration, see func(*event.Event)) error {
	rows, err := l.locate(ctx, stretch{through: math.MaxInt64}, Filter{From: from, To: to}.indexed())
	if err != nil || rows.matches == 0 {
		return err
	}
	s := skimmer{Log: l, filter: Filter{Types: types}, see: see}
	for _, side := range []struct {
		edge          int64
		beyond, order string
	}{{rows.after + 1, "<", " DESC"}, {rows.through, ">", ""}} {
		pair, err := l.selectRecords(ctx, "SELECT "+readColumns+" FROM events WHERE seq "+side.beyond+"= ? ORDER BY seq"+side.order+" LIMIT 2", side.edge)
		if err != nil {
			return l.explainQuery(err)
		}
		if len(pair) < 2 || pair[0].FromHub() || (pair[1].Gap(pair[0].Event)-pair[1].Time.Sub(pair[0].Time)).Abs() < time.Minute {
			continue
		}
		near := always.and("seq "+side.beyond+" ? AND boot = ? AND abs(up_ns - ?) <= ?", side.edge, pair[0].Heard.Boot, int64(pair[0].Heard.Up), int64(reach)).
			and("seq BETWEEN ? AND ?", side.edge-skimRows, side.edge+skimRows)
		if err := s.file(ctx, "events", near, ""); err != nil {
			return err
		}
	}
	return nil
}

func selectFrom[T any](ctx context.Context, l *Log, scan func(*sql.Rows) (T, error), query string, args ...any) (all []T, err error) {
	err = l.read(func(d *database) (err error) {
		all, err = selectAll(ctx, d.read, scan, query, args...)
		return err
	})
	if err == nil || errors.Is(err, errNoFile) {
		return all, nil
	}
	return nil, l.explainQuery(err)
}

type skimmer struct {
	*Log
	filter Filter
	see    func(*event.Event)

	current event.Event
}

func (s *skimmer) memory(unsaved []*record) {
	matches := s.filter.matcher()
	for _, r := range unsaved {
		if e, kept := s.asStored(r); kept && matches(&e) {
			s.see(&e)
		}
	}
}

func (s *skimmer) file(ctx context.Context, table string, where condition, order string) error {
	where = s.filter.narrow(where)
	var (
		seq, ms, up      int64
		text, boot, body sql.RawBytes
	)
	_, err := selectFrom(ctx, s.Log, func(rows *sql.Rows) (_ struct{}, err error) {
		if err := rows.Scan(&seq, &ms, &up, &text, &boot, &body); err != nil {
			return struct{}{}, badRow(rows, err)
		}
		e := &s.current
		*e = event.Event{}
		if err := json.Unmarshal(body, e); err != nil {
			return struct{}{}, badRow(rows, err)
		}
		for _, often := range []*string{&e.Kind, &e.Type, &e.ID, &e.Source, &e.Name, &e.NameSource, &e.VehicleType} {
			*often = unique.Make(*often).Value() // readers keep these, and a year has few different ones
		}
		e.Seq = seq
		if table == "imported" {
			e.Seq = -seq
		}
		e.Time, e.Heard.Boot, e.Heard.Up, e.Text = time.UnixMilli(ms), unique.Make(string(boot)).Value(), time.Duration(up), string(text)
		s.see(e)
		return struct{}{}, nil
	}, "SELECT seq, time_ms, up_ns, text, boot, json FROM "+table+" WHERE "+where.sql+order, where.args...)
	return err
}
