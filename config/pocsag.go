package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/problem"
	"fmsd/pocsag"
)

// modes are what can be listened for. "pocsag" stands for its three bit rates.
var modes = func() (all []string) {
	for _, kind := range event.Kinds {
		all = append(all, kind.Modes...)
	}
	return all
}()

const maxPagerRepeatWindow = 5 * time.Minute

// POCSAG says what a paging network's RICs mean.
type POCSAG struct {
	OnlyListed    bool     `toml:"only_listed"`
	TextRICs      RICs     `toml:"text_rics"`
	DelimiterRICs RICs     `toml:"delimiter_rics"`
	NetworkRICs   RICs     `toml:"network_rics"`
	NumericRICs   RICs     `toml:"numeric_rics"`
	RepeatWindow  Duration `toml:"repeat_window"`
}

func defaultPOCSAG() POCSAG { return POCSAG{RepeatWindow: usualRepeatWindow(event.POCSAG)} }

// RIC is written as "1234567", or "1234567b" for one sub-address. A * stands for every RIC.
type RIC struct{ id, sub string }

// RICs is a list of them.
type RICs []RIC

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *RIC) UnmarshalText(text []byte) error {
	id, sub := strings.ToLower(strings.TrimSpace(string(text))), ""
	if n := len(id) - 1; n > 0 && id[n] >= 'a' && id[n] <= 'd' {
		id, sub = strings.TrimRight(id[:n], " /"), id[n:]
	}
	if id != "*" {
		ric, err := pocsag.ParseRIC(id)
		if err != nil {
			return fmt.Errorf(`%q is not a RIC: write up to seven digits (2097151 at most) in quotes, such as "0123456", or "0123456b" for one sub-address`, text)
		}
		id = ric.String()
	}
	*r = RIC{id, sub}
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (r RIC) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

func (r RIC) String() string { return r.id + r.sub }

// Has reports whether the list covers a RIC of seven digits with that sub-address.
func (rs RICs) Has(id, sub string) bool {
	return slices.ContainsFunc(rs, func(r RIC) bool { return (r.id == id || r.id == "*") && (r.sub == sub || r.sub == "") })
}

// Listens reports whether Modes has the mode.
func (d Decode) Listens(mode string) bool {
	return slices.ContainsFunc(d.Modes, func(m string) bool { return modeCovers(m, mode) })
}

func modeCovers(written, mode string) bool {
	written = strings.ToLower(strings.TrimSpace(written))
	return written == mode || written == "pocsag" && strings.HasPrefix(mode, written)
}

// Bauds returns the POCSAG bit rates among Modes.
func (d Decode) Bauds() (bauds []int) {
	for _, mode := range modes {
		if baud, err := strconv.Atoi(strings.TrimPrefix(mode, "pocsag")); err == nil && d.Listens(mode) {
			bauds = append(bauds, baud)
		}
	}
	return bauds
}

// CheckModes explains what is wrong with a list of modes. The caller adds where it stands.
func CheckModes(list []string) error {
	if len(list) == 0 {
		return fmt.Errorf("an empty list would decode nothing: give any of %s", strings.Join(modes, ", "))
	}
	for _, written := range list {
		if !slices.ContainsFunc(modes, func(mode string) bool { return modeCovers(written, mode) }) {
			return fmt.Errorf("there is no mode %q: give any of %s", written, strings.Join(modes, ", "))
		}
	}
	return nil
}

func (d Decode) checkPOCSAG() error {
	if err := CheckModes(d.Modes); err != nil {
		return fmt.Errorf("decode.modes: %w", err)
	}
	p := d.POCSAG
	if p.RepeatWindow.Duration > maxPagerRepeatWindow {
		return errors.New(`decode.pocsag.repeat_window: so long a window would hide new alarms: give "5m" at most`)
	}
	// A delimiter is often the network's RIC too, but a text RIC can be nothing else.
	for _, r := range slices.Concat(p.TextRICs, p.DelimiterRICs, p.NetworkRICs) {
		if r.id == "*" {
			return problem.New("Mit * würde keine RIC mehr alarmieren. Bitte die Ziffern der RIC angeben.",
				"decode.pocsag: with * in text_rics, delimiter_rics or network_rics, no RIC would alarm: give the RIC's digits")
		}
	}
	for _, other := range slices.Concat(p.DelimiterRICs, p.NetworkRICs) {
		if slices.ContainsFunc(p.TextRICs, func(r RIC) bool { return r.id == other.id && (r.sub == other.sub || r.sub == "" || other.sub == "") }) {
			return problem.Newf("%s kann nicht Text-RIC und zugleich Trenn-RIC oder Netzkennung sein, außer mit verschiedenen Unteradressen.",
				"decode.pocsag: %s is in text_rics and in delimiter_rics or network_rics: keep it in one, or give each its sub-address", other.id)
		}
	}
	return nil
}
