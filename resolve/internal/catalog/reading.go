package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/text"
)

// Reading is one way to understand a call sign or an identifier.
type Reading struct {
	Meaning  // empty if the code is unassigned
	Catalog  *Catalog
	CallSign string    // as the catalog spells it
	Kennwort *Kennwort // nil if it was left out
	Place    string    // empty if it was left out or is unknown
	PlaceKey string    // folded
	Known    bool      // the place is known to lie in the catalog's Land
	Standort string
	Site     *Standort // what the catalog says about Standort
	Code     string    // of the type or function, two digits
	Number   string
	Tail     string // plain words after the numbers
	Special  bool   // from the catalog's list of call signs, not from its codes
	Old      string // the call sign that this one has replaced

	spokenPlace    string            // Place, or the brackets that stand for it
	spokenKennwort string            // a region rule's
	spelling       callsign.Spelling // likewise
	organisations  string
	numbers        []string
	doubt          int  // how unusual this form is for the catalog
	otherSeparator bool // tells editions apart, not Länder: people write either
}

func (r *Reading) setKennwort(k *Kennwort) {
	r.Kennwort, r.organisations = k, cmp.Or(r.organisations, k.Organisations)
}

func (r *Reading) setPlace(p place) {
	r.spokenPlace, r.PlaceKey, r.Known = p.name, p.key, p.known
	if !p.unknown {
		r.Place = p.name
	}
}

// Assigned reports whether the catalog has a meaning for the call sign.
func (r *Reading) Assigned() bool { return r.Meaning != Meaning{} }

// VehicleType returns the shortest name of the type, or "" for a function.
func (r *Reading) VehicleType() string {
	if r.Long == "" {
		return ""
	}
	return cmp.Or(r.Short, r.Long)
}

// StandortName returns the name of the station. A range that an organisation owns is none.
func (r *Reading) StandortName() string {
	if r.Site == nil || r.Site.Organisations != "" {
		return ""
	}
	return r.Site.Name
}

// ForeignStandort reports whether the Standort belongs to another organisation.
func (r *Reading) ForeignStandort() bool {
	return r.Site != nil && !overlap(r.Site.Organisations, r.organisations)
}

// UnlistedStandort reports whether the catalog lists the stations here, and this is none of them.
func (r *Reading) UnlistedStandort() bool {
	lists := r.Catalog.standorte
	return r.Site == nil && r.Standort != "" && (lists[""] != nil || lists[r.PlaceKey] != nil)
}

// Ortskennung returns the digits of a place that was given as "[56]", or "".
func (r *Reading) Ortskennung() string {
	if r.Place != "" || len(r.PlaceKey) != len("[56]") {
		return ""
	}
	return r.PlaceKey[1:3]
}

// PlaceMeaning returns what the catalog says about the place, or "".
func (r *Reading) PlaceMeaning() string {
	for _, p := range r.Catalog.Places {
		if p.Name == r.Place && p.Meaning != "" {
			return p.Meaning
		}
	}
	return ""
}

// ServesLand reports whether the place stands for the whole Land, not for a Kreis or Gemeinde.
func (r *Reading) ServesLand() bool { return slices.Contains(r.Catalog.levels[r.PlaceKey], levelLand) }

// Group returns the name of the range that the code lies in, or "".
func (r *Reading) Group() string {
	for _, g := range r.Catalog.Groups {
		if g.Code.Has(value(r.Code)) {
			return g.Name
		}
	}
	return ""
}

// Handheld describes the running number if it is that of a handheld radio.
func (r *Reading) Handheld() string {
	h, n := r.Catalog.Handhelds, value(r.Number)
	switch {
	case !h.Numbers.Has(n) || h.VehicleFirst && (n%10 == 0 || r.Long == ""):
		return ""
	case !h.VehicleFirst:
		return fmt.Sprintf("Handfunkgerät %d", n)
	}
	s := fmt.Sprintf("Handfunkgerät %d des %d. Fahrzeugs", n%10, n/10)
	if n%10 <= len(h.Users) {
		s += ", in der Regel " + h.Users[n%10-1]
	}
	return s
}

// Radio says which handheld of a vehicle is meant, by its number or by who carries it, or returns "".
func (r *Reading) Radio() string {
	for _, user := range r.Catalog.Handhelds.Users {
		if r.Tail != "" && strings.Contains(text.Fold(user), text.Fold(r.Tail)) && len(r.Tail) > len("Trupp") {
			return "Handfunkgerät: " + r.Tail
		}
	}
	return r.Handheld()
}

// Agrees reports whether two readings mean the same, if in other words.
func (r *Reading) Agrees(other *Reading) bool {
	switch {
	case r.PlaceKey != other.PlaceKey && r.Catalog == other.Catalog:
		return false
	case r.Meaning == other.Meaning:
		return true
	case r.Catalog == other.Catalog || namesakes(r, other):
		return false
	case r.Long != "" && other.Long != "":
		theirs := strings.Split(other.VehicleType(), " / ")
		return slices.ContainsFunc(strings.Split(r.VehicleType(), " / "), func(t string) bool { return slices.Contains(theirs, t) })
	}
	return r.Function != "" && other.Function != "" &&
		(strings.HasPrefix(r.Function, other.Function) || strings.HasPrefix(other.Function, r.Function))
}

// Same reports whether two readings are of one call sign, however each was typed.
// What other leaves out, the Kennwort or the place, may be anything.
func (r *Reading) Same(other *Reading) bool {
	switch {
	case other.Kennwort != nil && r.Kennwort != nil && !strings.EqualFold(r.Kennwort.main(), other.Kennwort.main()):
		return false
	case other.PlaceKey != "" && (r.PlaceKey != other.PlaceKey || saysKreis(r.Place) != saysKreis(other.Place)):
		return false
	case r.Special || other.Special:
		return r.Catalog == other.Catalog && r.Meaning == other.Meaning && r.CallSign == other.CallSign
	}
	return r.Standort == other.Standort && r.Code == other.Code && cmp.Or(r.Number, "1") == cmp.Or(other.Number, "1")
}

func (k *Kennwort) main() string { return cmp.Or(k.SameAs, k.Name) }

// spell sets CallSign and numbers from the parts.
func (r *Reading) spell() {
	c := r.Catalog
	r.numbers = make([]string, 0, 3)
	if r.Standort != "" {
		r.numbers = append(r.numbers, r.Standort)
	}
	switch short := r.Code[1:] + r.Number; {
	case r.Code == fixedStation && r.Number == "":
	case c.ShortTypes && r.Code[0] == '8' && r.Number != "" && !c.isCode(short):
		r.numbers = append(r.numbers, short)
	case r.Standort == "" && c.isFunction(r.Code[1:]) && r.Code[0] == '0':
		r.numbers = append(r.numbers, r.Code[1:], r.Number)
	default:
		r.numbers = append(r.numbers, r.Code, r.Number)
	}
	r.numbers = slices.DeleteFunc(r.numbers, isEmpty)
	words := []string{"", r.spokenPlace, strings.Join(r.numbers, c.Separator)}
	if r.Kennwort != nil {
		words[0] = cmp.Or(r.spokenKennwort, r.Kennwort.Name)
	}
	if r.spelling != "" {
		words[2] = r.spelling.Spell(r.Standort, r.Code, r.Number)
	}
	r.CallSign = strings.Join(slices.DeleteFunc(words, isEmpty), " ")
}

func isEmpty(s string) bool { return s == "" }
