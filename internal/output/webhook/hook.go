// Package webhook runs the [[webhook]] sections: it posts events, incidents and faults to web services.
// Each hook follows the log at its own pace.
package webhook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/credential"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/output/phone"
	"fmsd/internal/output/service"
	"fmsd/internal/remote"
	"fmsd/internal/station"
	"fmsd/internal/station/incident"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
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
	Station  *station.Station // for hooks that take incidents or name groups
	Clips    *clips.Folder
	Health   *health.Monitor
	Logger   *slog.Logger
}

// A Hook is a checked section that has not taken its place in the log yet.
type Hook struct {
	name    string         // safe to show
	config  config.Webhook // with its secret read
	filter  filter
	web     *remote.Web
	service phone.Service
	plain   *endpoint // the same as service, or nil for a push service
	place   string
}

// Check reports the first mistake in the [[webhook]] sections. It sends nothing.
func Check(sections []config.Webhook) error {
	_, err := Hooks(sections, nil)
	return err
}

// Hooks checks the [[webhook]] sections. With a log, it finds their places there.
func Hooks(sections []config.Webhook, log *store.Log) (hooks []*Hook, _ error) {
	for i, c := range sections {
		h, err := newHook(c, Name(cmp.Or(c.Name, strconv.Itoa(i+1))))
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(hooks, func(other *Hook) bool { return other.name == h.name }) {
			return nil, fmt.Errorf("%s: two webhooks have this name; give each its own", h.name)
		}
		hooks = append(hooks, h)
	}
	if log != nil {
		givePlaces(hooks, log)
	}
	return hooks, nil
}

// Name returns what health calls the section of this name.
func Name(section string) string { return strings.TrimSpace("webhook " + section) }

func newHook(c config.Webhook, name string) (*Hook, error) {
	h := &Hook{name: name, config: c}
	if err := h.prepare(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return h, nil
}

func (h *Hook) prepare() (err error) {
	if h.config, err = withSecret(h.config); err != nil {
		return err
	}
	if h.filter, err = newFilter(h.config); err != nil {
		return err
	}
	if h.web, err = remote.NewWeb(h.config.CAFile); err != nil {
		return err
	}
	if h.config.Service != "" {
		h.service, err = service.New(h.config, h.web)
		return err
	}
	h.plain, err = newEndpoint(h.config, h.web)
	h.service = h.plain
	return err
}

func withSecret(c config.Webhook) (_ config.Webhook, err error) {
	c.Secret = strings.TrimSpace(c.Secret)
	if c.SecretFile == "" {
		return c, nil
	}
	if c.Secret != "" {
		return c, errors.New("secret_file: secret is given as well; keep one of them")
	}
	if c.Secret, err = credential.Secret(c.SecretFile); err != nil {
		return c, fmt.Errorf("secret_file: %w", err)
	}
	return c, nil
}

// Key is the same for hooks that do the same. It holds secrets.
func (h *Hook) Key() string { return fmt.Sprintf("%s %s %#v", h.name, h.place, h.config) }

// Open takes the hook's place in the log. A new hook starts at the log's end.
func (h *Hook) Open(o Options) (outlets []output.Outlet, _ error) {
	c, name, place := h.config, h.name, h.place
	maxAge := cmp.Or(c.MaxAge.Duration, defaultMaxAge)
	if h.filter.events {
		cursor, err := h.follow(o.Log, place)
		if err != nil {
			return nil, err
		}
		showsText := c.Body == "" && h.plain.form.method != http.MethodGet || textField.MatchString(fmt.Sprint(c.URL, c.Body, c.Headers))
		outlets = append(outlets, &output.Follower{
			Name: name, Cursor: cursor, Logger: o.Logger, Wants: h.wantsEvent(o.Station), Deliver: h.plain.deliver, Mended: h.web.Mended,
			Overtake: true, MaxAge: maxAge, JoinTexts: showsText && !h.filter.takesTexts,
		})
		name, place = name+" (incidents)", place+" (incidents)"
	}
	if c.TakesIncidents() {
		cursor, err := h.follow(o.Log, place)
		if err != nil {
			return nil, err
		}
		outlet := phone.NewOutlet(phone.Options{
			Name: name, Rules: h.rules(maxAge), Service: from{o.Receiver, h.service}, Cursor: cursor, Station: o.Station, Clips: o.Clips, Logger: o.Logger,
		})
		outlet.Mended = h.web.Mended
		outlets = append(outlets, outlet)
	}
	if c.TakesFaults() {
		outlets = append(outlets, &notifier{
			Options: o, hook: h.name, service: h.service, key: "faults " + h.place, watch: watch{after: cmp.Or(c.FaultAfter.Duration, defaultFaultAfter)},
		})
	}
	return outlets, nil
}

func (h *Hook) wantsEvent(s *station.Station) func(event.Event) bool {
	return func(e event.Event) bool {
		return h.filter.passes(e) && (len(h.config.Groups) == 0 || incident.Among(h.config.Groups, s.Names.Rule().Lookup(e).Group))
	}
}

func (h *Hook) rules(maxAge time.Duration) phone.Rules {
	c := h.config
	rules := phone.Rules{
		Groups: c.Groups, Loops: h.filter.passesLoop, Vehicles: slices.Collect(maps.Keys(c.Names)),
		OnlyIf: c.OnlyIf, Unless: c.Unless, Wait: c.Wait.Duration, WholeRow: service.NeedsWholeRow(c), MaxAge: maxAge,
		SkipTests: c.SkipTests, Speech: c.Announcement, Departures: c.Departures, Emergencies: c.Emergency, Statuses: c.VehicleStatus,
	}
	for _, id := range c.IDs {
		rules.Starts = append(rules.Starts, startOf(id))
	}
	return rules
}

// from tells a service which receiver its messages are from.
type from struct {
	receiver string
	phone.Service
}

func (f from) Send(ctx context.Context, m *phone.Message) error {
	m.Event.Receiver = cmp.Or(m.Event.Receiver, f.receiver)
	return f.Service.Send(ctx, m)
}

// Try makes one attempt to deliver the alarm e, marked as a test, whatever the hook's filter says.
// It returns the start of the answer without secrets, if there was one.
func Try(ctx context.Context, c config.Webhook, e event.Event) (answer string, _ error) {
	return try(ctx, c, Name(c.Name), e)
}

func try(ctx context.Context, c config.Webhook, name string, e event.Event) (answer string, _ error) {
	h, err := newHook(c, name)
	if err != nil {
		return "", err
	}
	defer h.web.Client.CloseIdleConnections()
	e.Test = true
	if c.TakesIncidents() || h.plain == nil {
		err = from{e.Receiver, h.service}.Send(ctx, phone.TestRing(e))
	} else {
		err = h.plain.post(ctx, e.UID, valuesOf(e))
	}
	if last := h.web.LastAnswer(); last.Code != 0 {
		answer = excerpt(fmt.Sprintf("%d %s", last.Code, last.Body), secretsOf(h.config))
	}
	if err != nil {
		f := remote.AsFailure(err)
		f.Text = strings.TrimSuffix(f.Text, remote.SeeAnswer)
		return answer, fmt.Errorf("%s: %w", name, f)
	}
	return answer, nil
}
