package e2e

import (
	"encoding/json"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/google/uuid"

	"fmsd/internal/lab/testkit"
)

// A homeAssistant treats the broker as Home Assistant's MQTT integration does: a clean session, a will, an attempt to
// connect every 10 s, and its birth message 5 s after it has subscribed. It ignores retained triggers.
type homeAssistant struct {
	onTrigger func(payload string)

	mu       sync.Mutex
	births   int
	entities map[string]json.RawMessage
	triggers []testkit.Message
}

func startHomeAssistant(t testing.TB, broker *testkit.Broker, onTrigger func(payload string)) *homeAssistant {
	h := &homeAssistant{onTrigger: onTrigger, entities: map[string]json.RawMessage{}}
	pause := func(d time.Duration) bool {
		select {
		case <-time.After(d):
		case <-t.Context().Done():
		}
		return t.Context().Err() == nil
	}
	go func() {
		for t.Context().Err() == nil {
			lost := make(chan struct{})
			client := paho.NewClient(paho.NewClientOptions().AddBroker(broker.URL).SetClientID(uuid.NewString()).SetAutoReconnect(false).
				SetWill("homeassistant/status", "offline", 0, false).SetDefaultPublishHandler(h.receive).
				SetConnectionLostHandler(func(paho.Client, error) { close(lost) }))
			if login := client.Connect(); login.Wait() && login.Error() != nil {
				pause(10 * time.Second)
				continue
			}
			client.SubscribeMultiple(map[string]byte{"homeassistant/+/+/+/config": 0, "fmsd/+/trigger/+": 1}, nil).WaitTimeout(time.Second)
			select {
			case <-lost:
			case <-time.After(5 * time.Second):
				client.Publish("homeassistant/status", 0, false, "online").WaitTimeout(time.Second)
				h.mu.Lock()
				h.births++
				h.mu.Unlock()
			}
			select {
			case <-lost:
			case <-t.Context().Done():
				client.Disconnect(0)
			}
		}
	}()
	return h
}

func (h *homeAssistant) receive(_ paho.Client, m paho.Message) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if strings.HasSuffix(m.Topic(), "/config") && len(m.Payload()) > 0 {
		h.entities[m.Topic()] = m.Payload()
	} else if !m.Retained() {
		h.onTrigger(string(m.Payload()))
		h.triggers = append(h.triggers, testkit.Message{Topic: m.Topic(), Payload: string(m.Payload())})
	}
}

func (h *homeAssistant) seen() (births int, triggers []testkit.Message) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.births, h.triggers[:len(h.triggers):len(h.triggers)]
}

// automationScript feeds the triggers to the event entities and those to an automation, with the Jinja that Home
// Assistant uses. It prints each entity that fires, and each action.
const automationScript = `
import datetime, json, sys, jinja2, yaml
given = json.load(sys.stdin)
automation = yaml.safe_load(given["automation"])
def render(template, **values):
    stamp = lambda t: (datetime.datetime.fromisoformat(t.replace("Z", "+00:00")) if isinstance(t, str) else t).timestamp()
    return jinja2.Template(template).render(now=datetime.datetime.now, as_timestamp=stamp, **values).strip()
for message in given["triggers"]:
    for entity in given["entities"].values():
        if entity["state_topic"] != message["Topic"]:
            continue
        value = render(entity.get("value_template", "{{ value }}"), value=message["Payload"], value_json=json.loads(message["Payload"]))
        if not value or json.loads(value)["event_type"] not in entity["event_types"]:
            continue
        print(entity["default_entity_id"])
        trigger = {"to_state": {"attributes": json.loads(value)}}
        if any(t["entity_id"] == entity["default_entity_id"] for t in automation["triggers"]) and all(
                render(c, trigger=trigger) == "True" for c in automation["conditions"]):
            print(automation["actions"][0]["action"])
`

// automate returns what the documented automation does with the triggers so far.
func (h *homeAssistant) automate(t *testing.T) string {
	h.mu.Lock()
	given, err := json.Marshal(map[string]any{"automation": recipeWith(t, "yaml", "triggers:"), "entities": h.entities, "triggers": h.triggers})
	h.mu.Unlock()
	if err != nil {
		t.Fatal(err)
	}
	testkit.Need(t, "jinja")
	cmd := exec.Command("/usr/bin/python3", "-c", automationScript)
	cmd.Stdin = strings.NewReader(string(given))
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v (scripts/test installs what the tests need): %s", err, out)
	}
	return strings.Join(strings.Fields(string(out)), " ")
}

func TestHomeAssistantGetsWhatCameWhileItRestarted(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	s := startStation(t, "wache1", "mqtt.home_assistant = true", "--mqtt", broker.URL)
	sub.WaitLatest("wache1/status", "online")
	say := func(status string) { // fmsd answers a birth with its entities
		before := len(sub.Messages("/backlog/config"))
		sub.Client.Publish("homeassistant/status", 1, false, status).Wait()
		if status == "online" {
			sub.Wait("/backlog/config", before+1)
		}
	}
	say("online")
	say("offline")
	s.hear("51234 alarm", "67561043 status 3")
	if sub.Wait("/event/fms/", 1); len(sub.Messages("/trigger/")) != 0 {
		t.Fatal("the alarm went out while nobody listened")
	}
	say("online")
	sub.Wait("/trigger/51234", 1)
}
