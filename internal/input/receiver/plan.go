package receiver

import (
	"cmp"
	"slices"

	"fmsd/config"
	"fmsd/internal/input/audio"
)

const defaultRawRateHz = 22050

// Spec is one source to listen to.
type Spec struct {
	Name  string // "" for that of [audio]
	Audio config.Audio
	Modes []string // nil: those of [decode]
}

// Plan lists the sources of a config. Beside a [[source]], [audio] counts only if it names one itself.
func Plan(cfg config.Config) []Spec {
	var specs []Spec
	if a := cfg.Audio; len(cfg.Sources) == 0 || a.NamesSource() {
		specs = append(specs, Spec{Audio: a})
	}
	for _, s := range cfg.Sources {
		specs = append(specs, Spec{s.Name, s.Audio(cfg.Audio), s.Modes})
	}
	return specs
}

// OnlyInputs reports whether all sources are files or pipes, with whose end the daemon ends.
func OnlyInputs(cfg config.Config) bool {
	return !slices.ContainsFunc(Plan(cfg), func(s Spec) bool { return s.Audio.Input == "" })
}

// Label is the name that people are shown.
func (s Spec) Label() string { return cmp.Or(s.Name, "audio") }

// Decode returns the shared settings with the source's own modes.
func (s Spec) Decode(shared config.Decode) config.Decode {
	if s.Modes != nil {
		shared.Modes = s.Modes
	}
	return shared
}

// following applies Decode to settings that change. Like them, it keeps its pointer until they do.
func (s Spec) following(shared func() *config.Decode) func() *config.Decode {
	var seen, own *config.Decode
	return func() *config.Decode {
		if now := shared(); now != seen {
			seen, own = now, new(s.Decode(*now))
		}
		return own
	}
}

// RawFormat returns the format of samples that come without a header.
func RawFormat(c config.Audio) audio.Format {
	return audio.Format{RateHz: cmp.Or(c.Rate, defaultRawRateHz), Channels: cmp.Or(c.Channels, 1)}
}
