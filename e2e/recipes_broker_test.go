package e2e

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

// A nodeRED runs the documented flow, with the defaults of its broker node: a clean session, and 15 s between attempts.
type nodeRED struct {
	*testkit.Process
	t *testing.T
}

func startNodeRED(t *testing.T, broker *testkit.Broker) nodeRED {
	host, port, _ := net.SplitHostPort(broker.Addr)
	topic := regexp.MustCompile("mqtt in\\*\\* node \\(topic `(.*?)`").FindStringSubmatch(recipePage(t, "integrations.md"))[1]
	type node map[string]any
	flow, err := json.Marshal([]node{
		{"id": "tab", "type": "tab"},
		{"id": "broker", "type": "mqtt-broker", "broker": host, "port": port, "cleansession": true},
		{"id": "in", "z": "tab", "type": "mqtt in", "broker": "broker", "topic": topic, "qos": "1", "datatype": "json", "wires": [][]string{{"recipe"}}},
		{"id": "recipe", "z": "tab", "type": "function", "func": recipeBlocks(t, "integrations.md", "js")[0], "outputs": 1, "wires": [][]string{{"out"}}},
		{"id": "out", "z": "tab", "type": "debug", "console": true, "complete": "payload", "active": true},
	})
	if err != nil {
		t.Fatal(err)
	}
	// Without the editor it opens no port.
	settings := testkit.WriteFile(t, "settings.cjs", `module.exports = {uiHost: "127.0.0.1", httpAdminRoot: false, httpNodeRoot: false,
		telemetry: {enabled: false, updateNotification: false}, externalModules: {autoInstall: false, palette: {allowInstall: false}}}`)
	n := nodeRED{t: t, Process: testkit.StartCommand(t, exec.Command("node", recipeTool(t, "node-red/node_modules/node-red/red.js"),
		"--no-telemetry", "--settings", settings, "--userDir", t.TempDir(), testkit.WriteFile(t, "flows.json", string(flow))))}
	probe := broker.Subscribe("none")
	testkit.Eventually(t, "Node-RED to subscribe", func() bool {
		probe.Client.Publish("fmsd/probe/event/zvei/00000", 1, false, `{"type":"alarm","id":"00000","name":"probe","late":true}`).Wait()
		time.Sleep(200 * time.Millisecond)
		return strings.Contains(n.Stdout(), "Zu alt: probe")
	})
	return n
}

func (n nodeRED) alarms() (names []string) {
	for _, m := range regexp.MustCompile(`Alarm für (.*)`).FindAllStringSubmatch(n.Stdout(), -1) {
		names = append(names, m[1])
	}
	return names
}

func (n nodeRED) await(text string) {
	n.t.Helper()
	testkit.Eventually(n.t, text+" in Node-RED", func() bool { return strings.Contains(n.Stdout(), text) })
}

func TestTheRecipesGetAnAlarmOnceAcrossABrokersRestart(t *testing.T) {
	t.Parallel()
	address, login := loginListener(t, loginPasswords(t, "fmsd", recipeSecret))
	broker := testkit.Mosquitto(t, login)
	assistant, flow := startHomeAssistant(t, broker, func(string) {}), startNodeRED(t, broker)
	list := testkit.WriteFile(t, "list.csv", "Name,Schleife,RIC\nZug 1,51234,\nZug 2,51235,\nZug 3,51236,\nKlein,,1234560a\nVoll,,1234560b\n")
	s := startStationWith(t, "wache1", recipeConfig(t, recipeWith(t, "toml", "home_assistant")), nil,
		"--mqtt", address, "--fleet", list, "--mode", "zvei,pocsag1200")
	s.waitForLog("connected to MQTT")
	testkit.Eventually(t, "Home Assistant's birth", func() bool { births, _ := assistant.seen(); return births == 1 })

	broker.Stop()
	stopped := time.Now()
	s.hear("51234 alarm")
	time.Sleep(time.Until(stopped.Add(3 * time.Second)))
	broker.Start()
	// By now Home Assistant has subscribed, and has not said so yet.
	time.Sleep(time.Until(stopped.Add(12 * time.Second)))
	s.hear("51235 alarm")
	flow.await("Alarm für Zug 2")
	flow.await("Alarm für Zug 1")

	// A hub and a second receiver repeat an alarm, and a bridge holds one for 81 s.
	sub := broker.Subscribe("#")
	startHub(t, broker, t.TempDir(), "")
	s.hear("51236 alarm")
	sub.Wait("fmsd/hub/event/zvei/51236", 1)
	e := brokerEvents(t, sub, "fmsd/wache1/event/zvei/51236")[0]
	e.UID, e.Receiver, e.Time = "second", "ost", e.Time.Add(time.Second)
	sub.Client.Publish("fmsd/ost/event/zvei/51236", 1, false, e.JSON()).Wait()
	held := event.Event{UID: "held", Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Name: "Brücke", Time: time.Now().Add(-81 * time.Second)}
	sub.Client.Publish("fmsd/ost/event/zvei/51234", 1, false, held.JSON()).Wait()
	sub.Client.Publish("fmsd/wache1/trigger/51234", 1, false, `{"event_type":"alarm",`+string(held.JSON()[1:])).Wait()
	s.hear("1234560/b text Brand")
	flow.await("Alarm für Voll")
	testkit.Eventually(t, "the last trigger", func() bool {
		_, triggers := assistant.seen()
		return len(triggers) > 0 && strings.HasSuffix(triggers[len(triggers)-1].Topic, "1234560")
	})

	if got := slices.Sorted(slices.Values(flow.alarms())); !slices.Equal(got, []string{"Voll", "Zug 1", "Zug 2", "Zug 3"}) {
		t.Errorf("Node-RED passed %q", got)
	}
	got := strings.ReplaceAll(assistant.automate(t), "event.fmsd_wache1_", "")
	if want := "51234 light.turn_on 51235 51236 51234 1234560b"; got != want {
		t.Errorf("Home Assistant did %q, want %q", got, want)
	}
}

