// Package mixer knows what a sound card's capture controls mean, and what they are to be set to. It does no I/O.
package mixer

import (
	"regexp"
	"slices"
	"strings"
)

// The choices of a switch.
const (
	Off = "off"
	On  = "on"
)

// A Control is a volume, a switch or a selector, under ALSA's name for it.
type Control struct {
	Name    string
	Top     int      // its highest step; the lowest is 0
	Choices []string // one for each step, or none for a volume
	Steps   []int    // where it stands, for each of its channels
}

func (c Control) isVolume() bool { return len(c.Choices) == 0 }
func (c Control) isSwitch() bool { return slices.Equal(c.Choices, []string{Off, On}) }
func (c Control) isOn() bool     { return slices.Max(c.Steps) > 0 }

// A Card is a sound card's mixer at one moment.
type Card struct {
	Name     string   // of its model
	Socket   string   // of a USB card
	Twins    []string // the sockets of other cards of that model
	Device   string   // the kernel's name for what it is plugged into, such as "1-1.2:1.0"
	Channels int      // that are recorded
	Controls []Control

	Locked bool   // no other program can change the controls
	Fault  string // why they could not be read or set
}

// Drivers name their controls by a convention: the source, then "Capture", then the function.
const (
	volumeSuffix = "Capture Volume"
	switchSuffix = "Capture Switch"
)

var (
	automaticGain = regexp.MustCompile(`(?i)\bauto(matic)? (gain|level)\b|\bAGC\b|\bALC\b`)
	selector      = regexp.MustCompile(`(Capture Source|Input Source|Input Mux|Capture Mux|Capture Route)(,\d+)?$`)
	capturing     = regexp.MustCompile(`Capture (Volume|Switch)|(Mic|Line|Input).* Boost`)
	notOurs       = regexp.MustCompile(`Playback|IEC958`)
	// These switches come after the choice of input, so that nothing is heard without them.
	commonSwitches = []string{switchSuffix, "PCM " + switchSuffix, "ADC " + switchSuffix}
)

// Matters reports whether a control bears on what is recorded. All others are left to the desktop.
func Matters(c Control) bool {
	if len(c.Steps) == 0 || c.Top < 1 || notOurs.MatchString(c.Name) {
		return false
	}
	if automaticGain.MatchString(c.Name) {
		return offStep(c) >= 0 // and not one of its many parameters
	}
	return capturing.MatchString(c.Name) || selector.MatchString(c.Name) && !c.isVolume()
}

func offStep(c Control) int {
	return slices.IndexFunc(c.Choices, func(choice string) bool {
		return strings.EqualFold(choice, Off) || strings.EqualFold(choice, "disabled")
	})
}

func (c Card) control(name string) (Control, bool) {
	if i := slices.IndexFunc(c.Controls, func(control Control) bool { return control.Name == name }); i >= 0 {
		return c.Controls[i], true
	}
	return Control{}, false
}

// selectedInput returns what the card's selector stands at, such as "Line", or "" if it has none.
func (c Card) selectedInput() string {
	for _, control := range c.Controls {
		if selector.MatchString(control.Name) && !control.isSwitch() && !control.isVolume() {
			return strings.TrimSuffix(control.Choices[control.Steps[0]], " In")
		}
	}
	return ""
}

func (c Card) captureSwitches() []Control {
	return slices.DeleteFunc(slices.Clone(c.Controls), func(control Control) bool {
		return !control.isSwitch() || !strings.HasSuffix(control.Name, switchSuffix) || automaticGain.MatchString(control.Name)
	})
}

// Volume returns the control that is the card's level: that of all inputs, or else that of the input in use.
func (c Card) Volume() (Control, bool) {
	names := []string{volumeSuffix, c.selectedInput() + " " + volumeSuffix}
	for _, control := range c.captureSwitches() {
		if control.isOn() {
			names = append(names, strings.TrimSuffix(control.Name, switchSuffix)+volumeSuffix)
		}
	}
	for _, control := range c.Controls {
		if strings.HasSuffix(control.Name, volumeSuffix) && !strings.Contains(control.Name, "Boost") {
			names = append(names, control.Name)
		}
	}
	for _, name := range names {
		if control, found := c.control(name); found && control.isVolume() {
			return control, true
		}
	}
	return Control{}, false
}

// forcedStep returns the step of a control about which there is no choice: automatic gain is off, and capture is on.
func (c Card) forcedStep(control Control) (step int, isForced bool) {
	if automaticGain.MatchString(control.Name) {
		return offStep(control), true
	}
	switches := c.captureSwitches()
	isTheOnlySwitch := len(switches) == 1 && switches[0].Name == control.Name
	isSelected := control.Name == c.selectedInput()+" "+switchSuffix
	return 1, control.isSwitch() && (isTheOnlySwitch || isSelected || slices.Contains(commonSwitches, control.Name))
}

// Adjustable returns the controls that a person may set.
func (c Card) Adjustable() []Control {
	return slices.DeleteFunc(slices.Clone(c.Controls), func(control Control) bool {
		_, isForced := c.forcedStep(control)
		return isForced
	})
}
