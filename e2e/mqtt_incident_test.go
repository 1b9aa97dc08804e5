package e2e

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestMQTTHasEachChangeOfAnIncident(t *testing.T) {
	t.Parallel()
	broker, dir, address := testkit.Mosquitto(t), t.TempDir(), testkit.FreePort(t)
	sub := broker.Subscribe("fmsd/#")
	list := testkit.WriteFile(t, "list.csv", "Name,FMS,Schleife,Gruppe\nLF,67561043,,Musterdorf\nZug 1,,51234,Musterdorf\n")
	start := func() station {
		return startStation(t, "wache1", "", "--mqtt", broker.URL, "--fleet", list, "--data-dir", dir, "--listen", address)
	}
	s := start()
	s.hear("51234 alarm")
	topic := "fmsd/wache1/incident/" + s.events()[0].UID
	sub.WaitLatest(topic, `"51234"`)
	s.hear("67561043 status 3")
	var published, served any
	logCheck(t, json.Unmarshal([]byte("["+sub.WaitLatest(topic, `"67561043"`).Payload+"]"), &published))
	logCheck(t, json.Unmarshal([]byte(hubGet(t, address, "/api/incidents")), &served))
	if !reflect.DeepEqual(published, served) {
		t.Errorf("MQTT has %v, HTTP %v", published, served)
	}
	s.finish()
	start().finish()
	later := broker.Subscribe("fmsd/#")
	later.WaitLatest("/status", "offline")
	if sub.Wait("/status", 4); len(sub.Messages("/incident/")) != 2 || len(later.Messages("/incident/")) != 0 {
		t.Errorf("it was repeated or retained: %v", sub.Messages("/incident/"))
	}
}

func TestAWildcardInAUIDDoesNotStopAHub(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/hub/#")
	startHub(t, broker, t.TempDir(), "")
	e := event.Event{UID: "a/+#", Time: time.Now(), Kind: event.ZVEI, Type: event.Alarm, ID: "51234"}
	sub.Client.Publish("fmsd/nord/event/zvei/51234", 1, false, e.JSON()).Wait()
	sub.Wait("/incident/a___", 1)
}

func TestMQTTSaysWhenAStatusWasMissed(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/+/vehicle/+")
	s := startStation(t, "wache1", "", "--mqtt", broker.URL)
	s.hear("67561043 status 3", "67561043 ack")
	s.play(make([]float32, 30*stationRateHz))
	s.hear("67561043 ack")
	sub.WaitLatest("", `"missed":true`)
	s.hear("67561043 status 1")
	if m := sub.WaitLatest("", `"status":"1"`); strings.Contains(m.Payload, "missed") {
		t.Errorf("it stays: %s", m.Payload)
	}
}
