package alarmtext

import (
	"fmt"
	"strings"
	"testing"
)

// The layouts that Leitstellen have published.
const (
	stars     = "#K01;{position}; *{number}*{keyword}*{}*{town}*{district}*{street}*{house}*{object}*{remark}"
	columns   = "#K01;{position};{town} {street} {house}    {keyword}    {number} {}"
	units     = "{} {} {keyword} {street} {house} *{};"
	semicolon = "{keyword};{keyword};{town};{district};{street} {house};{object};{};{remark}"
	commas    = "{street} {house} , {keyword}, {keyword}, {}, Bemerkung: {remark}"
	blanks    = "{keyword} {town} {street} {house}"
	short     = "{keyword}*{keyword}*{town}*{street}*{house}*{number}"
	plain     = "{keyword}*{town}*{street}*{house}*{remark}"
)

func reader(t testing.TB, layouts ...string) *Reader {
	t.Helper()
	r, err := NewReader(layouts...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// summary gives keyword, place, number and position, and "whole" if the text must be shown whole.
func summary(p Parts) string {
	s := strings.Join([]string{p.Keyword, p.Place(), p.Number}, "|")
	if p.Position != nil {
		s += fmt.Sprint("|", *p.Position)
	}
	if !p.Fits {
		s += "|whole"
	}
	return s
}

type example struct{ layout, text, want string }

func check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		var r *Reader
		if e.layout != "" {
			r = reader(t, e.layout)
		}
		if got := summary(r.Read(strings.ReplaceAll(e.text, "?", string(gap)))); got != e.want {
			t.Errorf("%q by %q\n gives %s\n  want %s", e.text, e.layout, got, e.want)
		}
	}
}

var published = []example{
	{stars, "#K01;N5174110E0608130; *40017*B2 Kellerbrand**Beispielstadt*Oberdorf*Amselweg*7**Parkallee - Ringstraße", "B2 Kellerbrand|Amselweg 7, Oberdorf, Beispielstadt|40017|{51.7411 6.0813}"},
	{columns, "#K01;N5322222E0722222;Oberdorf Amselweg 7    H:Hilfeleistung    1017 09:41", "H:Hilfeleistung|Amselweg 7, Oberdorf|1017|{53.22222 7.22222}"},
	{units, "A 09:41 FEU Amselweg 7 *21-LF2;", "FEU|Amselweg 7|"},
	{semicolon, "Tier in Not;H1.02;Beispielstadt;Oberdorf;Amselweg 7;;;", "Tier in Not H1.02|Amselweg 7, Oberdorf, Beispielstadt|"},
	{commas, "Amselweg 7 , B1, Brand Hecke, Musterfrau, Bemerkung: Funkenflug", "B1 Brand Hecke|Amselweg 7|"},
	{blanks, "B:Gebäude-Groß Oberdorf Amselweg 7", "B:Gebäude-Groß|Amselweg 7, Oberdorf|"},
	{short, "B2*Kellerbrand*Oberdorf*Amselweg*7*40017", "B2 Kellerbrand|Amselweg 7, Oberdorf|40017"},
}

func TestPublishedLayouts(t *testing.T) {
	check(t, published)
	var all []string
	for _, e := range published {
		all = append(all, e.layout)
	}
	for _, e := range published {
		if got := summary(reader(t, all...).Read(e.text)); got != e.want {
			t.Errorf("among all layouts, %q gives %s", e.text, got)
		}
	}
}

