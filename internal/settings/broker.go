package settings

import (
	"net/url"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/mqtt"
)

// Broker is where MQTT goes. Without a URL it is switched off.
type Broker struct {
	URL           string `json:"url,omitempty"`
	User          string `json:"user,omitempty"`
	HomeAssistant bool   `json:"home_assistant,omitempty"`
	Hidden
}

var brokerSchemes = []string{"tcp", "mqtt", "mqtts", "ssl", "tls", "ws", "wss"}

func (b Broker) apply(c *config.Config) error {
	if b.URL == "" {
		return nil
	}
	if !strings.Contains(b.URL, "://") {
		b.URL = "tcp://" + b.URL
	}
	if !isBrokerAddress(b.URL) {
		return form.Errorf("url", "Die Adresse des Brokers bitte so schreiben: 192.168.1.10 oder mqtts://broker.example.org. Benutzer und Passwort haben eigene Felder.",
			"write the broker's address like 192.168.1.10 or mqtts://broker.example.org; user and password have fields of their own")
	}
	if err := b.checkSecret(); err != nil {
		return err
	}
	if b.Secret != "" && b.User == "" {
		return form.Errorf("user", "Zu einem Passwort gehört ein Benutzer.", "a password needs a user")
	}
	c.MQTT.URL, c.MQTT.User, c.MQTT.Password, c.MQTT.HomeAssistant = b.URL, b.User, b.Secret, b.HomeAssistant
	return form.At("url", mqtt.Validate(c.MQTT, c.Receiver))
}

func isBrokerAddress(text string) bool {
	address, err := url.Parse(text)
	if err != nil || address.User != nil || address.RawQuery != "" {
		return false
	}
	return address.Hostname() != "" && slices.Contains(brokerSchemes, address.Scheme)
}

// show leaves out the file's address, which may hold a password.
func (b *Broker) show(c config.Config) { b.HomeAssistant = c.MQTT.HomeAssistant }
