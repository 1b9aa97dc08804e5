// Package webhook posts events to web services. Each hook follows the log at its own pace.
package webhook

import (
	"crypto/sha256"
	"fmt"
	"log/slog"

	"fmsd/config"
	"fmsd/internal/output"
	"fmsd/internal/store"
)

// Options are the parts that the hooks work with.
type Options struct {
	Hooks  []config.Webhook
	Log    *store.Log
	Logger *slog.Logger
}

// New checks the hooks and takes their places in the log. A new hook starts at the log's end.
func New(o Options) (hooks []*output.Follower, err error) {
	endpoints, err := newEndpoints(o.Hooks)
	if err != nil {
		return nil, err
	}
	seen := map[string]int{}
	for i, p := range endpoints {
		// Without a name a hook is known by its URL, so that adding or moving others does not shift its place.
		place := p.name
		if o.Hooks[i].Name == "" {
			url := o.Hooks[i].URL
			seen[url]++
			place = fmt.Sprintf("webhook %.8x/%d", sha256.Sum256([]byte(url)), seen[url])
		}
		cursor, err := o.Log.Follow(place)
		if err != nil {
			return nil, err
		}
		hooks = append(hooks, &output.Follower{
			Name: p.name, Cursor: cursor, Logger: o.Logger, Wants: p.filter.passes, MaxAge: p.maxAge, Deliver: p.deliver,
		})
	}
	return hooks, nil
}
