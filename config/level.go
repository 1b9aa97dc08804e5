package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// "37,5" is one number. "30,45" may be two, and is refused.
var decimalComma = regexp.MustCompile(`,(\d)$`)

// Level is a sound card's capture level. Its zero value leaves that to the browser.
type Level struct {
	Percent   []float64 // one for all channels, or one for each
	Untouched bool      // fmsd leaves the card's mixer to other programs
}

// UnmarshalText reads 30, "30 %", "30 45", "untouched" or "browser".
func (l *Level) UnmarshalText(text []byte) error {
	*l = Level{Untouched: strings.EqualFold(string(text), "untouched")}
	if l.Untouched || strings.EqualFold(string(text), "browser") {
		return nil
	}
	for word := range strings.FieldsSeq(strings.NewReplacer("%", " ", ", ", " ").Replace(string(text))) {
		percent, err := strconv.ParseFloat(decimalComma.ReplaceAllString(word, ".$1"), 64)
		if err != nil || !(percent >= 0 && percent <= 100) || len(l.Percent) == maxChannels {
			return fmt.Errorf(`%.20q is no level: give 0 to 100 percent, as in 30 or "30 45" for two channels, or "untouched"`, text)
		}
		l.Percent = append(l.Percent, percent)
	}
	return nil
}
