package fms

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestEveryFieldIsExact(t *testing.T) {
	r := sim.NewRand(1)
	var want []Telegram
	var parts [][]float32
	for i := range 256 {
		id := [...]ID{0x6905A461, 0x00000001, 0xFFFFFFFF, 0, 0x0A0B0C0D, 0xAAAAAAAA, 0x58FF58FF}[i%7]
		want = append(want, Telegram{id, uint8(i & 15), uint8(i >> 4 & 1), Direction(i >> 5 & 1), TKI(i >> 6)})
		parts = append(parts, send(r, onAir(want[i])))
	}
	expect(t, receive(t, spaced(parts...)), want...)
}

func TestTypes(t *testing.T) {
	for telegram, want := range map[Telegram]Type{
		{Status: 3}: TypeStatus, {Status: 0xE}: TypeAck, {Status: 0xF}: TypeTalk,
		{Status: 3, Direction: ToVehicle}: TypeInstruction, {Status: 0xA, Direction: ToVehicle}: TypeInstruction,
		{Status: 0xB, Direction: ToVehicle}: TypeInstruction, {Status: 0xF, Direction: ToVehicle}: TypeAck,
	} {
		if got := receive(t, spaced(send(sim.NewRand(1), onAir(telegram)))); len(got) != 1 || got[0].Type != want {
			t.Errorf("%+v gave %+v, want one %s", telegram, got, want)
		}
	}
}

func TestTimeStrengthAndClosingBit(t *testing.T) {
	r := sim.NewRand(1)
	for _, closing := range []word{0, 1} {
		got := receive(t, withNoise(r, spaced(send(r, wordsOnAir(12, word(testTelegram.Bits())|closing<<codedBits))), 15))
		expect(t, got, testTelegram)
		m, start := got[0], float64(len(pause(0.15))+20*bitSamples)
		if math.Abs(float64(m.Start)-start) > 2 || math.Abs(float64(m.End)-start-wordBits*bitSamples) > 2 ||
			math.Abs(m.SNRdB-15) > 1.5 || m.ClosingBit != (closing == 1) {
			t.Errorf("got %+v, want it at %g with 15 dB and closing bit %d", m, start, closing)
		}
	}
}

func TestQuietTelegramAfterLoudNoiseThenALoudOne(t *testing.T) {
	r := sim.NewRand(1)
	ack := Telegram{ID: testTelegram.ID, Status: 0xF, Direction: ToVehicle}
	for shift := range 8 * bitSamples {
		quiet, loud := send(r, wordsOnAir(8, word(testTelegram.Bits()))), send(r, onAir(ack))
		sim.Scale(quiet, 0.1)
		sim.Scale(loud, 4)
		x := slices.Concat(sim.Noise(r, 2000+shift, 0.5), quiet, sim.Noise(r, 500, 0.5), loud, sim.Noise(r, 2000, 0.5))
		expect(t, receive(t, withNoise(r, x, 40)), testTelegram, ack)
	}
}

func TestLeadInsAndTails(t *testing.T) {
	r := sim.NewRand(1)
	for _, pattern := range []string{"1", "0", "01", "0011"} {
		for _, bits := range []int{4, 12, 24, 200} {
			extra := sim.ParseBits(strings.Repeat(pattern, bits/len(pattern)))
			for range 5 {
				want := randomTelegram(r)
				x := send(r, slices.Concat(extra, wordsOnAir(8, word(want.Bits())), extra))
				expect(t, receive(t, withNoise(r, spaced(x), 15)), want)
			}
		}
	}
}

// A receiver that models the signal must not lose what a plain slicer reads.
func TestClearButDistortedTelegrams(t *testing.T) {
	for name, distort := range map[string]func(r *sim.Rand, x []float32){
		"rising level": func(_ *sim.Rand, x []float32) {
			for i := range x {
				x[i] *= 0.4 + 1.2*float32(i)/float32(len(x))
			}
		},
		"echo":         func(r *sim.Rand, x []float32) { sim.Mix(x[1+r.IntN(20):], slices.Clone(x), 0.4) },
		"late squelch": func(_ *sim.Rand, x []float32) { clear(x[:7*bitSamples]) },
		"low voice":    func(r *sim.Rand, x []float32) { sim.AddTone(x[r.IntN(len(x)):], 250, 0.5, 0, testRate) },
	} {
		o := trial{count: 200, channel: hiss(30), send: func(r *sim.Rand, t Telegram) []float32 {
			x := send(r, onAir(t))
			distort(r, x)
			return x
		}}.run(t)
		if o.right < 0.98 || o.wrong > 0 {
			t.Errorf("%s: %+v", name, o)
		}
	}
}