func TestOtherWaysToWriteTheSameLayouts(t *testing.T) {
	check(t, []example{
		{"{position}; *{number}*{keyword}*{object}*{}*{town}*{street}*{house}*{}*{remark}", published[0].text, "B2 Kellerbrand|Amselweg 7, Oberdorf|40017|{51.7411 6.0813}"},
		{"{position} *{number}*{keyword}**{}*{town}*{street}*{house}**{remark}", published[0].text, "B2 Kellerbrand|Amselweg 7, Oberdorf|40017|{51.7411 6.0813}"},
		{"{position};{town} {street}    {keyword}    {number} {}", published[1].text, published[1].want},
		{"{};{position};{town} {street} {house}    H:{keyword}    {number} {remark}", published[1].text, "Hilfeleistung|Amselweg 7, Oberdorf|1017|{53.22222 7.22222}"},
		{"A {} {keyword} {street} *{remark}", published[2].text, published[2].want},
		{"{remark};{keyword};{};{town};{street};;;", published[3].text, "H1.02|Amselweg 7, Oberdorf|"},
		{"{street} , {keyword}, {remark}", published[4].text, "B1|Amselweg 7|"},
		{"{street} , {}, {keyword}, {object}, Bemerkung: {remark}", published[4].text, "Brand Hecke|Amselweg 7|"},
		{"B:{keyword} {town} {street}", published[5].text, "Gebäude-Groß|Amselweg 7, Oberdorf|"},
		{"{}*{keyword}*{town}*{street}*{house}*{number}", published[6].text, "Kellerbrand|Amselweg 7, Oberdorf|40017"},
	})
}

func TestEmptyHolesAndOddValues(t *testing.T) {
	check(t, []example{
		{plain, "H1 Baum*Oberdorf*Kreisstraße**", "H1 Baum|Kreisstraße, Oberdorf|"},
		{plain, "*Oberdorf*Amselweg*7 a*", "|Amselweg 7 a, Oberdorf|"},
		{plain, "VU*Oberdorf*B 27*km 3,5*", "VU|B 27 km 3,5, Oberdorf|"},
		{plain, "B1*Oberdorf*Amselweg*7*Rauch * Flammen", "B1|Amselweg 7, Oberdorf|"},
		{plain, "****", "|||whole"},
		{commas, "Amselweg , B1, Brand Hecke, , Bemerkung:", "B1 Brand Hecke|Amselweg|"},
		{commas, "Straße des 17. Juni 5-7 , B1, Hecke, Musterfrau, Bemerkung: Rauch, Flammen", "B1 Hecke|Straße des 17. Juni 5-7|"},
		{stars, "#K01;N0000000E0000000; *0*BMA**Oberdorf*Oberdorf***Rathaus*", "BMA|Rathaus, Oberdorf|"},
		{"{position}{keyword}*{street}", "#K01;N5174110E0608130;B1*Amselweg 7", "B1|Amselweg 7||{51.7411 6.0813}"},
		{"{keyword}\n{street} {house}\n{position}", "F2\r\nAmselweg 7\r\n51.7411, 6.0813", "F2|Amselweg 7||{51.7411 6.0813}"},
		{"{keyword}\n{street} {house}\n{remark}", "F2\nAmselweg 7", "F2|Amselweg 7|"},
	})
}

func TestBlanksAsSeparators(t *testing.T) {
	check(t, []example{
		{blanks, "B2 Zimmerbrand Bad Oberdorf An der Alten Mühle 7b", "B2 Zimmerbrand|An der Alten Mühle 7b, Bad Oberdorf|"},
		{blanks, "H1 Baum auf Straße Oberdorf Frankfurter Straße", "H1 Baum auf Straße|Frankfurter Straße, Oberdorf|"},
		{blanks, "B1 Hecke Oberdorf am See Amselweg 7", "B1 Hecke|Amselweg 7, Oberdorf am See|"},
		{units, "A 09:41 BMA 2. Querweg 7 *21-LF2;", "BMA|2. Querweg 7|"},
		{units, "A 09:41 FEU Konrad Adenauer Straße 7 *21-LF2;", "FEU|||whole"},
		{units, "A 09:41 FEU Hohenloher Landweg 7 *21-LF2;", "FEU|||whole"},
		{"{town} {street} {house};{keyword}", "Oberdorf Karl Marx Allee 7;B1", "B1|Oberdorf Karl Marx Allee 7|"},
		{blanks, "B1 Brand Klein Oberdorf Amselweg 7", "B1 Brand|||whole"},
		{"{town} {street};{keyword}", "Oberdorf Dr.-Erika-Muster-Straße 7 a;B1", "B1|Dr.-Erika-Muster-Straße 7 a, Oberdorf|"},
		{blanks, "TH Bienenschwarm Hannover Markt 7", "TH|||whole"},
		{blanks, "VU Oberdorf B 27", "VU|B 27, Oberdorf|"},
		{blanks, "B1 Oberdorf Sieben Eichen 3", "B1|||whole"},
		{columns, "#K01;N5322222E0722222;Oberdorf Sieben Eichen 3    B:Klein    1017 09:41", "B:Klein|Oberdorf Sieben Eichen 3|1017|{53.22222 7.22222}"},
	})
}

