package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

// webhookService notes each request as its address, a blank and its body.
type webhookService struct {
	url      string
	mu       sync.Mutex
	requests []string
}

func newWebhookService(t *testing.T) *webhookService {
	s := &webhookService{}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.requests = append(s.requests, r.RequestURI+" "+string(body))
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *webhookService) all() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

func TestWebhooksFilterAndOutliveADeadOne(t *testing.T) {
	t.Parallel()
	service, broker := newWebhookService(t), testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/#")
	s := startStation(t, "wache1", fmt.Sprintf(`
[[webhook]]
name = "dead"
url = "http://uwe:geheim@%s/geheim?key=geheim"
[[webhook]]
url = "%s/{{.id}}"
types = ["text", "alarm"]
body = '{"what": "{{.type}} {{.text}}"}'`, testkit.FreePort(t), service.url), "--mqtt", broker.URL)
	s.hear("67561043 status 3", `67561043 text Öl "x"\nB 1`, "51234 alarm")
	testkit.Eventually(t, "two requests", func() bool { return len(service.all()) >= 2 })
	got := service.all()
	if !strings.HasPrefix(got[0], `/67561043 {"what": "text Öl \"x\"\nB 1`) || got[1] != `/51234 {"what": "alarm "}` || len(got) != 2 {
		t.Errorf("got %q", got)
	}
	s.expectDelivered(sub)
	sub.WaitLatest("/health", "webhook dead: connection refused")
	s.Stop()
	if told := s.Stderr() + fmt.Sprint(sub.Messages("")); strings.Contains(told, "geheim") || strings.Count(s.Stderr(), "connection refused") != 1 {
		t.Errorf("want one line and no secret: %s", told)
	}
}

