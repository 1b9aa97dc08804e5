package resolve

import (
	"slices"
	"strings"
	"testing"
)

// example is a call sign from a catalog's source, and what the source says it is.
type example struct {
	query    string
	name     string // if it is not spelled as the query
	is       string // part of the type, function or a part's meaning
	standort string
}

func checkExamples(t *testing.T, catalog string, examples []example) {
	t.Helper()
	r := newResolver(t, Options{})
	for _, ex := range examples {
		e := explain(t, r, ex.query)
		if ex.name == "" {
			ex.name = ex.query
		}
		// Call signs that several catalogs share may be answered from any of them.
		if e.Name.Name != ex.name || !strings.Contains(said(e), ex.is) || e.StandortName != ex.standort || catalog != "" && e.Catalog != catalog {
			t.Errorf("%q: want %q, %q at %q from %q; got %+v", ex.query, ex.name, ex.is, ex.standort, catalog, e)
		}
	}
}

func said(e Explanation) string {
	all := []string{e.VehicleType, e.VehicleTypeLong, e.Function}
	for _, p := range e.Parts {
		all = append(all, p.Meaning)
	}
	return strings.Join(all, "\n")
}

func TestExamplesOfHessen2005(t *testing.T) {
	checkExamples(t, "hessen-2005", []example{
		{query: "Florian Groß-Gerau 01", is: "Leiterin / Leiter"},
		{query: "Florian Kreis Groß-Gerau 01", is: "Leiterin / Leiter"},
		{query: "Florian Schule Hessen 01", is: "Landesausbildungsstätte"},
		{query: "FLORIAN HESSEN SÜD 01", name: "Florian Hessen Süd 01", is: "Regierungspräsidium Darmstadt"},
		{query: "Vogelsberg 100 / 01", name: "Vogelsberg 100/01", is: "OLRD"},
		{query: "Vogelsberg 100", is: "Technische Einsatzleitung Rettungsdienst"},
		{query: "LEITFUNKSTELLE FRANKFURT", name: "Leitfunkstelle Frankfurt", is: "Leitfunkstelle"},
		{query: "KatS Wetterau", is: "IuK-Zentrale"},
		{query: "KatS Wetterau 50 / 90", name: "KatS Wetterau 50/90", is: "GABC-Messzentrale"},
		{query: "Rotkreuz Gelnhausen 90/83", is: "RTW / MZF"},
		{query: "SEG Gelnhausen 90/83", is: "RTW / MZF"},
		{query: "KatS Vogelsberg 10 / 02", name: "KatS Vogelsberg 10/02", is: "2. Löschzug"},
		{query: "KatS Wetterau 60 / 01", name: "KatS Wetterau 60/01", is: "1. Betreuungszug"},
		{query: "KatS Bergstrasse 10 / 91", name: "KatS Bergstraße 10/91", is: "zusammengestellte Einsatzeinheit 91, Brandschutz"},
		{query: "Florian Korbach 44", is: "LF 16/12"},
		{query: "Florian Korbach 44 / 2", name: "Florian Korbach 44/2", is: "Handfunkgerät 2"},
		{query: "(Rotkreuz) Wetterau 100 / (01) / 1", name: "Rotkreuz Wetterau 100/01/1", is: "Handfunkgerät 1"},
		{query: "(Rotkreuz) Wetterau 100 / (01) / 2", name: "Rotkreuz Wetterau 100/01/2", is: "Handfunkgerät 2"},
		{query: "Wetterau 100 / 1", name: "Wetterau 100/1", is: "Handfunkgerät 1"},
		{query: "Wetterau 100 / 2", name: "Wetterau 100/2", is: "Handfunkgerät 2"},
	})
	// The edition of 2011 gave these another meaning, and they have no separator to tell by.
	r := newResolver(t, Options{})
	for query, want := range map[string]string{
		"Sama Darmstadt 1": "Handfunkgerät 1", "Sama Darmstadt 2": "Handfunkgerät 2", "Florian Kassel 07": "Stadtbrandinspektor",
		"KatS Hessen 06": "Funktechnik", "KatS Hessen 07": "Leitstellentechnik",
	} {
		e := explain(t, r, query)
		if e.Name.Name != "" || len(e.Candidates) != 2 || !strings.Contains(e.Candidates[0], want) {
			t.Errorf("%q: want two candidates, the first %q; got %+v", query, want, e)
		}
	}
}

