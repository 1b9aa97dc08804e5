package traffic

import (
	"slices"
	"strings"
	"testing"
)

func TestWordsNeedNoQuotes(t *testing.T) {
	got := Group(strings.Fields("62654519 3 pause 1s 51234 alarm fire 62654519 data 0A1B2C3D 1234567/b,0001000 baud=512 numeric 12345 62654519 text Brand in 12345 Musterhausen"))
	want := []string{"62654519 3", "pause 1s", "51234 alarm fire", "62654519 data 0A1B2C3D", "1234567/b,0001000 baud=512 numeric 12345", "62654519 text Brand in 12345 Musterhausen"}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q", got)
	}
}

func TestMistakesAreExplained(t *testing.T) {
	for description, want := range map[string]string{
		"6265 3":              "eight hex digits",
		"62654519":            "say status",
		"62654519 status 10":  "one hex digit",
		"62654519 tki=V 3":    "tki=I to IV",
		"62654519 data 0A1":   "pairs of hex digits",
		"51234 alarm feuer":   "fire",
		"2097152":             "2097151 at most",
		"1234567b":            "write 1234567/b",
		"1234567/e":           "a, b, c or d",
		"1234567 baud=600":    "512, 1200 or 2400",
		"1234567 text 5 €":    "has no '€'",
		"1234567 numeric 12a": "has no 'a'",
		"1234567 Brand":       "text WORDS",
		"pause 5":             "with its unit",
		"62654519 text " + strings.Repeat("x", 100): "99",
	} {
		if _, err := (Sender{RateHz: 8000}).Send(description); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", description, err, want)
		}
	}
}
