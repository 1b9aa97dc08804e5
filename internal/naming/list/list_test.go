package list

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

const clean = "Kennung;Funkrufname\n6756A143;Florian Groß-Süd 1/43\n01234567;Rüstwagen <b> + #1 = €\n01234;Sirene Öl\n"

var cleanEntries = []string{"6756A143=Florian Groß-Süd 1/43", "01234567=Rüstwagen <b> + #1 = €", "01234=Sirene Öl"}

func parse(t testing.TB, name, content string) *List {
	t.Helper()
	l, err := Parse(name, []byte(content), nil)
	if err != nil {
		t.Error(err)
		return &List{}
	}
	return l
}

func pairs(l *List) []string {
	var all []string
	for _, e := range l.Entries {
		all = append(all, e.ID+"="+e.Name)
	}
	return all
}

func encode(t testing.TB, e encoding.Encoding, s string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func rewrite(format, header string) string {
	for _, pair := range cleanEntries {
		id, name, _ := strings.Cut(pair, "=")
		header += fmt.Sprintf(format, id, name)
	}
	return header
}

func TestEveryFormReadsLikeTheCleanFile(t *testing.T) {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	forms := map[string]string{
		"clean":              clean,
		"commas":             swap(";", ","),
		"tabs":               swap(";", "\t"),
		"bars":               swap(";", " | "),
		"spaces":             rewrite("%s   %s\n", ""),
		"equals":             rewrite("%s=%s\n", ""),
		"sep line":           "sep=~\n" + swap(";", "~"),
		"no last line end":   strings.TrimSpace(clean),
		"CR":                 swap("\n", "\r"),
		"decomposed":         norm.NFD.String(clean),
		"title":              "Fahrzeuge; Stand;21.12.2026\nFMS-Kennungen;2026\n;;\n" + clean,
		"title, no header":   "Unsere Fahrzeuge\n\n" + rewrite("%s;%s\n", ""),
		"no header":          rewrite("%s;%s\n", ""),
		"no header, swapped": rewrite("Nord;%[2]s;%[1]s\n", ""),
		"unknown header":     rewrite("%s;%s\n", "Ziffern;Wer\n"),
		"English, swapped":   rewrite("%[2]s,x,%[1]s\n", "Call Sign,Remark,Identifier\n"),
		"counted rows":       rewrite("7;%s;%s\n", "ID;FMS/ZVEI;Bezeichnung\n"),
		"counted with #":     rewrite("7;%s;x;%s\n", "#;Kennung;Fahrzeug;Funkrufname\n"),
		"empty rows":         swap("\n", "\n\n;\n  \n"),
		"headings":           swap("\n0", "\nWache Nord;\n0"),
		"comments":           "# a comment; with \"marks\n" + swap("\n0", "\n#67560000;Alt\n0"),
		"quoted":             rewrite("\"%s\" ; \"%s\"\n", "\"Kennung\";\"Name\"\n"),
		"line in a cell":     swap("Sirene Öl", "\"Sirene\nÖl\""),
		"padded":             rewrite(" %s\u00a0;\u200b %s\t;;\n", " KENNUNG ; funkrufname;;\n"),
		"spaced identifiers": swap("6756A143", "67 56 a1-43", "01234;", "0 12 34;"),
		"kept as text":       swap("6756A143", "'6756A143", "01234567", `="01234567"`, "01234;", `"=""01234""";`),
		"two columns":        "Name;Schleife;FMS\nFlorian Groß-Süd 1/43;;6756A143\nRüstwagen <b> + #1 = €;;01234567\nSirene Öl;01234;\n",
		"BOSWatch, joined":   "fms,description\n#\n6756a143,\"Florian Groß-Süd 1/43\"\n01234567,\"Rüstwagen <b> + #1 = €\"\nzvei,description\n01234,\"Sirene Öl\"\n",
		"of fmsd unknown":    rewrite("=\"%s\";%s;;;12;21.12.2026 05:53\n", "Kennung;Funkrufname;Gruppe;Typ;Anzahl;Zuletzt\n"),
	}
	encodings := map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
	for form, content := range forms {
		for name, e := range encodings {
			for _, lineEnd := range []string{"\n", "\r\n"} {
				if name == "Windows-1252" && (form == "decomposed" || form == "padded") {
					continue // it has no such characters
				}
				l := parse(t, form, encode(t, e, strings.ReplaceAll(content, "\n", lineEnd)))
				if !slices.Equal(pairs(l), cleanEntries) || l.Warnings() != nil {
					t.Errorf("%s in %s: got %q, %q", form, name, pairs(l), l.Warnings())
				}
			}
		}
	}
	for _, codePage := range []*charmap.Charmap{charmap.CodePage850, charmap.Macintosh} {
		if l := parse(t, "f", encode(t, codePage, "67560001;Größe Süd Öl")); !slices.Equal(pairs(l), []string{"67560001=Größe Süd Öl"}) {
			t.Errorf("%s: got %q", codePage, pairs(l))
		}
	}
	if l := parse(t, "mixed", strings.Replace(clean, "Öl", "\xD6l", 1)); !slices.Equal(pairs(l), cleanEntries) {
		t.Errorf("UTF-8 with a line of Windows-1252: got %q", pairs(l))
	}
}

func TestOptionalColumns(t *testing.T) {
	l := parse(t, "f", "order,type,group,name,id\n\"3,00\",LF 20,Nord,\"A, \"\"der Alte\"\"\",67560001\nerster,,,'=B,67560002\n")
	want := []Entry{
		{ID: "67560001", Name: `A, "der Alte"`, Group: "Nord", Type: "LF 20", Order: 3, Ordered: true, File: "f", Line: 2},
		{ID: "67560002", Name: "=B", File: "f", Line: 3},
	}
	if w := l.Warnings(); !slices.Equal(l.Entries, want) || len(w) != 1 || !strings.HasPrefix(w[0], `f:3: the order "erster"`) {
		t.Errorf("got %+v, %q", l.Entries, w)
	}
}

func TestLeadingZeroIsRestoredOnlyWhereThatIsCertain(t *testing.T) {
	for content, want := range map[string]string{
		"FMS;Name\n1234567;A":                            "01234567",
		"1234;A\n1235;B":                                 "01234 01235",
		"zvei,description\n123,A":                        "00123",
		"Kennung;Name\n60121144;A\n1234;B":               "60121144 01234",
		"Kennung;Name\n67561144;A\n1234;Sirene":          "67561144 01234",
		"Kennung;Name\n67561144;A\n51234;B\n1234;C":      "67561144 51234 01234",
		"Kennung;Name\n67561144;A\n6756;B":               "67561144",
		"Kennung;Name\n51234;A\n6756;Florian Adorf 1/44": "51234",
		"Kennung;Name\n67561144;A\n675611;B":             "67561144",
		"Kennung;Name\n67561144;A\n756A144;B":            "67561144",
		"fms,description\n67561144,A\n1234,Sirene":       "67561144",
	} {
		l := parse(t, "f", content)
		var ids []string
		for _, e := range l.Entries {
			ids = append(ids, e.ID)
		}
		if strings.Join(ids, " ") != want || len(l.Warnings()) != 1 {
			t.Errorf("%q: want %s and one warning; got %s, %q", content, want, ids, l.Warnings())
		}
	}
}

func TestRuinedRowIsReportedAndTheRestLoads(t *testing.T) {
	for row, want := range map[string]string{
		"6756;B":                               `"6756" has 4 digits`,
		"675601444;B":                          "has 9 digits",
		"6756O144;B":                           "not made of the digits",
		"6,2E+53;B":                            "took for a number",
		"6.76E+07;B":                           "took for a number",
		"12.03.2026;B":                         "not made of the digits",
		"81E15;B":                              "is no loop",
		"#NV;B":                                "not made of the digits",
		";B":                                   "no identifier",
		"67560002,B":                           "is one cell",
		"67560002;\"B":                         "not closed",
		"67560002;" + strings.Repeat("B", 201): "longer than 200",
	} {
		for _, last := range []string{`"C"`, `C"`} {
			l := parse(t, "f.csv", "Kennung;Name\n\n62E53419;A\n"+row+"\n67560003;"+last+"\n")
			if w := l.Warnings(); len(l.Entries) != 2 || l.Entries[1].Line != 5 || len(w) != 1 || !strings.HasPrefix(w[0], "f.csv:4: ") || !strings.Contains(w[0], want) {
				t.Errorf("%.20q: want %q; got %q, %q", row, want, pairs(l), w)
			}
		}
	}
	if l := parse(t, "f.csv", "675600;A\n67560002;B\n"); len(l.Warnings()) != 1 {
		t.Errorf("a ruined first row is no title; got %q", l.Warnings())
	}
	many := parse(t, "f.csv", clean+strings.Repeat("x;y\n", 150)).Warnings()
	if len(many) != maxFaults+1 || !strings.Contains(many[maxFaults], "50 more") {
		t.Errorf("got %d warnings, the last %q", len(many), many[len(many)-1])
	}
}

func TestUnusableFileIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		"Liebe Kameraden,\nheute ist Übung.\n": "found no identifiers",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR":  "is no list",
		"\xD0\xCF\x11\xE0\xA1\xB1":             "save it as xlsx",
		"PK\x03\x04half":                       "damaged or half written",
		"Kennung;Name\n12345678901;A\n":        "f:2: ",
	} {
		if _, err := Parse("f", []byte(content), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q; got %v", content, want, err)
		}
	}
	if l := parse(t, "f", "\n"); len(l.Warnings()) != 1 {
		t.Error("an empty list should be pointed out")
	}
	if l := parse(t, "f", "Kennung;Funkrufname\n=\"67560001\";\n"); len(l.Entries) > 0 || len(l.Faults()) != 1 || l.Faults()[0].Lost {
		t.Errorf("a list that is still to be filled in has lost nothing; got %q", l.Warnings())
	}
	path := filepath.Join(t.TempDir(), "huge.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil || os.Truncate(path, 50_000_001) != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "50 MB at most") {
		t.Errorf("got %v", err)
	}
}

