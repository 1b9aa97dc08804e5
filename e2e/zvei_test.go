package e2e

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// toneScript is audio that is put together tone by tone, at some rate.
type toneScript struct {
	rateHz  int
	samples []float32
}

func (a *toneScript) sound(seconds float64, tonesHz ...float64) *toneScript {
	x := sim.Silence(seconds, a.rateHz)
	for _, hz := range tonesHz {
		sim.AddTone(x, hz, 0.4/float64(len(tonesHz)), 0, a.rateHz)
	}
	a.samples = append(a.samples, x...)
	return a
}

// tones sends digits, R and A as they are written. The last length given holds for the rest.
func (a *toneScript) tones(written string, seconds ...float64) *toneScript {
	hz := []float64{2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2600, 2800}
	for i, c := range written {
		a.sound(seconds[min(i, len(seconds)-1)], hz[strings.IndexRune("0123456789RA", c)])
	}
	return a
}

func (a *toneScript) alarm(loops ...string) *toneScript {
	for _, loop := range loops {
		a.tones(loop, 0.07).sound(0.6).tones(loop, 0.07).sound(0.6)
	}
	return a
}

func (a *toneScript) pager(pulses int, on, off float64) *toneScript {
	for range pulses {
		a.sound(on, 2600).sound(off)
	}
	return a
}

func (a *toneScript) fire() *toneScript { return a.sound(5, 675, 1240) }

// decode reads the audio as raw samples at a rate, and returns the events that are no repeats.
func (a *toneScript) decode(t *testing.T, rateHz int, settings string) (events, stderr string) {
	t.Helper()
	x := slices.Concat(sim.Silence(0.5, a.rateHz), a.samples, sim.Silence(1, a.rateHz))
	sim.AddNoise(sim.NewRand(1), x, 0.004)
	var pcm []byte
	for _, v := range x {
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(v*math.MaxInt16)))
	}
	stdout, stderr, code := testkit.Run(t, "decode", "--format", "json", "--rate", fmt.Sprint(rateHz),
		"--config", testkit.WriteFile(t, "fmsd.toml", "[decode]\n"+settings), testkit.WriteFile(t, "air.raw", string(pcm)))
	if code != 0 {
		t.Fatalf("exit code %d: %s", code, stderr)
	}
	var lines []string
	for _, e := range testkit.Events(t, stdout) {
		if !e.Repeat {
			lines = append(lines, strings.TrimSpace(e.ID+" "+e.Signal))
		}
	}
	return strings.Join(lines, ", "), stderr
}

func TestLoopsAsSendersReallySendThem(t *testing.T) {
	t.Parallel()
	const rateHz, longWindow = 22050, `repeat_window = "30s"`
	on := func() *toneScript { return &toneScript{rateHz: rateHz} }
	row := strings.Fields("51201 51202 51203 51204 51205 51206 51207 51208 51209 51210")
	gainFalls := on().tones("51201", 0.07)
	sim.Scale(gainFalls.samples[rateHz/10:], 0.1)
	repeated := func() *toneScript {
		return on().alarm("51201").pager(11, 0.237, 0.237).sound(5).alarm("51201").pager(11, 0.237, 0.237)
	}

	for _, c := range []struct {
		name     string
		air      *toneScript
		settings string
		want     string
	}{
		{"short and long tones", on().tones("51201", 0.05).sound(1).tones("51202", 0.09).sound(1).tones("51203", 0.1), "", "51201, 51202, 51203"},
		{"a long last tone", on().tones("5120R", 0.07, 0.07, 0.07, 0.07, 0.3), "", "51200"},
		{"a gain that falls", gainFalls, "", "51201"},
		{"a quick pager signal at once", on().tones("51201", 0.07).pager(8, 0.125, 0.375), "", "51201, 51201 pager"},
		{"the group tone", on().alarm("5123A"), "group_tone = true", "5123A"},
		{"the group tone, not asked for", on().alarm("5123A"), "", ""},
		{"a late siren", on().alarm("51201").sound(3.4).fire(), "", "51201, 51201 fire"},
		{"a siren after the pager", on().alarm("51201").pager(11, 0.237, 0.237).fire(), "", "51201, 51201 pager, 51201 fire"},
		{"a siren after ten loops", on().alarm(row...).fire(), "", strings.Join(row, ", ") + ", 51207 fire, 51208 fire, 51209 fire, 51210 fire"},
		{"a repeater", repeated(), longWindow, "51201, 51201 pager"},
		{"a repeater, not allowed for", repeated(), "", "51201, 51201 pager, 51201, 51201 pager"},
		{"a row sent twice", on().alarm(row[:7]...).alarm(row[:7]...), longWindow, strings.Join(row[:7], ", ")},
	} {
		if got, _ := c.air.decode(t, rateHz, c.settings); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAWrongSampleRateGivesNoLoopAndIsNamed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ trueHz, saidHz int }{{24000, 22050}, {48000, 44100}, {44100, 48000}, {48000, 22050}} {
		events, stderr := (&toneScript{rateHz: c.trueHz}).alarm("23456").decode(t, c.saidHz, "")
		if events != "" || !strings.Contains(stderr, fmt.Sprint(c.trueHz)) {
			t.Errorf("%d Hz read as %d Hz: got %q, and the message %q", c.trueHz, c.saidHz, events, stderr)
		}
	}
}

func TestARepeatWindowThatHidesAlarmsIsRefused(t *testing.T) {
	t.Parallel()
	config := testkit.WriteFile(t, "fmsd.toml", `decode.repeat_window = "1h"`)
	if _, stderr, code := testkit.Run(t, "decode", "--config", config, testkit.WriteFile(t, "air.raw", "")); code == 0 || !strings.Contains(stderr, "decode.repeat_window") {
		t.Errorf("exit code %d: %s", code, stderr)
	}
}
