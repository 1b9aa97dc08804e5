package config

import (
	"strings"
	"testing"
	"time"
)

func TestASubAddressOrWordsMarkATest(t *testing.T) {
	wednesday := time.Date(2026, 12, 2, 19, 5, 0, 0, time.UTC)
	words := TestWindow{Words: []string{"Probealarm"}}
	for _, c := range []struct {
		window     TestWindow
		loop, text string
		want       bool
	}{
		{TestWindow{Loops: []string{"1234567b"}}, "1234567b", "", true},
		{TestWindow{Loops: []string{"1234567/B"}}, "1234567b", "B1 Amselweg 7", true},
		{TestWindow{Loops: []string{"1234567b"}}, "1234567a", "", false},
		{TestWindow{Loops: []string{"1234567b"}}, "1234568b", "", false},
		{TestWindow{Loops: []string{"*a"}}, "1234568a", "", true},
		{TestWindow{Loops: []string{"*a"}}, "5123A", "", false},
		{TestWindow{Day: "Mi", From: "19:00", To: "19:10", Loops: []string{"1234567"}}, "1234567c", "", true},
		{TestWindow{Day: "Do", From: "19:00", To: "19:10", Loops: []string{"1234567c"}}, "1234567c", "", false},
		{words, "1234567a", "Probealarm der Leitstelle", true},
		{words, "1234567a", "Probealarm Amselweg 7", false},
		{words, "1234567a", "", false},
		{TestWindow{Words: words.Words, Loops: []string{"1234568"}}, "1234567a", "Probealarm", false},
		{TestWindow{Words: words.Words, Day: "Do", From: "19:00", To: "19:10"}, "1234567a", "Probealarm", false},
	} {
		if got := c.window.CoversText(c.loop, c.text, wednesday); got != c.want {
			t.Errorf("%+v gives %v for %s %q", c.window, got, c.loop, c.text)
		}
	}
}

func TestAWindowThatWouldSilenceRealAlarmsIsRefused(t *testing.T) {
	for want, window := range map[string]TestWindow{
		"every alarm would be a test": {},
		"loops with a sub-address":    {Loops: []string{"1234567b", "51234"}},
		"cannot mark a test":          {Words: []string{"B"}},
		"is not a loop":               {Loops: []string{"1234567e"}},
		"not a day of the week":       {From: "19:00", To: "19:10", Words: []string{"Probealarm"}},
	} {
		if _, err := window.parse(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", window, err, want)
		}
	}
}
