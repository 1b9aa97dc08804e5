package fms

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/radio/demod"
)

// radioTrial sends telegrams by FM on one unbroken carrier, and receives them as a stick does.
type radioTrial struct {
	count       int
	cnrDB       float64
	deviationHz float64                             // 0 means 2800
	bits        func(*sim.Rand, Telegram) []byte    // by default as the standard says
	sender      func(r *sim.Rand, slotHz []float32) // changes the frequency around one telegram
}

const radioSlot = demod.RateHz / 5

func (tr radioTrial) air() (heard demod.Audio, sent []Telegram) {
	r, hz := sim.NewRand(1), make([]float32, (tr.count+1)*radioSlot)
	for i := range tr.count {
		sent = append(sent, notA(r))
		bits := onAir(sent[i])
		if tr.bits != nil {
			bits = tr.bits(r, sent[i])
		}
		slot := hz[i*radioSlot:][:radioSlot]
		sim.Mix(slot[radioSlot/5:], sim.FFSK(0).Send(r, bits, demod.RateHz), cmp.Or(tr.deviationHz, 2800))
		if tr.sender != nil {
			tr.sender(r, slot)
		}
	}
	return demodulated(sim.IQ(r, hz, tr.cnrDB, demod.RateHz)), sent
}

func demodulated(iq []complex64) demod.Audio {
	d, _ := demod.New(demod.RateHz)
	return d.Process(iq)
}

// right counts the telegrams that are read, and fails for a wrong one.
func (tr radioTrial) right(tb testing.TB, tune func(*params)) (n int) {
	tb.Helper()
	heard, sent := tr.air()
	d := newDecoder(tb, demod.RateHz)
	tune(&d.params)
	for _, m := range append(d.DecodeIQ(heard.Voice, heard.IQ), d.Flush()...) {
		if n++; !slices.Contains(sent, m.Telegram) {
			tb.Errorf("%+v was not sent", m)
		}
	}
	return n
}

func (tr radioTrial) missed(tb testing.TB, tune func(*params)) int {
	return tr.count - tr.right(tb, tune)
}

func asItIs(*params)      {}
func audioOnly(p *params) { p.doubtfulEbN0 = 0 }

func TestTheIQGivesWhatTheAudioCannot(t *testing.T) {
	testkit.Slow(t)
	emphasis := func(_ *sim.Rand, hz []float32) { sim.PreEmphasis(hz, demod.RateHz) }
	offTune := func(r *sim.Rand, hz []float32) { sim.AddDC(hz, r.Between(-800, 800)) }
	settling := func(_ *sim.Rand, hz []float32) {
		for i := range hz {
			hz[i] += 6000 * float32(i-radioSlot/3) / demod.RateHz // 340 Hz during the telegram
		}
	}
	for name, tr := range map[string]radioTrial{
		"as the standard says": {cnrDB: -2},
		"with pre-emphasis":    {cnrDB: -2, sender: emphasis},
		"off tune":             {cnrDB: -2, sender: offTune},
		"drifting":             {cnrDB: -2, sender: settling},
		"narrow":               {cnrDB: -1.5, deviationHz: 1500},
		"wide":                 {cnrDB: -1, deviationHz: 4000, sender: emphasis},
	} {
		tr.count = 40
		if with, without := tr.right(t, asItIs), tr.right(t, audioOnly); with < 35 || without > 20 {
			t.Errorf("%s: of 40, %d are read with the IQ, and %d without", name, with, without)
		}
	}
}

// relayed is a vehicle's noise, sent on with its telegram.
func relayed(r *sim.Rand, hz []float32) {
	noise := sim.Noise(r, len(hz), sim.NoiseRMS(2800, 7, demod.RateHz))
	sim.VoiceBand(noise, demod.RateHz)
	sim.Mix(hz, noise, 1)
}

func TestTheIQOfARelayDoesNoHarm(t *testing.T) {
	for _, cnrDB := range []float64{4, 8} {
		tr := radioTrial{count: 40, cnrDB: cnrDB, deviationHz: 2800, sender: relayed}
		if with, without := tr.right(t, asItIs), tr.right(t, audioOnly); with < without || without < 10 {
			t.Errorf("at %g dB, %d are read with the IQ, and %d without", cnrDB, with, without)
		}
	}
}

