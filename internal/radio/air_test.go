package radio_test

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
)

// sudden has hardly any bare carrier to warn of it.
func sudden(description string) air.Transmission {
	t := air.MustSend(description)
	t.LeadSeconds = 0.01
	return t
}

func wantEvents(t *testing.T, what string, h heard, descriptions ...string) {
	t.Helper()
	var want []string
	for _, d := range descriptions {
		want = append(want, idOf(d))
	}
	if got := h.events(t); !slices.Equal(got, want) {
		t.Errorf("%s: heard %q, want %q", what, got, want)
	}
}

func TestNoiseIsSkipped(t *testing.T) {
	testkit.Slow(t)
	for _, fromCenterHz := range []int64{0, 50_000, -85_000} { // on the spike, and on the slope of the band
		b := band.Band{CenterHz: channelHz - fromCenterHz, RateHz: 256_000}
		r, got := listen(t, oneChannel(b), record(air.Scene{Seed: 2, Seconds: 10}, cheap(b, 0)))
		if share, s := got[0].decodedShare(), r.Status(); share > 0.15 || s.Channels[0].Heard > 0 || s.PPMKnown {
			t.Errorf("%d Hz from the centre: %.2f of the noise is decoded; %+v", fromCenterHz, share, s)
		}
	}
}

func TestWhatNoDecoderCanReadYetIsStillHandedOn(t *testing.T) {
	testkit.Slow(t)
	for description, cnrDB := range map[string]float64{status: -4, loop: -7, "1234567 alarm": -5} {
		for seed, ppm := range []float64{0, 100, -100, 37} {
			sent := sudden(description).On(channelHz, cnrDB).At(0.4 + 0.007*float64(seed))
			_, got := listen(t, oneChannel(narrow), record(scene(seed, sent), cheap(narrow, ppm)))
			if !got[0].covers(sent.StartSeconds-0.1, sent.EndSeconds()+0.3) {
				t.Errorf("%s at %g ppm: only the samples %v", description, ppm, got[0].stretches)
			}
		}
	}
}

func TestAWeakCarrierThatNeverEndsIsNeverTakenForNoise(t *testing.T) {
	testkit.Slow(t)
	b := band.Band{CenterHz: channelHz - 20_000, RateHz: 128_000}
	_, got := listen(t, oneChannel(b), record(scene(1, air.Babble(1, 40).On(channelHz, -4)), cheap(b, 0)))
	if !got[0].covers(0, 40) {
		t.Errorf("only the samples %v", got[0].stretches)
	}
}

func TestSlowWeakPOCSAGStaysOneTransmission(t *testing.T) {
	testkit.Slow(t)
	b := band.Band{CenterHz: channelHz - 20_000, RateHz: 128_000}
	for seed := range 8 {
		sent := sudden("0000008 baud=512 text @@@@@@@@@@@@ Lindenweg").On(channelHz, float64(seed-6)).At(0.2)
		r, _ := listen(t, oneChannel(b), record(scene(seed, sent), cheap(b, 0)))
		for at := 0.6; at < sent.EndSeconds(); at += 0.05 {
			if hz, ok := r.OffsetHz(0, int64(at*radio.ChannelRate)); !ok || math.Abs(hz) > 1200 {
				t.Fatalf("at %d dB, after %.2f s: %.0f Hz, %v", seed-6, at, hz, ok)
			}
		}
	}
}

func TestTheFirstTransmissionTellsTheCrystalsError(t *testing.T) {
	for _, c := range []struct {
		hz          int64
		ppm         float64
		description string
	}{{channelHz, 100, status}, {channelHz, -100, loop}, {channelHz, 100, "1234567 alarm"}, {173_240_000, -50, status}} {
		b := band.Band{CenterHz: c.hz - 50_000, RateHz: 256_000}
		sent := sudden(c.description).On(float64(c.hz), 6).At(0.2)
		options := radio.Options{Band: b, Format: radio.CU8, ChannelsHz: []int64{c.hz}, RememberedPPM: new(-c.ppm)} // of another stick
		r, got := listen(t, options, record(scene(1, sent), cheap(b, c.ppm)))
		wantEvents(t, c.description, got[0], c.description)
		s := r.Status()
		if !s.PPMKnown || math.Abs(s.PPM-c.ppm) > 4 || s.Channels[0].Heard != 1 {
			t.Errorf("%+v: %+v", c, s)
		}
		hz, ok := r.OffsetHz(0, int64((sent.EndSeconds()-0.05)*radio.ChannelRate))
		if want := -c.ppm * float64(c.hz) / 1e6; !ok || math.Abs(hz-want) > 300 {
			t.Errorf("%+v: offset %.0f Hz, %v; want %.0f", c, hz, ok, want)
		}
	}
}

