package settings

import (
	"fmsd/internal/alarmtext"
	"fmsd/internal/form"
)

// AlarmText is as in the config file.
type AlarmText struct {
	Item
	Layout string `json:"layout"`
}

func (a AlarmText) check() error {
	if _, err := alarmtext.ParseLayout(a.Layout); err != nil {
		return form.At("layout", err)
	}
	return nil
}
