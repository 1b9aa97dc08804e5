// Package webhook posts events and faults to web services. Each hook follows the log at its own pace.
package webhook

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"regexp"
	"time"

	"fmsd/config"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/store"
)

const (
	defaultMaxAge     = 10 * time.Minute
	defaultFaultAfter = 5 * time.Minute
)

var textField = regexp.MustCompile(`\.(text|summary|json)\b`)

// Options are the parts that the hooks work with.
type Options struct {
	Receiver string
	Log      *store.Log
	Health   *health.Monitor
	Logger   *slog.Logger
}

// A Hook is a checked section that has not taken its place in the log yet.
type Hook struct {
	endpoint *endpoint
	config   config.Webhook
	place    string
}

// Check reports the first mistake in the [[webhook]] sections. It sends nothing.
func Check(sections []config.Webhook) error {
	_, err := Hooks(sections)
	return err
}

// Hooks checks the [[webhook]] sections.
func Hooks(sections []config.Webhook) (hooks []Hook, _ error) {
	names, urls := map[string]bool{}, map[string]int{}
	for i, c := range sections {
		p, err := newEndpoint(c, hookName(c, i+1))
		if err != nil {
			return nil, err
		}
		if names[p.name] {
			return nil, fmt.Errorf("%s: two webhooks have this name; give each its own", p.name)
		}
		names[p.name] = true
		// Without a name a hook is known by its URL, so that adding or moving others does not shift its place.
		place := p.name
		if c.Name == "" {
			urls[c.URL]++
			place = fmt.Sprintf("webhook %.8x/%d", sha256.Sum256([]byte(c.URL)), urls[c.URL])
		}
		hooks = append(hooks, Hook{p, c, place})
	}
	return hooks, nil
}

// Key is the same for hooks that do the same. It holds secrets.
func (h Hook) Key() string {
	return fmt.Sprintf("%s %s %#v %s", h.endpoint.name, h.place, h.config, h.endpoint.form.secret)
}

// Open takes the hook's place in the log. A new hook starts at the log's end.
func (h Hook) Open(o Options) (outlets []output.Outlet, _ error) {
	p, c := h.endpoint, h.config
	if !p.filter.onlyFaults {
		cursor, err := o.Log.Follow(h.place)
		if err != nil {
			return nil, err
		}
		showsText := c.Body == "" && p.form.method != "GET" || textField.MatchString(fmt.Sprint(c.URL, c.Body, c.Headers))
		outlets = append(outlets, &output.Follower{
			Name: p.name, Cursor: cursor, Logger: o.Logger, Wants: p.filter.passes, Deliver: p.deliver, Mended: p.mended, Overtake: true,
			MaxAge: cmp.Or(c.MaxAge.Duration, defaultMaxAge), JoinTexts: showsText && !p.filter.takesTexts,
		})
	}
	if p.filter.faults {
		outlets = append(outlets, &notifier{
			Options: o, endpoint: p, key: "faults " + h.place, watch: watch{after: cmp.Or(c.FaultAfter.Duration, defaultFaultAfter)},
		})
	}
	return outlets, nil
}
