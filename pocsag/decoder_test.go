package pocsag

import (
	"encoding/binary"
	"math"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestRecordingsGiveExactlyTheirContent(t *testing.T) {
	testkit.Need(t, "sox")
	for name, want := range map[string]string{
		"512.flac":  "0273040/3:512 B SIDE ZZZZZZ",
		"1200.flac": "0273040/3:+++TIME=0008300324+++TIME=0008300324",
	} {
		path := testkit.Recording(t, filepath.Join("..", "pocsag", name))
		for _, effects := range [][]string{nil, {"vol", "-1"}, {"highpass", "-1", "100"}, {"highpass", "100"}, {"dcshift", "0.2"}, {"speed", "1.01"}} {
			args := append([]string{"-R", "-V1", path, "-t", "f32", "-L", "-r", "22050", "-"}, effects...)
			raw, err := exec.CommandContext(t.Context(), "sox", args...).Output()
			audio := make([]float32, len(raw)/4)
			if err == nil {
				_, err = binary.Decode(raw, binary.LittleEndian, audio)
			}
			if err != nil {
				t.Fatalf("sox %q: %v", args, err)
			}
			if got := outline(decode(t, audio)); !slices.Equal(got, []string{want}) {
				t.Errorf("%s %s gives %q", name, effects, got)
			}
		}
	}
}

var anyCall = rapid.Custom(func(t *rapid.T) Call {
	text := rapid.StringOfN(rapid.RuneFrom([]rune(longText+"ÄÖÜäö\n+#")), 0, 90, -1).Draw(t, "text")
	return textCall(RIC(rapid.IntRange(0, maxRIC).Draw(t, "RIC")), uint8(rapid.IntRange(0, 3).Draw(t, "function")), text)
}).Filter(func(c Call) bool { return c.validate() == nil })

func TestWhatIsSentIsReceived(t *testing.T) {
	testkit.Seeded(t)
	rapid.Check(t, func(t *rapid.T) {
		calls := rapid.SliceOfN(anyCall, 1, 3).Draw(t, "calls")
		e := Encoder{
			RateHz:     rapid.SampledFrom([]int{8000, 11025, 22050, 44100, 48000, 192000}).Draw(t, "rate"),
			Baud:       rapid.SampledFrom(bauds).Draw(t, "baud"),
			Amplitude:  rapid.Float64Range(0.001, 0.7).Draw(t, "amplitude"),
			ClockError: rapid.Float64Range(-0.015, 0.015).Draw(t, "clock"),
			NoPreamble: rapid.Bool().Draw(t, "no preamble"),
		}
		burst, err := e.Transmit(calls...)
		if err != nil {
			t.Fatal(err)
		}
		lead := rapid.IntRange(0, 3000).Draw(t, "lead")
		audio := append(make([]float32, lead), burst...)
		sim.Scale(audio, rapid.SampledFrom([]float64{1, -1}).Draw(t, "polarity"))
		sim.AddDC(audio, rapid.Float64Range(-1.5, 1.5).Draw(t, "offset")*e.Amplitude)

		d, _ := NewDecoder(e.RateHz)
		got := append(d.Decode(audio), d.Flush()...)
		if !slices.EqualFunc(got, calls, func(m Message, c Call) bool {
			return m.RIC == c.RIC && m.Function == c.Function && slices.Equal(m.Words, c.Words) && m.Baud == e.Baud && !m.Incomplete &&
				int64(lead) < m.Start && m.Start < m.End && m.End <= int64(len(audio))
		}) {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestBuffersChangeNothing(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	var audio []float32
	for _, baud := range []int{1200, 512, 2400, 1200} {
		burst, _ := Encoder{RateHz: rateHz, Baud: baud, Amplitude: amplitude}.Transmit(randomCall(r, longText[:30]), randomCall(r, ""))
		audio = append(audio, burst...)
	}
	want := decode(t, addNoise(r, audio, 8))
	if len(want) < 7 {
		t.Fatalf("only %q", outline(want))
	}
	testkit.Seeded(t)
	rapid.Check(t, func(t *rapid.T) {
		d, _ := NewDecoder(rateHz)
		var got []Message
		for piece := range slices.Chunk(audio, rapid.IntRange(1, 70000).Draw(t, "size")) {
			got = append(got, d.Decode(piece)...)
		}
		got = append(got, d.Flush()...)
		slices.SortFunc(got, func(a, b Message) int { return int(a.Start - b.Start) })
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestAMessageComesSoonAfterItsBatch(t *testing.T) {
	audio := append(air(batches([]Call{{RIC: 1234567}})), make([]float32, 3*wordSamples)...)
	d := newDecoder(t, rateHz, 1200)
	if d.Decode(audio[:2*wordSamples]); !d.Busy() {
		t.Error("not busy after a sync word")
	}
	expect(t, d.Decode(audio[2*wordSamples:]), "1234567/0:")
	if d.Decode(make([]float32, rateHz)); d.Busy() {
		t.Error("still busy a second later")
	}
}

func TestOnlyChosenRatesAreHeard(t *testing.T) {
	d := newDecoder(t, rateHz, 512, 2400)
	expect(t, append(d.Decode(air(batches([]Call{{RIC: 1234567}}))), d.Flush()...))
}

func TestTheCountOfSamplesGoesOnAfterAGap(t *testing.T) {
	audio, d := air(batches([]Call{{RIC: 8}})), newDecoder(t, rateHz)
	for round := range 3 {
		got := append(d.Decode(audio), d.Flush()...)
		if want := float64(round*len(audio) + wordSamples); len(got) != 1 || math.Abs(float64(got[0].Start)-want) > 3 {
			t.Errorf("got %+v, want a start of %.0f", got, want)
		}
	}
}

func TestBrokenSamplesDoNoLastingHarm(t *testing.T) {
	broken := []float32{float32(math.NaN()), float32(math.Inf(1)), 1e30}
	expect(t, decode(t, padded(broken, air(batches([]Call{{RIC: 1234567}})))), "1234567/0:")
}

func TestWeakSignals(t *testing.T) {
	testkit.Slow(t)
	const n = 20
	for name, channel := range map[string]func(*sim.Rand, []float32) []float32{
		"white noise": func(r *sim.Rand, x []float32) []float32 { return addNoise(r, x, 4.2) },
		"100 Hz":      func(r *sim.Rand, x []float32) []float32 { return addNoise(r, couple(x, 100), 7) },
		"300 Hz":      func(r *sim.Rand, x []float32) []float32 { return addNoise(r, couple(x, 300), 13) },
		"FM":          func(r *sim.Rand, x []float32) []float32 { return radio(r, x, 0.2, 0) },
		"loudspeaker": func(r *sim.Rand, x []float32) []float32 { sim.VoiceBand(addNoise(r, x, 25), rateHz); return x },
	} {
		r, right := sim.NewRand(2), 0
		for range n {
			call := randomCall(r, longText)
			right += whole(t, decode(t, channel(r, padded(air(batches([]Call{call}))))), call)
		}
		if right < n-3 {
			t.Errorf("%s: %d of %d", name, right, n)
		}
	}
}

func TestAScannersLoudspeakerLosesNoCall(t *testing.T) {
	r := sim.NewRand(9)
	for _, highPassHz := range []float64{200, 290, 350} {
		for _, lowPassHz := range []float64{1200, 2000, 3400} {
			for range 4 {
				call := randomCall(r, longText[:30])
				burst, _ := Encoder{RateHz: rateHz, Baud: 1200, Amplitude: amplitude}.Transmit(call)
				if whole(t, decode(t, loudspeaker(addNoise(r, padded(burst), 25), highPassHz, lowPassHz)), call) != 1 {
					t.Errorf("a call is lost behind %.0f to %.0f Hz", highPassHz, lowPassHz)
				}
			}
		}
	}
}

func TestOnlyTheFirstCallAfterAPauseSaysSo(t *testing.T) {
	send := func(calls ...Call) []float32 {
		burst, _ := Encoder{RateHz: rateHz, Baud: 1200, Amplitude: amplitude}.Transmit(calls...)
		return burst
	}
	var got []bool
	for _, m := range decode(t, padded(send(Call{RIC: 8}, Call{RIC: 17}), send(Call{RIC: 24}), sim.Silence(1, rateHz), send(Call{RIC: 32}))) {
		got = append(got, m.AfterPause)
	}
	if !slices.Equal(got, []bool{true, false, false, true}) {
		t.Errorf("got %v", got)
	}
}

func TestDigitsAreToldFromText(t *testing.T) {
	r, missed := sim.NewRand(10), 0
	pick := func(from string, n int) string {
		text := make([]rune, n)
		for i := range text {
			text[i] = sim.Pick(r, []rune(from)...)
		}
		return string(text)
	}
	for range 1000 {
		words, _ := NumericWords(pick("0123456789", 4) + pick("- 0", 1) + pick("0123456789", 3+r.IntN(12)))
		if !(Call{Words: words}).LooksNumeric() {
			missed++
		}
		for _, text := range []string{pick(longText, 1+r.IntN(12)), pick("0123456789", 1+r.IntN(8)), pick("BFH", 1) + pick("1234", 1) + "\x04"} {
			if textCall(8, 0, text).LooksNumeric() {
				t.Errorf("%q is taken for digits", text)
			}
		}
	}
	if missed > 50 {
		t.Errorf("%d of 1,000 numbers are taken for text", missed)
	}
}

func TestTwoWrongBitsInEachWordAreCorrected(t *testing.T) {
	r := sim.NewRand(3)
	for range 10 {
		call := randomCall(r, longText)
		words := batches([]Call{call})
		for i := range words {
			at := r.Perm(wordBits)
			words[i] ^= 1<<at[0] | 1<<at[min(i, 1)]
		}
		if got := decode(t, padded(air(words))); whole(t, got, call) != 1 {
			t.Errorf("got %q", outline(got))
		}
	}
}

func FuzzDecoder(f *testing.F) {
	var bits []byte
	for _, w := range batches([]Call{textCall(1234560, 1, longText), {RIC: 17}}) {
		bits = binary.BigEndian.AppendUint32(bits, uint32(w))
	}
	f.Add(bits, []byte{}, uint8(0))
	f.Add(bits[:90], []byte{0, 200, 90, 128, 7}, uint8(1))
	f.Add([]byte{}, bits, uint8(2))
	// Whole bits lead the fuzzer past the sync word; the noise then bends them.
	f.Fuzz(func(t *testing.T, bits, noise []byte, mode uint8) {
		words := make([]word, min(len(bits)/4, 500))
		for i := range words {
			words[i] = word(binary.BigEndian.Uint32(bits[4*i:]))
		}
		e := Encoder{RateHz: 8000, Baud: bauds[mode%3], Amplitude: amplitude, ClockError: float64(int8(mode)) / 3000, NoPreamble: true}
		audio := append(e.modulate(words), make([]float32, len(noise))...)
		for i := range len(audio) * min(len(noise), 1) {
			audio[i] += float32(int8(noise[i%len(noise)])) / 256
		}
		d := newDecoder(t, e.RateHz)
		for _, m := range append(d.Decode(audio), d.Flush()...) {
			known := Call{m.RIC, m.Function, slices.DeleteFunc(slices.Clone(m.Words), func(w uint32) bool { return w == Lost })}
			if known.validate() != nil || m.Incomplete != slices.Contains(m.Words, Lost) || m.Start > m.End || math.IsNaN(m.SNRdB) {
				t.Errorf("%+v", m)
			}
			_, _, _ = m.Alpha(), m.Numeric(), m.Encrypted()
		}
	})
}
