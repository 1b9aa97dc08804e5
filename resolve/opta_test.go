package resolve

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The examples of the Richtlinie, with the list row from which each is built.
var optaExamples = []struct{ opta, spoken, row string }{
	{"HEFW F  1..19MTW     .2.", "Florian Frankfurt 1-19-2", "Florian Frankfurt 1-19-2;;;;"},
	{"HEFW MKK14119MTW     .2.", "Florian [Gemeinde 14] 1-19-2", "Florian Adorf 1-19-2;;MKK;14;"},
	{"HEFW KS 2..52RW      .12", "Florian Kassel 2-52-12", "Florian Kassel 2-52-12;RW;;;"},
	{"HEFW KS#17152RW      .12", "Florian [Gemeinde 17] 1-52-12", "Florian Adorf 1-52-12;RW;Kassel;17;"},
	{"HEFW FD 21000        ..A", "Florian [Gemeinde 21]", ""},
	{"HEKATHR 21114GW-IuK  .1.", "Florian [Gemeinde 21] 1-14-1", "Florian Adorf 1-14;;Schwalm-Eder-Kreis;21;KAT"},
	{"HEFW    5..44LF16/12 .34", "Florian Hessen 5-44-34", "Florian Schule Hessen 5-44-34;LF 16/12;;;"},
	{"HEDRKF  2..83RTW     .11", "Rotkreuz Frankfurt 2-83-11", "Rotkreuz Frankfurt 2-83-11;;;;"},
	{"HEASBDA 15.83RTW     .11", "Sama Darmstadt 15-83-11", "Sama Darmstadt 15-83-11;;;;"},
	{"HEJUHDA#10.83RTW     .11", "Akkon Darmstadt-Dieburg 10-83-11", "Akkon Dieburg 10-83-11;;;;"},
	{"HEDRKDA 21#19MTW     .12", "Rotkreuz Darmstadt 21-19-12", "Rotkreuz Darmstadt 21-19-12;;;;"},
	{"HEKATDA 21#96GW-SAN  .12", "Rotkreuz Darmstadt 21-96-12", "Rotkreuz Darmstadt 21-96-12;;;;KAT"},
	{"HEKATDA#14#96GW-SAN  .12", "Sama Darmstadt-Dieburg 14-96-12", "Sama Darmstadt-Dieburg 14-96-12;;;;kat"},
	{"HEDLRWI 42.09HFG     .2.", "Pelikan Wiesbaden 42-09-2", "Pelikan Wiesbaden 42-09-2;;;;"},
	{"HEFW FD 171..ALARM   37.", "", ""},
	// Not from the Richtlinie: Ortsteil 12, and a type that has no norm.
	{"HEFW FD 5.c49SO_LF   .1.", "Florian [Gemeinde 5] 12-49-1", "Florian Fulda 12-49;;;5;"},
}

const optaHeader = "Kennung;Funkrufname;Typ;Landkreis;Gemeinde;Organisation\n"

func TestOPTAIsExplained(t *testing.T) {
	r := newResolver(t, Options{})
	for _, ex := range optaExamples {
		for _, query := range []string{ex.opta, strings.Join(strings.Fields(ex.opta), " "), strings.ToLower(ex.opta), strings.ReplaceAll(ex.opta, ".", " ")} {
			e := explain(t, r, query)
			spoken := e.Name.Name == ex.spoken || e.Name.Name == "" && slices.Contains(e.Candidates, ex.spoken)
			if e.Kind != "opta" || !strings.EqualFold(e.OPTA, ex.opta) || !spoken {
				t.Errorf("%q: want %q; got %+v", query, ex.spoken, e)
			}
		}
	}
	for opta, want := range map[string]string{
		"HEFW FD 171..ALARM   37.": "Alarmierungsgerät", "HEFW FD 21000        ..A": "2. fest eingebautes",
		"HEFW KS#17152RW      .12": "Handfunkgerät 2", "HE   HR 1..00ILST    ...": "Integrierte Leitstelle",
	} {
		if e := explain(t, r, opta); !strings.Contains(said(e), want) {
			t.Errorf("%q: want %q; got %+v", opta, want, e)
		}
	}
}

