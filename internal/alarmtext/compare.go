package alarmtext

import (
	"cmp"
	"slices"
	"strings"
)

// A Relation is what two texts prove about each other.
type Relation int

// The relations.
const (
	Unknown Relation = iota
	SameCall
	OtherCall
)

func (r Relation) String() string { return [...]string{"unknown", "same call", "other call"}[r] }

// Compare says whether two texts that were Read are about one call. Any sign of another call outweighs all signs
// of the same.
func Compare(a, b Parts) Relation {
	x, y := &a.gist, &b.gist
	switch {
	case differ(a.Number, b.Number), positionsDiffer(a.Position, b.Position), placesDiffer(x, y):
		return OtherCall
	case agree(a.Number, b.Number), agree(x.wholeText, y.wholeText), samePlace(x, y):
		return SameCall
	}
	return Unknown
}

// A gist is a text made ready for comparing: spellings are equal, and what is not known is empty.
type gist struct {
	wholeText                         string
	isNote, hasFields, saysCorrection bool
	saysWeather, cancels              bool
	// prose is the words without a digit, and so without levels, times and units.
	prose string

	// By a layout.
	place, spot, street, house, town, district, object string
	isExact                                            bool // the place is one building

	// By the words alone.
	first    address // a second is often a cross street
	village  string  // the last word, if it follows the house number
	names    string  // all but Stichwort, details and times
	hasHouse bool
}

func gistOf(p Parts, text string, words []word, keyword span) gist {
	others := slices.Concat(words[:keyword.from], words[keyword.to:])
	addresses := findAddresses(others)
	hasHouse := slices.ContainsFunc(addresses, func(a address) bool { return a.house != "" })
	street, house, town := p.splitStreet()
	g := gist{
		isNote:         !p.Fits && readsLikeNote(words, p.Keyword != "", hasHouse),
		hasFields:      strings.ContainsAny(strings.TrimRight(text, "*;"), "\n*;"),
		saysCorrection: slices.ContainsFunc(words, func(w word) bool { return w.is(correction) }),
		saysWeather:    slices.ContainsFunc(words, func(w word) bool { return w.is(weather) }),
		cancels:        len(words) > 0 && words[0].is(cancellation),
		prose:          proseIn(words),

		place: squeeze(p.Place()), spot: squeeze(p.spot()), street: squeeze(street), house: squeeze(house),
		town: squeeze(town), district: squeeze(p.District), object: squeeze(p.Object),
		isExact: strings.Trim(house, "0") != "" || p.undivided != "" && hasHouse,
	}
	if len(addresses) > 0 {
		g.first, g.hasHouse = addresses[0], hasHouse
	}
	if strings.ContainsRune(text, gap) {
		g.first.inDoubt = true
		return g
	}
	g.wholeText = strings.Join(strings.Fields(fold(text)), " ")
	names := namesIn(others)
	if !g.isNote && slices.ContainsFunc(names, func(name string) bool { return letterCount(name) > 0 }) {
		g.names = strings.Join(names, " ")
		if n := len(names); n > 1 && names[n-2] == g.first.house && !strings.ContainsAny(names[n-1], "0123456789") {
			g.village = names[n-1]
		}
	}
	return g
}

func readsLikeNote(words []word, hasKeyword, hasHouse bool) bool {
	addsOnly := len(words) > 0 && words[0].is(addition) && !hasHouse
	givesNotice := !hasKeyword && slices.ContainsFunc(words, func(w word) bool { return w.is(notice) })
	return startsLikeNote(words) || addsOnly || givesNotice
}

// splitStreet allows for a layout whose {street} holds "Amselweg 7, Oberdorf".
func (p Parts) splitStreet() (street, house, town string) {
	if p.House != "" {
		return p.Street, p.House, p.Town
	}
	street, town, _ = strings.Cut(p.Street, ",")
	words := wordsOf(street)
	if n := houseLength(words); n > 0 {
		at := words[len(words)-n].start
		street, house = street[:at], street[at:]
	}
	return street, house, cmp.Or(p.Town, town)
}

func proseIn(words []word) string {
	var prose []string
	for _, w := range words {
		if !w.isDamaged() && !strings.ContainsAny(w.folded, "0123456789") {
			prose = append(prose, w.folded)
		}
	}
	return strings.Join(prose, " ")
}

// namesIn returns the words that may say where.
func namesIn(words []word) (names []string) {
	for _, w := range words {
		if !w.is(stichwort|detail|link) && !w.isTime() || w.is(townStart) && !w.isLower() {
			names = append(names, w.folded)
		}
	}
	return names
}

// squeeze makes "Konrad-Adenauer-Str. 7 A" and "Konrad Adenauer Straße 7a" equal, but not 1-3 and 13.
func squeeze(s string) string {
	var squeezed []rune
	for _, r := range fold(s) {
		afterDigit := len(squeezed) > 0 && isDigits(string(squeezed[len(squeezed)-1]))
		if r != ' ' && r != '.' && (r != '-' || afterDigit) {
			squeezed = append(squeezed, r)
		}
	}
	return string(squeezed)
}

func differ(a, b string) bool { return a != "" && b != "" && a != b }
func agree(a, b string) bool  { return a != "" && a == b }

func positionsDiffer(a, b *Position) bool { return a != nil && b != nil && *a != *b }

func placesDiffer(a, b *gist) bool {
	// One layout may name the district where another names the town.
	townsDiffer := differ(a.town, b.town) && a.town != b.district && a.district != b.town
	switch {
	case townsDiffer || differ(a.district, b.district):
		return true
	case a.street != "" && b.street != "":
		return a.street != b.street || differ(a.house, b.house)
	case a.place != "" && b.place != "" && a.street == "" && b.street == "":
		return differ(a.spot, b.spot) || a.spot == "" && b.spot == "" && differ(a.object, b.object)
	case a.isNote || b.isNote || a.first.inDoubt || b.first.inDoubt:
		return false
	}
	return differ(a.first.street, b.first.street) || differ(a.first.house, b.first.house) || differ(a.village, b.village)
}

// samePlace needs a house number or an object: a storm fells many trees in one street.
func samePlace(a, b *gist) bool {
	if a.place != "" && b.place != "" {
		return a.place == b.place && (a.isExact && b.isExact || agree(a.object, b.object))
	}
	return a.hasHouse && agree(a.names, b.names)
}
