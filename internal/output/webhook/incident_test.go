package webhook

import (
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/phonekit"
	"fmsd/internal/store"
)

// A recorder stands in for the network, and notes each request's key and body.
type recorder struct {
	mu           sync.Mutex
	keys, bodies []string
}

func (n *recorder) RoundTrip(r *http.Request) (*http.Response, error) {
	body, _ := io.ReadAll(r.Body)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.keys, n.bodies = append(n.keys, r.Header.Get("Idempotency-Key")), append(n.bodies, string(body))
	return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, nil
}

func play(t *testing.T, c config.Webhook, air string) *recorder {
	network := &recorder{}
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		c.URL = "http://hook.invalid/"
		hooks, err := Hooks([]config.Webhook{c}, s.Log)
		if err != nil {
			t.Fatal(err)
		}
		hooks[0].web.Client.Transport = network
		outlets, err := hooks[0].Open(Options{Receiver: "wache1", Log: s.Log, Station: s.Station, Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			t.Fatal(err)
		}
		for _, outlet := range outlets {
			go outlet.Run(t.Context())
		}
		s.Play(air)
	})
	return network
}

const fire = `#K01;N5111111E0611111; *40001*B2 "Brand"*Musterdorf*Lindenweg*12*`

func TestTheDefaultBodyIsTheIncidentWithThisAlarmsAddress(t *testing.T) {
	got := play(t, config.Webhook{Types: []string{"incident"}, Groups: []string{"Musterdorf"}},
		"51202 | 1m | 1100001 | 2s | 1100001 text "+fire+" | 3m | 67990146 status 3 | 67990146 text "+fire+" | 2m | 1100002")
	type body struct {
		Type, UID, Alarm, Keyword, Place string
		Update                           bool
		Number                           string `json:"dispatch_number"`
		Position                         struct{ Lat, Lon float64 }
	}
	want := []body{
		{Type: "incident", UID: "e2", Alarm: "e2"},
		{"incident", "e2", "e2", `B2 "Brand"`, "Lindenweg 12, Musterdorf", true, "40001", struct{ Lat, Lon float64 }{51.11111, 6.11111}},
		{Type: "incident", UID: "e2", Alarm: "e6"},
	}
	if !slices.EqualFunc(got.bodies, want, func(text string, want body) bool {
		var b body
		return json.Unmarshal([]byte(text), &b) == nil && b == want && strings.Contains(text, "Lindenweg") == want.Update
	}) {
		t.Errorf("it got\n%s", strings.Join(got.bodies, "\n"))
	}
	if keys := slices.Compact(slices.Sorted(slices.Values(got.keys))); len(keys) != len(want) {
		t.Errorf("the keys are %q", got.keys)
	}
}

func TestOneHookTakesIncidentsAndItsGroupsEvents(t *testing.T) {
	got := play(t, config.Webhook{
		Types: []string{"incident", "status"}, Groups: []string{"Musterdorf"},
		Body: `{"a": "{{.type}} {{.id}} {{.keyword}} {{.lat}} {{.receiver}}", "update": {{.update}}}`,
	}, "1100001 alarm "+fire+" | 1m | 67990243 status 3 | 67990146 status 3")
	want := []string{`{"a": "incident 1100001 B2 \"Brand\" 51.11111 wache1", "update": false}`, `{"a": "status 67990146   wache1", "update": false}`}
	if !slices.Equal(got.bodies, want) {
		t.Errorf("it got %q", got.bodies)
	}
}

func TestAServiceForFaultsAloneCanBeTried(t *testing.T) {
	s := newService(t, accept)
	c := config.Webhook{Service: "ntfy", URL: s.URL + "/wache", Types: []string{"fault"}}
	if _, err := Try(t.Context(), c, event.Event{UID: "a", ID: "00000"}); err != nil || s.attempts.Load() != 1 {
		t.Errorf("%v after %d requests", err, s.attempts.Load())
	}
}

func TestHooksOfOneURLKeepTheirPlaces(t *testing.T) {
	log, err := store.Open(store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	placesOf := func(ids ...string) (places []string) {
		var sections []config.Webhook
		for _, id := range ids {
			sections = append(sections, config.Webhook{URL: "http://hook.invalid/", IDs: []string{id}})
		}
		hooks, err := Hooks(sections, log)
		if err != nil {
			t.Fatal(err)
		}
		for _, h := range hooks {
			cursor, err := h.follow(log, h.place)
			if err != nil {
				t.Fatal(err)
			}
			cursor.Close()
			places = append(places, h.place)
		}
		return places
	}
	first := placesOf("51201", "51202")
	if moved := placesOf("51202", "51203"); moved[0] != first[1] || moved[1] != first[0] {
		t.Errorf("%q became %q", first, moved)
	}
}