func TestEachSenderHasItsOffsetAndOneDoesNotMoveTheCrystal(t *testing.T) {
	var all []air.Transmission
	for i, errorHz := range []float64{0, 100, -100, 2500} {
		sent := sudden(status).On(channelHz, 10).At(0.2 + 0.5*float64(i))
		sent.ErrorHz = errorHz
		all = append(all, sent)
	}
	options := oneChannel(narrow)
	options.PPM = 180
	r, got := listen(t, options, record(scene(1, all...), cheap(narrow, 180)))
	wantEvents(t, "four senders", got[0], status, status, status, status)
	for _, sent := range all {
		if hz, ok := r.OffsetHz(0, int64((sent.StartSeconds+0.04)*radio.ChannelRate)); !ok || math.Abs(hz-sent.ErrorHz) > 150 {
			t.Errorf("offset %.0f Hz, %v; want %.0f", hz, ok, sent.ErrorHz)
		}
	}
	if ppm := r.Status().PPM; math.Abs(ppm-180) > 2 {
		t.Errorf("%.1f ppm, want 180", ppm)
	}
}

func TestADriftIsFollowedUnderACarrierThatStays(t *testing.T) {
	testkit.Slow(t)
	b := band.Band{CenterHz: channelHz - 20_000, RateHz: 128_000}
	stick := cheap(b, 10)
	stick.DriftPPMPerMinute = 60
	last := sudden(status).On(channelHz, 15).At(40.2)
	r, got := listen(t, oneChannel(b), record(scene(1, air.Babble(1, 40).On(channelHz, 15), last), stick))
	var turns complex64
	for i := 38 * radio.ChannelRate; i < 40*radio.ChannelRate; i++ {
		a := got[0].iq[i-1]
		turns += got[0].iq[i] * complex(real(a), -imag(a))
	}
	if hz := math.Atan2(float64(imag(turns)), float64(real(turns))) / (2 * math.Pi) * radio.ChannelRate; math.Abs(hz) > 900 {
		t.Errorf("the sender has moved by 3400 Hz, and is %.0f Hz off at the end", hz)
	}
	if ppm := r.Status().PPM; ppm < 25 || ppm > 51 {
		t.Errorf("%.0f ppm, after a drift from 10 to 50", ppm)
	}
}

var neighbours = []string{"62650000 text Ein langer Text auf dem Kanal nebenan", "59876 once", "1654321 alarm"}

func TestAStrongNeighbourDoesNoHarm(t *testing.T) {
	testkit.Slow(t)
	others := []air.Transmission{air.Babble(1, 0.6)}
	for _, d := range neighbours {
		others = append(others, air.MustSend(d))
	}
	for i, other := range others {
		for _, ppm := range []float64{0, 100} {
			s := scene(i, sudden(status).On(channelHz, 8).At(0.4), other.On(channelHz+20_000, 8+45).At(0.1))
			_, got := listen(t, oneChannel(narrow), record(s, cheap(narrow, ppm)))
			wantEvents(t, "45 dB stronger", got[0], status)
		}
	}
}

func TestTheNextChannelIsNeverOurs(t *testing.T) {
	testkit.Slow(t)
	for i, description := range neighbours {
		for _, cnrDB := range []float64{0, 25, 75} {
			// Ours has left the channel open, and tuned as close to the other as can be.
			ours := air.Carrier(0.1).On(channelHz+17_500, 20).At(0.1)
			stick := air.Perfect(float64(narrow.CenterHz), narrow.RateHz)
			stick.PPM = 100
			options := oneChannel(narrow)
			options.Format = radio.CF32
			s := scene(i, ours, sudden(description).On(channelHz+20_000, cnrDB).At(0.6))
			r, got := listen(t, options, air.CF32.Append(nil, s.Record(stick)))
			wantEvents(t, description, got[0])
			if s := r.Status(); s.PPMKnown || s.Channels[0].Heard > 0 {
				t.Errorf("%s at %g dB: %+v", description, cnrDB, s)
			}
		}
	}
}

