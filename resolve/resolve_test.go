package resolve

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestNameSources(t *testing.T) {
	r := newResolver(t, Options{
		Lists: files(t, "fms,description\n97569084,\"Der Neue\"\n"),
		Regions: []Region{
			{Prefix: "?756", Place: "Gelnhausen"},
			{Prefix: "675612", Place: "Adorf"},
			{Prefix: "?757", Place: "Bedorf", Catalog: "hessen-2005", Layout: "TTSS"},
			{Prefix: "6264", Place: "Cedorf"},
			{Prefix: "?c30", Place: "Saarlouis"},
			{Prefix: "8C16", Catalog: "saarland-rettungsdienst-2017"},
			{Prefix: "9C7", Layout: "K?STTN"},
		},
	})
	for _, want := range []struct{ id, name, source, vehicleType string }{
		{"97569084", "Der Neue", SourceList, "RTW / MZF"},
		{"97569083", "Rotkreuz Gelnhausen 90/83", SourceRegion, "RTW / MZF"},
		{"67561247", "Florian Adorf 12/47", SourceRegion, "TSF"},
		{"67574701", "Florian Bedorf 1/47", SourceRegion, "TSF"},
		{"97589083", "Rotkreuz [58] 90/83", SourceAssumed, "RTW / MZF"},
		{"62654519", "Florian [65] 45-19", SourceRaw, ""},
		{"62644519", "Florian Cedorf 45-19", SourceRaw, ""},
		{"6758A461", "Florian [58] A4-61", SourceRaw, ""},
		{"77582110", "Heros [58] 21-10", SourceRaw, ""},
		{"17571110", "Polizei Bedorf 11-10", SourceRaw, ""},
		{"4C121110", "Leopold [12] 11-10", SourceRaw, ""},
		// The 50s go by organisation, and 00 is not spoken.
		{"67560154", "Florian Gelnhausen 1/54", SourceRegion, "GW-G / GW-L/G"},
		{"87568554", "Sama Gelnhausen 85/54", SourceRegion, "GW-San"},
		{"47560154", "KatS Gelnhausen 1/54", SourceRegion, ""},
		{"67560300", "Florian Gelnhausen 3", SourceRegion, ""},
		{"67560001", "Florian Gelnhausen 01", SourceRegion, ""},
		{"67560163", "Florian Gelnhausen 1/63", SourceRegion, ""},
		{"97569080", "Rotkreuz Gelnhausen 90/80", SourceRegion, "Arzt (-Pkw) / RTH"},
		{"47561091", "KatS Gelnhausen 10/91", SourceRegion, ""},
		{"6C301311", "Florian Saarlouis 1/31/1", SourceRegion, "DL/DLK 23-12"},
		{"6C12A430", "Florian [12] 10/43", SourceAssumed, "LF 16 / LF 16/12"},
		{"9C300831", "RotKreuz Saarlouis 0-83-1", SourceRegion, "RTW"},
		{"9C300021", "RotKreuz Saarlouis 02-1", SourceRegion, ""},
		{"9C70D831", "RotKreuz Blieskastel 13-83-1", SourceRegion, "RTW"},
		{"DC301635", "Rettung Saar 16/35", SourceAssumed, "MZF"},
		{"8C161631", "Rettung Saar 16/31", SourceRegion, "RTW"},
		{"60121144", "Florian [12] 11/44", SourceAssumed, "LF 16/12"},
	} {
		if n := r.Vehicle(strings.ToLower(want.id)); n.ID != want.id || n.Name != want.name || n.Source != want.source || n.VehicleType != want.vehicleType {
			t.Errorf("want %v; got %+v", want, n)
		}
	}
}

