package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"fmsd/internal/lab/testkit"
)

const testRateHz = 22050

func decibels(ratio float64) float64 { return 20 * math.Log10(ratio) }

func tone(hz, amplitude, seconds float64, rateHz int) []float32 {
	x := Silence(seconds, rateHz)
	AddTone(x, hz, amplitude, 0, rateHz)
	return x
}

// component is the amplitude and phase of one frequency in x.
func component(x []float32, hz float64, rateHz int) complex128 {
	var sum complex128
	for i, v := range x {
		sum += cmplx.Rect(float64(v), -2*math.Pi*hz*float64(i)/float64(rateHz))
	}
	return sum * complex(2/float64(len(x)), 0)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %.2g", what, got, want, tolerance)
	}
}

// A matched filter on antipodal bits errs at a rate that depends on Eb/N0
// alone, so the textbook checks level, whiteness and distribution in one.
func TestNoiseGivesTheTextbookErrorRate(t *testing.T) {
	for _, rateHz := range []int{9600, 48000} {
		const bits, ebN0dB, amplitude = 200_000, 4.0, 0.1
		one := tone(1200, amplitude, 1.0/1200, rateHz)
		r, errors := NewRand(1), 0
		for range bits {
			x := slices.Clone(one)
			AddNoise(r, x, NoiseRMS(amplitude, ebN0dB, rateHz))
			var match float32
			for i := range x {
				match += x[i] * one[i]
			}
			if match < 0 {
				errors++
			}
		}
		want := math.Erfc(math.Sqrt(math.Pow(10, ebN0dB/10))) / 2
		near(t, "the bit error rate", float64(errors)/bits, want, 0.07*want)
	}
}

func TestSNRIn3kHzIs4dBBelowEbN0(t *testing.T) {
	noise := Noise(NewRand(2), 20*testRateHz, NoiseRMS(0.2, 10, testRateHz))
	butterworth(lowPass, 16, 3000, testRateHz).apply(noise)
	near(t, "the SNR in dB", decibels(0.2/math.Sqrt2/RMS(noise)), 6, 0.1)
}

func TestFilterResponses(t *testing.T) {
	tilt := func(dB float64) func([]float32, int) {
		return func(x []float32, rateHz int) { Tilt(x, dB, rateHz) }
	}
	for _, c := range []struct {
		name          string
		filter        func([]float32, int)
		hz, refHz, dB float64
		tolerance     float64
	}{
		{"de-emphasis", DeEmphasis, 2400, 1200, -5.8, 0.3},
		{"pre-emphasis", PreEmphasis, 2400, 1200, 5.8, 0.3},
		{"lower edge", VoiceBand, 300, 1200, -3, 0.1},
		{"upper edge", VoiceBand, 3000, 1200, -3, 0.1},
		{"below the band", VoiceBand, 150, 1200, -24, 0.5},
		{"tilt up", tilt(6), 1800, 1200, 6, 0.05},
		{"tilt down", tilt(-6), 1800, 1200, -6, 0.05},
	} {
		x, ref := tone(c.hz, 1, 1, testRateHz), tone(c.refHz, 1, 1, testRateHz)
		c.filter(x, testRateHz)
		c.filter(ref, testRateHz)
		near(t, c.name, decibels(RMS(x[2205:])/RMS(ref[2205:])), c.dB, c.tolerance)
	}
}

func TestHumDCAndClipping(t *testing.T) {
	x := Silence(2, testRateHz)
	AddHum(x, 0.3, testRateHz)
	AddDC(x, 0.1)
	near(t, "50 Hz", cmplx.Abs(component(x, 50, testRateHz)), 0.3, 0.001)
	near(t, "150 Hz", cmplx.Abs(component(x, 150, testRateHz)), 0.1, 0.001)
	near(t, "DC", real(component(x, 0, testRateHz))/2, 0.1, 0.001)
	Clip(x, 0.05)
	near(t, "the range", float64(slices.Max(x)-slices.Min(x)), 0.1, 1e-6)
}

