package district

// A kind of call, by its Stichwort.
type kind struct {
	letter  string // B for a fire, H for technical help, R for the ambulance service
	level   int    // 1 takes one vehicle, 2 the whole brigade, 3 its neighbours too
	title   string
	where   site
	injured bool // so an ambulance comes
	weight  int
}

type site int

const (
	atHouse site = iota
	atObject
	outdoors
)

var everydayKinds = []kind{
	{"B", 1, "Mülltonne", atHouse, false, 5},
	{"B", 1, "PKW-Brand", outdoors, false, 4},
	{"B", 1, "Rauchentwicklung", outdoors, false, 5},
	{"B", 2, "BMA", atObject, false, 14},
	{"B", 2, "Heimrauchmelder", atHouse, false, 5},
	{"B", 2, "Zimmerbrand", atHouse, true, 4},
	{"B", 2, "Kaminbrand", atHouse, false, 2},
	{"B", 2, "Flächenbrand", outdoors, false, 3},
	{"B", 3, "Wohnungsbrand", atHouse, true, 2},
	{"B", 3, "Scheune", atHouse, true, 1},
	{"H", 1, "Ölspur", outdoors, false, 11},
	{"H", 1, "Türöffnung", atHouse, true, 11},
	{"H", 1, "Tragehilfe", atHouse, true, 6},
	{"H", 1, "Baum auf Straße", outdoors, false, 6},
	{"H", 1, "Wasser im Keller", atHouse, false, 3},
	{"H", 1, "Tier in Not", atHouse, false, 3},
	{"H", 1, "Person im Aufzug", atObject, false, 2},
	{"H", 2, "Verkehrsunfall", outdoors, true, 7},
	{"H", 2, "Gasgeruch", atHouse, true, 2},
	{"H", 3, "Person in Zwangslage", outdoors, true, 2},
}

var weatherKinds = []kind{
	{"H", 1, "Baum auf Straße", outdoors, false, 9},
	{"H", 1, "Wasser im Keller", atHouse, false, 8},
	{"H", 1, "Sturmschaden", atHouse, false, 3},
}

var ambulanceKinds = []kind{
	{"R", 0, "Krankentransport", atHouse, true, 7},
	{"R", 1, "Notfall", atHouse, true, 5},
	{"R", 1, "Sturz", atHouse, true, 4},
	{"R", 2, "Atemnot", atHouse, true, 2},
	{"R", 2, "Bewusstlose Person", atHouse, true, 2},
}

var manStations = kind{letter: "H", level: 2, title: "Unwetter Wache besetzen"}

var remarks = []string{
	"", "", "", "", "", "", "Rauch", "2. OG", "Anrufer wartet", "Polizei vor Ort", "Zufahrt über Hof", "Ortsausgang",
	"Lage unklar, Rückruf läuft", "ca. 200 m", "Höhe Sportplatz", "Ecke Hauptstraße", "kein Probealarm",
}

// Notes are texts that are not an address, though some look like one.
var (
	notesOnCall = []string{
		"Anfahrt ohne Sondersignal", "Schlüssel beim Nachbarn", "Polizei kommt", "Lagemeldung erbeten", "RTW auf Anfahrt",
		"Zufahrt über Feldweg", "Hydrant vor Haus 14", "Energieversorger verständigt, 30 min",
	}
	strayNotes = []string{
		"Bitte Leitstelle anrufen", "Bitte Status prüfen", "Rückruf 0999 12345", "Werkstatt Termin 14:00",
		"Bahnhofstraße gesperrt bis 18 Uhr", "Unwetterwarnung Stufe 2", "Hydrant Lindenweg 4 defekt",
	}
	cancellations = []string{"Einsatzabbruch", "Fehlalarm, nicht ausrücken", "Einsatz erledigt"}
	testTexts     = []string{"Probealarm der Leitstelle", "Probealarm", "Wöchentlicher Probealarm 18:00", "Funktionsprobe DME"}
)

func (s *simulation) pickKind(from []kind) kind {
	return pickByWeight(s, from, func(k kind) int { return k.weight })
}
