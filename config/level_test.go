package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestLevel(t *testing.T) {
	for text, want := range map[string]string{
		`audio.level = 30`:                               "{[30] false}",
		`audio.level = 0`:                                "{[0] false}",
		`audio.level = 37.5`:                             "{[37.5] false}",
		`audio.level = "37,5"`:                           "{[37.5] false}",
		`audio.level = "30 %, 45%"`:                      "{[30 45] false}",
		`audio.level = "Untouched"`:                      "{[] true}",
		`audio.level = "browser"`:                        "{[] false}",
		`audio.level = 101`:                              `"101" is no level`,
		`audio.level = "-15 dB"`:                         "is no level",
		`audio.level = "30,45"`:                          "is no level",
		`audio.level = [30, 45]`:                         `"30 45"`,
		`audio.level = 30; audio.tune = 468`:             "audio.level is for a sound card",
		`[[source]]; name = "a"; input = "-"; level = 3`: `source "a": level is for a sound card`,
	} {
		c, err := loadSources(t, text)
		if got := fmt.Sprint(c.Audio.Level, err); !strings.Contains(got, want) || (err == nil) != strings.HasPrefix(want, "{") {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	c, err := loadSources(t, `[audio]; device = "USB"; level = 30; [[source]]; name = "2m"; device = "CODEC"`)
	if err != nil || c.Sources[0].Audio(c.Audio).Level.Percent != nil {
		t.Errorf("a source should not take the level of another card: %v", err)
	}
}
