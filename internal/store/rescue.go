package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/google/uuid"

	"fmsd/internal/clock"
	"fmsd/internal/disk"
	"fmsd/internal/event"
)

// sideFiles are the suffixes of what makes up a database, the file itself last.
var sideFiles = []string{"-wal", "-shm", ""}

// setAside renames the damaged file and puts a new one with all that is
// readable in its place. The copy is made first, so a crash only repeats it.
func setAside(path string, now time.Time, opts Options) (aside string, events int, err error) {
	fresh := path + ".rescue"
	if events, err = copyReadable(path, fresh, opts); err != nil {
		removeDatabase(fresh)
		return "", 0, err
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
	if err := os.Rename(fresh, path); err != nil {
		return "", 0, err
	}
	// Without this, a power cut could bring back the damaged file under the new journal.
	_ = disk.Sync(filepath.Dir(path))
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

// fileBytes is 0 for a file that is not there.
func fileBytes(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// copyBytes is the room that a copy of the database takes at most.
func copyBytes(path string) int64 { return fileBytes(path) + fileBytes(path+"-wal") }

// rescueBytes allows for indexes that are packed less tightly, and for the copy's own journal.
func rescueBytes(path string) int64 { return copyBytes(path)*9/8 + 8<<20 }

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
	r := rescuer{target: target, withTexts: !opts.Config.KeepTexts.Never}
	if err := r.readSmallTables(from); err != nil {
		return 0, err
	}
	source, err := openRaw(from)
	if err != nil {
		return 0, err
	}
	defer source.close()
	for row := range source.rows {
		r.take(row)
		if len(r.heard)+len(r.imported)+len(r.corrections) < batchEvents {
			continue
		}
		if err := r.flush(); err != nil {
			return 0, err
		}
	}
	r.state.values[pinnedKey] = "0" // pins or their events may be lost, so the latest events are replayed too
	if err := errors.Join(r.flush(), target.save(r.state)); err != nil {
		return 0, err
	}
	// The index of a uid that is no UUID looks like a cursor.
	if _, err := target.write.Exec("DELETE FROM cursors WHERE name IN (SELECT uid FROM events)"); err != nil {
		return 0, err
	}
	err = target.read.QueryRow("SELECT (SELECT count(*) FROM events) + (SELECT count(*) FROM imported)").Scan(&events)
	return events, err
}

// A rescuer sorts the rows of a damaged file into the tables of a new one. A row does not say which it is from.
type rescuer struct {
	target    *database
	withTexts bool

	state        change          // pins, places and values
	lacksSchema  bool            // so SQLite has read nothing
	importedUIDs map[string]bool // as far as SQLite can still tell

	heard, imported []*record
	corrections     map[int64]Correction
}

// readSmallTables takes what SQLite can still read of the tables whose rows are hard to tell apart.
func (r *rescuer) readSmallTables(path string) error {
	// With writable_schema, SQLite reads a file that is shorter than its header says.
	source, err := connect(path, "mode=ro&_pragma=writable_schema(on)", 1)
	if err != nil {
		return err
	}
	defer source.Close()
	r.corrections = map[int64]Correction{}
	_, err = source.Exec("SELECT 1 FROM cursors LIMIT 0")
	r.lacksSchema = err != nil
	r.importedUIDs, _ = selectMap[bool](source, "SELECT uid, 1 FROM imported")
	r.state.places, _ = selectMap[int64](source, "SELECT name, seq FROM cursors")
	r.state.values, _ = selectMap[string](source, "SELECT key, value FROM settings")
	r.state.pins, _ = selectMap[string](source, "SELECT id, seqs FROM "+pinsTable)
	pruned, _ := selectAll(context.Background(), source, scanOne[int64], "SELECT seq FROM pruned")
	_, err = r.target.write.Exec("UPDATE pruned SET seq = ?", append(pruned, 0)[0])
	return err
}

// take tells the tables apart by their number of columns, as in migrations.
func (r *rescuer) take(row rawRow) {
	text := func(column int) string { s, _ := row.values[column].(string); return s }
	number := func(column int) int64 { n, _ := row.values[column].(int64); return n }
	switch columns := len(row.values); {
	case columns == 12 && row.seq > 0:
		e, err := event.Parse([]byte(text(11)))
		// What stands twice in a row must agree, lest a flipped bit make another event of it.
		inColumns, inJSON := [...]any{text(1), number(2), text(3), text(4), text(5)}, [...]any{e.UID, e.Time.UnixMilli(), e.Kind, e.Type, e.ID}
		if err != nil || inColumns != inJSON {
			return
		}
		e.Seq, e.Text, e.Heard = row.seq, text(7), clock.Instant{Boot: text(9), Up: time.Duration(number(10))}
		if found := (&record{Event: e, synced: number(8) == 1}); r.importedUIDs[e.UID] || looksImported(e) {
			r.imported = append(r.imported, found)
		} else {
			r.heard = append(r.heard, found)
		}
	case columns == 6 && row.seq > 0 && text(5) != "":
		r.corrections[row.seq] = Correction{
			Seq: row.seq, Made: time.UnixMilli(number(1)), EventSeq: number(2), EventTime: time.UnixMilli(number(3)), Text: text(4), JSON: text(5),
		}
	case columns == 2 && r.lacksSchema && uuid.Validate(text(0)) != nil && text(0) != "": // the indexes have uids and times
		if place, ok := row.values[1].(int64); ok {
			r.state.places[text(0)] = place
		} else if isPin := json.Unmarshal([]byte(text(1)), new([]int64)) == nil; !isPin {
			r.state.values[text(0)] = text(1)
		}
	}
}

// looksImported knows the Importer's events by their kind of uid, and by their having no boot.
func looksImported(e event.Event) bool {
	uid, err := uuid.Parse(e.UID)
	return err == nil && uid.Version() == 5 && e.Heard.Boot == "" && !e.FromHub()
}

// flush keeps each row's Seq, by which corrections name their events.
func (r *rescuer) flush() error {
	err := transact(r.target.write, func(tx *sql.Tx) error {
		imported, err := newInserter(tx, "imported", r.withTexts)
		if err != nil {
			return err
		}
		for _, found := range r.imported {
			if _, err := imported.insert(found.Seq, found); err != nil {
				return err
			}
		}
		for seq, c := range r.corrections {
			// Damage can give two rows one number.
			if _, err := tx.Exec("DELETE FROM corrections WHERE seq = ?", seq); err != nil {
				return err
			}
			if err := addCorrections(tx, []Correction{c}, r.withTexts); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		err = r.target.save(change{added: r.heard, withTexts: r.withTexts})
	}
	r.heard, r.imported = nil, nil
	clear(r.corrections)
	return err
}
