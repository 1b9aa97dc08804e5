package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func toneSine(hz, amplitude float64, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/WorkRate+1))
	}
	return x
}

func toneNoise(r *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(r.NormFloat64())
	}
	return x
}

// toneByDefinition is the slow and obvious way.
func toneByDefinition(x []float32, hz float64) (sum complex128) {
	for i, s := range x {
		sum += cmplx.Rect(float64(s), -2*math.Pi*hz*float64(i)/WorkRate)
	}
	return sum / complex(math.Sqrt(float64(len(x))), 0)
}

func TestTonePowers(t *testing.T) {
	x := toneNoise(rand.New(rand.NewPCG(1, 1)), 700)
	tonesHz := []float64{500, 1060, 1234.5, 2000, 2600, 3000}
	powers := make([]float64, len(tonesHz))
	TonePowers(powers, x, tonesHz)
	for i, hz := range tonesHz {
		if want := squaredSize(toneByDefinition(x, hz)); math.Abs(powers[i]-want) > 1e-6 {
			t.Errorf("%g Hz: got %g, want %g", hz, powers[i], want)
		}
	}
	if TonePowers(powers, nil, tonesHz); powers[0] != 0 {
		t.Errorf("no samples have a power of %g", powers[0])
	}
}

func TestToneMixer(t *testing.T) {
	const hz, blockSamples = 1270, 48
	blocks := make([]complex128, 9)
	x := toneNoise(rand.New(rand.NewPCG(2, 2)), len(blocks)*blockSamples)
	NewToneMixer(hz, blockSamples).Mix(blocks, x)
	var sum complex128
	for _, block := range blocks {
		sum += block / 3
	}
	if want := toneByDefinition(x, hz); cmplx.Abs(sum-want) > 1e-5 {
		t.Errorf("the blocks add up to %v, want %v", sum, want)
	}
}

func TestToneSpectrumFindsEveryTone(t *testing.T) {
	s, powers := NewToneSpectrum(), make([]float32, 400)
	for _, n := range []int{ToneWindow, 301} {
		for hz := 400.0; hz < 3500; hz += 7.3 {
			s.Measure(powers, 21, toneSine(hz, 0.5, n))
			peak := 21
			for step := peak; step < len(powers); step++ {
				if powers[step] > powers[peak] {
					peak = step
				}
			}
			part := float64(powers[peak]) / (0.25 * float64(n) / 4)
			if math.Abs(float64(peak)*ToneStepHz-hz) > ToneStepHz || part < 0.68 || part > 1.05 {
				t.Fatalf("%g Hz in %d samples: peak at %g Hz with %.2f of the power", hz, n, float64(peak)*ToneStepHz, part)
			}
		}
	}
}

func TestToneSpectrumReadsTheVarianceOfNoise(t *testing.T) {
	r, s, powers := rand.New(rand.NewPCG(3, 3)), NewToneSpectrum(), make([]float32, 400)
	for _, n := range []int{ToneWindow, 200} {
		const rounds = 300
		var mean [2]float64 // of the even and the odd steps
		for range rounds {
			s.Measure(powers, 100, toneNoise(r, n))
			for step := 100; step < 400; step++ {
				mean[step%2] += float64(powers[step]) / (rounds * 150)
			}
		}
		if math.Abs(mean[0]-1) > 0.04 || math.Abs(mean[1]-1) > 0.04 {
			t.Errorf("%d samples of noise read %.3f, want 1", n, mean)
		}
	}
}

func TestToneSpectrumIgnoresHum(t *testing.T) {
	powers := make([]float32, 400)
	NewToneSpectrum().Measure(powers, 100, toneSine(50, 1, ToneWindow))
	for step := 100; step < len(powers); step++ {
		if powers[step] > 1e-6*ToneWindow/4 {
			t.Fatalf("50 Hz shows at %g Hz, less than 60 dB down", float64(step)*ToneStepHz)
		}
	}
}
