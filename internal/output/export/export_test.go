package export

import (
	"encoding/csv"
	"regexp"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestEventsAsAGermanExcelReadsThem(t *testing.T) {
	at := time.Date(2026, 12, 21, 14, 5, 7, 241e6, time.Local)
	var out strings.Builder
	table := NewCSV(&out)
	for _, e := range []event.Event{
		{UID: "u1", Time: at, Type: event.Status, ID: "62E53419", Name: "Florian Süd; \"Alt\"", NameSource: "list", Status: "3", StatusText: "Einsatz übernommen", Direction: event.FromVehicle, SNRdB: -1.5, Receiver: "nord"},
		{UID: "u2", Time: at, Type: event.Text, ID: "06560001", Name: "1/46", Text: "=1+1\nMusterweg", Repeat: true, Receiver: "nord", HeardBy: []event.Hearing{{Receiver: "nord"}, {Receiver: "süd"}}},
		{UID: "u3", Time: at, Type: event.Signal, ID: "00123", Signal: "fire", Test: true},
	} {
		if err := table.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	if err := table.Flush(); err != nil {
		t.Fatal(err)
	}
	want := "\uFEFF" + strings.NewReplacer("\n", "\r\n", "ISO;", at.Format(event.TimeLayout)+";").Replace(strings.Join(eventHeader, ";")+`
21.12.2026;14:05:07;Status;"=""62E53419""";"Florian Süd; ""Alt""";Liste;;3;Einsatz übernommen;vom Fahrzeug;;;;;;;-1,5;nord;0;ISO;u1
21.12.2026;14:05:07;Kurztext;"=""06560001""";'1/46;;;;;;"'=1+1
Musterweg";;ja;;;;0,0;nord, süd;0;ISO;u2
21.12.2026;14:05:07;Signal;"=""00123""";;;;;Feueralarm;;;;;ja;;;0,0;;0;ISO;u3
`)
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}

func TestEmptyTableHasItsHeaderOnce(t *testing.T) {
	var out strings.Builder
	table := NewTable(&out, "a", "b")
	for range 2 {
		if err := table.Flush(); err != nil || out.String() != "\uFEFFa;b\r\n" {
			t.Errorf("got %q, %v", &out, err)
		}
	}
}

func TestNoFieldBecomesAFormula(t *testing.T) {
	testkit.Seeded(t)
	constant := regexp.MustCompile(`^="[0-9A-Za-z]+"$`)
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.StringOfN(rapid.SampledFrom([]rune("=+-@\"';,\t\r\n\x00 A1(ü")), 0, 8, -1).Draw(t, "text")
		var out strings.Builder
		table := NewCSV(&out)
		_ = table.Write(event.Event{
			UID: s, Receiver: s, Type: s, ID: s, Status: s, StatusText: s, Direction: s, TKI: s, Text: s, Data: s, Signal: s, Name: s, NameSource: s, VehicleType: s,
		})
		_ = table.Flush()
		reader := csv.NewReader(strings.NewReader(out.String()))
		reader.Comma = ';'
		rows, err := reader.ReadAll()
		if err != nil || len(rows) != 2 {
			t.Fatalf("%d rows, %v", len(rows), err)
		}
		for i, cell := range rows[1] {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 && !constant.MatchString(cell) {
				t.Fatalf("%s is %q", rows[0][i], cell)
			}
		}
	})
}
