package alarmtext

import (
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
		const trials = 200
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

func TestAnyTextIsSafeToRead(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{" ", " ", "    ", "*", ";", ",", "\n", ".", "-", "7", "a", "B", "Am", "Straße", "Amselweg", "der", "#K01;", string(gap), "\xff", "ß", "{"}
	r := reader(t, stars, columns, units, semicolon, commas, short, "{street} {house}", "{position}{town} {remark}", "{} {house} {object}", blanks)
	for range 1500 {
		var text strings.Builder
		for range random.IntN(14) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		p := r.Read(text.String())
		if strings.ContainsRune(p.Place()+p.Keyword+p.Number, gap) {
			t.Errorf("%q gives %s", text.String(), summary(p))
		}
		var joined string
		for _, piece := range (Samples{}).Mark(text.String()) {
			joined += piece.Before + piece.Text
		}
		if joined != clean(text.String()) {
			t.Errorf("the pieces of %q make %q", text.String(), joined)
		}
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
