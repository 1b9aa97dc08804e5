package store

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
)

// sameMomentMs allows for another release placing a transmission a little
// differently. It is less than the length of a telegram.
const sameMomentMs = 50

// An Importer adds past events to a log, also beside a running daemon. They get
// a table of their own, which neither a cursor nor Replay ever reads.
type Importer struct {
	db        *database
	withTexts bool
}

// OpenImporter opens the log in dir, and creates it if need be.
func OpenImporter(dir string, c config.Log) (*Importer, error) {
	path := filepath.Join(dir, FileName)
	if err := makeDir(dir); err != nil {
		return nil, explainWrite(path, err)
	}
	db, err := openWritable(path)
	if err != nil {
		return nil, explainWrite(path, err)
	}
	return &Importer{db: db, withTexts: !c.KeepTexts.Never}, nil
}

// Add stores those of the events that no earlier import has, and returns how
// many they were. Each gets a uid made from its time and content.
func (im *Importer) Add(events []event.Event) (added int, err error) {
	// Short transactions, since the daemon's alarms wait for each.
	for batch := range slices.Chunk(events, pageEvents) {
		var n int
		err := transact(im.db.write, func(tx *sql.Tx) error {
			records, err := notYetImported(tx, batch)
			if err == nil {
				n, err = addImported(tx, records, im.withTexts)
			}
			return err
		})
		if err == nil && im.db.moved() {
			err = errMoved
		}
		if err != nil {
			return added, explainWrite(im.db.path, err)
		}
		added += n
	}
	return added, nil
}

func notYetImported(tx *sql.Tx, events []event.Event) ([]*record, error) {
	var records []*record
	for _, e := range events {
		at, known := e.Time.UnixMilli(), false
		err := tx.QueryRow(`SELECT EXISTS (SELECT 1 FROM imported WHERE time_ms BETWEEN ? AND ? AND id = ? AND type = ?
			AND coalesce(json ->> 'status', '') = ? AND coalesce(json ->> 'direction', '') = ? AND coalesce(json ->> 'sub', '') = ?)`,
			at-sameMomentMs, at+sameMomentMs, e.ID, e.Type, e.Status, e.Direction, e.Sub).Scan(&known)
		if err != nil {
			return nil, err
		}
		if !known {
			e.UID = uuid.NewSHA1(uuid.NameSpaceURL, fmt.Appendf(nil, "fmsd:%d/%s/%s/%s/%s", at, e.ID+e.Sub, e.Type, e.Status, e.Direction)).String()
			e.Heard = clock.Instant{}
			records = append(records, &record{Event: e})
		}
	}
	return records, nil
}

// Close closes the file.
func (im *Importer) Close() error {
	return im.db.close()
}
