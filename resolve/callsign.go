package resolve

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/resolve/internal/catalog"
)

// explainCallSign reports whether a list has the name or a catalog can read it.
func (r *Resolver) explainCallSign(e *Explanation, name string) bool {
	e.Kind = "callsign"
	readings := r.catalogs().Read(name)
	best := catalog.Best(readings, r.homeLaender()...)
	ids, open := r.listedAs(name, best), []string(nil)
	if ids == nil {
		ids = r.namedByRule(name)
	}
	if ids == nil {
		ids, open = r.laidOutAs(e, readings)
	}
	switch {
	case len(ids) == 1:
		r.explainID(e, ids[0])
	case ids == nil && len(best) == 0:
		return false
	case ids == nil:
		r.explainReadings(e, best)
		for _, id := range open {
			e.notef("the identifier is %s: the call sign and the region rules do not settle each ?", id)
		}
	default:
		e.notef("ambiguous: %d identifiers fit", len(ids))
		for _, id := range ids {
			var one Explanation
			r.explainID(&one, id)
			e.Candidates = append(e.Candidates, fmt.Sprintf("%s (%s)", one.Name.Name, id))
		}
	}
	return true
}

func (r *Resolver) explainReadings(e *Explanation, best []catalog.Reading) {
	readings, home := agreed(best), r.homeLaender()
	// The same code means something else in most Länder, and most have no catalog here.
	if !slices.ContainsFunc(best, func(b catalog.Reading) bool { return b.Known || b.Special || slices.Contains(home, b.Catalog.Land) }) {
		for i := range best {
			e.Candidates = append(e.Candidates, candidate(&best[i], true))
		}
		e.notef("the Land is unknown, and with it the meaning of the numbers: a list or a region rule with this place would tell it")
		return
	}
	e.Name = shared(readings)
	if len(readings) > 1 {
		e.notef("ambiguous: the call sign does not tell which of the candidates is meant")
		return
	}
	reading := &readings[0]
	if slices.ContainsFunc(best, func(other catalog.Reading) bool { return other.Catalog.Land != reading.Catalog.Land }) {
		e.Catalog = ""
		e.notef("several Länder fit, but their catalogs agree")
	} else if !reading.Known {
		e.notef("assumed to be from %s: no catalog or region rule knows the place", reading.Catalog.Land)
	}
	r.describe(e, reading, nil)
	if bare, cut := strings.CutSuffix(reading.CallSign, reading.Catalog.Separator+reading.Number); cut && reading.Number != "" {
		same := slices.DeleteFunc(r.catalogs().Read(bare), func(other catalog.Reading) bool { return !other.Agrees(reading) })
		if ids, _ := r.laidOutAs(new(Explanation), same); len(ids) == 1 {
			e.notef("the layout has no room for the running number; without it the identifier is %s", ids[0])
		}
	}
}

// homeLaender returns the Länder of the user's rules and vehicles.
func (r *Resolver) homeLaender() []string {
	set, laender := r.catalogs(), []string(nil)
	for _, rule := range r.rules {
		for _, d := range rule.districts(set) {
			laender = append(laender, d.Catalog.Land)
		}
	}
	for _, e := range r.entries {
		if e.Kind() != list.Vehicle && e.Kind() != list.Station {
			continue
		}
		if land := set.Land(e.ID); !slices.Contains(laender, land) {
			laender = append(laender, land)
		}
	}
	return laender
}

// listedAs returns the entries with just this name or, failing that, with the same call sign in another spelling.
func (r *Resolver) listedAs(name string, readings []catalog.Reading) []string {
	key := catalog.Key(name)
	if ids := r.listedWhere(func(e *list.Entry) bool { return key != "" && catalog.Key(e.Name) == key }); ids != nil {
		return ids
	}
	return r.listedWhere(func(e *list.Entry) bool {
		mayFit := func(q catalog.Reading) bool {
			return q.Catalog.ShortTypes || strings.Contains(e.Name, strings.TrimLeft(q.Code, "0"))
		}
		if !slices.ContainsFunc(readings, mayFit) {
			return false
		}
		for _, listed := range r.catalogs().Read(e.Name) {
			// An entry without a Kennwort still has an organisation.
			if slices.ContainsFunc(readings, func(q catalog.Reading) bool {
				return listed.Same(&q) && (listed.Kennwort != nil || q.Kennwort == nil || strings.Contains(q.Kennwort.Organisations, e.ID[:1]))
			}) {
				return true
			}
		}
		return false
	})
}

func (r *Resolver) listedWhere(fits func(*list.Entry) bool) []string {
	var ids []string
	for _, e := range r.entries {
		if fits(e) {
			ids = append(ids, e.ID)
		}
	}
	return ids
}

