package multimon

import (
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/fms"
)

func mustParse(t *testing.T, args string) Command {
	t.Helper()
	c, err := Parse(strings.Fields(args))
	if err != nil {
		t.Fatalf("%s: %v", args, err)
	}
	return c
}

func TestParse(t *testing.T) {
	for _, c := range []struct{ args, modes, inputs, toneSets string }{
		{"-a FMSFSK -a ZVEI1 -f alpha -t raw /dev/stdin -", "FMSFSK ZVEI1", "-", "ZVEI1"},
		{"-a FMSFSK -a ZVEI1 -C DE -f alpha -t raw -", "FMSFSK ZVEI1", "-", "ZVEI1"},
		{"-a FMSFSK -a ZVEI1 -a POCSAG512 -a POCSAG1200 -a POCSAG2400 -f alpha -t raw -", "POCSAG512 POCSAG1200 POCSAG2400 FMSFSK ZVEI1", "-", "ZVEI1"},
		{"-a ZVEI2 -f alpha -t raw /dev/stdin -", "ZVEI2", "-", "ZVEI1 ZVEI2"},
		{"a.wav -twav -azvei1 -qa fmsfsk -a ZVEI1 b.wav -v3", "FMSFSK ZVEI1", "a.wav b.wav", "ZVEI1"},
		{"-a POCSAG512 -c -a FMSFSK -", "FMSFSK", "-", ""},
		{"-a CCIR -a POCSAG512 -s pocsag512 -", "CCIR", "-", "CCIR"},
	} {
		cmd := mustParse(t, c.args)
		got := []string{cmd.Banner(), strings.Join(cmd.Inputs, " "), strings.Join(cmd.ToneSets(), " ")}
		if want := []string{"Enabled demodulators: " + c.modes, c.inputs, c.toneSets}; !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", c.args, got, want)
		}
	}
}

func TestParseRefusesByName(t *testing.T) {
	for args, want := range map[string]string{
		"-a FMSFSK -a FLEX -a DTMF -t raw -": "does not decode FLEX, DTMF",
		"-a POCSAG512 -C XX -":               "no charset",
		"-a ZVEI3 -":                         "does not decode ZVEI3",
		"-A -":                               "does not decode AFSK1200",
		"-t raw -":                           "without -a",
		"-s SCOPE -":                         "without -a",
		"-c -":                               "no mode is left",
		"-a ZVEI1":                           "fmsd run --device",
		"-a ZVEI1 -t hw default":             "fmsd run --device",
		"-a ZVEI1 --xml -":                   "--xml",
		"- -a":                               "needs an argument",
	} {
		if _, err := Parse(strings.Fields(args)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q in it", args, err, want)
		}
	}
}

func TestOnlyChosenModesArePrinted(t *testing.T) {
	if lines := mustParse(t, "-a ZVEI1 -").Lines(telegramEvent(fms.Telegram{})); lines != nil {
		t.Errorf("-a ZVEI1 prints %q", lines)
	}
	if lines := mustParse(t, "-a FMSFSK -a CCIR -").Lines(alarmEvent("ZVEI1", "12345")); lines != nil {
		t.Errorf("-a FMSFSK -a CCIR prints %q", lines)
	}
}

func TestLabelComesBeforeTheTime(t *testing.T) {
	e := alarmEvent("ZVEI1", "16602")
	e.Time = time.Date(2026, 3, 4, 15, 6, 7, 0, time.Local)
	got := mustParse(t, "--timestamp --label Wache -a ZVEI1 -").Lines(e)
	if want := []string{"Wache: 2026-03-04 15:06:07: ZVEI1: 16E02"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
