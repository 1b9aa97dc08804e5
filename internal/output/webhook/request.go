package webhook

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"text/template"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/output/phone"
)

var (
	headerName = regexp.MustCompile("^[-!#$%&'*+.^_`|~0-9A-Za-z]+$")
	action     = regexp.MustCompile(`(?s)\{\{.*?\}\}`)
	quoted     = regexp.MustCompile(`"(\\.|[^"\\])*"`)
	field      = regexp.MustCompile(`\.([A-Za-z_]\w*)`)
	jsonStart  = regexp.MustCompile(`^(\{|\[\s*[{"])`)
	// Only the name is taken from this error of text/template's. Its others may quote a token.
	unknownFunction = regexp.MustCompile(`function "(\w+)" not defined`)
)

// A form turns events into requests. Its errors never quote the URL, a header's value or the body.
type form struct {
	method, contentType, secret string
	url, body                   *template.Template
	headers                     map[string]*template.Template
	escapeBody                  escaper
	bodyIsJSON                  bool
	host                        string
}

func newForm(c config.Webhook) (f *form, err error) {
	f = &form{method: strings.ToUpper(cmp.Or(c.Method, http.MethodPost)), headers: map[string]*template.Template{}}
	switch {
	case f.method != http.MethodPost && f.method != http.MethodPut && f.method != http.MethodGet:
		return nil, fmt.Errorf("method: %q is not supported; use POST, PUT or GET", c.Method)
	case f.method == http.MethodGet && c.Body != "":
		return nil, errors.New("body: a GET request has none; put the values in the url, or use POST")
	}
	f.secret = c.Secret
	f.contentType = c.ContentType
	for name, value := range c.Headers {
		switch {
		case !headerName.MatchString(name):
			return nil, errors.New(`headers: a name has a blank, colon or other odd character; write Name = "value"`)
		case value != escapeHeader(value):
			return nil, fmt.Errorf("headers.%s: holds a line break or control character; remove it", name)
		case strings.EqualFold(name, "Content-Type"): // it decides the escaping, wherever it is written
			f.contentType = value
		default:
			if f.headers[name], err = parse("headers."+name, value, f.secret != ""); err != nil {
				return nil, err
			}
		}
	}
	f.contentType = cmp.Or(f.contentType, guessType(c.Body))
	f.escapeBody, f.bodyIsJSON = bodyEscaper(f.contentType)
	if f.escapeBody == nil {
		return nil, fmt.Errorf("content_type: values cannot be escaped for %q; use application/json, text/plain, "+
			"application/x-www-form-urlencoded or application/xml", f.contentType)
	}
	if f.url, err = parse("url", strings.TrimSpace(c.URL), f.secret != ""); err != nil {
		return nil, err
	}
	if f.body, err = parse("body", cmp.Or(c.Body, "{{.json}}"), f.secret != ""); err != nil {
		return nil, err
	}
	return f, f.rehearse(c.TakesIncidents())
}

// guessType takes a body for JSON if, without its fields, it starts like an object or a list.
func guessType(body string) string {
	if frame := strings.TrimSpace(action.ReplaceAllString(body, "")); body == "" || jsonStart.MatchString(frame) ||
		frame == "" && strings.Contains(body, ".json") {
		return "application/json"
	}
	return "text/plain; charset=utf-8"
}

// parse checks every field that the text names, also in branches that the rehearsal does not take.
func parse(key, text string, hasSecret bool) (*template.Template, error) {
	t, err := template.New(key).Option("missingkey=error").Parse(text)
	if err != nil {
		return nil, templateError(key, err)
	}
	for _, a := range action.FindAllString(text, -1) {
		for _, m := range field.FindAllStringSubmatch(quoted.ReplaceAllString(a, ""), -1) {
			switch name := m[1]; {
			case name == "secret" && !hasSecret:
				return nil, fmt.Errorf("%s: uses {{.secret}}; set secret_file", key)
			case name != "secret" && blankValues[name] == nil:
				return nil, fmt.Errorf("%s: an event has no field %q; use a name from its JSON, like {{.status_text}}", key, name)
			}
		}
	}
	return t, nil
}

func templateError(key string, err error) error {
	switch m := unknownFunction.FindStringSubmatch(err.Error()); {
	case m != nil && m[1] != "json" && (m[1] == "secret" || blankValues[m[1]] != nil):
		return fmt.Errorf("%s: a field starts with a dot; write {{.%s}}", key, m[1])
	case m != nil:
		return fmt.Errorf(`%s: there is no function %q; values are escaped for you, so write "{{.name}}", or {{.json}} for the whole event`, key, m[1])
	}
	return fmt.Errorf("%s: not a valid template; write fields like {{.name}}, and end each {{if}} with {{end}}", key)
}

