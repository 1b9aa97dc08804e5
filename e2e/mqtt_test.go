package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"fmsd/internal/health"
	"fmsd/internal/lab/testkit"
)

func TestMQTTTopics(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	fleet := testkit.WriteFile(t, "fleet.csv", "fms,description\n67561043,Süd 1/43 + #<2>\n")
	s := startStation(t, "wache1", "mqtt.prefix = 'kreis/funk'", "--mqtt", broker.URL, "--fleet", fleet)
	sub.WaitLatest("kreis/funk/wache1/status", "online")
	s.play(stationAudio(t, "67561043 status 3", "67561043 status 3", "67561043 ack", "67561043 talk", "67561043 status 5", "51234 alarm"))
	s.finish()
	sub.WaitLatest("kreis/funk/wache1/status", "offline")

	var got []string
	for _, m := range sub.Messages("/event/") {
		got = append(got, strings.TrimPrefix(m.Topic, "kreis/funk/wache1/event/")+" "+testkit.Events(t, m.Payload+"\n")[0].Type)
	}
	if want := "fms/67561043 status, fms/67561043 ack, fms/67561043 talk, fms/67561043 status, zvei/51234 alarm"; strings.Join(got, ", ") != want {
		t.Errorf("events %q, want %s", got, want)
	}

	later := broker.Subscribe("#")
	retained := later.Wait("", 3)
	since := `"since":` + strings.Split(strings.Split(s.Stdout(), `"time":`)[1], ",")[0]
	want := `{"id":"67561043","name":"Süd 1/43 + #<2>","status":"3","status_text":"Einsatz übernommen",` + since + `,"acknowledged":true,"call":"5"}`
	fromCatalog := regexp.MustCompile(`"vehicle_type":"[^"]*",`)
	if vehicle := later.Wait("/vehicle/67561043", 1)[0].Payload; fromCatalog.ReplaceAllString(vehicle, "") != want || len(retained) != 3 {
		t.Errorf("retained %v\nwant status, health and %s", retained, want)
	}
	var report health.Report
	if err := json.Unmarshal([]byte(later.Wait("/health", 1)[0].Payload), &report); err != nil ||
		report.Audio == "" || report.Backlog != 0 || report.LastTelegram.IsZero() {
		t.Errorf("health %+v, %v", report, err)
	}
}

func TestMQTTWillAfterAKill(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/wache1/status")
	s := startStation(t, "wache1", "", "--mqtt", broker.URL)
	sub.WaitLatest("", "online")
	s.Kill()
	sub.WaitLatest("", "offline")
	broker.Subscribe("fmsd/wache1/status").WaitLatest("", "offline")
}

func TestMQTTBrokerDownAtStartAndRestarted(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t, "persistence true", "persistence_location "+t.TempDir()+"/")
	sub := broker.Subscribe("fmsd/#")
	broker.Stop()
	s := startStation(t, "wache1", "", "--mqtt", broker.URL)
	s.hear(stationStatuses(0, 5)...)
	s.waitForLog("connection refused")
	broker.Start()
	s.expectDelivered(sub)

	broker.Stop()
	s.hear("67560000 status 8", "51234 alarm")
	broker.Start()
	s.expectDelivered(sub)
	broker.Subscribe("fmsd/#").WaitLatest("/vehicle/67560000", `"status":"8"`)
	s.finish()
}

func TestMQTTRestoresWhatABrokerForgot(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	s := startStation(t, "wache1", "", "--mqtt", broker.URL)
	s.hear("67561043 status 4")
	broker.Subscribe("fmsd/#").WaitLatest("/vehicle/67561043", `"status":"4"`)
	broker.Process.Kill()
	broker.Start()
	broker.Subscribe("fmsd/#").WaitLatest("/status", "online")
	if m := broker.Subscribe("fmsd/#").WaitLatest("/vehicle/67561043", `"status":"4"`); !m.Retained {
		t.Errorf("not retained: %+v", m)
	}
}

func TestMQTTConnectionFailsMidPublish(t *testing.T) {
	t.Parallel()
	for name, rounds := range map[string]int{"cut": 3, "frozen": 1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker := testkit.Mosquitto(t)
			sub, proxy := broker.Subscribe("fmsd/#"), newBrokerProxy(t, broker.Addr)
			proxy.freeze.Store(name == "frozen")
			s := startStation(t, "wache1", "", "--mqtt", proxy.url)
			sub.WaitLatest("/status", "online")
			for round := range rounds {
				proxy.failAfter.Store(int64(1500 + 777*round))
				s.hear(stationStatuses(20*round, 20)...)
				s.expectDelivered(sub)
			}
			if got := proxy.failures.Load(); got != int64(rounds) {
				t.Errorf("the connection failed %d times, want %d", got, rounds)
			}
			now := broker.Subscribe("fmsd/#")
			now.Wait("/vehicle/", 20*rounds)
			now.WaitLatest("/status", "online") // the old connection's will must not come last
			s.finish()
		})
	}
}

func TestMQTTNamesATwinWithoutAFlood(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	a, b := startStation(t, "raspberrypi", "", "--mqtt", broker.URL), startStation(t, "raspberrypi", "", "--mqtt", broker.URL)
	testkit.Eventually(t, "the cause to be named", func() bool { return strings.Contains(a.Stderr()+b.Stderr(), "its own receiver name") })
	if n := strings.Count(a.Stderr(), "MQTT broker"); n > 5 {
		t.Errorf("%d lines about the broker", n)
	}
}
