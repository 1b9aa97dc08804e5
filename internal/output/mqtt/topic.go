package mqtt

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output"
)

const maxPrefixBytes = 200

// A layout knows one receiver's topics.
type layout struct {
	receiver        string
	base            string // <prefix>/<receiver>
	boswatch        string // empty when turned off
	discovery, node string // Home Assistant's prefix, likewise, and our name there
}

func newLayout(c config.MQTT, receiver string) (layout, error) {
	prefix, err := Prefix(c)
	if err != nil {
		return layout{}, err
	}
	if receiver == "" || strings.Contains(receiver, "/") || strings.ContainsFunc(receiver, breaksTopic) {
		return layout{}, fmt.Errorf("receiver: %q cannot be part of a topic; leave out / + and #", receiver)
	}
	l := layout{receiver: receiver, base: prefix + "/" + receiver, node: nodeID(prefix, receiver)}
	defaults := config.Default().MQTT
	if c.BOSWatch {
		if l.boswatch, err = checkTopic("mqtt.boswatch_topic", c.BOSWatchTopic, defaults.BOSWatchTopic); err != nil {
			return l, err
		}
	}
	if c.HomeAssistant {
		l.discovery, err = checkTopic("mqtt.home_assistant_prefix", c.HomeAssistantPrefix, defaults.HomeAssistantPrefix)
	}
	return l, err
}

func (l layout) status() string           { return l.base + "/status" }
func (l layout) health() string           { return l.base + "/health" }
func (l layout) vehicle(id string) string { return l.base + "/vehicle/" + id }
func (l layout) trigger(id string) string { return l.base + "/trigger/" + id }

// incident takes a uid that a hub may have from anyone, and a broker hangs up on a wildcard.
func (l layout) incident(uid string) string {
	return l.base + "/incident/" + strings.Map(func(r rune) rune {
		if r == '/' || breaksTopic(r) {
			return '_'
		}
		return r
	}, uid)
}

// wants reports whether an audience gets an event at all. Only subscribers can be told that one is late.
func (l layout) wants(e event.Event, to audience) bool {
	switch to {
	case flows:
		return l.boswatch != "" && boswatch(e) != nil
	case assistant:
		return l.discovery != "" && e.IsLoop() && e.IsKnown() && output.IsAlarm(e) && !e.Late && !e.Test
	default:
		return true
	}
}

func (l layout) message(e event.Event, to audience) message {
	switch to {
	case flows:
		return message{topic: l.boswatch, payload: boswatch(e)}
	case assistant:
		return l.loopTrigger(e)
	default:
		if e.Heard.Boot == clock.Mark().Boot { // across a boot, the age is only a guess from dates
			e.Sent = event.StampNow(e.Age())
		}
		return message{topic: l.base + "/event/" + e.Kind + "/" + e.ID, payload: e.JSON()}
	}
}

// Prefix checks the setting mqtt.prefix and returns it without a slash at the end.
func Prefix(c config.MQTT) (string, error) {
	return checkTopic("mqtt.prefix", c.Prefix, config.Default().MQTT.Prefix)
}

func checkTopic(key, setting, fallback string) (string, error) {
	topic := cmp.Or(strings.TrimRight(setting, "/"), fallback)
	switch {
	case len(topic) > maxPrefixBytes:
		return "", fmt.Errorf("%s: longer than %d bytes; shorten it", key, maxPrefixBytes)
	case strings.ContainsFunc(topic, breaksTopic) || topic[0] == '$':
		return "", fmt.Errorf("%s: %q cannot be published to; leave out + # and a leading $, like %q", key, setting, fallback)
	}
	return topic, nil
}

// breaksTopic reports wildcards and the characters for which brokers close the connection.
func breaksTopic(r rune) bool {
	return r == '+' || r == '#' || r == unicode.ReplacementChar || !unicode.IsPrint(r)
}

// ClientID names the connection of one receiver or hub. It stays the same across restarts, so that the broker ends a
// half-dead connection, and sends its will, before the new one says "online".
func ClientID(c config.MQTT, receiver string) string {
	prefix, _ := Prefix(c) // a bad one is refused before anything connects
	return cmp.Or(c.ClientID, strings.ReplaceAll(prefix, "/", "-")+"-"+receiver)
}

// encode leaves < > & as they are, as event.JSON does.
func encode(v any) []byte {
	var out bytes.Buffer
	enc := json.NewEncoder(&out)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil { // an empty payload would delete the topic and hide the fault
		return encode(map[string]string{"error": err.Error()})
	}
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}
