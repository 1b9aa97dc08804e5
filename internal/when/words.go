package when

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	monthNames = []string{
		"januar january jänner", "februar february", "märz maerz mrz march", "april", "mai may", "juni june", "juli july",
		"august", "september", "oktober october", "november", "dezember december",
	}
	weekdayNames = []string{
		"sonntag sunday", "montag monday", "dienstag tuesday", "mittwoch wednesday", "donnerstag thursday", "freitag friday", "samstag sonnabend saturday",
	}

	fillers       = regexp.MustCompile(`^(seit|since|ab|bis|am|vom|on) | (um|at)\b|^um `)
	dayThenMonth  = regexp.MustCompile(`^(?:(\d\d?)(?:\.|st|nd|rd|th)?[ -]?)?(\pL{3,})\.?(?:,?[ -](\d{4}))?((?:,? .*)?)$`)
	monthThenDay  = regexp.MustCompile(`^(\pL{3,})\.? (\d\d?)(?:st|nd|rd|th)?(?:,? (\d{4}))?((?:,? .*)?)$`)
	leadingWord   = regexp.MustCompile(`^(?:letzte[nr] |last )?(\pL{2,})\.?(?:,? (?:den |der )?(.*))?$`)
	startsAsClock = regexp.MustCompile(`^(um |at )?\d\d?(:\d\d|(\.\d\d)? ?uhr)`)
	amountAgo     = regexp.MustCompile(`^(?:(?:die |den )?letzten? |last )?(\d{1,4}(?:[.,]\d+)?|eine?[mnr]?|an?) ?(\pL+)\.?$`)

	units = []struct {
		names  string
		length time.Duration
		months int
	}{
		{"sek sekunde sekunden sec second seconds", time.Second, 0},
		{"min minute minuten minutes", time.Minute, 0},
		{"h std stunde stunden hour hours", time.Hour, 0},
		{"d t tag tage tagen day days", 24 * time.Hour, 0},
		{"w woche wochen week weeks", 7 * 24 * time.Hour, 0},
		{"monat monate monaten month months", 0, 1},
		{"jahr jahre jahren year years", 0, 12},
	}
)

// named returns the index of the names of which word is one, or the start of one, or -1.
func named(names []string, word string) int {
	return slices.IndexFunc(names, func(all string) bool { return strings.Contains(" "+all, " "+word) })
}

// inDigits writes the names of months and weekdays as a date in digits, and drops words such as "um".
func inDigits(s string, now time.Time) string {
	s = fillers.ReplaceAllString(s, "")
	if m := leadingWord.FindStringSubmatch(s); m != nil && named(weekdayNames, m[1]) >= 0 {
		s = m[2]
		if s == "" || startsAsClock.MatchString(s) {
			ago := (int(now.Weekday()) - named(weekdayNames, m[1]) + 7) % 7
			if ago == 0 && strings.HasPrefix(m[0], "l") {
				ago = 7
			}
			return strings.TrimSpace(now.AddDate(0, 0, -ago).Format("2.1.2006 ") + s)
		}
	}
	var day, month, year, rest string
	if m := monthThenDay.FindStringSubmatch(s); m != nil {
		month, day, year, rest = m[1], m[2], m[3], m[4]
	} else if m := dayThenMonth.FindStringSubmatch(s); m != nil {
		day, month, year, rest = m[1], m[2], m[3], m[4]
	}
	number := named(monthNames, month) + 1
	switch {
	case month == "" || number == 0:
		return s
	case day != "":
		return fmt.Sprintf("%s.%d.%s%s", day, number, year, rest)
	case year == "" && number > int(now.Month()):
		year = strconv.Itoa(now.Year() - 1)
	case year == "":
		year = strconv.Itoa(now.Year())
	}
	return fmt.Sprintf("%d.%s%s", number, year, rest)
}

// wordsAgo reads "7 Tage" or "eine Woche" as that long before now.
func wordsAgo(s string, now time.Time) (time.Duration, bool) {
	m := amountAgo.FindStringSubmatch(s)
	if m == nil {
		return 0, false
	}
	amount, err := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64)
	if err != nil {
		amount = 1
	}
	for _, unit := range units {
		if !slices.Contains(strings.Fields(unit.names), m[2]) {
			continue
		}
		if unit.months > 0 {
			return now.Sub(now.AddDate(0, -unit.months*int(amount), 0)), amount >= 1 && amount == float64(int(amount))
		}
		return time.Duration(amount * float64(unit.length)), amount > 0
	}
	return 0, false
}
