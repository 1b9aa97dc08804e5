package fms

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// exchanges are statuses that a vehicle sends twice, each copy with a strong acknowledgement.
type exchanges struct {
	count   int
	ebN0dB  float64
	send    func(r *sim.Rand, t Telegram, nth int) []float32 // by default the status both times
	acks    []int                                            // the copies that are acknowledged; by default both
	ackWait float64                                          // in seconds; by default 0.29 to 0.445
	channel func(*sim.Rand, []float32) []float32             // in place of white noise
	fleet   func(acknowledged ID) (listed ID)
}

const (
	exchangeSamples = 2 * testRate
	firstCopy       = testRate / 10
	repeatSamples   = testRate * 635 / 1000
)

func ackOf(id ID) Telegram {
	return Telegram{ID: id, Status: 0xF, Baustufe: 1, Direction: ToVehicle, TKI: 3}
}

func (e exchanges) audio() (x []float32, sent []Telegram) {
	r := sim.NewRand(1)
	if e.send == nil {
		e.send = func(r *sim.Rand, t Telegram, _ int) []float32 { return send(r, onAir(t)) }
	}
	if e.acks == nil {
		e.acks = []int{0, 1}
	}
	if e.channel == nil {
		e.channel = hiss(e.ebN0dB)
	}
	x, acks := make([]float32, e.count*exchangeSamples), make([]float32, e.count*exchangeSamples)
	for i := range e.count {
		t := notA(r)
		t.Direction = FromVehicle
		sent = append(sent, t)
		for nth := range 2 {
			at, wait := i*exchangeSamples+firstCopy+nth*repeatSamples+r.IntN(50), e.ackWait
			copy(x[at:], e.send(r, t, nth))
			if wait == 0 {
				wait = r.Between(0.29, 0.445)
			}
			if slices.Contains(e.acks, nth) {
				copy(acks[at+sim.Samples(wait, testRate):], send(r, onAir(ackOf(t.ID))))
			}
		}
	}
	x = e.channel(r, x)
	sim.Mix(x, acks, 10)
	return x, sent
}

// run counts the exchanges whose status was heard, and all other messages but the acknowledgements.
func (e exchanges) run(tb testing.TB) (right, others int) {
	tb.Helper()
	x, sent := e.audio()
	d, heard := newDecoder(tb, testRate), map[int64]bool{}
	for _, m := range decodeAll(d, x) {
		switch i := m.Start / exchangeSamples; m.Telegram {
		case sent[i]:
			heard[i] = true
		case ackOf(sent[i].ID):
		default:
			others++
		}
	}
	return len(heard), others
}

func TestAcknowledgementsMakeWeakStatusesReadable(t *testing.T) {
	testkit.Slow(t)
	by := func(modem sim.FSK) func(*sim.Rand, Telegram, int) []float32 {
		return func(r *sim.Rand, t Telegram, _ int) []float32 { return sendBy(modem, r, onAir(t)) }
	}
	onlyOnce := func(r *sim.Rand, t Telegram, nth int) []float32 {
		return slices.Repeat(send(r, onAir(t)), 1-nth)
	}
	for name, c := range map[string]struct {
		exchanges
		right int
	}{
		"white noise":                  {exchanges{count: 300, ebN0dB: 0.5}, 270},
		"far below":                    {exchanges{count: 100, ebN0dB: -1}, 45},
		"the first not acknowledged":   {exchanges{count: 50, ebN0dB: 1, acks: []int{1}}, 44},
		"a dispatcher that takes long": {exchanges{count: 50, ebN0dB: 1, ackWait: 0.51}, 44},
		"sent once":                    {exchanges{count: 50, ebN0dB: 3, acks: []int{0}, send: onlyOnce}, 40},
		"clock 1 % off":                {exchanges{count: 50, ebN0dB: 1.5, send: by(sim.FFSK(0.01))}, 44},
		"loudspeaker":                  {exchanges{count: 50, channel: hiss(1, sim.DeEmphasis, sim.VoiceBand)}, 44},
		"FM clicks":                    {exchanges{count: 50, channel: fmRadio(0.5)}, 44},
	} {
		if right, wrong := c.run(t); right < c.right || wrong > 0 {
			t.Errorf("%s: %d of %d right, want %d; %d wrong", name, right, c.count, c.right, wrong)
		}
	}
}

