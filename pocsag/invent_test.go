package pocsag

import (
	"fmt"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// Each mishap befalls a transmission of several calls at a random sample.
func TestMishapsInventNothing(t *testing.T) {
	testkit.Slow(t)
	// A jump by whole words can leave no trace, so it is left out here.
	jump := func(samples int) int {
		if off := (samples + 20) % wordSamples; off < 40 && samples > 40 {
			return samples + 40
		}
		return samples
	}
	cut := func(most int) func(*sim.Rand, []float32, int) []float32 {
		return func(r *sim.Rand, x []float32, at int) []float32 {
			return slices.Delete(x, at, min(at+jump(1+r.IntN(most)), len(x)))
		}
	}
	for name, mishap := range map[string]func(r *sim.Rand, x []float32, at int) []float32{
		"a bit or two of audio is lost": cut(40),
		"a buffer is lost":              cut(4000),
		"it breaks off":                 func(_ *sim.Rand, x []float32, at int) []float32 { return x[:at] },
		"the level stays": func(r *sim.Rand, x []float32, at int) []float32 {
			return append(x[:at], slices.Repeat([]float32{sim.Pick[float32](r, amplitude, -amplitude)}, r.IntN(5000))...)
		},
		"the squelch opens": func(r *sim.Rand, x []float32, at int) []float32 {
			return append(x[:at], sim.Noise(r, 5000, r.Between(0, 1))...)
		},
		"it fades": func(r *sim.Rand, x []float32, at int) []float32 {
			copy(x[at:], sim.Noise(r, r.IntN(3000), r.Between(0, 1)))
			return x
		},
		"other data cuts in": func(r *sim.Rand, x []float32, at int) []float32 {
			copy(x[at:], air([]word{word(r.Uint32()), word(r.Uint32()), word(r.Uint32()), word(r.Uint32()), word(r.Uint32())}))
			return x
		},
		"the gain jumps": func(r *sim.Rand, x []float32, at int) []float32 {
			sim.Scale(x[at:], sim.Gain(r.Between(-10, 10)))
			return x
		},
		"the offset jumps": func(r *sim.Rand, x []float32, at int) []float32 {
			sim.AddDC(x[at:], r.Between(-amplitude, amplitude))
			return x
		},
		"another station takes over": func(r *sim.Rand, x []float32, at int) []float32 {
			return append(x[:at:at], x[(at+jump(r.IntN(len(x))))%len(x):]...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, right := sim.NewRand(4), 0
			for range 40 {
				calls := []Call{randomCall(r, ""), randomCall(r, longText[:r.IntN(20)]), randomCall(r, longText), randomCall(r, "")}
				audio := air(batches(calls))
				audio = padded(mishap(r, audio, r.IntN(len(audio))))
				right += whole(t, decode(t, addNoise(r, couple(audio, sim.Pick(r, 0.0, 0, 20)), r.Between(10, 30))), calls...)
			}
			if right < 40 {
				t.Errorf("only %d of 160 calls are whole", right)
			}
		})
	}
}

func TestOtherSoundsGiveNothing(t *testing.T) {
	testkit.Slow(t)
	// Among them are batches with random bits in place of half their words.
	for _, in := range sim.Interferers() {
		r := sim.NewRand(5)
		if got := decode(t, addNoise(r, in.Play(r, 60, 0.5, rateHz), 25)); got != nil {
			t.Errorf("%s gives %q", in.Name, outline(got))
		}
	}
}

func TestNothingIsWrongBelowTheThreshold(t *testing.T) {
	testkit.Slow(t)
	r, heard := sim.NewRand(6), 0
	for range 30 {
		call := randomCall(r, longText)
		audio := padded(air(batches([]Call{call})))
		got := slices.Concat(decode(t, radio(r, audio, 10, 4)), decode(t, addNoise(r, audio, 1.5)))
		whole(t, got, call)
		heard += len(got)
	}
	if heard < 30 {
		t.Errorf("only %d of 60 addresses were heard", heard)
	}
}

// fade silences some words of the audio.
func fade(audio []float32, places ...int) []float32 {
	for _, place := range places {
		clear(audio[place*wordSamples : (place+1)*wordSamples])
	}
	return padded(audio)
}

func TestAGapIsMarked(t *testing.T) {
	got := decode(t, fade(air(batches([]Call{textCall(8, 1, longText)})), 6, batchWords))
	expect(t, got, "0000008/1:B3 Wohnhaus����d, Musterdorf, Hauptstraße 112, Person im 2. OG, Zufahrt über Hof!")
}

func TestATextIsNotGivenToTheCallBeforeItsLostAddress(t *testing.T) {
	// The address of the second call is in place 2, or in place 9 after seven words.
	got := decode(t, fade(air(batches([]Call{{RIC: 8}, textCall(16, 1, longText), {RIC: 24}})), 2))
	expect(t, got, "0000008/0:��!", "0000024/0:")
	if len(got) == 2 && (got[0].AfterLoss || !got[1].AfterLoss) {
		t.Errorf("the loss is not placed between them: %+v", got)
	}
	got = decode(t, fade(air(batches([]Call{textCall(8, 1, "Ölspur Hauptstr. 12a"), textCall(20, 1, longText)})), 9))
	expect(t, got, "0000008/1:Ölspur Hauptstr. 12a��!")
}

func TestADoubtfulAddressDoesNotEndAText(t *testing.T) {
	var a assembler
	for place, c := range []choice{{syncWord, 1}, {addressWord(8, 1), 1}, {messageWord(textCall(8, 1, "Brand").Words[0]), 1}, {addressWord(16, 0), 0.9995}, {idleWord, 1}} {
		a.take(reading{choices: [4]choice{c}, message: float64(c.word.bit(0)), place: place})
	}
	if len(a.found) != 1 || !a.found[0].Incomplete {
		t.Errorf("got %+v", a.found)
	}
}

func TestLosingWholeWordsGivesNoOtherRIC(t *testing.T) {
	words := batches([]Call{textCall(1234565, 1, longText)})
	expect(t, decode(t, padded(air(slices.Delete(words, 3, 5)))))
}

func TestASenderMaySpareTheLastIdleWord(t *testing.T) {
	first := func(c Call) []Message { return decode(t, padded(air(batches([]Call{c})[:batchWords]))) }
	expect(t, first(textCall(15, 2, "Oktober")), "0000015/2:Ok���!")
	expect(t, first(textCall(13, 2, "Brand im Hof\x04\x04")), "0000013/2:Brand im Hof")
}

func TestATextThatFillsItsLastBatchNeedsNoEndMark(t *testing.T) {
	r := sim.NewRand(8)
	for frame := range 8 {
		text := string([]rune(longText)[:(15-2*frame)*dataBits/alphaBits-1]) + "7"
		call := textCall(RIC(1234560+frame), 3, text)
		sent := air(batches([]Call{call})[:batchWords])
		for _, after := range [][]float32{nil, sim.Noise(r, rateHz, 0.5), air(slices.Repeat([]word{preambleWord}, 18))} {
			expect(t, decode(t, addNoise(r, padded(sent, after), 20)), fmt.Sprintf("%s/3:%s", call.RIC, text))
		}
	}
}

func TestASlipAtTheEndOfABatchDoesNotEndAText(t *testing.T) {
	r := sim.NewRand(12)
	for range 40 {
		call := textCall(12, 0, longText[:36]) // seven words, and so whole characters, fill its first batch
		audio, at := air(batches([]Call{call})), batchWords*wordSamples+r.IntN(150)
		whole(t, decode(t, addNoise(r, padded(slices.Delete(audio, at, at+1+r.IntN(60))), r.Between(10, 30))), call)
	}
}

func TestASecondCopySettlesDoubts(t *testing.T) {
	testkit.Slow(t)
	r, first, second := sim.NewRand(7), 0, 0
	for range 30 {
		call, d := randomCall(r, longText), newDecoder(t, rateHz, 1200)
		again := func() []float32 { return addNoise(r, padded(air(batches([]Call{call}))), 2.7) }
		first += whole(t, d.Decode(again()), call)
		second += whole(t, d.Decode(again()), call)
	}
	if second < first+3 {
		t.Errorf("%d first and %d second copies are whole", first, second)
	}
}

func TestAGapIsNotFilledFromAnotherText(t *testing.T) {
	call := func(number string) []float32 {
		return air(batches([]Call{textCall(8, 1, "Brand in der Musterstraße "+number+", Musterdorf, Zufahrt über den Hof")}))
	}
	got := decode(t, slices.Concat(padded(call("15")), fade(call("16"), 11)))
	expect(t, got[1:], "0000008/1:Brand in der Musterstraße���� Musterdorf, Zufahrt über den Hof!")
}