func TestExamplesOfHessen2011(t *testing.T) {
	checkExamples(t, "hessen-2011", []example{
		{query: "Florian Groß-Umstadt – Klein-Umstadt 19-12", is: "Handfunkgerät 2 des 1. Fahrzeugs"},
		{query: "Florian Modautal – Allertshofen-Hoxhohl 19-12", is: "MTW"},
		{query: "Florian Alsbach-Hähnlein – Hähnlein 19-12", is: "MTW"},
		{query: "Florian Seeheim-Jugenheim – Balkhausen 19-12", is: "MTW"},
		{query: "Florian Groß-Gerau 1-11-1", is: "ELW 1"},
		{query: "Florian Kreis Groß-Gerau 04-1", is: "Führungsstufe C"},
		{query: "Florian Frankfurt 3 – 30 – 1", name: "Florian Frankfurt 3-30-1", is: "DLK 23-12"},
		{query: "Rotkreuz Bergstraße 12 – 83 – 1", name: "Rotkreuz Bergstraße 12-83-1", is: "RTW"},
		{query: "Rotkreuz Bergstraße 12", is: "ortsfeste Funkstelle"},
		{query: "Florian Modautal 2 – 48", name: "Florian Modautal 2-48", is: "TSF-W"},
		{query: "Florian Baunatal 2 – 19 – 1", name: "Florian Baunatal 2-19-1", is: "MTW"},
		{query: "Florian Baunatal 2 – 19 – 2", name: "Florian Baunatal 2-19-2", is: "MTW"},
		{query: "Florian Baunatal 2 – 43 (– 1)", name: "Florian Baunatal 2-43-1", is: "LF 10/6"},
		{query: "Florian Baunatal 2-43", is: "LF 10/6"},
		{query: "Florian Baunatal 2-19-11", is: "Handfunkgerät 1 des 1. Fahrzeugs"},
		{query: "Florian Baunatal 2-19-21", is: "Handfunkgerät 1 des 2. Fahrzeugs"},
		{query: "Florian Baunatal 2-43-11", is: "Fahrzeugführer"},
		{query: "Florian Baunatal 2-43-12", is: "Maschinist"},
		{query: "Florian Baunatal 2-43-13", is: "Handfunkgerät 3 des 1. Fahrzeugs, in der Regel Melder"},
		{query: "Florian Baunatal 2-43-14", is: "Angriffstrupp"},
		{query: "Florian Baunatal 2-43-15", is: "Wassertrupp"},
		{query: "Florian Baunatal 2-43-16", is: "Schlauchtrupp"},
		{query: "(Florian) Baunatal 2 – 43 – Angriffstrupp", name: "Florian Baunatal 2-43 Angriffstrupp", is: "LF 10/6"},
		{query: "Baunatal 2 – 43 – 2 – Angriffstrupp", name: "Baunatal 2-43-2 Angriffstrupp", is: "LF 10/6"},
		{query: "TETRA HESSEN", name: "Tetra Hessen", is: "Landesbetriebsstelle"},
		{query: "LEITSTELLE Dietzenbach", name: "Leitstelle Dietzenbach", is: "Landkreises Offenbach"},
		{query: "Christoph 2", is: "Frankfurt"},
		{query: "Christoph 28", is: "Fulda"},
		{query: "Christoph Hessen", is: "Intensivtransporthubschrauber"},
		{query: "Löschzug 2 Main-Kinzig", is: "2. Löschzug"},
		{query: "Betreuungszug 1 Vogelsberg", is: "1. Betreuungszug"},
		{query: "Medizinische Task Force 34 Kassel", is: "Medizinische Task Force 34"},
		{query: "Messzentrale Rheingau-Taunus", is: "Messzentrale"},
		{query: "Florian (Schule) Hessen 5-44-3-Wassertrupp", name: "Florian Schule Hessen 5-44-3 Wassertrupp", is: "LF 16"},
		{query: "Florian Kassel 2-52-Maschinist", name: "Florian Kassel 2-52 Maschinist", is: "RW"},
		{query: "Akkon (Darmstadt-)Dieburg 10-83-11", name: "Akkon Darmstadt-Dieburg 10-83-11", is: "RTW"},
		{query: "Pelikan Wiesbaden 42-09-2", is: "tragbares Gerät"},
	})
	checkExamples(t, "", []example{
		{query: "LEITSTELLE Frankfurt", name: "Leitstelle Frankfurt", is: "Leitstelle"},
		{query: "LEITSTELLE Schwalm-Eder", name: "Leitstelle Schwalm-Eder", is: "Leitstelle"},
		{query: "KatS Fulda", is: "IuK-Zentrale"},
		{query: "Florian Frankfurt 3", is: "ortsfeste Funkstelle"},
		{query: "Einsatzleitung Hauptbahnhof", is: "Einsatzleitung"},
		{query: "Abschnittsleitung Nord", is: "Abschnittsleitung"},
	})
}