func record(t testing.TB, id, name string, nameSize, size int) string {
	start := id + encode(t, charmap.Windows1252, fmt.Sprintf("%-*s", nameSize, name))
	return start + strings.Repeat("x\x00\n", size)[:size-len(start)]
}

func TestFMS32(t *testing.T) {
	vehicles := record(t, "6756a143", "Florian Groß-Süd 1/43", 30, 515) + record(t, "        ", "", 30, 515) + record(t, "01234567", strings.Repeat("ä", 30), 30, 515)
	loops := record(t, "01234", "Sirene Öl", 44, 323) + record(t, "51234", strings.Repeat("n", 44), 44, 323)
	for _, name := range []string{"dir/FAHRZEUG.DAT", "Kopie.bak"} {
		if l := parse(t, name, vehicles); !slices.Equal(pairs(l), []string{cleanEntries[0], "01234567=" + strings.Repeat("ä", 30)}) || l.Warnings() != nil {
			t.Errorf("%s: got %q, %q", name, pairs(l), l.Warnings())
		}
	}
	for _, name := range []string{"ton5.dat", "Kopie.bak"} {
		if l := parse(t, name, loops); !slices.Equal(pairs(l), []string{cleanEntries[2], "51234=" + strings.Repeat("n", 44)}) {
			t.Errorf("%s: got %q", name, pairs(l))
		}
	}
	if l := parse(t, "f", fmt.Sprintf("%-322s\n", "67560001;A")); !slices.Equal(pairs(l), []string{"67560001=A"}) {
		t.Errorf("a text of a record's size: got %q", pairs(l))
	}
	l := parse(t, "FAHRZEUG.DAT", vehicles+record(t, "6756****", "Alle", 30, 515)+"6756")
	if w := l.Warnings(); len(l.Entries) != 2 || len(w) != 2 || !strings.HasPrefix(w[0], "FAHRZEUG.DAT:4: ") || !strings.Contains(w[1], "4 of its 515 bytes") {
		t.Errorf("got %q", w)
	}
}

