package settings

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/rtlsdr"
)

// Source is a sound card, or a stick on a channel.
type Source struct {
	Device    string `json:"device,omitempty"`
	Frequency string `json:"frequency,omitempty"` // a channel, or a frequency
	Stick     string `json:"stick,omitempty"`     // a serial number or the address of an rtl_tcp
}

// MoreSource is a receiver beside the first.
type MoreSource struct {
	Item
	Name string `json:"name,omitempty"`
	Source
	Modes []string `json:"modes,omitempty"`
}

var oneWord = regexp.MustCompile(`^\S*$`)

func (s Source) check() error {
	if s.Frequency == "" {
		return nil
	}
	if _, err := rtlsdr.ParseAddress(s.Stick); err != nil || !oneWord.MatchString(s.Stick) {
		return form.Errorf("stick", "Bitte Rechner und Port so angeben: 192.168.1.20:1234", "give the machine and its port as in 192.168.1.20:1234")
	}
	if _, err := rtlsdr.ParseChannel(s.Frequency); err != nil {
		german := fmt.Sprintf("Den Kanal „%.30s“ gibt es nicht. Bitte eine Nummer wie 468, „468 U“ oder „2m 50“ eingeben, oder die Frequenz in MHz angeben, etwa 86,435.", s.Frequency)
		return form.At("frequency", problem.New(german, err.Error()))
	}
	return nil
}

// stick returns the stick of a source. Where none is chosen it is the first, whatever else is plugged in.
func (s Source) stick() string {
	if s.Frequency == "" {
		return ""
	}
	return cmp.Or(s.Stick, rtlsdr.First)
}

func (s Source) apply(c *config.Config) error {
	c.Audio.Device, c.Audio.Tune, c.Audio.Stick = s.Device, config.Frequency(s.Frequency), s.stick()
	return nil
}

func (s *Source) show(c config.Config) { s.Device, s.Frequency = c.Audio.Device, string(c.Audio.Tune) }

func (s MoreSource) apply(c *config.Config) error {
	if !c.Audio.NamesSource() {
		return problem.Newf("Bei mehreren Empfängern bitte auch den ersten fest wählen.", "with several receivers, choose the first one too")
	}
	c.Sources = append(slices.Clone(c.Sources), config.Source{Name: s.Name, Modes: s.Modes, Device: s.Device, Tune: config.Frequency(s.Frequency), Stick: s.stick()})
	leaveChosenSticks(c)
	err := c.Check()
	if worded, isWorded := errors.AsType[problem.Problem](err); isWorded { // the channels do not fit on one stick
		return form.At("frequency", worded)
	} else if err != nil {
		return problem.New("Jeder Empfänger braucht ein eigenes Gerät oder einen eigenen Kanal, einen eigenen Namen aus Buchstaben und Ziffern und mindestens eine Betriebsart.", err.Error())
	}
	return nil
}

// leaveChosenSticks keeps a source without a choice off a stick that another has chosen, which may be the first.
func leaveChosenSticks(c *config.Config) {
	sticks := []*string{&c.Audio.Stick}
	for i := range c.Sources {
		sticks = append(sticks, &c.Sources[i].Stick)
	}
	isChosen := func(stick *string) bool {
		address, _ := rtlsdr.ParseAddress(*stick)
		return address.Serial != "" && address.Serial != rtlsdr.First
	}
	for _, stick := range sticks {
		if *stick == rtlsdr.First && slices.ContainsFunc(sticks, isChosen) {
			*stick = ""
		}
	}
}
