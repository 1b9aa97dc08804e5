package settings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"fmsd/config"
)

// Base is what the config file and the flags say.
type Base struct {
	Config config.Config
	Keys   []string // those that they set, such as "web.title"
}

// Sets reports whether the file or a flag sets one of the keys.
func (b Base) Sets(keys ...string) bool { return b.first(keys) != "" }

func (b Base) first(keys []string) string {
	if i := slices.IndexFunc(keys, func(key string) bool { return slices.Contains(b.Keys, key) }); i >= 0 {
		return keys[i]
	}
	return ""
}

// Locked returns the fields that the browser cannot change, each with the key that is in the way.
func (b Base) Locked() map[string]string {
	locked := map[string]string{}
	for _, f := range fields {
		if key := b.first(f.lockedBy); key != "" {
			locked[f.name] = key
		}
	}
	return locked
}

// with lays the settings under the base. One that cannot work is left out, so that it takes no other with it.
func (b Base) with(s Settings) (cfg config.Config, unfit map[string]error) {
	cfg, unfit = b.Config, map[string]error{}
	for _, f := range fields {
		if !f.isSet(&s) || b.Sets(f.lockedBy...) {
			continue
		}
		next := cfg
		err := f.apply(&next, s)
		if err = cmp.Or(err, next.Check()); err != nil {
			unfit[f.name] = err
		} else {
			cfg = next
		}
	}
	return cfg, unfit
}

func describe(unfit map[string]error) error {
	var all []error
	for _, f := range fields {
		if err := unfit[f.name]; err != nil {
			all = append(all, fmt.Errorf("the setting %q from the browser is not in force: %w", f.name, err))
		}
	}
	return errors.Join(all...)
}

// NamesOnly leaves out all that would make a command listen differently, or send anything anywhere.
func (s Settings) NamesOnly() Settings {
	return Settings{Names: s.Names, Rules: s.Rules, Groups: s.Groups, Keep: s.Keep, KeepTexts: s.KeepTexts}
}

// With is the config for a command that changes nothing. The error names what had to be left out.
func (b Base) With(s Settings) (config.Config, error) {
	cfg, unfit := b.with(s)
	return cfg, describe(unfit)
}

// shown returns the settings with the base's values in the locked fields.
func (b Base) shown(s Settings) Settings {
	c := b.Config
	theirs := Settings{
		Title: c.Web.Title, Groups: c.Station.Groups, Source: Source{Device: c.Audio.Device}, Modes: c.Decode.Modes,
		OnlyListed: c.Decode.POCSAG.OnlyListed, Announcement: c.Announcement.Enabled,
		Keep: retentionText(c.Log.Keep), KeepTexts: retentionText(c.Log.KeepTexts),
		Broker: Broker{HomeAssistant: c.MQTT.HomeAssistant}, // the file's address may hold a password
	}
	for _, w := range c.Decode.TestWindows {
		theirs.TestWindows = append(theirs.TestWindows, TestWindow{w.Day, w.From, w.To, w.Weeks, w.Loops})
	}
	for _, f := range fields {
		if b.Sets(f.lockedBy...) {
			f.value(&s).Set(f.value(&theirs))
		}
	}
	return s.WithoutSecrets()
}

func retentionText(r config.Retention) string {
	switch {
	case r.Never:
		return "never"
	case r.For == 0:
		return ""
	}
	return fmt.Sprintf("%.4gd", r.For.Hours()/24)
}
