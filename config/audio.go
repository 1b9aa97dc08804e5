package config

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// The formats that raw samples may have.
const (
	minRateHz   = 8000
	maxRateHz   = 192000
	maxChannels = 8
)

// Audio names the source: one of Device, Command and Input.
type Audio struct {
	Device  string   `toml:"device"`
	Command []string `toml:"command"`
	Input   string   `toml:"input"`

	// Rate and Channels describe raw samples, and are asked of a card. At 0 a
	// card uses its own, and raw samples are 22050 Hz mono.
	Rate     int `toml:"rate"`
	Channels int `toml:"channels"`

	SilentAfter Duration `toml:"silent_after"`
	QuietAfter  Duration `toml:"quiet_after"`
}

func defaultAudio() Audio {
	return Audio{SilentAfter: Duration{6 * time.Hour}, QuietAfter: Duration{24 * time.Hour}}
}

func (a *Audio) complete(dir string) {
	if a.Input != "-" {
		anchor(dir, &a.Input)
	}
}

func (a Audio) check() error {
	sources := 0
	for _, set := range []bool{a.Device != "", len(a.Command) > 0, a.Input != ""} {
		if set {
			sources++
		}
	}
	switch {
	case sources > 1:
		return errors.New("audio: there can be only one source: keep one of device, command and input")
	case len(a.Command) > 0 && (a.Command[0] == "" || len(a.Command) == 1 && strings.Contains(a.Command[0], " -")):
		return errors.New(`audio.command: no shell runs it, so give each word by itself: ["rtl_fm", "-f", "85.075M", "-s", "22050"]`)
	case a.Rate != 0 && (a.Rate < minRateHz || a.Rate > maxRateHz):
		return fmt.Errorf("audio.rate (--rate): %d is out of range: give %d to %d samples a second", a.Rate, minRateHz, maxRateHz)
	case a.Channels < 0 || a.Channels > maxChannels:
		return fmt.Errorf("audio.channels (--channels): %d is out of range: give 1 to %d", a.Channels, maxChannels)
	}
	return nil
}
