package resolve

import (
	"cmp"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/resolve/internal/catalog"
)

// districtDigits are organisation, Land and Ortskennung.
const districtDigits = 4

// stationRules makes a rule of each row such as "679902??;Beispielheim". All but the place is from the region rule
// that covers the station or, failing that, from that of another station in the district.
func (r *Resolver) stationRules(regions []rule) []rule {
	var rules []rule
	for _, id := range r.ids(list.Station) {
		u := rule{prefix: digits.Prefix(strings.TrimRight(id, "?")), station: r.listed[id]}
		covers := slices.IndexFunc(regions, func(region rule) bool { return region.prefix.Matches(id) })
		beside := slices.IndexFunc(regions, func(region rule) bool {
			return region.Layout != "" && region.prefix[:min(len(region.prefix), districtDigits)].Matches(id)
		})
		if covers >= 0 && (regions[covers].Layout != "" || beside < 0) {
			u.Region = regions[covers].Region
		} else if beside >= 0 {
			u.Region = regions[beside].Region
		}
		kennwort, place := callsign.CutKennwort(u.station.Name)
		if p, ok := callsign.Split(u.station.Name); ok && len(p.Numbers) == 1 && strings.HasSuffix(place, p.Numbers[0]) && p.Place != "" {
			place, u.standort = p.Place, p.Numbers[0]
		}
		u.Prefix, u.Place, u.Kennwort = id, cmp.Or(place, u.Place), cmp.Or(kennwort, u.Kennwort)
		rules = append(rules, u)
	}
	slices.SortStableFunc(rules, bySpecificity)
	return rules
}

// typeOnly reports whether the row leaves just two digits open. Unless a rule says otherwise, they are the type.
func (u rule) typeOnly() bool { return u.station != nil && len(u.prefix) == digits.IDLength-2 }

// atStation leaves the Standort unspoken, if the station's row has fixed its digits.
func (u rule) atStation(d catalog.District) catalog.District {
	fixed := func(field byte) bool { return d.Layout.Start(field)+d.Layout.Width(field) <= len(u.prefix) }
	if u.typeOnly() && u.Layout == "" && d.Layout.Width(digits.Type) > 0 && !strings.HasSuffix(string(d.Layout), "TT") {
		d.Layout = "TT"
	}
	if d.Layout.Width(digits.Standort) > 0 && !fixed(digits.Standort) || d.Layout.Width(digits.Wache) > 0 && !fixed(digits.Wache) {
		return d
	}
	d.Spelling = cmp.Or(d.Spelling, callsign.Spelling("TT"+d.Catalog.Separator+"N")).At(u.standort, d.Catalog.Separator)
	if d.Layout.Width(digits.Standort) > 1 && !digits.IsDecimal(string(u.prefix[d.Layout.Start(digits.Standort):][:d.Layout.Width(digits.Standort)])) {
		d.Layout = digits.Layout(strings.ReplaceAll(string(d.Layout), "S", "?")) // no number, but it need not be one
	}
	return d
}
