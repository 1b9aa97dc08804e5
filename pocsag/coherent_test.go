package pocsag

import (
	"reflect"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/radio/demod"
)

// byStick sends calls on a carrier that shifts by so much, and demodulates them as a stick does.
func byStick(t *testing.T, count, baud int, shiftHz, cnrDB float64) (heard demod.Audio, sent []Call) {
	t.Helper()
	r, hz := sim.NewRand(1), sim.Silence(0.1, demod.RateHz)
	for i := range count {
		sent = append(sent, randomCall(r, "B2 Zimmerbrand, Lindenweg 12"))
		square, err := Encoder{RateHz: demod.RateHz, Baud: baud, Amplitude: 1, ClockError: 1e-4}.Transmit(sent[i])
		if err != nil {
			t.Fatal(err)
		}
		sim.Scale(square, shiftHz)
		hz = slices.Concat(hz, square, sim.Silence(0.1, demod.RateHz))
	}
	sim.AddDC(hz, 200)
	d, _ := demod.New(demod.RateHz)
	d.SetPager(true)
	return d.Process(sim.IQ(r, hz, cnrDB, demod.RateHz)), sent
}

func decodeIQ(t *testing.T, heard demod.Audio, buffer int) (got []Message) {
	t.Helper()
	d := newDecoder(t, demod.RateHz)
	d.Decode(make([]float32, 777)) // the IQ must stay in step after audio that had none
	for at := 0; at < len(heard.IQ); at += buffer {
		to := min(at+buffer, len(heard.IQ))
		got = append(got, d.DecodeIQ(heard.Pager[at:to], heard.IQ[at:to])...)
	}
	return append(got, d.Flush()...)
}

func TestTheIQGivesWhatTheAudioCannot(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		baud           int
		shiftHz, cnrDB float64
	}{{1200, 4000, -3.7}, {1200, -4500, -3.7}, {512, 4000, -6.7}, {2400, 4000, -0.5}} {
		heard, sent := byStick(t, 8, c.baud, c.shiftHz, c.cnrDB)
		if n := whole(t, decodeIQ(t, heard, 4096), sent...); n < 6 {
			t.Errorf("%+v: %d of 8 are whole", c, n)
		}
	}
	heard, sent := byStick(t, 4, 1200, 4000, -3.7)
	if d := newDecoder(t, demod.RateHz); whole(t, append(d.Decode(heard.Pager), d.Flush()...), sent...) > 1 {
		t.Error("the audio alone is enough at this level")
	}
}

// With a shift of whole cycles a bit, a wrong bit leaves the phase of the next as it is. That is the hardest case.
func TestNothingIsWrongBelowWhatTheIQGives(t *testing.T) {
	testkit.Slow(t)
	heard, sent := byStick(t, 20, 1200, 4200, -5.3)
	got := decodeIQ(t, heard, 4096)
	if n := whole(t, got, sent...); len(got) < 5 || n > 15 {
		t.Errorf("%d of 20 are reported and %d whole, so this is not the level at which errors are likeliest", len(got), n)
	}
}

func TestBuffersChangeNothingWithIQ(t *testing.T) {
	heard, _ := byStick(t, 2, 1200, 4000, -3)
	if one, many := decodeIQ(t, heard, len(heard.IQ)), decodeIQ(t, heard, 61); len(one) != 2 || !reflect.DeepEqual(one, many) {
		t.Errorf("in one buffer %+v, and in small ones %+v", one, many)
	}
}