// A clock that lies between those that are tried must not look like a slip.
func TestClearTransmissionsOnAnyClock(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	anyClock := func(r *sim.Rand) sim.FSK {
		baud, tones := r.Between(-0.008, 0.008), r.Between(-0.003, 0.003)
		if r.IntN(2) == 0 {
			tones += baud
		}
		return sim.FSK{Baud: 1200 * (1 + baud), OneHz: 1200 * (1 + tones), ZeroHz: 1800 * (1 + tones)}
	}
	o := trial{count: 1500, channel: hiss(30), send: func(r *sim.Rand, t Telegram) []float32 { return sendBy(anyClock(r), r, onAir(t)) }}.run(t)
	if o.right < 1 {
		t.Errorf("telegrams: %+v", o)
	}
	for range 200 {
		expectTexts(t, receive(t, withNoise(r, spaced(sendBy(anyClock(r), r, textOnAir(t, "Musterweg 15"))), 30)), "Musterweg 15")
	}
}

func TestTelegramsBackToBack(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	for _, gapBits := range []int{0, 1, 5, 12, 20, 30, 50, 100} {
		for _, ones := range []int{8, 12} {
			var want []Telegram
			var oneSender []byte
			var several []float32
			for range 60 {
				telegram := randomTelegram(r)
				bits := wordsOnAir(ones, word(telegram.Bits()))
				want = append(want, telegram)
				oneSender = slices.Concat(oneSender, bits, sim.ParseBits(strings.Repeat("1", gapBits)))
				several = slices.Concat(several, send(r, bits), make([]float32, gapBits*bitSamples))
			}
			expect(t, receive(t, withNoise(r, send(r, oneSender), 14)), want...)
			expect(t, receive(t, withNoise(r, several, 14)), want...)
		}
	}
}

func TestAnyLevel(t *testing.T) {
	for _, dBFS := range []float64{-70, -45, 0, 20} {
		x := spaced(send(sim.NewRand(1), onAir(testTelegram)))
		sim.Scale(x, sim.Gain(dBFS)/testAmplitude)
		sim.AddDC(x, 0.3)
		expect(t, receive(t, x), testTelegram)
	}
}

func TestSamplesThatAreNoAudioDoNoHarm(t *testing.T) {
	r := sim.NewRand(1)
	inf := float32(math.Inf(1))
	for _, rate := range []int{testRate, 22050} {
		good, err := Encoder{RateHz: rate}.Telegram(testTelegram)
		if err != nil {
			t.Fatal(err)
		}
		for _, bad := range []float32{float32(math.NaN()), inf, -inf, math.MaxFloat32, 99, 1e-40, 1, 0} {
			mixed := sim.Noise(r, rate, 0.3)
			for range rate / 20 {
				mixed[r.IntN(rate)] = bad
			}
			x := slices.Concat(slices.Repeat([]float32{bad}, rate), mixed, good, mixed)
			expect(t, decodeAll(newDecoder(t, rate), x), testTelegram)
		}
	}
}

func TestMessagesComeWithin50ms(t *testing.T) {
	const rate = 22050
	e := Encoder{RateHz: rate}
	status, _ := e.Telegram(testTelegram)
	text, _ := e.Text(testTelegram, "Probe")
	data, _ := e.Data(testTelegram, []byte{1})
	lone, _ := e.Telegram(Telegram{Status: 0xA, Direction: ToVehicle})
	for i, c := range []struct {
		audio   []float32
		seconds float64
	}{{status, 0.04}, {text, 0.04}, {data, 0.04}, {lone, 0.14}} {
		d := newDecoder(t, rate)
		d.Decode(c.audio)
		if start, ok := d.Pending(); !ok || math.Abs(float64(start)-20.0*rate/baudRate) > 10 {
			t.Errorf("case %d: pending is %d, %v", i, start, ok)
		}
		if got := d.Decode(sim.Silence(c.seconds, rate)); len(got) != 1 {
			t.Errorf("case %d: got %+v after %g s", i, got, c.seconds)
		}
		if _, ok := d.Pending(); ok {
			t.Errorf("case %d: still pending", i)
		}
	}
}

