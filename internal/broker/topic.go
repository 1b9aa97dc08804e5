package broker

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"fmsd/config"
	"fmsd/internal/event"
)

const maxPrefixBytes = 200

// The payloads of a status topic.
const (
	Online  = "online"
	Offline = "offline"
)

// A Trailer is what the health topic has beyond the report, for a hub.
type Trailer struct {
	Sent *event.Stamp `json:"sent"`
	// Published counts the events that the broker has answered for since the start.
	Published int64 `json:"published"`
}

// Prefix checks the setting mqtt.prefix and returns it without a slash at the end.
func Prefix(c config.MQTT) (string, error) {
	return CheckTopic("mqtt.prefix", c.Prefix, config.Default().MQTT.Prefix)
}

// CheckTopic returns the setting called key, or else the fallback, without a slash at the end.
func CheckTopic(key, setting, fallback string) (string, error) {
	topic := cmp.Or(strings.TrimRight(setting, "/"), fallback)
	switch {
	case len(topic) > maxPrefixBytes:
		return "", fmt.Errorf("%s: longer than %d bytes; shorten it", key, maxPrefixBytes)
	case strings.ContainsFunc(topic, BreaksTopic) || topic[0] == '$':
		return "", fmt.Errorf("%s: %q cannot be published to; leave out + # and a leading $, like %q", key, setting, fallback)
	}
	return topic, nil
}

// BreaksTopic reports wildcards and the characters for which brokers close the connection.
func BreaksTopic(r rune) bool {
	return r == '+' || r == '#' || r == unicode.ReplacementChar || !unicode.IsPrint(r)
}

// ClientID names the connection of one receiver or hub. It stays the same across restarts, so that the broker ends a
// half-dead connection, and sends its will, before the new one says "online".
func ClientID(c config.MQTT, receiver string) string {
	prefix, _ := Prefix(c) // a bad one is refused before anything connects
	return cmp.Or(c.ClientID, strings.ReplaceAll(prefix, "/", "-")+"-"+receiver)
}