func TestOPTAIsBuiltFromAListAndLeadsBackToIt(t *testing.T) {
	for _, ex := range optaExamples {
		if ex.row == "" {
			continue
		}
		r := newResolver(t, Options{Lists: files(t, optaHeader+"67560001;"+ex.row+"\n")})
		if e := explain(t, r, "67560001"); e.OPTA != ex.opta {
			t.Errorf("%q: want %q; got %q, %q", ex.row, ex.opta, e.OPTA, e.Notes)
		}
		if e := explain(t, r, ex.opta); e.ID != "67560001" || e.Source != SourceList {
			t.Errorf("%q: want the listed vehicle; got %+v", ex.opta, e)
		}
	}
}

func TestOPTAIsNotGuessed(t *testing.T) {
	for row, missing := range map[string]string{
		"Florian Adorf 1-19-1;;;3;":     "column Landkreis",
		"Florian Adorf 1-19-1;;XY;3;":   `no Landkreis "XY"`,
		"Florian Adorf 1-19-1;;MKK;;":   "column Gemeinde",
		"Florian Adorf 1-43-1;;MKK;3;":  "column Typ",
		"Florian Adorf 1-57-1;;MKK;3;":  "longer than 8",
		"Florian Adorf 20-19-1;;MKK;3;": "no room",
	} {
		r := newResolver(t, Options{Lists: files(t, optaHeader+"67560001;"+row+"\n")})
		if e := explain(t, r, "67560001"); e.OPTA != "" || !hasNote(e, missing) {
			t.Errorf("%q: want no OPTA, and %q; got %q, %q", row, missing, e.OPTA, e.Notes)
		}
	}
}

func TestAListsOwnOPTAWins(t *testing.T) {
	r := newResolver(t, Options{Lists: files(t, "Kennung;Name;OPTA\n67560001;Florian Frankfurt 1-19-2;HEKATF  1..19MTW     .2.\n")})
	if e := explain(t, r, "67560001"); e.OPTA != "HEKATF  1..19MTW     .2." {
		t.Errorf("got %q", e.OPTA)
	}
	if e := explain(t, r, "HEKATF  1..19MTW     .21"); e.ID != "67560001" {
		t.Errorf("a handheld should lead to its vehicle; got %+v", e)
	}
}

func TestEveryOPTACodeReadsBack(t *testing.T) {
	r := newResolver(t, Options{})
	codes := r.catalogs().Named("hessen-2011").OPTA
	for _, o := range codes.Organisations {
		for _, k := range codes.Kreise {
			opta := fmt.Sprintf("HE%-3s%-3s1..19MTW     .1.", o.Code, k.Code)
			if e := explain(t, r, opta); e.OPTA != opta || e.Parts[1].Meaning != o.Name || e.Parts[2].Meaning != k.Name {
				t.Errorf("%q: got %+v", opta, e)
			}
		}
	}
}

func TestWhatOnlyResemblesAnOPTAIsNoCallSign(t *testing.T) {
	r := newResolver(t, Options{})
	for query, want := range map[string]string{
		"BYFW M  1..40HLF     .1.": "start with HE",
		"NWDRKK  2..83RTW     .11": "start with HE",
		"HEFW XX 1..19MTW     .2.": "no such organisation or Landkreis",
		"HEXYZF  1..19MTW     .2.": "no such organisation or Landkreis",
		"HEDRKF 2..83RTW .1":       "a character is missing",
		"HEFW MKK1419MTW      .2.": "a character is missing",
	} {
		if e, err := r.Explain(query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want an error with %q; got %v, %+v", query, want, err, e)
		}
	}
	for _, query := range []string{"RK ST. WENDEL 1-83-1", "RK SB 13.17.4", "FL KS 1.44 HLF", "RK ST. INGBERT 1 83RTW"} {
		if e := explain(t, r, query); e.Kind != "callsign" {
			t.Errorf("%q: got %+v", query, e)
		}
	}
}

func TestOPTATellsTypeAndRadio(t *testing.T) {
	r := newResolver(t, Options{})
	for query, want := range map[string]Name{
		"HEFW    5..44LF16/12 .34": {VehicleType: "LF 16/12", Function: "Handfunkgerät 4"},
		"HEFW KS 1..44HLF16/12.1.": {VehicleType: "HLF 16/12"},
		"HEFW KS 1..44SO_LF   .1.": {VehicleType: "LF 16 / HLF 16"},
		"HEDRKF  2..83RTW     .1":  {VehicleType: "RTW"},
		"HEFW F  1 19MTW     .2.":  {VehicleType: "MTW"},
	} {
		if e := explain(t, r, query); e.Kind != "opta" || e.VehicleType != want.VehicleType || e.Function != want.Function {
			t.Errorf("%q: want %+v; got %+v", query, want, e)
		}
	}
}
