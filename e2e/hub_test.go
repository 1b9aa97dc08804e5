package e2e

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

type runningHub struct {
	*testkit.Process
	t            testing.TB
	address, dir string
}

func startHub(t testing.TB, broker *testkit.Broker, dir, settings string, args ...string) runningHub {
	t.Helper()
	h := runningHub{t: t, address: testkit.FreePort(t), dir: dir}
	h.Process = testkit.Start(t, append([]string{
		"hub", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--mqtt", broker.URL, "--data-dir", dir, "--listen", h.address,
	}, args...)...)
	testkit.Eventually(t, "the hub to subscribe", func() bool { return strings.Contains(h.Stderr(), "listening to the receivers") })
	return h
}

func hubGet(t testing.TB, address, path string) string {
	t.Helper()
	answer, err := http.Get("http://" + address + path)
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	body, _ := io.ReadAll(answer.Body)
	return string(body)
}

func (h runningHub) waitFor(path string, texts ...string) {
	h.t.Helper()
	for _, text := range texts {
		testkit.Eventually(h.t, text+" on "+path, func() bool { return strings.Contains(hubGet(h.t, h.address, path), text) })
	}
}

func (h runningHub) history() []event.Event {
	stdout, _, _ := testkit.Run(h.t, "history", "--data-dir", h.dir, "--format", "json")
	return testkit.Events(h.t, stdout)
}

// hubSend publishes as a receiver would.
func hubSend(sub *testkit.Subscriber, e event.Event) {
	e.UID = fmt.Sprintf("%s-%s-%d", e.Receiver, e.Status, e.Time.UnixNano())
	e.Kind, e.ID, e.Type, e.Direction = event.FMS, "67561043", event.Status, event.FromVehicle
	if e.Text != "" {
		e.Type, e.Direction = event.Text, event.ToVehicle
	}
	sub.Client.Publish("fmsd/"+e.Receiver+"/event/fms/"+e.ID, 1, false, e.JSON()).Wait()
}

func TestHubHasTheUnionOfThreeReceiversAcrossAKill(t *testing.T) {
	t.Parallel()
	broker, dir := testkit.Mosquitto(t), t.TempDir()
	sub := broker.Subscribe("fmsd/#")
	// On a loaded machine, the three can get their audio seconds apart.
	const settings = "hub.clock_tolerance = '8s'"
	hub := startHub(t, broker, dir, settings)
	names := []string{"nord", "ost", "west"}
	var stations []station
	for _, name := range names {
		stations = append(stations, startStation(t, name, "", "--mqtt", broker.URL))
		sub.WaitLatest(name+"/status", "online")
	}
	var seed uint64
	onAir := func(descriptions []string, faded bool) {
		for n, description := range descriptions {
			for i, s := range stations {
				seed++
				audio, ebN0 := stationAudio(t, description), 15.0
				if faded {
					ebN0 = []float64{-10, 5, 12}[(n+i)%3]
				}
				sim.AddNoise(sim.NewRand(seed), audio, sim.NoiseRMS(stationAmplitude, ebN0, stationRateHz))
				s.play(audio)
			}
		}
	}
	onAir(stationStatuses(0, 9), true)
	testkit.Eventually(t, "the hub to be at work", func() bool { return strings.Count(hub.Stdout(), "\n") >= 3 })
	hub.Kill()
	onAir(stationStatuses(9, 9), true)
	onAir([]string{"67561043 status 3", "67561043 status 4", "67561043 status 3"}, false)
	hub = startHub(t, broker, dir, settings)
	onAir([]string{"67561043 text Brand, Musterweg 1", "51234 alarm"}, false)

	want := map[string][]string{} // by transmission, the uids of its copies
	copies := 0
	for _, s := range stations {
		s.finish()
		for _, e := range s.events() {
			key := fmt.Sprintf("%s %s %s at %.0f s", e.ID, e.Type, e.Status, e.Offset+0.25)
			want[key], copies = append(want[key], e.UID), copies+1
		}
	}
	if len(want) != 23 || copies >= 3*len(want) {
		t.Fatalf("the stations heard %d transmissions in %d copies; the test needs each heard, and some missed", len(want), copies)
	}
	testkit.Eventually(t, "the hub to have every copy", func() bool {
		return strings.Count(hubGet(t, hub.address, "/api/events"), `"uid"`) >= len(want)+copies
	})
	var got [][]string
	for _, e := range hub.history() {
		slices.SortFunc(e.HeardBy, func(a, b event.Hearing) int { return strings.Compare(a.Receiver, b.Receiver) })
		var uids []string
		for _, h := range e.HeardBy {
			uids = append(uids, h.UID)
		}
		got = append(got, uids)
	}
	slices.SortFunc(got, slices.Compare)
	if !slices.EqualFunc(got, slices.SortedFunc(maps.Values(want), slices.Compare), slices.Equal) {
		t.Errorf("the hub has\n%v\nwant\n%v", got, want)
	}
	sub.WaitLatest("fmsd/hub/vehicle/67561043", `"status":"3"`)
	testkit.Eventually(t, "the hub to publish each", func() bool { return len(brokerEvents(t, sub, "fmsd/hub/event/")) == len(want) })
	hub.waitFor("/healthz", "receiver nord is offline")
}