func TestAmbiguityGivesCandidatesAndNoAnswer(t *testing.T) {
	r := newResolver(t, Options{Regions: []Region{{Prefix: "9C30", Place: "Saarlouis"}, {Prefix: "DC0", Layout: "KWWtN"}}})
	for query, want := range map[string][]string{
		"RK SWL 1-83-1":           {"Saarwellingen", "Schiffweiler"},
		"WAD 3":                   {"Wadrill", "Friedrichweiler"},
		"RotKreuz Saarbrücken 20": {"Kreisverbandsärztin", "Bereitschaftsärztin", "Schafbrücke"},
		"Florian Neunkirchen 04":  {"Landkreisebene", "Gemeindeebene"},
		"Florian Kassel 1 40":     {"LF-G", "StLF"},
		"9C300101":                {"KdoW", "Einsatzleiter"},
		"9C300151":                {"Krad", "Verbindungsperson"},
		"47560154":                {"GW-G", "GW-San"},
		"9C12D174":                {"St. Johann", "Niederwürzbach", "Wolfersweiler"},
		"DC010531":                {"Sulzbach", "Dudweiler"},
	} {
		e := explain(t, r, query)
		if len(e.Candidates) != len(want) || !hasNote(e, "ambiguous") || e.StandortName != "" || e.Kind == "callsign" && e.Name.Name != "" {
			t.Errorf("%q: want the candidates %q; got %+v", query, want, e)
		}
		for _, part := range want {
			if !strings.Contains(strings.Join(e.Candidates, "\n"), part) {
				t.Errorf("%q: %q is not among %q", query, part, e.Candidates)
			}
		}
	}
	if e := explain(t, newResolver(t, Options{}), "Florian Nirgendwo 1/31/1"); e.VehicleType != "" || len(e.Candidates) != 2 {
		t.Errorf("31 differs between Hessen and Saarland; got %+v", e)
	}
	for query, want := range map[string]string{"RK SWL 4-83-1": "Stennweiler", "rk wad 7 83 1": "Noswendel/Nunkirchen", "RK BLK 2-83-1": "Altheim"} {
		if e := explain(t, r, query); e.StandortName != want || e.Candidates != nil {
			t.Errorf("%q: want %s; got %+v", query, want, e)
		}
	}
}

func TestUnassignedIsSaid(t *testing.T) {
	r := newResolver(t, Options{})
	for _, query := range []string{"67560163", "Florian Kassel 1-17-1", "Florian Lebach 1/14/1", "RK SLS 1-43-1", "RK SLS 1-19-35", "Florian Dresden 11/22/1", "DC001641", "KatS Fulda 20/01"} {
		if e := explain(t, r, query); e.VehicleType != "" || e.Function != "" || !hasNote(e, "unassigned") {
			t.Errorf("%q: got %+v", query, e)
		}
	}
	for query, want := range map[string]string{
		"RK SLS 7-83-1": "Standort 7 is unassigned", "Rettung Saar 39/31": "Standort 39 is unassigned",
		"Florian Kassel 90/44": "keeps Standort 90 for Deutsches Rotes Kreuz", "Heros Kassel 21/10": "numbers of its own",
	} {
		if e := explain(t, r, query); !hasNote(e, want) {
			t.Errorf("%q: want %q; got %+v", query, want, e)
		}
	}
}

func TestListedCallSignGetsItsTypeFromTheFittingEdition(t *testing.T) {
	for row, want := range map[string]string{
		"67560001;Florian Adorf 1/40;":           "LF-G",
		"67560001;Florian Adorf 1-40-1;":         "StLF",
		"67560001;Florian Adorf 1-40;":           "StLF",
		"67560001;Florian Adorf 1/63;":           "",
		"67560001;Florian Adorf 1-63-1;":         "KLkw",
		"97560001;Rotkreuz Adorf 90/96;":         "KTW 2 / KTW 4",
		"97560001;RK Adorf 12-96-1;":             "GW-San",
		"67560001;Florian Adorf 1 40;":           "",
		"67560001;Florian Adorf 1/31;":           "DLK 18-12",
		"6C120001;Florian Adorf 1/31;":           "DL/DLK 23-12",
		"9C120001;Rettung Saar 16/35;":           "MZF",
		"60120001;Florian Adorf 11/44/1 (neu);":  "LF 16/12",
		"67560147;Adorf 1/47;":                   "TSF",
		"67560001;Florian Adorf 1-43-1;HLF 10/6": "HLF 10/6",
		// Numbers that are no call sign, a Land without a catalog, an organisation with its own.
		"67560144;LF 16/12 Adorf;":             "",
		"67560144;Florian Adorf LF 16/12;":     "",
		"67560144;Florian Adorf DLA(K) 23/12;": "",
		"67560144;Florian Adorf 11 HLF 20;":    "",
		"67560144;Anhänger 16/12;":             "",
		"62640144;Florian Adorf 1/44;":         "",
		"77560144;Heros Adorf 21/10;":          "",
	} {
		n := newResolver(t, Options{Lists: files(t, "Kennung;Name;Typ\n"+row)}).Vehicle(row[:8])
		if n.VehicleType != want || n.Name != strings.Split(row, ";")[1] || n.Source != SourceList || n.Candidates != nil {
			t.Errorf("%s: want %q; got %+v", row, want, n)
		}
	}
}

