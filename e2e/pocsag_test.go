package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

const pagerAddress = "B3 Brand, Mühlenstraße 7"

func TestDecodeReadsThePagerRecordings(t *testing.T) {
	t.Parallel()
	for baud, want := range map[int]string{512: "alarm 0273040d 512 B SIDE ZZZZZZ", 1200: "beacon 0273040d +++TIME=0008300324+++TIME=0008300324"} {
		path := testkit.Recording(t, fmt.Sprintf("../pocsag/%d.flac", baud))
		events := testkit.Events(t, logRun(t, "decode", "--format", "json", "--mode", "fms,zvei,pocsag512,pocsag1200,pocsag2400", path))
		if pagerOutline(events) != want || events[0].Baud != baud {
			t.Errorf("%d Bd gives %v", baud, events)
		}
	}
}

func pagerOutline(events []event.Event) string {
	var lines []string
	for _, e := range events {
		lines = append(lines, strings.TrimSpace(e.Type+" "+e.ID+e.Sub+" "+e.Text))
	}
	return strings.Join(lines, "; ")
}

// pagerConfig lists one RIC of an Express-Alarm, in BOSWatch's poc.csv, and a vehicle.
func pagerConfig(t *testing.T, more string) string {
	return testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf(`
resolve.fleet = [%q, %q]
[decode]
modes = ["fms", "pocsag1200"]
pocsag = {only_listed = true, text_rics = ["0001000"], network_rics = ["0174760"]}
%s`, testkit.WriteFile(t, "poc.csv", "ric,description\n1234560,Musterdorf\n1234560b,Vollalarm\n"),
		testkit.WriteFile(t, "fms.csv", "fms,description\n67990146,Florian Musterdorf 1/46\n"), more))
}

// Two base stations send it. 1234568 is a neighbour's RIC.
var pagerAlarm = []string{"0174760", "1234560/b,1234568/a,0001000 text " + pagerAddress, "1234560/b,1234568/a,0001000 text " + pagerAddress, "67990146 status 3"}

func TestARICGoesEverywhereThatALoopGoes(t *testing.T) {
	t.Parallel()
	s, service := newLogStation(t), newWebhookService(t)
	hub := startHub(t, s.broker, t.TempDir(), "")
	s.start("--config", pagerConfig(t, fmt.Sprintf(`
[mqtt]
boswatch = true
home_assistant = true
[[webhook]]
url = "%s/{{.id}}{{.sub}}"
ids = ["1234560"]
body = "{{.type}} {{.name}} {{.text}}"
content_type = "text/plain"`, service.url)))
	s.subscriber.WaitLatest("wache1/status", "online")
	s.play(pagerAlarm...)
	s.subscriber.Wait("fmsd/hub/event/fms/", 1)

	const name, calls = "Musterdorf Vollalarm", "alarm 1234560b; text 1234560b " + pagerAddress
	onTopic := func(topic string) string {
		s.subscriber.Wait(topic, 2)
		return pagerOutline(brokerEvents(t, s.subscriber, topic))
	}
	var served []event.Event
	logCheck(t, json.Unmarshal([]byte(s.get("/api/events?id=1234560")), &served))
	for place, got := range map[string]string{
		"MQTT":        onTopic("fmsd/wache1/event/pocsag/1234560"),
		"the hub":     onTopic("fmsd/hub/event/pocsag/1234560"),
		"/api/events": pagerOutline(served),
		"history":     pagerOutline(logHistory(t, s.dir, "--id", "1234560", "--no-repeats")),
	} {
		if got != calls {
			t.Errorf("%s has %q", place, got)
		}
	}
	for _, e := range logHistory(t, s.dir) {
		if err := testkit.SchemaError(t, string(e.JSON())); err != nil || e.ID == "1234560" && e.Name != name {
			t.Errorf("%s: %v", e.JSON(), err)
		}
	}
	testkit.Eventually(t, "two requests", func() bool { return len(service.all()) >= 2 })
	if want := []string{"/1234560b alarm " + name + " ", "/1234560b text " + name + " " + pagerAddress}; !slices.Equal(service.all(), want) {
		t.Errorf("the webhook got %q", service.all())
	}

	for _, address := range []string{s.addr, hub.address} {
		testkit.Eventually(t, "one incident with the RIC, its text and the vehicle", func() bool {
			var incidents []json.RawMessage
			_ = json.Unmarshal([]byte(hubGet(t, address, "/api/incidents")), &incidents)
			return len(incidents) == 1 && !slices.ContainsFunc([]string{"1234560", pagerAddress, "67990146"}, func(part string) bool {
				return !strings.Contains(string(incidents[0]), part)
			})
		})
	}
	s.subscriber.WaitLatest("wache1/incident/", pagerAddress)
	s.awaitPage("/api/incidents.csv", pagerAddress)
	s.awaitPage("/api/events.csv", name)
	s.awaitPage("/metrics", `kind="pocsag"`)

	s.finish()
	if triggers := s.subscriber.Wait("wache1/trigger/1234560", 1); strings.Count(fmt.Sprint(triggers), `"event_type":"alarm"`) != 1 {
		t.Errorf("Home Assistant gets %v", triggers)
	}
	s.broker.Subscribe("homeassistant/#").WaitLatest("1234560", "Musterdorf")
	if told := fmt.Sprint(s.subscriber.Messages(""), logHistory(t, s.dir)) + s.daemon.Stderr(); strings.Contains(told, "1234568") {
		t.Error("the neighbour's RIC was kept")
	}
}

