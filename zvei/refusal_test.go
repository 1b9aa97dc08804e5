package zvei

import (
	"math"
	"slices"
	"testing"
	"time"

	"fmsd/internal/lab/sim"
)

func decodeWithRefusals(d *Decoder, x []float32) (messages []Message, refusals []Refusal) {
	messages, refusals = d.Decode(x), d.Refusals()
	return append(messages, d.Flush()...), append(refusals, d.Refusals()...)
}

func TestRefusalsAreShownAndCountedOnce(t *testing.T) {
	r := sim.NewRand(6)
	piano := zvei1
	copy(piano.DigitHz[1:], []float64{1046.5, 1174.7, 1244.5, 1396.9, 1530, 1661.2, 1864.7})
	for _, c := range []struct {
		why, digits string
		x           []float32
	}{
		{"wrong_pitch", "?????", sender{pitch: 0.027}.play(r, "12345")},
		{"wrong_length", "12345", sender{seconds: 0.17}.play(r, "12345")},
		{"digit_uncertain", "12345", mixed(exactly("12345"), slices.Concat(pause(0.14), note(2000, 0.07, 0.8)))},
		{"other_scale", "12467", sender{set: piano}.play(r, "12467")},
		{"other_scale", "358?7", sender{set: set("CCIR")}.play(r, "36049")},
		{"too_many_tones", "4545495", exactly("4545495")},
		{"tone_missing", "1234", exactly("1234")},
		{"no_loop", "R1234", exactly("R1234")},
		{"group_tone", "5123A", exactly("5123A")},
	} {
		d := must(NewDecoder(rate))
		got, refusals := decodeWithRefusals(d, framed(c.x, pause(2)))
		if len(got) > 0 || len(refusals) != 1 || refusals[0].Reason != c.why || refusals[0].Digits != c.digits {
			t.Errorf("want %s for %s: got %v and %+v", c.why, c.digits, got, refusals)
		}
		for why, count := range d.Rejections() {
			if (why == c.why) != (count > 0) || count > 1 {
				t.Errorf("want one %s: got %d %s", c.why, count, why)
			}
		}
	}
}

func TestRefusalHasTheTonesAsTheyWereSent(t *testing.T) {
	x := framed(note(1100, 0.07, 1), note(1800, 0.09, 1), note(700, 0.06, 1), note(2500, 0.07, 1), note(1333, 0.2, 1))
	_, refusals := decodeWithRefusals(must(NewDecoder(rate)), noisy(sim.NewRand(1), x, 20))
	const ms = time.Millisecond
	want := []Tone{{1100, 70 * ms}, {1800, 90 * ms}, {700, 60 * ms}, {2500, 70 * ms}, {1333, 200 * ms}}
	if len(refusals) != 1 || !slices.Equal(refusals[0].Tones, want) || refusals[0].Start != rate/2 || math.Abs(refusals[0].SNRdB-16) > 1.5 {
		t.Errorf("got %+v, want %v", refusals, want)
	}
}

func TestWhatIsNoRefusal(t *testing.T) {
	r := sim.NewRand(7)
	speech, rateHz := recording(t, "nothing-speech.wav")
	for name, x := range map[string][]float32{
		"an alarm":            framed(must(encoder.Alarm("12345", SignalPager))),
		"an uneven alarm":     framed(note(1750, 0.3, 1), sender{extra: [...]float64{0.03, -0.02, 0.04, 0, 0.3}}.play(r, "1234R"), pause(1)),
		"a loop of other set": framed(sender{set: set("CCIR")}.play(r, "36049")),
		"a weak, longer run":  noisy(r, framed(exactly("4545495")), -3),
		"speech":              sim.Resample(speech[:40*rateHz], float64(rateHz), rate),
	} {
		if _, refusals := decodeWithRefusals(must(NewDecoder(rate, zvei1, set("CCIR"))), x); len(refusals) > 0 {
			t.Errorf("%s: got %+v", name, refusals)
		}
	}
	d := must(NewDecoder(rate))
	d.Decode(framed(must(encoder.Alarm("12345", SignalPager))))
	for why, count := range d.Rejections() {
		if count > 0 {
			t.Errorf("a good alarm counts as %s", why)
		}
	}
}