func TestWhatDoesNotFitGivesNoPlace(t *testing.T) {
	check(t, []example{
		{plain, "B2*Kellerbrand*Amselweg*7*40017", "B2|||whole"},
		{plain, "B2*Beispielstadt*Oberdorf*Amselweg*7", "B2|||whole"},
		{plain, "B2*Oberdorf*Amselweg", "B2|||whole"},
		{plain, "B2*Oberdorf*Amselweg*7*Ecke Feldweg*3*x", "B2|Amselweg 7, Oberdorf|"},
		{"{keyword};{object};{street};{town}", "B2;Halle;Nord;Wolfskuhle;Oberdorf", "B2|||whole"},
		{stars, "#K01;N5174110E0608130; *7*B2*x*Oberdorf*Mitte*Fuchsloch***Zufahrt * Feldweg", "|||{51.7411 6.0813}|whole"},
		{blanks, "Bitte Leitstelle anrufen", "|||whole"},
		{blanks, "Zufahrt Oberdorf Feldweg 3", "|||whole"},
		{blanks, "Kaffee Gerätehaus Schulstraße 3", "|||whole"},
		{"{keyword}, {street} {house}, {town}", "Danke, Kameraden, Feierabend", "|||whole"},
		{"{keyword}, {street} {house}, {town}", "Treffpunkt, Schulstraße 3, Oberdorf", "|||whole"},
	})
}

func TestATextOfAnotherKindGivesNoPlace(t *testing.T) {
	check(t, []example{
		{blanks, "H1 Absicherung Laternenumzug", "H1|||whole"},
		{blanks, "Unwetter Wache besetzen Oberdorf", "Unwetter|||whole"},
		{blanks, "H1 Ölspur Oberdorf Amselweg", "H1 Ölspur|Amselweg, Oberdorf|"},
		{blanks, "B3 Vollsperrung Oberdorf Amselweg 7", "|||whole"},
		{short, "B2*Kellerbrand*Oberdorf*Amselweg*40017*7", "B2|||whole"},
		{plain, "B2*Amselweg*Oberdorf*7*", "B2|||whole"},
		{plain, "B2*Kasseler Straße*Oberdorf*7*", "B2|||whole"},
		{plain, "B2*Musterring*Fuchsloch*7*", "B2|Fuchsloch 7, Musterring|"},
		{plain, "B2*Hohenweg*Amselweg*7*", "B2|Amselweg 7, Hohenweg|"},
	})
	both := reader(t, plain, "{keyword}*{street}*{town}*{house}*{remark}")
	if got := both.Read("B2*Amselweg*Oberdorf*7*").Place(); got != "Amselweg 7, Oberdorf" {
		t.Errorf("the second layout should count, but the place is %q", got)
	}
}

func TestWhereAStichwortBeginsAndEnds(t *testing.T) {
	check(t, []example{
		{"", "A 09:41 FEU Amselweg 7 *21-LF2;", "FEU|||whole"},
		{"", "B:Gebäude-Klein Groß Oberdorf Amselweg 7", "B:Gebäude-Klein|||whole"},
		{"", "B1 Brand Klein Amselweg 7", "B1 Brand Klein|||whole"},
		{`{keyword}\n{street}`, "B2 Kellerbrand\nAmselweg 7", "B2 Kellerbrand|Amselweg 7|"},
	})
}

