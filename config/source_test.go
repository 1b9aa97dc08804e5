package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func loadSources(t *testing.T, text string) (Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fmsd.toml")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "; ", "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestASourceSharesOnlyTheTimesOfAudio(t *testing.T) {
	c, err := loadSources(t, `[audio]; device = "USB"; rate = 48000; quiet_after = "2h"; [[source]]; name = "Su\u0308d\u00a02m"; input = "a.raw"; silent_after = "0s"`)
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Sources[0].Audio(c.Audio); c.Sources[0].Name != "Süd 2m" || got.Device != "" || got.Rate != 0 || !filepath.IsAbs(got.Input) || got.SilentAfter.Duration != 0 || got.QuietAfter.Duration != 2*time.Hour {
		t.Errorf("got %+v", got)
	}
}

func channels(count int) (text string) {
	for i := range count {
		text += fmt.Sprintf("[[source]]; tune = %d; stick = 'x'; ", 400+2*i)
	}
	return text
}

func TestOneStickServesSixteenSources(t *testing.T) {
	c, err := loadSources(t, channels(16)+"gain = 40; ppm = 'auto'")
	if err != nil {
		t.Fatal(err)
	}
	if last := c.Sources[15]; last.Name != "430" || last.Gain != (Auto{40, true}) || last.PPM.IsSet {
		t.Errorf("got %+v", last)
	}
}

func TestSourcesThatCannotWorkAreRefused(t *testing.T) {
	const a, b = `[[source]]; name = "a"; `, `; [[source]]; name = "b"; `
	for text, want := range map[string]string{
		`[[source]]; device = "USB"`:                                                       "source 1: name is missing",
		`[[source]]; name = "a/b"; device = "USB"`:                                         "will not do",
		a + `device = "x"; [[source]]; name = "A"; device = "y"`:                           `"A" is taken`,
		a + `rate = 8000`:                                                                  "nothing to listen to",
		a + `device = "x"; input = "y"`:                                                    "only one source",
		a + `device = "x"; modes = ["dmr"]`:                                                `source "a": modes: there is no mode "dmr"`,
		a + `device = "x"; modes = []`:                                                     "empty list",
		a + `device = "x"; rate = 5`:                                                       `source "a": rate: 5 is out of range`,
		a + `command = ["rtl_fm", "-s", "1.2M"]`:                                           "would write 1200000",
		a + `input = "-"` + b + `input = "-"`:                                              "already uses standard input",
		`[audio]; device = "USB"` + b + `device = "usb"`:                                   "[audio] already uses the card",
		a + `command = ["rtl_fm", "-f", "85M"]` + b + `command = ["rtl_fm", "-f173M"]`:     `its own with "-d"`,
		a + `tune = "50"`:                                                                  `source "a": tune (--tune): 50 may be a channel`,
		a + `tune = 468; device = "x"`:                                                     "only one source",
		a + `device = "x"; gain = 40`:                                                      "tune (--tune) is missing",
		a + `tune = 468; gain = 400`:                                                       "gain (--gain): 400 is out of range",
		a + `tune = 468; ppm = "viel"`:                                                     "no number",
		a + `tune = 468; stick = "turm:1234"`:                                              "tcp://",
		a + `tune = 468` + b + `tune = "86,435"`:                                           `source "a" already listens to channel 468`,
		a + `tune = 468` + b + `tune = "86.44M"`:                                           "86.44 MHz overlaps channel 468",
		a + `tune = 468` + b + `tune = "2m 50"`:                                            "does not fit on the stick",
		a + `tune = 468; ppm = 5` + b + `tune = 470; ppm = 6`:                              "belong to the stick",
		a + `tune = 468; stick = "x"` + b + `command = ["rtl_fm", "-f", "85M", "-d", "x"]`: `already uses stick "x"`,
		channels(17):                          "at most 16",
		strings.Repeat(a+`device = "x"; `, 9): "8 are allowed",
	} {
		if _, err := loadSources(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
