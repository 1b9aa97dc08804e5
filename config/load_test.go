package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"fmsd/internal/tomltext"
)

func loadText(t *testing.T, text string) (Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fmsd.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestTheExampleAsShippedChangesNothing(t *testing.T) {
	got, err := Load("example.toml")
	if err != nil || !reflect.DeepEqual(got, Default()) {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestTheExampleShowsEveryKeyWithItsDefault(t *testing.T) {
	example, err := os.ReadFile("example.toml")
	if err != nil {
		t.Fatal(err)
	}
	text := regexp.MustCompile(`(?m)^# (\[\[[a-z_.]+\]\]$|[a-z_]+ = )`).ReplaceAllString(string(example), "$1")
	got, err := loadText(t, text)
	if err != nil {
		t.Fatal(err)
	}

	shown, table := map[string]bool{}, ""
	for line := range strings.Lines(text) {
		if line[0] == '[' {
			table = strings.Trim(line, "[]\n") + "."
			shown[strings.TrimSuffix(table, ".")] = true
		} else if key, _, ok := strings.Cut(line, " = "); ok {
			shown[table+key] = true
		}
	}
	for key := range tomltext.KeysOf[Config]() {
		if !shown[key] {
			t.Errorf("example.toml lacks %s", key)
		}
	}

	want := Default()
	want.Receiver, want.Decode.ToneSets = got.Receiver, got.Decode.ToneSets
	var compare func(name string, got, want reflect.Value)
	compare = func(name string, got, want reflect.Value) {
		switch {
		case got.Kind() == reflect.Struct:
			for i := range got.NumField() {
				compare(name+"."+got.Type().Field(i).Name, got.Field(i), want.Field(i))
			}
		case got.Kind() == reflect.Slice:
			if got.Type().Elem().Kind() != reflect.Struct && got.Len() != want.Len() {
				t.Errorf("%s is shown as %v, its default is %v", name, got, want)
			}
		case !got.Equal(want):
			t.Errorf("%s is shown as %v, its default is %v", name, got, want)
		}
	}
	compare("", reflect.ValueOf(got), reflect.ValueOf(want))
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	clean := "receiver = \"Süd\"\n[audio]\nquiet_after = \"2d\"\n"
	windows, _ := charmap.Windows1252.NewEncoder().String(clean)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\uFEFF" + clean, "Windows-1252": windows, "UTF-16": utf16, "mixed": clean + "# Stra\xdfe",
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
	} {
		got, err := loadText(t, text)
		if err != nil || got.Receiver != "Süd" || got.Audio.QuietAfter.Duration != 48*time.Hour {
			t.Errorf("%s: got %q and %v, %v", name, got.Receiver, got.Audio.QuietAfter, err)
		}
	}
}

func TestAFileReadsTheSameHoweverItWasTyped(t *testing.T) {
	const clean = `station.groups = ["FF Nord"]
[audio]
rate = 48000 # it's "quoted"
squelch = true
quiet_after = "2 d"
[decode]
test_window = [{ day = "Sa", from = "12:00", to = "12:10", weeks = [1, 3], loops = ["51234"] }]
[[decode.tone_set]]
name = "Werk"
digit_hz = [2200, 970.5, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000]
repeat_hz = 2400
tone_length = "70ms"
`
	want, err := loadText(t, clean)
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range [][2]string{
		{" ", "\u00a0"}, {" ", "\u202f"}, {"\n", "\u200b\n\ufeff"},
		{clean, "```toml\n" + clean + "```"},
		{"48000", `"48000"`}, {"48000", `' 048000 '`}, {"rate = 48000", `RATE = "48000"`}, {"true", `"True"`},
		{"970.5", `"970,5"`}, {"2400", `"2400"`}, {"[1, 3]", `["1", '3']`}, {`"51234"`, "51234"},
	} {
		got, err := loadText(t, strings.ReplaceAll(clean, change[0], change[1]))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", change, got, err)
		}
	}
}

func TestAPasswordIsTakenAsItStands(t *testing.T) {
	for typed, want := range map[string]string{
		"\"a\\\"\u00a0#b\"": "a\"\u00a0#b", "'\u200b1'": "\u200b1", "'''a'\n\u00a0'''": "a'\n\u00a0", "\"\"\"a\"\n\u00a0\"\"\"\"": "a\"\n\u00a0\"",
		"'007'": "007", "12345678901234567890123": "12345678901234567890123",
	} {
		got, err := loadText(t, "[mqtt]\nuser = 'a'\npassword\u00a0= "+typed+"\u00a0")
		if err != nil || got.MQTT.Password != want {
			t.Errorf("%q: got %q, %v", typed, got.MQTT.Password, err)
		}
	}
}

func TestMistakesNameCauseAndCure(t *testing.T) {
	for text, want := range map[string]string{
		"[audio]\ndevise = 'USB'":                                          `fmsd.toml:2: unknown key "audio.devise": did you mean "device"?`,
		"[mqqt]\nurl = 'x'":                                                `:1: unknown key "mqqt": did you mean "mqtt"?`,
		"device = 'USB'":                                                   "it belongs under [audio]",
		"[audio]\nreceiver = 'a'":                                          "it belongs above the first [section]",
		"[board]\ncolour = 1":                                              "the keys here are call_timeout, emergency_timeout",
		"[audio]\nrate = '48.000'":                                         ":2: audio.rate has the wrong form: write it as a whole number",
		"[audio]\nrate = 48,000":                                           "nothing between its thousands",
		"[[decode.tone_set]]\nrepeat_hz = '2.400'":                         "write it as a number, such as",
		"[audio]\nsquelch = True":                                          "in lower case",
		"[audio]\nppm = –12":                                               "a plain hyphen",
		"[[decode.test_window]]\nloops = [01234]":                          "begin with a zero",
		"\u00a0\n[audio]\nrate\u00a0= '48000'\nchannels = 'x'":             ":4: audio.channels",
		"[audio]\ncommand = 'rtl_fm -f 85M'":                               "audio.command has the wrong form: write it as a list of texts",
		"[audio]\ncommand = ['rtl_fm -f 85M']":                             "give each word by itself",
		"[audio]\nquiet_after = 30":                                        "is not a duration",
		"[audio]\nquiet_after = '9999999d'":                                "is not a duration",
		"[audio]\nquiet_after = '-1s'":                                     "is not a duration",
		"[audio]\ndevice = 'a'\ninput = 'b'":                               "only one source",
		"[audio]\nrate = 100":                                              "give 8000 to 192000",
		"[audio]\ndevice = USB":                                            "with text in quotes",
		"[audio]\ndevice = „USB“":                                          "typographic quotes",
		`data_dir = "C:\Daten"`:                                            "'single quotes'",
		"receiver = 'a'\nreceiver = 'b'":                                   "keep only one",
		"receiver = 'a/b'":                                                 "without / + or #",
		"[decode]\ntone_sets = ['ZVEI9']":                                  "use ZVEI1, ZVEI2",
		"[decode]\ntone_sets = []":                                         "would miss every alarm",
		"[[decode.tone_set]]\ndigit_hz = [1000]":                           "give ten",
		"[[decode.test_window]]\nday = 'Mittwuch'":                         "not a day of the week",
		"[[decode.test_window]]\nday = 'Mi'\nfrom = '19:15'\nto = '19:00'": "let it end after it begins",
		"RIFF\x00\x00":                                                     "not plain text",
		strings.Repeat("#", 2<<20):                                         "1 MB at most",
	} {
		_, err := loadText(t, text)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60q: got %v, want one line with %s", text, err, want)
		}
	}
}

