package fms

import (
	"slices"
	"testing"

	"fmsd/dsp"
	"fmsd/internal/lab/sim"
)

// Tests send through sim's modem, which shares no code with Encoder and starts
// at a random phase.

const (
	testRate      = dsp.WorkRate
	testAmplitude = 0.25
)

var testTelegram = Telegram{ID: 0x6905A461, Status: 3, Baustufe: 1, TKI: 1}

func randomTelegram(r *sim.Rand) Telegram {
	return Telegram{ID(r.Uint32()), uint8(r.IntN(16)), uint8(r.IntN(2)), Direction(r.IntN(2)), TKI(r.IntN(4))}
}

func wordsOnAir(ones int, words ...word) (bits []byte) {
	for _, one := range airBits(ones, words) {
		bits = append(bits, 0)
		if one {
			bits[len(bits)-1] = 1
		}
	}
	return bits
}

func onAir(t Telegram) []byte { return wordsOnAir(12, word(t.Bits())) }

func sendBy(modem sim.FSK, r *sim.Rand, bits []byte) []float32 {
	x := modem.Send(r, bits, testRate)
	sim.Scale(x, testAmplitude)
	return x
}

func send(r *sim.Rand, bits []byte) []float32 { return sendBy(sim.FFSK(0), r, bits) }

func pause(seconds float64) []float32 { return sim.Silence(seconds, testRate) }

// spaced returns the parts with a pause before, between and after them.
func spaced(parts ...[]float32) []float32 {
	x := pause(0.15)
	for _, part := range parts {
		x = append(append(x, part...), pause(0.15)...)
	}
	return x
}

func withNoise(r *sim.Rand, x []float32, ebN0dB float64) []float32 {
	sim.AddNoise(r, x, sim.NoiseRMS(testAmplitude, ebN0dB, testRate))
	return x
}

func receive(tb testing.TB, x []float32) []Message {
	tb.Helper()
	return decodeAll(newDecoder(tb, testRate), x)
}

func expect(tb testing.TB, got []Message, want ...Telegram) {
	tb.Helper()
	if !slices.EqualFunc(got, want, func(m Message, t Telegram) bool { return m.Telegram == t && m.Type == t.Type() }) {
		tb.Fatalf("got %+v, want %+v", got, want)
	}
}

// trial sends many telegrams, and counts what becomes of them.
type trial struct {
	count    int
	telegram func(*sim.Rand) Telegram            // by default any
	send     func(*sim.Rand, Telegram) []float32 // by default as the standard says
	channel  func(*sim.Rand, []float32) []float32
	fleet    []ID // none turns all help off
	tune     func(*params)
}

type outcome struct{ right, wrong, aided float64 } // shares of what was sent

func (tr trial) run(tb testing.TB) (o outcome) {
	tb.Helper()
	if tr.telegram == nil {
		tr.telegram = randomTelegram
	}
	if tr.send == nil {
		tr.send = func(r *sim.Rand, t Telegram) []float32 { return send(r, onAir(t)) }
	}
	const slot = testRate * 3 / 20
	r, d := sim.NewRand(1), newDecoder(tb, testRate)
	if tr.tune != nil {
		tr.tune(&d.params)
	}
	d.SetFleet(tr.fleet)
	d.SetAided(tr.fleet != nil)
	sent, x := make([]Telegram, tr.count), make([]float32, (tr.count+1)*slot)
	for i := range sent {
		sent[i] = tr.telegram(r)
		copy(x[i*slot+slot/2:], tr.send(r, sent[i]))
	}
	var right, wrong, aided float64
	for _, m := range decodeAll(d, tr.channel(r, x)) {
		if i := int(m.Start / slot); i < len(sent) && m.Telegram == sent[i] && m.Type == sent[i].Type() {
			right++
		} else {
			wrong++
		}
		if m.Aided {
			aided++
		}
	}
	n := float64(tr.count)
	return outcome{right / n, wrong / n, aided / n}
}

func hiss(ebN0dB float64, after ...func([]float32, int)) func(*sim.Rand, []float32) []float32 {
	return func(r *sim.Rand, x []float32) []float32 {
		withNoise(r, x, ebN0dB)
		for _, filter := range after {
			filter(x, testRate)
		}
		return x
	}
}

func fmRadio(cnrDB float64, after ...func([]float32, int)) func(*sim.Rand, []float32) []float32 {
	return func(r *sim.Rand, x []float32) []float32 {
		x = sim.FM{RateHz: testRate, Peak: testAmplitude, CNRdB: cnrDB}.Receive(r, x)
		for _, filter := range after {
			filter(x, testRate)
		}
		return x
	}
}

// notA is any telegram but one with status A, which with bits after it is a cut-off text.
func notA(r *sim.Rand) Telegram {
	t := randomTelegram(r)
	t.Status %= statusMore
	return t
}

// slip drops up to 8 ms from anywhere in a telegram, at a quarter of a sample.
func slip(r *sim.Rand, t Telegram) []float32 {
	const fine = 4
	fast := sim.FFSK(0).Send(r, onAir(t), fine*testRate)
	dropped := r.IntN(fine * testRate * 8 / 1000)
	at := r.IntN(len(fast) - dropped)
	var x []float32
	for some := range slices.Chunk(slices.Delete(fast, at, at+dropped), fine) {
		x = append(x, some[0]*testAmplitude)
	}
	return x
}
