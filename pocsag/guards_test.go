package pocsag

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

// Each guard is shown by two cases that differ only in what it looks at: one is believed, and one is not.

// read is a word as the weigher gives it from a good signal.
func read(w word) reading {
	r := reading{choices: [4]choice{{w, 1 - 1e-9}}, plain: w, evidence: 7, message: float64(w.bit(0))}
	if w == idleWord || w == syncWord {
		r.evidence = 21
	}
	return r
}

func strained(r reading) reading {
	r.evidence = -1
	return r
}

func doubtful(r reading, doubt float64, rival word) reading {
	r.choices = [4]choice{{r.word(), 1 - doubt}, {rival, doubt}}
	return r
}

var (
	sync, idle, address = read(syncWord), read(idleWord), read(addressWord(8, 0))
	lost                = reading{plain: 0x12345678, message: 0.5}
	garbled             = reading{plain: 0x12345678, message: 0.5, garbled: true}
)

func text(words string) (all []reading) {
	for _, data := range textCall(8, 0, words).Words {
		all = append(all, read(messageWord(data)))
	}
	return all
}

func row(parts ...any) (all []reading) {
	for _, part := range parts {
		if one, ok := part.(reading); ok {
			part = []reading{one}
		}
		all = append(all, part.([]reading)...)
	}
	for i := range all {
		all[i].place, all[i].start, all[i].end = i, float64(i), float64(i+1)
	}
	return all
}

func times(n int, r reading) []reading { return slices.Repeat([]reading{r}, n) }

// framed gives the calls in a transmission, after which the next begins at nextSync, counted in words.
func framed(words []reading, nextSync float64) []string {
	f := framer{quiet: !words[len(words)-1].garbled}
	f.take(words)
	f.end(nextSync)
	var messages []Message
	for _, found := range f.calls.found {
		messages = append(messages, found.Message)
	}
	return outline(messages)
}