// rehearse builds requests for unlike events, so that a mistake shows at the start and not at the first alarm.
func (f *form) rehearse(withIncidents bool) error {
	var all []values
	for _, e := range rehearsalEvents() {
		all = append(all, valuesOf(e))
		if withIncidents && e.Type == event.Alarm {
			m := phone.TestRing(e)
			all = append(all, incidentValues(m))
			m.Kind, m.Test = phone.Update, false
			all = append(all, incidentValues(m))
		}
	}
	for _, v := range all {
		r, err := f.request(context.Background(), "a", v)
		if err != nil {
			return err
		}
		f.host = r.URL.Host
	}
	return nil
}

func rehearsalEvents() []event.Event {
	var events []event.Event
	for i, kind := range []string{
		event.Status, event.Talk, event.Ack, event.Instruction, event.Text, event.Data,
	} {
		events = append(events, event.Event{
			UID: "a", Receiver: "a", Kind: event.FMS, Type: kind, ID: "6756100A", Status: "A", StatusText: "a",
			Direction: "to_vehicle", Baustufe: new(1), TKI: "I", Text: "a", Data: "0A", Name: "a", VehicleType: "a",
			Incomplete: i%2 == 0, Aided: true, Test: true, Late: true,
		})
	}
	return append(events,
		event.Event{UID: "b", Receiver: "b", Kind: event.ZVEI, Type: event.Alarm, ID: "01234", Name: "b"},
		event.Event{UID: "b", Receiver: "b", Kind: event.ZVEI, Type: event.Signal, ID: "01234", Signal: "fire"},
		event.Event{UID: "b", Receiver: "b", Kind: event.ZVEI, Type: event.Announcement, ID: "01234", AudioURL: "http://b/b.wav", AudioSeconds: 1},
		event.Event{UID: "c", Receiver: "c", Kind: event.POCSAG, Type: event.Alarm, ID: "0123456", Sub: "a", Baud: 512, Encrypted: true},
		event.Event{UID: "c", Receiver: "c", Kind: event.POCSAG, Type: event.Text, ID: "0123456", Sub: "a", Baud: 512, Text: "c"},
		event.Event{UID: "d", Receiver: "d", Type: faultType, ID: "d", Status: phone.FaultBegan, Text: "d"})
}

// render gives the secret its own escaper, since a token in a URL must stay as its issuer wrote it.
func (f *form) render(t *template.Template, v values, escapeSecret escaper) ([]byte, error) {
	if f.secret != "" {
		v["secret"] = escapeSecret(f.secret)
	}
	var out bytes.Buffer
	if err := t.Execute(&out, v); err != nil {
		return nil, templateError(t.Name(), err)
	}
	return out.Bytes(), nil
}

func (f *form) target(v values) (*url.URL, error) {
	address, err := f.render(f.url, v.escaped(escapeURL), escapeHeader)
	if err != nil {
		return nil, err
	}
	u, err := url.Parse(strings.ReplaceAll(string(address), " ", "%20"))
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return nil, errors.New("url: not a web address; write it like https://example.org/alarm")
	case f.host != "" && u.Host != f.host:
		return nil, errors.New("url: the host depends on the event; use fields only in the path and the query")
	}
	return u, nil
}

func (f *form) content(v values) ([]byte, error) {
	if f.method == http.MethodGet {
		return nil, nil
	}
	safe := v.escaped(f.escapeBody)
	if f.bodyIsJSON {
		safe["json"] = v["json"]
	}
	body, err := f.render(f.body, safe, f.escapeBody)
	if err == nil && f.bodyIsJSON && !json.Valid(body) {
		return nil, errors.New(`body: not valid JSON; put fields in quotes, like "{{.name}}", or set content_type`)
	}
	return body, err
}

func (f *form) request(ctx context.Context, key string, v values) (*http.Request, error) {
	u, err := f.target(v)
	if err != nil {
		return nil, err
	}
	body, err := f.content(v)
	if err != nil {
		return nil, err
	}
	r, err := http.NewRequestWithContext(ctx, f.method, u.String(), bytes.NewReader(body))
	if err != nil {
		return nil, errors.New("url: not a web address; check it for odd characters")
	}
	r.Header.Set("Idempotency-Key", escapeHeader(key))
	if f.method != http.MethodGet {
		r.Header.Set("Content-Type", f.contentType)
	}
	forHeaders := v.escaped(escapeHeader)
	for name, t := range f.headers {
		value, err := f.render(t, forHeaders, escapeHeader)
		if err != nil {
			return nil, err
		}
		r.Header.Set(name, string(value))
	}
	r.Host = cmp.Or(r.Header.Get("Host"), r.Host)
	return r, nil
}
