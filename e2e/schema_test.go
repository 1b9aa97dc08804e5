package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

func TestEveryOutputGivesTheSchemasEvent(t *testing.T) {
	t.Parallel()
	service, broker := newWebhookService(t), testkit.Mosquitto(t)
	sub, address, dir := broker.Subscribe("fmsd/+/event/#"), testkit.FreePort(t), t.TempDir()
	startHub(t, broker, t.TempDir(), "")
	s := startStation(t, "wache1", fmt.Sprintf("[[webhook]]\nurl = %q", service.url), "--mqtt", broker.URL, "--listen", address, "--data-dir", dir)
	s.hear("97569083 status 3")
	stream, err := http.Get("http://" + address + "/api/stream")
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Body.Close()
	s.hear("97569083 ack", "97569083 talk", "97569083 instruction J", `97569083 text Übung <b>\nWeg 1`, "97569083 data 0A1B2C3D", "51234 alarm fire")
	const count = 8
	testkit.Eventually(t, "all events", func() bool { return len(s.events()) == count && len(service.all()) == count })

	outputs := map[string][]string{"stdout": strings.Split(strings.TrimSpace(s.Stdout()), "\n")}
	for _, m := range sub.Wait("fmsd/wache1/", count) {
		outputs["MQTT"] = append(outputs["MQTT"], m.Payload)
	}
	for _, m := range sub.Wait("fmsd/hub/", count) {
		outputs["hub"] = append(outputs["hub"], m.Payload)
	}
	for _, request := range service.all() {
		outputs["webhook"] = append(outputs["webhook"], strings.TrimPrefix(request, "/ "))
	}
	var page []json.RawMessage
	if err := json.Unmarshal([]byte(hubGet(t, address, "/api/events")), &page); err != nil {
		t.Fatal(err)
	}
	for _, e := range page {
		outputs["HTTP"] = append(outputs["HTTP"], string(e))
	}
	outputs["stream"] = schemaStreamed(stream.Body, outputs["stdout"][count-1])
	history, _, _ := testkit.Run(t, "history", "--data-dir", dir, "--format", "json")
	outputs["history"] = strings.Split(strings.TrimSpace(history), "\n")

	for name, lines := range outputs {
		var same []string
		for _, line := range lines {
			if err := testkit.SchemaError(t, line); err != nil {
				t.Fatalf("%s: %s: %v", name, line, err)
			}
			e := testkit.Events(t, line+"\n")[0]
			e.HeardBy, e.Late, e.Sent = nil, false, nil
			same = append(same, string(e.JSON()))
		}
		for _, want := range outputs["stdout"][1:] { // the stream began after the first
			if !slices.Contains(same, want) {
				t.Errorf("%s lacks %s in\n%s", name, want, strings.Join(lines, "\n"))
			}
		}
	}
}

// schemaStreamed returns the events among the server-sent ones, up to the given one.
func schemaStreamed(stream io.Reader, last string) (events []string) {
	uid := strings.Split(last, `"`)[3]
	name := ""
	for lines := bufio.NewScanner(stream); lines.Scan(); {
		switch field, value, _ := strings.Cut(lines.Text(), ": "); {
		case field == "event" || field == "":
			name = value
		case field == "data" && (name == "event" || name == ""):
			if events = append(events, value); strings.Contains(value, uid) {
				return events
			}
		}
	}
	return events
}

func TestSchemaRefusesWhatIsNoEvent(t *testing.T) {
	const good = `{"uid":"u","time":"2026-03-07T12:00:00.000+01:00","offset":0,"receiver":"a","channel":0,"kind":"zvei","type":"alarm","repeat":false,"id":"01234"`
	if err := testkit.SchemaError(t, good+"}"); err != nil {
		t.Fatal(err)
	}
	for _, field := range []string{`"id":1234`, `"id":"67561043"`, `"time":"noon"`, `"type":"signal"`, `"status":"3"`, `"late":false`, `"undocumented":1`} {
		if testkit.SchemaError(t, good+","+field+"}") == nil {
			t.Errorf("%s passes", field)
		}
	}
}