func TestDelayAndResampleKeepTheTone(t *testing.T) {
	x := tone(1800, 1, 1, testRateHz)
	shift := component(Delay(x, 2.3)[:len(x)], 1800, testRateHz) / component(x, 1800, testRateHz)
	near(t, "the delay", -cmplx.Phase(shift)/(2*math.Pi*1800)*testRateHz, 2.3, 0.005)
	near(t, "the level at 8 kHz", cmplx.Abs(component(Resample(x, testRateHz, 8000), 1800, 8000)), 1, 0.005)
	near(t, "an alias", RMS(Resample(tone(6000, 1, 1, testRateHz), testRateHz, 8000)), 0, 0.01)
}

func TestFMReceiver(t *testing.T) {
	const peak = 0.2
	for _, rateHz := range []int{9600, 22050, 48000} {
		x := tone(1500, peak, 2, rateHz)
		heard := FM{RateHz: rateHz, Peak: peak, CNRdB: 30}.Receive(NewRand(3), x, Span{0, rateHz})
		near(t, "the tone", cmplx.Abs(component(heard[:rateHz], 1500, rateHz)), peak, 0.03*peak)
		if noise := RMS(heard[rateHz:]); noise < RMS(x) {
			t.Errorf("at %d Hz the noise without a carrier is %.3f, quieter than a tone", rateHz, noise)
		}
	}
}

// Above the threshold, a discriminator's noise up to W Hz has a mean square of
// W³ / (3 B CNR) in Hz², with B the width of the IF filter.
func TestFMNoiseFollowsTheory(t *testing.T) {
	const cnrDB, audioHz = 20, 3000
	x := FM{RateHz: testRateHz, Peak: deviationHz, CNRdB: cnrDB}.Receive(NewRand(4), Silence(5, testRateHz))
	butterworth(lowPass, 16, audioHz, testRateHz).apply(x)
	want := math.Sqrt(audioHz*audioHz*audioHz/(3.0*ifBandwidthHz)) / Gain(cnrDB)
	near(t, "the noise against theory, in dB", decibels(RMS(x[1000:])/want), 0, 0.3)
}

// Each click slips the phase by a whole turn. Rice gives their rate on a plain
// carrier as r erfc(√CNR), with r the filter's radius of gyration.
func TestFMClicksFollowTheory(t *testing.T) {
	const cnrDB, seconds, block = 6, 20, 22
	x := FM{RateHz: testRateHz, Peak: deviationHz, CNRdB: cnrDB}.Receive(NewRand(5), Silence(seconds, testRateHz))
	turns, settled, clicks := 0.0, 0.0, 0.0
	for i, hz := range x {
		turns += float64(hz) / testRateHz
		if slip := math.Round(turns - settled); i%block == 0 {
			settled += slip
			clicks += math.Abs(slip)
		}
	}
	want := ifBandwidthHz / math.Sqrt(12) * math.Erfc(Gain(cnrDB))
	near(t, "clicks a second", clicks/seconds, want, 0.3*want)
}

func TestFSKSendsItsTones(t *testing.T) {
	for bit, hz := range []float64{1818, 1212} {
		x := FFSK(0.01).Send(NewRand(6), slices.Repeat([]byte{byte(bit)}, 1212), testRateHz)
		near(t, "the length", float64(len(x)), testRateHz, 1)
		near(t, "the tone", cmplx.Abs(component(x, hz, testRateHz)), 1, 0.001)
	}
}

func TestInterferersAreSeededAndAudible(t *testing.T) {
	for _, in := range Interferers() {
		play := func(seed uint64) []float32 { return in.Play(NewRand(seed), 20, 0.5, 8000) }
		x := play(1)
		if !slices.Equal(x, play(1)) || slices.Equal(x, play(2)) {
			t.Errorf("%s do not follow the seed", in.Name)
		}
		near(t, "the level of "+in.Name, RMS(x), 0.2, 0.15)
		near(t, "the peak of "+in.Name, float64(slices.Max(x)), 0.4, 0.25)
	}
}

func TestSpeech(t *testing.T) {
	testkit.Need(t, "espeak-ng")
	x, err := Speech(t.Context(), NewRand(7), 40, 8000)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the length", float64(len(x)), 40*8000, 0)
	near(t, "the level", RMS(x), 0.12, 0.1)
}
