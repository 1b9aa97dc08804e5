package mqtt

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"fmsd/config"
	"fmsd/internal/broker"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/resolve"
)

// A layout knows one receiver's topics.
type layout struct {
	receiver        string
	base            string // <prefix>/<receiver>
	boswatch        string // empty when turned off
	discovery, node string // Home Assistant's prefix, likewise, and our name there
}

func newLayout(c config.MQTT, receiver string) (layout, error) {
	prefix, err := broker.Prefix(c)
	if err != nil {
		return layout{}, err
	}
	if receiver == "" || strings.Contains(receiver, "/") || strings.ContainsFunc(receiver, broker.BreaksTopic) {
		return layout{}, fmt.Errorf("receiver: %q cannot be part of a topic; leave out / + and #", receiver)
	}
	l := layout{receiver: receiver, base: prefix + "/" + receiver, node: nodeID(prefix, receiver)}
	defaults := config.Default().MQTT
	if c.BOSWatch {
		if l.boswatch, err = broker.CheckTopic("mqtt.boswatch_topic", c.BOSWatchTopic, defaults.BOSWatchTopic); err != nil {
			return l, err
		}
	}
	if c.HomeAssistant {
		l.discovery, err = broker.CheckTopic("mqtt.home_assistant_prefix", c.HomeAssistantPrefix, defaults.HomeAssistantPrefix)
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
		if r == '/' || broker.BreaksTopic(r) {
			return '_'
		}
		return r
	}, uid)
}

// wants reports whether an audience gets an event at all. Only subscribers can be told that one is late.
func (l layout) wants(e event.Event, to audience) bool {
	switch to {
	case returning:
		return output.IsAlarm(e)
	case flows:
		return l.boswatch != "" && boswatch(e, nil) != nil
	case assistant:
		callsPeopleOut := e.IsLoop() && output.IsAlarm(e) && !e.Late && !e.Test
		return l.discovery != "" && e.IsKnown() && callsPeopleOut
	default:
		return true
	}
}

func (l layout) message(e event.Event, to audience, names *resolve.Resolver) broker.Message {
	switch to {
	case flows:
		return broker.Message{Topic: l.boswatch, Payload: boswatch(e, names)}
	case assistant:
		return l.loopTrigger(e)
	default:
		if e.Heard.Boot == clock.Mark().Boot { // across a boot, the age is only a guess from dates
			e.Sent = event.StampNow(e.Age())
		}
		return broker.Message{Topic: l.base + "/event/" + e.Kind + "/" + e.ID, Payload: e.JSON()}
	}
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
