package resolve

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fmsd/resolve/internal/catalog"
)

// The figures were counted in the sources.
func TestCatalogsAreWhole(t *testing.T) {
	type counts struct{ kennwoerter, kreise, standorte, functions, types, callSigns int }
	want := map[string]counts{
		"hessen-2005":                  {12, 0, 10, 7, 99, 35}, // 90 codes, 3 of them free, the 50s twice, and 55 also for DLRG and Bergwacht
		"hessen-2011":                  {12, 0, 0, 10, 89, 18},
		"saarland-feuerwehr-2003":      {2, 0, 0, 4, 66, 14},
		"saarland-drk-2017":            {7, 8, 255 + 4 + 5, 1, 45, 104 + 25},
		"saarland-rettungsdienst-2017": {1, 8, 37 + 2, 0, 9, 19},
		"sachsen-1998":                 {1, 0, 0, 8 + 9, 55, 0},
	}
	for _, c := range builtinCatalogs() {
		if got := (counts{len(c.Kennwoerter), len(c.Kreise), len(c.Standorte), len(c.Functions), len(c.Types), len(c.CallSigns)}); got != want[c.Name] {
			t.Errorf("%s: got %+v, want %+v", c.Name, got, want[c.Name])
		}
		if !slices.Contains(builtinCatalogs(c.Land), c) {
			t.Errorf("%s is not found by its Land: its file's name must start with it", c.Name)
		}
		delete(want, c.Name)
	}
	if len(want) > 0 {
		t.Errorf("missing: %v", want)
	}
	set := newResolver(t, Options{}).catalogs()
	if o := set.Named("hessen-2011").OPTA; len(o.Organisations) != 12 || len(o.Kreise) != 28 {
		t.Errorf("the OPTA has %d organisations and %d Kreise", len(o.Organisations), len(o.Kreise))
	}
	byKreis := map[string]int{}
	for _, s := range set.Named("saarland-drk-2017").Standorte {
		byKreis[s.Kreis]++
	}
	if got := fmt.Sprint(byKreis); got != "map[:5 0:4 2:41 3:66 4:37 5:27 6:42 7:23 8:19]" {
		t.Errorf("Standorte by Kreisverband: %s", got)
	}
}

// spellings returns a call sign as different people would type it.
func spellings(name string) []string {
	between := regexp.MustCompile(`(\d)[-/](\d)`)
	with := func(s string) string {
		return between.ReplaceAllString(between.ReplaceAllString(name, "$1"+s+"$2"), "$1"+s+"$2")
	}
	return []string{name, strings.ToLower(with(" ")), strings.ToUpper(with("-")), with(" / ")}
}

// checkRoundTrip names an identifier, and expects that name to lead back to it however it is typed.
func checkRoundTrip(t *testing.T, r *Resolver, id string) Name {
	t.Helper()
	n := r.Vehicle(id)
	if n.Source != SourceRegion {
		t.Errorf("%s: got %+v", id, n)
	}
	for _, query := range spellings(n.Name) {
		e := explain(t, r, query)
		if e.ID != id && !slices.ContainsFunc(e.Candidates, func(c string) bool { return strings.Contains(c, id) }) {
			t.Errorf("%s is %q, but %q is %+v", id, n.Name, query, e)
		}
	}
	return n
}

