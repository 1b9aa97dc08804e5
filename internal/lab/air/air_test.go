package air

import (
	"bytes"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

const channel = 86.435e6

func scene(seconds float64, all ...Transmission) Scene {
	return Scene{Seed: 1, Seconds: seconds, Transmissions: all}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func power(iq []complex64) float64 {
	sum := 0.0
	for _, v := range iq {
		sum += float64(real(v)*real(v) + imag(v)*imag(v))
	}
	return sum / float64(len(iq))
}

// line is the power of a steady carrier at that offset.
func line(iq []complex64, hz float64, rateHz int) float64 {
	var sum complex128
	turn, mixer := cmplx.Rect(1, -2*math.Pi*hz/float64(rateHz)), complex(1, 0)
	for n, v := range iq {
		x := (float64(n) + 0.5) / float64(len(iq))
		sum += complex128(v) * mixer * complex(30*x*x*(1-x)*(1-x), 0)
		mixer *= turn
	}
	return math.Pow(cmplx.Abs(sum)/float64(len(iq)), 2)
}

// discriminate returns the frequency in Hz from each sample to the next.
func discriminate(iq []complex64, rateHz int) []float32 {
	hz := make([]float32, len(iq)-1)
	for n := range hz {
		hz[n] = float32(cmplx.Phase(complex128(iq[n+1])/complex128(iq[n])) * float64(rateHz) / (2 * math.Pi))
	}
	return hz
}

func mean(x []float32) float64 {
	sum := 0.0
	for _, v := range x {
		sum += float64(v)
	}
	return sum / float64(len(x))
}

func tone(hz, seconds float64) Transmission {
	t := FM(sim.Tones(sim.NewRand(1), []float64{hz}, seconds, AudioRateHz))
	t.LeadSeconds = 0
	return t.At(-0.01)
}

func TestCarrierToNoiseHoldsAtEveryRate(t *testing.T) {
	for _, rateHz := range []int{32000, 44100, 250000, 1024000} {
		for _, stick := range []Stick{Perfect(channel-5000, rateHz), Cheap(channel-5000, rateHz)} {
			iq := scene(1, Carrier(0.52).On(channel, 6).At(-0.01)).Record(stick)
			// The noise is measured beside the carrier, in pieces whose window lets 10/7 of a bin through.
			noise, pieces := 0.0, 0
			for piece := range slices.Chunk(iq[rateHz*52/100:], rateHz/4000) {
				noise += line(piece, 6000, rateHz) * 0.7 * float64(len(piece)) / float64(rateHz) * ChannelHz
				pieces++
			}
			near(t, "carrier to noise", decibels(line(iq[:rateHz/2], 5000, rateHz)/noise*float64(pieces)), 6, 0.35)
		}
	}
}

func TestDeviation(t *testing.T) {
	emphasised := func(t Transmission) Transmission { t.PreEmphasis = true; return t }
	narrow := tone(1200, 0.3)
	narrow.DeviationHz = 1500
	relayed := tone(1200, 0.3)
	relayed.Uplink = &Uplink{CNRdB: 60}
	for name, c := range map[string]struct {
		sent  Transmission
		rmsHz float64
	}{
		"tone":             {tone(1800, 0.3), 2800 / math.Sqrt2},
		"narrow":           {narrow, 1500 / math.Sqrt2},
		"emphasis at 1500": {emphasised(tone(1500, 0.3)), 2800 / math.Sqrt2},
		"emphasis at 2400": {emphasised(tone(2400, 0.3)), 2800 / math.Sqrt2 * math.Hypot(2400, 212) / math.Hypot(1500, 212)},
		"relayed":          {relayed, 2800 / math.Sqrt2},
		"FMS":              {MustSend("62654519 text 0123456789 0123456789").At(-0.21), 2800 / math.Sqrt2},
		"ZVEI":             {MustSend("51234 once").At(-0.21), 2800 / math.Sqrt2},
		"POCSAG":           {MustSend("1234567/b baud=512").At(-0.1), 3950},
	} {
		for _, rateHz := range []int{32000, 250000} {
			hz := discriminate(scene(0.2, c.sent.On(channel, 90)).Record(Perfect(channel, rateHz)), rateHz)
			near(t, name, sim.RMS(hz), c.rmsHz, 0.015*c.rmsHz)
		}
	}
}

// The sidebands of FM are Bessel functions, and nothing else is in the band.
func TestSpectrumOfATone(t *testing.T) {
	const rateHz = 256000
	iq := scene(0.1, tone(1800, 0.2).On(channel, 120)).Record(Perfect(channel-30000, rateHz))
	for n := -4; n <= 4; n++ {
		want := math.Pow(math.Jn(n, 2800.0/1800), 2)
		near(t, "a sideband", decibels(line(iq, 30000+1800*float64(n), rateHz)/power(iq)), decibels(want), 0.1)
	}
	for _, hz := range []float64{AudioRateHz - 1800, AudioRateHz + 1800, 20 * blocksPerSecond} {
		if dB := decibels(line(iq, 30000+hz, rateHz) / power(iq)); dB > -90 {
			t.Errorf("a spur of %.0f dB, %.0f Hz away", dB, hz)
		}
	}
}

func TestCrystalMovesCentreAndRate(t *testing.T) {
	const rateHz = 32000
	stick := Perfect(channel, rateHz)
	stick.PPM, stick.DriftPPMPerMinute = 100, 60
	sent := Carrier(11).On(channel, 80).At(-1)
	sent.ErrorHz = 300
	iq := scene(11, sent).Record(stick)
	near(t, "the first offset", mean(discriminate(iq[:320], rateHz)), 300-8643.5, 2)
	near(t, "the offset after 9 s", mean(discriminate(iq[9*rateHz:][:320], rateHz)), 300-109*86.435, 2)
	half := float32(math.Sqrt(power(iq[:320])) / 2)
	end := slices.IndexFunc(iq, func(v complex64) bool { return real(v)*real(v)+imag(v)*imag(v) < half*half })
	near(t, "the carrier's end", float64(end), (10-keyingSeconds/2)*rateHz*(1+105e-6), 3)
}

func TestFaultsOfACheapStick(t *testing.T) {
	const rateHz = 250000
	stick := Cheap(channel, rateHz)
	stick.GainDB = 20
	hear := func(offsetHz float64) []complex64 {
		return scene(0.1, Carrier(1).On(channel+offsetHz, 60).At(-0.1)).Record(stick)
	}
	iq := hear(20000)
	level := line(iq, 20000, rateHz)
	near(t, "the level", decibels(level), quietNoiseDBFS+20+60, 0.1)
	near(t, "the mirror image", decibels(line(iq, -20000, rateHz)/level), -40, 0.3)
	near(t, "the spike", math.Sqrt(line(iq, 0, rateHz))/step, 1.5, 0.05)
	for hz, wantDB := range map[float64]float64{100000: -1.4, -112500: -3.4, 124900: -6.1, 130000: -17, 200000: -90} {
		near(t, "the band's edge", max(decibels(line(hear(hz), hz, rateHz)/level), -70), max(wantDB, -70), 0.5)
	}
	stick.GainDB = 40
	iq = hear(20000)
	near(t, "the third harmonic from clipping", decibels(line(iq, -60000, rateHz)/line(iq, 20000, rateHz)), -11, 1)
}

func TestTooLowAGainCostsSensitivity(t *testing.T) {
	stick := Cheap(channel, 1024000)
	stick.GainDB, stick.SpikeSteps = 10, 0
	own := 2 * (0.4*0.4 + 1.0/12) * step * step
	near(t, "the noise", decibels(power(scene(0.05).Record(stick))/own), 0, 0.6)
}

func TestFitGainFillsTheConverter(t *testing.T) {
	s := scene(0.1, Carrier(1).On(channel, 50), Babble(1, 0.1).On(channel+20000, 44).At(-0.2), Carrier(1).On(100e6, 90))
	near(t, "the highest byte", float64(slices.Max(CU8.Append(nil, s.Record(Cheap(channel-40000, 250000))))), 243, 8)
}

func TestRelayHandsOnNoiseOnASteadyCarrier(t *testing.T) {
	noiseHz := func(uplinkDB float64) float64 {
		sent := Carrier(0.5).On(channel, 70).At(-0.05)
		sent.Uplink = &Uplink{CNRdB: uplinkDB}
		iq := scene(0.4, sent).Record(Perfect(channel, 32000))
		for piece := range slices.Chunk(iq, 32) {
			near(t, "the level", decibels(power(piece)/power(iq)), 0, 0.05)
		}
		return sim.RMS(discriminate(iq, 32000))
	}
	// Above the threshold the noise is sqrt(B³ / (3 · 14 kHz · CNR)) in an audio band B.
	near(t, "the noise at 20 dB", noiseHz(20), 80, 12)
	near(t, "10 dB more noise", 2*decibels(noiseHz(20)/noiseHz(30)), 10, 0.7)
}

func TestFadingKeepsTheMeanPower(t *testing.T) {
	sent := Carrier(5).On(channel, 60)
	steady := power(scene(4, sent).Record(Perfect(channel, 16000)))
	sent.FadingHz = 40
	iq := scene(4, sent).Record(Perfect(channel, 16000))
	near(t, "the mean power", decibels(power(iq)/steady), 0, 1)
	deep := 0.0
	for n := range iq {
		if power(iq[n:n+1]) < steady/10 {
			deep++
		}
	}
	near(t, "the share of fades below -10 dB", deep/float64(len(iq)), 0.095, 0.03)
}

func TestRepeatSkipAndAdd(t *testing.T) {
	s := scene(1, Carrier(0.3).On(channel, 40).At(0.1))
	s.Repeat = true
	r, iq := NewReceiver(s, Perfect(channel, 16000)), make([]complex64, 1600)
	r.Skip(100)
	r.Add(Carrier(0.1).On(channel, 40).At(r.Seconds() + 0.7))
	heard := ""
	for range 10 {
		r.Read(iq)
		heard += map[bool]string{true: "#", false: "."}[power(iq) > 0.3]
	}
	if heard != ".###...#.." {
		t.Errorf("heard %s", heard)
	}
}

func TestSamplesDependOnlyOnTheSeed(t *testing.T) {
	s, stick := scene(0.5, MustSend("62654519 3").On(channel, 5)), Cheap(channel, 250000)
	whole := CS16.Append(nil, s.Record(stick))
	var pieces bytes.Buffer
	if err := s.Write(&pieces, stick, CS16); err != nil || !bytes.Equal(pieces.Bytes(), whole) {
		t.Errorf("written in pieces, the samples differ (%v)", err)
	}
	s.Seed++
	if bytes.Equal(CS16.Append(nil, s.Record(stick)), whole) {
		t.Error("another seed gives the same samples")
	}
}

func TestFormats(t *testing.T) {
	for format, want := range map[Format]string{
		CU8:  "\xc0\x00\xff\x60",
		CS8:  "\x40\x80\x7f\xe0",
		CS16: "\x00\x40\x00\x80\xff\x7f\x00\xe0",
		CF32: "\x00\x00\x00\x3f\x00\x00\x00\xc0\x00\x00\x80\x3f\x00\x00\x80\xbe",
	} {
		if got := format.Append(nil, []complex64{0.5 - 2i, 1 - 0.25i}); string(got) != want {
			t.Errorf("%s is % x", format, got)
		}
	}
}

func BenchmarkOneSecond(b *testing.B) {
	s := scene(1, Babble(1, 1).On(channel, 20).At(-0.2))
	for name, stick := range map[string]Stick{"32k": Cheap(channel, 32000), "2048k": Cheap(channel, 2048000)} {
		b.Run(name, func(b *testing.B) {
			iq := make([]complex64, stick.RateHz)
			for b.Loop() {
				NewReceiver(s, stick).Read(iq)
			}
		})
	}
}
