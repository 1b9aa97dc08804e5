package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	maxWebhooks = 100
	// MaxWait is the longest that an alarm may wait for its address. After a minute it would count as late.
	MaxWait = 55 * time.Second

	// IncidentType and FaultType are what a Webhook's Types can name beside the types of events.
	IncidentType = "incident"
	FaultType    = "fault"
)

// Webhook is one URL that events are posted to. URL, Headers and Body are templates.
type Webhook struct {
	Name        string            `toml:"name"`
	URL         string            `toml:"url"`
	Method      string            `toml:"method"`
	Headers     map[string]string `toml:"headers"`
	Body        string            `toml:"body"`
	ContentType string            `toml:"content_type"`
	Secret      string            `toml:"secret"`
	SecretFile  string            `toml:"secret_file"`
	CAFile      string            `toml:"ca_file"`
	// MaxAge is the age past which an event is given up. Zero means ten minutes.
	MaxAge Duration `toml:"max_age"`
	// Expect is a text that the answer must hold for the event to count as delivered.
	Expect string `toml:"expect"`
	// FaultAfter is how long a fault must last, with "fault" among Types. Zero means five minutes.
	FaultAfter Duration `toml:"fault_after"`

	// An event must match one entry of each list that is given.
	Kinds     []string `toml:"kinds"`
	Types     []string `toml:"types"`
	IDs       []string `toml:"ids"`
	Subs      []string `toml:"subs"`
	Statuses  []string `toml:"statuses"`
	Signals   []string `toml:"signals"`
	SkipTests bool     `toml:"skip_tests"`
	// Groups are those of the lists. For incidents, a hook without Groups and IDs takes the station's.
	Groups []string `toml:"groups"`

	// Service names a push service, which gets incidents in its own form: ntfy, telegram, divera or fe2.
	Service string `toml:"service"`
	Chat    string `toml:"chat"` // Telegram's
	Plan    string `toml:"plan"` // DIVERA's, free or paid
	// These are for DIVERA and FE2. Updates says that the service joins a further request to its alarm.
	// Names are what loops, RICs and vehicles are called there, by their identifiers.
	Updates       bool              `toml:"updates"`
	VehicleStatus bool              `toml:"vehicle_status"`
	Names         map[string]string `toml:"names"`

	// These are for incidents. OnlyIf and Unless are looked for in an alarm's text, and Wait is how long it may wait for that.
	OnlyIf       []string `toml:"only_if"`
	Unless       []string `toml:"unless"`
	Wait         Duration `toml:"wait"`
	Announcement bool     `toml:"announcement"`
	Emergency    bool     `toml:"emergency"`
	Departures   bool     `toml:"departures"`
}

func (w Webhook) count(name string) (n int) {
	for _, t := range w.Types {
		if strings.EqualFold(strings.TrimSpace(t), name) {
			n++
		}
	}
	return n
}

// TakesFaults reports whether it is told of fmsd's faults.
func (w Webhook) TakesFaults() bool { return w.count(FaultType) > 0 }

// TakesIncidents reports whether it gets one ring for each alarm, and updates.
func (w Webhook) TakesIncidents() bool {
	return w.count(IncidentType) > 0 || w.Service != "" && len(w.Types) == 0
}

// TakesEvents reports whether it gets single events.
func (w Webhook) TakesEvents() bool {
	return len(w.Types) > w.count(IncidentType)+w.count(FaultType) || w.Service == "" && len(w.Types) == 0
}

// checkUse refuses the keys that would do nothing, since whoever set them relies on them.
func (w Webhook) checkUse() error {
	hasTemplates := w.Method+w.Body+w.ContentType+w.Expect != "" || len(w.Headers) > 0
	hasIncidentKeys := len(w.OnlyIf)+len(w.Unless) > 0 || w.Wait.Duration != 0 || w.Announcement || w.Emergency || w.Departures
	isBlank := func(s string) bool { return strings.TrimSpace(s) == "" }
	switch {
	case w.Service != "" && (hasTemplates || w.TakesEvents()):
		return errors.New(`a service makes its own requests: remove method, headers, body, content_type and expect, and keep to the types "incident" and "fault"`)
	case w.Service == "" && (w.Chat+w.Plan != "" || w.Updates || w.VehicleStatus || len(w.Names) > 0):
		return errors.New("chat, plan, updates, vehicle_status and names are for a push service: set service, or remove them")
	case hasIncidentKeys && !w.TakesIncidents():
		return errors.New(`only_if, unless, wait, announcement, emergency and departures are for incidents: add "incident" to types`)
	case slices.ContainsFunc(slices.Concat(w.OnlyIf, w.Unless, w.Groups), isBlank):
		return errors.New("only_if, unless or groups has an empty entry: remove it")
	case w.Wait.Duration < 0 || w.Wait.Duration > MaxWait:
		return fmt.Errorf(`wait: it is out of range: give "0s" to %q`, MaxWait)
	case w.MaxAge.Duration != 0 && w.Wait.Duration >= w.MaxAge.Duration:
		return errors.New("wait: an alarm would be given up while it waits: make it shorter than max_age")
	}
	return nil
}

func (w *Webhook) complete(dir string) { anchorCredentials(dir, &w.SecretFile, &w.CAFile) }

func checkWebhooks(hooks []Webhook) error {
	if len(hooks) > maxWebhooks {
		return fmt.Errorf("webhook: there are %d, and %d are allowed: let one serve several ids", len(hooks), maxWebhooks)
	}
	for i, w := range hooks {
		if err := w.checkUse(); err != nil {
			return fmt.Errorf("webhook %d: %w", i+1, err)
		}
		if w.URL == "" && w.Service == "" {
			return fmt.Errorf(`webhook %d: url is missing: give one such as "https://example.org/alarm"`, i+1)
		}
		if w.MaxAge.Duration != 0 && w.MaxAge.Duration < time.Second {
			return fmt.Errorf(`webhook %d: max_age: under a second, every event would be given up: give a time such as "10m"`, i+1)
		}
		if w.FaultAfter.Duration != 0 && w.FaultAfter.Duration < time.Second {
			return fmt.Errorf(`webhook %d: fault_after: it is under a second: give a time such as "5m"`, i+1)
		}
	}
	return nil
}