func TestWrongRateGivesNoLoopAndNamesTheRate(t *testing.T) {
	r := sim.NewRand(8)
	for _, c := range []struct{ trueHz, saidHz, namedPercent int }{
		{24000, 22050, 95}, {22050, 24000, 95}, {48000, 44100, 95}, {44100, 48000, 95},
		{48000, 22050, 95}, {44100, 22050, 95}, {32000, 22050, 95}, {16000, 22050, 50},
	} {
		const sent = 40
		named := 0
		for range sent {
			loop := randomLoop(r)
			x := must(Encoder{RateHz: c.trueHz, Amplitude: level, PitchError: r.Between(-0.001, 0.001)}.Sequence(loop))
			x = slices.Concat(make([]float32, 5000+r.IntN(1000)), x, make([]float32, 5000))
			sim.AddNoise(r, x, sim.NoiseRMS(level, 20, c.trueHz))
			got, refusals := decodeWithRefusals(must(NewDecoder(c.saidHz)), x)
			if len(got) > 0 {
				t.Errorf("%+v: %s gave %q", c, loop, summary(got))
			}
			for _, refusal := range refusals {
				if refusal.LikelyRateHz == c.trueHz && refusal.Reason == "wrong_rate" {
					named++
				} else if refusal.LikelyRateHz != 0 {
					t.Errorf("%+v: %s gave %+v", c, loop, refusal)
				}
			}
		}
		if 100*named < c.namedPercent*sent {
			t.Errorf("%+v: named for %d of %d", c, named, sent)
		}
	}
}

func TestForeignSoundsNameNoRate(t *testing.T) {
	r := sim.NewRand(9)
	const speed = 22050.0 / 32000
	for name, x := range map[string][]float32{
		"two tones at a time": mixed(sender{pitch: speed - 1, seconds: 0.07 / speed}.play(r, "67890"), note(697, 0.5, 0.8)),
		"only roughly so":     sender{pitch: speed - 1, pitches: [...]float64{0.01, -0.008, 0.004, -0.011, 0}, extra: [...]float64{0, 0.05, 0.02, 0.08, 0.01}}.play(r, "12345"),
	} {
		d := must(NewDecoder(rate))
		d.SetSourceRate(22050)
		if _, refusals := decodeWithRefusals(d, framed(x)); len(refusals) != 1 || refusals[0].Reason == "wrong_rate" {
			t.Errorf("%s: got %+v", name, refusals)
		}
	}
	for _, in := range sim.Interferers()[:4] {
		d := must(NewDecoder(rate))
		d.SetSourceRate(22050)
		_, refusals := decodeWithRefusals(d, noisy(r, in.Play(r, 120, 2*level, rate), 30))
		for _, refusal := range refusals {
			if refusal.Reason == "wrong_rate" {
				t.Errorf("%s: got %+v", in.Name, refusal)
			}
		}
	}
}

func TestAKnownWrongRateIsRemembered(t *testing.T) {
	const speed = 22050.0 / 24000
	// Too sloppy to tell the rate by: read at either rate, it is within the rules.
	sloppy := framed(sender{pitch: speed - 1, pitches: [...]float64{0.004, -0.012, 0.008, -0.006, -0.015}, extra: [...]float64{0.01, -0.01, 0.02, -0.015, 0}}.play(sim.NewRand(1), "23678"))
	d := must(NewDecoder(rate))
	d.SetSourceRate(22050)
	got := slices.Concat(d.Decode(framed(sender{pitch: speed - 1, seconds: 0.07 / speed}.play(sim.NewRand(1), "23456"))), d.Decode(sloppy))
	if len(got) > 0 {
		t.Errorf("got %q", summary(got))
	}
	if got := summary(slices.Concat(d.Decode(framed(sequence("12345"))), d.Decode(sloppy))); len(got) != 2 {
		t.Errorf("once the rate is right again, got %q", got)
	}
	d.receivers[0].doubtRate()
	d.receivers[0].rateDoubted -= rateMemory
	if len(d.Decode(sloppy)) != 1 {
		t.Error("the doubt has not passed")
	}
}
