package fms

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestOtherSoundsGiveNothing(t *testing.T) {
	testkit.Slow(t)
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	d.SetFleet(district(200))
	if got := decodeAll(d, sim.Noise(r, 600*testRate, 0.2)); len(got) > 0 || d.Rejections()["noise"] == 0 {
		t.Errorf("noise gave %+v, and rejections %v", got, d.Rejections())
	}
	for _, sound := range sim.Interferers() {
		for _, ebN0dB := range []float64{5, 25} {
			if got := decodeAll(d, withNoise(r, sound.Play(r, 60, testAmplitude, testRate), ebN0dB)); len(got) > 0 {
				t.Errorf("%s at %g dB gave %+v", sound.Name, ebN0dB, got)
			}
		}
	}
}

// Two steady tones beat in a way that can spell a header and a valid CRC.
func TestToneBeatsGiveNothing(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	for range 3000 {
		x := pause(0.12)
		sim.AddTone(x, r.Between(690, 950), 0.2, r.Between(0, 7), testRate)
		sim.AddTone(x, r.Between(1200, 1650), 0.25, r.Between(0, 7), testRate)
		expect(t, d.Decode(withNoise(r, x, 20)))
	}
}

func TestAHeaderBeforeRandomBitsGivesNothingUnlessTheCRCHolds(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	d.SetFleet(district(200))
	const count = 1000
	for range count {
		w := withCRC(word(r.Uint64())) ^ word(1+r.IntN(1<<crcBits-1))<<dataBits
		expect(t, d.Decode(withNoise(r, spaced(send(r, wordsOnAir(12, w))), 12)))
	}
	if n := d.Rejections()["crc"]; n < count {
		t.Errorf("only %d were counted: %v", n, d.Rejections())
	}
}

func TestAValidWordInsideOtherDataGivesNothing(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	for _, ebN0dB := range []float64{10, 30} {
		for range 100 {
			chance := wordsOnAir(8, word(randomTelegram(r).Bits()))
			expect(t, decodeAll(d, withNoise(r, spaced(send(r, slices.Concat(r.Bits(300), chance, r.Bits(300)))), ebN0dB)))
		}
	}
	if n := d.Rejections()["other_data"]; n < 190 {
		t.Errorf("only %d were counted: %v", n, d.Rejections())
	}
}

// A CRC alone would let one in 128 through, and repairs several times as many.
func TestBrokenTelegramsAreSeldomMisread(t *testing.T) {
	testkit.Slow(t)
	for name, spoil := range map[string]func(r *sim.Rand, x []float32, at int) []float32{
		"cut off": func(_ *sim.Rand, x []float32, at int) []float32 { return x[:at] },
		"samples dropped": func(r *sim.Rand, x []float32, at int) []float32 {
			return slices.Delete(x, at, min(at+1+r.IntN(80), len(x)))
		},
		"lost in loud noise": func(r *sim.Rand, x []float32, at int) []float32 {
			return append(x[:at], sim.Noise(r, len(x)-at, 0.6)...)
		},
		"taken over": func(r *sim.Rand, x []float32, at int) []float32 {
			return append(x[:at], send(r, r.Bits(60))...)
		},
	} {
		o := trial{count: 1500, telegram: notA, channel: hiss(15), send: func(r *sim.Rand, t Telegram) []float32 {
			x := send(r, onAir(t))
			return spoil(r, x, len(x)-r.IntN(wordBits*bitSamples))
		}}.run(t)
		if o.wrong > 0.004 {
			t.Errorf("%s: %+v", name, o)
		}
	}
}

func TestFewOfTheTelegramsReportedAfterASlipAreWrong(t *testing.T) {
	testkit.Slow(t)
	for ebN0dB, most := range map[float64]float64{7: 0.03, 25: 0.01} {
		o := trial{count: 5000, telegram: notA, send: slip, channel: hiss(ebN0dB)}.run(t)
		if o.right < 0.08 || o.wrong > most*(o.right+o.wrong) {
			t.Errorf("at %g dB: %+v", ebN0dB, o)
		}
	}
}

func TestFewOfTheWeakestTelegramsReportedAreWrong(t *testing.T) {
	testkit.Slow(t)
	ids := district(200)
	var right, wrong float64
	for _, tr := range []trial{
		{count: 5000, channel: hiss(2)},
		{count: 5000, channel: hiss(0), telegram: from(ids), fleet: ids},
		{count: 5000, channel: hiss(2), telegram: from(ids), fleet: ids},
	} {
		o := tr.run(t)
		right, wrong = right+o.right, wrong+o.wrong
	}
	if right < 0.3 || wrong > 0.001*right {
		t.Errorf("%g were wrong for each that was right, and %g right", wrong/right, right/3)
	}
}

func TestAHeaderInsideATelegramOpensNoOther(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	outer := withCRC(header<<16 | 0x6526 | 3<<statusBit)
	inner := withCRC(outer>>idBits | 0x1234<<16 | 3<<statusBit)
	d.SetFleet([]ID{outer.telegram().ID})
	bits := slices.Concat(wordsOnAir(12, outer), wordsOnAir(0, inner)[syncBits+16:])
	expect(t, decodeAll(d, withNoise(r, spaced(send(r, bits)), 20)), outer.telegram())
}

func TestDataOfAnotherTimingAfterAWordCountsToo(t *testing.T) {
	r := sim.NewRand(1)
	for range 30 {
		x := slices.Concat(send(r, onAir(notA(r))), make([]float32, bitSamples/2), send(r, r.Bits(100)))
		expect(t, receive(t, withNoise(r, spaced(x), 20)))
	}
}

func TestAFullPreambleIsBelievedAfterOtherData(t *testing.T) {
	r := sim.NewRand(1)
	for range 30 {
		want := notA(r)
		expect(t, receive(t, withNoise(r, spaced(send(r, slices.Concat(r.Bits(100), onAir(want)))), 20)), want)
	}
}
