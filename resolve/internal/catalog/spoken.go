package catalog

import (
	"slices"
	"strings"

	"fmsd/internal/naming/text"
)

// speaker reads call signs with one catalog, and with what the others know of its Land.
type speaker struct {
	*Catalog
	set          *Set
	organisation string // where an identifier tells it
	at           *place // likewise
}

func (s speaker) reading() Reading { return Reading{Catalog: s.Catalog, organisations: s.organisation} }

// read returns every way in which the catalog can understand a call sign.
func (s speaker) read(tokens []token) []Reading {
	if s.Place != "" && tokens[0].kind == number {
		return s.readBare(tokens)
	}
	body, tail := cutTail(tokens)
	special := s.special(tokens)
	if special == nil && tail != "" {
		special = withTail(s.special(body), tail)
	}
	plain := withTail(s.plain(body), tail)
	if tail != "" && len(numberTexts(body)) == 1 {
		// "Florian Adorf 1 HLF 20" is neither station 1 nor function 1.
		plain = filter(plain, func(r Reading) bool { return r.Code != fixedStation && !strings.ContainsFunc(tail, isDigit) })
	}
	if special != nil {
		// "RotKreuz Saarbrücken 20" is a doctor, and the station in Schafbrücke.
		plain = filter(plain, func(r Reading) bool { return r.Code == fixedStation && r.Site != nil && r.Site.Place != "" })
	}
	readings := join(special, plain)
	given := separator(tokens)
	for i := range readings {
		readings[i].otherSeparator = given != "" && given != s.Separator
		s.placeStation(&readings[i])
	}
	return readings
}

// placeStation recognises a station that is named in place of its Gemeinde, as in "RK Dudweiler 18-83-1".
func (s speaker) placeStation(r *Reading) {
	if r.Known || r.Place == "" || r.Kennwort == nil || s.organisation != "" {
		return
	}
	for _, site := range s.stations[r.PlaceKey] {
		if r.Standort != "" && site.Code.Has(value(r.Standort)) {
			r.Known, r.Site = true, site
		}
		r.Known = r.Known || r.Special && r.Standort == ""
	}
}

// readBare reads numbers alone, such as "16/31", where Kennwort and place are always the same.
func (s speaker) readBare(numbers []token) []Reading {
	readings := s.read(append([]token{wordToken(s.Kennwoerter[0].Name), wordToken(s.Place)}, numbers...))
	for i := range readings {
		readings[i].Known = readings[i].Special
	}
	return filter(readings, func(r Reading) bool { return r.Special || r.Site != nil && r.Assigned() })
}

// cutTail takes off what follows the first run of numbers.
func cutTail(tokens []token) (body []token, tail string) {
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].kind == number && tokens[i].kind != number {
			return tokens[:i], written(tokens[i:])
		}
	}
	return tokens, ""
}

func withTail(readings []Reading, tail string) []Reading {
	for i := range readings {
		if tail != "" {
			readings[i].Tail = tail
			readings[i].CallSign += " " + tail
		}
	}
	return readings
}

// kennwort returns the Kennwort that tokens start with, and how many it takes: "Rot Kreuz" takes two.
func (c *Catalog) kennwort(tokens []token) (*Kennwort, int) {
	for n := 1; n <= min(2, len(tokens)); n++ {
		if k := c.kennwoerter[joinKeys(tokens[:n])]; k != nil {
			return k, n
		}
	}
	return nil, 0
}

// foreignKennwort reports whether tokens start with the Kennwort of any catalog.
func (s speaker) foreignKennwort(tokens []token) bool {
	return slices.ContainsFunc(s.set.Catalogs, func(c *Catalog) bool {
		k, _ := c.kennwort(tokens)
		return k != nil
	})
}

// plain reads Kennwort, place and numbers by the tables of codes.
func (s speaker) plain(tokens []token) []Reading {
	k, used := s.kennwort(tokens)
	numbers := numberTexts(tokens[used:])
	words := tokens[used : len(tokens)-len(numbers)]
	if k == nil && s.foreignKennwort(tokens) || len(words)+len(numbers) == 0 ||
		slices.ContainsFunc(numbers, func(n string) bool { return len(n) > 3 }) {
		return nil
	}
	var readings []Reading
	for _, p := range s.places(words) {
		isShortForm := p.known && p.key != joinKeys(words) && !p.kreis && !p.ortsteil
		switch {
		case k == nil && (len(numbers) == 0 || len(numbers) == 1 && !p.known):
			continue
		case k == nil && isShortForm && s.Catalog.places[joinKeys(words)] == nil:
			continue // "WAD 3" is of the catalog that has this short form
		case !p.known && s.set.endsInType(tokens[:used+len(words)]):
			continue
		case s.Place != "" && p.name != s.Place && !p.unknown && !s.set.isRegion(s.Catalog, p.key):
			continue
		}
		r := s.reading()
		if k != nil {
			r.setKennwort(k)
		}
		r.setPlace(p)
		readings = join(readings, s.numbered(r, numbers, p.ortsteil))
	}
	return readings
}

