package config

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// MQTT names the broker, and says what is published there.
type MQTT struct {
	URL          string `toml:"url"`
	User         string `toml:"user"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	CAFile       string `toml:"ca_file"`
	CertFile     string `toml:"cert_file"`
	KeyFile      string `toml:"key_file"`
	ClientID     string `toml:"client_id"`

	Prefix string `toml:"prefix"`
	// BacklogRate is in events a second; 0 means as fast as the broker answers.
	BacklogRate int `toml:"backlog_rate"`
	// SubscriberWait is how long subscribers may take to come back to a broker that has restarted.
	SubscriberWait Duration `toml:"subscriber_wait"`

	BOSWatch            bool   `toml:"boswatch"`
	BOSWatchTopic       string `toml:"boswatch_topic"`
	HomeAssistant       bool   `toml:"home_assistant"`
	HomeAssistantPrefix string `toml:"home_assistant_prefix"`
}

func defaultMQTT() MQTT {
	return MQTT{
		Prefix: "fmsd", BacklogRate: 4000, BOSWatchTopic: "alarm/data", HomeAssistantPrefix: "homeassistant",
		// Node-RED tries every 15 s. Home Assistant tries every 10 s, and says so 5 s later.
		SubscriberWait: Duration{18 * time.Second},
	}
}

func (m MQTT) check() error {
	if m.BacklogRate < 0 {
		return errors.New("mqtt.backlog_rate: it is negative: give events a second, or 0 for no limit")
	}
	if m.SubscriberWait.Duration < 0 || m.SubscriberWait.Duration > 45*time.Second {
		return errors.New(`mqtt.subscriber_wait: it is out of range: give "0s" to "45s", since an alarm is late after a minute`)
	}
	return nil
}

func (m *MQTT) complete(dir string) {
	anchorCredentials(dir, &m.PasswordFile, &m.CAFile, &m.CertFile, &m.KeyFile)
}

// anchorCredentials is anchor, but prefers a file of that name that systemd passed by LoadCredential.
func anchorCredentials(dir string, paths ...*string) {
	passed := os.Getenv("CREDENTIALS_DIRECTORY")
	for _, path := range paths {
		if passed != "" && filepath.IsLocal(*path) {
			// Of a directory, systemd passes secrets/mqtt as secrets_mqtt.
			credential := filepath.Join(passed, strings.ReplaceAll(*path, "/", "_"))
			if _, err := os.Stat(credential); err == nil {
				*path = credential
			}
		}
	}
	anchor(dir, paths...)
}