func TestAnAidedStatusComesJustBeforeItsAcknowledgement(t *testing.T) {
	x, _ := exchanges{count: 40, ebN0dB: 0.5}.audio()
	d, statuses := newDecoder(t, testRate), 0
	var all []Message
	for buffer := range slices.Chunk(x, 97) {
		all = append(all, d.Decode(buffer)...)
	}
	for i, m := range all {
		if m.Type != TypeStatus {
			continue
		}
		statuses++
		off := float64((m.Start%exchangeSamples-firstCopy)%repeatSamples - 20*bitSamples - 25)
		if !m.Aided || all[i+1].Telegram != ackOf(m.ID) || all[i+1].Start < m.End || math.Abs(off) > 30 {
			t.Errorf("%+v, %g samples off, is followed by %+v", m, off, all[i+1])
		}
	}
	whole := newDecoder(t, testRate).Decode(x)
	if statuses < 30 || !slices.EqualFunc(all, whole, func(a, b Message) bool { return a.Telegram == b.Telegram && a.Start == b.Start }) {
		t.Errorf("%d statuses; %d messages in small buffers, %d in one", statuses, len(all), len(whole))
	}
}

func TestAClearStatusIsNotReadAgain(t *testing.T) {
	x, sent := exchanges{count: 20, ebN0dB: 15, ackWait: 0.29}.audio()
	var want []Telegram
	for _, status := range sent {
		want = append(want, status, ackOf(status.ID), status, ackOf(status.ID))
	}
	got := receive(t, x)
	expect(t, got, want...)
	if slices.ContainsFunc(got, func(m Message) bool { return m.Aided }) {
		t.Errorf("got %+v", got)
	}
}

func TestAnAcknowledgementAloneGivesNoStatus(t *testing.T) {
	testkit.Slow(t)
	tone := func(r *sim.Rand, _ Telegram, _ int) []float32 {
		return sim.Tones(r, []float64{r.Between(1100, 1900)}, 0.2, testRate)
	}
	for name, instead := range map[string]func(*sim.Rand, Telegram, int) []float32{
		"nothing":    func(*sim.Rand, Telegram, int) []float32 { return nil },
		"a tone":     tone,
		"other data": func(r *sim.Rand, _ Telegram, _ int) []float32 { return send(r, r.Bits(250)) },
		"the identifier, but no status": func(r *sim.Rand, t Telegram, _ int) []float32 {
			return send(r, onAir(t)[:20+idBits])
		},
		"a bad CRC": func(r *sim.Rand, t Telegram, _ int) []float32 {
			x := send(r, wordsOnAir(12, word(t.Bits())^0b11<<statusBit))
			sim.Scale(x, 4)
			return x
		},
	} {
		for _, ebN0dB := range []float64{0, 20} {
			if right, others := (exchanges{count: 60, ebN0dB: ebN0dB, send: instead}).run(t); right+others > 0 {
				t.Errorf("%s at %g dB gave %d statuses", name, ebN0dB, right+others)
			}
		}
	}
}

func TestNothingIsReadFromAnAcknowledgementWithoutHelpOrAcrossAGap(t *testing.T) {
	x, _ := exchanges{count: 30, ebN0dB: 0.5, acks: []int{1}, ackWait: 0.4}.audio()
	statuses := func(got []Message) int {
		return len(slices.DeleteFunc(got, func(m Message) bool { return m.Type == TypeAck }))
	}
	unaided, d := newDecoder(t, testRate), newDecoder(t, testRate)
	unaided.SetAided(false)
	var withGaps []Message
	for exchange := range slices.Chunk(x, exchangeSamples) {
		withGaps = slices.Concat(withGaps, decodeAll(d, exchange[:testRate]), d.Decode(exchange[testRate:]))
	}
	if a, b, c := statuses(receive(t, x)), statuses(decodeAll(unaided, x)), statuses(withGaps); a < 20 || b > 0 || c > 0 {
		t.Errorf("%d statuses, %d without help, %d across gaps", a, b, c)
	}
}

