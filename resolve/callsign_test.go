package resolve

import (
	"slices"
	"testing"
)

func TestCallSignHasItsOneAnswer(t *testing.T) {
	r := newResolver(t, Options{})
	for query, want := range map[string]Name{
		"Florian Kelkheim 1-46-1":       {Catalog: "hessen-2011", VehicleType: "LF 20/16 / HLF 20/16"},
		"Fl. Offenbach am Main 1-30-1":  {Catalog: "hessen-2011", VehicleType: "DLK 23-12"},
		"DRK Losheim am See 2-85-1":     {Catalog: "saarland-drk-2017", VehicleType: "KTW", StandortName: "Wahlen"},
		"Florian Bad Orb 1/40":          {Catalog: "hessen-2005", VehicleType: "LF-G"},
		"RotKreuz Saarbrücken 13":       {Catalog: "saarland-drk-2017", Function: "ortsfeste Funkstelle", StandortName: "St. Johann"},
		"Florian Wetterau 06":           {Catalog: "hessen-2011", Function: "sonst. standortübergreifende Leitungsfunktion"},
		"Florian Wurzen 11/44/1":        {Catalog: "sachsen-1998", VehicleType: "LF 16/12"},
		"Pelikan Kassel 73/55":          {Catalog: "hessen-2005", VehicleType: "(V)RW-W"},
		"Bergwacht Fulda 90/55":         {Catalog: "hessen-2005", VehicleType: "GW-BRett / BRett"},
		"RK Dudweiler 18-83-1":          {Catalog: "saarland-drk-2017", VehicleType: "RTW", StandortName: "Dudweiler"},
		"RK Dudweiler 03-1":             {Catalog: "saarland-drk-2017", Function: "Bereitschaftsleiter"},
		"Rotkreuz Lauterbach 90/83":     {Catalog: "hessen-2005", VehicleType: "RTW / MZF"}, // the Saarland has one too
		"MTF Saar 5-63-1":               {Catalog: "saarland-drk-2017", VehicleType: "GW-Log", StandortName: "Modul Logistik / Betreuung"},
		"Florian Dresden 11/44/12":      {Catalog: "sachsen-1998", VehicleType: "LF 16/12", Function: "Handfunkgerät 12"},
		"Baunatal 2-19-2-Angriffstrupp": {Catalog: "hessen-2011", VehicleType: "MTW", Function: "Handfunkgerät: Angriffstrupp"},
	} {
		e := explain(t, r, query)
		if e.Catalog != want.Catalog || e.VehicleType != want.VehicleType || e.Function != want.Function || e.StandortName != want.StandortName || e.Candidates != nil {
			t.Errorf("%q: want %+v; got %+v", query, want, e.Name)
		}
	}
}

func TestCallSignOfAnUnknownLandHasNoAnswer(t *testing.T) {
	r := newResolver(t, Options{})
	for _, query := range []string{"Florian München 40/1", "Florian Frankenberg 1/43", "Florian Schwalbach 1/46", "Florian Sulzbach 1/43/1"} {
		if e := explain(t, r, query); e.Name.Name != "" || len(e.Candidates) < 2 {
			t.Errorf("%q: got %+v", query, e.Name)
		}
	}
	for _, query := range []string{"Florian Straß 11/1", "Florian Nirgendwo 1/11/1", "Florian Nirgendwo 11/44/12"} {
		if e := explain(t, r, query); e.VehicleType+e.Function+e.Catalog != "" || !hasNote(e, "Land is unknown") {
			t.Errorf("%q: got %+v", query, e)
		}
	}
}

func TestRegionThatStandsForTwoGemeinden(t *testing.T) {
	r := newResolver(t, Options{Regions: []Region{{Prefix: "9C31", Place: "SWL"}}})
	want := []string{"RotKreuz Schiffweiler 2-83-1 (Heiligenwald)", "RotKreuz Saarwellingen 2-83-1 (Schwarzenholz)"}
	if n := r.Vehicle("9C312831"); n.Name != "RotKreuz SWL 2-83-1" || !slices.Equal(n.Candidates, want) {
		t.Errorf("both have a Standort 2; got %+v", n)
	}
	if n := r.Vehicle("9C314831"); n.StandortName != "Stennweiler" || n.Candidates != nil {
		t.Errorf("only one has a Standort 4; got %+v", n)
	}
}

func TestRawNameLeadsBackToItsIdentifier(t *testing.T) {
	r := newResolver(t, Options{Regions: []Region{{Prefix: "?265", Place: "Adorf"}}})
	for _, id := range []string{"62654519", "9265A1F0"} {
		if e := explain(t, r, r.Vehicle(id).Name); e.ID != id || e.Source != SourceRaw {
			t.Errorf("%s: got %+v", id, e.Name)
		}
	}
}

func TestListedNameWithoutNumbersIsNoFixedStation(t *testing.T) {
	r := newResolver(t, Options{Lists: files(t, "67560130;Florian Drehleiter\n"), Regions: []Region{{Prefix: "?756", Place: "Adorf"}}})
	if n := r.Vehicle("67560130"); n.Function != "" || n.VehicleType != "DLK 23-12" {
		t.Errorf("got %+v", n)
	}
}