func TestAnUmlautMayBeSavedAsTwoCharacters(t *testing.T) {
	check(t, []example{{"{keyword}*{street}*Ru\u0308ckruf {}", "B2*Amselweg 7*Rückruf 112", "B2|Amselweg 7|"}})
	if !SaysTest("Melderprüfung", "Melderpru\u0308fung") {
		t.Error("the test's word is not found")
	}
}

func TestErrandsAndCorrectedNotesNameNoCall(t *testing.T) {
	var r *Reader
	for _, text := range []string{"Korrektur: Treffpunkt Amselweg 7", "Schläuche abholen Amselweg 7"} {
		if p := r.Read(text); p.NamesCall() || p.Corrects() {
			t.Errorf("%q would become an address", text)
		}
	}
	if !r.Read("Korrektur: Amselweg 17").Corrects() {
		t.Error("a corrected address is taken for a note")
	}
}

func TestADamagedPartIsLeftOut(t *testing.T) {
	check(t, []example{
		{plain, "B2*Oberdorf*Amselweg*17*Ra???h", "B2|Amselweg 17, Oberdorf||whole"},
		{plain, "B2*Oberdorf*Amselweg*17*Ra?", "B2|Amselweg 17, Oberdorf||whole"},
		{plain, "B2 Ke???rbrand*Oberdorf*Amselweg*17*Rauch", "B2|Amselweg 17, Oberdorf||whole"},
		{plain, "B2*???rdorf*Amselweg*17*Rauch", "B2|||whole"},
		{plain, "B2*Oberdorf*Amselweg*1???auch", "B2|||whole"},
		{plain, "B2*Oberdorf*Amselweg*1?", "B2|||whole"},
		{short, "B2*Kellerbrand*Oberdorf*Amselweg*7*400?", "B2 Kellerbrand|Amselweg 7, Oberdorf||whole"},
		{"", "#K01;N517411???608130;B2 Kellerbrand", "B2 Kellerbrand|||whole"},
		{"{keyword}*{remark}*{street} {house}", "B2*" + strings.Repeat("x", 66) + "*Amselweg 1", "B2|||whole"}, // 80 characters
	})
}

func TestWithoutALayout(t *testing.T) {
	check(t, []example{
		{"", published[0].text, "B2 Kellerbrand|||{51.7411 6.0813}|whole"},
		{"", published[1].text, "H:Hilfeleistung|||{53.22222 7.22222}|whole"},
		{"", published[3].text, "Tier in Not|||whole"},
		{"", published[5].text, "B:Gebäude-Groß|||whole"},
		{"", published[6].text, "B2|||whole"},
		{"", "F2 Wohnungsbrand\nMusterweg 1", "F2 Wohnungsbrand|||whole"},
		{"", "B2 Zimmerbrand Wolfskuhle 12 Einsatznr. 4711", "B2 Zimmerbrand||4711|whole"},
		{"", "H1 Baum auf Straße Oberdorf", "H1 Baum auf Straße|||whole"},
		{"", "B1 Keller Straße 4", "B1|||whole"},
		{"", "B3 Richtung Oberdorf", "|||whole"},
		{"", "Oberdorf, B3, Musterfrau", "|||whole"},
		{"", "Hildenbrand, Musterweg 1", "|||whole"},
		{"", "#K01;N5174110E06081305", "|||whole"},
	})
}

func TestRestHoldsAllThatIsNotShownLarge(t *testing.T) {
	for _, e := range []example{
		{stars, "#K01;N5174110E0608130; *1*BMA*Linie 4*Oberdorf**Amselweg*7*Schule*Tor 2", "Linie 4 · Schule · Tor 2"},
		{stars, "#K01;N5174110E0608130; *1*BMA**Oberdorf****Schule*", ""},
		{stars, "#K01;N5174110E0608130;Bitte anrufen", "Bitte anrufen"},
	} {
		if got := reader(t, e.layout).Read(e.text).Rest(); got != e.want {
			t.Errorf("%q leaves %q, want %q", e.text, got, e.want)
		}
	}
}

