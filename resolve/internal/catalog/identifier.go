package catalog

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

// District says how an identifier is to be read.
type District struct {
	Catalog *Catalog
	Layout  digits.Layout
	Place   string // empty if unknown
	// These two are the catalog's if empty.
	Kennwort string
	Spelling callsign.Spelling
}

// None stands in where a layout is known but no catalog. It has no name, and knows no types.
func None(kennwort, organisation string) *Catalog {
	return &Catalog{Separator: "/", Kennwoerter: []Kennwort{{Name: kennwort, Organisations: organisation}}}
}

// Identify returns the readings of an identifier, or none if its digits do not fit the layout.
// Where the place is unknown, elsewhere holds its readings at each place that has its Standort.
func (s *Set) Identify(id string, d District) (readings, elsewhere []Reading) {
	c := d.Catalog
	f, fits := c.fields(id, d.Layout)
	if !fits {
		return nil, nil
	}
	at := func(p place) []Reading { return speaker{c, s, id[:1], &p}.identify(f, d) }
	given := cmp.Or(d.Place, c.Place)
	sharing := c.places[text.Fold(given)] // SWL is short for two Gemeinden
	if given != "" && len(sharing) < 2 {
		return at(speaker{Catalog: c}.regionPlace(given)), nil
	}
	places, open := c.placesWith(f), place{name: "[" + id[2:4] + "]", key: "[" + id[2:4] + "]", unknown: true}
	if given != "" {
		places, open = filter(places, func(name string) bool { return slices.Contains(sharing, name) }), namedPlace(given)
	}
	if len(places) == 1 && (f.kreis != "" || given != "") {
		return at(namedPlace(places[0])), nil
	}
	readings = at(open)
	if len(readings) == 1 && readings[0].Standort != "" {
		for _, name := range places {
			elsewhere = append(elsewhere, at(namedPlace(name))...)
		}
	}
	return readings, elsewhere
}

type fields struct {
	standorte           []string // two where Rettungswache 05 may also be 5
	kreis, code, number string
}

func (c *Catalog) fields(id string, layout digits.Layout) (f fields, fits bool) {
	fits = true
	get := func(field byte) string {
		v, ok := layout.Field(id, field)
		fits = fits && ok
		return v
	}
	f.kreis, f.code, f.number = get(digits.Kreis), get(digits.Type), unpadded(get(digits.Number))
	f.standorte = []string{unpadded(get(digits.Standort))}
	if wache := get(digits.Wache); wache != "" {
		f.standorte[0] = unpadded(f.kreis) + unpadded(wache)
		if whole := unpadded(f.kreis) + wache; padded(wache) && c.site(&Reading{Standort: whole}) != nil {
			f.standorte = append(f.standorte, whole)
		}
	}
	short := get(digits.ShortType)
	switch {
	case len(short) > 1:
		return f, false
	case short != "" && c.ShortTypes:
		f.code, f.number = c.splitShort(short + f.number)
		return f, fits
	case short != "":
		f.code = "8" + short
	}
	if f.number == "0" {
		f.number = ""
	}
	return f, fits
}

func (c *Catalog) placesWith(f fields) []string {
	var names []string
	for i := range c.Standorte {
		s := &c.Standorte[i]
		inKreis := f.kreis == "" || s.Kreis != "" && value(s.Kreis) == value(f.kreis)
		if s.Place != "" && s.Kennwort == "" && s.Code.Has(value(f.standorte[0])) && inKreis {
			names = append(names, s.Place)
		}
	}
	return names
}

