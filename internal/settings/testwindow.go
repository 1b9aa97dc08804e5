package settings

import (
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
}

// check lets the config judge one field after the other, to learn which is wrong.
func (w TestWindow) check() error {
	for _, step := range []struct {
		field, german string
		window        config.TestWindow
	}{
		{"day", "Bitte einen Wochentag wählen.", config.TestWindow{Day: w.Day, From: "12:00", To: "12:10"}},
		{"to", "„Bis“ muss nach „Von“ liegen, und höchstens 6 Stunden danach.", config.TestWindow{Day: w.Day, From: w.From, To: w.To}},
		{"weeks", "Ein Monat hat die Wochen 1 bis 5.", config.TestWindow{Day: w.Day, From: w.From, To: w.To, Weeks: w.Weeks}},
		{"loops", "Eine Schleife hat fünf Ziffern, eine RIC sieben. Mehrere bitte mit Komma trennen.", config.TestWindow{Day: w.Day, From: w.From, To: w.To, Loops: w.Loops}},
	} {
		c := config.Default()
		c.Decode.TestWindows = []config.TestWindow{step.window}
		if err := c.Check(); err != nil {
			return form.At(step.field, problem.New(step.german, err.Error()))
		}
	}
	return nil
}
