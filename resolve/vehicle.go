package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fmsd/internal/naming/list"
	"fmsd/resolve/internal/catalog"
)

// finding is a Name with what it was made from.
type finding struct {
	Name
	readings []catalog.Reading // one, or several if it is ambiguous
	entry    *list.Entry
	rule     rule
	district catalog.District // if the identifier's digits were read
}

func (r *Resolver) find(id string) finding {
	var f finding
	if e := r.listed[id]; e != nil {
		f = r.fromList(e)
	} else {
		f = r.fromDigits(id)
	}
	if station := r.ruleFor(id).station; station != nil {
		f.Group = cmp.Or(f.Group, station.Group)
	}
	return f
}

func (r *Resolver) fromDigits(id string) finding {
	f, set := finding{rule: r.ruleFor(id)}, r.catalogsFor(id)
	var source string
	var elsewhere []catalog.Reading
	f.district, source = f.rule.district(set, id)
	if f.district.Catalog != nil {
		f.readings, elsewhere = set.Identify(id, f.district)
	}
	if len(f.readings) == 0 {
		place := cmp.Or(f.rule.Place, "["+id[2:4]+"]")
		f.Name = Name{ID: id, Source: SourceRaw, Place: f.rule.Place, Name: fmt.Sprintf("%s %s %s-%s", cmp.Or(f.rule.Kennwort, rawKennwort(set, id)), place, id[4:6], id[6:])}
		return f
	}
	f.Name = shared(f.readings)
	// An event needs a name even where the meaning is open. The first reading has all the digits.
	f.ID, f.Source, f.Name.Name = id, source, f.readings[0].CallSign
	for i := range elsewhere {
		f.Candidates = append(f.Candidates, fmt.Sprintf("%s (%s)", elsewhere[i].CallSign, elsewhere[i].StandortName()))
	}
	return f
}

func rawKennwort(set *catalog.Set, id string) string {
	land := set.Land(id)
	for _, c := range set.Catalogs {
		if k := c.KennwortFor(id[0]); c.Land == land && k != nil && k.Organisations[0] == id[0] {
			return k.Name
		}
	}
	return bos().Organisations[id[:1]].Kennwort
}

// fromList keeps what the list says, and adds what the fitting catalog knows about the call sign.
func (r *Resolver) fromList(e *list.Entry) finding {
	f := finding{readings: agreed(catalog.Best(r.readListed(e)))}
	if len(f.readings) > 0 {
		f.Name = shared(f.readings)
	} else if r.ruleFor(e.ID).prefix != "" {
		// Under a default layout the type would be a guess, and name_source would not show it.
		if byRule := r.fromDigits(e.ID); byRule.Source == SourceRegion {
			f = byRule
		}
	}
	f.entry = e
	f.ID, f.Name.Name, f.Source, f.Group, f.Order, f.Candidates = e.ID, e.Name, SourceList, e.Group, e.Order, nil
	if e.Type != "" && e.Type != f.VehicleType {
		if !slices.Contains(strings.Split(f.VehicleType, " / "), e.Type) {
			f.VehicleTypeLong = ""
		}
		f.VehicleType = e.Type
	}
	return f
}

// readListed reads an entry's name with the catalogs of its identifier's Land.
func (r *Resolver) readListed(e *list.Entry) []catalog.Reading {
	set := r.catalogsFor(e.ID)
	land := set.Land(e.ID)
	if c := set.Named(r.ruleFor(e.ID).Catalog); c != nil {
		land = c.Land
	}
	if land == "" || e.ID[0] != '0' && !slices.ContainsFunc(set.Catalogs, func(c *catalog.Catalog) bool { return c.Land == land && c.KennwortFor(e.ID[0]) != nil }) {
		return nil
	}
	// With neither Kennwort nor a known place, any name with two numbers would pass for a call sign.
	return slices.DeleteFunc(set.ReadIn(e.Name, land, e.ID[:1]), func(reading catalog.Reading) bool {
		// Nor is "Florian Drehleiter" the fixed station of a place of that name.
		if !reading.Known && !reading.Special && reading.Standort == "" && reading.Code == "00" {
			return true
		}
		unknownPlace := reading.Kennwort == nil && !reading.Known && reading.Place != "" && !reading.Special
		return unknownPlace && !strings.Contains(e.ID[4:], reading.Code)
	})
}

// agreed drops each reading that says the same as an earlier one.
func agreed(readings []catalog.Reading) []catalog.Reading {
	if len(readings) < 2 {
		return readings
	}
	for i := range readings[1:] {
		if !readings[0].Agrees(&readings[i+1]) {
			return readings
		}
	}
	return readings[:1]
}

// shared returns what all readings say, and each of them as a candidate if there are several.
func shared(readings []catalog.Reading) Name {
	common := func(part func(*catalog.Reading) string) string {
		value := part(&readings[0])
		for i := 1; i < len(readings); i++ {
			if part(&readings[i]) != value {
				return ""
			}
		}
		return value
	}
	n := Name{
		Catalog:         common(func(r *catalog.Reading) string { return r.Catalog.Name }),
		Place:           common(func(r *catalog.Reading) string { return r.Place }),
		StandortName:    common((*catalog.Reading).StandortName),
		VehicleType:     common((*catalog.Reading).VehicleType),
		VehicleTypeLong: common(func(r *catalog.Reading) string { return r.Long }),
		Function:        common(func(r *catalog.Reading) string { return r.Function }),
	}
	if len(readings) == 1 {
		n.Name = readings[0].CallSign
		return n
	}
	for i := range readings {
		n.Candidates = append(n.Candidates, candidate(&readings[i], n.Catalog == ""))
	}
	return n
}

func candidate(r *catalog.Reading, withCatalog bool) string {
	details := []string{meaning(r)}
	if name := r.StandortName(); name != "" {
		details = append(details, name)
	}
	if withCatalog {
		details = append(details, r.Catalog.Name)
	}
	return fmt.Sprintf("%s (%s)", r.CallSign, strings.Join(details, "; "))
}

func meaning(r *catalog.Reading) string { return cmp.Or(r.Function, r.VehicleType(), "unassigned") }
