package zvei

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

var encoder = Encoder{RateHz: rate, Amplitude: level}

func sequence(loop string) []float32 { return must(encoder.Sequence(loop)) }

func TestRoundTrip(t *testing.T) {
	testkit.Seeded(t)
	rapid.Check(t, func(t *rapid.T) {
		toneSet := set(rapid.SampledFrom(ToneSetNames()).Draw(t, "set"))
		e := Encoder{
			RateHz:     rapid.SampledFrom([]int{8000, 9600, 11025, 22050, 44100, 48000}).Draw(t, "rate"),
			Amplitude:  rapid.Float64Range(0.001, 1).Draw(t, "amplitude"),
			PitchError: rapid.Float64Range(-0.02, 0.02).Draw(t, "pitch"),
			ToneSet:    toneSet,
		}
		// CCIR's steps are all equal. Off in both pitch and length, it cannot be told from a wrong sample rate.
		if toneSet.DigitHz != ccirDigitHz {
			e.ToneSet.ToneLength += time.Duration(rapid.IntRange(-8, 8).Draw(t, "longer")) * time.Millisecond
		}
		loop := rapid.StringMatching(`[0-9]{5}`).Draw(t, "loop")
		lead := rapid.IntRange(0, 5000).Draw(t, "lead")
		x := append(make([]float32, lead), must(e.Sequence(loop))...)

		got := decodeAll(x, e.RateHz, toneSet)
		if len(got) != 1 || got[0].Loop != loop || got[0].ToneSet != toneSet.Name || got[0].Signal != "" {
			t.Fatalf("got %+v", got)
		}
		slack := 0.011 * float64(e.RateHz)
		if m := got[0]; math.Abs(float64(m.Start)-float64(lead)) > slack || m.End > int64(len(x)) || float64(m.End) < float64(len(x))-slack {
			t.Fatalf("got samples %d to %d, want %d to %d", m.Start, m.End, lead, len(x))
		}
	})
}

func TestRepeatTone(t *testing.T) {
	for written, loop := range map[string]string{"1R1R1": "11111", "0R123": "00123", "81R15": "81115", "1234R": "12344"} {
		expect(t, framed(sender{}.play(sim.NewRand(1), written)), loop)
	}
	r := sim.NewRand(1)
	t.Run("of ZVEI2 under ZVEI1", func(t *testing.T) {
		for _, ebN0dB := range []float64{-3, 10, 100} {
			expect(t, noisy(r, framed(sender{set: set("ZVEI2")}.send(r, "22345")), ebN0dB))
		}
	})
	t.Run("with nothing to repeat", func(t *testing.T) {
		expect(t, framed(sequence("12345"), pause(0.6), sender{}.play(r, "R2345")), "12345")
	})
}

func TestFiveTonesOfALongerRunAreNoLoop(t *testing.T) {
	r := sim.NewRand(2)
	expect(t, framed(sender{}.play(r, "4545495"), pause(0.6), sequence("45495")), "45495")
	for _, length := range []int{3, 4, 6, 7, 8, 9, 11, 12} {
		for _, ebN0dB := range []float64{0, 10, 100} {
			for range 8 {
				digits := (randomLoop(r) + randomLoop(r) + randomLoop(r))[:length]
				expect(t, noisy(r, framed(sender{gap: sim.Pick(r, 0, 0.01)}.send(r, digits)), ebN0dB))
			}
		}
	}
}

func TestBackToBack(t *testing.T) {
	for written, want := range map[string]string{
		"12345R6789":      "12345 56789",
		"1234512345":      "12345 12345",
		"1R1R1R1R1R":      "11111 11111",
		"4012R20193R4567": "40122 20193 34567",
	} {
		r := sim.NewRand(3)
		for _, ebN0dB := range []float64{0, 100} {
			expect(t, noisy(r, framed(sender{}.play(r, written)), ebN0dB), strings.Fields(want)...)
		}
	}
	r := sim.NewRand(3)
	for seconds := 0.01; seconds < 0.3; seconds += 0.013 {
		expect(t, noisy(r, framed(sequence("12345"), pause(seconds), sequence("67890")), 20), "12345", "67890")
	}
}

func TestDropout(t *testing.T) {
	r := sim.NewRand(4)
	tone, hole := sim.Samples(0.07, rate), sim.Samples(0.025, rate)
	for _, loop := range []string{"12345", "45495", "81115"} {
		for at := 0; at+hole <= loopDigits*tone; at += 67 {
			x := sequence(loop)
			clear(x[at : at+hole])
			expect(t, noisy(r, framed(x), sim.Pick(r, 10.0, 100)), loop)
		}
	}
}

