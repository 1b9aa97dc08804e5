package store

import (
	"context"
	"database/sql"
)

// A change is what one transaction writes. Writing it twice does no harm.
type change struct {
	added     []*record
	amended   map[string]*record
	pins      map[string]string // Seqs as JSON
	places    map[string]int64
	values    map[string]string
	withTexts bool
}

func newChange() change {
	return change{amended: map[string]*record{}, pins: map[string]string{}, places: map[string]int64{}, values: map[string]string{}}
}

func (c change) empty() bool {
	return len(c.added)+len(c.amended)+len(c.pins)+len(c.places)+len(c.values) == 0
}

// statements are those of every write. Parsing them costs more than running them.
type statements struct{ event, pin, place, forget, value *sql.Stmt }

func (d *database) prepare() (err error) {
	if d.statements != nil {
		return nil
	}
	var s statements
	for statement, query := range map[**sql.Stmt]string{
		&s.event:  insertInto("events"),
		&s.pin:    "REPLACE INTO " + pinsTable + " VALUES (?, ?)",
		&s.place:  "REPLACE INTO cursors VALUES (?, ?)",
		&s.forget: "DELETE FROM cursors WHERE seq = ?",
		&s.value:  "REPLACE INTO settings VALUES (?, ?)",
	} {
		if *statement, err = d.write.Prepare(query); err != nil {
			return err
		}
	}
	d.statements = &s // they are closed with the database
	return nil
}

func (d *database) save(c change) error {
	if d.moved() {
		return errMoved
	}
	if err := d.prepare(); err != nil {
		return err
	}
	return transact(d.write, func(tx *sql.Tx) error {
		if err := d.addEvents(tx, c.added, c.withTexts); err != nil {
			return err
		}
		for uid, r := range c.amended {
			text, body := r.split(c.withTexts)
			if _, err := tx.Exec("UPDATE events SET time_ms = ?, repeat = ?, text = ?, json = ? WHERE uid = ?",
				r.Time.UnixMilli(), r.Repeat, text, body, uid); err != nil {
				return err
			}
		}
		if err := replaceRows(tx, d.statements.pin, c.pins); err != nil {
			return err
		}
		if err := replaceRows(tx, d.statements.place, c.places); err != nil {
			return err
		}
		if _, err := tx.Stmt(d.statements.forget).Exec(forgotten); err != nil {
			return err
		}
		return replaceRows(tx, d.statements.value, c.values)
	})
}

func replaceRows[V any](tx *sql.Tx, replace *sql.Stmt, rows map[string]V) error {
	for key, value := range rows {
		if _, err := tx.Stmt(replace).Exec(key, value); err != nil {
			return err
		}
	}
	return nil
}

func (d *database) addEvents(tx *sql.Tx, records []*record, withTexts bool) error {
	if len(records) == 0 {
		return nil
	}
	events := inserter{tx.Stmt(d.statements.event), withTexts}
	var displaced []*record
	for _, r := range records {
		inserted, err := events.insert(r.Seq, r)
		if err != nil {
			return err
		}
		if !inserted {
			displaced = append(displaced, r)
		}
	}
	// If the file was swapped for one that has used these numbers, the events
	// still belong in the history. The outputs get them from memory.
	_, err := addImported(tx, displaced, withTexts)
	return err
}

// addImported skips the events that either table has already.
func addImported(tx *sql.Tx, records []*record, withTexts bool) (added int, err error) {
	if len(records) == 0 {
		return 0, nil
	}
	imported, err := newInserter(tx, "imported", withTexts)
	if err != nil {
		return 0, err
	}
	for _, r := range records {
		var heard bool
		if err := tx.QueryRow("SELECT EXISTS (SELECT 1 FROM events WHERE uid = ?)", r.UID).Scan(&heard); err != nil {
			return 0, err
		}
		if heard {
			continue
		}
		inserted, err := imported.insert(nil, r)
		if err != nil {
			return 0, err
		}
		if inserted {
			added++
		}
	}
	return added, nil
}

// known returns those of the uids that are stored.
func (d *database) known(uids []string) ([]string, error) {
	return selectAll(context.Background(), d.outbox, scanOne[string],
		"SELECT uid FROM events WHERE uid IN (SELECT value FROM json_each(?))", jsonList(uids))
}

// contents is what the log needs to know of a file to go on with it.
type contents struct {
	top     int64 // the highest Seq ever stored
	hasPins bool
	places  map[string]int64
	values  map[string]string
}

func (d *database) contents() (c contents, err error) {
	err = d.read.QueryRow(`SELECT max(coalesce((SELECT max(seq) FROM events), 0), coalesce((SELECT max(seq) FROM pruned), 0),
		coalesce((SELECT max(seq) FROM cursors), 0)), EXISTS (SELECT 1 FROM `+pinsTable+`)`).Scan(&c.top, &c.hasPins)
	if err != nil {
		return c, err
	}
	if c.places, err = selectMap[int64](d.read, "SELECT name, seq FROM cursors"); err != nil {
		return c, err
	}
	c.values, err = selectMap[string](d.read, "SELECT key, value FROM settings")
	return c, err
}
