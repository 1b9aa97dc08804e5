package meter

import (
	"math"
	"slices"
	"testing"
	"time"

	"fmsd/internal/health"
	"fmsd/internal/lab/sim"
)

const rate = 8000

type stretch struct {
	seconds     int
	left, right float64 // RMS
}

func play(stretches ...stretch) *Meter {
	m, random := New(rate, 2, 10*time.Minute), sim.NewRand(1)
	for _, s := range stretches {
		left, right, frames := sim.Noise(random, rate, s.left), sim.Noise(random, rate, s.right), make([]float32, 0, 2*rate)
		for i := range left {
			frames = append(frames, left[i]+0.1, right[i]) // DC is no sound
		}
		for range s.seconds {
			for chunk := range slices.Chunk(frames, 2*777) {
				m.Add(chunk)
			}
		}
	}
	return m
}

func TestStatesAreToldApart(t *testing.T) {
	const open, hiss, loud = 0.2, 0.0003, 0.8
	for name, c := range map[string]struct {
		stretches []stretch
		want      string
	}{
		"open squelch, other channel unused": {[]stretch{{30, open, 0}}, health.OK},
		"very quiet":                         {[]stretch{{700, 0.004, 0}}, health.OK},
		"muted from the start":               {[]stretch{{11, 0, 0}}, health.Silent},
		"closed squelch from the start":      {[]stretch{{300, hiss, hiss}}, health.OK},
		"closed squelch between telegrams":   {[]stretch{{2, 0, 0}, {1, open, 0}, {300, 0, 0}, {40, open, 0}, {300, 0, 0}}, health.OK},
		"closed, and the first call is long": {[]stretch{{60, hiss, 0}, {12, open, 0}, {12, hiss, 0}}, health.OK},
		"a click on the unused channel":      {[]stretch{{1, open, open}, {700, open, 0}}, health.OK},
		"closed for too long":                {[]stretch{{1, open, 0}, {601, hiss, hiss}}, health.Silent},
		"open squelch, then the cable falls": {[]stretch{{20, open, 0}, {11, hiss, 0}}, health.Silent},
		"and is put back":                    {[]stretch{{20, open, 0}, {11, hiss, 0}, {1, open, 0}}, health.OK},
		"one of two receivers dies":          {[]stretch{{20, open, open}, {11, open, hiss}}, health.Silent},
		"clipping":                           {[]stretch{{1, open, loud}, {5, open, hiss}}, health.Clipping},
		"turned down":                        {[]stretch{{5, open, loud}, {2, open, open}}, health.OK},
		"a loose plug, the second time":      {[]stretch{{20, open, 0}, {20, 0, 0}, {60, open, 0}, {11, 0, 0}}, health.Silent},
		"and after a moment of contact":      {[]stretch{{20, open, 0}, {20, 0, 0}, {2, open, 0}, {11, 0, 0}}, health.Silent},
		"plugged in late, and out again":     {[]stretch{{20, 0, 0}, {60, open, 0}, {11, 0, 0}}, health.Silent},
	} {
		var r health.Source
		play(c.stretches...).Report(&r)
		if r.Audio != c.want || (len(r.Faults) == 1) == (c.want == health.OK) {
			t.Errorf("%s: %s with %v, want %s", name, r.Audio, r.Faults, c.want)
		}
	}
}

func TestATelegramBetweenSilencesShowsThatTheSquelchWasClosed(t *testing.T) {
	m := play(stretch{20, 0.2, 0}, stretch{20, 0, 0}, stretch{1, 0.2, 0})
	m.Decoded(0)
	m.Add(make([]float32, 2*60*rate))
	var r health.Source
	if m.Report(&r); r.Audio != health.OK {
		t.Errorf("%s with %v", r.Audio, r.Faults)
	}
}

func TestHumIsNoSound(t *testing.T) {
	for name, c := range map[string]struct {
		rateHz      int
		hum, noise  float64
		level, want string
	}{
		"an open cable":            {8000, 0.2, 0.0002, health.LevelHum, health.Silent},
		"at a card's rate":         {48000, 0.2, 0.0002, health.LevelHum, health.Silent},
		"hum over a soft receiver": {48000, 0.3, 0.005, health.LevelHum, health.OK},
		"some hum under the noise": {22050, 0.05, 0.1, health.LevelGood, health.OK},
		"behind a closed squelch":  {22050, 0.004, 0.0002, health.LevelQuiet, health.OK},
	} {
		m, second := New(c.rateHz, 1, time.Hour), sim.Noise(sim.NewRand(1), c.rateHz, c.noise)
		for i := range second {
			phase := 2 * math.Pi * 50 * float64(i) / float64(c.rateHz)
			second[i] += float32(c.hum * (math.Sin(phase) + 0.3*math.Sin(3*phase)))
		}
		for range 11 {
			m.Add(second)
		}
		var r health.Source
		if m.Report(&r); r.Audio != c.want || m.Scope()()[0].Level != c.level || r.Hums != (c.level == health.LevelHum) {
			t.Errorf("%s: %s, and the level is %s", name, r.Audio, m.Scope()()[0].Level)
		}
	}
}

func TestTheScopeShowsEachChannel(t *testing.T) {
	scopes := play(stretch{1, 0.1, 0.01}).Scope()()
	if len(scopes) != 2 || scopes[0].LevelDBFS < -21 || scopes[0].LevelDBFS > -19 || scopes[1].LevelDBFS > -39 ||
		scopes[0].DCOffset < 0.09 || slices.Max(scopes[1].Spectrum) > -50 || slices.Max(scopes[0].Spectrum) < -50 {
		t.Fatalf("got %+v", scopes)
	}
}