func TestEveryCodeReadsBack(t *testing.T) {
	r := newResolver(t, Options{Regions: []Region{
		{Prefix: "?756", Place: "Adorf"}, {Prefix: "?C12", Place: "Lebach"}, {Prefix: "DC00", Place: "Saar"}, {Prefix: "6012", Place: "Bedorf"},
		{Prefix: "6799", Place: "Cedorf", Catalog: "hessen-2011", Layout: "STTN"},
	}})
	for _, c := range r.catalogs().Catalogs {
		for _, e := range slices.Concat(c.Types, c.Functions) {
			code, number := fmt.Sprintf("%02s", e.Code), 1
			if !e.Numbers.Empty() {
				number = e.Numbers.First()
			} else if code == "17" {
				number = 0 // each running number has a type of its own
			}
			var id string
			switch c.Name {
			case "hessen-2005":
				id = (e.Organisations + "6")[:1] + "75612" + code
			case "hessen-2011":
				id = fmt.Sprintf("67992%s%X", code, number)
			case "saarland-feuerwehr-2003":
				id = fmt.Sprintf("6C122%s%X", code, number)
			case "saarland-drk-2017":
				id = fmt.Sprintf("9C122%s%X", code, number)
			case "saarland-rettungsdienst-2017":
				if id = "DC0016" + code; code[0] == '8' && code != "88" {
					id = fmt.Sprintf("DC0016%s%X", code[1:], number)
				}
			case "sachsen-1998":
				id = "601211" + code
			}
			var n Name
			if len(id) == 8 && (c.Name != "sachsen-1998" || e.Numbers.Empty()) {
				n = checkRoundTrip(t, r, id)
			} else { // the layout has no room for this number
				n = explain(t, r, fmt.Sprintf("%s %s 2/%s/%d", c.Kennwoerter[0].Name, placesOf(c)[1].Name, code, number)).Name
			}
			if n.VehicleTypeLong != e.Long || n.Function != e.Function || n.Catalog != c.Name {
				t.Errorf("%s, %s: want %+v; got %+v", c.Name, id, e.Meaning, n)
			}
		}
	}
}

func TestEveryStandortReadsBack(t *testing.T) {
	set := newResolver(t, Options{}).catalogs()
	for _, s := range set.Named("saarland-drk-2017").Standorte {
		if s.Kennwort != "" {
			continue // the examples have every module
		}
		r := newResolver(t, Options{Regions: []Region{{Prefix: "9C", Place: s.Place, Layout: "KSSTTN"}}})
		if n := checkRoundTrip(t, r, fmt.Sprintf("9C%s%02d831", s.Kreis, s.Code.First())); n.StandortName != s.Name {
			t.Errorf("want %s; got %+v", s.Name, n)
		}
	}
	r := newResolver(t, Options{Regions: []Region{{Prefix: "DC00", Place: "Saar"}}})
	for _, s := range set.Named("saarland-rettungsdienst-2017").Standorte {
		n := explain(t, r, fmt.Sprintf("Rettung Saar %d/31", s.Code.First())).Name
		if s.Code.First() < 100 {
			n = checkRoundTrip(t, r, fmt.Sprintf("DC00%d31", s.Code.First()))
		}
		if n.StandortName != s.Name {
			t.Errorf("want %s; got %+v", s.Name, n)
		}
	}
}

func TestEveryCallSignReadsBack(t *testing.T) {
	set := newResolver(t, Options{}).catalogs()
	numbers := regexp.MustCompile(`<(\d+)-\d+>`)
	for _, c := range set.Catalogs {
		fill := strings.NewReplacer("<Kennwort>", "Sama", "<Ort>", "Adorf", "<Gemeinde>", "Lebach", "<Kreis>", "Neunkirchen", "<Standort>", "2")
		for _, s := range c.CallSigns {
			name := numbers.ReplaceAllString(fill.Replace(s.Pattern), "$1")
			function, _, _ := strings.Cut(s.Function, "{")
			for _, query := range spellings(name) {
				if !slices.ContainsFunc(set.Read(query), func(r catalog.Reading) bool {
					return r.Catalog == c && strings.EqualFold(r.CallSign, name) && r.Long == s.Long && strings.HasPrefix(r.Function, function) && !strings.Contains(r.Function, "{")
				}) {
					t.Errorf("%s: %q is not read as %q, %+v", c.Name, query, name, s.Meaning)
				}
			}
		}
	}
}

