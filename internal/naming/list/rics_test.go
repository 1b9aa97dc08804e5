package list

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func read(t *testing.T, rows string, choices *Choices) *List {
	t.Helper()
	l, err := Parse("f", []byte(strings.ReplaceAll(rows, "|", "\n")+"\n"), choices)
	if err != nil {
		t.Errorf("%s: %v", rows, err)
	}
	return l
}

func causes(l *List) string {
	var all []string
	for _, f := range l.Faults() {
		all = append(all, fmt.Sprintf("%d %s %s", f.Line, f.Cause, f.Value))
	}
	return strings.Join(all, "|")
}

func TestSevenDigitsAreARIC(t *testing.T) {
	checkMeant(t, "1100001=FF Musterdorf|0123456=FF Oberdorf",
		"for;add;isRegex|1100001;FF Musterdorf;false|0123456;FF Oberdorf;false",
		"id;address;alias;agency|1001;1100001;FF Musterdorf;FW|1002;123456;FF Oberdorf;FW",
		"Kennung;Name|1100001;FF Musterdorf|123456;FF Oberdorf",
		"Capcode;Text|1100001;FF Musterdorf|123456;FF Oberdorf",
		"Nr.;Adresse;Bezeichnung|1;1.100.001;FF Musterdorf|2;0123456;FF Oberdorf",
		"1100001;FF Musterdorf|0123456;FF Oberdorf")
	checkMeant(t, "67990146=Florian Adorf 1/46|51201=Sirene|1100001=Adorf|1100001b=Adorf klein|0012345c=Melder",
		"Kennung;Funkrufname|67990146;Florian Adorf 1/46|51201;Sirene|RIC 1100001;Adorf|RIC 1100001b;Adorf klein|0012345c;Melder",
		"Kennung;Name|67990146;Florian Adorf 1/46|51201;Sirene|1100001;Adorf|1100001B;Adorf klein|0012345 c;Melder")
}

func TestNumberedColumnsOfRICsAreAHeader(t *testing.T) {
	for _, header := range []string{"Name;RIC 1;RIC 2", "Name;RIC1;RIC2", "Name;RIC 1 (Tag);RIC 2 (Nacht)"} {
		if l := read(t, header+"|Adorf;1100001;1100002|Bdorf;1100003;", nil); shown(l) != "1100001=Adorf|1100002=Adorf|1100003=Bdorf" || causes(l) != "" {
			t.Errorf("%s: got %s, %s", header, shown(l), causes(l))
		}
	}
}

func TestASubAddressSetApartMakesNoVehicle(t *testing.T) {
	for _, cell := range []string{"1100002-2", "1100002/2", "1100002.2", "1100002-B"} {
		for rows, want := range map[string]string{
			"Adresse;Einheit|1100001;Adorf|%s;Bdorf":           "1100001=Adorf|1100002b=Bdorf",
			"Kennung;Name|67990146;HLF|1100001;Adorf|%s;Bdorf": "67990146=HLF|1100001=Adorf|1100002b=Bdorf",
		} {
			if l := read(t, fmt.Sprintf(rows, cell), nil); shown(l) != want || causes(l) != "" {
				t.Errorf("%s in %s: got %s, %s", cell, rows, shown(l), causes(l))
			}
		}
	}
}

func TestSubAddressesCountedFromZeroAreReported(t *testing.T) {
	if l := read(t, "RIC;Funktion;Name|1100001;0;Voll|1100001;1;Klein|1100001;3;Probe", nil); causes(l) != "2 sub_zero 0" {
		t.Errorf("got %s", causes(l))
	}
}

func TestYesOrNoIsNoName(t *testing.T) {
	if l, err := Parse("f", []byte("for,isRegex\n1100001,false\n"), nil); err == nil {
		t.Errorf("got %s", shown(l))
	}
}

func TestSevenDigitsWhereTheFileSaysOtherwise(t *testing.T) {
	for rows, want := range map[string][2]string{
		"Kennung;Name|67990146;A|6799034;B":                         {"67990146=A", "3 length 6799034"},
		"FMS;Name|67990146;A|1100001;B":                             {"67990146=A", "3 length 1100001"},
		"Kennung;Name|17990146;A|1799034;B":                         {"17990146=A", "3 length 1799034"},
		"Kennung;Name|01230001;A|1234567;B":                         {"01230001=A|01234567=B", "3 zero 1234567"},
		"FMS/ZVEI;Name|1234567;A|51201;B":                           {"01234567=A|51201=B", "2 zero 1234567"},
		"Kennung;Name|1799001A;Streife|1799001B;Zivil|17990020;Bus": {"1799001A=Streife|1799001B=Zivil|17990020=Bus", ""},
		"for;add;isRegex|1100001;A;false|^11000(..)$;FF \\1;true":   {"1100001=A", "3 ric ^11000(..)$"},
	} {
		if l := read(t, rows, nil); shown(l) != want[0] || causes(l) != want[1] || l.Ambiguous {
			t.Errorf("%s: got %s, %s", rows, shown(l), causes(l))
		}
	}
}