func TestSendersWithinTheStandard(t *testing.T) {
	for name, s := range map[string]sender{
		"high and short":   {pitch: 0.02, seconds: 0.055},
		"low and long":     {pitch: -0.02, seconds: 0.085},
		"phase jumps":      {phaseJumps: true},
		"gaps added":       {gap: 0.012, phaseJumps: true},
		"gaps taken out":   {gap: 0.015, seconds: 0.055},
		"uneven lengths":   {extra: [...]float64{-0.014, 0.014, 0.01, -0.012, 0.014}},
		"uneven pitch":     {pitches: [...]float64{0.019, -0.006, 0.011, -0.019, 0.002}},
		"first tone twice": {extra: [...]float64{0.07, 0, 0, 0, 0}},
		"first tone long":  {extra: [...]float64{0.9, 0, 0, 0, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			r := sim.NewRand(5)
			for range 10 {
				loop := randomLoop(r)
				expect(t, noisy(r, framed(pause(r.Between(0, 0.04)), s.send(r, loop)), sim.Pick(r, 6.0, 20, 100)), loop)
			}
		})
	}
}

func TestSeveralSets(t *testing.T) {
	r := sim.NewRand(7)
	own := ToneSet{
		Name: "own", RepeatHz: 2950, ToneLength: 200 * time.Millisecond,
		DigitHz: [10]float64{500, 600, 700, 810, 890, 1000, 1500, 2000, 2500, 2800},
	}
	quick := set("ZVEI1")
	quick.Name, quick.ToneLength = "quick", 30*time.Millisecond
	sets := []ToneSet{set("ZVEI1"), set("ZVEI2"), set("CCIR"), set("EEA"), own, quick}
	for _, s := range sets {
		for range 25 {
			loop := randomLoop(r)
			want := s.Name
			if sent := must(spell(loop)); want == "ZVEI2" && !slices.Contains(sent[:], repeatKey) {
				want = "ZVEI1"
			}
			x := noisy(r, framed(sender{set: s, pitch: r.Between(-0.015, 0.015)}.send(r, loop)), sim.Pick(r, 8.0, 100))
			if got := decodeAll(x, rate, sets...); len(got) != 1 || got[0].Loop != loop || got[0].ToneSet != want {
				t.Errorf("%s in %s: got %+v", loop, s.Name, got)
			}
		}
	}
}

