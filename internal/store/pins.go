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

// Replay gives merge the pinned events, those that came after the pins were last saved, and the latest; some twice.
// OnRecord has had all the later ones, and waits. What merge returns is pinned, unless the file could not be read.
func (l *Log) Replay(ctx context.Context, merge func([]event.Event) (pins map[string][]int64)) (err error) {
	l.mu.Lock()
	through, _ := strconv.ParseInt(l.values[pinnedKey], 10, 64)
	file := l.files
	l.mu.Unlock()
	var records []*record
	if l.path != "" {
		err = l.read(func(d *database) (err error) {
			records, err = selectAll(ctx, d.read, scanRecord, "SELECT "+readColumns+` FROM events WHERE seq IN (
				SELECT value FROM `+pinsTable+`, json_each(seqs) WHERE json_valid(seqs)
				UNION SELECT * FROM (SELECT seq FROM events WHERE seq > ? ORDER BY seq DESC LIMIT ?)) ORDER BY seq`, through, maxReplay)
			return err
		})
	}

	l.recording.Lock()
	defer l.recording.Unlock()
	l.mu.Lock()
	records = slices.DeleteFunc(records, func(r *record) bool { return r.Seq > l.visible }) // OnRecord is yet to get these
	records = append(records, l.window.between(0, l.visible)...)
	l.mu.Unlock()
	pins := merge(eventsOf(records))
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
