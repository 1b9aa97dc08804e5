package hub

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestBadEventsAreRefusedByReason(t *testing.T) {
	good := string(copyOf("a 3 0").JSON())
	with := func(field string) string { return strings.TrimSuffix(good, "}") + "," + field + "}" }
	for payload, want := range map[string]string{
		good:                                     "",
		with(`"added_later":{"x":1}`):            "",
		"":                                       malformed,
		with(`"type":"position"`):                "",
		with(`"type":"a/b"`):                     invalid,
		with(`"type":"position","signal":"<b>"`): invalid,
		"[]":                                     malformed,
		good[:40]:                                malformed,
		with(`"name":"` + "\xff" + `"`):          malformed,
		with(`"status":3`):                       malformed,
		with(`"time":"yesterday"`):               malformed,
		strings.Repeat(" ", 17<<10):              tooLarge,
		"null":                                   invalid,
		with(`"uid":""`):                         invalid,
		with(`"receiver":"b"`):                   invalid,
		with(`"id":"67561044"`):                  invalid,
		with(`"status":"G"`):                     invalid,
		with(`"status":"3\n"`):                   invalid,
		with(`"type":"alarm"`):                   invalid,
		with(`"direction":"up"`):                 invalid,
		with(`"baustufe":2`):                     invalid,
		with(`"text":"with a status"`):           invalid,
		with(`"signal":"fire"`):                  invalid,
		with(`"snr_db":1e300`):                   invalid,
		with(`"time":"9999-01-01T00:00:00Z"`):    invalid,
	} {
		got := ""
		_, err := parseEvent("a", "fms/67561043", []byte(payload))
		if r, ok := errors.AsType[*rejection](err); ok {
			got = r.reason
		}
		if got != want {
			t.Errorf("%.300q: dropped as %q, want %q", payload, got, want)
		}
	}
	if _, err := parseEvent("a", "fms/67561043", []byte(with(`"heard_by":[{"receiver":"b"}]`))); !errors.Is(err, errFromHub) {
		t.Errorf("another hub's event gave %v", err)
	}
	e, err := parseEvent("a", "fms/67561043", []byte(with(`"name":"\u001b`+strings.Repeat("ü", 999)+`"`)))
	if want := " " + strings.Repeat("ü", maxLabelRunes-1); err != nil || e.Name != want {
		t.Errorf("a long name gave %q, %v", e.Name, err)
	}
}

// Whatever the hub accepts, it publishes again, so what this release knows must fit the schema.
func FuzzAcceptedEventsFitTheSchema(f *testing.F) {
	for _, spec := range []string{"a 3 0", "a alarm 0", "a :Bra? 0", "a ack 0"} {
		f.Add(copyOf(spec).JSON())
		for _, field := range []string{`"tone_set":"ZVEI1"`, `"data":"0A"`, `"type":"data"`, `"type":"signal"`, `"tki":"I"`, `"offset":-1`} {
			f.Add([]byte(strings.TrimSuffix(string(copyOf(spec).JSON()), "}") + "," + field + "}"))
		}
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		var claimed event.Event
		_ = json.Unmarshal(payload, &claimed)
		if e, err := parseEvent("a", claimed.Kind+"/"+claimed.ID, payload); err == nil && e.IsKnown() {
			if err := testkit.SchemaError(t, string(e.JSON())); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestAgeOnTheHub(t *testing.T) {
	for name, c := range map[string]struct {
		age          time.Duration
		markedLate   bool
		connectedFor time.Duration
		late, moved  bool
		fault        string
	}{
		"fresh":                     {age: time.Second},
		"clock a little ahead":      {age: -2 * time.Second},
		"queued at the broker":      {age: time.Hour, late: true},
		"late, and its clock ahead": {age: -time.Minute, markedLate: true, late: true, fault: clockAhead},
		"late backlog":              {age: time.Hour, markedLate: true, connectedFor: time.Hour, late: true},
		"clock behind":              {age: time.Hour, connectedFor: time.Hour, late: true, fault: clockBehind},
		"clock years ahead":         {age: -9e4 * time.Hour, moved: true, fault: clockAhead},
	} {
		sent := clock.Now().Add(-c.age).Truncate(time.Millisecond)
		e := event.Event{Time: sent, Late: c.markedLate}
		fault := placeByDate(&e, 2*time.Second, c.connectedFor)
		if late := e.Age() > event.LateAfter; late != c.late || fault != c.fault || e.Time.Equal(sent) == c.moved {
			t.Errorf("%s: age %v, time %v, fault %q", name, e.Age(), e.Time, fault)
		}
	}
}
