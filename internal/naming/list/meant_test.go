package list

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// shown returns the entries as "ID=Name@Group", parted by "|".
func shown(l *List) string {
	all := pairs(l)
	for i, e := range l.Entries {
		if e.Group != "" {
			all[i] += "@" + e.Group
		}
	}
	return strings.Join(all, "|")
}

// checkMeant reads each list, whose rows are parted by "|", as CSV with either separator and as a workbook.
func checkMeant(t *testing.T, want string, lists ...string) {
	t.Helper()
	for _, content := range lists {
		var cells [][]any
		for row := range strings.SplitSeq(content, "|") {
			cells = append(cells, nil)
			for cell := range strings.SplitSeq(row, ";") {
				cells[len(cells)-1] = append(cells[len(cells)-1], cell)
			}
		}
		csv := strings.ReplaceAll(content, "|", "\n")
		for form, raw := range map[string]string{"csv": csv, "tabs": strings.ReplaceAll(csv, ";", "\t"), "xlsx": string(saved(t, workbookOf(t, cells)))} {
			l, err := Parse(form, []byte(raw), nil)
			if got := shown(l); got != want || err != nil || l.Warnings() != nil {
				t.Errorf("%s as %s:\nwant %s\n got %s, %q, %v", content, form, want, got, l.Warnings(), err)
			}
		}
	}
}

const twoVehicles = "67990146=Florian Adorf 1/46|67991219=Florian Adorf 12/19"

func TestCallSignInSeveralColumns(t *testing.T) {
	checkMeant(t, twoVehicles,
		"Kennung;Kennwort;Ort;Standort;Kennzahl|67990146;Florian;Adorf;1;46|67991219;Florian;Adorf;12;19",
		"Nr.;Kennzahl;Standort;Ort;Kennwort;Fahrzeug;Kennung|1;46;1;Adorf;Florian;HLF 20;67990146|2;19;12;Adorf;Florian;MTF;67991219",
		"Kennung;Kennwort;Gemeinde;Wache;Typ;Baujahr|67990146;Florian;Adorf;1;46;2012|67991219;Florian;Adorf;12;19;1999",
		"Kennung;Funkrufname;;;Sitze|67990146;Florian;Adorf;1/46;9|67991219;Florian;Adorf;12/19;8",
		"Funkrufname;;;Kennung|Florian Adorf;1;46;67990146|Florian Adorf;12;19;67991219",
		"Kennung;Rufname;Nummer|67990146;Florian Adorf;1/46|67991219;Florian Adorf;12/19",
		"Kennung;Funkrufname;;|;Kennwort;Ort;Kennzahl|67990146;Florian;Adorf;1/46|67991219;Florian;Adorf;12/19",
		"67990146;Florian;Adorf;1;/;46|67991219;Florian;Adorf;12;/;19",
	)
	checkMeant(t, "67991461=Florian Adorf 1/46/1|67991010=Florian Adorf 1/01|51201=Sirene Adorf",
		"Kennung;Kennwort;Ort;Standort;Kennzahl;lfd. Nr.|67991461;Florian;Adorf;1;46;1|67991010;Florian;Adorf;1;1;|51201;Sirene;Adorf;;;")
}

