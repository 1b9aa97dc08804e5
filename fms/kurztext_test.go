package fms

import (
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

const testText = "14:05\nÜbung: Ölspur\nMusterstraße 15\nMusterhausen, 2. OG, Tür öffnen"

var textHead = Telegram{ID: 0x62654599, Status: statusMore, Direction: ToVehicle, TKI: 3}

func textOnAir(tb testing.TB, text string) []byte {
	tb.Helper()
	packed, err := packText(text)
	if err != nil {
		tb.Fatal(err)
	}
	return wordsOnAir(8, textHead.words(packed)...)
}

// blockStart returns where a block of textOnAir begins, counted from 0.
func blockStart(block int) int { return (frameBits + block*wordBits) * bitSamples }

// ruin puts noise in place of blocks.
func ruin(r *sim.Rand, x []float32, rms float64, blocks ...int) []float32 {
	for _, block := range blocks {
		copy(x[blockStart(block)+4*bitSamples:], sim.Noise(r, 40*bitSamples, rms))
	}
	return x
}

// without returns text with the characters of blocks replaced by U+FFFD.
func without(text string, blocks ...int) string {
	characters := []rune(text)
	for i := range characters {
		if slices.Contains(blocks, (i+1)/blockBytes) {
			characters[i] = '\uFFFD'
		}
	}
	return string(characters)
}

func expectTexts(tb testing.TB, got []Message, want ...string) {
	tb.Helper()
	if !slices.EqualFunc(got, want, func(m Message, text string) bool {
		return m.Telegram == textHead && m.Type == TypeText && m.Text == text && m.Incomplete == strings.ContainsRune(text, '\uFFFD')
	}) {
		tb.Fatalf("got %+v, want %q", got, want)
	}
}

func TestTheLongestTextKeepsToAnyClock(t *testing.T) {
	r := sim.NewRand(1)
	text := strings.Repeat("ÄÖÜäöüß§ 0\n", 9)
	modems := []sim.FSK{{Baud: 1188, OneHz: 1200, ZeroHz: 1800}, {Baud: 1212, OneHz: 1200, ZeroHz: 1800}, {Baud: 1205, OneHz: 1200, ZeroHz: 1800}}
	for clockError := -0.012; clockError < 0.0121; clockError += 0.001 {
		modems = append(modems, sim.FFSK(clockError))
	}
	for _, modem := range modems {
		x := sendBy(modem, r, textOnAir(t, text))
		got := receive(t, withNoise(r, spaced(x), 10))
		expectTexts(t, got, text)
		if off := got[0].End - int64(len(pause(0.15))+len(x)); off < -4 || off > 4 {
			t.Errorf("%+v: the end is %d samples off", modem, off)
		}
	}
}

func TestRuinedBlocksLeaveGaps(t *testing.T) {
	r := sim.NewRand(1)
	for _, blocks := range [][]int{{0}, {1}, {7}, {16}, {0, 1}, {3, 4, 5, 6}, {2, 9, 15}} {
		for _, rms := range []float64{0, 0.2, 1} {
			x := ruin(r, sendBy(sim.FFSK(0.001), r, textOnAir(t, testText)), rms, blocks...)
			expectTexts(t, receive(t, withNoise(r, spaced(x), 15)), without(testText, blocks...))
		}
	}
}

func TestATextGoesOnAfterDroppedSamples(t *testing.T) {
	r := sim.NewRand(1)
	for dropped := 1; dropped < 3*bitSamples; dropped++ {
		x := slices.Delete(send(r, textOnAir(t, testText)), blockStart(5)+100, blockStart(5)+100+dropped)
		got := receive(t, withNoise(r, spaced(x), 15))
		if len(got) != 1 || !fits(got[0].Text, testText) {
			t.Errorf("%d dropped: got %+v", dropped, got)
		}
	}
}

// fits reports whether got is want, but for gaps.
func fits(got, want string) bool {
	if last := strings.LastIndexFunc(got, func(r rune) bool { return r != '\uFFFD' }); last+1 < len(got) {
		got = strings.TrimRight(got, "\uFFFD")
		want = string([]rune(want)[:min(len([]rune(got)), len([]rune(want)))])
	}
	return slices.EqualFunc([]rune(got), []rune(want), func(g, w rune) bool { return g == w || g == '\uFFFD' })
}

func TestACutOffTextIsOneIncompleteMessage(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	for cut := blockStart(0) + 40*bitSamples; cut < blockStart(16)+30*bitSamples; cut += 53 {
		for _, after := range [][]float32{nil, sim.Noise(r, 3000, 0.5), send(r, onAir(testTelegram))} {
			x := slices.Concat(send(r, textOnAir(t, testText))[:cut], after)
			got := receive(t, withNoise(r, spaced(x), 15))
			if len(got) == 0 || got[0].Type != TypeText || !got[0].Incomplete || !strings.HasSuffix(got[0].Text, "\uFFFD") || !fits(got[0].Text, testText) {
				t.Fatalf("cut at bit %d: got %+v with %d samples after it", cut/bitSamples, got, len(after))
			}
			if len(after) == 0 || len(after) == 3000 {
				expect(t, got[1:])
			} else {
				expect(t, got[1:], testTelegram)
			}
		}
	}
}

func TestBlocksWithoutTheirTelegramGiveNothing(t *testing.T) {
	r := sim.NewRand(1)
	for start := headerBits * bitSamples; start < blockStart(16); start += 97 {
		expect(t, receive(t, withNoise(r, spaced(send(r, textOnAir(t, testText))[start:]), 15)))
	}
}

func TestDamagedCopiesMakeAWholeText(t *testing.T) {
	r := sim.NewRand(1)
	damaged := func(text string, blocks ...int) []float32 {
		return ruin(r, send(r, textOnAir(t, text)), 0.3, blocks...)
	}
	hear := func(parts ...[]float32) []Message { return receive(t, withNoise(r, spaced(parts...), 15)) }
	other := strings.Replace(testText, "14:05", "14:06", 1)
	nextDoor := strings.Replace(testText, "15", "16", 1)

	expectTexts(t, hear(damaged(testText, 0, 5), damaged(testText, 9, 16)), without(testText, 0, 5), testText)
	expectTexts(t, hear(damaged(testText, 2, 3), damaged(testText, 3, 4), damaged(testText, 2, 4)),
		without(testText, 2, 3), without(testText, 3), testText)
	expectTexts(t, hear(damaged(testText, 5), pause(11), damaged(testText, 9)), without(testText, 5), without(testText, 9))
	expectTexts(t, hear(damaged(testText, 5), damaged(other, 9)), without(testText, 5), without(other, 9))
	expectTexts(t, hear(damaged(testText), damaged(nextDoor, 8)), testText, without(nextDoor, 8))
}

func TestNoCopiesAreJoinedAcrossAGap(t *testing.T) {
	r, d := sim.NewRand(1), newDecoder(t, testRate)
	nextDoor := strings.Replace(testText, "15", "16", 1)
	before := decodeAll(d, withNoise(r, spaced(ruin(r, send(r, textOnAir(t, testText)), 0.3, 3)), 15))
	after := decodeAll(d, withNoise(r, spaced(ruin(r, send(r, textOnAir(t, nextDoor)), 0.3, 8)), 15))
	expectTexts(t, append(before, after...), without(testText, 3), without(nextDoor, 8))
}

// This is all that tells two texts apart when a source drops audio and does not say so.
func TestWhatIsLeftOfABlockTellsACorrectionFromACopy(t *testing.T) {
	r := sim.NewRand(1)
	nextDoor := strings.Replace(testText, "15", "16", 1)
	hear := func(second string) []Message {
		x := send(r, textOnAir(t, second))
		clear(x[blockStart(8)+34*bitSamples:][:13*bitSamples]) // the CRC, not the house number
		return receive(t, withNoise(r, spaced(ruin(r, send(r, textOnAir(t, testText)), 0.3, 3), x), 15))
	}
	for range 20 {
		expectTexts(t, hear(testText), without(testText, 3), testText)
		expectTexts(t, hear(nextDoor), without(testText, 3), without(nextDoor, 8))
	}
}

func TestWeakCopiesMakeAWholeText(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	var first, second int
	const count = 100
	for range count {
		d := newDecoder(t, testRate)
		d.SetFleet([]ID{textHead.ID})
		for _, whole := range []*int{&first, &second} {
			for _, m := range d.Decode(withNoise(r, append(spaced(send(r, textOnAir(t, testText))), pause(0.3)...), 3.5)) {
				if m.Type != TypeText || !fits(m.Text, testText) {
					t.Fatalf("got %+v", m)
				}
				if !m.Incomplete {
					*whole++
				}
			}
		}
	}
	if first > count/5 || second < count*3/5 {
		t.Errorf("of %d texts, %d were whole after one copy and %d after two", count, first, second)
	}
}

func TestDataEndsAtTheFirstGap(t *testing.T) {
	r := sim.NewRand(1)
	head, data := Telegram{ID: 0x62654599, Status: statusMore}, []byte("\x00\xff\x10\x80abcdefghijkl")
	got := receive(t, spaced(ruin(r, send(r, wordsOnAir(8, head.words(data)...)), 0.3, 2)))
	if len(got) != 1 || got[0].Type != TypeData || !got[0].Incomplete || !slices.Equal(got[0].Data, data[:8]) {
		t.Errorf("got %+v", got)
	}
}

func TestControlCodesStayOutOfATextAndFlagsDoNotMatter(t *testing.T) {
	packed := []byte{6}
	for _, code := range []byte("a\x1b\r\nb\tc\nd\x00\x04") {
		packed = append(packed, withParity(code))
	}
	otherFlags := textHead
	otherFlags.Baustufe, otherFlags.TKI = 1, 0
	words := otherFlags.words(packed)
	words[0] = word(textHead.Bits())
	r := sim.NewRand(1)
	expectTexts(t, receive(t, withNoise(r, spaced(send(r, wordsOnAir(8, words...))), 15)), "a\nb c\nd")
}

// The 16 bits before a block can be four ones and the sync word.
func TestTheEndOfABlockIsNoHeader(t *testing.T) {
	r := sim.NewRand(1)
	head := Telegram{ID: textHead.ID, Status: statusMore, Baustufe: 1, Direction: ToVehicle, TKI: 3}
	packed, err := packText(testText)
	if err != nil {
		t.Fatal(err)
	}
	words := head.words(packed)
	words[4] = words[4]&(1<<dataBits-1) | syncWord<<dataBits
	for range 20 {
		x := send(r, wordsOnAir(8, words...))
		for _, start := range []int{blockStart(1), blockStart(4) - 20*bitSamples} {
			expect(t, receive(t, withNoise(r, spaced(x[start:]), 20)))
		}
		if got := receive(t, withNoise(r, spaced(ruin(r, x, 0.3, 2)), 20)); len(got) != 1 || got[0].Telegram != head {
			t.Fatalf("got %+v", got)
		}
	}
}

func TestATextThatLacksAWholeBlockIsIncomplete(t *testing.T) {
	r := sim.NewRand(1)
	bits := slices.Delete(textOnAir(t, "Musterweg 1234 Nord"), frameBits+3*wordBits, frameBits+4*wordBits)
	expectTexts(t, receive(t, spaced(send(r, bits))), "Musterweg 1Nord\uFFFD\uFFFD\uFFFD\uFFFD")
}

func TestATextWithoutParityBitsIsRead(t *testing.T) {
	r := sim.NewRand(1)
	for _, text := range []string{testText, "a", "Probe", "ABD", strings.Repeat("C", 99)} {
		packed, err := packText(text)
		if err != nil {
			t.Fatal(err)
		}
		for i := range packed {
			packed[i] &= 0x7F
		}
		for _, ebN0dB := range []float64{10, 30} {
			expectTexts(t, receive(t, withNoise(r, spaced(send(r, wordsOnAir(8, textHead.words(packed)...))), ebN0dB)), text)
		}
	}
}

func TestABlockOfNeitherParityIsNoText(t *testing.T) {
	r := sim.NewRand(1)
	packed, err := packText(testText)
	if err != nil {
		t.Fatal(err)
	}
	packed[3*blockBytes] = 0x83
	expectTexts(t, receive(t, withNoise(r, spaced(send(r, wordsOnAir(8, textHead.words(packed)...))), 20)), without(testText, 3))
}

func TestOneBlockAmongOtherDataIsNotBelieved(t *testing.T) {
	r := sim.NewRand(1)
	head := Telegram{ID: textHead.ID, Status: statusMore}
	words := head.words([]byte("abcdefghijklmnop"))
	for _, spoilt := range []int{1, 2, 4} {
		words[spoilt] ^= 0b10101 << dataBits
	}
	expect(t, receive(t, withNoise(r, spaced(send(r, wordsOnAir(8, words...))), 20)))
}

func TestTextsOfDifferentLengthsAreNoCopies(t *testing.T) {
	r := sim.NewRand(1)
	longer := testText + " und mehr"
	x := spaced(ruin(r, send(r, textOnAir(t, testText)), 0.3, 0), ruin(r, send(r, textOnAir(t, longer)), 0.3, 5, 16))
	expectTexts(t, receive(t, withNoise(r, x, 15)), without(testText, 0), without(longer, 5, 16))
}