func TestASpurNearTheBorderDoesNotLetTheNextChannelIn(t *testing.T) {
	spur := air.Carrier(2.5).On(channelHz+9_000+8_643, 8)
	_, got := listen(t, oneChannel(narrow), record(scene(1, spur, sudden(status).On(channelHz+20_000, 17).At(2)), cheap(narrow, 100)))
	wantEvents(t, "the next channel", got[0])
}

func TestAKnownCrystalKeepsOutANeighbourThatIsOffItsChannel(t *testing.T) {
	other := sudden("62650000 status 1").On(channelHz+20_000, 20).At(1)
	other.ErrorHz = -1800 // which puts it on our side of the border
	_, got := listen(t, oneChannel(narrow), record(scene(1, sudden(status).On(channelHz, 20).At(0.2), other), cheap(narrow, 100)))
	wantEvents(t, "both", got[0], status)
}

// wide is a band in which no harmonic of the tests' signals falls on the channel.
var wide = band.Band{CenterHz: channelHz - 50_000, RateHz: 1_024_000}

// listenWithoutLimits has floats, and hands on all that it may.
func listenWithoutLimits(t *testing.T, iq []complex64) heard {
	options := oneChannel(wide)
	options.Format, options.Ungated = radio.CF32, true
	_, got := listen(t, options, air.CF32.Append(nil, iq))
	return got[0]
}

func TestSidebandsOfTheNextChannelAreNotDecoded(t *testing.T) {
	other := sudden("59876 once").On(channelHz+20_000, 100).At(0.1)
	other.DeviationHz = 5000
	got := listenWithoutLimits(t, scene(1, other).Record(air.Perfect(float64(wide.CenterHz), wide.RateHz)))
	wantEvents(t, "sidebands", got)
	if got.covers(0.3, 0.4) {
		t.Error("they are handed on")
	}
}

func TestAnImageThatCannotBeSubtractedWhollyIsRefused(t *testing.T) {
	const lateSamples = 4 // so that the image turns with the frequency
	strong := sudden("59876 once").On(float64(2*wide.CenterHz-channelHz), 90).At(0.1)
	iq := scene(1, strong).Record(air.Perfect(float64(wide.CenterHz), wide.RateHz))
	for i := len(iq) - 1; i >= lateSamples; i-- {
		iq[i] += complex(0.01*real(iq[i-lateSamples]), -0.01*imag(iq[i-lateSamples]))
	}
	got := listenWithoutLimits(t, iq)
	wantEvents(t, "the rest of the image", got)
	if got.covers(0.3, 0.4) {
		t.Error("it is handed on")
	}
}

func TestBeyondTheSafeRangeThereIsOnlyAProposal(t *testing.T) {
	for _, ppm := range []float64{150, -300} {
		raw := record(scene(1, air.MustSend(status).On(channelHz, 10).At(0.2)), cheap(narrow, ppm))
		r, got := listen(t, oneChannel(narrow), raw)
		wantEvents(t, "unconfirmed", got[0])
		proposal := r.Status().Channels[0].Proposal
		if proposal == nil || math.Abs(proposal.PPM-ppm) > 3 {
			t.Fatalf("at %g ppm it proposes %+v", ppm, proposal)
		}
		options := oneChannel(narrow)
		options.PPM = proposal.PPM
		_, got = listen(t, options, raw)
		wantEvents(t, "confirmed", got[0], status)
	}
}

func TestAMirrorImageGivesNoEventAndHidesNone(t *testing.T) {
	testkit.Slow(t)
	oppositeHz := 2*narrow.CenterHz - channelHz
	options := oneChannel(narrow)
	options.ChannelsHz = append(options.ChannelsHz, oppositeHz)
	for i, description := range neighbours {
		for _, mirrorDB := range []float64{15, 25, 40} {
			stick := cheap(narrow, 10)
			stick.MirrorDB = mirrorDB
			strong := air.MustSend(description).On(float64(oppositeHz), 50).At(0.1)
			_, got := listen(t, options, record(scene(i, strong), stick))
			wantEvents(t, "the image alone", got[0])
			wantEvents(t, "its origin", got[1], description)
			_, got = listen(t, options, record(scene(i, strong, sudden(status).On(channelHz, 8).At(0.4)), stick))
			wantEvents(t, "under the image", got[0], status)
		}
	}
}

