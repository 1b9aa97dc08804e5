package when

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

func berlinNow(t *testing.T) time.Time {
	t.Helper()
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	return time.Date(2026, 12, 21, 15, 0, 0, 0, berlin)
}

func show(s Span) string {
	const layout = "2006-01-02 15:04:05.999"
	if s.End.Equal(s.Start) {
		return s.Start.UTC().Format(layout)
	}
	return s.Start.UTC().Format(layout) + " to " + s.End.UTC().Format(layout)
}

func TestParse(t *testing.T) {
	for want, texts := range map[string][]string{
		"2026-12-21 13:05:00": {
			"21.12.2026 14:05", "21.12.26, 14:05 Uhr", " 21. 12. 2026  14:05:00", "21.12. 14.05 Uhr", "2026-12-21 14:05", "2026-12-21T14:05",
			"2026-12-21_14:05", "14:05", "Heute 14:05", "2026-12-21T13:05:00Z", "2026-12-21 14:05 +01:00", "2026-12-21T15:05:00+0200", "55m", "-55min", "55 min ago",
		},
		"2026-12-21 13:05:07.241":                    {"2026-12-21T14:05:07.241+01:00", "21.12.2026 14:05:07,241"},
		"2026-12-20 17:00:00":                        {"gestern 18:00", "yesterday 18 Uhr", "18:00"},
		"2026-12-20 23:00:00":                        {"20.12.2026 24:00", "0:00"},
		"2026-12-14 14:00:00":                        {"7d", "vor 168h", "7 Tage", "vor 7 Tagen", "seit einer Woche", "1 Woche", "letzte 7 Tage", "7 days ago", "a week ago", "168 Std."},
		"2026-12-21 12:30:00":                        {"1,5 Stunden", "90 Minuten", "13.30", "Montag 13:30", "heute um 13.30 Uhr"},
		"2026-11-21 14:00:00":                        {"1 Monat", "vor einem Monat"},
		"2026-12-12 22:50:00":                        {"12.12.2026 23.50", "12.12 23.50", "12. Dezember 2026, 23:50 Uhr", "Sa., 12.12.2026 um 23:50", "Dec 12, 2026 23:50", "12. Dez. 23.50"},
		"2026-12-11 23:00:00 to 2026-12-12 23:00:00": {"12.12", "12. Dezember 2026", "12 Dez 2026", "12.Dezember", "Samstag, den 12. Dezember", "December 12th", "12-Dec-2026"},
		"2026-12-17 23:00:00 to 2026-12-18 23:00:00": {"Freitag", "letzten Freitag", "friday"},
		"2026-02-28 23:00:00 to 2026-03-31 22:00:00": {"März", "Maerz 2026", "Mrz. 2026"},
		"2026-12-21 14:00:00":                        {"now", "jetzt"},
		"2026-07-01 06:59:59":                        {"1.7.2026 8:59:59"},
		"2026-12-20 23:00:00 to 2026-12-21 23:00:00": {"today", "21.12.", "21.12.2026", "2026-12-21"},
		"2025-12-23 23:00:00 to 2025-12-24 23:00:00": {"24.12."},
		"2024-02-28 23:00:00 to 2024-02-29 23:00:00": {"29.2."},
		"2026-03-28 23:00:00 to 2026-03-29 22:00:00": {"29.03.2026"},
		"2026-10-25 00:30:00 to 2026-10-25 01:30:00": {"25.10.2026 02:30"},
		"2026-10-31 23:00:00 to 2026-11-30 23:00:00": {"2026-11", "11.2026"},
		"2024-12-31 23:00:00 to 2025-12-31 23:00:00": {"2025"},
	} {
		for _, text := range texts {
			if got, err := Parse(text, berlinNow(t)); err != nil || show(got) != want {
				t.Errorf("%q is %s, %v; want %s UTC", text, show(got), err, want)
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{"", "0", "14", "1405", "31.13", "32. Dezember", "7 Äpfel", "1,5 Monate", "0 Tage", "soon", "31.02.2026", "12/21/2026", "25:00", "14:60", "14:05:61", "2026 14:05", "x 14:05", "29.03.2026 02:30"} {
		if got, err := Parse(text, berlinNow(t)); err == nil || !strings.Contains(err.Error(), `"`+text+`"`) {
			t.Errorf("%q is %s, %v; want an error that quotes it", text, show(got), err)
		}
	}
}

func TestBareTimeEndsThePeriodThatBegan(t *testing.T) {
	now := berlinNow(t)
	start := time.Date(2026, 12, 5, 22, 0, 0, 0, now.Location())
	for text, want := range map[string]string{"23:30": "2026-12-05 22:30:00", "02:00": "2026-12-06 01:00:00", "heute 02:00": "2026-12-21 01:00:00"} {
		if got, err := ParseEnd(text, start, now); err != nil || show(got) != want {
			t.Errorf("%q is %s, %v; want %s UTC", text, show(got), err, want)
		}
	}
}