func TestCheckSendsAMarkedEventThroughEveryOutput(t *testing.T) {
	t.Parallel()
	service, broker := newWebhookService(t), testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	settings := fmt.Sprintf("[mqtt]\nurl = %q\nboswatch = true\nhome_assistant = true\n[[webhook]]\nurl = %q\nstatuses = ['0']", broker.URL, service.url)
	s := startStation(t, "wache1", settings)
	sub.WaitLatest("/status", "online")
	stdout, _, code := testkit.Run(t, "check", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--receiver", "wache1", "--no-audio", "--send-test")
	if got := service.all(); code != 0 || len(got) != 1 || !strings.Contains(got[0], `"test":true`) {
		t.Fatalf("exit status %d, webhook got %q\n%s", code, got, stdout)
	}
	if err := testkit.SchemaError(t, sub.WaitLatest("fmsd/wache1/event/", `"test":true`).Payload); err != nil {
		t.Error(err)
	}
	sub.WaitLatest("alarm/data", `"test":"true"`)
	s.finish()
	sub.WaitLatest("/status", "offline")
	if statuses := sub.Messages("/status"); len(statuses) != 2 || len(sub.Messages("/trigger/")) != 0 {
		t.Errorf("the running daemon was disturbed, or Home Assistant triggered: %v", sub.Messages(""))
	}
}

func TestLateAndTestAlarmsOpenNoGate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := log.Follow("mqtt"); err != nil {
		t.Fatal(err)
	}
	// The first was heard an hour ago, by a clock that was an hour ahead.
	log.Append(event.Event{UID: "old", Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Time: clock.Now(), Heard: clock.Mark().Add(-time.Hour)})
	log.Append(event.Event{UID: "weekly", Kind: event.ZVEI, Type: event.Alarm, ID: "51235", Test: true, Time: clock.Now(), Heard: clock.Mark().Add(time.Hour)})
	if err := log.Close(); err != nil {
		t.Fatal(err)
	}

	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	s := startStation(t, "wache1", "[mqtt]\nboswatch = true\nhome_assistant = true", "--mqtt", broker.URL, "--data-dir", dir)
	s.play(stationAudio(t, "51236 alarm fire"))
	s.finish()
	sub.WaitLatest("/status", "offline")
	found := func(topic, pattern string) (all string) {
		for _, m := range sub.Messages(topic) {
			all += strings.Join(regexp.MustCompile(pattern).FindAllString(m.Payload, -1), "") + " "
		}
		return strings.ReplaceAll(all, `"`, "")
	}
	for got, want := range map[string]string{
		found("/event/", `"5123."|"late":true`):             "51234late:true 51235 51236 51236 ",
		found("alarm/data", `"zvei":"5123."|"test":"true"`): "zvei:51235test:true zvei:51236 ",
		found("/trigger/", `"event_type":"\w+",|"5123."`):   "event_type:alarm,51236 event_type:fire,51236 ",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHomeAssistantEntitiesFollowTheLists(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	const sensor = "homeassistant/sensor/fmsd_wache1/"
	list := func(rows ...string) string {
		return testkit.WriteFile(t, "fleet.csv", "fms,description\n"+strings.Join(rows, "\n"))
	}
	fleet, loops := list("67561043,Süd {{ 1/43 }}", "6756104A,B", "67561045,C"), testkit.WriteFile(t, "zvei.csv", "zvei,description\n51234,Zug 1\n")
	withdrawn := func(topic string) {
		t.Helper()
		testkit.Eventually(t, topic+" to go", func() bool { all := sub.Messages(topic); return len(all) > 0 && all[len(all)-1].Payload == "" })
	}
	s := startStation(t, "wache1", "mqtt.home_assistant = true", "--mqtt", broker.URL, "--fleet", fleet, "--fleet", loops)
	s.hear("67561043 status 3", "51234 alarm")
	sub.WaitLatest("/vehicle/67561043", `"status":"3"`)
	sub.Wait("/trigger/51234", 1)
	sub.WaitLatest(sensor+"67561043/config", `"name":"Süd {{ 1/43 }}"`)
	sub.WaitLatest("homeassistant/event/fmsd_wache1/51234/config", `"event_types":["alarm","pager","fire"`)
	for _, m := range sub.Messages("/config") {
		checkDiscovery(t, m, sub)
	}

	// Home Assistant starts.
	testkit.Eventually(t, "a new announcement", func() bool {
		sub.Client.Publish("homeassistant/status", 1, false, "online").Wait()
		return len(sub.Messages(sensor+"67561043/")) > 1
	})

	// A vehicle leaves the list while the daemon runs.
	if err := os.Rename(list("67561043,A", "67561045,C"), fleet); err != nil {
		t.Fatal(err)
	}
	withdrawn(sensor + "6756104a/")
	s.finish()

	// Another leaves while it is stopped, and the next start has a new log.
	dir := t.TempDir()
	s = startStation(t, "wache1", "mqtt.home_assistant = true", "--mqtt", broker.URL, "--fleet", list("67561043,D"), "--data-dir", dir)
	withdrawn(sensor + "67561045/")
	withdrawn("/51234/config")
	s.finish()
	broker.Subscribe(sensor+"#").WaitLatest("67561043", `"name":"D"`)

	// The setting is turned off.
	startStation(t, "wache1", "", "--mqtt", broker.URL, "--data-dir", dir).finish()
	withdrawn(sensor + "67561043/")
	withdrawn(sensor + "audio/")
}

// checkDiscovery holds a payload to the rules of Home Assistant's MQTT integration, and to what fmsd really sends.
func checkDiscovery(t *testing.T, m testkit.Message, sub *testkit.Subscriber) {
	t.Helper()
	topic := regexp.MustCompile(`^homeassistant/(sensor|binary_sensor|event)/[\w-]+/[\w-]+/config$`).FindStringSubmatch(m.Topic)
	var c struct {
		Name          string
		UniqueID      string `json:"unique_id"`
		EntityID      string `json:"default_entity_id"`
		StateTopic    string `json:"state_topic"`
		Availability  string `json:"availability_topic"`
		ValueTemplate string `json:"value_template"`
		Device        struct{ Identifiers []string }
	}
	if err := json.Unmarshal([]byte(m.Payload), &c); err != nil || topic == nil || c.Name == "" || c.UniqueID == "" ||
		len(c.Device.Identifiers) == 0 || !regexp.MustCompile(`^`+topic[1]+`\.[a-z0-9]+(_[a-z0-9]+)*$`).MatchString(c.EntityID) ||
		c.Availability != "fmsd/wache1/status" && c.StateTopic != "fmsd/wache1/status" {
		t.Fatalf("%+v: %v", m, err)
	}
	if strings.HasSuffix(c.StateTopic, "/6756104A") || strings.HasSuffix(c.StateTopic, "/67561045") { // never heard
		return
	}
	sub.Wait(c.StateTopic, 1)
	if field := regexp.MustCompile(`value_json\.(\w+)`).FindStringSubmatch(c.ValueTemplate); field != nil {
		sub.WaitLatest(c.StateTopic, `"`+field[1]+`":`)
	}
}