func TestGuardsOfTheFramerAndAssembler(t *testing.T) {
	never := math.Inf(1)
	other, brand := read(addressWord(16, 1)), text("Brand im Hof 112, Tor")
	shiftedIdle, invertedIdle, weakSync, begunSync := lost, lost, lost, lost
	shiftedIdle.plain, invertedIdle.plain = idleWord>>1|brand[1].word()<<31, ^idleWord
	weakSync.plain, begunSync.plain = syncWord^0xC0000003, syncWord^0xFFFFFF
	afterShift := lost
	afterShift.plain = 1<<31 | 0x2345678
	last := func(r reading) reading { r.evidence = 2; return r }
	full := text("B3 Wohnhausbrand, Musterdorf, Hauptstr. 12")
	fullText := "0000008/0:B3 Wohnhausbrand, Musterdorf, Hauptstr. 12"
	for _, c := range []struct {
		name     string
		words    []reading
		nextSync float64
		want     []string
	}{
		{"a plain call", row(sync, address, idle), never, []string{"0000008/0:"}},
		{"a steady carrier is no RIC 0", row(sync, read(0), idle), never, nil},
		{"an idle word before text was none", row(sync, address, doubtful(last(idle), 1e-6, 0), brand[0], idle), never, []string{"0000008/0:��!"}},

		{"a strained address among good words", row(sync, strained(address), idle, idle, idle, lost, idle), never, []string{"0000008/0:"}},
		{"beside a lost one", row(sync, strained(address), lost, idle), never, nil},
		{"or near a garbled one", row(sync, strained(address), other, other, garbled, idle), never, []string{"0000016/1:", "0000017/1:��!"}},

		{"without an anchor, a word vouches for those before it", row(sync, address, brand[:2], lost), never, []string{"0000008/0:Br���!"}},
		{"but not for itself", row(sync, address, lost), never, nil},
		{"nor if it is strained", row(sync, strained(address), brand[:2], lost), never, nil},
		{"nor with stray words after it", row(sync, address, brand[:2], lost, other, other), never, nil},
		{"nor with a sync word too soon after it", row(sync, address, brand[:2], lost), 5, nil},
		{"nor with a shifted idle word", row(sync, address, brand[:2], shiftedIdle, afterShift), never, nil},
		{"nor with an inverted one", row(sync, address, brand[:2], invertedIdle), never, nil},

		{"a sender stops after a full batch", row(sync, address, full, lost), never, []string{fullText}},
		{"but not if a weak sync word follows", row(sync, address, full, weakSync), never, []string{fullText + "���!"}},
		{"or one begins", row(sync, address, full, begunSync), never, []string{fullText + "���!"}},
		{"or other data follows", row(sync, address, full, garbled), never, []string{fullText + "���!"}},
		{"or the signal was fading", row(sync, address, full[:14], last(full[14]), lost), never, []string{fullText + "���!"}},
		{"or a further character has begun", row(sync, address, text("B3 Wohnhausbrand, Musterdorf, Hauptstr. 123")[:15], lost), never, []string{fullText + "���!"}},

		{"a doubtful address", row(sync, doubtful(address, 1e-3, other.word()), idle), never, nil},
		{"a little doubt in a text", row(sync, address, doubtful(text("12")[0], 5e-4, text("17")[0].word()), idle), never, []string{"0000008/0:12"}},
		{"and too much", row(sync, address, doubtful(text("12")[0], 5e-3, text("17")[0].word()), idle), never, []string{"0000008/0:��!"}},
		{"unless the rival is a control character", row(sync, address, brand[:5], doubtful(brand[5], 5e-3, text("Brand im Hof 11\x12, Tor")[5].word()), brand[6:], idle), never,
			[]string{"0000008/0:Brand im Hof 112, Tor"}},
		{"text after a lost word may be another pager's", row(sync, address, brand[:2], lost, text("Unfall Parkallee"), idle), never, []string{"0000008/0:Brand���!"}},
	} {
		if got := framed(c.words, c.nextSync); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestProsePrefersNoHouseNumberToAnother(t *testing.T) {
	tried := 0
	for _, street := range []string{"Brand in der Gartenstraße ", "Brand in der Seestraße ", "Brand am Steinernen Tor "} {
		for _, pair := range [][2]string{{"12a", "12b"}, {"12", "17"}, {"1 ", "1b"}, {"12 a", "12 d"}, {"1", "18"}, {"11e", "115"}, {"a1", "91"}} {
			for _, rest := range []string{"", ", erste Etage"} {
				words, rival := text(street+pair[0]+rest), text(street+pair[1]+rest)
				for i := range min(len(words), len(rival)) {
					if words[i].word() == rival[i].word() || len(pair[0]) != len(pair[1]) && rest != "" {
						continue
					}
					both := slices.Clone(words)
					both[i] = doubtful(words[i], 0.4, rival[i].word())
					favourProse(both)
					if tried++; both[i].word() != words[i].word() || math.Abs(both[i].doubt()-0.4) > 1e-9 {
						t.Errorf("%s%q against %q: the doubt went from 0.4 to %.2f", street, pair[0], pair[1], both[i].doubt())
					}
				}
			}
		}
	}
	if tried < 30 {
		t.Errorf("only %d words were tried", tried)
	}
}

func TestGuardsOfABatch(t *testing.T) {
	batchOf := func(parts ...any) (b batch) {
		copy(b.words[:], row(append(parts, times(readWords, lost))...))
		return b
	}
	if b := batchOf(sync, address); b.holdsWords() {
		t.Error("one codeword after a sync word counts as a batch")
	}
	if b := batchOf(sync, address, address); !b.holdsWords() {
		t.Error("two do not")
	}
	if b := batchOf(sync, times(13, idle), sync, idle, idle); !b.miscounted() {
		t.Error("a sync word three words early goes unnoticed")
	}
	if b := batchOf(sync, times(13, idle), sync, idle, idle, sync); b.miscounted() {
		t.Error("a word that only looks like it counts, though the true one follows")
	}
	clearText := text("Ok")[0]
	clearText.clear = true
	for want, b := range map[bool][]batch{
		true:  {batchOf(sync, address, garbled, garbled, idle), batchOf(sync, address, idle, garbled, garbled, garbled)},
		false: {batchOf(sync, address, garbled, garbled, garbled, idle), batchOf(sync, address, garbled, garbled, idle, clearText, idle)},
	} {
		for i := range b {
			if b[i].distrust(); b[i].words[1].readable() != want {
				t.Errorf("among other data, case %d: the address is believed: %v", i, !want)
			}
		}
	}
}

func TestGuardsOfTheSearch(t *testing.T) {
	r := receiver{search: search{period: 10}, faster: []receiver{{busy: []span{{1000, 2000}}}}}
	r.search.found = []candidate{{start: 9000, fit: 0.95}}
	for c, want := range map[candidate]bool{
		{start: 1100, fit: 0.9}: true, {start: 2100, fit: 0.9}: false, // within a faster transmission
		{start: 5000, fit: 0.7}: true, {start: 3000, fit: 0.7}: false, // a better one follows within the batch
	} {
		if r.lookalike(c) != want {
			t.Errorf("%+v is a lookalike: %v", c, !want)
		}
	}
}

func TestACopySettlesOnlyTheSameRecentText(t *testing.T) {
	call := func(words string, at float64) *heard {
		h := &heard{Call: Call{RIC: 8}, address: reading{start: at, end: at + 1}, words: text(words)}
		h.words[0] = doubtful(h.words[0], 0.01, text("Xy")[0].word())
		return h
	}
	for name, c := range map[string]struct {
		second  *heard
		settled bool
	}{
		"the same": {call("Brand im Hof 112", 100), true}, "another number": {call("Brand im Hof 117", 100), false},
		"much later": {call("Brand im Hof 112", 2*copyWords), false},
	} {
		var recent copies
		recent.combine(call("Brand im Hof 112", 0))
		if doubt := recent.combine(c.second)[0].doubt(); doubt < 1e-3 != c.settled {
			t.Errorf("%s: the doubt is %g", name, doubt)
		}
	}
}

func TestAPreambleIsNoWord(t *testing.T) {
	d := newDecoder(t, rateHz, 1200)
	d.Decode(addNoise(sim.NewRand(11), padded(air(slices.Concat(batches([]Call{{RIC: 8}})[:4], slices.Repeat([]word{preambleWord}, 16)))), 25))
	held := d.receivers[0].framer.held
	if len(held) < 10 || slices.ContainsFunc(held, func(r reading) bool { return r.readable() || r.garbled }) {
		t.Errorf("of %d words of preamble, some are read or count as garbled", len(held))
	}
}
