package settings

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/config"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
	"fmsd/internal/problem"
	"fmsd/internal/rtlsdr"
)

const (
	maxTextLength  = 200
	maxTestWindows = 20
	maxPush        = 5
)

// A field is one thing that the page changes, under its name in JSON.
type field struct {
	name string
	// lockedBy are the keys of the config file that take its place.
	lockedBy []string
	of       func(*Settings) any // a pointer to it
	apply    func(*config.Config, Settings) error
}

// stickChoice is a serial number, which becomes an argument of rtl_fm.
var stickChoice = regexp.MustCompile(`^(\w[\w.:-]{0,63})?$`)

var sourceKeys = []string{"audio.device", "audio.command", "audio.input", "source"}

// fields are applied in this order.
var fields = []field{
	{"title", []string{"web.title"}, func(s *Settings) any { return &s.Title }, func(c *config.Config, s Settings) error {
		c.Web.Title = s.Title
		return checkTexts(s.Title)
	}},
	{"groups", []string{"station.groups"}, func(s *Settings) any { return &s.Groups }, func(c *config.Config, s Settings) error {
		c.Station.Groups = s.Groups
		return checkTexts(s.Groups...)
	}},
	{"source", sourceKeys, func(s *Settings) any { return &s.Source }, func(c *config.Config, s Settings) (err error) {
		c.Audio.Device, c.Audio.Command, err = s.Source.input()
		return err
	}},
	{"more_sources", sourceKeys, func(s *Settings) any { return &s.MoreSources }, applyMoreSources},
	{"modes", []string{"decode.modes"}, func(s *Settings) any { return &s.Modes }, func(c *config.Config, s Settings) error {
		c.Decode.Modes = s.Modes
		return nil
	}},
	{"only_listed", []string{"decode.pocsag.only_listed"}, func(s *Settings) any { return &s.OnlyListed }, func(c *config.Config, _ Settings) error {
		c.Decode.POCSAG.OnlyListed = true
		return nil
	}},
	{"announcement", []string{"announcement.enabled"}, func(s *Settings) any { return &s.Announcement }, func(c *config.Config, _ Settings) error {
		c.Announcement.Enabled = true
		return nil
	}},
	{"test_windows", []string{"decode.test_window"}, func(s *Settings) any { return &s.TestWindows }, applyTestWindows},
	{"keep", []string{"log.keep"}, func(s *Settings) any { return &s.Keep }, func(c *config.Config, s Settings) error {
		return c.Log.Keep.UnmarshalText([]byte(s.Keep))
	}},
	{"keep_texts", []string{"log.keep_texts"}, func(s *Settings) any { return &s.KeepTexts }, func(c *config.Config, s Settings) error {
		return c.Log.KeepTexts.UnmarshalText([]byte(s.KeepTexts))
	}},
	// The file's login locks the address too, or the browser could send that login anywhere.
	{
		"broker", []string{"mqtt.url", "mqtt.user", "mqtt.password", "mqtt.password_file", "mqtt.cert_file", "mqtt.key_file", "mqtt.home_assistant"},
		func(s *Settings) any { return &s.Broker }, applyBroker,
	},
	{"push", nil, func(s *Settings) any { return &s.Push }, applyPush},
	{"guided", nil, func(s *Settings) any { return &s.Guided }, func(*config.Config, Settings) error { return nil }},
	{"rules", nil, func(s *Settings) any { return &s.Rules }, func(c *config.Config, s Settings) error {
		c.Resolve.MoreRegions = s.Rules
		return nil
	}},
	{"names", nil, func(s *Settings) any { return &s.Names }, applyNames},
}

func (f field) value(s *Settings) reflect.Value { return reflect.ValueOf(f.of(s)).Elem() }

func (f field) isSet(s *Settings) bool {
	v := f.value(s)
	return !v.IsZero() && (v.Kind() != reflect.Slice || v.Len() > 0)
}

// Patch replaces whole fields, by their names. Names and rules have ways of their own.
type Patch map[string]json.RawMessage

// Apply is an edit for Store.Change.
func (p Patch) Apply(s *Settings) error {
	old := *s
	for name, value := range p {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 || name == "names" || name == "rules" {
			return problem.Newf("Die Einstellung %.40q gibt es nicht.", "there is no setting %.40q", name)
		}
		fields[i].value(s).SetZero()
		decoder := json.NewDecoder(bytes.NewReader(value))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(fields[i].of(s)); err != nil {
			return problem.Newf("%s hat die falsche Form: %v", "%s has the wrong form: %v", name, err)
		}
	}
	s.Push = slices.Clone(s.Push)
	s.keepSecrets(old)
	return nil
}

func checkTexts(texts ...string) error {
	for _, text := range texts {
		if utf8.RuneCountInString(text) > maxTextLength || strings.ContainsFunc(text, unicode.IsControl) {
			return problem.Newf("„%.30s…“ ist zu lang oder hat mehrere Zeilen. Erlaubt sind %d Zeichen.", "%.30q is too long or has several lines: the limit is %d characters", text, maxTextLength)
		}
	}
	return nil
}

