package radio_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/air"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
)

func tone(rateHz int, hz, seconds float64) []complex64 {
	iq := make([]complex64, int(seconds*float64(rateHz)))
	for i := range iq {
		iq[i] = complex64(cmplx.Rect(0.5, 2*math.Pi*hz*float64(i)/float64(rateHz)))
	}
	return iq
}

// A carrier with two sidebands shows any error in time, phase or gain, also where blocks meet.
func TestAChannelIsExactAtAnyRate(t *testing.T) {
	for _, rateHz := range []int{22_050, 48_000, 250_000, 256_000, 310_007, 1_024_000, 2_400_000} {
		const toneHz, seconds = 1234.5, 0.3
		placeHz := float64(rateHz / 7)
		iq := tone(rateHz, placeHz, seconds)
		envelope := func(at float64) float64 { return 1 + 0.5*math.Sin(2*math.Pi*toneHz*at) }
		for i := range iq {
			iq[i] *= complex(float32(envelope(float64(i)/float64(rateHz))), 0)
		}
		options := oneChannel(band.Band{CenterHz: channelHz - int64(placeHz), RateHz: rateHz})
		options.Format = radio.CF32
		_, channels := listen(t, options, air.CF32.Append(nil, iq))
		got := channels[0].iq
		if want := int(math.Ceil(float64(len(iq)) * radio.ChannelRate / float64(rateHz))); len(got) != want {
			t.Fatalf("%d Hz: %d samples, want %d", rateHz, len(got), want)
		}
		for i := 1000; i < len(got)-100; i++ {
			size, turn := cmplx.Abs(complex128(got[i])), cmplx.Phase(complex128(got[i]/got[i-1]))
			if want := 0.5 * envelope(float64(i)/radio.ChannelRate); !(math.Abs(size-want) < 0.004 && math.Abs(turn) < 0.02) {
				t.Fatalf("%d Hz: sample %d has size %.4f and turns by %.4f; want %.4f and 0", rateHz, i, size, turn, want)
			}
		}
	}
}

func TestTheFilterIsFlatAndThenFalls(t *testing.T) {
	for _, c := range []struct{ hz, lowDB, highDB float64 }{
		{2000, -0.1, 0.1}, {-5600, -0.1, 0.1}, {7700, -6.5, -5.5}, {-10_100, -200, -58}, {13_130, -200, -62}, {-20_120, -200, -65},
	} {
		// A much stronger carrier holds the tuning.
		const share = 0.01
		iq, probe := tone(narrow.RateHz, 50_000, 0.4), tone(narrow.RateHz, 50_000+c.hz, 0.4)
		for i := range iq {
			iq[i] += share * probe[i]
		}
		options := oneChannel(narrow)
		options.Format = radio.CF32
		_, with := listen(t, options, air.CF32.Append(nil, iq))
		// The probe shows as a ripple on the carrier's size.
		var sum, squares float64
		got := with[0].iq[1600:4800]
		for _, x := range got {
			size := cmplx.Abs(complex128(x))
			sum, squares = sum+size, squares+size*size
		}
		n := float64(len(got))
		dB := 10 * math.Log10(max(2*(squares/n-sum*sum/n/n), 1e-20)/(0.25*share*share))
		if !(dB >= c.lowDB && dB <= c.highDB) {
			t.Errorf("%.0f Hz comes through at %.1f dB, want %.1f to %.1f", c.hz, dB, c.lowDB, c.highDB)
		}
	}
}

func TestResultsDoNotDependOnTheBuffers(t *testing.T) {
	b := band.Band{CenterHz: narrow.CenterHz, RateHz: 250_000}
	iq := scene(1, air.MustSend(status).On(channelHz, 12).At(0.5), air.MustSend(loop).On(channelHz-120_000, 3).At(0.1)).Record(cheap(b, 40))
	for _, format := range []air.Format{air.CU8, air.CS8, air.CS16, air.CF32} {
		raw := format.Append(nil, iq)
		options := radio.Options{Band: b, Format: radio.Format(format), ChannelsHz: []int64{channelHz, channelHz - 120_000}}
		whole, want := listen(t, options, raw)
		if got := slices.Concat(want[0].events(t), want[1].events(t)); !slices.Equal(got, []string{idOf(status), idOf(loop)}) {
			t.Errorf("%s: heard %q", format, got)
		}
		r, got, random := open(t, options), make([]heard, 2), rand.New(rand.NewPCG(1, 2))
		for len(raw) > 0 {
			n := min(len(raw), random.IntN(1<<random.IntN(17)))
			collect(got, r.Process(raw[:n]))
			r.Status()
			raw = raw[n:]
		}
		collect(got, r.Flush())
		for i := range got {
			if !slices.Equal(got[i].iq, want[i].iq) || !slices.Equal(got[i].stretches, want[i].stretches) {
				t.Errorf("%s: channel %d differs", format, i)
			}
		}
		if a, b := fmt.Sprint(r.Status().PPM), fmt.Sprint(whole.Status().PPM); a != b {
			t.Errorf("%s: %s ppm, and %s in one piece", format, a, b)
		}
	}
}

