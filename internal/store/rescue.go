package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"
)

// sideFiles are the suffixes of what makes up a database, the file itself last.
var sideFiles = []string{"-wal", "-shm", ""}

// setAside renames the damaged file and puts a new one with all that is
// readable in its place. The copy is made first, so a crash only repeats it.
func setAside(path string, now time.Time, opts Options) (aside string, events int, err error) {
	fresh := path + ".rescue"
	if events, err = copyReadable(path, fresh, opts); err != nil {
		events = 0 // no room for a copy: begin with an empty log
		removeDatabase(fresh)
	}
	stem := path + ".damaged-" + now.Format("20060102-150405")
	aside = stem
	for n := 2; exists(aside); n++ {
		aside = fmt.Sprintf("%s-%d", stem, n)
	}
	for _, suffix := range sideFiles {
		if err := os.Rename(path+suffix, aside+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			removeDatabase(fresh)
			return "", 0, err
		}
	}
	if os.Rename(fresh, path) != nil {
		events = 0
	}
	// Without this, a power cut could bring back the damaged file under the new journal.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return aside, events, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func removeDatabase(path string) {
	for _, suffix := range sideFiles {
		_ = os.Remove(path + suffix)
	}
}

// copyReadable fails only if it cannot write.
func copyReadable(from, to string, opts Options) (events int, err error) {
	removeDatabase(to)
	target, err := openWritable(to)
	if err != nil {
		return 0, err
	}
	defer func() {
		if err == nil {
			err = target.emptyJournal()
		}
		err = errors.Join(err, target.close())
	}()
	// With writable_schema, SQLite reads a file that is shorter than its header says.
	source, err := connect(from, "mode=ro&_pragma=writable_schema(on)", 1)
	if err != nil {
		return 0, err
	}
	defer source.Close()

	withTexts := !opts.Config.KeepTexts.Never
	err = readEvents(source, "events", func(records []*record) error {
		events += len(records)
		return target.save(change{added: records, withTexts: withTexts})
	})
	if err != nil {
		return 0, err
	}
	err = readEvents(source, "imported", func(records []*record) error {
		events += len(records)
		return transact(target.write, func(tx *sql.Tx) error {
			_, err := addImported(tx, records, withTexts)
			return err
		})
	})
	if err != nil {
		return 0, err
	}
	// In an older file the table is missing, which reads like one that is lost.
	err = readAround(source, "SELECT "+correctionColumns+" FROM corrections", scanCorrection, func(c Correction) int64 { return c.Seq },
		func(corrections []Correction) error {
			return transact(target.write, func(tx *sql.Tx) error { return addCorrections(tx, corrections, withTexts) })
		})
	if err != nil {
		return 0, err
	}
	pruned, _ := selectAll(context.Background(), source, scanOne[int64], "SELECT seq FROM pruned")
	if _, err := target.write.Exec("UPDATE pruned SET seq = ?", append(pruned, 0)[0]); err != nil {
		return 0, err
	}
	places, _ := selectMap[int64](source, "SELECT name, seq FROM cursors")
	values, _ := selectMap[string](source, "SELECT key, value FROM settings")
	pins, _ := selectMap[string](source, "SELECT id, seqs FROM "+pinsTable)
	values[pinnedKey] = "0" // pins or their events may be lost, so the latest events are replayed too
	return events, target.save(change{pins: pins, places: places, values: values})
}

func readEvents(db *sql.DB, table string, take func([]*record) error) error {
	return readAround(db, "SELECT "+readColumns+" FROM "+table, scanRecord, func(r *record) int64 { return r.Seq }, take)
}

// readAround passes on a table's rows in order, stepping over what is unreadable.
func readAround[T any](db *sql.DB, query string, scan func(*sql.Rows) (T, error), seqOf func(T) int64, take func([]T) error) error {
	read := func(after int64, limit int) (records []T, stuck bool) {
		records, err := selectAll(context.Background(), db, scan, query+" WHERE seq > ? ORDER BY seq LIMIT ?", after, limit)
		// Damage can also show as rows out of order, which would make this go in circles.
		for i, r := range records {
			if seqOf(r) <= after {
				return records[:i], i == 0
			}
			after = seqOf(r)
		}
		return records, err != nil && len(records) == 0
	}
	stuckAt := func(after int64) bool {
		_, stuck := read(after, 1)
		return stuck
	}
	for after, ok := int64(0), true; ok; {
		records, stuck := read(after, batchEvents)
		switch {
		case stuck:
			after, ok = pastDamage(after, stuckAt)
		case len(records) == 0:
			return nil
		default:
			if err := take(records); err != nil {
				return err
			}
			after = seqOf(records[len(records)-1])
		}
	}
	return nil
}

// pastDamage finds the first Seq after bad from which reading works again. It
// goes in single steps at first, lest it leap from one bad page into the next.
func pastDamage(bad int64, stuckAt func(int64) bool) (int64, bool) {
	from, good := bad, bad+1
	for stuckAt(good) {
		if good > math.MaxInt64/4 {
			return 0, false
		}
		bad, good = good, good+1+(good-from)/16
	}
	for good-bad > 1 {
		if middle := bad + (good-bad)/2; stuckAt(middle) {
			bad = middle
		} else {
			good = middle
		}
	}
	return good, true
}