func (s Source) input() (device string, command []string, err error) {
	if s.Frequency == "" {
		return s.Device, nil, checkTexts(s.Device)
	}
	if !stickChoice.MatchString(s.Stick) {
		return "", nil, problem.Newf("Diesen Stick gibt es nicht.", "there is no such stick")
	}
	if command, err = rtlsdr.Command(s.Frequency, s.Stick); err != nil {
		return "", nil, problem.New(fmt.Sprintf("Mit der Frequenz „%.30s“ geht es nicht. Bitte in MHz angeben, etwa 85,075.", s.Frequency), err.Error())
	}
	return s.Device, command, nil
}

func applyMoreSources(c *config.Config, s Settings) error {
	if c.Audio.Device == "" && c.Audio.Command == nil {
		return problem.Newf("Bei mehreren Empfängern bitte auch den ersten fest wählen.", "with several receivers, choose the first one too")
	}
	for _, more := range s.MoreSources {
		device, command, err := more.input()
		if err != nil {
			return err
		}
		c.Sources = append(c.Sources, config.Source{Name: more.Name, Modes: more.Modes, Device: device, Command: command})
	}
	if c.Check() != nil {
		return problem.New("Jeder Empfänger braucht ein eigenes Gerät, einen eigenen Namen aus Buchstaben und Ziffern und mindestens eine Betriebsart.", c.Check().Error())
	}
	return nil
}

func applyTestWindows(c *config.Config, s Settings) error {
	if len(s.TestWindows) > maxTestWindows {
		return problem.Newf("Erlaubt sind %d Zeiten.", "the limit is %d test windows", maxTestWindows)
	}
	for i, w := range s.TestWindows {
		c.Decode.TestWindows = append(c.Decode.TestWindows, config.TestWindow{Day: w.Day, From: w.From, To: w.To, Weeks: w.Weeks, Loops: w.Loops})
		if err := c.Check(); err != nil {
			return problem.New(fmt.Sprintf("Die %d. Zeit geht nicht: Sie muss nach ihrem Beginn enden und darf höchstens 6 Stunden dauern. Eine Schleife hat fünf Ziffern.", i+1), err.Error())
		}
	}
	return nil
}

func applyBroker(c *config.Config, s Settings) error {
	b := s.Broker
	if b.URL == "" {
		return nil
	}
	if !strings.Contains(b.URL, "://") {
		b.URL = "tcp://" + b.URL
	}
	c.MQTT.URL, c.MQTT.User, c.MQTT.Password, c.MQTT.HomeAssistant = b.URL, b.User, b.Secret, b.HomeAssistant
	address, err := url.Parse(b.URL)
	if err != nil || address.Hostname() == "" || address.User != nil || address.RawQuery != "" ||
		!slices.Contains([]string{"tcp", "mqtt", "mqtts", "ssl", "tls", "ws", "wss"}, address.Scheme) {
		return problem.Newf("Die Adresse des Brokers bitte so schreiben: 192.168.1.10 oder mqtts://broker.example.org. Benutzer und Passwort haben eigene Felder.",
			"write the broker's address like 192.168.1.10 or mqtts://broker.example.org; user and password have fields of their own")
	}
	return cmp.Or(b.check(), checkTexts(b.URL, b.User), mqtt.Validate(c.MQTT, c.Receiver))
}

func applyPush(c *config.Config, s Settings) error {
	if len(s.Push) > maxPush {
		return problem.Newf("Erlaubt sind %d Dienste.", "the limit is %d push services", maxPush)
	}
	c.Webhooks = slices.Clone(c.Webhooks)
	count := map[string]int{}
	for _, p := range s.Push {
		hook, err := p.Webhook()
		if err != nil {
			return err
		}
		// The name is that of its place in the log, which must outlast a change of address.
		count[p.Service]++
		hook.Name = fmt.Sprintf("push-%s-%d", p.Service, count[p.Service])
		c.Webhooks = append(c.Webhooks, hook)
	}
	return webhook.Check(c.Webhooks[len(c.Webhooks)-len(s.Push):])
}

// Webhook returns the service as the config file would have it.
func (p Push) Webhook() (config.Webhook, error) {
	if address, err := url.Parse(p.Address); err == nil && (address.User != nil || address.RawQuery != "") {
		return config.Webhook{}, problem.Newf("Zugangsdaten gehören nicht in die Adresse, sondern in das Feld darunter.", "a login belongs into the field below the address")
	}
	if err := p.check(); err != nil {
		return config.Webhook{}, err
	}
	hook, err := webhook.Ready(webhook.Service{Name: p.Service, Address: p.Address, Secret: p.Secret, IDs: p.IDs, Faults: p.Faults})
	if wrong, ok := errors.AsType[*webhook.FieldError](err); ok {
		err = problem.New(wrong.German, wrong.English)
	}
	return hook, err
}
