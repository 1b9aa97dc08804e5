package store

import (
	"context"
	"slices"
	"time"

	"fmsd/internal/event"
)

// lastStatusRows is how many of a vehicle's statuses LastStatus tries.
const lastStatusRows = 12

// Event returns the event of a uid, heard or imported.
func (l *Log) Event(ctx context.Context, uid string) (e event.Event, found bool, err error) {
	_, unsaved := l.snapshot()
	for _, r := range unsaved {
		if r.UID == uid {
			e, found = l.asStored(r)
			return e, found, nil
		}
	}
	records, err := selectFrom(ctx, l, scanRecord,
		"SELECT "+readColumns+" FROM events WHERE uid = ?1 UNION ALL SELECT -"+readColumns+" FROM imported WHERE uid = ?1", uid)
	if len(records) == 0 {
		return e, false, err
	}
	return records[0].Event, true, err
}

// LastHeard returns the date of the last stored event through a Seq, or zero if there is none.
func (l *Log) LastHeard(ctx context.Context, through int64) (date time.Time, err error) {
	err = l.read(func(d *database) error {
		found, err := selectAll(ctx, d.read, scanOne[int64], "SELECT time_ms FROM events WHERE seq <= ? ORDER BY seq DESC LIMIT 1", through)
		if len(found) > 0 {
			date = time.UnixMilli(found[0])
		}
		return err
	})
	return date, err
}

// LastStatus returns the last status that fits of those that a vehicle was heard to send in a period.
func (l *Log) LastStatus(ctx context.Context, id string, from, to time.Time, fits func(*event.Event) bool) (e event.Event, found bool, err error) {
	_, unsaved := l.snapshot()
	stored, err := selectFrom(ctx, l, scanRecord, "SELECT "+readColumns+` FROM events INDEXED BY events_id
		WHERE id = ? AND time_ms >= ? AND time_ms < ? AND type = ? AND NOT repeat ORDER BY time_ms DESC LIMIT ?`,
		id, from.UnixMilli(), to.UnixMilli(), event.Status, lastStatusRows)
	for _, r := range slices.Concat(stored, unsaved) {
		if r.ID == id && r.Type == event.Status && !r.Time.Before(from) && r.Time.Before(to) && r.Time.After(e.Time) && fits(&r.Event) {
			e, found = r.Event, true
		}
	}
	return e, found, err
}
