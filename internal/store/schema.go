package store

import (
	"database/sql"
	"fmt"
	"math"
	"math/bits"
)

// applicationID marks a SQLite file as ours: "fmsd" in ASCII.
const applicationID = 0x666d7364

// eventColumns is shared by the events heard and the events imported. The text
// stands apart from the JSON, so that it can be dropped alone.
const eventColumns = `(
	seq     INTEGER PRIMARY KEY,
	uid     TEXT NOT NULL UNIQUE,
	time_ms INTEGER NOT NULL,
	kind    TEXT NOT NULL,
	type    TEXT NOT NULL,
	id      TEXT NOT NULL,
	repeat  INTEGER NOT NULL,
	text    TEXT,
	synced  INTEGER NOT NULL, -- the clock was synchronised when time_ms was taken
	boot    TEXT NOT NULL,
	up_ns   INTEGER NOT NULL,
	json    TEXT NOT NULL
) STRICT`

// migrations[n] takes a file from schema version n to n+1. A released step
// never changes: add one, and a sample of the new version in testdata.
var migrations = []string{`
CREATE TABLE events ` + eventColumns + `;
CREATE INDEX events_time ON events (time_ms);
CREATE INDEX events_id ON events (id, time_ms);
CREATE INDEX events_text ON events (seq) WHERE text IS NOT NULL;
CREATE TABLE imported ` + eventColumns + `;
CREATE INDEX imported_time ON imported (time_ms);
CREATE TABLE board (id TEXT PRIMARY KEY, seqs TEXT NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE cursors (name TEXT PRIMARY KEY, seq INTEGER NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE pruned (seq INTEGER NOT NULL) STRICT; -- the highest seq ever deleted
INSERT INTO pruned VALUES (0);
`, `
CREATE TABLE corrections (
	seq       INTEGER PRIMARY KEY AUTOINCREMENT,
	made_ms   INTEGER NOT NULL,
	event_seq INTEGER NOT NULL, -- of the event that it is about; negative if that was imported
	time_ms   INTEGER NOT NULL, -- of that event
	text      TEXT,
	json      TEXT NOT NULL
) STRICT;
CREATE INDEX corrections_time ON corrections (time_ms);
`}

// rowQuerier is a database or a transaction.
type rowQuerier interface {
	QueryRow(query string, args ...any) *sql.Row
}

// schemaVersion returns 0 for an empty file, and refuses one that is not ours or is newer than the known version.
// A log whose marks may just be damaged is errMarks.
func schemaVersion(db rowQuerier, path string, known int) (int, error) {
	var application, version, objects int
	var hasOurTables bool
	err := db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema),
		(SELECT count(*) = 4 FROM sqlite_schema WHERE name IN ('events', 'imported', 'cursors', 'pruned'))
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects, &hasOurTables)
	switch {
	case err != nil:
		return 0, asDamage(err)
	case objects == 0 && application == 0:
		return 0, nil
	case hasOurTables && (application != applicationID || mayBeDamaged(version, known)):
		return 0, errMarks
	case application != applicationID || version < 1:
		return 0, refuse("%s is another program's database; move it away, or choose another --data-dir", path)
	case version > known:
		return 0, refuse("the log %s was written by a newer fmsd (schema %d, this one knows %d); upgrade fmsd, or choose another --data-dir", path, version, known)
	}
	return version, nil
}

// checkColumns finds a flipped bit in the name of a table or column, which leaves a sound database that is of no use.
func checkColumns(db *sql.DB) error {
	const eventNames = "uid, time_ms, kind, type, id, repeat, " + readColumns
	for table, names := range map[string]string{
		"events INDEXED BY events_id": eventNames, "imported": eventNames, "corrections": correctionColumns,
		pinsTable: "id, seqs", "cursors": "name, seq", "settings": "key, value", "pruned": "seq",
	} {
		if _, err := db.Exec("SELECT " + names + " FROM " + table + " LIMIT 0"); err != nil {
			return asDamage(err)
		}
	}
	return nil
}

// mayBeDamaged reports a version that no release will have, or that is one bit away from a known one.
func mayBeDamaged(version, known int) bool {
	for valid := 1; valid <= known && version > known; valid++ {
		if bits.OnesCount(uint(version^valid)) == 1 {
			return true
		}
	}
	return version < 1 || version > math.MaxUint16
}

// migrate applies the missing steps, all or none.
func migrate(db *sql.DB, path string, steps []string) error {
	return transact(db, func(tx *sql.Tx) error {
		version, err := schemaVersion(tx, path, len(steps))
		if err != nil || version == len(steps) {
			return err
		}
		for _, step := range steps[version:] {
			if _, err := tx.Exec(step); err != nil {
				return err
			}
		}
		_, err = tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(steps)))
		return err
	})
}

func transact(db *sql.DB, work func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite has often rolled back already
		return err
	}
	return tx.Commit()
}