func TestMistakesInALayout(t *testing.T) {
	for layout, want := range map[string]string{
		"":                                  "names no part",
		"{}*{}":                             "names no part",
		"{keyword}*{ort}":                   "no part {ort}",
		"{keyword}*{town":                   "brace stands alone",
		"keyword}*{town}":                   "brace stands alone",
		"{keyword*{town}":                   "brace stands alone",
		"{street}{house}":                   "nothing parts {street} from {house}",
		"{town}*{town}":                     "{town} stands twice",
		strings.Repeat("{remark}*", 31):     "30 parts",
		"{town}" + strings.Repeat("x", 400): "400 characters",
	} {
		if _, err := NewReader(plain, layout); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "layout 2: ") {
			t.Errorf("%q gives %v, want %q", layout, err, want)
		}
	}
}

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		layout, a, b string
		want         Relation
	}{
		{"", "B3 Wohnungsbrand, Berliner Straße 88", "TH1 Ölspur, Berliner Straße, Ortsausgang", Unknown},
		{"", "B1 Dorfstr. 4, Musterdorf", "B1 Dorfstr. 4, Oberdorf", OtherCall},
		{"", "B1 Dorfstr. 4, Groß Musterdorf", "B1 Dorfstr. 4, Klein Musterdorf", Unknown},
		{"", "B1 Dorfstr. 4", "B1 Dorfstr. 4, Oberdorf", Unknown},
		{"", "B1 Dorfstr. 4", "B1 Dorfstr. 4 a", OtherCall},
		{"", "B1 Amselweg 4 Ecke Parkallee", "B1 Finkenweg 4 Ecke Parkallee", OtherCall},
		{"", "H1 Baum auf Straße 09:00", "H1 Baum auf Straße 09:04", Unknown},
		{"", "H1 Amselweg Wasser im Keller %*001*", "H1 Finkenweg Wasser im Keller %*001*", OtherCall},
		{"", "B2 Zimmerbrand Fuchsloch 3 09:00", "B3 Wohnungsbrand Fuchsloch 3 09:04", SameCall},
		{"", "F2\nDorfstraße 4", "F3 Person vermisst\nDorfstr. 4", SameCall},
		{"", "BMA Rathaus", "bma  Rathaus", SameCall},
		{"", "F2 Dorfstraße 4", "Zufahrt über Feldweg 1", Unknown},
		{"", "F2 Dorfstraße 4, ???dorf", "F2 Dorfstraße 4, ???dorf", Unknown},
		{"", "F2 Dorfstraße 4", "F2 Dorfstraße 4?", Unknown},
		{"", "#K01;N5174110E0608130;BMA", "#K01;N5174210E0608130;BMA", OtherCall},
		{"", "", "", Unknown},
		{"", "A 09:41 FEU Amselweg 7 *21-LF2;", "A 09:41 FEU Amselweg 7 *22-TSF1;", Unknown},
		{"{keyword}\n{street}", "B1\nAmselweg 7", "B1\nAmselweg 7, Oberdorf", Unknown},
		{"{keyword}\n{street}", "B1\nAmselweg 7, Oberdorf", "B2\nAmselweg 7, Oberdorf", SameCall},
		{short, "B2*Zimmer*Oberdorf*Amselweg*7*401", "B3*Dach*Oberdorf*Amselweg**401", SameCall},
		{short, "B2*Zimmer*Oberdorf*Amselweg*7*401", "B2*Zimmer*Oberdorf*Amselweg*7*402", OtherCall},
		{short, "B2*Zimmer*Oberdorf*Amselweg*7*401", "B2*Zimmer*Oberdorf*Amselweg*9*401", OtherCall},
		{plain, "B2*Oberdorf*Dorfstraße*7a*Rauch", "B3*Oberdorf*Dorfstr.*7 A*Flam???", SameCall},
		{plain, "B2*Oberdorf*Dorfstraße*1-3*", "B2*Oberdorf*Dorfstraße*13*", OtherCall},
		{plain, "B2*Oberdorf*Dorfstraße*7*", "B2*Unterdorf*Dorfstraße*7*", OtherCall},
		{plain, "B2*Oberdorf*Dorfstraße*7*", "B2*???rdorf*Dorfstraße*7*", Unknown},
		{plain, "H1*Oberdorf*Waldweg**Baum", "H1*Oberdorf*Waldweg**Ast", Unknown},
	} {
		var r *Reader
		if c.layout != "" {
			r = reader(t, c.layout)
		}
		a, b := r.Read(strings.ReplaceAll(c.a, "?", string(gap))), r.Read(strings.ReplaceAll(c.b, "?", string(gap)))
		if got := Compare(a, b); got != c.want || Compare(b, a) != got {
			t.Errorf("%q and %q: %v, and %v the other way; want %v", c.a, c.b, got, Compare(b, a), c.want)
		}
	}
}

