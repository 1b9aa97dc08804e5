package e2e

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

// generated returns the path of a WAV file made by "fmsd generate".
func generated(t testing.TB, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "generated.wav")
	if _, stderr, code := testkit.Run(t, append([]string{"generate", "-o", path}, args...)...); code != 0 {
		t.Fatalf("generate: %s", stderr)
	}
	return path
}

func TestDecodeGivesExactlyWhatTheRecordingsHold(t *testing.T) {
	for _, name := range testkit.Recordings(t) {
		stdout, stderr, code := testkit.Run(t, "decode", "--format", "json", testkit.Recording(t, name))
		if code != 0 || stderr != "" {
			t.Fatalf("%s: exit %d, %s", name, code, stderr)
		}
		var got []testkit.Transmission
		var paged []string
		want := testkit.Truth(t, name)
		for _, e := range testkit.Events(t, stdout) {
			if e.Type == event.Signal {
				paged = append(paged, e.ID+" "+e.Signal)
				continue
			}
			heard := testkit.Transmission{File: name, Offset: e.Offset, Kind: e.Kind, ID: e.ID, Status: e.Status, Direction: e.Direction, TKI: e.TKI, Text: e.Text}
			if e.Baustufe != nil {
				heard.Baustufe = *e.Baustufe
			}
			if i := len(got); i < len(want) && math.Abs(e.Offset-want[i].Offset) <= 0.02 {
				heard.Offset = want[i].Offset
			}
			got = append(got, heard)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", name, got, want)
		}
		var wantPaged []string
		for _, one := range want {
			if one.Kind == event.ZVEI {
				wantPaged = slices.Compact(append(wantPaged, one.ID+" pager"))
			}
		}
		if !slices.Equal(paged, wantPaged) {
			t.Errorf("%s: signals %v, want %v", name, paged, wantPaged)
		}
	}
}

func TestWhatIsGeneratedIsDecoded(t *testing.T) {
	t.Parallel()
	path := generated(t, "--snr", "14", "--rate", "48000", "0665a001 tki=III baustufe=0 status 3", "0665A001", "instruction", "J",
		`0665A001 text Übung\nÖlspur`, "0665A001 data 0a1b2c3d", "0665A001 talk", "00123 alarm warning")
	stdout, _, _ := testkit.Run(t, "decode", "--format", "json", path)
	var got []string
	for _, e := range testkit.Events(t, stdout) {
		got = append(got, strings.Join(strings.Fields(strings.Join([]string{e.ID, e.Type, e.Status, e.TKI, e.Text, e.Data, e.Signal}, " ")), " "))
	}
	want := []string{
		"0665A001 status 3 III", "0665A001 instruction 6 I", "0665A001 text A I Übung Ölspur", "0665A001 data A I 0A1B2C3D",
		"0665A001 talk F I", "00123 alarm", "00123 alarm", "00123 signal warning",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got  %q\nwant %q", got, want)
	}
}

func TestToneSetsComeFromTheConfig(t *testing.T) {
	t.Parallel()
	config := testkit.WriteFile(t, "fmsd.toml", `
[decode]
tone_sets = ["ccir", "Werk"]
[[decode.tone_set]]
name = "Werk"
digit_hz = [2200, 970, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000]
repeat_hz = 2400
tone_length = "70ms"`)
	for _, set := range []string{"CCIR", "Werk"} {
		path := generated(t, "--config", config, "--tone-set", set, "11203 once")
		stdout, _, _ := testkit.Run(t, "decode", "--format", "json", "--config", config, path)
		if got := testkit.Events(t, stdout); len(got) != 1 || got[0].ID != "11203" || got[0].ToneSet != set {
			t.Errorf("%s: got %s", set, stdout)
		}
	}
}

func TestABadFileCostsOnlyItself(t *testing.T) {
	t.Parallel()
	whole, err := os.ReadFile(generated(t, "62654519 3", "pause 5s", "62654519 4"))
	if err != nil {
		t.Fatal(err)
	}
	stdout, stderr, code := testkit.Run(t, "decode", "--format", "json",
		testkit.WriteFile(t, "empty.wav", ""), testkit.WriteFile(t, "cut.wav", string(whole[:len(whole)/2])), generated(t, "51234 once"))
	got := testkit.Events(t, stdout)
	if code != 1 || strings.Count(stderr, "\n") != 2 || len(got) != 2 || got[0].Status != "3" || got[1].ID != "51234" {
		t.Fatalf("exit %d\n%s%s", code, stdout, stderr)
	}
}

func TestWrongUsageIsTwoAndFailureIsOne(t *testing.T) {
	t.Parallel()
	config := testkit.WriteFile(t, "fmsd.toml", "[audio]\ndevise = 'USB'")
	for _, c := range []struct {
		args string
		code int
		says string
	}{
		{"dekode", 2, "decode"},
		{"decode", 2, "name a recording"},
		{"decode --format xml x.wav", 2, "text, json, multimon"},
		{"decode --rate 5 x.wav", 2, "8000 to 192000"},
		{"run", 2, "nothing to listen to"},
		{"run --device a --input b", 2, "only one source"},
		{"run --input - --listen 0.0.0.0:8080", 2, "token"},
		{"generate 1234", 2, "eight hex digits"},
		{"decode missing.wav", 1, "missing.wav"},
		{"run --listen= --input missing.wav", 1, "missing.wav"},
		{"decode --fleet missing.csv -", 1, "missing.csv"},
		{"run --config " + config, 1, `:2: unknown key "audio.devise": did you mean "device"?`},
	} {
		stdout, stderr, code := testkit.Run(t, strings.Fields(c.args)...)
		if code != c.code || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, c.says) {
			t.Errorf("%s: exit %d, %q", c.args, code, stdout+stderr)
		}
	}
}

func TestCheckSaysWhatToFix(t *testing.T) {
	t.Parallel()
	broker, good := testkit.Mosquitto(t), generated(t, "--snr", "20", "62654519 3")
	list := testkit.WriteFile(t, "list.csv", "fms,description\n62654519,Florian Muster 19\n")
	client := broker.Subscribe("#")
	stdout, _, code := testkit.Run(t, "check", "--input", good, "--fleet", list, "--mqtt", broker.URL, "--send-test")
	if code != 0 || !strings.Contains(stdout, "1 transmissions decoded") || !strings.Contains(stdout, "vehicles: 1") {
		t.Fatalf("exit %d\n%s", code, stdout)
	}
	client.WaitLatest("/event/zvei/", `"test":true`)

	for says, args := range map[string][]string{
		"FIX   level    channel 0: -120 dBFS": {"--input", generated(t, "pause 2s")},
		"clipping":                            {"--input", testkit.WriteFile(t, "loud.raw", strings.Repeat("\xff\x7f\x00\x80", 20000))},
		"FIX   mqtt":                          {"--mqtt", "tcp://" + testkit.FreePort(t)},
		"list.csv:3":                          {"--fleet", testkit.WriteFile(t, "list.csv", "fms,description\n62654519,A\n6756,B\n")},
		"FIX   config":                        {"--config", testkit.WriteFile(t, "fmsd.toml", "x = 1")},
		"FIX   log":                           {"--data-dir", filepath.Join(list, "below-a-file")},
		"FIX   audio":                         {"--config", testkit.WriteFile(t, "fmsd.toml", "[audio]\ncommand = ['false']")},
	} {
		if stdout, _, code := testkit.Run(t, append([]string{"check"}, args...)...); code != 1 || !strings.Contains(stdout, says) {
			t.Errorf("%v: exit %d, want %q in\n%s", args, code, says, stdout)
		}
	}
}
