package meter

import (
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
		"clipping":                           {[]stretch{{1, open, loud}, {5, open, open}}, health.Clipping},
		"turned down":                        {[]stretch{{1, open, loud}, {11, open, open}}, health.OK},
	} {
		var r health.Source
		play(c.stretches...).Report(&r)
		if r.Audio != c.want || (len(r.Faults) == 1) == (c.want == health.OK) {
			t.Errorf("%s: %s with %v, want %s", name, r.Audio, r.Faults, c.want)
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
