package webhook

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func build(t rapid.TB, c config.Webhook, e event.Event) (*http.Request, []byte) {
	f, err := newForm(c)
	if err != nil {
		t.Fatal(err)
	}
	r, err := f.request(context.Background(), e.UID, valuesOf(e))
	if err != nil {
		t.Fatal(err)
	}
	body, _ := io.ReadAll(r.Body)
	return r, body
}

func TestValuesStayText(t *testing.T) {
	testkit.Seeded(t)
	awkward := rapid.SliceOf(rapid.SampledFrom([]string{
		`"`, `\`, "'", "\r\n", "\n", "\x00", "&", "=", "+", " ", "/", "?", "#", "%", "@", "<b>", "]]>", "{{.uid}}", "Ü", "\uFFFD", "a",
	}))
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(awkward.Draw(t, "text"), "")
		e := event.Event{Kind: event.FMS, Type: event.Text, Text: text}
		c := config.Webhook{URL: "https://h.example/a/{{.text}}/b?q={{.text}}&z=1", Headers: map[string]string{"Title": "<{{.text}}>"}}

		c.Body = `{"t": "{{.text}}", "late": {{.late}}, "event": {{.json}}}`
		r, body := build(t, c, e)
		var object struct {
			T     string
			Event event.Event
		}
		if err := json.Unmarshal(body, &object); err != nil || object.T != text || object.Event.Text != text {
			t.Fatalf("JSON %s: %v", body, err)
		}
		if q := r.URL.Query(); r.URL.Host != "h.example" || len(q) != 2 || q.Get("q") != text ||
			r.URL.Path != "/a/"+text+"/b" || strings.Count(r.URL.EscapedPath(), "/") != 3 {
			t.Fatalf("URL %s", r.URL)
		}
		if title := r.Header.Get("Title"); strings.ContainsFunc(title, unicode.IsControl) || len(title) != len(text)+2 {
			t.Fatalf("header %q", title)
		}

		c.Body, c.ContentType = "t={{.text}}&z=1", "application/x-www-form-urlencoded"
		_, body = build(t, c, e)
		if form, err := url.ParseQuery(string(body)); err != nil || len(form) != 2 || form.Get("t") != text {
			t.Fatalf("form %s: %v", body, err)
		}

		c.Body, c.Headers["content-type"] = `<e a="{{.text}}">{{.text}}</e>`, "text/xml"
		_, body = build(t, c, e)
		var content string
		if err := xml.Unmarshal(body, &content); err != nil || content != escapeText(text) {
			t.Fatalf("XML %s: %v", body, err)
		}
	})
}

func TestBodyTypeFollowsItsLook(t *testing.T) {
	for body, want := range map[string]string{
		"":                                      "application/json",
		` {"a": "{{.name}}"}`:                   "application/json",
		`["{{.name}}"]`:                         "application/json",
		`{{.json}}`:                             "application/json",
		`{{if .test}}{"a": 1}{{else}}{}{{end}}`: "application/json",
		`{{.summary}}`:                          "text/plain",
		`[{{.receiver}}] {{.name}}`:             "text/plain",
		`Alarm für {{.name}}`:                   "text/plain",
	} {
		r, _ := build(t, config.Webhook{URL: "http://h.example", Body: body}, event.Event{})
		if got := r.Header.Get("Content-Type"); !strings.HasPrefix(got, want) {
			t.Errorf("%s is sent as %s", body, got)
		}
	}
}

func TestMistakesShowAtTheStartWithoutSecrets(t *testing.T) {
	const address = "https://h.example/geheim"
	for want, hooks := range map[string][]config.Webhook{
		"url: not a web":        {{URL: "h.example/geheim"}, {URL: "ftp://h.example/geheim"}, {URL: "https://u:geheim%@h.example"}},
		"url: the host depends": {{URL: "https://{{.name}}.example/geheim"}},
		"url: not a valid":      {{URL: address + "{{.name"}},
		"set secret_file":       {{URL: address + "{{.secret}}"}},
		`no field "nmae"`:       {{URL: address, Body: "{{.nmae}}"}, {URL: address, Body: `{{if eq .status "7"}}{{.nmae}}{{end}}`}},
		"write {{.name}}":       {{URL: address, Body: "{{name}}"}},
		`no function "json"`:    {{URL: address, Body: "{{json .name}}"}},
		"body: not valid JSON":  {{URL: address, Body: `{"geheim": {{.name}}}`}, {URL: address, Body: `{"a": {{.baustufe}}}`}},
		"headers":               {{URL: address, Headers: map[string]string{"Key: geheim": ""}}, {URL: address, Headers: map[string]string{"Key": "geheim\n"}}},
		"content_type":          {{URL: address, ContentType: "multipart/form-data"}},
		"method":                {{URL: address, Method: "DELETE"}},
		"matches no event":      {{URL: address, Types: []string{"alarms"}}, {URL: address, IDs: []string{"6756"}}, {URL: address, Statuses: []string{"10"}}},
		"no event can match all of": {
			{URL: address, Types: []string{"alarm"}, Statuses: []string{"0"}}, {URL: address, Kinds: []string{"fms"}, IDs: []string{"51234"}},
			{URL: address, Types: []string{"alarm"}, Signals: []string{"fire"}},
		},
	} {
		for _, c := range hooks {
			err := Check([]config.Webhook{c})
			if err == nil || !strings.HasPrefix(err.Error(), "webhook 1: ") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "geheim") {
				t.Errorf("%+v: %v; want %q", c, err, want)
			}
		}
	}
	if err := Check([]config.Webhook{{Name: "a", URL: address}, {Name: "a", URL: address}}); err == nil {
		t.Error("one name twice was accepted")
	}
}

func TestFilters(t *testing.T) {
	events := map[rune]event.Event{
		's': {Kind: event.FMS, Type: event.Status, ID: "6756A043", Status: "0"},
		'k': {Kind: event.FMS, Type: event.Ack, ID: "97569083", Status: "F"},
		'a': {Kind: event.ZVEI, Type: event.Alarm, ID: "51234"},
		'f': {Kind: event.ZVEI, Type: event.Signal, ID: "51234", Signal: "fire"},
		't': {Kind: event.ZVEI, Type: event.Alarm, ID: "51235", Test: true},
		'r': {Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Repeat: true},
	}
	for want, c := range map[string]config.Webhook{
		"skaft": {},
		"skaf":  {SkipTests: true},
		"aft":   {Kinds: []string{"ZVEI"}},
		"sat":   {Types: []string{"alarm", "status"}},
		"saf":   {IDs: []string{"6756a*", "51234"}},
		"sk":    {IDs: []string{"?756????"}},
		"k":     {Statuses: []string{"f", "3"}},
		"f":     {Signals: []string{"fire"}},
		"t":     {Types: []string{"alarm"}, IDs: []string{"51235"}},
	} {
		f, err := newFilter(c)
		if err != nil {
			t.Fatal(err)
		}
		for letter, e := range events {
			if f.passes(e) != strings.ContainsRune(want, letter) {
				t.Errorf("%+v is wrong about %+v", c, e)
			}
		}
	}
}

func TestSummarySaysFirstWhenNotToRun(t *testing.T) {
	at := time.Date(2026, 3, 7, 5, 3, 9, 0, time.Local)
	for want, e := range map[string]event.Event{
		"Zug 1: Alarm":                           {Type: event.Alarm, Name: "Zug 1"},
		"TEST: Zug 1: Sirene Feueralarm":         {Type: event.Signal, Name: "Zug 1", Signal: "fire", Test: true},
		"Verspätet (05:03): LF: Status 0 Notruf": {Type: event.Status, Name: "LF", Status: "0", StatusText: "Notruf", Late: true, Time: at},
		"LF: Bra\uFFFD (unvollständig)":          {Type: event.Text, Name: "LF", Text: "Bra\uFFFD\n", Incomplete: true},
	} {
		if got := summary(e); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