func TestTheStartOfDataIsNoAidedStatus(t *testing.T) {
	data := func(r *sim.Rand, t Telegram, _ int) []float32 {
		t.Status = statusMore
		return send(r, wordsOnAir(12, t.words([]byte("abcd"))...))
	}
	x, _ := exchanges{count: 30, ebN0dB: 0.5, send: data}.audio()
	if got := slices.DeleteFunc(receive(t, x), func(m Message) bool { return m.Type != TypeStatus }); len(got) > 3 { // step 10 may take a weak one for an A that stands alone
		t.Errorf("got %+v", got)
	}
}

func TestOffAirStatusesUnderNoiseAreReadFromTheirAcknowledgements(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	var sent, right int
	for _, name := range testkit.Recordings(t) {
		samples, rate := readRecording(t, name)
		clear := decodeAll(newDecoder(t, rate), samples)
		if len(clear) != 4 {
			continue
		}
		for range 25 {
			x := slices.Clone(samples[:clear[3].End+int64(rate/10)])
			for _, m := range []Message{clear[0], clear[2]} {
				sim.AddNoise(r, x[m.Start-int64(rate/8):m.End+int64(rate/20)], sim.NoiseRMS(amplitudeOf(samples[m.Start:m.End]), 1, rate))
			}
			got := slices.DeleteFunc(decodeAll(newDecoder(t, rate), x), func(m Message) bool { return m.Type == TypeAck })
			if sent++; len(got) > 0 {
				expect(t, got[len(got)-1:], clear[0].Telegram)
				right++
			}
		}
	}
	if sent == 0 || right < sent*85/100 {
		t.Errorf("%d of %d were heard at 1 dB", right, sent)
	}
}

// clearThen sends a clear telegram first, whose status differs from the second's by so much.
func clearThen(change uint8) func(*sim.Rand, Telegram, int) []float32 {
	return func(r *sim.Rand, t Telegram, nth int) []float32 {
		if nth == 1 {
			return send(r, onAir(t))
		}
		t.Status = (t.Status + change) % statusMore
		x := send(r, onAir(t))
		sim.Scale(x, 6)
		return x
	}
}

func TestAClearStatusDoesNotStandInForTheSecondCopy(t *testing.T) {
	x, sent := exchanges{count: 100, ebN0dB: -2, send: clearThen(1)}.audio()
	for _, m := range receive(t, x) {
		if m.Type == TypeStatus && m.Start%exchangeSamples > repeatSamples && m.Telegram != sent[m.Start/exchangeSamples] {
			t.Errorf("got %+v", m)
		}
	}
}

func TestAnAnsweredAcknowledgementIsNotSearchedFurther(t *testing.T) {
	withEcho := func(r *sim.Rand, t Telegram, nth int) []float32 {
		return slices.Repeat(slices.Concat(clearThen(0)(r, t, 0), pause(0.03), send(r, onAir(t))), 1-nth)
	}
	x, _ := exchanges{count: 30, ebN0dB: 4, send: withEcho, acks: []int{0}, ackWait: 0.44}.audio()
	d := newDecoder(t, testRate)
	d.minOverNoise = 150 // so that only an acknowledgement could make the echo readable
	if got := decodeAll(d, x); len(got) != 60 {
		t.Errorf("%d messages from 30 statuses and their acknowledgements", len(got))
	}
}

func TestAcknowledgementsInRecordedSpeechAndDataGiveNoStatus(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	for _, name := range []string{"nothing-speech.wav", "nothing-other-ffsk.wav", "status-and-ack.wav"} {
		x, rate := readRecording(t, name)
		x = x[rate:]
		for at := 0; at+rate < len(x); at += rate * 6 / 10 {
			ack, err := Encoder{RateHz: rate}.Telegram(ackOf(ID(r.Uint32())))
			if err != nil {
				t.Fatal(err)
			}
			copy(x[at:], slices.Concat(make([]float32, rate/20), ack, make([]float32, rate/20)))
		}
		got := decodeAll(newDecoder(t, rate), x)
		if len(got) < 10 || slices.ContainsFunc(got, func(m Message) bool { return m.Type != TypeAck }) {
			t.Errorf("%s gave %+v", name, got)
		}
	}
}
