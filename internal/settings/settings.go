package settings

import (
	"fmsd/internal/problem"
	"fmsd/resolve"
)

// Settings are what the browser has set. Zero values leave the defaults. None is a command, a path or a template.
type Settings struct {
	Title  string   `json:"title,omitempty"`
	Groups []string `json:"groups,omitempty"` // our own

	Source       Source   `json:"source,omitzero"`
	MoreSources  []Source `json:"more_sources,omitempty"`
	Modes        []string `json:"modes,omitempty"`
	OnlyListed   bool     `json:"only_listed,omitempty"`
	Announcement bool     `json:"announcement,omitempty"`

	TestWindows []TestWindow `json:"test_windows,omitempty"`
	Keep        string       `json:"keep,omitempty"`
	KeepTexts   string       `json:"keep_texts,omitempty"`
	Broker      Broker       `json:"broker,omitzero"`
	Push        []Push       `json:"push,omitempty"`

	Guided bool `json:"guided,omitempty"` // the first-run guide has been finished

	Rules []resolve.Region `json:"rules,omitempty"`
	Names []resolve.Row    `json:"names,omitempty"`
}

// Source is a sound card, or an RTL-SDR on a frequency.
type Source struct {
	Device    string `json:"device,omitempty"`
	Frequency string `json:"frequency,omitempty"`
	Stick     string `json:"stick,omitempty"`

	// Only among MoreSources.
	Name  string   `json:"name,omitempty"`
	Modes []string `json:"modes,omitempty"`
}

// TestWindow is as in the config file.
type TestWindow struct {
	Day   string   `json:"day"`
	From  string   `json:"from"`
	To    string   `json:"to"`
	Weeks []int    `json:"weeks,omitempty"`
	Loops []string `json:"loops,omitempty"`
}

// Broker is where MQTT goes.
type Broker struct {
	URL           string `json:"url,omitempty"`
	User          string `json:"user,omitempty"`
	HomeAssistant bool   `json:"home_assistant,omitempty"`
	Hidden
}

// Push is one of the ready-made webhooks.
type Push struct {
	Service string   `json:"service"`
	Address string   `json:"address,omitempty"`
	IDs     []string `json:"ids,omitempty"` // empty: every loop and RIC
	Faults  bool     `json:"faults,omitempty"`
	Hidden
}

// Hidden is a secret that the browser may set but never gets back. It gets HasSecret, and sends that back to keep it.
type Hidden struct {
	Secret    string `json:"secret,omitempty"`
	HasSecret bool   `json:"has_secret,omitempty"`
}

func (h Hidden) hide() Hidden { return Hidden{HasSecret: h.Secret != ""} }

// WithoutSecrets is the form in which settings may leave the machine.
func (s Settings) WithoutSecrets() Settings {
	s.Broker.Hidden = s.Broker.hide()
	s.Push = append([]Push(nil), s.Push...)
	for i := range s.Push {
		s.Push[i].Hidden = s.Push[i].hide()
	}
	return s
}

// keepSecrets fills in those that are to stay. One never follows to another address, where it could be read off.
func (s *Settings) keepSecrets(old Settings) {
	if s.Broker.URL == old.Broker.URL {
		s.Broker.keep(old.Broker.Hidden)
	}
	for i := range s.Push {
		for _, was := range old.Push {
			if p := &s.Push[i]; p.Service == was.Service && p.Address == was.Address {
				p.keep(was.Hidden)
			}
		}
	}
}

func (h *Hidden) keep(old Hidden) {
	if h.HasSecret && h.Secret == "" {
		h.Secret = old.Secret
	}
}

func (h Hidden) check() error {
	if h.HasSecret && h.Secret == "" {
		return problem.Newf("Bitte Passwort oder Schlüssel neu eingeben. Sie gelten nur für die Adresse, mit der sie gespeichert wurden, und stehen in keiner Sicherung.",
			"enter the password or key again: it holds only for the address that it was saved with, and is in no backup")
	}
	return nil
}