func TestIdentifierInSeveralColumns(t *testing.T) {
	checkMeant(t, twoVehicles,
		"BOS;Land;Ort;Fahrzeug;Funkrufname|6;7;99;0146;Florian Adorf 1/46|6;7;99;1219;Florian Adorf 12/19",
		"Funkrufname;Fahrzeugkennung;Ortskennung;Landeskennung;BOS-Kennung|Florian Adorf 1/46;146;99;7;6|Florian Adorf 12/19;1219;99;7;6",
		"Nr;Kennung;;Name|1;6799;146;Florian Adorf 1/46|2;6799;1219;Florian Adorf 12/19",
		"BOS;Land;Ort;Fahrzeug;Name|6.0;7.0;99.0;146.0;Florian Adorf 1/46|6;7;99;1.219E+03;Florian Adorf 12/19",
		"Organisation;Bundesland;Kreis;Wache;Fahrzeug;Rufname|6;7;99;1;46;Florian Adorf 1/46|6;7;99;12;19;Florian Adorf 12/19",
		"FMS-Kennung;;;;Funkrufname|BOS;Land;Ort;Fzg.;|6;7;99;146;Florian Adorf 1/46|6;7;99;1219;Florian Adorf 12/19",
		"6;7;99;01;46;Florian Adorf 1/46|6;7;99;12;19;Florian Adorf 12/19",
		"BOS;Land;Ort;Fahrzeug;Kennwort;Ort;Standort;Kennzahl|6;7;99;146;Florian;Adorf;1;46|6;7;99;1219;Florian;Adorf;12;19",
	)
	checkMeant(t, "6A12A461=A", "BOS;Land;Ort;Standort;Kennzahl;Nr.;Name|6;A;12;A;46;1;A")
	checkMeant(t, "6C050146=A|51201=A", "BOS;Land;Ort;Fahrzeug;Name;Schleife|6;c;5;146;A;51201")
	l := parse(t, "f", "BOS;Land;Ort;Fahrzeug;Name\n6;7;99;146;A\n;7;99;147;B\n6;7;99;148;C\n")
	if f := l.Faults(); len(l.Entries) != 2 || len(f) != 1 || f[0].Cause != WrongLength {
		t.Errorf("a part that is missing is no lost zero; got %q, %+v", pairs(l), f)
	}
}

func TestCallSignBeatsADescription(t *testing.T) {
	for _, header := range []string{"Fahrzeug;Funkname", "Name;Funkkenner", "Bezeichnung;Über Funk"} {
		checkMeant(t, twoVehicles, "Kennung;"+header+"|67990146;HLF 20;Florian Adorf 1/46|67991219;MTF;Florian Adorf 12/19")
	}
	checkMeant(t, twoVehicles, "Kennung alt;Kennung neu;Name|67980001;67990146;Florian Adorf 1/46|67980002;67991219;Florian Adorf 12/19")
	checkMeant(t, "97990183=RTW 1", "Kennung;Organisation;Ort;Typ;Name|97990183;DRK;Adorf;83;RTW 1")
	checkMeant(t, "67990146=HLF", "Kennung;Name;Vorschlag|67990146;HLF;Florian Adorf 1/46", "Kennung;Name;Rufname alt|67990146;HLF;Florian Adorf 1/46")
}

const twoStations = "67990146=Florian X 1/46@Wache Nord|67990119=Florian X 1/19@Wache Nord|67990248=Florian X 2/48@Wache Süd|67990219=Florian X 2/19@Wache Süd"

func TestGroupsAboveTheirRows(t *testing.T) {
	north, south := "|67990146;Florian X 1/46|67990119;Florian X 1/19", "|67990248;Florian X 2/48|67990219;Florian X 2/19"
	checkMeant(t, twoStations,
		"Kennung;Name|Wache Nord"+north+"|Wache Süd:;"+south+"|Stand: Dezember",
		"Fahrzeugliste|Kennung;Name|;Wache Nord"+north+"||;Wache Süd"+south,
		"Fahrzeugliste|Wache Nord|Kennung;Name"+north+"||Wache Süd|Kennung;Name"+south,
		"Wache Nord"+north+"|--- Wache Süd ---"+south,
		"Wache;Kennung;Name|Wache Nord;67990146;Florian X 1/46|;67990119;Florian X 1/19|Wache Süd;67990248;Florian X 2/48|;67990219;Florian X 2/19",
		"Wache;Kennung;Name|Wache Nord;67990146;Florian X 1/46|dto.;67990119;Florian X 1/19|Wache Süd;;|;67990248;Florian X 2/48|;67990219;Florian X 2/19",
	)
	checkMeant(t, "67990146=Florian Adorf 46@Adorf|67990248=Florian Bedorf 48@Bedorf|51201=Alle",
		"Name;Kennung|Adorf|Florian Adorf 46;67990146|Bedorf|Florian Bedorf 48;67990248|Schleifen|Alle;51201")
	checkMeant(t, "67990146=Florian X 1/46@Wir|67990248=Florian Y 2/48", "Unsere Liste|Kennung;Name;Gruppe|67990146;Florian X 1/46;Wir|67990248;Florian Y 2/48;")
	l := parse(t, "f", "Wache;Kennung;Name\nNord;67990146;A\n;67990119;B\nSüd;67990248;C\n;67990219;D\n")
	if f := l.Faults(); shown(l) != "67990146=A@Nord|67990119=B@Nord|67990248=C@Süd|67990219=D@Süd" || len(f) != 1 || f[0].Cause != FilledDown || f[0].Lost {
		t.Errorf("a guess should be said; got %s, %+v", shown(l), f)
	}
}

