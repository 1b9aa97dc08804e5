// Package service has the push services that fmsd knows. Each is one file with the same parts: its limits, a function
// that checks its settings, Send, and what its refusals mean. A plain webhook, which has templates, is in package webhook.
package service

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
	"fmsd/internal/station/turnout"
)

// The values of a [[webhook]]'s service.
const (
	Ntfy     = "ntfy"
	Telegram = "telegram"
	DIVERA   = "divera"
	FE2      = "fe2"
)

// The causes of failures that only these services have. A page translates them.
const (
	CauseLimit     = "limit"
	CauseRecipient = "recipient"
	CauseNoFiles   = "no_files"
)

// An entry says what a service can do beside alarms, tests, faults and a Notruf.
type entry struct {
	open             func(config.Webhook, *remote.Web) (phone.Service, error)
	speech, statuses bool
}

var services = map[string]entry{
	Ntfy:     {open: newNtfy, speech: true},
	Telegram: {open: newTelegram, speech: true},
	DIVERA:   {open: newDIVERA, statuses: true},
	FE2:      {open: newFE2, statuses: true},
}

// token admits nothing that could leave its place in a URL or a header.
var token = regexp.MustCompile(`^[\w.~-]+$`)

// New checks a section whose Secret has been read, and sends nothing. Its errors are a form's, at the section's keys.
func New(c config.Webhook, web *remote.Web) (phone.Service, error) {
	s, known := services[c.Service]
	switch {
	case !known:
		return nil, form.Errorf("service", "Bitte einen dieser Dienste wählen: %s.", "service: choose one of %s", strings.Join(slices.Sorted(maps.Keys(services)), ", "))
	case c.Announcement && !s.speech:
		return nil, form.Errorf("announcement", "Dieser Dienst nimmt keine Dateien.", "announcement: this service takes no files; remove it")
	case c.VehicleStatus && !s.statuses:
		return nil, form.Errorf("vehicle_status", "Dieser Dienst kennt keine Status.", "vehicle_status: this service has no statuses; use departures")
	}
	return s.open(c, web)
}

// server returns a service's address without a slash at the end. Scheme and port may be left out.
func server(given, scheme, port string) (string, error) {
	given = strings.TrimSpace(given)
	hasScheme := strings.Contains(given, "://")
	if !hasScheme {
		given = scheme + "://" + given
	}
	u, err := url.Parse(given)
	isWeb := err == nil && (u.Scheme == "http" || u.Scheme == "https")
	if !isWeb || u.Hostname() == "" || u.RawQuery+u.Fragment != "" {
		return "", form.Errorf("url", "Die Adresse bitte so schreiben: 192.168.1.20 oder https://server.example.org.",
			"url: write it like 192.168.1.20 or https://server.example.org")
	}
	if !hasScheme && u.Port() == "" && port != "" {
		u.Host += ":" + port
	}
	return strings.TrimRight(u.String(), "/"), nil
}

// post returns the answer, if there was one, and what its status or its absence means in general.
func post(ctx context.Context, web *remote.Web, target, contentType string, body []byte, header http.Header) (remote.Answer, *remote.Failure) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return remote.Answer{}, &remote.Failure{Text: "url: not a web address; check it for odd characters", Tries: 1}
	}
	maps.Copy(request.Header, header)
	request.Header.Set("Content-Type", contentType)
	answer, f := web.Do(request)
	if answer.Code == http.StatusTooManyRequests {
		f.Firm, f.Cause = true, CauseLimit
	}
	return answer, f
}

func postJSON(ctx context.Context, web *remote.Web, target string, body any) (remote.Answer, *remote.Failure) {
	encoded, _ := json.Marshal(body) // texts and numbers always encode
	return post(ctx, web, target, "application/json", encoded, nil)
}

// notThisService is the failure for a good status with a body that is not the service's, such as a guest network's login page.
func notThisService() *remote.Failure {
	return &remote.Failure{Text: "the answer is not the service's; check the address and the network", Cause: remote.Refused, Tries: remote.UnclearTries}
}

// asError keeps a nil failure from becoming an error.
func asError(f *remote.Failure) error {
	if f == nil {
		return nil
	}
	return f
}

// names are what loops, RICs and vehicles are called at a service, by their identifiers.
type names map[string]string

// ofLoops returns each name once. A loop without one gives "".
func (n names) ofLoops(loops []turnout.Loop) (all []string) {
	for _, l := range loops {
		name, ok := n[l.ID+l.Sub]
		if !ok {
			name = n[l.ID]
		}
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}

// A reach is the memo of a service at which every request alarms people: whom it has alarmed, and under which number.
type reach struct {
	Names  []string `json:"names,omitempty"` // "" is everybody
	Number string   `json:"number,omitempty"`
	// Unanswered says that a request went out and may have been taken.
	Unanswered bool `json:"unanswered,omitempty"`
}

func reachOf(m *phone.Message) (r reach) {
	_ = json.Unmarshal([]byte(m.Memo), &r) // nobody yet
	return r
}

func (r reach) keep(m *phone.Message) {
	memo, _ := json.Marshal(r) // texts always encode
	m.Memo = string(memo)
}

// missing returns those of the names whose people have not been alarmed.
func (r reach) missing(wanted []string) []string {
	if slices.Contains(r.Names, "") {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return slices.Contains(r.Names, name) })
}
