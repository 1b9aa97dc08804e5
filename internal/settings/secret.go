package settings

import (
	"slices"

	"fmsd/internal/form"
)

// Hidden is a secret that the browser may set but never gets back. It gets HasSecret, and sends that back to keep it.
type Hidden struct {
	Secret    string `json:"secret,omitempty"`
	HasSecret bool   `json:"has_secret,omitempty"`
}

func (h Hidden) hide() Hidden { return Hidden{HasSecret: h.HasSecret || h.Secret != ""} }

// WithoutSecrets is the form in which settings may leave the machine.
func (s Settings) WithoutSecrets() Settings {
	s.Broker.Hidden = s.Broker.hide()
	s.BackupPassphrase.Hidden = s.BackupPassphrase.hide()
	s.Push = slices.Clone(s.Push)
	for i := range s.Push {
		s.Push[i].Hidden = s.Push[i].hide()
	}
	return s
}

// keepSecrets fills in those that are to stay. One never follows to another address, where it could be read off.
func (s *Settings) keepSecrets(old Settings) {
	s.BackupPassphrase.keep(old.BackupPassphrase.Hidden)
	switch s.Broker.URL {
	case "":
		s.Broker.Hidden = Hidden{}
	case old.Broker.URL:
		s.Broker.keep(old.Broker.Hidden)
	}
	for i := range s.Push {
		p := &s.Push[i]
		for _, was := range old.Push {
			sameRecipient := p.Service == was.Service && p.Address == was.Address && p.Server == was.Server
			if sameRecipient && (p.Key == was.Key || p.Key == "") {
				p.Key = was.Key
				p.keep(was.Hidden)
			}
		}
	}
}

func (h *Hidden) keep(old Hidden) {
	if h.HasSecret && h.Secret == "" && old.Secret != "" {
		*h = old
	}
}

func (h Hidden) checkSecret() error {
	if h.HasSecret && h.Secret == "" {
		return form.Errorf("secret", "Bitte Passwort oder Schlüssel neu eingeben. Sie gelten nur für die Adresse, mit der sie gespeichert wurden, und stehen nur in Sicherungen mit Passphrase.",
			"enter the password or key again: it holds only for the address that it was saved with, and only a backup with a passphrase has it")
	}
	return nil
}
