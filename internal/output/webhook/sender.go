// Package webhook posts events to web services. Each hook follows the log at its own pace.
package webhook

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"fmsd/config"
	"fmsd/internal/daemon/health"
	"fmsd/internal/store"
)

// Options are the parts that a Sender works with.
type Options struct {
	Hooks  []config.Webhook
	Log    *store.Log
	Logger *slog.Logger
}

// A Sender runs all hooks.
type Sender struct {
	log   *store.Log
	hooks []*hook
}

// New checks the hooks and takes their places in the log. A new hook starts at the log's end.
func New(o Options) (*Sender, error) {
	endpoints, err := newEndpoints(o.Hooks)
	if err != nil {
		return nil, err
	}
	s := &Sender{log: o.Log}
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
		s.hooks = append(s.hooks, &hook{endpoint: p, cursor: cursor, logger: o.Logger})
	}
	return s, nil
}

// Run delivers until ctx ends.
func (s *Sender) Run(ctx context.Context) {
	var all sync.WaitGroup
	for _, h := range s.hooks {
		all.Go(func() { h.run(ctx) })
	}
	all.Wait()
}

// Drain waits until no hook has anything pending. It needs Run to be running.
func (s *Sender) Drain(ctx context.Context) error {
	_ = s.log.Sync(ctx) // a failing disk is the log's to report: the events come from memory then
	var errs []error
	for _, h := range s.hooks {
		errs = append(errs, h.drain(ctx))
	}
	return errors.Join(errs...)
}

// Status reports each hook's condition.
func (s *Sender) Status() []health.Output {
	var all []health.Output
	for _, h := range s.hooks {
		all = append(all, h.status())
	}
	return all
}
