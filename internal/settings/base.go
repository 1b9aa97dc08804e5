package settings

import (
	"errors"
	"fmt"
	"slices"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

// Base is what the config file and the flags say.
type Base struct {
	Config config.Config
	Keys   []string // those that they set, such as "web.title"
	// Sandbox stores what the browser sets for sources and outputs, but leaves the base's in force.
	Sandbox bool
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

// unfit is a part of the settings that cannot work. The error knows its field.
type unfit struct {
	part
	err error
}

// with lays the settings under the base. A part that cannot work is left out, so that it takes no other with it.
func (b Base) with(s Settings) (cfg config.Config, leftOut []unfit) {
	cfg = b.Config
	for _, f := range fields {
		if b.Sets(f.lockedBy...) {
			continue
		}
		for _, p := range f.parts(&s) {
			next := cfg
			if err := p.apply(&next); err != nil {
				leftOut = append(leftOut, unfit{p, form.At(p.path, forPerson(err))})
			} else {
				cfg = next
			}
		}
	}
	if b.Sandbox {
		cfg.Audio, cfg.Sources, cfg.MQTT, cfg.Webhooks = b.Config.Audio, b.Config.Sources, b.Config.MQTT, b.Config.Webhooks
		cfg.Backup = config.Backup{}
	}
	return cfg, leftOut
}

// forPerson words an error of the config, which has no German.
func forPerson(err error) error {
	if _, worded := errors.AsType[problem.Problem](err); worded {
		return err
	}
	return form.At(form.FieldOf(err), problem.New("Das geht so nicht: "+err.Error(), err.Error()))
}

func describe(leftOut []unfit) error {
	var all []error
	for _, u := range leftOut {
		all = append(all, fmt.Errorf("the setting %q from the browser is not in force: %w", u.path, u.err))
	}
	return errors.Join(all...)
}

// NamesOnly leaves out all that would make a command listen differently, or send anything anywhere.
func (s Settings) NamesOnly() Settings {
	return Settings{Names: s.Names, Rules: s.Rules, Order: s.Order, Groups: s.Groups, AlarmTexts: s.AlarmTexts, Keep: s.Keep, KeepTexts: s.KeepTexts}
}

// With is the config for a command that changes nothing. The error names what had to be left out.
func (b Base) With(s Settings) (config.Config, error) {
	cfg, leftOut := b.with(s)
	return cfg, describe(leftOut)
}

// shown returns the settings as they are in force: with the base's values where they are locked or not set.
func (b Base) shown(s Settings) Settings {
	for _, f := range fields {
		if b.Sets(f.lockedBy...) || !f.isSet(&s) {
			f.show(&s, b.Config)
		}
	}
	s.giveKeys()
	return s.WithoutSecrets()
}