func TestExamplesOfSaarlandFeuerwehr(t *testing.T) {
	checkExamples(t, "saarland-feuerwehr-2003", []example{
		{query: "Florian Lebach 1/43/1", is: "LF 16 / LF 16/12"},
		{query: "Florentine Lebach 1/31", is: "DL/DLK 23-12"},
		{query: "Florian Saar 01", is: "Fachreferates Brandschutz"},
		{query: "Florian Merzig-Wadern 01", is: "Aufsichtsbehörde im Landkreis"},
		{query: "Florian Stadtverband 01", is: "Aufsichtsbehörde im Stadtverband"},
		{query: "Florian Saarbrücken 01", is: "Leiter der BF"},
		{query: "Florian Saar 02", is: "Landesbrandinspektor"},
		{query: "Florentine Saarlouis 02", is: "Brandinspektor im Landkreis"},
		{query: "Florian Stadtverband 02", is: "Brandinspektor im Stadtverband"},
		{query: "Florian Saarbrücken 02", is: "L-Dienst"},
		{query: "Florian Saarbrücken 03", is: "F-Dienst"},
		{query: "Florian Saar 04", is: "Fernmeldesondereinrichtungen"},
		{query: "Florian Saarpfalz 04", is: "Landkreisebene"},
		{query: "Florian Stadtverband 04", is: "Stadtverbandsebene"},
		{query: "Florian Lebach 04", is: "Gemeindeebene"},
		{query: "Florian Lebach 07", is: "Wehrführer"},
		{query: "Florian Neunkirchen", is: "Kreisalarmzentrale"},
		{query: "Florian Lebach 1", is: "Feuerwehrhaus"},
	})
}