func TestCallSignLeadsToItsIdentifier(t *testing.T) {
	r := newResolver(t, Options{
		Lists: files(t, "67560143;Florian Adorf 1-43-1\n62640799;Florian Bedorf 7/99\n51234;Sirene Süd\n67560111;ELW\n67560211;ELW\n97569084;Der Neue\n"),
		Regions: []Region{
			{Prefix: "?756", Place: "Gelnhausen"}, {Prefix: "675", Place: "Cedorf"}, {Prefix: "67561", Place: "Dedorf"}, {Prefix: "9C2", Layout: "K?STTN"},
		},
	})
	for query, want := range map[string]string{
		"florian adorf 1 43 1": "67560143", "Florian Adorf 1/43": "67560143", "Adorf 01-43-1": "67560143", "1-43-1": "67560143",
		"FLORIAN BEDORF 7-99": "62640799", "sirene sued": "51234", "Schleife 51 234": "51234", "9756-9083": "97569083",
		"rk gelnhausen 90 83": "97569083", "Rot Kreuz Gelnhausen 90-83": "97569083", "SEG Gelnhausen 90/83": "97569083", "Gelnhausen 90/83": "97569083",
		"KatS Gelnhausen 10/02": "47561002", "Rotkreuz [58] 90/83": "97589083", "Florian Dedorf 12/44": "67561244",
		// Open digits, another rule's identifier, no room for the number, named otherwise, two of a name.
		"Florian Cedorf 1/44": "", "RK SB 13-17-4": "", "Florian Gelnhausen 12/44": "", "Florian Gelnhausen 2-44-2": "", "Rotkreuz Gelnhausen 90/84": "", "ELW": "",
	} {
		if e := explain(t, r, query); e.ID != want || (e.Source == "") != (want == "") {
			t.Errorf("%q: want %q; got %+v", query, want, e)
		}
	}
	for query, want := range map[string]string{
		"Florian Cedorf 1/44": "675?0144", "RK SB 13-17-4": "9C2?D174", "Rotkreuz Gelnhausen 90/84": `calls that "Der Neue"`, "ELW": "2 identifiers",
		"Florian Gelnhausen 2-47-2": "without it the identifier is 67560247",
	} {
		if e := explain(t, r, query); !hasNote(e, want) {
			t.Errorf("%q: want the note %q; got %+v", query, want, e)
		}
	}
	if e := explain(t, r, "Florian Nirgendwo 1-40-1"); e.VehicleType != "StLF" || !hasNote(e, "assumed to be from Hessen") {
		t.Errorf("an unknown place should be read as the user's Land has it; got %+v", e)
	}
}

func TestEveryIdentifierGetsAName(t *testing.T) {
	r := newResolver(t, Options{Regions: []Region{{Prefix: "??1", Place: "Adorf"}, {Prefix: "??2", Layout: "KWWtNN"}, {Prefix: "??3", Layout: "TT"}}})
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		id := fmt.Sprintf("%X%c%d%05d", random.IntN(16), "07C2"[random.IntN(4)], random.IntN(4), random.IntN(100_000))
		if random.IntN(4) == 0 {
			id = fmt.Sprintf("%s%04X", id[:4], random.IntN(1<<16))
		}
		n := r.Vehicle(id)
		if n.ID != id || n.Name == "" || n.Source == "" || n.Source == SourceRaw && n.Catalog != "" || n.Catalog == "" && n.VehicleType != "" || n.Source == SourceAssumed && n.Place != "" && n.Place != "Saar" {
			t.Fatalf("got %+v", n)
		}
	}
}

func TestNonsenseIsRefused(t *testing.T) {
	r := newResolver(t, Options{})
	for query, want := range map[string]string{
		"": "no catalog can read it", "Unsinn": "no catalog can read it", "6756": "has 4 digits", "675601444": "has 9 digits",
		"Florian": "no catalog", "Florian Adorf 1/2/3/4/5": "no catalog", "Florian Adorf 99999999999999999999/44": "no catalog", strings.Repeat("a ", 600): "up to 1000",
	} {
		if e, err := r.Explain(query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: want %q; got %+v, %v", query, want, e, err)
		}
	}
}

