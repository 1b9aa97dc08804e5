package e2e

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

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
