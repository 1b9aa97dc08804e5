package district

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
)

var townNames = []string{"Musterstadt", "Beispielstadt", "Bad Exempel", "Vorlagen", "Schablonenburg", "Modellingen"}

var villageNames = []string{
	"Musterdorf", "Oberdorf", "Niedermuster", "Musterdorf-Süd", "Kleinmuster",
	"Beispielheim", "Groß Beispiel", "Klein Beispiel", "Beispielrode", "Unterdorf",
	"Bad Exempel", "Exempelbach", "Neu-Exempel", "Sankt Exempel", "Exempelhöhe",
	"Vorlagen", "Vorlagenbrück", "Altvorlagen", "Hinterfelde", "Brandlingen",
	"Schablonenburg", "Schablau", "Weiler am Berg", "Rasterfeld", "Formhausen",
	"Modellingen", "Modellbach", "Entwurfen", "Skizzenthal", "Aue",
}

func villageName(i int) string {
	name := villageNames[i%len(villageNames)]
	if i >= len(villageNames) {
		name += "-" + string(rune('A'+i/len(villageNames)))
	}
	return name
}

// Every village has the common streets, and some of the others.
var (
	commonStreets = []string{"Hauptstraße", "Hauptstr.", "Dorfstraße", "Bahnhofstraße", "Kirchgasse", "Lindenweg", "Schulstr."}
	otherStreets  = []string{
		"Frankfurter Straße", "Alte Frankfurter Straße", "Musterdorfer Weg", "Oberdorfer Str.", "Feldweg", "Ringstraße",
		"Parkallee", "Gartenstraße", "Mühlweg", "Bergstraße", "Waldstr.", "Wiesenweg", "Birkenweg", "Industriestraße",
		"Am Markt", "Am Sportplatz", "An der Alten Mühle", "Auf der Höhe", "Im Winkel", "In den Gärten", "Zum Steinbruch",
		"Hinter der Kirche", "Unter den Eichen", "Vor dem Tore", "Wolfskuhle", "Kamp", "Anger", "Rosenhag", "Lange Reihe",
		"Großer Garten", "Neue Heimat", "Siedlung", "Ausbau", "Brandweg", "Am Brand", "Wasserstraße", "Baumgarten",
		"Dr.-Erika-Muster-Straße", "Max-von-Beispiel-Platz", "St.-Florian-Weg", "Straße des 17. Juni", "Straße 12",
		"1. Querweg", "Gut Hohenmuster", "Aussiedlerhof", "Marktplatz", "Uferpromenade", "Königsdamm",
	}
	roads   = []string{"B 999", "B999", "L 3999", "K 99", "K 98", "A 999 Ri. Nord", "A 999 Ri. Süd"}
	objects = []string{"Seniorenheim", "Grundschule", "Rathaus", "Fa. Muster GmbH", "Supermarkt", "Halle 2", "Hotel Zur Post"}
	callers = []string{"Mustermann", "Musterfrau", "Beispiel", "Normalverbraucher", "von Exempel", "Muster-Beispiel", ""}
)

func (s *simulation) layOutVillage(b *Station) {
	spelledOtherwise := s.random.IntN(2) // a village writes its Hauptstraße in one way
	b.streets = slices.Delete(slices.Clone(commonStreets), spelledOtherwise, spelledOtherwise+1)
	for _, i := range s.random.Perm(len(otherStreets))[:8+4*b.busyness] {
		b.streets = append(b.streets, otherStreets[i])
	}
	for _, i := range s.random.Perm(len(objects))[:b.busyness+1] {
		place := s.house(b)
		place.Object = objects[i]
		b.objects = append(b.objects, place)
	}
}

func (s *simulation) pickPlace(b *Station, where site) Place {
	switch {
	case where == atObject || where == atHouse && s.chance(0.1):
		return pick(s, b.objects)
	case where == atHouse || s.chance(0.25):
		return s.house(b)
	}
	street := pick(s, b.streets)
	if s.chance(0.5) {
		street = pick(s, roads)
	}
	return s.locate(b, street, "", s.between(0, 400))
}

func (s *simulation) house(b *Station) Place {
	number := s.between(1, pick(s, []int{12, 40, 140}))
	house := fmt.Sprint(number)
	if s.chance(0.1) {
		house += pick(s, []string{"a", "b", " a", fmt.Sprintf("-%d", number+2)})
	}
	// Long streets come first, and have the most calls.
	street := b.streets[min(s.random.IntN(len(b.streets)), s.random.IntN(len(b.streets)))]
	return s.locate(b, street, house, number)
}

// locate gives one address the same position each time. Villages lie 4 km apart, and houses 14 m.
func (s *simulation) locate(b *Station, street, house string, along int) Place {
	scatter := int(crc32.ChecksumIEEE([]byte(b.Name+street)) >> 1)
	crossing := []string{b.streets[scatter%3], b.streets[3+scatter%5]}
	return Place{
		Town: b.town, Village: b.Name, Street: street, House: house, crossing: strings.Join(crossing, " - "),
		Lat: float64(5100000+4000*(b.index/villagesPerTown)+scatter%1000) / 1e5,
		Lon: float64(900000+6000*(b.index%villagesPerTown)+scatter/1000%1500+20*along) / 1e5,
	}
}

// StreetAndHouse is such as "Lindenweg 12".
func (p Place) StreetAndHouse() string { return strings.TrimSpace(p.Street + " " + p.House) }
