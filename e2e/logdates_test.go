package e2e

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestLogDatesHealWithTheirReport(t *testing.T) {
	t.Parallel()
	s, clock := editable(t, "59901;Nord, Vollalarm;Nord;\n", ""), testkit.NewClock(t)
	clock.Set(-72*time.Hour, false)
	s.env = append(s.env, clock.Env())
	e := logIn(t, s.start().url, editPassword)
	s.send("59901 alarm", "67560001 3")
	wrongDay := time.Now().Add(-72 * time.Hour).Format(time.DateOnly)
	e.waitFor("/api/vehicles", wrongDay)
	e.waitFor("/api/incidents", "59901")
	e.waitFor("/ui/clock", "false")
	var incidents []struct{ UID string }
	logCheck(t, json.Unmarshal([]byte(e.change("/api/incidents", "")), &incidents))
	e.change("/ui/correct", `{"uid": "`+incidents[0].UID+`", "edits": [{"kind": "notes", "text": "Vor dem Zeitserver"}]}`)

	clock.Set(0, true)
	e.waitFor("/ui/clock", "true")
	e.waitFor("/api/events?from=1h", "59901")
	e.waitFor("/api/incidents?from=1h", incidents[0].UID)
	e.waitFor("/api/incidents.csv?from=1h", "Vor dem Zeitserver")
	testkit.Eventually(t, "true dates on the board", func() bool { return !strings.Contains(e.change("/api/vehicles", ""), wrongDay) })
}

func TestAHubsDatesHeal(t *testing.T) {
	t.Parallel()
	const behind = -72 * time.Hour
	broker, clock, dir, address := testkit.Mosquitto(t), testkit.NewClock(t), t.TempDir(), testkit.FreePort(t)
	clock.Set(behind, false)
	cmd := testkit.Command(t, "hub", "--mqtt", broker.URL, "--data-dir", dir, "--listen", address)
	cmd.Env = append(cmd.Env, clock.Env())
	h, sub := runningHub{testkit.StartCommand(t, cmd), t, address, dir}, broker.Subscribe("fmsd/#")
	testkit.Eventually(t, "the hub to subscribe", func() bool { return strings.Contains(h.Stderr(), "listening to the receivers") })

	// One receiver is as far behind as the hub. The other has the true date, and its event has waited.
	heard := time.Now().Truncate(time.Millisecond)
	hubSend(sub, event.Event{Receiver: "nord", Status: "3", Time: heard.Add(behind)})
	hubSend(sub, event.Event{Receiver: "sued", Status: "2", Time: heard.Add(-time.Hour)})
	h.waitFor("/api/vehicles", `"status":"2"`)
	clock.Set(0, true)
	h.waitFor("/api/vehicles", `"status":"3"`)

	hubSend(sub, event.Event{Receiver: "west", Status: "3", Time: heard})
	h.waitFor("/api/events?from=2h", "west")
	all := h.history()
	if len(all) != 2 || len(all[0].HeardBy) != 2 || all[0].Time.Sub(heard).Abs() > time.Second || !all[1].Time.Equal(heard.Add(-time.Hour)) {
		t.Errorf("the hub has %+v", all)
	}
}
