package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// TestWindow is a time of the week at which loops are only tested.
type TestWindow struct {
	Day   string   `toml:"day"`   // in English or German, whole or cut short
	From  string   `toml:"from"`  // local time, such as "19:00"
	To    string   `toml:"to"`    // the first minute outside the window
	Weeks []int    `toml:"weeks"` // 1 is the month's first such day; empty means every week
	Loops []string `toml:"loops"` // empty means all
}

// A longer window is likelier a slip than a test, and would silence real alarms.
const maxTestWindow = 6 * time.Hour

var loopOrRIC = regexp.MustCompile(`^([0-9A]{5}|[0-9]{7})$`)

var germanDays = [7]string{"sonntag", "montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag"}

type weeklySpan struct {
	day          time.Weekday
	from, length time.Duration
}

// Covers reports whether a loop heard at t, in t's own time zone, is a test.
func (w TestWindow) Covers(loop string, t time.Time) bool {
	span, err := w.parse()
	if err != nil || len(w.Loops) > 0 && !slices.Contains(w.Loops, loop) {
		return false
	}
	into := sinceMidnight(t) - span.from
	if into < 0 { // the window may have opened yesterday
		t, into = t.AddDate(0, 0, -1), into+24*time.Hour
	}
	return t.Weekday() == span.day && into < span.length && (len(w.Weeks) == 0 || slices.Contains(w.Weeks, (t.Day()+6)/7))
}

func (w TestWindow) parse() (span weeklySpan, err error) {
	if span.day, err = parseWeekday(w.Day); err != nil {
		return span, err
	}
	if span.from, err = parseTimeOfDay("from", w.From); err != nil {
		return span, err
	}
	to, err := parseTimeOfDay("to", w.To)
	if err != nil {
		return span, err
	}
	if span.length = (to - span.from + 24*time.Hour) % (24 * time.Hour); span.length == 0 || span.length > maxTestWindow {
		return span, fmt.Errorf("%s to %s cannot be meant: let it end after it begins, and last %.0f hours at most", w.From, w.To, maxTestWindow.Hours())
	}
	for _, week := range w.Weeks {
		if week < 1 || week > 5 {
			return span, fmt.Errorf("weeks: a month has no week %d: give 1 to 5", week)
		}
	}
	for _, loop := range w.Loops {
		if !loopOrRIC.MatchString(loop) {
			return span, fmt.Errorf(`loops: %q is not a loop: give five digits, such as "51234", or the seven of a RIC`, loop)
		}
	}
	return span, nil
}

func parseWeekday(name string) (time.Weekday, error) {
	short := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(name)), ".")
	for day := time.Sunday; day <= time.Saturday && len(short) >= 2; day++ {
		if strings.HasPrefix(germanDays[day]+"s", short) || strings.HasPrefix(strings.ToLower(day.String()), short) {
			return day, nil
		}
	}
	return 0, fmt.Errorf(`day: %q is not a day of the week: write "Mittwoch" or "Wednesday"`, name)
}

func parseTimeOfDay(key, text string) (time.Duration, error) {
	if text == "24:00" {
		return 0, nil
	}
	for _, layout := range []string{"15:04", "15:04:05", "15.04"} {
		if t, err := time.Parse(layout, strings.TrimSuffix(text, " Uhr")); err == nil {
			return sinceMidnight(t), nil
		}
	}
	return 0, fmt.Errorf(`%s: %q is not a time of day: write it like "19:00"`, key, text)
}

// sinceMidnight reads the clock face, so that summer time changes nothing.
func sinceMidnight(t time.Time) time.Duration {
	return time.Duration(t.Hour()*3600+t.Minute()*60+t.Second()) * time.Second
}
