package e2e

import (
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestAHubGoesByAgesAfterAPowerCut(t *testing.T) {
	t.Parallel()
	for _, wrong := range []string{"nord", "hub"} {
		t.Run(wrong, func(t *testing.T) {
			t.Parallel()
			broker, service, behind := testkit.Mosquitto(t), newFlakyService(t, takeAll).start(), testkit.NewClock(t)
			behind.Set(-20*time.Minute, false)
			clockOf := func(name string) []string {
				return []string{map[bool]*testkit.Clock{true: behind, false: testkit.NewClock(t)}[name == wrong].Env()}
			}
			sub := broker.Subscribe("#")
			hub := runningHub{t: t, address: testkit.FreePort(t), dir: t.TempDir()}
			settings := "hub.clock_tolerance = '8s'\nmqtt.boswatch = true\n" + service.hook("body = '{{.summary}}'")
			cmd := testkit.Command(t, "hub", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--mqtt", broker.URL, "--data-dir", hub.dir, "--listen", hub.address)
			cmd.Env = append(cmd.Env, clockOf("hub")...)
			hub.Process = testkit.StartCommand(t, cmd)
			station{hub.Process, t}.waitForLog("listening to the receivers")
			var stations []station
			for _, name := range []string{"nord", "ost"} {
				stations = append(stations, startStationWith(t, name, testkit.WriteFile(t, "fmsd.toml", ""), clockOf(name), "--mqtt", broker.URL))
				sub.WaitLatest(name+"/status", "online")
			}
			for _, s := range stations {
				s.hear("51234 alarm")
			}
			hub.waitFor("/metrics", `{outcome="merged"} 1`)
			service.expect("Schleife 51234: Alarm")
			sub.Wait("alarm/data", 1)
			all := hub.history()
			if len(all) != 1 || time.Since(all[0].Time).Abs() > 5*time.Minute || all[0].HeardBy[0].Time.IsZero() != (wrong == "hub") {
				t.Errorf("history %+v", all)
			}
			if wrong == "nord" {
				hub.waitFor("/healthz", "receiver nord: its clock differs")
			}
		})
	}
}

// The second alarm's stamp is the first's, 81 s earlier: what a bridge would deliver after holding it for that long.
func TestAnAlarmThatWaitedInABridgeIsLateOnTheHub(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	startHub(t, broker, t.TempDir(), "")
	startStation(t, "nord", "", "--mqtt", broker.URL).hear("51234 alarm")
	sub.Wait("fmsd/hub/event/", 1)
	e := brokerEvents(t, sub, "fmsd/nord/event/")[0]
	const held = 81 * time.Second
	e.UID, e.ID, e.Time, e.Sent.Time, e.Sent.Uptime = "held", "51235", e.Time.Add(-held), e.Sent.Time.Add(-held), e.Sent.Uptime-held.Seconds()
	sub.Client.Publish("fmsd/nord/event/zvei/51235", 1, false, e.JSON()).Wait()
	sub.WaitLatest("fmsd/hub/event/zvei/51235", `"late":true`)
}

func TestAWholeTextAfterADamagedOneReachesPeople(t *testing.T) {
	t.Parallel()
	broker, service := testkit.Mosquitto(t), newFlakyService(t, takeAll).start()
	sub := broker.Subscribe("#")
	hub := startHub(t, broker, t.TempDir(), "mqtt.boswatch = true\n"+service.hook("body = '{{.text}}'"))
	now := time.Now()
	hubSend(sub, event.Event{Receiver: "nord", Text: "Bra\uFFFD", Incomplete: true, Time: now})
	service.expect("Bra\uFFFD")
	sub.Wait("fmsd/hub/event/", 1)
	for _, name := range []string{"ost", "west"} {
		hubSend(sub, event.Event{Receiver: name, Text: "Brand, Musterweg 1", Time: now})
	}
	hub.waitFor("/metrics", `{outcome="merged"} 2`)
	service.expect("Bra\uFFFD", "Brand, Musterweg 1")
	hub.Stop()
	sub.WaitLatest("fmsd/hub/status", "offline")
	sent, all := brokerEvents(t, sub, "fmsd/hub/event/"), hub.history()
	if len(sent) != 2 || sent[1].Completes != sent[0].UID || sent[1].Repeat || len(sub.Messages("alarm/data")) != 1 {
		t.Errorf("published %+v", sent)
	}
	if len(all) != 2 || !all[1].Repeat || all[0].Incomplete || len(all[0].HeardBy) != 3 {
		t.Errorf("history %+v", all)
	}
}

func TestAnAnnouncementReachesPeopleAndIsNoAlarm(t *testing.T) {
	t.Parallel()
	broker, service := testkit.Mosquitto(t), newFlakyService(t, takeAll).start()
	sub := broker.Subscribe("#")
	hub := startHub(t, broker, t.TempDir(), "[mqtt]\nboswatch = true\nhome_assistant = true\n"+service.hook("types = ['announcement']", "body = '{{.summary}}'"))
	const url = "http://nord:8080/api/announcements/a.wav"
	e := event.Event{UID: "a", Time: time.Now(), Kind: event.ZVEI, Type: event.Announcement, ID: "51234", AudioURL: url, AudioSeconds: 9}
	sub.Client.Publish("fmsd/nord/event/zvei/51234", 1, false, e.JSON()).Wait()
	service.expect("Schleife 51234: Durchsage " + url)
	sub.WaitLatest("fmsd/hub/event/zvei/51234", url)
	hub.Stop()
	sub.WaitLatest("fmsd/hub/status", "offline")
	if got := append(sub.Messages("alarm/data"), sub.Messages("/trigger/")...); len(got) > 0 {
		t.Errorf("it was taken for an alarm: %v", got)
	}
}

func TestAHubThatMayNotReadSaysSo(t *testing.T) {
	t.Parallel()
	for want, readable := range map[string]string{
		"it hears no receiver":       "topic read fmsd/hub/#",
		"its events do not get here": "topic read fmsd/+/status\ntopic read fmsd/+/health",
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			broker, url := guardedBroker(t, "user wache1\ntopic write fmsd/hub/#\n"+readable)
			sub := broker.Subscribe("#")
			hub := startHub(t, &testkit.Broker{URL: url}, t.TempDir(), "")
			s := startStation(t, "nord", "", "--mqtt", broker.URL)
			sub.WaitLatest("nord/status", "online")
			s.hear("51234 alarm")
			hub.waitFor("/healthz", want)
			if report := hubGet(t, hub.address, "/healthz"); !strings.Contains(report, "access list") {
				t.Error("the cure is not named:", report)
			}
		})
	}
}
