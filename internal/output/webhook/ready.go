package webhook

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/event"
)

// The services that have a ready-made hook. docs/integrations.md shows the same hooks.
const (
	Ntfy     = "ntfy"
	Telegram = "telegram"
	DIVERA   = "divera"
)

var (
	// None of these admits a brace or a quote, so that no value becomes part of a template.
	ntfyTopic     = regexp.MustCompile(`^(https?://)?([\w.:\[\]-]+(?:/[\w.~-]+)*/)?([\w-]{1,64})/?$`)
	telegramChat  = regexp.MustCompile(`^(-?\d{1,20}|@\w{4,64})$`)
	telegramToken = regexp.MustCompile(`^(?:bot)?(\d+:[\w-]+)$`)
	token         = regexp.MustCompile(`^[\w.~-]+$`)
	chatInBody    = regexp.MustCompile(`"chat_id": "([^"]*)"`)
)

// A Service is the few things that a person must know for a ready-made hook.
type Service struct {
	Name    string
	Address string   // ntfy's topic or its URL, or Telegram's chat
	Secret  string   // the token or access key; ntfy may do without
	IDs     []string // loops and RICs; none means all
	Faults  bool     // DIVERA takes none, since each would be an alarm
}

// A FieldError says what is wrong with one field of a Service.
type FieldError struct{ Field, English, German string }

func (e *FieldError) Error() string { return e.Field + ": " + e.English }

// Ready returns the hook for a service.
func Ready(s Service) (config.Webhook, error) {
	c := config.Webhook{Name: s.Name, Secret: strings.TrimSpace(s.Secret), IDs: s.IDs, Types: []string{event.Alarm}}
	address := strings.TrimSpace(s.Address)
	if s.Name != DIVERA {
		c.Kinds, c.Types = []string{event.ZVEI, event.POCSAG}, append(c.Types, event.Text)
		if s.Faults {
			c.Types = append(c.Types, faultType)
		}
	}
	switch s.Name {
	case Ntfy:
		m := ntfyTopic.FindStringSubmatch(address)
		if m == nil || m[1] != "" && m[2] == "" {
			return c, &FieldError{"address", "give a topic of letters, digits, - and _, or its URL", "Thema aus Buchstaben ohne Umlaute, Ziffern, - und _ angeben, oder seine Adresse"}
		}
		c.URL, c.Body = cmp.Or(m[1], "https://")+cmp.Or(m[2], "ntfy.sh/")+m[3], "{{.summary}}"
		c.Headers = map[string]string{"Priority": `{{if .test}}low{{else if eq .type "alarm"}}urgent{{else}}default{{end}}`}
		if c.Secret == "" {
			break
		}
		if c.Headers["Authorization"] = "Bearer {{.secret}}"; !token.MatchString(c.Secret) {
			return c, &FieldError{"secret", "copy the token whole; it starts with tk_", "Das Token vollständig kopieren; es beginnt mit tk_"}
		}
	case Telegram:
		m := telegramToken.FindStringSubmatch(c.Secret)
		if m == nil {
			return c, &FieldError{"secret", "give the token from BotFather, like 123456:ABC-def", "Das Token vom BotFather angeben, etwa 123456:ABC-def"}
		}
		if !telegramChat.MatchString(address) {
			return c, &FieldError{"address", "give the chat's number, like -1001234567890", "Die Nummer des Chats angeben, etwa -1001234567890"}
		}
		c.Secret, c.URL, c.Expect = m[1], "https://api.telegram.org/bot{{.secret}}/sendMessage", `"ok":true`
		c.Body = `{"chat_id": "` + address + `", "text": "{{.summary}}"}`
	case DIVERA:
		if !token.MatchString(c.Secret) {
			return c, &FieldError{"secret", "give the access key from Verwaltung > Schnittstellen", "Den Accesskey aus Verwaltung > Schnittstellen angeben"}
		}
		c.URL, c.Expect = "https://www.divera247.com/api/alarm?accesskey={{.secret}}", `"success":true`
		c.ContentType = "application/x-www-form-urlencoded"
		c.Body = "title={{if .test}}TEST{{else}}Alarm{{end}}+{{.id}}&text={{.summary}}&ric={{.id}}"
	default:
		return c, &FieldError{"name", "choose ntfy, telegram or divera", "ntfy, Telegram oder DIVERA wählen"}
	}
	if _, err := newFilter(c); err != nil {
		return c, &FieldError{"ids", "give loops of 5 digits or RICs of 7", "Schleifen mit 5 Ziffern oder RICs mit 7 angeben"}
	}
	return c, nil
}

// ServiceOf reads back a hook that Ready made, and reports whether it is one. A secret in a file is left out.
func ServiceOf(c config.Webhook) (Service, bool) {
	s := Service{Name: c.Name, Secret: c.Secret, IDs: c.IDs, Faults: slices.Contains(c.Types, faultType)}
	if m := chatInBody.FindStringSubmatch(c.Body); m != nil {
		s.Address = m[1]
	} else if c.Name == Ntfy {
		s.Address = c.URL
	}
	again := s
	if c.SecretFile != "" {
		again.Secret = map[bool]string{true: "0:0", false: "0"}[c.Name == Telegram]
	}
	made, err := Ready(again)
	return s, err == nil && made.URL == c.URL && made.Body == c.Body && maps.Equal(made.Headers, c.Headers) && slices.Equal(made.Types, c.Types)
}
