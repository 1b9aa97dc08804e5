package settings

import (
	"errors"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

// TestWindow is as in the config file.
type TestWindow struct {
	Item
	Day   string   `json:"day"`
	From  string   `json:"from"`
	To    string   `json:"to"`
	Weeks []int    `json:"weeks,omitempty"`
	Loops []string `json:"loops,omitempty"`
	Words []string `json:"words,omitempty"`
}

// check gives a good window one field after the other, to learn which the config objects to.
func (w TestWindow) check() error {
	trial := config.TestWindow{Day: "Samstag", From: "12:00", To: "12:10"}
	for _, step := range []struct {
		field string
		take  func()
	}{
		{"loops", func() { trial.Loops = w.Loops }},
		{"words", func() { trial.Words = w.Words }},
		{"weeks", func() { trial.Weeks = w.Weeks }},
		{"day", func() {
			trial.Day = w.Day
			if w.From == "" && w.To == "" && w.Day == "" {
				trial.From, trial.To = "", ""
			}
		}},
		{"to", func() { trial.From, trial.To = w.From, w.To }},
	} {
		step.take()
		c := config.Default()
		c.Decode.TestWindows = []config.TestWindow{trial}
		if mistake, ok := errors.AsType[problem.Problem](c.Check()); ok {
			return form.At(step.field, mistake)
		}
	}
	return nil
}
