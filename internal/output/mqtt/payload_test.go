package mqtt

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/resolve"
)

func TestBOSWatchPayloads(t *testing.T) {
	at := time.Date(2026, 3, 7, 5, 3, 9, 0, time.Local)
	const stamp = `"timestamp":"07.03.2026 05:03:09"`
	for _, c := range []struct {
		e    event.Event
		want string
	}{
		{event.Event{Kind: event.FMS, Type: event.Status, ID: "6905A461", Status: "3", Direction: event.FromVehicle, TKI: "I", Name: `Süd "<1>"`},
			`{"fms":"6905a461","status":"3","direction":"0","directionText":"FZG->LS","tsi":"I  ","description":"Süd \"<1>\"",` + stamp + `}`},
		{event.Event{Kind: event.FMS, Type: event.Ack, ID: "6905A461", Status: "F", Direction: event.ToVehicle, TKI: "III"},
			`{"fms":"6905a461","status":"f","direction":"1","directionText":"LST->FZ","tsi":"III","description":"6905a461",` + stamp + `}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Name: "Zug 1"}, `{"zvei":"01115","description":"Zug 1",` + stamp + `}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Test: true}, `{"zvei":"01115","description":"01115",` + stamp + `,"test":"true"}`},
		{event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "01115", Late: true}, ""},
		{event.Event{Kind: event.ZVEI, Type: event.Signal, ID: "01115", Signal: "fire"}, ""},
	} {
		c.e.Time = at.UTC()
		if got := string(boswatch(c.e, nil)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestBOSWatchsFunctionTextIsTheSubAddressesName(t *testing.T) {
	list := "ric,description\n1234560,Musterdorf\n1234560b,Vollalarm\n1234568c,Sirene Oberdorf\n"
	names, err := resolve.New(resolve.Options{Lists: []string{testkit.WriteFile(t, "poc.csv", list)}})
	if err != nil {
		t.Fatal(err)
	}
	for ric, want := range map[string]string{"1234560b": "Vollalarm", "1234560a": "a", "1234568c": "Sirene Oberdorf", "1234568d": "d", "1234576a": "a"} {
		got := string(boswatch(event.Event{Kind: event.POCSAG, Type: event.Alarm, ID: ric[:7], Sub: ric[7:]}, names))
		if !strings.Contains(got, `"functionText":"`+want+`","functionChar":"`+ric[7:]+`"`) {
			t.Errorf("%s: %s", ric, got)
		}
	}
}

func TestNodeIDsAreFitAndDistinct(t *testing.T) {
	seen := map[string]string{}
	for _, receiver := range []string{"wache1", "Wache1", "wache-1", "wache_1", "wache 1", "Süd", "Söd", "消防"} {
		node := nodeID("fmsd", receiver)
		if !regexp.MustCompile(`^[a-z0-9]+(_[a-z0-9]+)*$`).MatchString(node) || seen[node] != "" {
			t.Errorf("%q gives %q, as does %q", receiver, node, seen[node])
		}
		seen[node] = receiver
	}
	if seen["fmsd_wache1"] != "wache1" {
		t.Errorf("a plain name does not stay plain: %v", seen)
	}
}