func TestHubAcknowledgesOnlyWhatIsStored(t *testing.T) {
	t.Parallel()
	broker, dir := testkit.Mosquitto(t), t.TempDir()
	sender, hub := broker.Subscribe("none"), startHub(t, broker, dir, "")
	const kills, each = 5, 150
	first := time.Now().Add(-time.Hour)
	for n := range kills * each {
		for _, name := range []string{"nord", "ost"} {
			e := backlogStatus(name, n, n%50, first.Add(time.Duration(n)*time.Second))
			sender.Client.Publish("fmsd/"+name+"/event/fms/"+e.ID, 1, false, e.JSON())
		}
		if n%each == each-1 {
			for deadline := time.Now().Add(testkit.Patience); strings.Count(hub.Stdout(), "\n") < 10 && time.Now().Before(deadline); {
				time.Sleep(time.Millisecond) // short, to catch it in the middle of the burst
			}
			hub.Kill()
			hub = startHub(t, broker, dir, "")
		}
	}
	hubSend(sender, event.Event{Receiver: "west", Status: "8", Time: time.Now()})
	hub.waitFor("/api/events?limit=1", `"receiver":"west"`)
	all := hub.history()
	if both := slices.DeleteFunc(slices.Clone(all), func(e event.Event) bool { return len(e.HeardBy) != 2 }); len(both) != kills*each || len(all) != len(both)+1 {
		t.Errorf("%d events, %d of them with both copies; want %d and the last", len(all), len(both), kills*each)
	}
}

func TestHubKeepsTheBoardAndTheWholeText(t *testing.T) {
	t.Parallel()
	broker, dir := testkit.Mosquitto(t), t.TempDir()
	sub := broker.Subscribe("fmsd/hub/#")
	fleet := testkit.WriteFile(t, "fleet.csv", "fms,description\n67561043,Florian Musterdorf 43\n")
	hub := startHub(t, broker, dir, "", "--fleet", fleet)
	now := time.Now()
	hubSend(sub, event.Event{Receiver: "nord", Status: "8", Time: now})
	hubSend(sub, event.Event{Receiver: "ost", Status: "3", Time: now.Add(-time.Hour), Late: true})
	sub.WaitLatest("/event/", `"late":true`)
	hub.Stop()

	// Both copies wait at the broker, so they reach the hub within the time that it holds a damaged one.
	now = time.Now()
	hubSend(sub, event.Event{Receiver: "nord", Text: "Bra\uFFFD", Incomplete: true, Time: now})
	hubSend(sub, event.Event{Receiver: "ost", Text: "Brand", Time: now.Add(time.Second)})
	hub = startHub(t, broker, dir, "", "--fleet", fleet)
	hub.waitFor("/metrics", `fmsd_hub_copies_total{outcome="merged"} 1`)
	sub.WaitLatest("/event/", `"text":"Brand"`)
	hub.Stop()
	if all := hub.history(); len(all) != 3 || len(all[2].HeardBy) != 2 || all[2].Name != "Florian Musterdorf 43" {
		t.Errorf("history %+v", all)
	}
	for _, m := range sub.Wait("/vehicle/", 2) {
		if !strings.Contains(m.Payload, `"status":"8"`) {
			t.Errorf("the board went back: %s", m.Payload)
		}
	}
}

