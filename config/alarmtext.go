package config

import (
	"fmt"

	"fmsd/internal/alarmtext"
)

// AlarmText says how a Leitstelle writes.
type AlarmText struct {
	// Layout is like "{keyword}*{town}*{street}*{house}*{remark}".
	Layout string `toml:"layout"`
}

// AlarmTexts are tried in their order.
type AlarmTexts []AlarmText

// Layouts returns the layout of each.
func (a AlarmTexts) Layouts() []string {
	layouts := make([]string, len(a))
	for i, text := range a {
		layouts[i] = text.Layout
	}
	return layouts
}

// Reader reads texts by these layouts. If Config.Check refuses them, it has none.
func (a AlarmTexts) Reader() *alarmtext.Reader {
	reader, _ := alarmtext.NewReader(a.Layouts()...)
	return reader
}

func (a AlarmTexts) check() error {
	if _, err := alarmtext.NewReader(a.Layouts()...); err != nil {
		return fmt.Errorf("alarm_text: %w", err)
	}
	return nil
}
