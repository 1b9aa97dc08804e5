package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// fixedStation is the code that is not spoken.
const fixedStation = "00"

// isCode reports whether the catalog has a meaning for two digits.
func (c *Catalog) isCode(code string) bool { return len(code) == 2 && c.entries[value(code)] != nil }

// isFunction reports whether the catalog has a function that it writes just so.
func (c *Catalog) isFunction(code string) bool {
	return len(code) <= 2 && slices.ContainsFunc(c.entries[value(code)], func(e *Entry) bool { return e.Code == code && e.Long == "" })
}

// splitShort takes "31" apart into type 83 and number 1, unless it is a code of its own.
func (c *Catalog) splitShort(short string) (code, number string) {
	if c.isCode(short) {
		return short, ""
	}
	return "8" + short[:1], short[1:]
}

// coded looks up the parts of a call sign. It gives several readings where the
// organisation is open and decides the meaning.
func (c *Catalog) coded(r Reading, standort, code, number string) []Reading {
	if len(code) == 1 {
		code = "0" + code
	}
	r.Standort, r.Code, r.Number = standort, code, number
	r.Site = c.site(&r)
	if r.organisations == "" && r.Site != nil {
		r.organisations = r.Site.Organisations
	}
	r.spell()
	if r.Kennwort != nil && r.Kennwort.OwnNumbers {
		r.Site = nil
		return []Reading{r}
	}
	var readings []Reading
	for _, e := range c.lookUp(code, number, r.organisations) {
		r.Meaning = e.Meaning
		if len(readings) == 0 || readings[0].Meaning != e.Meaning {
			readings = append(readings, r)
		}
	}
	if readings == nil {
		return []Reading{r}
	}
	return readings
}

func (c *Catalog) lookUp(code, number, organisations string) []*Entry {
	all := c.entries[value(code)]
	// An organisation that no entry names may mean any of them.
	if own := filter(all, func(e *Entry) bool { return overlap(e.Organisations, organisations) }); own != nil {
		all = own
	}
	for _, fits := range []func(*Entry) bool{
		func(e *Entry) bool { return number != "" && e.Numbers.Has(value(number)) },
		func(e *Entry) bool { return e.Numbers.Empty() },
		func(e *Entry) bool { return number == "" && e.Long != "" && e.Numbers.Has(1) },
	} {
		if found := filter(all, fits); found != nil {
			return found
		}
	}
	return nil
}

// site returns what the catalog says about a reading's Standort, or nil.
func (c *Catalog) site(r *Reading) *Standort {
	if r.Standort == "" {
		return nil
	}
	var general *Standort
	for _, place := range []string{r.PlaceKey, ""} {
		for _, s := range c.standorte[place] {
			switch {
			case !s.Code.Has(value(r.Standort)):
			case s.Kennwort == "":
				general = cmp.Or(general, s)
			case r.Kennwort != nil && strings.EqualFold(s.Kennwort, r.Kennwort.Name):
				return s
			}
		}
	}
	return general
}

// filter and join copy only where they must, as a list has up to a million names to read.

// filter returns nil if it keeps nothing.
func filter[T any](all []T, keep func(T) bool) []T {
	count := 0
	for _, v := range all {
		if keep(v) {
			count++
		}
	}
	switch count {
	case 0:
		return nil
	case len(all):
		return all
	}
	kept := make([]T, 0, count)
	for _, v := range all {
		if keep(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

func join(a, b []Reading) []Reading {
	if len(a) == 0 {
		return b
	}
	return append(a, b...)
}

// LookUp returns the meaning of a code under a Kennwort, wherever the vehicle is.
func (c *Catalog) LookUp(kennwort, code, number string) Reading {
	r := Reading{Catalog: c}
	if k, _ := c.kennwort(tokenize(kennwort)); k != nil {
		r.setKennwort(k)
	}
	return c.coded(r, "", code, number)[0]
}
