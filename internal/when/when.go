// Package when reads dates and times as people type them, in German or English.
package when

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"fmsd/config"
)

// Examples lists the forms, for help texts and errors.
const Examples = `"21.12.2026 14:05", 2026-12-21, 21.12., "21. Dezember", 14:05, "gestern 18:00", today, or 2h and "7 Tage" for that long ago`

// A Span is what was named: a moment, or a whole day, month or year.
type Span struct {
	Start, End time.Time // differ for whole days, and in the hour that autumn repeats
	Whole      bool      // no time of day was given
	Relative   bool      // counted back from now
}

var (
	clockPattern = regexp.MustCompile(`^(?:(.*?)(?:,? |t|_))?(?:(\d{1,2})[:.](\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?uhr| ?h)?|(\d{1,2}) ?uhr)$`)
	daysAgo      = map[string]int{"today": 0, "heute": 0, "yesterday": 1, "gestern": 1, "vorgestern": 2}
	zonedLayouts = []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04Z0700"}
	dateLayouts  = []struct {
		layout       string
		months, days int
	}{
		{"2006-1-2", 0, 1}, {"2.1.2006", 0, 1}, {"2.1.06", 0, 1}, {"2006-1", 1, 0}, {"1.2006", 1, 0}, {"2006", 12, 0},
	}
)

// Parse reads text in now's time zone. Without a year or a day, it means the
// latest one that has begun. 12.12 is a date, and a time of day only after one or before "Uhr".
func Parse(text string, now time.Time) (Span, error) {
	return parse(text, now, now, -1)
}

// ParseEnd is Parse for the end of a period: a bare time of day is the next one after start.
func ParseEnd(text string, start, now time.Time) (Span, error) {
	if start.IsZero() {
		return Parse(text, now)
	}
	return parse(text, now, start.In(now.Location()), +1)
}

// parse looks for a bare time of day from the moment near, backwards or forwards.
func parse(text string, now, near time.Time, direction int) (Span, error) {
	s := strings.ToLower(strings.Join(strings.Fields(text), " "))
	if t, ok := parseZoned(s); ok {
		return Span{Start: t, End: t}, nil
	}
	s = inDigits(s, now)
	if ago, ok := parseAgo(s, now); ok {
		return Span{Start: now.Add(-ago), End: now.Add(-ago), Relative: true}, nil
	}
	if day, months, days, ok := parseDate(s, now); ok {
		return Span{Start: day, End: day.AddDate(0, months, days), Whole: true}, nil
	}
	unknown := fmt.Errorf("%q is not a time: write %s", text, Examples)
	m := clockPattern.FindStringSubmatch(s)
	if m == nil {
		return Span{}, unknown
	}
	minute, second := "0"+m[3], "0"+strings.Replace(m[4], ",", ".", 1)
	timeOfDay, err := time.ParseDuration(m[2] + m[5] + "h" + minute + "m" + second + "s")
	if err != nil || timeOfDay > 24*time.Hour || minute >= "06" || second >= "06" {
		return Span{}, unknown
	}
	day := near
	if m[1] != "" {
		var days int
		day, _, days, _ = parseDate(m[1], now)
		if days == 0 {
			return Span{}, unknown
		}
	} else if span, _ := on(day, timeOfDay); span.Start.Compare(near) == -direction {
		day = day.AddDate(0, 0, direction)
	}
	span, exists := on(day, timeOfDay)
	if !exists {
		return Span{}, fmt.Errorf("%q was skipped when summer time began: give a time outside that hour", text)
	}
	return span, nil
}

func parseZoned(s string) (time.Time, bool) {
	zoned := strings.ReplaceAll(strings.Replace(strings.ToUpper(s), " ", "T", 1), " ", "")
	for _, layout := range zonedLayouts {
		if t, err := time.Parse(layout, zoned); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

func parseAgo(s string, now time.Time) (time.Duration, bool) {
	if s == "now" || s == "jetzt" {
		return 0, true
	}
	var ago config.Duration
	s = strings.TrimPrefix(strings.TrimPrefix(strings.TrimSuffix(s, " ago"), "vor "), "-")
	if ago, ok := wordsAgo(s, now); ok {
		return ago, true
	}
	err := ago.UnmarshalText([]byte(s))
	return ago.Duration, err == nil && ago.Duration > 0
}

// parseDate returns the start of what s names, and its length.
func parseDate(s string, now time.Time) (start time.Time, months, days int, ok bool) {
	if ago, ok := daysAgo[s]; ok {
		return time.Date(now.Year(), now.Month(), now.Day()-ago, 0, 0, 0, 0, now.Location()), 0, 1, true
	}
	s = strings.ReplaceAll(s, ". ", ".")
	for _, d := range dateLayouts {
		if t, err := time.ParseInLocation(d.layout, s, now.Location()); err == nil && t.Year() >= 1970 && t.Year() < 2200 {
			return t, d.months, d.days, true
		}
	}
	s = strings.TrimSuffix(s, ".") + "."
	for year := now.Year(); year > now.Year()-8; year-- { // back to a 29 February
		if t, err := time.ParseInLocation("2.1.2006", fmt.Sprint(s, year), now.Location()); err == nil && !t.After(now) {
			return t, 0, 1, true
		}
	}
	return time.Time{}, 0, 0, false
}

// on returns when the wall clock shows timeOfDay on that day: once, twice or never.
func on(day time.Time, timeOfDay time.Duration) (span Span, exists bool) {
	wall := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, time.UTC).Add(timeOfDay)
	for _, side := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := wall.Add(side).In(day.Location()).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second).In(day.Location())
		if _, actual := t.Zone(); actual != offset {
			continue
		}
		if !exists {
			span.Start = t
		}
		span.End, exists = t, true
	}
	return span, exists
}
