package demod

import (
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

func tone(hz, deviationHz, seconds float64) []float32 {
	x := sim.Silence(seconds, RateHz)
	sim.AddTone(x, hz, deviationHz, 0, RateHz)
	return x
}

// square is the preamble of POCSAG at about 1200 Bd, with every other bit doubled.
func square(shiftHz, seconds float64) []float32 {
	x := sim.Silence(seconds, RateHz)
	for i := range x {
		x[i] = float32(shiftHz) * [...]float32{1, -1, 1, 1, -1, -1}[i/13%6]
	}
	return x
}

// demodulate returns all of the audio, from buffers of that size.
func demodulate(d *Demodulator, iq []complex64, buffer int) (all Audio) {
	add := func(a Audio) {
		all = Audio{append(all.Voice, a.Voice...), append(all.Pager, a.Pager...), append(all.IQ, a.IQ...)}
	}
	d.SetPager(true)
	for some := range slices.Chunk(iq, buffer) {
		add(d.Process(some))
	}
	add(d.Flush())
	return all
}

// clarityDB is how much of the audio is what was sent, against the rest, in the voice band.
func clarityDB(sent, heard []float32) float64 {
	sent, heard = slices.Clone(sent), slices.Clone(heard)
	sim.VoiceBand(sent, RateHz)
	sim.VoiceBand(heard, RateHz)
	var common, ours, theirs float64
	for i := first; i < len(sent)-first; i++ {
		x, y := float64(sent[i]), float64(heard[i])
		common, ours, theirs = common+x*y, ours+x*x, theirs+y*y
	}
	share := common * math.Abs(common) / (ours * theirs)
	return 10 * math.Log10(share/(1-share))
}

func TestAStrongCarrierGivesItsFrequencyExactlyAndOnTime(t *testing.T) {
	r := sim.NewRand(1)
	hz := sim.Noise(r, RateHz/2, 1500) // wider than any speech
	sim.Clip(hz, 4500)
	sim.AddDC(hz, 2000)
	for _, scale := range []complex64{1, 1e-6, 3e4} {
		iq := sim.IQ(r, hz, 100, RateHz)
		for i := range iq {
			iq[i] *= scale
		}
		got := demodulate(newDemodulator(defaultParams), iq, 500)
		if !slices.Equal(got.IQ, iq) || len(got.Voice) != len(iq) || !slices.Equal(got.Pager, got.Voice) {
			t.Fatalf("at a scale of %v, %d samples give %d, %d and %d", scale, len(iq), len(got.Voice), len(got.Pager), len(got.IQ))
		}
		for i := 1; i < len(hz); i++ {
			if off := got.Voice[i]*FullScaleHz - hz[i]; off*off > 1 {
				t.Fatalf("at a scale of %v, sample %d is %g Hz off", scale, i, off)
			}
		}
	}
}

// A step in loudness would disturb the decoders, and noise at full scale would be shown as clipping.
func TestLoudnessChangesLittleWithTheCarrier(t *testing.T) {
	hz := tone(1200, 2800, 0.5)
	for cnrDB := -30.0; cnrDB <= 20; cnrDB += 2 {
		got := demodulate(newDemodulator(defaultParams), sim.IQ(sim.NewRand(1), hz, cnrDB, RateHz), 500)
		for _, audio := range [][]float32{got.Voice, got.Pager} {
			if peak := max(slices.Max(audio), -slices.Min(audio)); peak > 0.81 {
				t.Errorf("at %g dB the peak is %g", cnrDB, peak)
			}
		}
		if share := sim.RMS(got.Voice) * FullScaleHz / sim.RMS(hz); cnrDB >= 2 && math.Abs(share-1) > 0.25 {
			t.Errorf("at %g dB the voice has %.2f of its level", cnrDB, share)
		}
	}
}

func TestBuffersAndEarlierStreamsChangeNothing(t *testing.T) {
	r := sim.NewRand(1)
	iq := slices.Concat(sim.IQ(r, square(4400, 0.1), 0, RateHz), sim.IQ(r, tone(1000, 3000, 0.1), 8, RateHz))[:3001]
	d := newDemodulator(defaultParams)
	want := demodulate(d, iq, len(iq))
	for _, buffer := range []int{1, 63, 64, 1000} {
		for _, short := range []int{0, 1, 100, 130} {
			if got := demodulate(d, iq[:short], buffer); len(got.Voice) != short {
				t.Errorf("%d samples give %d", short, len(got.Voice))
			}
		}
		if !reflect.DeepEqual(demodulate(d, iq, buffer), want) {
			t.Errorf("buffers of %d give other audio", buffer)
		}
	}
}

func TestSilenceAndBrokenSamplesSpoilNothing(t *testing.T) {
	hz := square(4000, 0.3)
	iq := sim.IQ(sim.NewRand(1), hz, 3, RateHz)
	clear(iq[:1000])
	iq[1100], iq[1200], iq[1300] = complex(float32(math.NaN()), 0), complex(0, float32(math.Inf(-1))), 1e30
	got := demodulate(newDemodulator(defaultParams), iq, 500)
	for _, audio := range [][]float32{got.Voice, got.Pager} {
		if slices.ContainsFunc(audio, func(x float32) bool { return !(x*x < 1) }) || sim.RMS(audio[:900]) > 1e-3 {
			t.Error("silence or a broken sample gives sound")
		}
	}
	if dB := clarityDB(hz[1000:], got.Pager[1000:]); !(dB > 6) {
		t.Errorf("what follows has %.1f dB", dB)
	}
}

func TestPagerIsMadeOnlyWhenWanted(t *testing.T) {
	d, _ := New(RateHz)
	for _, wanted := range []bool{false, true, false} {
		d.SetPager(wanted)
		if got := d.Process(make([]complex64, 1000)); (got.Pager != nil) != wanted || wanted && len(got.Pager) != len(got.Voice) {
			t.Errorf("wanted %t: %d samples beside %d", wanted, len(got.Pager), len(got.Voice))
		}
	}
	if _, err := New(22050); err == nil {
		t.Error("another rate is taken")
	}
}

func TestAngle(t *testing.T) {
	for want := -3.14; want < 3.14; want += 0.001 {
		if got := angle(complex64(cmplx.Rect(0.01, want))); math.Abs(float64(got)-want) > 1e-4 {
			t.Fatalf("got %g, want %g", got, want)
		}
	}
}

// An operation is a second of signal.
func BenchmarkProcess(b *testing.B) {
	for name, cnrDB := range map[string]float64{"strong": 20, "weak": 0} {
		b.Run(name, func(b *testing.B) {
			iq, d := sim.IQ(sim.NewRand(1), tone(1200, 2800, 1), cnrDB, RateHz), newDemodulator(defaultParams)
			for b.Loop() {
				d.Process(iq)
			}
		})
	}
}