func TestHubTakesACopyWithOnlyTheNeededFields(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/hub/#")
	hub := startHub(t, broker, t.TempDir(), "")
	now := time.Now()
	hubSend(sub, event.Event{Receiver: "nord", Status: "4", Time: now})
	hubSend(sub, event.Event{Receiver: "ost", Status: "4", Time: now, TKI: "II"})
	hub.waitFor("/metrics", `{outcome="merged"} 1`)
	hub.waitFor("/api/vehicles", `"status_text":"Am Einsatzort"`)
}

func TestHubCountsWhatItDropsAndGoesOn(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/+/status")
	hub := startHub(t, broker, t.TempDir(), "hub.receivers = ['nord', 'ost']")
	other := startHub(t, broker, t.TempDir(), "", "--receiver", "kreis")
	for range 30 { // more than the broker lets wait for an acknowledgement
		sub.Client.Publish("fmsd/nord/event/fms/67561043", 1, false, "{").Wait()
	}
	sub.Client.Publish("fmsd/nord/event/fms/67561043", 1, false, make([]byte, 5<<20)).Wait()
	sub.Client.Publish("fmsd/nord/event/fms/67561043", 1, false, "{}").Wait()
	sub.Client.Publish("fmsd/nord/status", 1, true, "online").Wait()
	sub.Client.Publish("fmsd/nord/health", 1, true, `{"audio":"lost"}`).Wait()
	hubSend(sub, event.Event{Receiver: "fremd", Status: "6", Time: time.Now()})
	hubSend(sub, event.Event{Receiver: "nord", Status: "4", Time: time.Now()})

	hub.waitFor("/metrics", `{reason="malformed"} 30`, `{reason="too_large"} 1`, `{reason="invalid"} 1`, `{outcome="new"} 1`)
	hub.waitFor("/healthz", "receiver nord: its audio is lost", "receiver ost is offline")
	other.waitFor("/metrics", `{outcome="new"} 2`)
	if n := strings.Count(hub.Stderr(), "dropped a message"); n != 4 {
		t.Errorf("%d lines for four reasons", n)
	}
	// Each hub has seen the other's events by the time that it handles a later one.
	hub.Stop()
	hubSend(sub, event.Event{Receiver: "ost", Status: "7", Time: time.Now()})
	other.waitFor("/api/events", `"status":"7"`)
	if all := other.history(); len(all) != 3 || len(all[1].HeardBy) != 1 || len(hub.history()) != 1 {
		t.Errorf("the second hub has %+v", all)
	}
	if report := hubGet(t, other.address, "/healthz"); strings.Contains(report, "receiver hub") {
		t.Errorf("a hub counts as a receiver: %s", report)
	}
}

func TestHubSaysWhenTheBrokerForgotItsSession(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	hub := startHub(t, broker, t.TempDir(), "")
	broker.Stop()
	hub.waitFor("/healthz", "connection refused")
	broker.Start()
	hub.waitFor("/metrics", "fmsd_hub_sessions_lost_total 1")
	hub.waitFor("/healthz", `{"name":"hub","ok":true`)
	hubSend(broker.Subscribe("none"), event.Event{Receiver: "nord", Status: "4", Time: time.Now()})
	hub.waitFor("/api/events", `"status":"4"`)
	if !strings.Contains(hub.Stderr(), "persistence true") {
		t.Error("the cure is not named")
	}
}