// The tables of functions are call signs too: TestEveryCallSignReadsBack has each of them.
func TestExamplesOfSaarlandDRK(t *testing.T) {
	checkExamples(t, "saarland-drk-2017", []example{
		{query: "RotKreuz Saar 1", is: "ortsfeste Funkstelle", standort: "Landesgeschäftsstelle Saarbrücken"},
		{query: "RotKreuz Saar 2", is: "ortsfeste Funkstelle", standort: "Bildungszentrum St. Ingbert, Elstersteinpark"},
		{query: "RotKreuz Saar 3", is: "ortsfeste Funkstelle", standort: "RettungsArena St. Ingbert"},
		{query: "RotKreuz Saar 0 - 83 - 1", name: "RotKreuz Saar 0-83-1", is: "RTW", standort: "Landesverband"},
		{query: "RotKreuz Saarlouis 0-83-1", is: "RTW", standort: "KV Saarlouis"},
		{query: "RotKreuz Saarlouis 1-83-1", is: "RTW", standort: "Saarlouis"},
		{query: "RotKreuz Saarbrücken 13-17-4", is: "MTW-R", standort: "St. Johann"},
		{query: "RotKreuz Homburg 1-83-1", is: "Kreisverband Homburg", standort: "Homburg"},
		{query: "RotKreuz Homburg 0-83-1", is: "RTW", standort: "KV Homburg"},
		{query: "RotKreuz Homburg 1-99-2", is: "ATV", standort: "Homburg"},
		{query: "RotKreuz Saarland 01 - 1", name: "RotKreuz Saar 01-1", is: "Landesbereitschaftsleiter"},
		{query: "RotKreuz Neunkirchen 07", is: "Führer vom Dienst"},
		{query: "RotKreuz Saar Einsatzleiter", is: "auf Landesebene"},
		{query: "RotKreuz Neunkirchen 03 - Einsatzleiter", name: "RotKreuz Neunkirchen 03-Einsatzleiter", is: "auf Bereitschaftsebene"},
		{query: "RotKreuz Einsatzleitung", is: "Einsatzleitung des DRK"},
		{query: "RotKreuz Abschnittsleitung Bühne", is: "Abschnittsleitung"},
		{query: "RotKreuz Saar", is: "Einsatzleitraum des Landesverbandes"},
		{query: "RotKreuz Saarbrücken", is: "Einsatzleitraum des Kreisverbandes"},
		{query: "Leitstelle Winterberg", is: "Winterberg"},
		{query: "Leitstelle Saar", is: "Winterberg"},
		{query: "Florian Saarbrücken", is: "Hessenweg"},
		{query: "TETRA Saarland", is: "Autorisierte Stelle"},
		{query: "RotKreuz Großrosseln 2", is: "Kreisverband Saarbrücken", standort: "Dorf im Warndt"},
		{query: "RotKreuz Merzig-Wadern West 61 / 1", name: "RotKreuz Merzig-Wadern West 61-1", is: "GW-San"},
		{query: "RotKreuz Köllertal 83 / 1", name: "RotKreuz Köllertal 83-1", is: "RTW"},
		{query: "RotKreuz Köllertal 08", is: "Zugführer"},
		{query: "RotKreuz Köllertal 09 - 3", name: "RotKreuz Köllertal 09-3", is: "Technik und Sicherheit"}, // by the tables; the example says Betreuung
		{query: "Leopold Neunkirchen", is: "im Landkreis"},
		{query: "Leopold Saarland", is: "im Ministerium"},
		{query: "MTF Saar 1-10", is: "KdoW", standort: "Modul Führung"},
		{query: "MTF Saar 2-62-1", is: "GW-Beh", standort: "Modul Behandlung"},
		{query: "MTF Saar 3-18-1", is: "MTW", standort: "Modul Dekontamination Verletzter"},
		{query: "MTF Saar 4-84-2", is: "KTW", standort: "Modul Patiententransport"},
		{query: "MTF Saar 5-63-1", is: "GW-Log", standort: "Modul Logistik / Betreuung"},
		{query: "MTF Saar 07", is: "Medical Task Force"},
		{query: "MTF Saar 1-08", is: "Einheitsführer", standort: "Modul Führung"},
		{query: "MTF Saar 2-08", is: "Einheitsführer", standort: "Modul Behandlung"},
		{query: "MTF Saar 3-08", is: "Einheitsführer", standort: "Modul Dekontamination Verletzter"},
		{query: "MTF Saar 4-08", is: "Einheitsführer", standort: "Modul Patiententransport"},
		{query: "MTF Saar 5-08", is: "Einheitsführer", standort: "Modul Logistik / Betreuung"},
		{query: "WW Losheim 03-1", name: "Wasserwacht Losheim 03-1", is: "Leiter Wasserwacht"},
		{query: "Äsk SLS 2-05-1", name: "Äskulap Saarlouis 2-05-1", is: "Gruppenleiter", standort: "Roden"},
	})
}

