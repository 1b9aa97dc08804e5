package alarmtext

import (
	"log/slog"
	"math/rand/v2"
	"strings"
	"testing"
)

var samples = map[Part][]string{
	Keyword:  {"B2", "H1 Baum", "F2 Wohnungsbrand", "B:Gebäude-Klein", "VU Person eingeklemmt", "TH Bienenschwarm", "B1 Brand Gartenhaus"},
	Number:   {"40017", "2026-113", "7"},
	Location: {"N5174110E0608130"},
	Town:     {"Oberdorf", "Bad Beispiel", "Muster am See", "Königs Beispielhausen", "Hannover", "Neu-Muster"},
	District: {"Mitte", "Unterdorf", "Groß Muster"},
	Street: {"Amselweg", "Berliner Straße", "Fuchsloch", "Sieben Eichen", "An der Alten Mühle", "Karl Marx Allee", "Markt", "Am Roten Berg",
		"Konrad-Adenauer-Str.", "Konrad Adenauer Straße", "Straße des 17. Juni", "B 27", "Hohenloher Landweg"},
	House:   {"7", "112", "7a", "7 a", "3-5", ""},
	Object:  {"", "Grundschule", "Halle 2"},
	Remark:  {"", "Rauch", "2 Personen, Keller", "Tor 2; klingeln", "Zufahrt * Feldweg 3"},
	Skipped: {"Musterfrau", "09:41"},
}

// write fills a layout by chance.
func write(l *Layout, random *rand.Rand) (text string, sent map[Part]string) {
	sent = map[Part]string{}
	text = l.literals[0]
	for i, h := range l.holes {
		value := samples[h.part][random.IntN(len(samples[h.part]))]
		sent[h.part] = strings.TrimSpace(sent[h.part] + " " + value)
		text += value + l.literals[i+1]
	}
	return strings.TrimSpace(text), sent
}

// damage loses a few characters as a radio does, or the end.
func damage(text string, random *rand.Rand) string {
	runes := []rune(text)
	from := random.IntN(len(runes))
	if random.IntN(3) == 0 {
		return string(runes[:from]) + string(gap)
	}
	for i := range runes[from:min(from+3+random.IntN(8), len(runes))] {
		runes[from+i] = gap
	}
	return string(runes)
}

func TestNoPartIsEverWrong(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, source := range []string{stars, columns, units, semicolon, commas, blanks, short, plain, "{keyword}, {street} {house}, {town}, {remark}"} {
		r, placed := reader(t, source), 0
		const trials = 120
		for trial := range trials {
			whole, sent := write(r.layouts[0], random)
			text := whole
			if trial%2 == 1 {
				text = damage(whole, random)
			}
			p := r.Read(text)
			want := Parts{Street: sent[Street], House: sent[House], District: sent[District], Town: sent[Town]}
			asSent := p.undivided != "" && strings.Contains(whole, p.undivided) && strings.Contains(p.undivided, want.spot())
			if p.Place() != "" && p.Place() != want.Place() && !asSent || differ(p.Number, sent[Number]) || p.Fits && text != whole {
				t.Errorf("%q gives %s, but %q was sent", text, summary(p), want.Place())
			}
			if Compare(p, r.Read(whole)) == OtherCall {
				t.Errorf("%q is another call than %q", text, whole)
			}
			placed += oneIf(p.Place() != "")
		}
		if placed < trials/20 {
			t.Errorf("%q gives a place for only %d of %d texts", source, placed, trials)
		}
	}
}

// oddCase returns a layout, and a text that has its literals with odd things between them.
func oddCase(random *rand.Rand) (layout, text string) {
	literals := []string{" ", " ", " ", "  ", "*", ", ", "\n", ";", "", " Nr. "}
	pieces := []string{" ", " ", " ", " ", "*", ";", ",", "\n", ".", "-", ":", "7", "1.", "a", "7 a", "B", "B2", "Am", "Alte", "Straße", "Markt", "Amselweg",
		"der", "Bad", "12345", "09:41", "Brand", "Einsatznr", "#K01;", "N5174110E0608130", string(gap), "\xff", "ß", "İ"}
	for i := range 1 + random.IntN(4) {
		if i > 0 {
			literal := literals[random.IntN(len(literals))]
			layout, text = layout+literal, text+literal
		}
		layout += "{" + string(allParts[random.IntN(len(allParts))]) + "}"
		for range random.IntN(6) {
			text += pieces[random.IntN(len(pieces))]
		}
	}
	return layout, text
}

func readSafely(t *testing.T, layout, text string) {
	r, _ := NewReader(layout) // one with a mistake gives a reader without layouts
	p := r.read(clean(text))
	if strings.ContainsRune(p.Place()+p.Keyword+p.Number, gap) {
		t.Errorf("%q by %q gives %s", text, layout, summary(p))
	}
	var joined string
	for _, piece := range NewSamples([]string{text, text, text}).Mark(text) {
		joined += piece.Before + piece.Text
	}
	if joined != clean(text) {
		t.Errorf("the pieces of %q make %q", text, joined)
	}
	for _, l := range r.all() {
		LayoutOf(l.Mark(text))
	}
	p.Raises(p)
	SaysTest(text, layout)
	Class(text)
}

func TestAnyTextIsSafeToRead(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	readSafely(t, "{keyword} {town} {street}", "B1 Oberdorf Straße 12 16 a")
	for range 2000 {
		layout, text := oddCase(random)
		readSafely(t, layout, text)
	}
}

func TestAFaultOfTheReaderLosesNoText(t *testing.T) {
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.DiscardHandler))
	broken := &Reader{layouts: []*Layout{{}}}
	if p := broken.Read("B1 Amselweg 7"); p.Rest() != "B1 Amselweg 7" || p.Fits {
		t.Errorf("got %+v", p)
	}
}

func TestWorkIsBounded(t *testing.T) {
	l := reader(t, strings.Repeat("{remark} ", 29)+"{street}").layouts[0]
	for _, piece := range []string{"Ab ", string(gap)} {
		m := newMatch(l, []rune(clean(strings.Repeat(piece, 100_000))))
		if fits := m.fill() != nil; fits || m.work > 2*maxWork {
			t.Errorf("%q takes %d steps, and fits: %v", piece, m.work, fits)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for i, e := range append(published, example{blanks, strings.Repeat("Ab ", 330), ""}) {
		r := reader(b, e.layout)
		b.Run(string(rune('a'+i)), func(b *testing.B) {
			for b.Loop() {
				r.Read(e.text)
			}
		})
	}
}
