package dsp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var resamplerRates = []int{8000, 9600, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 44101, 48000, 96000, 192000}

func resamplerSine(hz float64, rateHz, samples int) []float32 {
	out := make([]float32, samples)
	for i := range out {
		out[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / float64(rateHz)))
	}
	return out
}

func toWorkRate(tb testing.TB, rateHz int) *Resampler {
	tb.Helper()
	r, err := NewResampler(rateHz, WorkRate)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func TestResamplerKeepsLevelAndTiming(t *testing.T) {
	for _, rate := range resamplerRates {
		for _, hz := range []float64{300, 1200, 1800, 2800} {
			got := toWorkRate(t, rate).Process(resamplerSine(hz, rate, rate/10))
			want := resamplerSine(hz, WorkRate, len(got))
			for i := 20; i < len(got); i++ {
				if math.Abs(float64(got[i]-want[i])) > 0.035 {
					t.Fatalf("%g Hz from %d Hz: sample %d is %g, want %g", hz, rate, i, got[i], want[i])
				}
			}
		}
	}
}

func TestResamplerKeepsAliasesOutOfTheBand(t *testing.T) {
	for _, rate := range resamplerRates {
		for hz := WorkRate - 2800.0; hz < float64(rate)/2; hz *= 1.07 {
			got := toWorkRate(t, rate).Process(resamplerSine(hz, rate, rate/50))
			if peak := slices.Max(got[20:]); peak > 0.0178 {
				t.Errorf("%.0f Hz from %d Hz comes through at %.1f dB", hz, rate, 20*math.Log10(float64(peak)))
			}
		}
	}
}

func TestResamplerIgnoresBufferSizes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, rate := range resamplerRates {
		in := resamplerSine(1234, rate, 9000)
		want := toWorkRate(t, rate).Process(in)
		r := toWorkRate(t, rate)
		var got []float32
		for len(in) > 0 {
			n := min(len(in), random.IntN(1<<random.IntN(12)+1))
			got, in = append(got, r.Process(in[:n])...), in[n:]
		}
		if !slices.Equal(got, want) {
			t.Errorf("from %d Hz the output depends on the buffers", rate)
		}
	}
}

func TestResamplerKeepsCountAcrossFlushes(t *testing.T) {
	for _, rate := range resamplerRates {
		r := toWorkRate(t, rate)
		var in, out int64
		for _, n := range []int{0, 1, 1000, 0, 3, 4411, 2} {
			in += int64(n)
			out += int64(len(r.Process(make([]float32, n))))
			out += int64(len(r.Flush()))
			if want := (in*WorkRate + int64(rate) - 1) / int64(rate); out != want {
				t.Fatalf("from %d Hz, %d samples gave %d, want %d", rate, in, out, want)
			}
		}
	}
}

func TestResamplerRefusesImpossibleRates(t *testing.T) {
	for _, rate := range []int{-1, 0, 3999, 384001} {
		if _, err := NewResampler(rate, WorkRate); err == nil {
			t.Errorf("%d Hz was accepted as input rate", rate)
		}
		if _, err := NewResampler(WorkRate, rate); err == nil {
			t.Errorf("%d Hz was accepted as output rate", rate)
		}
	}
}

func TestResamplerDoesNotAllocate(t *testing.T) {
	r, in := toWorkRate(t, 44100), make([]float32, 4096)
	r.Process(in)
	if n := testing.AllocsPerRun(100, func() { r.Process(in) }); n != 0 {
		t.Errorf("%g allocations for each buffer", n)
	}
}

// One operation is a second of audio.
func BenchmarkResampler(b *testing.B) {
	for _, rate := range []int{22050, 48000} {
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			r, in := toWorkRate(b, rate), resamplerSine(1200, rate, rate)
			for b.Loop() {
				r.Process(in)
			}
		})
	}
}