func TestExamplesOfSaarlandRettungsdienst(t *testing.T) {
	const brebach = "ASB-Rettungswache SB-Brebach"
	checkExamples(t, "saarland-rettungsdienst-2017", []example{
		{query: "Rettung Saar 16/31", is: "(RTW)", standort: brebach},
		{query: "Rettung Saar 16/32", is: "(RTW)", standort: brebach},
		{query: "Rettung Saar 16/33", is: "(RTW)", standort: brebach},
		{query: "Rettung Saar 16/34", is: "(RTW)", standort: brebach},
		{query: "Rettung Saar 16/35", is: "(MZF)", standort: brebach},
		{query: "Rettung Saar 16/36", is: "(MZF)", standort: brebach},
		{query: "Rettung Saar 16-83-1", name: "Rettung Saar 16/31", is: "(RTW)", standort: brebach},
		{query: "Rettung Saar 106/51", is: "(KTW)", standort: "ASB-Rettungswache Kleinblittersdorf"},
		{query: "Rettung Saar 06", is: "Leiter Leitstelle"},
		{query: "Rettung Saar Presse", is: "ZRF"},
		{query: "RK SL 11", name: "RK Saar Presse", is: "Mobile Pressestelle"},
	})
	r := newResolver(t, Options{})
	for old, now := range map[string]string{
		"10/88": "07 Mitte", "30/88": "07 West", "70/88": "07 Ost", "10/98": "01", "10/91": "12-29", "10/99": "LNA West", "70/99": "LNA Ost",
		"30/81": "32-61-1", "40/81": "49-61-1", "60/81": "61-61-1", "70/81": "71-61-1",
		"20/91": "15-1", "20/92": "15-2", "20/93": "15-3", "20/94": "15-4", "20/95": "15-5",
	} {
		want := explain(t, r, "Rettung Saar "+now)
		for _, query := range []string{"Rettung Saar " + old, old, "DC00" + strings.ReplaceAll(old, "/", "")} {
			e := explain(t, r, query)
			if e.Name.Name != "Rettung Saar "+now || e.VehicleType == "" || e.VehicleType != want.VehicleType || !hasNote(e, "formerly Rettung Saar "+old) {
				t.Errorf("%q: want the call sign %s; got %+v", query, now, e)
			}
		}
	}
	// The DRK's part of the source has this one as well.
	if e := explain(t, r, "RK Saar Presse"); !slices.ContainsFunc(e.Candidates, func(c string) bool { return strings.Contains(c, "Mob-Presse") }) {
		t.Errorf("want the mobile press office among the candidates; got %+v", e)
	}
}

func TestExamplesOfSachsen(t *testing.T) {
	checkExamples(t, "sachsen-1998", []example{
		{query: "Florian Dresden 11/44/1", is: "LF 16/12"},
		{query: "Florian Dresden 11/44/11", is: "Handfunkgerät 11"},
		{query: "Florian Dresden 11/13/1", is: "ELW 3"},
		{query: "Florian Dresden 1", is: "Oberste Führungskraft"},
		{query: "Florian Dresden 1/1", is: "Mitarbeiter der obersten"},
		{query: "Florian Dresden 1/9", is: "Mitarbeiter der obersten"},
		{query: "Florian Dresden 2/1", is: "Mitarbeiter des stellvertretenden"},
		{query: "Florian Dresden 9/9", is: "Mitarbeiter des FM-Sachbearbeiters"},
		{query: "Florian Dresden 11/71/1", is: "Kranfahrzeug"},
	})
}