func TestNoGroupIsInvented(t *testing.T) {
	a, b, ambulance := "|67990146;Florian Adorf 1/46", "|67990246;Florian Bedorf 2/46", "|97998301;Rotkreuz Adorf 1/83"
	for content, doubtful := range map[string]bool{
		"Kennung;Name|Fahrzeuge im Kreis" + a + b + "|Schleifen im Kreis|51201;Adorf": false,
		"Kennung;Name|Feuerwehr" + a + b + "|51201;Feuerwehr Adorf":                   true,
		"Kennung;Name|Erstangriff" + a + "|Nachschub|67990119;Florian Adorf 1/19":     true,
		"Kennung;Name" + a + "|neu seit Januar|51204;Cedorf|Reserve" + b:              false,
	} {
		if l := parse(t, "f", strings.ReplaceAll(content, "|", "\n")); strings.Contains(shown(l), "@") || doubtful != (l.Faults() != nil) {
			t.Errorf("%s: got %s, %q", content, shown(l), l.Warnings())
		}
	}
	checkMeant(t, "67990146=Florian Adorf 1/46@Adorf|51201=Sirene@Adorf|97998301=Rotkreuz Adorf 1/83",
		"Kennung;Name|Adorf"+a+"|51201;Sirene|"+ambulance, "Kennung;Name|Fahrzeuge Adorf"+a+"|Adorf - Schleifen|51201;Sirene|Sonstige"+ambulance)
	checkMeant(t, "67990146=Florian Adorf 1/46@Zug 1|51201=Sirene", "Kennung;Name;Gruppe|Adorf"+a+";Zug 1|51201;Sirene;")
	l := parse(t, "f", "Kennung;Name;Gruppe\n51201;Adorf;1\n51209;Werk 1;\n51202;Bedorf;2\n51299;Kreis;\n")
	if shown(l) != "51201=Adorf@1|51209=Werk 1|51202=Bedorf@2|51299=Kreis" || len(l.Faults()) != 1 {
		t.Errorf("got %s, %q", shown(l), l.Warnings())
	}
	l = parse(t, "f", "Wache;Kennung;Name\nA;67990146;Florian Adorf 1/46\n;67990119;Florian Adorf 1/19\nB;67990246;Florian Bedorf 2/46\n;97998301;RTW\n;51299;KBI\n")
	if f := l.Faults(); strings.Count(shown(l), "@") != 3 || len(f) != 1 || f[0].Cause != NoGroup || f[0].Line != 5 {
		t.Errorf("got %s, %+v", shown(l), f)
	}
	header := []any{"Kennung", "Name"}
	f := workbookOf(t, [][]any{header, {67990146, "Florian Adorf 1/46"}, {67990246, "Florian Bedorf 2/46"}}, [][]any{header, {51201, "Adorf"}})
	check(t, f.SetSheetName("Sheet1", "Landkreis"))
	if l := parse(t, "f", string(saved(t, f))); strings.Contains(shown(l), "@") {
		t.Errorf("got %s", shown(l))
	}
}

func TestAColumnAboutOthersNamesNothing(t *testing.T) {
	checkMeant(t, "67990146=LF 10", "Kennung;Name;Ersatz für|67990146;LF 10;Florian Adorf 1/43", "Kennung;Name;Kennung Vorgänger|67990146;LF 10;67990143")
	checkMeant(t, "51201=1. Mai", "Schleife;Name;Vertretung;Nachbarschleife;Postl.|51201;1. Mai;51202;51203;51234")
}

func TestAForeignCodePageIsReported(t *testing.T) {
	for name, foreign := range map[string]bool{"\xcf\xfb\xb7\xc0": true, "\xbc\xd2\xb9\xe6": true, "\xcf\xee\xe6\xe0\xf0": true, "\x84Gr\xf6\xdfe\x93 \x96 Caf\xe9": false, "消防": false} {
		f := parse(t, "f", "Kennung;Name\n51201;S\xfcd\n51202;"+name+"\n").Faults()
		if foreign != (len(f) == 1 && f[0].Cause == CodePage && f[0].Line == 3) || !foreign && f != nil {
			t.Errorf("%q: %+v", name, f)
		}
	}
}