func TestAnErrorNeverShowsAPassword(t *testing.T) {
	for _, text := range []string{"[mqtt]\npassword = geheim123", "[mqtt]\npassword = \"geheim123", "[mqtt]\npasswort = 'geheim123'", "[mqtt]\npassword = 123456.7", "[mqtt]\npassword = 0123456", "[mqtt]\npassword = 123456x"} {
		if _, err := loadText(t, text); err == nil || strings.Contains(err.Error()[strings.Index(err.Error(), "fmsd.toml"):], "123") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestPathsStartAtTheFile(t *testing.T) {
	got, err := loadText(t, "data_dir = 'log'\n[resolve]\nfleet = ['a.csv', '/b.csv']")
	if err != nil || !filepath.IsAbs(got.DataDir) || got.Resolve.Fleet[0] != filepath.Join(filepath.Dir(got.DataDir), "a.csv") || got.Resolve.Fleet[1] != "/b.csv" {
		t.Fatalf("got %q and %q, %v", got.DataDir, got.Resolve.Fleet, err)
	}
}

func TestWindowsCoverTheirMinutesOnly(t *testing.T) {
	weekly := TestWindow{Day: "mittwochs", From: "19:00", To: "19:15"}
	monthly := TestWindow{Day: "Sat", From: "23:50", To: "0:10", Weeks: []int{1}, Loops: []string{"01234"}}
	for _, c := range []struct {
		window     TestWindow
		loop, when string
		want       bool
	}{
		{weekly, "51234", "2026-12-23 19:00:00", true},
		{weekly, "51234", "2026-12-23 19:14:59", true},
		{weekly, "51234", "2026-12-23 19:15:00", false},
		{weekly, "51234", "2026-12-23 18:59:59", false},
		{weekly, "51234", "2026-12-24 19:05:00", false},
		{monthly, "01234", "2026-11-07 23:55:00", true},
		{monthly, "01234", "2026-11-08 00:05:00", true},
		{monthly, "01234", "2026-11-07 00:05:00", false},
		{monthly, "01235", "2026-11-07 23:55:00", false},
		{monthly, "01234", "2026-11-14 23:55:00", false},
	} {
		at, _ := time.Parse(time.DateTime, c.when)
		if got := c.window.Covers(c.loop, at); got != c.want {
			t.Errorf("%+v covers %s at %s: %v", c.window, c.loop, c.when, got)
		}
	}
}
