package fms

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// district returns identifiers that lie as close together as real ones.
func district(n int) (ids []ID) {
	for r := sim.NewRand(7); len(ids) < n; {
		if id := ID(0x62650000 | r.IntN(10)<<12 | r.IntN(3)<<8 | r.IntN(9)<<4 | r.IntN(10)); !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

func from(ids []ID) func(*sim.Rand) Telegram {
	return func(r *sim.Rand) Telegram {
		t := randomTelegram(r)
		t.ID = sim.Pick(r, ids...)
		return t
	}
}

func oneDigitFrom(ids []ID) func(*sim.Rand) Telegram {
	return func(r *sim.Rand) Telegram {
		t := from(ids)(r)
		for listed := t.ID; slices.Contains(ids, t.ID); {
			t.ID = listed ^ ID(r.IntN(16))<<(4*r.IntN(8))
		}
		return t
	}
}

func TestListedVehiclesAreHeardWhenWeaker(t *testing.T) {
	testkit.Slow(t)
	ids := district(200)
	if o := (trial{count: 1000, telegram: from(ids), channel: hiss(3.5), fleet: ids}).run(t); o.right < 0.9 || o.wrong > 0.001 || o.aided < 0.25 {
		t.Errorf("with the list: %+v", o)
	}
	if o := (trial{count: 300, telegram: from(ids), channel: hiss(3.5)}).run(t); o.right > 0.65 || o.aided > 0 {
		t.Errorf("with help turned off: %+v", o)
	}
	if o := (trial{count: 300, telegram: from(ids), channel: hiss(12), fleet: ids}).run(t); o.right < 1 || o.aided > 0 {
		t.Errorf("clear telegrams need no help: %+v", o)
	}
}

func TestStrangersAreNotTakenForListedVehicles(t *testing.T) {
	testkit.Slow(t)
	ids := district(200)
	if o := (trial{count: 2000, telegram: oneDigitFrom(ids), channel: hiss(3.5), fleet: ids}).run(t); o.wrong > 0.007 {
		t.Errorf("weak strangers: %+v", o)
	}
	if o := (trial{count: 1000, telegram: oneDigitFrom(ids), channel: hiss(10), fleet: ids}).run(t); o.right < 1 {
		t.Errorf("clear strangers: %+v", o)
	}
}

func TestAVeryLongListHelpsToo(t *testing.T) {
	r := sim.NewRand(2)
	ids := make([]ID, 100_000)
	for i := range ids {
		ids[i] = ID(r.Uint32())
	}
	if o := (trial{count: 300, telegram: from(ids), channel: hiss(3.5), fleet: ids}).run(t); o.right < 0.85 || o.wrong > 0 {
		t.Errorf("%+v", o)
	}
}

func TestAVehicleHeardClearlyIsKnownForADay(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	heard := func(ebN0dB float64) (n int) {
		for range 100 {
			n += len(decodeAll(d, withNoise(r, spaced(send(r, onAir(testTelegram))), ebN0dB)))
		}
		return n
	}
	if n := heard(2.5); n > 20 {
		t.Errorf("a weak stranger was heard %d times in 100", n)
	}
	heard(15)
	if n := heard(2.5); n < 50 {
		t.Errorf("the vehicle was heard only %d times in 100 once it was known", n)
	}
	d.detector.restart(d.detector.next() + d.heardSamples)
	if n := heard(2.5); n > 20 {
		t.Errorf("a day later it was still heard %d times in 100", n)
	}
}

func TestTheLongestUnheardVehicleIsForgottenFirst(t *testing.T) {
	f := fleet{params: &defaultParams}
	for i := range maxHeard + 1 {
		f.remember(word(i+1), int64(2*i))
		f.remember(1, int64(2*i+1))
	}
	if len(f.heard) != maxHeard || f.boost(1) == 0 || f.boost(2) != 0 || f.boost(3) == 0 {
		t.Errorf("%d vehicles are known, the first three with %g, %g and %g", len(f.heard), f.boost(1), f.boost(2), f.boost(3))
	}
}