func TestMergedCellsAndSheets(t *testing.T) {
	f := workbookOf(t, [][]any{
		{"Wache", "Kennung", "Name"}, {"Nord", 67990146, "A"}, {nil, 67990119, "B"}, {nil, 67990130, "Ohne"},
		{"Süd", 51201, "Alarm"}, {nil, 51202}, {nil, 67990248, "C", "zwei"}, {nil, nil, nil, "Zeilen"},
	})
	for _, cells := range []string{"B2:B3", "B5:B8", "D5:D6", "C7:C8", "D7:D8"} {
		check(t, f.MergeCell("Sheet1", cells[:2], cells[3:]))
	}
	if l := parse(t, "f", string(saved(t, f))); shown(l) != "67990146=A@Nord|67990119=B@Nord|67990130=Ohne|51201=Alarm@Süd|51202=Alarm@Süd|67990248=C@Süd" || l.Warnings() != nil {
		t.Errorf("got %s, %q", shown(l), l.Warnings())
	}
	header := []any{"Kennung", "Name"}
	f = workbookOf(t, [][]any{header, {67990146, "A"}}, [][]any{header, {67990248, "B"}}, [][]any{header, {51201, "C"}}, [][]any{header, {51202, "D"}})
	for sheet, name := range map[string]string{"Sheet1": "Adorf", "Sheet2": "Bedorf", "Sheet3": "ZVEI-Schleifen"} {
		check(t, f.SetSheetName(sheet, name))
	}
	if l := parse(t, "f", string(saved(t, f))); shown(l) != "67990146=A@Adorf|67990248=B@Bedorf|51201=C|51202=D" {
		t.Errorf("got %s", shown(l))
	}
}

func TestSeveralLoopsInARow(t *testing.T) {
	checkMeant(t, "51201=Adorf|51202=Adorf|51203=Adorf|51212=Bedorf|5121A=Bedorf",
		"Name;Sirene;Melder;Kleinschleife|Adorf;51201;51202;51203|Bedorf;-;51212;5121A",
		"Ort;PLZ;Tag;Nacht;Schleife|Adorf;51299;51202;51203;51201|Bedorf;51298;;;51212 / 5121A",
		"Name;Schleifen|Adorf;51201, 51202 und 51203|Bedorf;51212 5121A",
	)
	checkMeant(t, "67990146=Florian Adorf 1/46|51201=Florian Adorf|67990119=Florian Adorf 1/19|67990248=Florian Bedorf 48|51202=Florian Bedorf 48|51299=Alle",
		"Funkrufname;FMS;Schleife|Florian Adorf 1/46;67990146;51201|Florian Adorf 1/19;67990119;51201|Florian Bedorf 48;67990248;51202|Alle;-;51299")
	checkMeant(t, "67990146=A|51201=S|67990119=B|51202=T",
		"Kennung;Name;;Schleife;Bezeichnung|67990146;A;;51201;S|67990119;B;;;|;;;51202;T",
		"Name;FMS;Schleifenname;ZVEI|A;67990146;S;51201|B;67990119;T;51202")
	if l := parse(t, "f", "Name;Sirene;Melder\nA;51201;51202\nB;#NV;51212\nC;512;5122x\n"); len(l.Entries) != 4 || len(l.Faults()) != 3 {
		t.Errorf("a ruined loop beside a good one should be reported; got %q, %q", pairs(l), l.Warnings())
	}
	checkMeant(t, "67990146=A", "Kennung;Name;FMS-Status;Sirene;Inventar|67990146;A;2;ja;10234")
}