func TestTheBOSWatchRecipeSendsWhatThePageShows(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("alarm/data")
	list := testkit.WriteFile(t, "list.csv", "Name,FMS,Schleife,RIC\nFlorian Musterdorf 1/43,67561043,,\nMusterdorf Zug 1,,51234,\nMusterdorf,,,1234560\nMusterdorf Vollalarm,,,1234560b\n")
	startStation(t, "wache1", recipeWith(t, "toml", "boswatch"), "--mqtt", broker.URL, "--fleet", list, "--mode", "fms,zvei,pocsag1200").
		hear("67561043 status 3", "51234 alarm", "1234560/b text Brand")
	for _, m := range sub.Wait("", 3) {
		if start, _, _ := strings.Cut(m.Payload, `"timestamp"`); !strings.Contains(recipePage(t, "integrations.md"), start) {
			t.Errorf("the page does not show %s", m.Payload)
		}
	}
}

func TestTheTLSRecipeLogsIn(t *testing.T) {
	t.Parallel()
	ca := newLoginCertificate(t, nil, "127.0.0.1", time.Hour)
	server, client := newLoginCertificate(t, ca, "127.0.0.1", time.Hour), newLoginCertificate(t, ca, "127.0.0.1", time.Hour)
	address, conf := loginListener(t, loginPasswords(t, "wache1", recipeSecret), "require_certificate true",
		fmt.Sprintf("cafile %s\ncertfile %s\nkeyfile %s", ca.certFile, server.certFile, server.keyFile))
	testkit.Mosquitto(t, conf)
	settings := recipeConfig(t, recipeBlocks(t, "mqtt.md", "toml")[0])
	for name, file := range map[string]string{"ca.pem": ca.certFile, "wache1.pem": client.certFile, "secrets/wache1.key": client.keyFile} {
		if err := os.Symlink(file, filepath.Join(filepath.Dir(settings), name)); err != nil {
			t.Fatal(err)
		}
	}
	stdout, _, code := testkit.Run(t, "check", "--config", settings, "--mqtt", "mqtts://"+address, "--no-audio", "--send-test")
	if code != 0 || !strings.Contains(stdout, "and came back") {
		t.Errorf("exit status %d\n%s", code, stdout)
	}
}

func TestTheHubRecipeKeepsEventsAcrossABrokersRestart(t *testing.T) {
	t.Parallel()
	broker, dir := testkit.Mosquitto(t, recipeBlocks(t, "hub.md", "mosquitto")[0], "persistence_location "+t.TempDir()+"/"), t.TempDir()
	settings := recipeBlocks(t, "hub.md", "toml")[0]
	startHub(t, broker, dir, settings).Stop()
	s := startStation(t, "nord", "", "--mqtt", broker.URL)
	s.hear("51234 alarm")
	s.finish()
	broker.Stop()
	broker.Start()
	hub := startHub(t, broker, dir, settings)
	hub.waitFor("/api/events", "51234")
	hub.waitFor("/healthz", "receiver west is offline")
}
