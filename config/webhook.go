package config

import (
	"fmt"
	"time"
)

const maxWebhooks = 100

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
}

func (w *Webhook) complete(dir string) { anchorCredentials(dir, &w.SecretFile, &w.CAFile) }

func checkWebhooks(hooks []Webhook) error {
	if len(hooks) > maxWebhooks {
		return fmt.Errorf("webhook: there are %d, and %d are allowed: let one serve several ids", len(hooks), maxWebhooks)
	}
	for i, w := range hooks {
		if w.URL == "" {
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
