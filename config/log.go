package config

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// Log says how long events are kept. Its zero value keeps all.
type Log struct {
	Keep      Retention `toml:"keep"`
	KeepTexts Retention `toml:"keep_texts"`
}

// Retention is written "forever", "never", or as a Duration such as "90d".
type Retention struct {
	For   time.Duration // 0 is for ever
	Never bool
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Retention) UnmarshalText(text []byte) error {
	switch strings.ToLower(strings.Join(strings.Fields(string(text)), "")) {
	case "forever":
		*r = Retention{}
	case "never":
		*r = Retention{Never: true}
	default:
		// Zero is refused, as some would mean "never" by it and some "forever".
		var d Duration
		if d.UnmarshalText(text) != nil || d.Duration == 0 {
			return fmt.Errorf(`%q is not a time to keep: write days such as "90d", "forever", or for texts "never"`, text)
		}
		*r = Retention{For: d.Duration}
	}
	return nil
}

func defaultLog() Log { return Log{} }

// The least times catch "6m" written for six months, which would empty the log.
func (l Log) check() error {
	switch {
	case l.Keep.Never:
		return errors.New(`log.keep: "never" is for keep_texts only: write "forever", or days such as "90d"`)
	case l.Keep.For != 0 && l.Keep.For < 24*time.Hour:
		return fmt.Errorf(`log.keep: %v is less than a day ("m" means minutes): write days, such as "180d"`, l.Keep.For)
	case l.KeepTexts.For != 0 && l.KeepTexts.For < time.Hour:
		return fmt.Errorf(`log.keep_texts: %v is less than an hour ("m" means minutes): write days, such as "30d", or "never"`, l.KeepTexts.For)
	}
	return nil
}