func TestFlushEndsAStretchAndKeepsTheTime(t *testing.T) {
	raw := record(scene(1, air.Babble(1, 1).On(channelHz, 20)), cheap(narrow, 0))
	r, got, total := open(t, oneChannel(narrow)), make([]heard, 1), 0
	for _, samples := range []int{0, 1, 70_001, 0, 767, 100_000, 6144} {
		collect(got, r.Process(raw[2*total:][:2*samples+1])) // the half sample is lost in the gap
		collect(got, r.Flush())
		total += samples
		if want := (total + 15) / 16; len(got[0].iq) != want || got[0].open {
			t.Fatalf("after %d samples: %d of the channel, want %d; open: %v", total, len(got[0].iq), want, got[0].open)
		}
	}
	if n := len(got[0].stretches); n < 2 {
		t.Errorf("%d stretches, though the carrier was there on both sides of a gap", n)
	}
}

func TestATelegramAtTheVeryStartOrEndIsHeard(t *testing.T) {
	telegram := air.MustSend(status).On(channelHz, 15)
	telegram.LeadSeconds = 0.02
	for _, start := range []float64{0, 0.6} {
		s := scene(1, telegram.At(start))
		s.Seconds = telegram.At(start).EndSeconds()
		_, got := listen(t, oneChannel(narrow), record(s, cheap(narrow, -90)))
		if ids := got[0].events(t); len(ids) != 1 {
			t.Errorf("sent at %g s: heard %q", start, ids)
		}
	}
}

func TestDamagedInputDoesNoLastingHarm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	junk := make([]byte, 400_000)
	for i := range junk {
		junk[i] = byte(random.Uint32())
	}
	iq := scene(1, air.MustSend(status).On(channelHz, 15).At(0.5)).Record(cheap(narrow, 0))
	for _, format := range []air.Format{air.CU8, air.CS16, air.CF32} {
		options := oneChannel(narrow)
		options.Format = radio.Format(format)
		r, got := listen(t, options, slices.Concat(make([]byte, 400_000), junk, slices.Repeat([]byte{255}, 400_000), format.Append(nil, iq)))
		if ids := got[0].events(t); !slices.Equal(ids, []string{idOf(status)}) {
			t.Errorf("%s: heard %q", format, ids)
		}
		if text := fmt.Sprint(r.Status(), r.Spectrum(0)); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("%s: %s", format, text)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*radio.Options){
		"give cu8":              func(o *radio.Options) { o.Format = "s24" },
		"ppm":                   func(o *radio.Options) { o.PPM = math.NaN() },
		"no channel":            func(o *radio.Options) { o.ChannelsHz = nil },
		"at most 16":            func(o *radio.Options) { o.ChannelsHz = slices.Repeat(o.ChannelsHz, 17) },
		"the rate must be":      func(o *radio.Options) { o.Band.RateHz = 0 },
		"outside the recording": func(o *radio.Options) { o.Band.CenterHz += 1e6 },
	} {
		options := oneChannel(narrow)
		change(&options)
		if _, err := radio.New(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkEightChannels leaves out the decoders. "scripts/bench stick" has the whole.
func BenchmarkEightChannels(b *testing.B) {
	options := radio.Options{Band: band.Band{CenterHz: 85_600_000, RateHz: 2_048_000}, Format: radio.CU8}
	for i := range int64(8) {
		options.ChannelsHz = append(options.ChannelsHz, 85_015_000+i*180_000)
	}
	for _, busy := range []int{0, 8} {
		b.Run(fmt.Sprint(busy, " busy"), func(b *testing.B) {
			s := air.Scene{Seed: 1, Seconds: 1}
			for _, hz := range options.ChannelsHz[:busy] {
				s.Transmissions = append(s.Transmissions, air.Babble(uint64(hz), 0.8).On(float64(hz), 25))
			}
			raw, r := record(s, cheap(options.Band, 30)), open(b, options)
			for b.Loop() { // a second of signal
				for buffer := range slices.Chunk(raw, 1<<17) {
					r.Process(buffer)
				}
			}
		})
	}
}