// numbered decides which number is the Standort, which the code and which the running number.
func (s speaker) numbered(base Reading, numbers []string, ortsteil bool) []Reading {
	var readings []Reading
	add := func(doubt int, standort, code, number string) {
		noSuchStation := code == fixedStation && !s.isCode(code) && len(numbers) < 2
		if len(code) > 2 || len(number) > 2 || noSuchStation {
			return
		}
		r := base
		r.doubt = doubt + s.doubt(standort, number)
		standort = unpadded(standort)
		if standort == "0" && !s.StandortZero {
			standort = ""
		}
		readings = join(readings, s.coded(r, standort, code, unpadded(number)))
	}
	optional := ortsteil || s.StandortOptional != "" && overlap(s.StandortOptional, base.organisations)
	isFunction := len(numbers) > 0 && (padded(numbers[0]) || s.isFunction(numbers[0]))
	switch len(numbers) {
	case 0:
		add(1, "", fixedStation, "")
	case 1:
		n := numbers[0]
		if isFunction {
			add(0, "", n, "")
			break
		}
		if len(n) == 2 && (optional || !s.isCode(fixedStation)) && s.isCode(n) {
			add(doubtIf(!optional), "", n, "")
			readings = filter(readings, func(r Reading) bool { return !s.AlwaysNumbered || r.Long == "" })
		}
		add(doubtIf(value(n) >= manyStandorte), n, fixedStation, "")
	case 2:
		first, second := numbers[0], numbers[1]
		switch {
		case s.ShortTypes && len(second) > 1:
			code, number := s.splitShort(second)
			add(0, first, code, number)
		case len(second) == 2 && !ortsteil:
			add(0, first, second, "")
		case isFunction:
			add(0, "", first, second)
		case s.isFunction(second) && !optional:
			add(doubtIf(value(first) >= manyStandorte), first, second, "")
		case len(first) == 2:
			add(doubtIf(!optional), "", first, second)
		}
	case 3:
		if len(numbers[1]) == 2 || s.isFunction(numbers[1]) {
			add(0, numbers[0], numbers[1], numbers[2])
		}
	}
	return readings
}

// Few places have this many stations, so a lone number from here on is more likely a type.
const manyStandorte = 20

func (c *Catalog) doubt(standort, number string) int {
	doubt := doubtIf(standort != "" && value(standort) == 0 && !c.StandortZero)
	// A catalog whose handhelds start below 10 has no running numbers for vehicles.
	if h := c.Handhelds.Numbers; number != "" && !h.Empty() && h.First() < 10 {
		doubt += 1 + doubtIf(standort != "" || !h.Has(value(number)))
	}
	return doubt
}

func doubtIf(unusual bool) int {
	if unusual {
		return 1
	}
	return 0
}

type place struct {
	name, key string
	known     bool // to lie in the catalog's Land
	unknown   bool // only brackets stand for it
	kreis     bool // said to be the Kreis, not the town
	ortsteil  bool // names the Ortsteil in place of a Standort
}

// places returns what words can stand for: two places where they share a short form.
func (s speaker) places(words []token) []place {
	if s.at != nil {
		return []place{*s.at}
	}
	if len(words) == 0 {
		return []place{{}}
	}
	if len(words) == 1 && words[0].kind == unknownPlace {
		return []place{{name: words[0].text, key: words[0].key, unknown: true}}
	}
	if found := s.knownPlaces(words); found != nil {
		return found
	}
	p, before, after := place{}, "", ""
	if i := slices.IndexFunc(words[1:], token.startsOrtsteil); i >= 0 {
		p.ortsteil, after, words = true, " – "+written(words[i+1:]), words[:i+1]
	}
	if len(words) > 1 && (words[0].key == "kreis" || words[0].key == "landkreis") {
		p.kreis, before, words = true, "Kreis ", words[1:]
	}
	p.name, p.key = written(words), joinKeys(words)
	if found := s.knownPlaces(words); len(found) == 1 {
		p.name, p.key, p.known = found[0].name, found[0].key, true
	}
	p.name = before + p.name + after
	return []place{p}
}

func (s speaker) knownPlaces(words []token) []place {
	key := joinKeys(words)
	names := s.Catalog.places[key]
	if names == nil {
		names = s.set.places[s.Land][key]
	}
	var found []place
	for _, name := range names {
		found = append(found, namedPlace(name))
	}
	return found
}

func namedPlace(name string) place {
	bare := strings.TrimPrefix(name, "Kreis ")
	return place{name: name, key: text.Fold(bare), known: true, kreis: bare != name}
}

// regionPlace keeps a place as the user spells it, under the key that the catalog knows it by.
func (s speaker) regionPlace(name string) place {
	p := namedPlace(name)
	if names := s.Catalog.places[p.key]; len(names) == 1 {
		p.key = text.Fold(names[0])
	}
	return p
}

func saysKreis(place string) bool { return strings.HasPrefix(place, "Kreis ") }