var (
	rawDigits   = regexp.MustCompile(`([[:xdigit:]]{2})[ /-]+([[:xdigit:]]{2})$`)
	spokenForms = []string{"STN", "ST", "TN", "T", "S"}
)

// namedByRule returns the identifiers to which a rule gives just this name, where no catalog's spelling leads to them.
func (r *Resolver) namedByRule(name string) (ids []string) {
	key := catalog.Key(name)
	for _, u := range r.rules {
		for _, organisation := range digits.Hex {
			pattern := string(organisation) + string(u.prefix + "????????")[1:digits.IDLength]
			if !u.prefix.Matches(pattern) {
				continue
			}
			start := strings.ReplaceAll(pattern, "?", "0")
			d, _ := u.district(r.catalogsFor(start), start)
			for _, id := range spelledAs(name, pattern, d) {
				if digits.IsID(id) && r.listed[id] == nil && !slices.Contains(ids, id) && catalog.Key(r.fromDigits(id).Name.Name) == key {
					ids = append(ids, id)
				}
			}
		}
	}
	return ids
}

// spelledAs returns each way to put the numbers of a name into the open digits of a pattern.
func spelledAs(name, pattern string, d catalog.District) (ids []string) {
	if m := rawDigits.FindStringSubmatch(name); m != nil && (d.Catalog == nil || !digits.IsDecimal(m[1]+m[2])) {
		ids = append(ids, pattern[:districtDigits]+strings.ToUpper(m[1]+m[2]))
	}
	p, ok := callsign.Split(name)
	spelledByCatalog := d.Catalog == nil || d.Catalog.Name != "" && d.Spelling == "" && d.Kennwort == ""
	if !ok || spelledByCatalog {
		return ids
	}
	for _, form := range spokenForms {
		if len(form) != len(p.Numbers) {
			continue
		}
		id := []byte(pattern)
		for _, field := range []byte("STN") {
			value := 0
			if i := strings.IndexByte(form, field); i >= 0 {
				value, _ = strconv.Atoi(p.Numbers[i])
			}
			if d.Layout.Width(field) > 0 && pattern[d.Layout.Start(field)+d.Layout.Width(field)-1] == '?' {
				d.Layout.Put(id, field, value) // the caller reads it back
			}
		}
		ids = append(ids, string(id))
	}
	return ids
}

// laidOutAs returns the identifiers that would be given one of the readings as
// their name, and those of them in which digits stay open.
func (r *Resolver) laidOutAs(e *Explanation, readings []catalog.Reading) (ids, open []string) {
	set := r.catalogs()
	for i := range readings {
		reading := &readings[i]
		inCatalog := slices.DeleteFunc(slices.Clone(readings), func(other catalog.Reading) bool { return other.Catalog != reading.Catalog })
		if !slices.ContainsFunc(catalog.Best(inCatalog), func(b catalog.Reading) bool { return b.Meaning == reading.Meaning && b.CallSign == reading.CallSign }) {
			continue
		}
		for _, u := range r.rulesAt(reading) {
			for _, d := range u.districts(set) {
				if d.Catalog != reading.Catalog || d.Place != "" && !reading.IsAt(d.Place) {
					continue
				}
				for _, id := range set.Identifiers(reading, u.prefix, d) {
					switch {
					case slices.Contains(ids, id) || slices.Contains(open, id):
					case !digits.IsID(id):
						open = append(open, id)
					case !r.reads(id, reading):
					case r.listed[id] != nil:
						e.notef("the layout gives %s, but %s calls that %q", id, r.listed[id].Where(), r.listed[id].Name)
					default:
						ids = append(ids, id)
					}
				}
			}
		}
	}
	return ids, open
}

// rulesAt returns the rules that may cover a reading. Its Ortskennung in brackets stands in for one.
func (r *Resolver) rulesAt(reading *catalog.Reading) []rule {
	ort := reading.Ortskennung()
	if !digits.IsHex(ort) {
		return slices.DeleteFunc(slices.Clone(r.rules), func(u rule) bool {
			layout := cmp.Or(digits.Layout(u.Layout), reading.Catalog.Layout)
			return u.Place == "" && reading.Catalog.Place == "" && layout.Width(digits.Kreis) == 0
		})
	}
	var rules []rule
	for _, p := range reading.Catalog.Prefixes {
		prefix := (p + "??")[:2] + digits.Prefix(ort)
		rules = append(rules, rule{Region: r.ruleFor(string(prefix) + "????").Region, prefix: prefix})
	}
	return rules
}

// reads reports whether no other rule takes the identifier away from the reading.
func (r *Resolver) reads(id string, reading *catalog.Reading) bool {
	return slices.ContainsFunc(r.fromDigits(id).readings, func(back catalog.Reading) bool {
		return back.Catalog == reading.Catalog && back.Meaning == reading.Meaning && back.PlaceKey == reading.PlaceKey
	})
}
