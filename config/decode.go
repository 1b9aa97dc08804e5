package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/zvei"
)

// Decode sets up the decoders.
type Decode struct {
	Modes  []string `toml:"modes"`
	POCSAG POCSAG   `toml:"pocsag"`
	Aided  bool     `toml:"aided"`
	// ToneSets names the sets to listen for. Left out, they are ZVEI1 and all of OwnToneSets.
	ToneSets    []string     `toml:"tone_sets"`
	OwnToneSets []ToneSet    `toml:"tone_set"`
	TestWindows []TestWindow `toml:"test_window"`
	// GroupTone receives ZVEI1's 2800 Hz as the digit A.
	GroupTone bool `toml:"group_tone"`
	// RepeatWindow is how long after a loop or its signal the same again is a repeat. Zero means the default.
	RepeatWindow Duration `toml:"repeat_window"`
}

// Below the first, an alarm's second copy would be a new alarm. Beyond the second, a new alarm would go unnoticed.
const minLoopWindow, maxLoopWindow = 3 * time.Second, 5 * time.Minute

func usualRepeatWindow(name string) Duration {
	kind, _ := event.KindNamed(name)
	return Duration{kind.RepeatWindow}
}

// ToneSet is a five-tone standard that is not built in.
type ToneSet struct {
	Name       string    `toml:"name"`
	DigitHz    []float64 `toml:"digit_hz"` // for the digits 0 to 9
	RepeatHz   float64   `toml:"repeat_hz"`
	ToneLength Duration  `toml:"tone_length"`
}

func defaultDecode() Decode {
	return Decode{Modes: []string{"fms", "zvei"}, Aided: true, RepeatWindow: usualRepeatWindow(event.ZVEI), POCSAG: defaultPOCSAG()}
}

// Sets returns the tone sets to listen for.
func (d Decode) Sets() ([]zvei.ToneSet, error) {
	known := map[string]zvei.ToneSet{}
	names := zvei.ToneSetNames()
	for _, name := range names {
		known[name], _ = zvei.LookupToneSet(name)
	}
	wanted := []string{names[0]}
	for _, own := range d.OwnToneSets {
		set := zvei.ToneSet{Name: own.Name, RepeatHz: own.RepeatHz, ToneLength: own.ToneLength.Duration}
		if len(own.DigitHz) != len(set.DigitHz) {
			return nil, fmt.Errorf("decode.tone_set %q: digit_hz has %d tones: give ten, for the digits 0 to 9", own.Name, len(own.DigitHz))
		}
		copy(set.DigitHz[:], own.DigitHz)
		if err := set.Validate(); err != nil {
			return nil, fmt.Errorf("decode.tone_set: %w", err)
		}
		if _, taken := known[strings.ToUpper(own.Name)]; taken {
			return nil, fmt.Errorf("decode.tone_set: the name %q is taken: choose another", own.Name)
		}
		known[strings.ToUpper(own.Name)], names, wanted = set, append(names, own.Name), append(wanted, own.Name)
	}
	if d.ToneSets != nil {
		wanted = d.ToneSets
	}
	if len(wanted) == 0 {
		return nil, errors.New(`decode.tone_sets: an empty list would miss every alarm: name a set, such as ["ZVEI1"]`)
	}
	var sets []zvei.ToneSet
	for _, name := range wanted {
		set, ok := known[strings.ToUpper(name)]
		if !ok {
			return nil, fmt.Errorf("decode.tone_sets: there is no set %q: use %s, or describe it under [[decode.tone_set]]", name, strings.Join(names, ", "))
		}
		if !slices.Contains(sets, set) {
			sets = append(sets, set)
		}
	}
	return sets, nil
}

func (d Decode) check() error {
	if w := d.RepeatWindow.Duration; w != 0 && (w < minLoopWindow || w > maxLoopWindow) {
		return fmt.Errorf(`decode.repeat_window: %v would double alarms or hide them: give "3s" to "5m"; "30s" suits a repeater`, w)
	}
	for i, window := range d.TestWindows {
		if _, err := window.parse(); err != nil {
			return fmt.Errorf("decode.test_window %d: %w", i+1, err)
		}
	}
	_, err := d.Sets()
	return cmp.Or(err, d.checkPOCSAG())
}
