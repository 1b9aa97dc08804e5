package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"strconv"

	"fmsd/internal/event"
)

const (
	// pinsTable is named after its first user.
	pinsTable = "board"
	// pinnedKey holds the Seq of the last event that had its chance to move a pin.
	pinnedKey = "pinned_through"
	// maxReplay bounds the start after pins were lost. It is weeks of a district's traffic.
	maxReplay = 20_000
)

// Pin notes, from OnRecord, the events that the next Replay must give again for key.
// Pins cause no write of their own: they go to disk with the next one.
func (l *Log) Pin(key string, seqs []int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pin(key, seqs)
}

func (l *Log) pin(key string, seqs []int64) {
	if l.pinning {
		encoded, _ := json.Marshal(seqs) // numbers always encode
		l.unsaved.pins[key] = string(encoded)
	}
}

// A Replayer rebuilds a state that rests on few events.
type Replayer interface {
	// Add is given, in Seq order, the pinned events and those that came after the pins were last saved.
	Add(*event.Event)
	// Finish is given the latest events, which may be among those. OnRecord has had them too, and waits.
	// It returns what to pin. Neither may change an event.
	Finish(latest []*event.Event) (pins map[string][]int64)
}

// Replay reads for a Replayer. If it fails, the pins on disk stay as they are.
func (l *Log) Replay(ctx context.Context, to Replayer) (err error) {
	l.mu.Lock()
	through, _ := strconv.ParseInt(l.values[pinnedKey], 10, 64)
	file, visible := l.files, l.visible
	l.mu.Unlock()
	add := func(rows *sql.Rows) (struct{}, error) {
		r, err := scanRecord(rows)
		if err == nil {
			to.Add(&r.Event)
		}
		return struct{}{}, err
	}
	if l.path != "" {
		err = l.read(func(d *database) error {
			_, err := selectAll(ctx, d.read, add, "SELECT "+readColumns+` FROM events WHERE seq IN (
				SELECT value FROM `+pinsTable+`, json_each(seqs) WHERE json_valid(seqs)
				UNION SELECT * FROM (SELECT seq FROM events WHERE seq > ? ORDER BY seq DESC LIMIT ?)) AND +seq <= ? ORDER BY seq`, through, maxReplay, visible)
			return err
		})
	}

	l.recording.Lock()
	defer l.recording.Unlock()
	var latest []*event.Event
	l.mu.Lock()
	for _, r := range l.window.between(0, l.visible) {
		latest = append(latest, &r.Event)
	}
	l.mu.Unlock()
	pins := to.Finish(latest)
	if err != nil {
		return l.explainQuery(err)
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	l.pinning = l.pinning || file > 0 && file == l.files
	for key, seqs := range pins {
		l.pin(key, seqs)
	}
	return nil
}

// notePinned is called with the log locked.
func (l *Log) notePinned(through int64) {
	l.values[pinnedKey] = strconv.FormatInt(through, 10)
	l.unsaved.values[pinnedKey] = l.values[pinnedKey]
}
