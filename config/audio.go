package config

import (
	"fmt"
	"strings"
	"time"

	"fmsd/internal/rtlsdr"
)

// The formats that raw samples may have.
const (
	minRateHz   = 8000
	maxRateHz   = 192000
	maxChannels = 8
)

// Audio names the source: one of Device, Tune, Command and Input. With Tune, Input is a recording of IQ.
type Audio struct {
	Device  string   `toml:"device"`
	Command []string `toml:"command"`
	Input   string   `toml:"input"`

	// Level is a sound card's capture level.
	Level Level `toml:"level"`

	// Tune is the channel that a stick listens to, such as "468". Stick is a serial number or "tcp://host:port".
	Tune  Frequency `toml:"tune"`
	Stick string    `toml:"stick"`
	// Gain, in dB, and PPM, the error of the stick's crystal, are found unless they are set.
	Gain Auto `toml:"gain"`
	PPM  Auto `toml:"ppm"`
	// Center is the frequency in the middle of a recording of IQ.
	Center Frequency `toml:"center"`

	// Rate and Channels describe raw samples, and are asked of a card. At 0 a
	// card uses its own, and raw samples are 22050 Hz mono. rtl_fm's options beat both.
	Rate     int `toml:"rate"`
	Channels int `toml:"channels"`
	// Squelch says that a command or pipe writes only during calls. With rtl_fm's -l, that is known without it.
	Squelch bool `toml:"squelch"`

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

// NamesSource reports whether any key names a source. Without one, it is the only sound card.
func (a Audio) NamesSource() bool { return a.given() > 0 }

// given counts the keys that name a source.
func (a Audio) given() (n int) {
	for _, set := range []bool{a.Device != "", len(a.Command) > 0, a.Input != "" || a.Tune != ""} {
		if set {
			n++
		}
	}
	return n
}

func (a Audio) check() error {
	return a.checkKeys("audio.", "audio.rate (--rate)", "audio.channels (--channels)")
}

func (a Audio) checkKeys(table, rateKey, channelsKey string) error {
	switch fm, isFM := rtlsdr.ParseFM(a.Command); {
	case a.given() > 1:
		return fmt.Errorf("%sthere can be only one source: keep one of device, tune, command and input, and give another its own [[source]]", strings.Replace(table, ".", ": ", 1))
	case len(a.Command) > 0 && (a.Command[0] == "" || len(a.Command) == 1 && strings.Contains(a.Command[0], " -")):
		return fmt.Errorf(`%scommand: no shell runs it, so give each word by itself: ["rtl_fm", "-f", "86.435M", "-s", "22050", "-F", "9"]`, table)
	case isFM && (fm.RateHz < minRateHz || fm.RateHz > maxRateHz):
		return fmt.Errorf(`%scommand: rtl_fm would write %d samples a second: give it "-s", "22050"`, table, fm.RateHz)
	case a.Rate < 0, a.Rate != 0 && a.Tune == "" && (a.Rate < minRateHz || a.Rate > maxRateHz):
		return fmt.Errorf("%s: %d is out of range: give %d to %d samples a second; for IQ, name its channel with tune (--tune)", rateKey, a.Rate, minRateHz, maxRateHz)
	case a.Level.Percent != nil && a.given() > 0 && a.Device == "":
		return fmt.Errorf("%slevel is for a sound card, and this source is none: leave it out", table)
	case a.Channels < 0 || a.Channels > maxChannels:
		return fmt.Errorf("%s: %d is out of range: give 1 to %d", channelsKey, a.Channels, maxChannels)
	}
	return a.checkTuning(table)
}
