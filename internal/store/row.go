package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"fmsd/internal/event"
)

// A record is an event as the log holds it. It is never changed once shared.
type record struct {
	event.Event
	synced bool // the clock was synchronised when the event came
}

func eventsOf(records []*record) []event.Event {
	events := make([]event.Event, len(records))
	for i, r := range records {
		events[i] = r.Event
	}
	return events
}

const (
	readColumns   = "seq, text, synced, boot, up_ns, json"
	insertColumns = "(seq, uid, time_ms, kind, type, id, repeat, text, synced, boot, up_ns, json) VALUES (?,?,?,?,?,?,?,?,?,?,?,?)"
)

// split returns the values of the columns text and json.
func (r *record) split(withText bool) (text sql.NullString, body string) {
	e := r.Event
	if withText && e.Text != "" {
		text = sql.NullString{String: e.Text, Valid: true}
	}
	e.Text = ""
	return text, string(e.JSON())
}

// An inserter adds rows to one table within a transaction.
type inserter struct {
	statement *sql.Stmt
	withTexts bool
}

func insertInto(table string) string { return "INSERT OR IGNORE INTO " + table + " " + insertColumns }

func newInserter(tx *sql.Tx, table string, withTexts bool) (inserter, error) {
	statement, err := tx.Prepare(insertInto(table))
	return inserter{statement, withTexts}, err
}

// insert reports false if seq or uid is taken. A nil seq takes the next free one.
func (in inserter) insert(seq any, r *record) (bool, error) {
	text, body := r.split(in.withTexts)
	result, err := in.statement.Exec(seq, r.UID, r.Time.UnixMilli(), r.Kind, r.Type, r.ID, r.Repeat,
		text, r.synced, r.Heard.Boot, int64(r.Heard.Up), body)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

func scanRecord(rows *sql.Rows) (*record, error) { return scanRecordAnd(rows) }

// scanRecordAnd reads readColumns, and the columns after them into more.
func scanRecordAnd(rows *sql.Rows, more ...any) (*record, error) {
	var (
		r    record
		text sql.NullString
		body sql.RawBytes
	)
	columns := []any{&r.Seq, &text, &r.synced, &r.Heard.Boot, (*int64)(&r.Heard.Up), &body}
	if err := rows.Scan(append(columns, more...)...); err != nil {
		return nil, badRow(rows, err)
	}
	e, err := event.Parse(body)
	if err != nil {
		return nil, badRow(rows, err)
	}
	e.Seq, e.Heard, e.Text = r.Seq, r.Heard, text.String
	r.Event = e
	return &r, nil
}

// badRow takes an unreadable row for damage, unless the query itself was cut short.
func badRow(rows *sql.Rows, err error) error {
	if cause := rows.Err(); cause != nil {
		return cause
	}
	return fmt.Errorf("%w: %w", errDamaged, err)
}

// A querier is a database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// selectAll runs a query to its end, so that no caller holds a connection.
// With an error it also returns what was read before it.
func selectAll[T any](ctx context.Context, db querier, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Every query here is short, and watching the context costs two goroutines each.
	rows, err := db.QueryContext(context.WithoutCancel(ctx), query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		one, err := scan(rows)
		if err != nil {
			return all, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

func scanOne[T any](rows *sql.Rows) (value T, err error) {
	err = rows.Scan(&value)
	return value, err
}

// selectMap reads a table of two columns, key and value.
func selectMap[V any](db *sql.DB, query string) (map[string]V, error) {
	all := map[string]V{}
	_, err := selectAll(context.Background(), db, func(rows *sql.Rows) (key string, err error) {
		var value V
		if err = rows.Scan(&key, &value); err == nil {
			all[key] = value
		}
		return key, err
	}, query)
	return all, err
}

// jsonList passes a list to SQLite as one parameter, for json_each.
func jsonList(values []string) string {
	encoded, _ := json.Marshal(values) // strings always encode
	return string(encoded)
}
