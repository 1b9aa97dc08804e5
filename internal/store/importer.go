package store

import (
	"database/sql"
	"path/filepath"
	"slices"

	"fmsd/config"
	"fmsd/internal/event"
)

// An Importer adds past events to a log, also beside a running daemon. They get
// a table of their own, which no output and no board ever reads.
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

// Add stores the events whose uid is new, and returns how many those were.
func (im *Importer) Add(events []event.Event) (added int, err error) {
	// Short transactions, since the daemon's alarms wait for each.
	for batch := range slices.Chunk(events, pageEvents) {
		records := make([]*record, len(batch))
		for i, e := range batch {
			records[i] = &record{Event: e}
		}
		var n int
		err := transact(im.db.write, func(tx *sql.Tx) (err error) {
			n, err = addImported(tx, records, im.withTexts)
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

// Close closes the file.
func (im *Importer) Close() error {
	return im.db.close()
}
