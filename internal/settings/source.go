package settings

import (
	"fmt"
	"regexp"
	"slices"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/rtlsdr"
)

// Source is a sound card, or an RTL-SDR on a frequency.
type Source struct {
	Device    string `json:"device,omitempty"`
	Frequency string `json:"frequency,omitempty"`
	Stick     string `json:"stick,omitempty"`
}

// MoreSource is a receiver beside the first.
type MoreSource struct {
	Item
	Name string `json:"name,omitempty"`
	Source
	Modes []string `json:"modes,omitempty"`
}

// stickChoice is a serial number, which becomes an argument of rtl_fm.
var stickChoice = regexp.MustCompile(`^(\w[\w.:-]{0,63})?$`)

func (s Source) input() (device string, command []string, err error) {
	if s.Frequency == "" {
		return s.Device, nil, nil
	}
	if !stickChoice.MatchString(s.Stick) {
		return "", nil, form.Errorf("device", "Diesen Stick gibt es nicht.", "there is no such stick")
	}
	if command, err = rtlsdr.Command(s.Frequency, s.Stick); err != nil {
		return "", nil, form.At("frequency", problem.New(fmt.Sprintf("Mit der Frequenz „%.30s“ geht es nicht. Bitte in MHz angeben, etwa 85,075.", s.Frequency), err.Error()))
	}
	return s.Device, command, nil
}

func (s Source) apply(c *config.Config) (err error) {
	c.Audio.Device, c.Audio.Command, err = s.input()
	return err
}

func (s *Source) show(c config.Config) { s.Device = c.Audio.Device }

func (s MoreSource) apply(c *config.Config) error {
	if c.Audio.Device == "" && c.Audio.Command == nil {
		return problem.Newf("Bei mehreren Empfängern bitte auch den ersten fest wählen.", "with several receivers, choose the first one too")
	}
	device, command, err := s.input()
	if err != nil {
		return err
	}
	c.Sources = append(slices.Clip(c.Sources), config.Source{Name: s.Name, Modes: s.Modes, Device: device, Command: command})
	if err := c.Check(); err != nil {
		return problem.New("Jeder Empfänger braucht ein eigenes Gerät, einen eigenen Namen aus Buchstaben und Ziffern und mindestens eine Betriebsart.", err.Error())
	}
	return nil
}