func TestBOSWatchsTopicGetsAnExpressAlarmWithItsText(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	data := s.broker.Subscribe("alarm/data")
	s.start("--config", pagerConfig(t, "[mqtt]\nboswatch = true"))
	s.play(pagerAlarm[:3]...)
	var got struct{ RIC, Function, FunctionChar, Msg, Description string }
	logCheck(t, json.Unmarshal([]byte(data.WaitLatest("alarm/data", pagerAddress).Payload), &got))
	if fmt.Sprint(got) != "{1234560 2 b "+pagerAddress+" Musterdorf Vollalarm}" {
		t.Errorf("got %v", got)
	}
}

func TestAPagersTextIsNotStoredIfTextsAreNot(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	s.start("--config", pagerConfig(t, "[log]\nkeep_texts = 'never'"))
	s.play("1234560/a text Sturz, Mühlenweg 3", pagerAlarm[1])
	s.subscriber.WaitLatest("/event/pocsag/1234560", pagerAddress)
	s.finish()
	if got := pagerOutline(logHistory(t, s.dir)); got != "alarm 1234560a; alarm 1234560b; text 1234560b" {
		t.Errorf("the log has %q", got)
	}
	files, _ := filepath.Glob(filepath.Join(s.dir, "*"))
	for _, file := range files {
		if content, _ := os.ReadFile(file); strings.Contains(string(content), "Mühlen") {
			t.Errorf("%s holds a text", file)
		}
	}
}

func TestTheTextRICIsOfferedInTheBrowser(t *testing.T) {
	t.Parallel()
	const card = "#card-express"
	s := editable(t, "", "[decode]\nmodes = ['pocsag1200']\npocsag.only_listed = true")
	s.write("list.csv", "ric,description\n1100001,Musterdorf\n")
	tab := openTab(t, s.start().url+"/settings#names")
	tab.logIn(editPassword)
	s.send("1100001/b,0001000 text Brand Lindenweg 12", "pause 1s")
	awaitHealth(t, s.addr, `"text_ric"`)
	tab.press("#express-notice", "Express-Alarm")
	tab.sees(card, "Ist 0001000 die Text-RIC? Auf 1 der letzten 1", "Vermutung")

	for typed, mistake := range map[string]string{"12x": "„12x“ ist keine RIC", "*": "keine RIC mehr alarmieren"} {
		tab.enter(card+" [name=delimiter_rics]", typed)
		tab.press(card, "Speichern")
		tab.sees(card, mistake)
	}
	tab.enter(card+" [name=delimiter_rics]", "1100001")
	tab.press(card, "Speichern")
	tab.sees("#question", "keinen eigenen Alarm mehr", "Musterdorf (1100001)")
	tab.press("#question", "Abbrechen")
	tab.enter(card+" [name=delimiter_rics]", "2000")
	tab.picture("express-offer")
	tab.press(card, "0001000 eintragen")
	tab.press(card, "Speichern")
	tab.sees("#last-change", "Text-RICs")

	s.send("0002000,1100001/c,0001000 text Unfall Ringstrasse", "pause 1s")
	testkit.Eventually(t, "the text", func() bool { return strings.Contains(string(s.fetchBody("/api/events")), "Unfall Ringstrasse") })
	if log := string(s.fetchBody("/api/events")); strings.Contains(log, "Lindenweg") {
		t.Errorf("a text was kept before its RIC was named: %s", log)
	}
}
