package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fmsd/internal/rtlsdr"
)

// Each card, command or stick is a process, and decoders for each of its channels.
const maxDevices = 8

var sourceName = regexp.MustCompile(`^[\pL\pN]([\pL\pN ._-]{0,30}[\pL\pN])?$`)

// Source is one of several inputs. Its keys are those of Audio.
type Source struct {
	Name  string   `toml:"name"`
	Modes []string `toml:"modes"` // left out, those of Decode

	Device   string   `toml:"device"`
	Level    Level    `toml:"level"`
	Command  []string `toml:"command"`
	Input    string   `toml:"input"`
	Rate     int      `toml:"rate"`
	Channels int      `toml:"channels"`
	Squelch  bool     `toml:"squelch"`

	Tune   Frequency `toml:"tune"`
	Stick  string    `toml:"stick"`
	Gain   Auto      `toml:"gain"`
	PPM    Auto      `toml:"ppm"`
	Center Frequency `toml:"center"`

	// Left out, these are as under [audio].
	SilentAfter *Duration `toml:"silent_after"`
	QuietAfter  *Duration `toml:"quiet_after"`
}

// Audio returns the source's settings, with the times that it leaves out taken from shared.
func (s Source) Audio(shared Audio) Audio {
	shared.Device, shared.Level, shared.Command, shared.Input = s.Device, s.Level, s.Command, s.Input
	shared.Rate, shared.Channels, shared.Squelch = s.Rate, s.Channels, s.Squelch
	shared.Tune, shared.Stick, shared.Gain, shared.PPM, shared.Center = s.Tune, s.Stick, s.Gain, s.PPM, s.Center
	if s.SilentAfter != nil {
		shared.SilentAfter = *s.SilentAfter
	}
	if s.QuietAfter != nil {
		shared.QuietAfter = *s.QuietAfter
	}
	return shared
}

func (s *Source) complete(dir string) {
	s.Name = strings.Join(strings.Fields(norm.NFC.String(s.Name)), " ") // as pasted, or typed on a Mac
	if hz, err := rtlsdr.ParseChannel(string(s.Tune)); err == nil && s.Name == "" {
		s.Name = rtlsdr.ChannelName(hz)
	}
	if s.Input != "-" {
		anchor(dir, &s.Input)
	}
}

func (c *Config) checkSources() error {
	sources, shared := c.Sources, c.Audio
	if n := countDevices(sources); n > maxDevices {
		return fmt.Errorf("source: there are %d cards, commands and sticks, and %d are allowed: join several machines with a hub", n, maxDevices)
	}
	tuned := tuners{}
	if shared.Tune != "" && shared.check() == nil {
		_ = tuned.add("[audio]", shared) // the first always fits
	}
	names, taken := []string{"audio"}, map[string]string{shared.claim(): "[audio]"}
	for i, s := range sources {
		switch {
		case s.Name == "":
			return fmt.Errorf(`source %d: name is missing: give one such as "4m"`, i+1)
		case !sourceName.MatchString(s.Name):
			return fmt.Errorf(`source %d: the name %q will not do: use up to 32 letters and digits, with spaces, dots or dashes between them`, i+1, s.Name)
		case slices.Contains(names, strings.ToLower(s.Name)):
			return fmt.Errorf("source %d: the name %q is taken: choose another", i+1, s.Name)
		}
		names = append(names, strings.ToLower(s.Name))
		if err := s.check(); err != nil {
			return fmt.Errorf("source %q: %w", s.Name, err)
		}
		if s.Tune != "" {
			if err := tuned.add(fmt.Sprintf("source %q", s.Name), s.Audio(shared)); err != nil {
				return fmt.Errorf("source %q: %w", s.Name, err)
			}
		}
		claim := s.Audio(shared).claim()
		if other, ok := taken[claim]; ok && claim != "" && !tuned.share(s, other) {
			return fmt.Errorf("source %q: %s already uses %s", s.Name, other, claim)
		}
		taken[claim] = fmt.Sprintf("source %q", s.Name)
	}
	return nil
}

func countDevices(sources []Source) (n int) {
	sticks := map[string]bool{}
	for _, s := range sources {
		if s.Tune == "" {
			n++
		} else {
			sticks[s.Stick+s.Input] = true
		}
	}
	return n + len(sticks)
}

func (s Source) check() error {
	if s.Modes != nil {
		if err := CheckModes(s.Modes); err != nil {
			return fmt.Errorf("modes: %w", err)
		}
	}
	audio := s.Audio(Audio{})
	if audio.given() == 0 {
		return errors.New("it has nothing to listen to: give one of device, tune, command and input")
	}
	return audio.checkKeys("", "rate", "channels")
}

// claim names what only one source can have, with the cure for wanting it twice.
func (a Audio) claim() string {
	switch fm, isFM := rtlsdr.ParseFM(a.Command); {
	case a.Device != "":
		return fmt.Sprintf(`the card %q: tell two cards apart by their sockets, as "fmsd devices" shows them; for two receivers on one stereo card, give one source all the modes`, strings.ToLower(a.Device))
	case isFM && fm.Tuned:
		return stickClaim(cmp.Or(fm.Stick, "0"))
	case a.Tune != "" && a.Stick != "" && !strings.Contains(a.Stick, "://"):
		return stickClaim(a.Stick)
	case a.Input == "-":
		return "standard input: give one of them a named pipe or a command"
	}
	return ""
}

func stickClaim(stick string) string {
	return fmt.Sprintf(`stick %q: give each rtl_fm its own with "-d", from "fmsd devices"; sources with tune can share one`, stick)
}