func (s speaker) identify(f fields, d District) []Reading {
	standorte := f.standorte
	if standorte[0] == "0" {
		// A spoken 0 makes a vehicle, and the same digits without it a function: 0-10-1 and 10-1.
		standorte = []string{""}
		if s.StandortZero && f.code != fixedStation {
			standorte = []string{"0", ""}
		}
	}
	base := s.reading()
	base.setKennwort(s.KennwortFor(s.organisation[0]))
	base.setPlace(*s.at)
	base.spokenKennwort, base.spelling = d.Kennwort, d.Spelling
	var all []Reading
	for i, standort := range standorte {
		readings := s.coded(base, standort, f.code, f.number)
		// A fixed station's lone number is no function.
		if f.code != fixedStation || standort == "" && !s.at.unknown {
			if special := s.special(readings[0].tokens()); special != nil {
				for j := 0; j < len(special) && (d.Kennwort != "" || d.Spelling != ""); j++ {
					special[j].CallSign = readings[0].CallSign
				}
				readings = special
			} else if i > 0 && standort == "" {
				continue
			}
		}
		all = append(all, readings...)
	}
	if assigned := filter(all, func(r Reading) bool { return r.Assigned() }); assigned != nil {
		return assigned
	}
	return all
}

// tokens returns a reading as if it had been typed, with a stand-in for the place.
func (r *Reading) tokens() []token {
	tokens := make([]token, 2, 6)
	tokens[0], tokens[1] = wordToken(r.Kennwort.Name), token{kind: unknownPlace}
	for _, n := range r.numbers {
		tokens = append(tokens, token{kind: number, text: n, key: n})
	}
	return tokens
}

// Identifiers returns the identifiers under prefix that d reads as r. They keep
// a ? for each digit that neither the prefix nor the call sign settles.
func (s *Set) Identifiers(r *Reading, prefix digits.Prefix, d District) []string {
	var found []string
	for _, organisation := range []byte(cmp.Or(r.organisations, digits.Hex)) {
		if d.Catalog.KennwortFor(organisation) == nil {
			continue
		}
		for _, parts := range r.possibleParts() {
			id := []byte(string(prefix) + strings.Repeat("?", digits.IDLength-len(prefix)))
			id[0] = organisation
			if !r.put(id, d.Layout, parts) || !prefix.Matches(string(id)) || slices.Contains(found, string(id)) {
				continue
			}
			// Reading the guess back settles what the rules of spelling leave open.
			back, _ := s.Identify(strings.ReplaceAll(string(id), "?", "0"), d)
			if slices.ContainsFunc(back, func(b Reading) bool { return b.Meaning == r.Meaning && b.sameNumbers(r) }) {
				found = append(found, string(id))
			}
		}
	}
	return found
}

func (r *Reading) sameNumbers(other *Reading) bool {
	if r.Special {
		return r.Old != "" || slices.Equal(r.numbers, other.numbers)
	}
	return r.Standort == other.Standort && r.Code == other.Code && r.Number == other.Number
}

// possibleParts returns Standort, code and number; for a special call sign, each way to spread its numbers over them.
func (r *Reading) possibleParts() [][3]string {
	if !r.Special {
		return [][3]string{{r.Standort, r.Code, r.Number}}
	}
	var all [][3]string
	for _, numbers := range [][]string{r.numbers, numberTexts(tokenize(r.Old))} {
		var with, without [3]string
		copy(with[:], numbers)
		copy(without[1:], numbers)
		all = append(all, with, without)
	}
	return all
}

func (r *Reading) put(id []byte, layout digits.Layout, parts [3]string) bool {
	standort, code, number := parts[0], parts[1], parts[2]
	fits := true
	put := func(field byte, v string) { fits = layout.Put(id, field, value(v)) && fits }
	switch {
	case layout.Width(digits.ShortType) == 0:
		put(digits.Type, code)
	case len(code) == 2 && number == "":
		put(digits.ShortType, code[:1]) // a code of its own, such as 61, takes the number's digit
		number = code[1:]
	default:
		put(digits.ShortType, strconv.Itoa(value(code)%10))
	}
	put(digits.Number, number)
	if layout.Width(digits.Wache) > 0 && standort != "" {
		put(digits.Kreis, standort[:1])
		put(digits.Wache, standort[1:])
		return fits
	}
	put(digits.Standort, standort)
	if sites := r.Catalog.standorte[r.PlaceKey]; layout.Width(digits.Kreis) > 0 && sites != nil {
		if site := cmp.Or(r.Site, r.Catalog.site(&Reading{PlaceKey: r.PlaceKey, Standort: "0"})); site != nil && site.Kreis != "" {
			put(digits.Kreis, site.Kreis)
		}
	}
	return fits
}
