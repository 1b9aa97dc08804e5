package settings

import (
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/service"
	"fmsd/internal/output/webhook"
	"fmsd/internal/problem"
)

// plainWebhook is the Push.Service that posts the incident as JSON.
const plainWebhook = "webhook"

// The values of Push.Follow.
const (
	followStation = "station"
	followGroups  = "groups"
	followLoops   = "loops"
	followAll     = "all"
)

// Push is a service that brings alarms to phones. Its fields are those of a [[webhook]], but none is a template.
type Push struct {
	Item
	Service string `json:"service"`
	Address string `json:"address,omitempty"` // a topic, a chat or a URL
	Server  string `json:"server,omitempty"`  // in place of Telegram's or DIVERA's own
	Hidden

	// Follow says whose alarms it gets. An earlier release saved none: that means IDs, or without those every loop.
	Follow string   `json:"follow,omitempty"`
	Groups []string `json:"groups,omitempty"`
	IDs    []string `json:"ids,omitempty"`
	OnlyIf string   `json:"only_if,omitempty"` // with commas between
	Unless string   `json:"unless,omitempty"`

	Faults        bool `json:"faults,omitempty"`
	SkipTests     bool `json:"skip_tests,omitempty"`
	Announcement  bool `json:"announcement,omitempty"`
	Emergency     bool `json:"emergency,omitempty"`
	Departures    bool `json:"departures,omitempty"`
	VehicleStatus bool `json:"vehicle_status,omitempty"`

	Plan    string            `json:"plan,omitempty"`
	Updates bool              `json:"updates,omitempty"`
	Wait    string            `json:"wait,omitempty"` // such as "20s"
	Names   map[string]string `json:"names,omitempty"`
}

// Output returns the name under which health knows it.
func (p Push) Output() string { return webhook.Name(p.name()) }

// name is that of its place in the log, which must outlast a change of address and the removal of another service.
func (p Push) name() string { return "push-" + p.Key }

func (p Push) apply(c *config.Config) error {
	hook, err := p.Webhook()
	c.Webhooks = append(slices.Clip(c.Webhooks), hook)
	return err
}

// Webhook returns the service as the config file would have it.
func (p Push) Webhook() (config.Webhook, error) {
	hook := config.Webhook{
		Name: p.name(), Secret: p.Secret, Types: []string{config.IncidentType}, OnlyIf: commaList(p.OnlyIf), Unless: commaList(p.Unless),
		SkipTests: p.SkipTests, Emergency: p.Emergency,
	}
	for _, step := range []func(*config.Webhook) error{p.setService, p.setAudience, p.setWait} {
		if err := step(&hook); err != nil {
			return hook, err
		}
	}
	if err := p.checkSecret(); err != nil {
		return hook, err
	}
	return hook, p.atOwnField(webhook.Check([]config.Webhook{hook}))
}

// setService leaves out what the card does not offer for the service, since that may be left over from another.
func (p Push) setService(hook *config.Webhook) error {
	address, faults := strings.TrimSpace(p.Address), p.Faults
	for field, given := range map[string]string{"address": address, "server": p.Server} {
		if u, err := url.Parse(given); err == nil && (u.User != nil || u.RawQuery != "" && p.Service != plainWebhook) {
			return form.Errorf(field, "Zugangsdaten gehören nicht in die Adresse, sondern in das Feld darunter.", "a login belongs into the field below the address")
		}
	}
	hook.Service, hook.URL = p.Service, address
	switch p.Service {
	case service.Telegram:
		hook.URL, hook.Chat = p.Server, address
	case service.DIVERA:
		hook.URL, hook.Plan = p.Server, p.Plan
		faults = faults && p.Plan == service.PaidPlan
	case service.FE2:
		faults = p.Names[service.FaultUnit] != ""
	case plainWebhook:
		if u, err := url.Parse(address); err != nil || u.Hostname() == "" || strings.ContainsAny(address, "{}") {
			return form.Errorf("address", "Die Adresse bitte so schreiben: https://example.org/alarm", "write the address like https://example.org/alarm")
		}
		hook.Service = ""
		if p.Secret != "" {
			hook.Headers = map[string]string{"Authorization": "Bearer {{.secret}}"}
		}
	case "":
		return form.Errorf("service", "Bitte einen Dienst wählen.", "choose a service")
	}
	switch {
	case p.Service == service.FE2 || hook.Plan == service.PaidPlan:
		hook.VehicleStatus, hook.Updates, hook.Names = p.VehicleStatus, p.Updates, p.Names
	case p.Service != service.DIVERA:
		hook.Announcement, hook.Departures = p.Announcement, p.Departures
	}
	if faults {
		hook.Types = append(hook.Types, config.FaultType)
	}
	return nil
}

func (p Push) setAudience(hook *config.Webhook) error {
	switch {
	case p.Follow == followStation:
	case p.Follow == followGroups && len(p.Groups) == 0:
		return form.Errorf("groups", "Bitte mindestens eine Gruppe wählen.", "choose at least one group")
	case p.Follow == followGroups:
		hook.Groups = p.Groups
	case p.Follow == followLoops && len(p.IDs) == 0:
		return form.Errorf("ids", "Bitte mindestens eine Schleife oder einen RIC wählen.", "choose at least one loop or RIC")
	case p.Follow == followAll || p.Follow == "" && len(p.IDs) == 0:
		hook.IDs = []string{"*"}
	case p.Follow == followLoops || p.Follow == "":
		hook.IDs = p.IDs
	default:
		return form.Errorf("follow", "Bitte wählen, wessen Alarme der Dienst erhält.", "choose whose alarms the service gets")
	}
	return nil
}

func (p Push) setWait(hook *config.Webhook) (err error) {
	if p.Wait == "" {
		return nil
	}
	hook.Wait.Duration, err = time.ParseDuration(p.Wait)
	if err != nil || hook.Wait.Duration < 0 || hook.Wait.Duration > config.MaxWait {
		return form.Errorf("wait", "Die Wartezeit darf höchstens %.0f Sekunden betragen.", `give a wait such as "20s", of at most %.0f seconds`, config.MaxWait.Seconds())
	}
	return nil
}

// atOwnField moves a section's mistake from its key to the card's field.
func (p Push) atOwnField(err error) error {
	words, isWorded := errors.AsType[problem.Problem](err)
	if !isWorded {
		return err
	}
	field := form.FieldOf(err)
	_, words.English, _ = strings.Cut(words.English, ": ")
	switch {
	case field == "url" && (p.Service == service.Telegram || p.Service == service.DIVERA):
		field = "server"
	case field == "url" || field == "chat":
		field = "address"
	}
	return form.At(field, words)
}

func commaList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		if item := strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