func TestHalfWrittenListDoesNotReplaceTheOld(t *testing.T) {
	old := parse(t, "f", clean)
	for _, next := range []string{clean, strings.Replace(clean, "1/43", "1/44", 1)} {
		for size := range len(next) - 1 {
			// After a whole row nothing shows that more was to come, nor in the last row of a changed list.
			if size > 0 && next[size-1] == '\n' || next[size] == '\n' || next != clean && size > strings.LastIndex(next, ";") {
				continue
			}
			if l, err := Parse("f", []byte(next[:size]), nil); err == nil && l.CheckReplaces(old) == nil && utf8.ValidString(next[:size]) {
				t.Errorf("%q was accepted", next[:size])
			}
		}
	}
	withoutLast := clean[:strings.LastIndex(clean, "01234;")]
	for _, next := range []string{withoutLast, strings.TrimSpace(withoutLast), clean + "51234;Neu", clean + "512;Florian A 1/2\n"} {
		if err := parse(t, "f", next).CheckReplaces(old); err != nil {
			t.Errorf("%q: %v", next, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{clean, "sep=,\nfms,description\n#\n6756a143,\"A \"\"B\"\"\nC\"", "\xFF\xFE1\x002\x00", "1234 A\n=\"1234567\"\tB", record(f, "01234", "A", 44, 323)} {
		f.Add([]byte(seed))
	}
	for _, seed := range []string{
		"BOS;Land;Ort;Fahrzeug;Kennwort;Ort;Kennzahl;Schleife\n6;7;99;146;Florian;A;1/46;51201, 1202\nWache B\n",
		"Wache;FMS;Name;;RIC;Sub;Bezeichnung\nN;679902??;A;;8c;2;B\n;1234;C\nric;description\n8;D\n",
	} {
		f.Add([]byte(seed))
	}
	f.Add(saved(f, workbookOf(f, [][]any{{"Kennung", "Name"}, {1234567, "A"}})))
	f.Fuzz(func(t *testing.T, raw []byte) {
		l, err := Parse("f", raw, nil)
		if err != nil {
			l = &List{faultCount: 1, faults: []Fault{{File: "f", Message: err.Error()}}}
		}
		checkSane(t, l)
	})
}

func checkSane(t *testing.T, l *List) {
	t.Helper()
	for _, e := range l.Entries {
		if !ValidID(e.ID) || e.Name == "" || !utf8.ValidString(e.Name) || strings.ContainsAny(e.Name, "\x00\r\n\x1b") {
			t.Fatalf("bad entry %+v", e)
		}
	}
	for _, w := range l.Warnings() {
		if !strings.HasPrefix(w, "f") || strings.Contains(w, "\n") {
			t.Fatalf("bad message %q", w)
		}
	}
}
