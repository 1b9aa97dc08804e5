package config

import (
	"errors"
	"time"
)

// Heartbeat is a URL that is called while all is well, so that a service outside notices a dead station.
type Heartbeat struct {
	URL        string   `toml:"url"`
	Every      Duration `toml:"every"`
	SecretFile string   `toml:"secret_file"`
	CAFile     string   `toml:"ca_file"`
}

func defaultHeartbeat() Heartbeat { return Heartbeat{Every: Duration{time.Minute}} }

func (h Heartbeat) check() error {
	if h.URL != "" && h.Every.Duration < time.Second {
		return errors.New(`heartbeat.every: it is under a second: give a time such as "1m"`)
	}
	return nil
}

func (h *Heartbeat) complete(dir string) { anchorCredentials(dir, &h.SecretFile, &h.CAFile) }
