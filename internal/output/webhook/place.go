package webhook

import (
	"crypto/sha256"
	"fmt"

	"fmsd/internal/store"
)

const (
	ownerKey = "owner"
	// maxPlaces is the config's limit of webhooks.
	maxPlaces = 100
)

// givePlaces names each hook's place in the log, so that adding, moving or deleting others does not shift it.
// A hook is known by its name, or else by its URL. Those that share a URL are told apart by their other keys, and one
// whose keys have changed takes the first place of that URL that is left.
func givePlaces(hooks []*Hook, log *store.Log) {
	taken := map[string]bool{}
	give := func(h *Hook, fits func(place string) bool) {
		url := sha256.Sum256([]byte(h.config.Service + h.config.URL))
		for n := 1; n <= maxPlaces && h.place == ""; n++ {
			if place := fmt.Sprintf("webhook %.8x/%d", url, n); !taken[place] && fits(place) {
				h.place, taken[place] = place, true
			}
		}
	}
	for _, h := range hooks {
		if h.config.Name != "" {
			h.place = h.name
		}
		give(h, func(place string) bool { return log.CursorValue(place, ownerKey) == h.digest() })
	}
	for _, h := range hooks {
		give(h, func(string) bool { return true })
	}
}

// digest tells apart the hooks of one URL.
func (h *Hook) digest() string {
	c := h.config
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendln(nil, c.Chat, c.Body, c.Headers, c.Kinds, c.Types, c.IDs, c.Subs, c.Statuses, c.Signals, c.Groups)))
}

func (h *Hook) follow(log *store.Log, place string) (*store.Cursor, error) {
	cursor, err := log.Follow(place)
	if err == nil && h.config.Name == "" {
		cursor.SetValue(ownerKey, h.digest())
	}
	return cursor, err
}