func TestWhereBothReadingsFitThePersonIsAsked(t *testing.T) {
	const rows = "Kennung;Name|1234567;Florian Adorf 1/46|1100001;Vollalarm"
	for reading, want := range map[Reading][2]string{
		"":        {"1234567=Florian Adorf 1/46|1100001=Vollalarm", "2 ambiguous 1234567"},
		AsRIC:     {"1234567=Florian Adorf 1/46|1100001=Vollalarm", ""},
		AsVehicle: {"01234567=Florian Adorf 1/46|1100001=Vollalarm", "2 zero 1234567"},
	} {
		if l := read(t, rows, &Choices{Seven: reading}); shown(l) != want[0] || causes(l) != want[1] || !l.Ambiguous {
			t.Errorf("as %q: got %s, %s", reading, shown(l), causes(l))
		}
	}
}

func TestSubAddressesInRowsAndColumns(t *testing.T) {
	checkMeant(t, "1100001a=LZ I Vollalarm|1100001b=LZ I Kleinalarm|1100002a=LZ II Vollalarm",
		"Einheit;RIC;Sub-RIC;Bedeutung|LZ I;1100001;A;Vollalarm|;;B;Kleinalarm|LZ II;1100002;A;Vollalarm",
		"Einheit;RIC;Unteradresse;Bezeichnung|LZ I;1100001;1;Vollalarm|;1100001;2;Kleinalarm|LZ II;1100002;1;LZ II Vollalarm",
		"Kennung;Funktion;Name|1100001;a;LZ I Vollalarm|dto.;b;LZ I Kleinalarm|1100002;a;LZ II Vollalarm",
		"RIC;Sub;Bedeutung|1100001;A;LZ I Vollalarm|;B;LZ I Kleinalarm|1100002;A;LZ II Vollalarm",
		"RIC;A;B;C|1100001;LZ I Vollalarm;LZ I Kleinalarm;|1100002;LZ II Vollalarm;-;",
		"1100001;A;LZ I Vollalarm|;B;LZ I Kleinalarm|1100002;A;LZ II Vollalarm")
	checkMeant(t, "1100001=LZ I@Nord|1100001a=LZ I Vollalarm@Nord|1100001c=LZ I Probe@Nord",
		"Wache;Einheit;RIC;A;B;C;D|Nord;LZ I;1100001;Vollalarm;;Probe;-",
		"RIC;Name;Sub 1;Sub 2;Sub 3;Gruppe|1100001;LZ I;Vollalarm;;Probe;Nord",
		"RIC;Name;Gruppe;A (Vollalarm);B (Kleinalarm);C (Probe)|1100001;LZ I;Nord;x;;X")
	checkMeant(t, "1100001a=Alarm|1100001b=Alarm|1100002=Führung", "RIC;Sub;Name|1100001;A, B;Alarm|1100002;alle;Führung")
	checkMeant(t, "51201=Adorf", "Schleife;A|51201;Adorf")
}

func TestNoRowIsSkippedWithoutAWord(t *testing.T) {
	l := read(t, "Unsere Liste|Kennung;Name;Schleife;Typ|67990146;A;;|67990119;;;MTF|67990130;;51201;|;;;Stand 2026.", nil)
	if want := "4 no_name 67990119|5 no_name 67990130|5 no_name 51201"; causes(l) != want {
		t.Errorf("got %s", causes(l))
	}
	if remarks := l.Tables[0].Remarks; !slices.Equal(remarks, []Remark{{1, "Unsere Liste"}, {6, "Stand 2026."}}) {
		t.Errorf("got %v", remarks)
	}
	var unfilled strings.Builder
	for i := range 2 * maxFaults {
		fmt.Fprintf(&unfilled, "|6799%04d;", i)
	}
	faults := read(t, "Kennung;Name|51201;A"+unfilled.String()+"|512;Florian A 1/2", nil).Faults()
	if last := faults[len(faults)-1]; !faults[0].Lost || last.Count != 2*maxFaults-10 {
		t.Errorf("rows that are still to be named hide a fault, or are not counted: %+v", faults)
	}
}

func TestProposedGroups(t *testing.T) {
	l := read(t, "Kennung;Name;Gruppe|67990146;Florian Musterstadt 1/46;|67990248;Florian Musterstadt 2/48;|67990211;KdoW;|"+
		"67991146;Florian Oberdorf 1/46;|97998301;Rotkreuz Oberdorf 1/83;|67992119;Florian Bad Beispiel 1/19;|67992146;Florian Bad Beispiel 1/46;Kurort|"+
		"679930??;Weiler;|67994001;Anhänger;|51201;Sirene Musterstadt 2;|51202;Musterstadt Vollalarm;|51203;FF Oberdorf, Kleinalarm;|51204;Melder Bad Beispiel;|"+
		"RIC 1100001a;LZ I Vollalarm;|RIC 1100002;FF Unterdorf (Tag);|51299;Probealarm;|RIC 1100003;Florian Musterstadt 1/11;|RIC 1100004;Florian Fern 1/11;", nil)
	proposed := ProposeGroups(l.Entries)
	var got []string
	for _, e := range l.Entries {
		got = append(got, proposed[e.ID])
	}
	want := "Musterstadt 1|Musterstadt 2|Musterstadt 2|Oberdorf|Rotkreuz Oberdorf|Kurort||Weiler||Musterstadt 2||Oberdorf|Kurort|LZ I|Unterdorf||Musterstadt 1|Fern"
	if strings.Join(got, "|") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, "|"), want)
	}
}