func TestWhatATextIs(t *testing.T) {
	for text, want := range map[string]string{
		"Bitte Leitstelle anrufen": "note", "Zufahrt über Feldweg": "note place", "Nachforderung DLK": "note", "Probealarm der Leitstelle": "",
		"Nachalarm Amselweg 7": "call place", "BMA Fehlalarm": "call", "Bienenschwarm\nRathaus": "call", "Fuchsloch 3": "call place",
		"Unwetterwarnung Stufe 2": "note", "Amselweg gesperrt bis 18 Uhr": "note place", "VU Amselweg gesperrt": "call place", "Übung Samstag 18 Uhr": "",
		"Korrektur: Amselweg 9": "call place correction", "Korrektur folgt": "", "#K01;N5174110E0608130;Probealarm": "call place",
	} {
		p := (*Reader)(nil).Read(text)
		var is []string
		for i, holds := range []bool{p.IsNote(), p.NamesCall(), p.HasPlace(), p.Corrects()} {
			if holds {
				is = append(is, []string{"note", "call", "place", "correction"}[i])
			}
		}
		if got := strings.Join(is, " "); got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
}

func TestClass(t *testing.T) {
	for text, want := range map[string]string{
		"F2 Wohnungsbrand\nMusterweg 1": "F2", "th 1, Baum": "TH1", "B 3.2 Dach": "B3.2", "Ölspur, Musterweg": "Ölspur", "H2.04;x": "H2.04",
		"B:Gebäude-Klein Oberdorf": "B:Gebäude-Klein", "Person im Aufzug\nRathaus": "Person im Aufzug", "B2*Zimmer": "B2",
		"B 27 km 3": "", "Hildebrand, Musterweg 1": "", "Brandweg 3": "", "F\uFFFD Brand": "", "F2\uFFFD": "", "": "",
	} {
		if got := Class(text); got != want {
			t.Errorf("%q counts as %q, want %q", text, got, want)
		}
	}
}

func TestTheWordsFileIsWellFormed(t *testing.T) {
	var heading string
	for line := range strings.Lines(wordsFile) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			if heading = line; headings[line] == 0 {
				t.Errorf("words.txt has no heading %s", line)
			}
		}
		if line == "" || line[0] == '#' || line[0] == '[' {
			continue
		}
		for entry := range strings.SplitSeq(line, ",") {
			entry = fold(strings.TrimSpace(entry))
			stem := strings.Trim(entry, "*")
			if stem != entry && (len(stem) < minStem || len(entry) > len(stem)+1) {
				t.Errorf("%q: give one *, and at least %d letters beside it", entry, minStem)
			}
			if len(wordsOf(stem)) != 1 && heading != "[stichwort]" {
				t.Errorf("%q: under %s, an entry is one word", entry, heading)
			}
		}
	}
}
