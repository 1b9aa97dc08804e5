package settings

import (
	"errors"
	"net/url"
	"slices"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output/webhook"
	"fmsd/internal/problem"
)

// Push is one of the ready-made webhooks.
type Push struct {
	Item
	Service string   `json:"service"`
	Address string   `json:"address,omitempty"`
	IDs     []string `json:"ids,omitempty"` // empty: every loop and RIC
	Faults  bool     `json:"faults,omitempty"`
	Hidden
}

func (p Push) apply(c *config.Config) error {
	hook, err := p.Webhook()
	if err != nil {
		return err
	}
	c.Webhooks = append(slices.Clip(c.Webhooks), hook)
	return webhook.Check([]config.Webhook{hook})
}

// Webhook returns the service as the config file would have it.
func (p Push) Webhook() (config.Webhook, error) {
	if address, err := url.Parse(p.Address); err == nil && (address.User != nil || address.RawQuery != "") {
		return config.Webhook{}, form.Errorf("address", "Zugangsdaten gehören nicht in die Adresse, sondern in das Feld darunter.", "a login belongs into the field below the address")
	}
	if err := p.checkSecret(); err != nil {
		return config.Webhook{}, err
	}
	hook, err := webhook.Ready(webhook.Service{Name: p.Service, Address: p.Address, Secret: p.Secret, IDs: p.IDs, Faults: p.Faults})
	if wrong, ok := errors.AsType[*webhook.FieldError](err); ok {
		err = form.At(wrong.Field, problem.New(wrong.German, wrong.English))
	}
	// The name is that of its place in the log, which must outlast a change of address and the removal of another service.
	hook.Name = "push-" + p.Key
	return hook, err
}
