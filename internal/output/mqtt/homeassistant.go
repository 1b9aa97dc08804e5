package mqtt

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"fmsd/internal/broker"
	"fmsd/internal/event"
	"fmsd/resolve"
)

// entity is a discovery payload. Names go only where Home Assistant reads them as text, never into a template.
type entity struct {
	Name              string   `json:"name"`
	UniqueID          string   `json:"unique_id"`
	DefaultEntityID   string   `json:"default_entity_id"`
	StateTopic        string   `json:"state_topic"`
	ValueTemplate     string   `json:"value_template,omitempty"`
	AttributesTopic   string   `json:"json_attributes_topic,omitempty"`
	AttributesFilter  string   `json:"json_attributes_template,omitempty"`
	EventTypes        []string `json:"event_types,omitempty"`
	AvailabilityTopic string   `json:"availability_topic,omitempty"`
	PayloadOn         string   `json:"payload_on,omitempty"`
	PayloadOff        string   `json:"payload_off,omitempty"`
	DeviceClass       string   `json:"device_class,omitempty"`
	Unit              string   `json:"unit_of_measurement,omitempty"`
	Category          string   `json:"entity_category,omitempty"`
	Icon              string   `json:"icon,omitempty"`
	QoS               int      `json:"qos"`
	Device            device   `json:"device"`
	Origin            origin   `json:"origin"`
}

type device struct {
	Identifiers []string `json:"identifiers"`
	Name        string   `json:"name"`
	Model       string   `json:"model"`
}

type origin struct {
	Name string `json:"name"`
}

// loopEventTypes are "alarm" and the signals.
var loopEventTypes = append([]string{event.Alarm}, event.Signals.Names()...)

var unfitForNode = regexp.MustCompile(`[^a-z0-9]+`)

// nodeID names this receiver with the few characters that Home Assistant allows. Where that loses something, a hash
// keeps "Süd" and "Söd" apart: each would otherwise delete the other's entities.
func nodeID(prefix, receiver string) string {
	exact := prefix + "/" + receiver
	node := strings.Trim(unfitForNode.ReplaceAllString(strings.ToLower(exact), "_"), "_")
	if strings.ReplaceAll(node, "_", "/") == exact {
		return node
	}
	return strings.TrimPrefix(fmt.Sprintf("%s_%.2x", node, sha256.Sum256([]byte(exact))), "_")
}

func (l layout) entityTopic(component, object string) string {
	return l.discovery + "/" + component + "/" + l.node + "/" + object + "/config"
}

// loopTrigger is on a topic of its own, because an event entity fires on whatever it is sent, late or not.
func (l layout) loopTrigger(e event.Event) broker.Message {
	eventType := fmt.Appendf(nil, `{"event_type":%s,`, encode(cmp.Or(e.Signal, e.Type)))
	return broker.Message{Topic: l.trigger(e.ID), Payload: append(eventType, e.JSON()[1:]...)}
}

// entities returns the discovery payloads by topic. A hub has no audio.
func (l layout) entities(names *resolve.Resolver, hasAudio bool) map[string][]byte {
	all := map[string][]byte{}
	if l.discovery == "" {
		return all
	}
	add := func(component, object string, e entity) {
		e.UniqueID = l.node + "_" + object
		e.DefaultEntityID, e.QoS, e.Origin = component+"."+e.UniqueID, broker.QoS, origin{"fmsd"}
		e.Device = device{Identifiers: []string{l.node}, Name: l.receiver, Model: "fmsd"}
		if e.StateTopic != l.status() {
			e.AvailabilityTopic = l.status()
		}
		all[l.entityTopic(component, object)] = encode(e)
	}
	for _, v := range names.Vehicles() {
		add("sensor", strings.ToLower(v.ID), entity{
			Name: v.Name, Icon: "mdi:fire-truck", StateTopic: l.vehicle(v.ID), AttributesTopic: l.vehicle(v.ID),
			ValueTemplate: "{{ value_json.status if value_json.status is defined and value_json.test is not defined else None }}",
		})
	}
	for _, loop := range names.Loops() {
		add("event", strings.ToLower(loop.ID), entity{
			Name: loop.Name, Icon: "mdi:alarm-light", StateTopic: l.trigger(loop.ID), EventTypes: loopEventTypes,
		})
	}
	for _, ric := range names.RICs() {
		id := strings.TrimRight(ric.ID, "abcd")
		pager := entity{Name: ric.Name, Icon: "mdi:alarm-light", StateTopic: l.trigger(id), EventTypes: []string{event.Alarm, event.Text}}
		if sub := ric.ID[len(id):]; sub != "" { // an empty value fires nothing
			pager.ValueTemplate = "{{ value if value_json.sub == '" + sub + "' else '' }}"
		}
		add("event", ric.ID, pager)
	}
	for _, d := range l.diagnostics(hasAudio) {
		d.entity.Category, d.entity.StateTopic = "diagnostic", cmp.Or(d.entity.StateTopic, l.health())
		add(d.component, d.object, d.entity)
	}
	return all
}

type diagnostic struct {
	component, object string
	entity            entity
}

func (l layout) diagnostics(hasAudio bool) []diagnostic {
	all := []diagnostic{
		{"binary_sensor", "online", entity{
			Name: "Verbindung", DeviceClass: "connectivity", StateTopic: l.status(), PayloadOn: broker.Online, PayloadOff: broker.Offline,
		}},
		{"binary_sensor", "problem", entity{
			Name: "Störung", DeviceClass: "problem", ValueTemplate: "{{ 'ON' if value_json.faults else 'OFF' }}",
			AttributesTopic:  l.health(),
			AttributesFilter: "{{ {'faults': value_json.faults | map(attribute='message') | list} | tojson }}",
		}},
		{"sensor", "last_telegram", entity{
			Name: "Letztes Telegramm", DeviceClass: "timestamp", ValueTemplate: "{{ value_json.last_telegram | default(None) }}",
		}},
		{"sensor", "backlog", entity{Name: "Rückstand", Icon: "mdi:tray-full", ValueTemplate: "{{ value_json.backlog }}"}},
	}
	if !hasAudio {
		return all
	}
	return append(all,
		diagnostic{"sensor", "audio", entity{
			Name: "Audio", Icon: "mdi:waveform", ValueTemplate: "{{ value_json.audio | default(None) }}",
		}},
		diagnostic{"sensor", "level", entity{
			Name: "Pegel", Icon: "mdi:gauge", Unit: "dBFS", ValueTemplate: "{{ value_json.level_dbfs | round(0) }}",
		}})
}
