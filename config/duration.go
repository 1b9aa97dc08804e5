package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Duration is written with its unit: "90s", "10m", "1h30m" or "30d".
type Duration struct{ time.Duration }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	s := strings.NewReplacer(" ", "", "min", "m", ",", ".").Replace(strings.ToLower(string(text)))
	value, err := time.ParseDuration(s)
	if count, ok := strings.CutSuffix(s, "d"); ok {
		var days float64
		days, err = strconv.ParseFloat(count, 64)
		value = -1
		if days >= 0 && days < math.MaxInt64/float64(24*time.Hour) {
			value = time.Duration(days * float64(24*time.Hour))
		}
	}
	if err != nil || value < 0 {
		return fmt.Errorf(`%q is not a duration: write a number with its unit, in quotes, such as "30s", "10m", "12h" or "90d"`, text)
	}
	d.Duration = value
	return nil
}
