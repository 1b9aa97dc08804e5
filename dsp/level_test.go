package dsp_test

import (
	"math"
	"slices"
	"testing"

	"fmsd/dsp"
)

func levelSine(n int, cycles, amplitude, dc float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(dc + amplitude*math.Sin(2*math.Pi*cycles*float64(i)/float64(n)))
	}
	return x
}

func TestLevelLeavesDCOut(t *testing.T) {
	var level dsp.Level
	x := levelSine(4000, 10, 0.1, 0.3)
	level.Add(x[:1234], 1)
	level.Add(x[1234:], 1)
	got := []float64{level.RMSdB(), level.PeakDB(), level.DC(), level.Clipped()}
	for i, want := range []float64{-23.01, -20, 0.3, 0} {
		if math.Abs(got[i]-want) > 0.01 {
			t.Fatalf("RMS, peak, DC and clipped are %v", got)
		}
	}
}

func TestLevelCountsBrokenSamplesAsClipped(t *testing.T) {
	var level dsp.Level
	level.Add([]float32{float32(math.NaN()), 0, float32(math.Inf(-1)), 0, 1, 0, 0.5, 0}, 2)
	if level.Clipped() != 0.75 || level.RMSdB() < -10 || level.RMSdB() > 0 {
		t.Fatalf("clipped %v at %v dB", level.Clipped(), level.RMSdB())
	}
}

func TestSpectrumShowsAToneAtItsLevel(t *testing.T) {
	bins := dsp.Spectrum(levelSine(1024, 100, 0.1, 0))
	if top := slices.Max(bins); len(bins) != 512 || bins[100] != top || math.Abs(top+20) > 0.1 || bins[200] > -90 {
		t.Fatalf("bin 100 has %v dB, bin 200 %v dB, the highest %v dB", bins[100], bins[200], top)
	}
}
