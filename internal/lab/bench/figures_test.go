package bench

import (
	"slices"
	"testing"

	"fmsd/internal/lab/testkit"
)

// At its required level each case must give 90 %, and nothing wrong.
func TestRequiredSensitivity(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		name    string
		traffic func(t *testing.T) traffic
		channel channel
		dB      float64
		n       int
	}{
		{"fms-white", always(telegrams), white, 5.5, 250},
		{"fms-deemphasis", always(telegrams), whiteThen(loudspeaker...), 7, 125},
		{"fms-dispatcher", always(dispatchers), white, 7, 125},
		{"fms-fm", always(telegrams), discriminator, 5, 125},
		{"fms-offair", func(t *testing.T) traffic { return offAir(testkit.Recording(t, ".")) }, white, 6, 120},
		{"fms-fleet", always(listedFleet), white, 3.5, 250},
		{"fms-acked", always(acknowledged), white, 1, 125},
		{"zvei-white", always(sequences), white, -4, 125},
		{"zvei-offpitch", always(offPitch), white, 2, 125},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := Bench{}
			tallies, err := b.newTrial(c.name, c.traffic(t), c.channel).point(t.Context(), c.dB, c.n, ours)
			if err != nil {
				t.Fatal(err)
			}
			if got := tallies[ours]; got.share() < 0.9 || len(got.wrong) > 0 {
				t.Errorf("at %s, %d of %d are right, and wrong are %+v", decibels(c.dB), got.right, got.sent, got.wrong)
			}
		})
	}
}

func always(same traffic) func(*testing.T) traffic {
	return func(*testing.T) traffic { return same }
}

// These cases run as in the benchmark, at a small size.
func TestRequiredFigures(t *testing.T) {
	testkit.Slow(t)
	for name, size := range map[string]float64{
		"fms-strong": 0.1, "false-acks": 0.03, "latency-fms": 0.05, "latency-zvei": 0.03,
		"wrong-fms-white": 0.005, "wrong-fms-fm": 0.025, "wrong-stranger": 0.05, "wrong-stranger-clear": 0.03,
		"wrong-zvei-white": 0.01, "wrong-zvei-neighbours": 0.02,
		"false-noise": 0.002, "false-speech": 0.01, "false-recorded": 0.05, "false-tunes": 0.03,
		"false-ccir-and-eea": 0.03, "false-afsk": 0.03, "false-other-ffsk": 0.03,
	} {
		t.Run(name, func(t *testing.T) {
			b := Bench{Size: size}
			if name == "false-recorded" {
				b.Recordings = testkit.Recording(t, ".")
			}
			cases := b.Cases()
			result, err := b.Run(t.Context(), cases[slices.IndexFunc(cases, func(c Case) bool { return c.Name == name })])
			if err != nil {
				t.Fatal(err)
			}
			if row := result.Rows[0]; row.Verdict == Missed || row.Verdict == "" {
				t.Errorf("%s: %s, required: %s", row.Title, row.Fmsd, row.Required)
			}
		})
	}
}

// That figure was measured with other tools, so it checks our noise level from outside.
func TestMultimonHearsHalfAt13dB(t *testing.T) {
	b := Bench{Multimon: "multimon-ng"}
	tallies, err := b.newTrial("fms-white", telegrams, white).point(t.Context(), 13, 500, theirs)
	if err != nil {
		t.Fatal(err)
	}
	if share := tallies[theirs].share(); share < 0.42 || share > 0.58 {
		t.Errorf("multimon-ng hears %s", percent(share))
	}
}
