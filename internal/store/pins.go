package store

import (
	"context"
	"encoding/json"
	"slices"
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

// Pin notes, from Replay or OnRecord, the events that the next Replay must give again for key.
// Pins cause no write of their own: they go to disk with the next one.
func (l *Log) Pin(key string, seqs []int64) {
	encoded, _ := json.Marshal(seqs) // numbers always encode
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.pinning {
		l.unsaved.pins[key] = string(encoded)
	}
}

// Replay gives, in Seq order, the pinned events and those that came after the pins were last saved.
// Call it before the first Append. If it fails, the pins on disk stay as they are for the next start.
func (l *Log) Replay(ctx context.Context, apply func(event.Event)) error {
	if l.path == "" {
		return nil
	}
	through, _ := strconv.ParseInt(l.Value(pinnedKey), 10, 64)
	var records []*record
	err := l.read(func(d *database) (err error) {
		records, err = selectAll(ctx, d.read, scanRecord, "SELECT "+readColumns+` FROM events WHERE seq IN (
			SELECT value FROM `+pinsTable+`, json_each(seqs) WHERE json_valid(seqs)
			UNION SELECT * FROM (SELECT seq FROM events WHERE seq > ? ORDER BY seq DESC LIMIT ?)) ORDER BY seq`, through, maxReplay)
		return err
	})
	firstNew := slices.IndexFunc(records, func(r *record) bool { return r.Seq > through })
	for i, r := range records {
		if i == firstNew && err == nil {
			l.startPinning()
		}
		apply(r.Event)
	}
	if err != nil {
		return l.explainQuery(err)
	}
	l.startPinning()
	return nil
}

func (l *Log) startPinning() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pinning = l.adopted
}

// notePinned is called with the log locked.
func (l *Log) notePinned(through int64) {
	l.values[pinnedKey] = strconv.FormatInt(through, 10)
	l.unsaved.values[pinnedKey] = l.values[pinnedKey]
}