func TestRefusesWhatItCannotDecode(t *testing.T) {
	crowded := zvei1
	crowded.RepeatHz = 2450
	for want, err := range map[string]error{
		"4000 Hz":    second(NewDecoder(4000)),
		"no name":    second(NewDecoder(rate, ToneSet{})),
		"told apart": second(NewDecoder(rate, zvei1, crowded)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestFaultyAudioIsHarmless(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	for name, spoil := range map[string]func(x []float32){
		"-45 dBFS":  func(x []float32) { sim.Scale(x, sim.Gain(-45)/level) },
		"DC":        func(x []float32) { sim.AddDC(x, 0.8) },
		"hum":       func(x []float32) { sim.AddHum(x, 4*level, 22050) },
		"clipping":  func(x []float32) { sim.Scale(x, 100); sim.Clip(x, 1) },
		"NaN":       func(x []float32) { x[100], x[15000] = nan, nan },
		"infinity":  func(x []float32) { x[100], x[15000] = inf, -inf },
		"huge":      func(x []float32) { x[100], x[3000] = math.MaxFloat32, 9e5 },
		"denormals": func(x []float32) { copy(x, slices.Repeat([]float32{1e-42, -1e-44, 0}, 2000)) },
	} {
		x := slices.Concat(make([]float32, 11000), must(Encoder{RateHz: 22050, Amplitude: level}.Alarm("16602", SignalFire)))
		spoil(x)
		got := decodeAll(x, 22050)
		if want := []string{"16602", "16602", "16602 fire"}; !slices.Equal(summary(got), want) {
			t.Errorf("%s: got %q, want %q", name, summary(got), want)
		}
		for _, m := range got {
			if math.IsNaN(m.SNRdB) || math.IsInf(m.SNRdB, 0) {
				t.Errorf("%s: an SNR of %g", name, m.SNRdB)
			}
		}
	}
	expect(t, pause(20))
}

func TestFlush(t *testing.T) {
	d := must(NewDecoder(22050))
	x := must(Encoder{RateHz: 22050}.Sequence("12345"))
	for i := range int64(5) {
		got := d.Decode(x)
		if len(got) > 0 {
			t.Fatalf("got %v before its end was certain", got)
		}
		got = d.Flush()
		if want := i * int64(len(x)); len(got) != 1 || math.Abs(float64(got[0].Start-want)) > 250 {
			t.Fatalf("got %+v, want a start at %d", got, want)
		}
		if len(d.Flush()) > 0 {
			t.Fatal("something is left after a flush")
		}
	}

	// Neither tones nor a signal are joined across a gap.
	got := slices.Concat(d.Decode(must(Encoder{RateHz: 22050}.Signal(SignalFire))),
		d.Decode(x[:3*len(x)/5]), d.Flush(), d.Decode(x[3*len(x)/5:]), d.Flush())
	if len(got) > 0 {
		t.Errorf("got %+v across gaps", got)
	}
}

func TestCountsBeyond32Bits(t *testing.T) {
	const years = int64(10 * 365 * 86400)
	d := must(NewDecoder(48000))
	d.history.total += years * rate
	got := d.Decode(slices.Concat(must(Encoder{RateHz: 48000}.Alarm("12345", SignalPager))))
	if len(got) != 3 || math.Abs(float64(got[0].Start-years*48000)) > 500 {
		t.Errorf("got %+v, want a start at %d", got, years*48000)
	}
}

func TestSNR(t *testing.T) {
	r := sim.NewRand(8)
	for _, ebN0dB := range []float64{0, 10, 20} {
		got := decodeAll(noisy(r, framed(sequence("13579")), ebN0dB), rate)
		if want := ebN0dB - 4; len(got) != 1 || math.Abs(got[0].SNRdB-want) > 1.5 {
			t.Errorf("got %+v, want %g dB", got, want)
		}
	}
}

func TestLatency(t *testing.T) {
	for ebN0dB, limit := range map[float64]float64{-4.5: 0.15, 0: 0.15, 20: 0.05, 100: 0.05} {
		r, heard := sim.NewRand(9), 0
		for range 40 {
			d := must(NewDecoder(rate))
			x := slices.Concat(pause(r.Between(0.3, 0.4)), sequence(randomLoop(r)))
			inTime := len(x) + sim.Samples(limit, rate)
			x = noisy(r, append(x, pause(0.5)...), ebN0dB)
			heard += len(d.Decode(x[:inTime]))
			if late := d.Decode(x[inTime:]); len(late) > 0 {
				t.Errorf("at %g dB, %+v took more than %g s", ebN0dB, late, limit)
			}
		}
		if heard < 36 {
			t.Errorf("at %g dB only %d of 40 were heard", ebN0dB, heard)
		}
	}
}

func TestDoesNotAllocate(t *testing.T) {
	r := sim.NewRand(10)
	// All that makes the decoder work, short of a message.
	x := noisy(r, framed(sender{}.play(r, "4545495"), pause(1), sender{}.play(r, "R1234"), sim.Interferers()[0].Play(r, 5, level, rate)), -4)
	x = sim.Resample(x, rate, 22050)
	d := must(NewDecoder(22050, zvei1, set("CCIR")))
	allocations := testing.AllocsPerRun(3, func() {
		for at := 0; at < len(x); at += 1024 {
			d.Decode(x[at:min(at+1024, len(x))])
		}
	})
	if allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte{1, 14, 9, 2, 14, 9, 3, 14, 9, 4, 14, 9, 5, 14, 9}, uint8(0))
	f.Add([]byte{1, 3, 200, 10, 40, 1, 12, 9, 0, 4, 6, 30}, uint8(3))
	// Each three bytes are a tone, its length and its level.
	f.Fuzz(func(t *testing.T, notes []byte, which uint8) {
		s := builtinSets[int(which)%len(builtinSets)]
		s.ToneLength = []time.Duration{s.ToneLength, minToneLength, maxToneLength}[int(which)/len(builtinSets)%3]
		var x []float32
		for ; len(notes) >= 3 && len(x) < 10*rate; notes = notes[3:] {
			tone := pause(float64(notes[1]) * 0.005)
			if i := notes[0] % 13; i < groupKey {
				sim.AddTone(tone, s.tonesHz()[i]*(1+float64(notes[0]/13)/500), float64(notes[2])/255, 0, rate)
			}
			x = append(x, tone...)
		}
		for _, m := range decodeAll(x, rate, s) {
			if _, err := spell(m.Loop); err != nil || m.Start < 0 || m.End < m.Start || m.End > int64(len(x)) {
				t.Errorf("got %+v from %d samples", m, len(x))
			}
		}
	})
}

func TestBusy(t *testing.T) {
	r, d := sim.NewRand(11), must(NewDecoder(rate))
	const buffer = rate / 50
	busy, buffers := 0, 3000
	for range buffers {
		if d.Decode(noisy(r, make([]float32, buffer), 20)); d.Busy() {
			busy++
		}
	}
	if busy > buffers/20 {
		t.Errorf("busy for %d of %d buffers of noise", busy, buffers)
	}
	messages := 0
	for i, x := range slices.Collect(slices.Chunk(noisy(r, must(encoder.Alarm("12345", SignalFire)), 20), buffer)) {
		was, got := d.Busy(), d.Decode(x)
		if messages += len(got); !was && (len(got) > 0 || i == 7) {
			t.Errorf("not busy after %d ms", 20*i)
		}
	}
	if messages != 3 {
		t.Errorf("got %d messages", messages)
	}
}
