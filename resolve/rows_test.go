package resolve

import (
	"os"
	"slices"
	"testing"
)

func TestRICs(t *testing.T) {
	r := newResolver(t, Options{Lists: files(t, "RIC;Name;Gruppe\n1234567;Adorf;Nord\n1234567b;Sirene;\n8c;Nur c;Nord\n", "1234567B;Fahrzeug\n")})
	for _, tc := range [][4]string{
		{"1234567", "a", "Adorf", SourceList}, {"1234567", "b", "Sirene", SourceList}, {"1234567", "", "Adorf", SourceList},
		{"0000008", "c", "Nur c", SourceList}, {"0000008", "a", "RIC 0000008", SourceRaw},
	} {
		if n := r.RIC(tc[0], tc[1]); n.ID != tc[0] || n.Name != tc[2] || n.Source != tc[3] || (n.Group == "Nord") != (n.Source == SourceList) {
			t.Errorf("%v: got %+v", tc, n)
		}
	}
	if !slices.EqualFunc(r.RICs(), []string{"1234567", "1234567b", "0000008c"}, func(n Name, id string) bool { return n.ID == id }) || len(r.Vehicles()) != 1 {
		t.Errorf("got %+v, %+v", r.RICs(), r.Vehicles())
	}
	for query, want := range map[string]string{"RIC 1234567 b": "Sirene", "1234567": "Adorf", "1234567B": "Fahrzeug", "sirene": "Sirene", "RIC 9": "RIC 0000009",
		"1100001": "RIC 1100001", "1100001b": "RIC 1100001", "1100001 B": "RIC 1100001", "0012345": "RIC 0012345", "FMS 1100001b": r.Vehicle("1100001B").Name,
	} {
		if e := explain(t, r, query); e.Name.Name != want {
			t.Errorf("%q: got %+v", query, e)
		}
	}
}

func TestGroupsAndOrderAcrossListsAndRows(t *testing.T) {
	r := newResolver(t, Options{
		Lists: files(t, "Kennung;Name;Gruppe\n67990146;A;Mitte\n67990119;B;MITTE\n"),
		Rows:  []Row{{ID: "67990130", Name: "C", Group: "mitte"}}, Order: []string{"67990130", "67990146"},
	})
	var got []string
	for _, v := range r.Vehicles() {
		got = append(got, v.Name+"@"+v.Group)
	}
	if !slices.Equal(got, []string{"C@Mitte", "A@Mitte", "B@Mitte"}) || r.Rows()[1].File == "" {
		t.Errorf("got %v, %+v", got, r.Rows())
	}
}

func TestStationsAndRulesWithoutACatalog(t *testing.T) {
	r := newResolver(t, Options{
		Lists: files(t, "Kennung;Name;Gruppe\n679902??;Beispielheim;Süd\n67990219;Der Bus;\n6799A1??;Florian Adorf 11;Ost\n6C992???;Bedorf;Ost\n"+
			"629902??;Cedorf;\n62982???;Dedorf;\n62973???;Edorf;\n6796????;Fedorf;\n"),
		Regions: []Region{
			{Prefix: "?265", Layout: "STTN", Place: "Gedorf"}, {Prefix: "6266", Layout: "SSTT"}, {Prefix: "62981", Place: "Hadorf", Layout: "TTN", Spelling: "TT-N"},
			{Prefix: "9756", Place: "Idorf", Spelling: "SS.TT-1", Kennwort: "RK"},
		},
	})
	for _, want := range []Name{
		{ID: "67990247", Name: "Florian Beispielheim 47", Source: SourceRegion, VehicleType: "TSF", Group: "Süd"},
		{ID: "67990219", Name: "Der Bus", Source: SourceList, VehicleType: r.Vehicle("67990119").VehicleType, Group: "Süd"},
		{ID: "6799A147", Name: "Florian Adorf 11/47", Source: SourceRegion, VehicleType: "TSF", Group: "Ost"},
		{ID: "6C992311", Name: "Florian Bedorf 31/1", Source: SourceRegion, VehicleType: "DL/DLK 23-12", Group: "Ost"},
		{ID: "62990246", Name: "Florian Cedorf 46", Source: SourceRegion},
		{ID: "62982461", Name: "Florian Dedorf 46-1", Source: SourceRegion},
		{ID: "62973461", Name: "Florian Edorf 34-61", Source: SourceRaw},
		{ID: "67960347", Name: "Florian Fedorf 3/47", Source: SourceRegion, VehicleType: "TSF"},
		{ID: "6265A461", Name: "Florian Gedorf 10/46/1", Source: SourceRegion},
		{ID: "1265A461", Name: "Polizei Gedorf A4-61", Source: SourceRaw},
		{ID: "62660146", Name: "Florian [66] 1/46", Source: SourceRegion},
		{ID: "97560583", Name: "RK Idorf 05.83-1", Source: SourceRegion, VehicleType: "RTW / MZF"},
	} {
		if n := r.Vehicle(want.ID); n.Name != want.Name || n.Source != want.Source || n.VehicleType != want.VehicleType || n.Group != want.Group {
			t.Errorf("want %+v; got %+v", want, n)
		}
		if e, _ := r.Explain(want.Name); e.ID != want.ID && want.ID != "62660146" {
			t.Errorf("%s does not lead back to %s: %+v", want.Name, want.ID, e)
		}
	}
	if got := r.VehicleIDs(); !slices.Equal(got, []string{"67990219"}) {
		t.Errorf("a station is no vehicle; got %q", got)
	}
}

func TestRowsBeatListsWithoutAWarning(t *testing.T) {
	r := newResolver(t, Options{
		Lists: files(t, "Name;FMS;Schleife\nA;67990146;51201\nB;67990119;\n", "51201;Vollalarm\n"),
		Rows:  []Row{{ID: "67990130", Name: "C"}, {ID: "67990146", Name: "Neu"}, {ID: "67990146", Name: "Doppelt"}},
	})
	if !slices.EqualFunc(r.Rows(), []string{"Neu", "Vollalarm", "B", "C"}, func(row Row, name string) bool { return row.Name == name }) || r.Faults() != nil {
		t.Errorf("got %+v, %+v", r.Rows(), r.Faults())
	}
	for _, row := range []Row{{ID: "6799014", Name: "A"}, {ID: "6799014e", Name: "A"}, {ID: "", Name: "A"}, {ID: "67990146"}} {
		if _, err := New(Options{Rows: []Row{row}}); err == nil {
			t.Errorf("%+v was accepted", row)
		}
	}
}

func TestRowThatGainsADigitIsAFault(t *testing.T) {
	opts := Options{Lists: files(t, "Kennung;Name\n67990146;A\n67990119;B\n")}
	r := newResolver(t, opts)
	if err := os.WriteFile(opts.Lists[0], []byte("Kennung;Name\n67990146;A\n679901199;B\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := r.Reload(opts)
	if err != nil {
		t.Fatal(err)
	}
	if f := r.Faults(); len(f) != 1 || f[0] != (Fault{File: opts.Lists[0], Line: 3, Cell: "A3", Cause: "length", Value: "679901199", Name: "B", Lost: true, Message: f[0].Message}) {
		t.Errorf("got %+v", f)
	}
}
