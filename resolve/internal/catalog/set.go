package catalog

import (
	"slices"
	"strings"

	"fmsd/internal/naming/text"
)

// Set is the catalogs in use. Among equals the first wins.
type Set struct {
	Catalogs []*Catalog

	places    map[string]map[string][]string // names, by Land and folded name
	regions   map[region]bool
	typeWords map[string]bool // the first words of short types, folded
}

type region struct {
	catalog *Catalog
	place   string
}

// NewSet drops a catalog if an earlier one has its name.
func NewSet(catalogs []*Catalog) *Set {
	s := &Set{places: map[string]map[string][]string{}, regions: map[region]bool{}, typeWords: map[string]bool{}}
	for _, c := range catalogs {
		if s.Named(c.Name) != nil {
			continue
		}
		s.Catalogs = append(s.Catalogs, c)
		for key, names := range c.places {
			s.addPlace(c.Land, key, names)
		}
		for _, e := range c.Types {
			for short := range strings.SplitSeq(e.Short, " / ") {
				if tokens := tokenize(short); len(tokens) > 0 {
					s.typeWords[tokens[0].key] = true
				}
			}
		}
	}
	return s
}

func (s *Set) addPlace(land, key string, names []string) {
	if s.places[land] == nil {
		s.places[land] = map[string][]string{}
	}
	if s.places[land][key] == nil {
		s.places[land][key] = names
	}
}

// AddRegion makes a place known that the user reads with c.
func (s *Set) AddRegion(c *Catalog, place string) {
	s.addPlace(c.Land, text.Fold(place), []string{place})
	s.regions[region{c, speaker{Catalog: c}.regionPlace(place).key}] = true
}

// IsAt reports whether a reading is of the place of a region rule.
func (r *Reading) IsAt(place string) bool {
	return r.PlaceKey == speaker{Catalog: r.Catalog}.regionPlace(place).key && saysKreis(r.Place) == saysKreis(place)
}

func (s *Set) isRegion(c *Catalog, placeKey string) bool { return s.regions[region{c, placeKey}] }

// Named returns a catalog, or nil.
func (s *Set) Named(name string) *Catalog {
	for _, c := range s.Catalogs {
		if strings.EqualFold(c.Name, name) {
			return c
		}
	}
	return nil
}

// For returns the catalog whose prefix fits an identifier best, or nil.
func (s *Set) For(id string) *Catalog {
	var best *Catalog
	bestFit := -1
	for _, c := range s.Catalogs {
		for _, p := range c.Prefixes {
			if p.Matches(id) && p.Specificity() > bestFit && c.KennwortFor(id[0]) != nil {
				best, bestFit = c, p.Specificity()
			}
		}
	}
	return best
}

// Land returns the Land of the catalogs that cover an identifier for any organisation, or "".
func (s *Set) Land(id string) string {
	for _, c := range s.Catalogs {
		for _, p := range c.Prefixes {
			if len(p) > 1 && p[1:].Matches(id[1:]) {
				return c.Land
			}
		}
	}
	return ""
}

// Read returns every reading of a call sign.
func (s *Set) Read(callSign string) []Reading { return s.ReadIn(callSign, "", "") }

// ReadIn is Read for a call sign whose Land and organisation are known.
func (s *Set) ReadIn(callSign, land, organisation string) []Reading {
	tokens := tokenize(callSign)
	if len(tokens) == 0 || len(tokens) > maxTokens {
		return nil
	}
	var readings []Reading
	for _, c := range s.Catalogs {
		if land != "" && c.Land != land {
			continue
		}
		reader := speaker{Catalog: c, set: s}
		if k, _ := c.kennwort(tokens); organisation != "" && (k == nil || k.Organisations == "") {
			if k == nil && c.KennwortFor(organisation[0]) == nil {
				continue
			}
			reader.organisation = organisation
		}
		readings = join(readings, reader.read(tokens))
	}
	return readings
}

// endsInType reports whether numbers after these words would be part of a type, as in "Florian Adorf LF 16/12".
func (s *Set) endsInType(words []token) bool {
	if len(words) == 0 {
		return false
	}
	last, inCapitals := words[len(words)-1], func(t token) bool { return t.kind == word && t.text == strings.ToUpper(t.text) }
	onlyLastInCapitals := len(words) > 2 && inCapitals(last) && !inCapitals(words[0]) && !inCapitals(words[1])
	return s.typeWords[last.key] || onlyLastInCapitals
}

// Best keeps the readings that fit best. If several remain and they do not agree, the call sign is ambiguous.
// A call sign of an unknown place is taken to be from one of the home Länder, if it can be.
func Best(readings []Reading, home ...string) []Reading {
	if len(readings) < 2 {
		return readings
	}
	readings = prefer(readings, func(r Reading) bool { return r.Known })
	readings = prefer(readings, func(r Reading) bool { return slices.Contains(home, r.Catalog.Land) })
	readings = leastBy(readings, func(a, b *Reading) bool { return a.Catalog.Land == b.Catalog.Land }, (*Reading).misfit)
	readings = leastBy(readings, func(a, b *Reading) bool { return a.Catalog.Land != b.Catalog.Land && !namesakes(a, b) }, func(r *Reading) int { return r.doubt })
	// SWL 4 is in Schiffweiler, as Saarwellingen has no Standort 4.
	readings = leastBy(readings, func(a, b *Reading) bool { return a.Catalog == b.Catalog && a.PlaceKey != b.PlaceKey },
		func(r *Reading) int { return doubtIf(r.Site == nil) })
	return leastBy(readings, func(a, b *Reading) bool { return !namesakes(a, b) },
		func(r *Reading) int { return doubtIf(!r.Assigned()) })
}

// namesakes reports whether two Länder have a place of this name. It may be either, however usual the numbers are there.
func namesakes(a, b *Reading) bool {
	isPlace := func(r *Reading) bool { return r.Known && !r.Special }
	return a.Catalog.Land != b.Catalog.Land && a.Place != "" && isPlace(a) && isPlace(b)
}

func (r *Reading) misfit() int {
	if r.Site != nil && r.Site.Place != "" && r.Code == fixedStation {
		return 0 // a station that is listed by name
	}
	return r.doubt + doubtIf(r.otherSeparator) + doubtIf(r.Code == fixedStation && r.ForeignStandort())
}

func prefer(readings []Reading, good func(Reading) bool) []Reading {
	if kept := filter(readings, good); kept != nil {
		return kept
	}
	return readings
}

// leastBy drops each reading that has a rival with a lower cost.
func leastBy(readings []Reading, rivals func(a, b *Reading) bool, cost func(*Reading) int) []Reading {
	if len(readings) < 2 {
		return readings
	}
	var kept []Reading
next:
	for i := range readings {
		for j := range readings {
			if rivals(&readings[i], &readings[j]) && cost(&readings[j]) < cost(&readings[i]) {
				continue next
			}
		}
		kept = append(kept, readings[i])
	}
	return kept
}
