package store

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// watchPrefix marks the values that are watches. As values they outlast a failing disk, and are rescued.
const watchPrefix = "watch/"

// A Watch is a time in which the receiver listened without a break.
type Watch struct {
	Key  string    `json:"-"`
	From time.Time `json:"from"`
	To   time.Time `json:"to,omitzero"` // zero while it lasts
	// Cut says that fmsd was not stopped in good order, so To is only its last sign of life.
	Cut bool `json:"cut,omitempty"`
}

// SetWatch stores a watch, in place of the one with its Key.
func (l *Log) SetWatch(w Watch) {
	encoded, _ := json.Marshal(w) // times of our era always encode
	l.SetValue(watchPrefix+w.Key, string(encoded))
}

// Watches returns all of them, oldest first.
func (l *Log) Watches() (all []Watch) {
	stored := map[string]string{}
	l.mu.Lock()
	for key, value := range l.values {
		if key, ok := strings.CutPrefix(key, watchPrefix); ok {
			stored[key] = value
		}
	}
	l.mu.Unlock()
	for key, value := range stored {
		if w := (Watch{Key: key}); json.Unmarshal([]byte(value), &w) == nil {
			all = append(all, w)
		}
	}
	slices.SortFunc(all, func(a, b Watch) int { return a.From.Compare(b.From) })
	return all
}

// Pruned reports whether the log has lost its beginning.
func (l *Log) Pruned(ctx context.Context) (bool, error) {
	if l.path == "" {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.window.floor > 0, nil
	}
	seqs, err := selectFrom(ctx, l, scanOne[int64], "SELECT seq FROM pruned WHERE seq > 0")
	return len(seqs) > 0, err
}