func TestEveryShortPlaceAndKennwortReadsBack(t *testing.T) {
	set := newResolver(t, Options{}).catalogs()
	for _, c := range set.Catalogs {
		reads := func(query, want string) {
			if !slices.ContainsFunc(set.Read(query+" 16 82 1"), func(r catalog.Reading) bool { return r.Catalog == c && strings.HasPrefix(r.CallSign, want+" 16") }) {
				t.Errorf("%s: %q is not read as %q", c.Name, query, want)
			}
		}
		for _, k := range c.Kennwoerter {
			for _, word := range append([]string{k.Name}, k.Also...) {
				reads(word+" "+placesOf(c)[0].Name, k.Name+" "+placesOf(c)[0].Name)
			}
		}
		for _, p := range placesOf(c) {
			for _, word := range append([]string{p.Name}, p.Also...) {
				reads(c.Kennwoerter[0].Name+" "+word, c.Kennwoerter[0].Name+" "+p.Name)
			}
		}
	}
}

const ownCatalog = `name = "musterland"
land = "Musterland"
source = "Erlass über Funkrufnamen"
edition = "2020"
prefixes = ["62"]
layout = "STTN"
separator = "-"
kennwoerter = [{ name = "Florian", organisations = "6" }]
types = [
  { code = "44", short = "LF 20", long = "Löschgruppenfahrzeug 20" },
]
`

func TestOwnCatalog(t *testing.T) {
	r := newResolver(t, Options{Catalogs: files(t, "\uFEFF"+strings.NewReplacer("\n", "\r\n", "= ", "=\u00a0").Replace(ownCatalog)), Regions: []Region{{Prefix: "6264", Place: "Adorf"}}})
	if n := checkRoundTrip(t, r, "62641441"); n.Name != "Florian Adorf 1-44-1" || n.VehicleType != "LF 20" || n.Catalog != "musterland" {
		t.Errorf("got %+v", n)
	}
	if n := r.Vehicle("62651441"); n.Name != "Florian [65] 1-44-1" || n.Source != SourceAssumed {
		t.Errorf("got %+v", n)
	}
}

func TestOwnCatalogReplacesTheBuiltInOneOfItsName(t *testing.T) {
	corrected := strings.Replace(string(must(data.ReadFile("catalogs/sachsen-1998.toml"))), `"LF 16/12"`, `"LF 20"`, 1)
	r := newResolver(t, Options{Catalogs: files(t, corrected)})
	if e := explain(t, r, "Florian Dresden 11/44/1"); e.VehicleType != "LF 20" || r.Vehicle("60121144").VehicleType != "LF 20" {
		t.Errorf("got %+v", e)
	}
}

func TestFaultsInOwnCatalogAreNamed(t *testing.T) {
	for _, tc := range []struct{ old, new, want string }{
		{`edition = "2020"`, ``, "key edition is missing"},
		{`"STTN"`, `"SSN"`, "needs the type"},
		{`["62"]`, `["6X"]`, `"6X" is no prefix`},
		{`separator`, `trenner`, `:7: a catalog has no key "trenner"`},
		{`code = "44"`, `code = 4.4`, `:10: the value is of the wrong kind`},
		{`code = "44"`, `code = 04`, `put digits that begin with a zero in "quotes"`},
		{`code = "44"`, `code = 444`, `"444" is no code`},
		{`code = "44"`, `code = "444"`, `"444" is no code`},
		{`"LF 20",`, `"LF 20,`, `:10: `},
		{`types = [`, `types = [{ code = "44", short = "LF" },`, `"44" is there twice`},
		{`code = "44"`, `code = "44", numbers = "9-1"`, `"9-1" is no set of numbers`},
		{`organisations = "6"`, `organisations = "Feuerwehr"`, `names no organisations`},
		{`types = [`, "callsigns = [{ pattern = \"Florian <Stadt> 1\", function = \"x\" }]\ntypes = [", `<Stadt> is unknown`},
	} {
		paths := files(t, strings.Replace(ownCatalog, tc.old, tc.new, 1))
		if _, err := New(Options{Catalogs: paths}); err == nil || !strings.Contains(err.Error(), tc.want) || !strings.HasPrefix(err.Error(), paths[0]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: want one line with %q; got %v", tc.new, tc.want, err)
		}
	}
}

func placesOf(c *catalog.Catalog) []catalog.Place {
	places := slices.Clone(c.Places)
	for _, name := range c.Gemeinden {
		places = append(places, catalog.Place{Name: name})
	}
	return places
}
