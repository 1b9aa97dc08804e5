package mixer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fmsd/internal/problem"
)

// A Setting is what is stored of one card. It has no card number, since that can change at every boot.
type Setting struct {
	Name     string  `json:"name"`
	Socket   string  `json:"socket,omitempty"`
	Controls []Value `json:"controls,omitempty"`
}

// A Value is where a control is to stand.
type Value struct {
	Name    string    `json:"name"`
	Percent []float64 `json:"percent,omitempty"` // of a volume's steps: one for all channels, or one for each
	Choice  string    `json:"choice,omitempty"`
}

// Value returns where the control stands.
func (c Control) Value() Value {
	if !c.isVolume() {
		return Value{Name: c.Name, Choice: c.Choices[min(slices.Max(c.Steps), len(c.Choices)-1)]}
	}
	v := Value{Name: c.Name}
	for _, step := range c.Steps {
		v.Percent = append(v.Percent, c.Percent(step))
	}
	return v
}

// Percent returns the shortest number that leads back to the step.
func (c Control) Percent(step int) float64 {
	exact := 100 * float64(step) / float64(c.Top)
	for scale := 1.0; scale <= float64(c.Top); scale *= 10 {
		if rounded := math.Round(exact*scale) / scale; c.step(rounded) == step {
			return rounded
		}
	}
	return exact
}

func (c Control) step(percent float64) int {
	return int(math.Round(min(max(percent, 0), 100) * float64(c.Top) / 100))
}

// at returns the control as the value would set it. A value that does not fit leaves it.
func (c Control) at(v Value) Control {
	switch choice := slices.Index(c.Choices, v.Choice); {
	case c.isVolume() && len(v.Percent) > 0:
		c.Steps = slices.Clone(c.Steps)
		for i := range c.Steps {
			c.Steps[i] = c.step(v.Percent[min(i, len(v.Percent)-1)])
		}
	case choice >= 0 && v.Choice != c.Value().Choice:
		return c.allAt(choice)
	}
	return c
}

func (c Control) allAt(step int) Control {
	c.Steps = slices.Repeat([]int{step}, len(c.Steps))
	return c
}

// Check refuses a level that no card has.
func (v Value) Check() error {
	if slices.ContainsFunc(v.Percent, func(p float64) bool { return !(p >= 0 && p <= 100) }) {
		return problem.New("Ein Pegel liegt zwischen 0 und 100 %.", "a level lies between 0 and 100 %")
	}
	return nil
}

// Check refuses a value that a person cannot give this card.
func (c Card) Check(v Value) error {
	adjustable := Card{Controls: c.Adjustable()}
	switch control, found := adjustable.control(v.Name); {
	case !found:
		return problem.Newf("Den Regler %.50q gibt es nicht. Bitte die Seite neu laden.", "the card has no control %.50q that can be set: load the page again", v.Name)
	case control.isVolume() && (v.Choice != "" || len(v.Percent) != 1 && len(v.Percent) != len(control.Steps)):
		return problem.Newf("%s braucht einen Wert in Prozent, oder einen für jeden Kanal.", "%s takes one value in percent, or one for each channel", v.Name)
	case !control.isVolume() && (len(v.Percent) > 0 || !slices.Contains(control.Choices, v.Choice)):
		return problem.Newf("Für %s gibt es nur: %s.", "%s takes one of: %s", v.Name, strings.Join(control.Choices, ", "))
	}
	return v.Check()
}

// Setting returns the card's controls as they stand.
func (c Card) Setting() Setting {
	s := Setting{Name: c.Name, Socket: c.Socket}
	for _, control := range c.Adjustable() {
		s.Controls = append(s.Controls, control.Value())
	}
	return s
}

// With returns the setting with these values in place of its own.
func (s Setting) With(values ...Value) Setting {
	s.Controls = slices.Clone(s.Controls)
	for _, v := range values {
		if i := slices.IndexFunc(s.Controls, func(old Value) bool { return old.Name == v.Name }); i >= 0 {
			s.Controls[i] = v
		} else {
			s.Controls = append(s.Controls, v)
		}
	}
	return s
}

// Among finds the card's own setting: that of its model in its socket, or else one of its model whose card has left its socket.
func (c Card) Among(stored []Setting) (Setting, bool) {
	i := slices.IndexFunc(stored, func(s Setting) bool { return s.Name == c.Name && s.Socket == c.Socket })
	if i < 0 {
		i = slices.IndexFunc(stored, func(s Setting) bool { return s.Name == c.Name && !slices.Contains(c.Twins, s.Socket) })
	}
	if i < 0 {
		return Setting{}, false
	}
	return stored[i], true
}

// Plan returns all controls as they are to stand. A level, if there is one, beats the setting's.
func (c Card) Plan(s Setting, level []float64) []Control {
	c.Controls = slices.Clone(c.Controls)
	set := func(v Value) {
		for i, control := range c.Controls {
			if control.Name == v.Name {
				c.Controls[i] = control.at(v)
			}
		}
	}
	for _, v := range s.Controls {
		set(v)
	}
	// The setting may have chosen another input, so what follows from that comes after it.
	for i, control := range c.Controls {
		if step, isForced := c.forcedStep(control); isForced {
			c.Controls[i] = control.allAt(step)
		}
	}
	if volume, found := c.Volume(); found {
		set(Value{Name: volume.Name, Percent: level})
		if allMuted := !slices.ContainsFunc(c.captureSwitches(), Control.isOn); allMuted {
			set(Value{Name: strings.TrimSuffix(volume.Name, volumeSuffix) + switchSuffix, Choice: On})
		}
	}
	return c.Controls
}

// String gives the value as in "Capture Volume 30 % 45 %".
func (v Value) String() string {
	words := []string{v.Name}
	for _, percent := range v.Percent {
		words = append(words, fmt.Sprintf("%.0f %%", percent))
	}
	return strings.TrimSpace(strings.Join(append(slices.Compact(words), v.Choice), " "))
}
