package store

import (
	"context"
	"database/sql"
	"regexp"
	"slices"
	"time"
)

// leastStep is the least error that is mended. A smaller one is the slack between an event's two clocks.
const leastStep = 2 * time.Second

// ownDateSlack is how far a hub's event can be from the hub's clock, and still be dated by it. A receiver's
// date is only corrected if it is off by more than the hub's tolerance.
const ownDateSlack = time.Minute

// redate waits for a time server whenever this boot has events that none has vouched for, and then gives them their
// true dates. Those of earlier boots stay as they are: nothing says how long the machine was off.
func (l *Log) redate(ctx context.Context) {
	r := redater{Log: l, through: -1}
	for {
		date, synced := l.limits.date()
		if now := (moment{l.limits.mark(), date}); !synced {
			r.noteUnsynced(now)
		} else if r.pass(ctx, now) {
			select {
			case <-ctx.Done():
				return
			case <-l.unsynced:
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(l.limits.clockPause()):
		}
	}
}

type redater struct {
	*Log
	through int64 // the file is done up to this Seq; -1 until this boot's first row has been found
	// bootDates are the dates at which the clock has put this boot, while no time server vouched for it.
	bootDates []time.Time
}

func (r *redater) noteUnsynced(now moment) {
	if boot := now.date.Add(-now.mark.Up); !isNear(r.bootDates, boot) {
		r.bootDates = append(r.bootDates, boot)
	}
}

func isNear(dates []time.Time, date time.Time) bool {
	return slices.ContainsFunc(dates, func(other time.Time) bool { return other.Sub(date).Abs() < ownDateSlack })
}

// A dater gives true dates to the events of this boot, in their order.
type dater struct {
	now       moment
	bootDates []time.Time
	last      *record
	shift     time.Duration
	hasMoved  bool
}

// date returns nil for an event that it has nothing to say about.
func (d *dater) date(r *record) *record {
	if r.synced || r.Heard.Boot != d.now.mark.Boot {
		return nil
	}
	// A hub that was behind has taken a receiver's date where that was better than its own.
	if r.FromHub() && !isNear(d.bootDates, r.Time.Add(-r.Heard.Up)) {
		return nil
	}
	// Events keep their distances unless the clock was stepped between them.
	if d.last == nil || (r.Gap(d.last.Event)-r.Time.Sub(d.last.Time)).Abs() >= leastStep {
		d.shift = d.now.date.Add(r.Heard.Up - d.now.mark.Up).Sub(r.Time).Round(time.Millisecond)
		if d.shift.Abs() < leastStep {
			d.shift = 0
		}
	}
	d.last, d.hasMoved = r, d.hasMoved || d.shift != 0
	dated := &record{Event: r.Event, synced: true}
	dated.Time = r.Time.Add(d.shift).Local()
	return dated
}

// pass reports whether it is done. It is not while events wait for the disk.
func (r *redater) pass(ctx context.Context, now moment) (done bool) {
	r.mu.Lock()
	inMemory := dater{now: now, bootDates: r.bootDates}
	for i, was := range r.window.records {
		if dated := inMemory.date(was); dated != nil {
			r.window.records[i] = dated
			if r.unsaved.amended[was.UID] == was {
				r.unsaved.amended[was.UID] = dated
			}
		}
	}
	saved, allSaved := r.saved, r.unsavedEvents() == 0
	r.mu.Unlock()
	inFile := dater{now: now, bootDates: r.bootDates}
	done = r.path == "" || r.passFile(ctx, &inFile, saved) == nil && allSaved
	if inMemory.hasMoved || inFile.hasMoved {
		r.revise()
	}
	return done
}

func (r *redater) passFile(ctx context.Context, dates *dater, saved int64) error {
	boot := dates.now.mark.Boot
	if r.through < 0 {
		var before []int64
		if err := r.read(func(d *database) (err error) {
			before, err = selectAll(ctx, d.read, scanOne[int64], "SELECT seq FROM events WHERE boot NOT IN (?, '') ORDER BY seq DESC LIMIT 1", boot)
			return err
		}); err != nil {
			return err
		}
		r.through = append(before, 0)[0]
	}
	for r.through < saved {
		var records []*record
		if err := r.read(func(d *database) (err error) {
			records, err = selectAll(ctx, d.read, scanRecord, "SELECT "+readColumns+
				" FROM events WHERE seq > ? AND seq <= ? AND NOT synced AND boot = ? ORDER BY seq LIMIT ?", r.through, saved, boot, pageEvents)
			return err
		}); err != nil {
			return err
		}
		if len(records) == 0 {
			r.through = saved
			break
		}
		if err := r.writeNow(func(tx *sql.Tx) error { return redateRows(tx, dates, records) }); err != nil {
			return err
		}
		r.through = records[len(records)-1].Seq
	}
	return nil
}

func redateRows(tx *sql.Tx, dates *dater, records []*record) error {
	for _, was := range records {
		dated := dates.date(was)
		if dated == nil {
			continue
		}
		_, body := dated.split(false)
		if _, err := tx.Exec("UPDATE events SET time_ms = ?, json = ?, synced = 1 WHERE seq = ?", dated.Time.UnixMilli(), body, was.Seq); err != nil {
			return err
		}
		if err := shiftCorrections(tx, was, dates.shift); err != nil {
			return err
		}
	}
	return nil
}

// dateInJSON matches a date that a correction has as a value. What people type as words is in a column of its own.
var dateInJSON = regexp.MustCompile(`"[2-9]\d{3}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)"`)

// shiftCorrections moves those about an event along with it. All their dates are by the same wrong clock.
func shiftCorrections(tx *sql.Tx, about *record, shift time.Duration) error {
	if shift == 0 {
		return nil
	}
	corrections, err := selectAll(context.Background(), tx, scanCorrection,
		"SELECT "+correctionColumns+" FROM corrections WHERE time_ms = ? AND event_seq = ?", about.Time.UnixMilli(), about.Seq)
	if err != nil {
		return err
	}
	for _, c := range corrections {
		shifted := dateInJSON.ReplaceAllStringFunc(c.JSON, func(quoted string) string {
			date, err := time.Parse(`"`+time.RFC3339+`"`, quoted)
			if err != nil {
				return quoted
			}
			return date.Add(shift).Local().Format(`"` + time.RFC3339Nano + `"`)
		})
		if _, err := tx.Exec("UPDATE corrections SET made_ms = made_ms + ?1, time_ms = time_ms + ?1, json = ?2 WHERE seq = ?3", shift.Milliseconds(), shifted, c.Seq); err != nil {
			return err
		}
	}
	return nil
}