func TestGuardsOfTheIQ(t *testing.T) {
	testkit.Slow(t)
	beforeData := func(r *sim.Rand, t Telegram) []byte { return append(onAir(t), r.Bits(60)...) }
	afterData := func(r *sim.Rand, t Telegram) []byte {
		return append(r.Bits(60), wordsOnAir(headerOnes, word(t.Bits()))...)
	}
	afterLeadIn := func(_ *sim.Rand, t Telegram) []byte {
		return append(slices.Repeat([]byte{1, 0}, 30), wordsOnAir(headerOnes, word(t.Bits()))...)
	}
	noLook := func(p *params) { p.faintEbN0 = 0 }
	// Before an acknowledgement, the frame most like its vehicle is read even if all is noise.
	noiseTakenForCarrier := func(tb testing.TB, tune func(*params)) (n int) {
		r, d := sim.NewRand(1), newDecoder(tb, demod.RateHz)
		tune(&d.params)
		for range 60 {
			heard := demodulated(sim.IQ(r, sim.Silence(0.4, demod.RateHz), -60, demod.RateHz))
			d.DecodeIQ(heard.Voice, heard.IQ)
			if f, _, found := d.findCopy(word(r.Uint32()), float64(d.detector.next()), 0.1, 0.35); found && f.fromCarrier {
				n++
			}
		}
		return n
	}
	testGuards(t, map[string]guard{
		"noise is no carrier":      guardOf(func(p *params) { p.minCarrierEbN0 = 0 }, noiseTakenForCarrier, func(p *params) { p.minPilotMatch, p.minCarrierGain = 0, 0 }),
		"only if it is the better": guardOf(func(p *params) { p.minCarrierGain = 0 }, radioTrial{count: 60, cnrDB: 8, sender: relayed}.missed),
		"no data after it":         guardOf(noLook, radioTrial{count: 60, cnrDB: -3, bits: beforeData}.right),
		"no data before it":        guardOf(noLook, radioTrial{count: 60, cnrDB: -3.5, bits: afterData}.right),
		"a carrier is no data":     guardOf(func(p *params) { p.maxBareCarrier = inf }, radioTrial{count: 60, cnrDB: -2}.missed),
		"a lead-in is no data":     guardOf(func(p *params) { p.minRepeating = inf }, radioTrial{count: 60, cnrDB: -2, bits: afterLeadIn}.missed),
	})
}

func TestNothingIsWrongBelowWhatTheIQGives(t *testing.T) {
	testkit.Slow(t)
	if n := (radioTrial{count: 600, cnrDB: -5}).right(t, asItIs); n < 60 || n > 400 {
		t.Errorf("%d of 600 are read, so this is not the level at which errors are likeliest", n)
	}
}

func TestAWeakTextIsReadFromTheIQ(t *testing.T) {
	const text = "B2 Zimmerbrand, Lindenweg 12, Musterdorf"
	hz, err := Encoder{RateHz: demod.RateHz, Amplitude: 1, ClockError: 0.001}.Text(Telegram{ID: 0x62654519}, text)
	if err != nil {
		t.Fatal(err)
	}
	sim.Scale(hz, 2800)
	quiet := sim.Silence(0.3, demod.RateHz)
	heard := demodulated(sim.IQ(sim.NewRand(1), slices.Concat(quiet, hz, quiet), -2, demod.RateHz))
	if got := newDecoder(t, demod.RateHz).DecodeIQ(heard.Voice, heard.IQ); len(got) != 1 || got[0].Text != text || got[0].Incomplete {
		t.Errorf("got %+v", got)
	}
}

func TestTheIQStaysInStep(t *testing.T) {
	heard, _ := radioTrial{count: 14, cnrDB: -2}.air()
	decode := func(buffer int, between func(d *Decoder)) (got []Message) {
		d := newDecoder(t, demod.RateHz)
		between(d)
		for at := 0; at < len(heard.IQ); at += buffer {
			to := min(at+buffer, len(heard.IQ))
			got = append(got, d.DecodeIQ(heard.Voice[at:to], heard.IQ[at:to])...)
		}
		return append(got, d.Flush()...)
	}
	whole := decode(len(heard.IQ), func(*Decoder) {})
	if small := decode(7, func(*Decoder) {}); len(whole) < 12 || !reflect.DeepEqual(small, whole) {
		t.Errorf("in one buffer %+v, and in small ones %+v", whole, small)
	}
	afterGaps := decode(1000, func(d *Decoder) {
		for range 50 {
			d.Decode(make([]float32, 333))
			d.DecodeIQ(make([]float32, 101), make([]complex64, 101))
			d.DecodeIQ(make([]float32, 10), make([]complex64, 3))
			d.Flush()
		}
	})
	if len(afterGaps) < 12 {
		t.Errorf("after audio without IQ and many gaps, %d of 14 are read", len(afterGaps))
	}
}
