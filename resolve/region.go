package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/internal/naming/text"
	"fmsd/resolve/internal/catalog"
)

// rule is a Region that has been checked, or a station's row of a list.
type rule struct {
	Region
	prefix   digits.Prefix
	station  *list.Entry
	standort string // the number that the station's name ends in
}

func bySpecificity(a, b rule) int { return b.prefix.Specificity() - a.prefix.Specificity() }

// ownCallSigns are police, customs, THW and remote control, which do not follow the others of their district.
const ownCallSigns = "12357F"

func (r *Resolver) useCatalogs(paths []string, regions []Region) error {
	var own []*catalog.Catalog
	for _, path := range paths {
		c, err := catalog.Load(path)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(own, func(other *catalog.Catalog) bool { return strings.EqualFold(other.Name, c.Name) }) {
			return fmt.Errorf("%s: another of your catalogs is called %q too: give each its own name", path, c.Name)
		}
		own = append(own, c)
	}
	for _, region := range regions {
		region.Place, region.Kennwort = text.Tidy(norm.NFC.String(region.Place)), text.Tidy(norm.NFC.String(region.Kennwort))
		r.rules = append(r.rules, rule{Region: region, prefix: must(digits.ParsePrefix(region.Prefix))})
	}
	slices.SortStableFunc(r.rules, bySpecificity)
	r.rules = append(r.stationRules(r.rules), r.rules...)
	r.catalogs = sync.OnceValue(func() *catalog.Set { return r.newSet(slices.Concat(own, builtinCatalogs())) })
	if own == nil && !slices.ContainsFunc(regions, func(region Region) bool { return region.Catalog != "" }) {
		r.byLand = map[rune]func() *catalog.Set{}
		for _, land := range digits.Hex {
			r.byLand[land] = sync.OnceValue(func() *catalog.Set { return r.newSet(builtinCatalogs(bos().Laender[string(land)]...)) })
		}
	}
	for _, rule := range r.rules {
		if err := r.checkCatalogOf(rule); err != nil {
			return fmt.Errorf("region %q: %w", rule.Prefix, err)
		}
	}
	return nil
}

func (r *Resolver) newSet(catalogs []*catalog.Catalog) *catalog.Set {
	set := catalog.NewSet(catalogs)
	for _, rule := range r.rules {
		for _, d := range rule.districts(set) {
			if d.Place != "" {
				set.AddRegion(d.Catalog, d.Place)
			}
		}
	}
	return set
}

// catalogsFor spares the memory of other Länder's catalogs, unless the user's settings may call for them.
func (r *Resolver) catalogsFor(id string) *catalog.Set {
	if ofLand := r.byLand[rune(id[1])]; ofLand != nil {
		return ofLand()
	}
	return r.catalogs()
}

func (r *Resolver) checkCatalogOf(rule rule) error {
	if rule.Catalog == "" || rule.station != nil {
		return nil
	}
	var usable []string
	for _, c := range r.catalogs().Catalogs {
		if c.Layout != "" {
			usable = append(usable, c.Name)
		}
	}
	switch c := r.catalogs().Named(rule.Catalog); {
	case c == nil:
		return fmt.Errorf("there is no catalog %q: use one of %s", rule.Catalog, strings.Join(usable, ", "))
	case c.Layout == "" && rule.Layout == "":
		return fmt.Errorf("%s is for spoken names and says nothing about identifiers: give the rule a layout, or use one of %s", c.Name, strings.Join(usable, ", "))
	}
	return nil
}

// ruleFor returns the most specific rule for an identifier, or the empty one.
func (r *Resolver) ruleFor(id string) rule {
	for _, rule := range r.rules {
		if rule.prefix.Matches(id) {
			return rule
		}
	}
	return rule{}
}

// district returns how the rule reads an identifier, and the source of the name. Its Catalog is nil if it has no layout.
func (u rule) district(set *catalog.Set, id string) (catalog.District, string) {
	c, layout, spelling := set.Named(u.Catalog), digits.Layout(u.Layout), callsign.Spelling(u.Spelling)
	chosen := c != nil && c.KennwortFor(id[0]) != nil
	if !chosen {
		if c != nil {
			layout, spelling = "", "" // they were meant for the other catalog
		}
		c = set.For(id)
		if c == nil {
			if layout == "" && u.typeOnly() {
				layout = "TT"
			}
			if layout == "" || strings.HasPrefix(u.Prefix, "?") && strings.Contains(ownCallSigns, id[:1]) {
				return catalog.District{}, SourceRaw
			}
			c = catalog.None(rawKennwort(set, id), id[:1])
		}
	}
	place := u.Place
	// A rule for a whole town does not rename the Land's own ambulances.
	if c.Place != "" && c.Place != place && !chosen && strings.HasPrefix(u.Prefix, "?") {
		place = ""
	}
	source := SourceAssumed
	if place != "" || layout != "" || chosen && c.Place != "" {
		source = SourceRegion
	}
	d := catalog.District{Catalog: c, Layout: cmp.Or(layout, c.Layout), Place: place, Kennwort: u.Kennwort, Spelling: spelling}
	if u.station != nil {
		d = u.atStation(d)
	}
	return d, source
}

// districts returns each way in which the rule reads identifiers with a catalog: organisations and Länder may differ in it.
func (u rule) districts(set *catalog.Set) []catalog.District {
	var all []catalog.District
	pattern := (string(u.prefix) + "????????")[:digits.IDLength]
	choices := func(i int) string { return strings.Replace(pattern[i:i+1], "?", digits.Hex, 1) }
	rest := strings.ReplaceAll(pattern[2:], "?", "0")
	for _, organisation := range choices(0) {
		for _, land := range choices(1) {
			if d, _ := u.district(set, string(organisation)+string(land)+rest); d.Catalog != nil && d.Catalog.Name != "" && !slices.Contains(all, d) {
				all = append(all, d)
			}
		}
	}
	return all
}