func TestRICsAndStations(t *testing.T) {
	checkMeant(t, "0012345=Adorf|0012345b=Sirene|1234567d=Bedorf",
		"RIC;Name|12345;Adorf|0012345B;Sirene|1234567 d;Bedorf",
		"Name;POCSAG-RIC;Sub|Adorf;12345;|Sirene;12345;2|Bedorf;1.234.567;D",
		"Kennung;Name|RIC 0012345;Adorf|RIC 12345b;Sirene|ric 1234567/d;Bedorf")
	checkMeant(t, "51201=Adorf|1234567=Adorf", "Name;Sirene;Melder|Adorf;51201;1234567")
	checkMeant(t, "679902??=Bedorf|62991???=Adorf", "679902??;Bedorf|62991xxx;Adorf", "Kennung;Name|6799 02**;Bedorf|62991*;Adorf")
	l := parse(t, "poc.csv", "ric,description\n# RICs\n1234567,\"FF Adorf\"\n1234567A,\"Probe\"\n1234567b,\"FF Adorf, Sirene\"\n0000008c,Allein\n2097152,Zu groß\n1234567e,Nie\n")
	if f := l.Faults(); shown(l) != "1234567=FF Adorf|1234567a=FF Adorf Probe|1234567b=FF Adorf, Sirene|0000008c=Allein" || len(f) != 2 || f[0].Cause != NotRIC {
		t.Errorf("got %s, %+v", shown(l), f)
	}
}

func TestCallSignThatBecameADate(t *testing.T) {
	isFault := func(l *List, cell string) bool {
		f := l.Faults()
		return len(l.Entries) == 1 && len(f) == 1 && f[0].Cause == Date && f[0].Lost && f[0].Cell == cell && strings.Contains(f[0].Message, "cell "+cell) && strings.Contains(f[0].Message, "as text")
	}
	for _, date := range []string{"Jan 46", "Jan-46", "02. Nov", "Mrz 48", "01.01.1946", "1/1/1946", "1946-01-01"} {
		if l := parse(t, "f", "Kennung;Name\n67990146;"+date+"\n67990148;Mainz 48\n"); !isFault(l, "B2") {
			t.Errorf("%s: got %q, %+v", date, pairs(l), l.Faults())
		}
		if l := parse(t, "f", "Kennung;Funkrufname;;\n67990146;Florian;Adorf;"+date+"\n67991348;Florian;Adorf;13/48\n"); !isFault(l, "D2") {
			t.Errorf("%s as a part: got %q, %+v", date, pairs(l), l.Faults())
		}
	}
	likeACallSign := "d/m/yy"
	for _, style := range []*excelize.Style{{NumFmt: 14}, {NumFmt: 16}, {NumFmt: 17}, {NumFmt: 22}, {CustomNumFmt: &likeACallSign}} {
		f := workbookOf(t, [][]any{{"Kennung", "Name"}, {67990146, time.Date(1946, 1, 1, 0, 0, 0, 0, time.UTC)}, {67990148, "A"}})
		id, err := f.NewStyle(style)
		check(t, err)
		check(t, f.SetCellStyle("Sheet1", "C2", "C2", id))
		if l := parse(t, "f", string(saved(t, f))); !isFault(l, "C2") {
			t.Errorf("format %d: got %q, %+v", style.NumFmt, pairs(l), l.Faults())
		}
	}
}

func TestColumnsAreReportedAndCanBeCorrected(t *testing.T) {
	raw := []byte("Wo;Nummer A;Nummer B;Wer;Was\nNord;6799;146;Anton;HLF\n")
	l, err := Parse("f", raw, nil)
	if len(l.Tables) != 1 || len(l.Tables[0].Columns) != 5 {
		t.Fatalf("got %+v, %v", l.Tables, err)
	}
	roles := []Role{RoleGroup, RoleIDPart, RoleIDPart, RoleName, RoleType}
	l, err = Parse("f", raw, &Choices{Roles: map[string][]Role{"": roles}})
	if c := l.Tables[0].Columns; err != nil || shown(l) != "67990146=Anton@Nord" || l.Entries[0].Type != "HLF" ||
		!slices.EqualFunc(c, roles, func(c Column, r Role) bool { return c.Role == r }) || c[3].Letter != "D" || !slices.Contains(c[3].Samples, "Anton") {
		t.Errorf("got %+v, %v", l, err)
	}
	if _, err := Parse("f", raw, &Choices{Roles: map[string][]Role{"": {RoleName}}}); !errors.Is(err, ErrNoTable) {
		t.Errorf("got %v", err)
	}
	for want, roles := range map[string][]Role{"no such role": {"colour"}, "A and B cannot both": {RoleType, RoleType}} {
		if _, err := Parse("f", raw, &Choices{Roles: map[string][]Role{"": roles}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q; got %v", want, err)
		}
	}
}
