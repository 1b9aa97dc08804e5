package config

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/problem"
)

// TestWindow says which alarms are only tests: those for which all that it gives holds. With words or a sub-address,
// it needs no time.
type TestWindow struct {
	Day   string   `toml:"day"`   // in English or German, whole or cut short
	From  string   `toml:"from"`  // local time, such as "19:00"
	To    string   `toml:"to"`    // the first minute outside the window
	Weeks []int    `toml:"weeks"` // 1 is the month's first such day; empty means every week
	Loops []string `toml:"loops"` // empty means all; "1234567b" is one sub-address of a RIC, "*b" that of all
	Words []string `toml:"words"` // the text has one of them, and names no place
}

// A longer window is likelier a slip than a test, and would silence real alarms.
const maxTestWindow = 6 * time.Hour

var loopOrRIC = regexp.MustCompile(`^([0-9A]{5}|[0-9]{7})$`)
var subAddress = regexp.MustCompile(`^([0-9]{7}|\*)[ /]?([a-dA-D])$`)

var germanDays = [7]string{"sonntag", "montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag"}

type weeklySpan struct {
	day          time.Weekday
	from, length time.Duration
}

// Covers reports whether a loop heard at t, in t's own time zone, is a test. A RIC may end in its sub-address.
func (w TestWindow) Covers(loop string, t time.Time) bool { return w.CoversText(loop, "", t) }

// CoversText is Covers for an alarm that has a text.
func (w TestWindow) CoversText(loop, text string, t time.Time) bool {
	span, err := w.parse()
	hasLoop := len(w.Loops) == 0 || slices.ContainsFunc(w.Loops, func(entry string) bool { return namesLoop(entry, loop) })
	hasWords := len(w.Words) == 0 || slices.ContainsFunc(w.Words, func(phrase string) bool { return alarmtext.SaysTest(text, phrase) })
	inTime := err == nil && (!w.HasTime() || w.isOpen(span, t))
	return hasLoop && hasWords && inTime
}

// HasTime reports whether the window depends on the clock.
func (w TestWindow) HasTime() bool {
	return w.Day != "" || w.From != "" || w.To != "" || len(w.Weeks) > 0
}

func namesLoop(entry, loop string) bool {
	heard, wanted := subAddress.FindStringSubmatch(loop), subAddress.FindStringSubmatch(entry)
	switch {
	case heard == nil:
		return entry == loop
	case wanted == nil:
		return entry == heard[1]
	}
	return (wanted[1] == "*" || wanted[1] == heard[1]) && strings.EqualFold(wanted[2], heard[2])
}

func (w TestWindow) isOpen(span weeklySpan, t time.Time) bool {
	into := sinceMidnight(t) - span.from
	if into < 0 { // the window may have opened yesterday
		t, into = t.AddDate(0, 0, -1), into+24*time.Hour
	}
	return t.Weekday() == span.day && into < span.length && (len(w.Weeks) == 0 || slices.Contains(w.Weeks, (t.Day()+6)/7))
}

func (w TestWindow) parse() (weeklySpan, error) {
	for _, loop := range w.Loops {
		if !loopOrRIC.MatchString(loop) && !subAddress.MatchString(loop) {
			return weeklySpan{}, problem.Newf("„%s“ ist keine Schleife. Möglich sind fünf Ziffern, die sieben einer RIC, oder 1234567b für eine Unteradresse.",
				`loops: %q is not a loop: give five digits, such as "51234", the seven of a RIC, or "1234567b" for one sub-address`, loop)
		}
	}
	for _, phrase := range w.Words {
		if !alarmtext.IsPhrase(phrase) {
			return weeklySpan{}, problem.Newf("An „%.40s“ ist kein Probealarm zu erkennen. Bitte ein ganzes Wort angeben, etwa „Probealarm“.",
				`words: %.40q cannot mark a test: give a whole word or a few, such as "Probealarm"`, phrase)
		}
	}
	if w.HasTime() {
		return w.parseTime()
	}
	onlySubAddresses := len(w.Loops) > 0 && !slices.ContainsFunc(w.Loops, loopOrRIC.MatchString)
	if len(w.Words) == 0 && !onlySubAddresses {
		return weeklySpan{}, problem.New("So wäre jeder Alarm ein Probealarm. Bitte eine Zeit, Wörter oder eine Unteradresse wie 1234567b angeben.",
			`every alarm would be a test: give day, from and to, or words, or loops with a sub-address such as "1234567b"`)
	}
	return weeklySpan{}, nil
}

func (w TestWindow) parseTime() (span weeklySpan, err error) {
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
	span.length = (to - span.from + 24*time.Hour) % (24 * time.Hour)
	if span.length == 0 || span.length > maxTestWindow {
		return span, problem.Newf("%s bis %s kann nicht stimmen: Das Ende muss nach dem Anfang liegen, höchstens %.0f Stunden.",
			"%s to %s cannot be meant: let it end after it begins, and last %.0f hours at most", w.From, w.To, maxTestWindow.Hours())
	}
	for _, week := range w.Weeks {
		if week < 1 || week > 5 {
			return span, problem.Newf("Ein Monat hat keine %d. Woche. Möglich sind 1 bis 5.", "weeks: a month has no week %d: give 1 to 5", week)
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
	return 0, problem.Newf("„%s“ ist kein Wochentag.", `day: %q is not a day of the week: write "Mittwoch" or "Wednesday"`, name)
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
	return 0, problem.Newf("„%[2]s“ ist keine Uhrzeit wie 19:00.", `%s: %q is not a time of day: write it like "19:00"`, key, text)
}

// sinceMidnight reads the clock face, so that summer time changes nothing.
func sinceMidnight(t time.Time) time.Duration {
	return time.Duration(t.Hour()*3600+t.Minute()*60+t.Second()) * time.Second
}