func TestClippingGivesNoEventOnAnotherChannel(t *testing.T) {
	testkit.Slow(t)
	// Its products lie at -3 and 5 times its distance from the centre, and fold back at the edges of the band.
	for i, description := range neighbours {
		for _, overDB := range []float64{2, 12} {
			options := oneChannel(narrow)
			options.ChannelsHz = nil
			for _, hz := range []int64{35_000, -105_000, 175_000 - 256_000} {
				options.ChannelsHz = append(options.ChannelsHz, narrow.CenterHz+hz)
			}
			strong := air.MustSend(description).On(float64(options.ChannelsHz[0]), 60).At(0.1)
			strong.DeviationHz = 1500
			s, stick := scene(i, strong), cheap(narrow, 0)
			stick.GainDB = s.FitGainDB(stick) + overDB
			r, got := listen(t, options, record(s, stick))
			wantEvents(t, "its origin", got[0], description)
			wantEvents(t, "the third harmonic", got[1])
			wantEvents(t, "the fifth harmonic", got[2])
			if !r.Status().Clipping {
				t.Errorf("%g dB too much is not shown", overDB)
			}
		}
	}
}

func TestTwoSendersThatClipTogetherGiveNoEventOnAThirdChannel(t *testing.T) {
	testkit.Slow(t)
	for _, overDB := range []float64{4, 12} {
		options := oneChannel(narrow)
		options.ChannelsHz = nil
		for _, hz := range []int64{30_000, 50_000, 10_000, 70_000, -110_000} { // the two, and what they mix to
			options.ChannelsHz = append(options.ChannelsHz, narrow.CenterHz+hz)
		}
		const other = "62654777 4"
		first, second := air.MustSend(status).On(float64(options.ChannelsHz[0]), 60), air.MustSend(other).On(float64(options.ChannelsHz[1]), 60)
		second.DeviationHz = 500
		s, stick := scene(1, first.At(0.1), second.At(0.1)), cheap(narrow, 0)
		stick.GainDB = s.FitGainDB(stick) + overDB
		_, got := listen(t, options, record(s, stick))
		wantEvents(t, "the first", got[0], status)
		for _, product := range got[2:] {
			wantEvents(t, "a product", product)
		}
	}
}

func TestASpurOfTheStickIsNoSender(t *testing.T) {
	for _, spurHz := range []float64{-9000, 8500} {
		spur := air.Carrier(2).On(channelHz+spurHz, 14)
		r, got := listen(t, oneChannel(narrow), record(scene(1, spur, sudden(status).On(channelHz, 10).At(1)), cheap(narrow, 0)))
		wantEvents(t, "beside a spur", got[0], status)
		if s := r.Status(); s.Channels[0].Heard != 1 || math.Abs(s.PPM) > 5 {
			t.Errorf("%+v", s)
		}
	}
}

func TestStatusGivesSignalOverNoiseAndTheSpectrum(t *testing.T) {
	for _, cnrDB := range []float64{3, 20, 45} {
		sent := air.Babble(1, 1).On(channelHz, cnrDB)
		sent.ErrorHz = 2000
		raw := record(scene(1, sent), cheap(narrow, 0))
		r := open(t, oneChannel(narrow))
		r.Process(raw[:2*narrow.RateHz])
		s := r.Status()
		if c := s.Channels[0]; !c.Carrier || !r.Busy() || s.Clipping || math.Abs(c.SNRdB-cnrDB) > 1.5 {
			t.Errorf("at %g dB: %+v", cnrDB, s)
		}
		spectrum := r.Spectrum(0)
		peakHz := spectrum.FirstHz + spectrum.StepHz*float64(slices.Index(spectrum.DB, slices.Max(spectrum.DB)))
		if median := slices.Sorted(slices.Values(spectrum.DB))[len(spectrum.DB)/3]; math.Abs(peakHz-2000) > 600 || math.Abs(float64(median)) > 1 {
			t.Errorf("at %g dB the peak is at %.0f Hz, and the noise at %.1f dB", cnrDB, peakHz, median)
		}
		r.Process(raw[2*narrow.RateHz:])
		if c := r.Status().Channels[0]; c.Carrier || r.Busy() || math.Abs(c.LastSNRdB-cnrDB) > 1.5 {
			t.Errorf("after %g dB: %+v", cnrDB, c)
		}
	}
}