func TestFlushKeepsTheCountAndForgetsTheAudio(t *testing.T) {
	const rate = 44100
	x, _ := Encoder{RateHz: rate}.Telegram(testTelegram)
	d := newDecoder(t, rate)
	for i := range 20 {
		got := decodeAll(d, x)
		expect(t, got, testTelegram)
		if want := int64((i + 1) * len(x)); got[0].End < want-6 || got[0].End > want+6 {
			t.Fatalf("telegram %d ends at %d, want %d", i, got[0].End, want)
		}
	}
	expect(t, append(decodeAll(d, x[:len(x)/2]), decodeAll(d, x[len(x)/2:])...))
}

func TestAfterYearsOfSamples(t *testing.T) {
	const tenYears = 10 * 365 * 86400 * testRate
	d := newDecoder(t, testRate)
	d.detector.restart(tenYears)
	got := decodeAll(d, send(sim.NewRand(1), onAir(testTelegram)))
	expect(t, got, testTelegram)
	if off := got[0].Start - tenYears - 20*bitSamples; off < -2 || off > 2 {
		t.Errorf("the start is %d samples off", off)
	}
}

func TestNoAllocationWithoutAMessage(t *testing.T) {
	const rate = 22050
	r := sim.NewRand(1)
	x := sim.FFSK(0).Send(r, slices.Concat(wordsOnAir(12, word(testTelegram.Bits())^0x0F0), r.Bits(12000)), rate)
	sim.AddNoise(r, x, sim.NoiseRMS(1, 8, rate))
	d := newDecoder(t, rate)
	d.SetFleet(district(200))
	if n := testing.AllocsPerRun(2, func() {
		for buffer := range slices.Chunk(x, 1024) {
			d.Decode(buffer)
		}
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
	if d.Rejections()["header"] == 0 {
		t.Error("no candidate was weighed")
	}
}

func TestImpossibleRatesAreRefused(t *testing.T) {
	for _, rate := range []int{-1, 0, 7999, 192001} {
		if _, err := NewDecoder(rate); err == nil {
			t.Errorf("%d Hz was accepted", rate)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte{0, 255, 3, 77}, uint16(0))
	f.Add([]byte("a hole in a text"), uint16(900))
	text, _ := Encoder{RateHz: testRate}.Text(testTelegram, "Übung: Ölspur")
	f.Fuzz(func(t *testing.T, damage []byte, at uint16) {
		x := slices.Concat(text, text)
		for i, b := range damage {
			x[(int(at)+i)%len(x)] *= float32(int8(b)) / 16
		}
		for _, m := range receive(t, x) {
			if math.IsNaN(m.SNRdB) || math.IsInf(m.SNRdB, 0) || m.End <= m.Start {
				t.Errorf("got %+v", m)
			}
		}
	})
}

// One operation is a second of audio at 22050 Hz.
func BenchmarkDecoder(b *testing.B) {
	const rate, seconds = 22050, 20
	for _, c := range []struct {
		name              string
		perSecond, listed int
		ebN0dB            float64
	}{{"noise", 0, 0, 0}, {"clear", 4, 0, 20}, {"weak", 4, 0, 4}, {"weak with 100000 listed", 4, 100_000, 4}} {
		b.Run(c.name, func(b *testing.B) {
			r, d := sim.NewRand(1), newDecoder(b, rate)
			ids := make([]ID, c.listed)
			for i := range ids {
				ids[i] = ID(0x62600000 + i)
			}
			d.SetFleet(ids)
			x := sim.Noise(r, seconds*rate, sim.NoiseRMS(0.5, c.ebN0dB, rate))
			for i := range seconds * c.perSecond {
				telegram, _ := Encoder{RateHz: rate}.Telegram(Telegram{ID: ID(0x62600000 + r.IntN(100_000)), Status: 3})
				sim.Mix(x[i*rate/c.perSecond:], telegram, 1)
			}
			for i := 0; b.Loop(); i++ {
				d.Decode(x[i%seconds*rate:][:rate])
			}
		})
	}
}