func TestDisplayOrderAndDoubles(t *testing.T) {
	paths := files(t,
		"Kennung;Name;Gruppe;Reihenfolge\n67560001;A;Nord;\n67560002;B;Süd;20\n51234;L;Nord;\n67560003;C;Nord;3\n67560001;Doppelt;;\n",
		"67560004;D\n67560002;Doppelt\n")
	r := newResolver(t, Options{Lists: append(paths, paths[0])})
	var got []string
	for _, n := range slices.Concat(r.Vehicles(), r.Loops()) {
		got = append(got, fmt.Sprintf("%s/%s/%d", n.Name, n.Group, n.Order))
	}
	if want := []string{"C/Nord/3", "B/Süd/20", "A/Nord/0", "D//0", "L/Nord/0"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := r.VehicleIDs(); !slices.Equal(got, []string{"67560003", "67560002", "67560001", "67560004"}) {
		t.Errorf("got %q", got)
	}
	w := r.Warnings()
	if len(w) != 2 || !strings.HasPrefix(w[0], paths[0]+":6: 67560001") || !strings.HasPrefix(w[1], paths[1]+":2: ") || !strings.Contains(w[1], paths[0]+":3") {
		t.Errorf("got %q", w)
	}
	if n := r.Loop("54321"); !reflect.DeepEqual(n, Name{ID: "54321", Name: "Schleife 54321", Source: SourceRaw}) {
		t.Errorf("got %+v", n)
	}
}

func TestStatusTexts(t *testing.T) {
	r := newResolver(t, Options{StatusTexts: []StatusText{
		{FromVehicle: map[string]string{"7": "alle", "c": "Tanken"}},
		{Prefix: "6", FromVehicle: map[string]string{"7": "Feuerwehr"}, ToVehicle: map[string]string{"8": "Tor"}},
		{Prefix: "6756", FromVehicle: map[string]string{"7": "wir"}},
	}})
	for _, tc := range [][4]string{
		{"97560000", "from_vehicle", "7", "alle"}, {"67570000", "from_vehicle", "7", "Feuerwehr"}, {"67560000", "from_vehicle", "7", "wir"},
		{"67560000", "from_vehicle", "C", "Tanken"}, {"67560000", "to_vehicle", "8", "Tor"},
		{"67560000", "from_vehicle", "8", ""}, {"97560000", "to_vehicle", "8", ""},
	} {
		if got, ok := r.StatusText(tc[0], tc[1], tc[2]); got != tc[3] || ok != (got != "") {
			t.Errorf("%v: got %q, %v", tc, got, ok)
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	region := func(r ...Region) Options { return Options{Regions: r} }
	for want, opts := range map[string]Options{
		"has no prefix":        region(Region{Place: "A"}),
		`"6x" is no prefix`:    region(Region{Prefix: "6x", Place: "A"}),
		"says nothing":         region(Region{Prefix: "6"}),
		"two rules":            region(Region{Prefix: "6c", Place: "A"}, Region{Prefix: "6C?", Place: "B"}),
		"its letters are":      region(Region{Prefix: "6", Layout: "sstt"}),
		"must stand together":  region(Region{Prefix: "6", Layout: "STTS"}),
		"6 digits at most":     region(Region{Prefix: "6", Layout: "SSSSSTT"}),
		"W goes with K":        region(Region{Prefix: "6", Layout: "WtN"}),
		`no catalog "hessen"`:  region(Region{Prefix: "6", Catalog: "hessen"}),
		"is for spoken names":  region(Region{Prefix: "6", Catalog: "hessen-2011"}),
		`"10" is no status`:    {StatusTexts: []StatusText{{FromVehicle: map[string]string{"10": "x"}}}},
		"status 1 is empty":    {StatusTexts: []StatusText{{ToVehicle: map[string]string{"1": " "}}}},
		"nowhere.csv: no such": {Lists: []string{"nowhere.csv"}},
	} {
		if _, err := New(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q; got %v", want, err)
		}
	}
}

func FuzzExplain(f *testing.F) {
	for _, seed := range []string{
		"97569083", "51234", "Florian Baunatal 2 – 43 – 2 – Angriffstrupp", "RK SWL 1-83-1", "10/88", "Rotkreuz [56] 90/83",
		"HEFW MKK14119MTW     .2.", "KatS Gelnhausen 10/02", "Florian Kreis Groß-Gerau 01", "Florian A - B 19-12", "9C120101",
	} {
		f.Add(seed)
	}
	r := newResolver(f, Options{
		Lists:   files(f, optaHeader+"67560119;Florian Adorf 1-19-2;;MKK;14;\n51234;Sirene\n"),
		Regions: []Region{{Prefix: "?756", Place: "Gelnhausen"}, {Prefix: "9C", Layout: "K?STTN"}, {Prefix: "DC0", Layout: "KWWtN"}},
	})
	f.Fuzz(func(t *testing.T, query string) {
		e, err := r.Explain(query)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Fatalf("%q is not one line", err)
			}
			return
		}
		if e.Name.Name == "" && e.Candidates == nil && e.Notes == nil || !utf8.ValidString(e.Name.Name) {
			t.Fatalf("no answer: %+v", e)
		}
		if len(e.ID) == 8 && r.Vehicle(e.ID).Name != e.Name.Name {
			t.Fatalf("events would call it %q: %+v", r.Vehicle(e.ID).Name, e)
		}
		if e.OPTA != "" && utf8.RuneCountInString(e.OPTA) != 24 {
			t.Fatalf("%q is no OPTA", e.OPTA)
		}
	})
}
