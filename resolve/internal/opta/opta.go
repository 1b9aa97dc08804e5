// Package opta reads and builds the operativ-taktische Adresse, the 24 characters that a digital radio shows:
//
//	HE FW_ MKK 141 19 MTW_____ .2 .
//	|  |   |   |   |  |        |  Erweiterung: which radio of the vehicle
//	|  |   |   |   |  |        Ordnungskennung: which vehicle of its kind
//	|  |   |   |   |  Fahrzeug
//	|  |   |   |   code of the type
//	|  |   |   Standort, or Gemeinde and Ortsteil
//	|  |   Landkreis
//	|  Organisation
//	Land
package opta

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fmsd/resolve/internal/catalog"
)

const (
	length      = 24
	deviceWidth = 8
	blank       = "."
	aidMark     = "#"          // in place 11: a unit of a Hilfsorganisation
	ortsteile   = "abcdefghij" // in place 11: Ortsteil 10 to 19
)

// Address is an OPTA. Its parts are without their padding.
type Address struct {
	Catalog      *catalog.Catalog
	Organisation catalog.OPTAOrganisation
	Kreis        catalog.OPTAKreis
	Site         string // a Standort, or a Gemeinde if Mark is an Ortsteil
	Mark         string // place 11
	Code         string
	Device       string
	Number       string
	Radio        string
}

func (a Address) String() string {
	dots := func(s string, width int) string { return strings.Repeat(blank, width-len(s)) }
	return fmt.Sprintf("%s%-3s%-3s", a.Catalog.OPTA.Land, a.Organisation.Code, a.Kreis.Code) +
		a.Site + dots(a.Site, 2) + cmp.Or(a.Mark, blank) + a.Code + dots(a.Code, 2) +
		fmt.Sprintf("%-*s", deviceWidth, a.Device) + dots(a.Number, 2) + a.Number + cmp.Or(a.Radio, blank)
}

// Places 9 to 24 without their spaces.
var rear = regexp.MustCompile(`^(\d[\d.]|\.\.)([\d.#A-Ja-j])(\d\d|\.\.)([^\s.]{0,8})([.\dA-Za-z][.\d])([.\dA-Za-z])$`)

// A Standort whose two dots have become one space, as in the Richtlinie's first example.
var loneSite = regexp.MustCompile(`^(\D+\d) (\d\d\D)`)

// After the type come three places, not one or two.
var lacksEnd = regexp.MustCompile(`\pL\S+\s+\S{1,2}\s*$`)

// Parse reads an OPTA, also one whose spaces were lost or added to on its way.
func Parse(c *catalog.Catalog, s string) (Address, bool) {
	if c.OPTA == nil {
		return Address{}, false
	}
	forms := []string{s, withDots(s), loneSite.ReplaceAllString(s, "$1..$2")}
	if places := []rune(s); len(places) == length && places[8] >= '0' && places[8] <= '9' {
		slices.Reverse(forms[:2]) // each character is in its place
	}
	for _, form := range forms {
		rest, ok := cutFold(strings.Join(strings.Fields(form), ""), c.OPTA.Land)
		if !ok {
			break
		}
		if lacksEnd.MatchString(form) {
			continue // the missing places would be taken from the type
		}
		for _, o := range c.OPTA.Organisations {
			for _, k := range c.OPTA.Kreise {
				after, ok := cutFold(rest, o.Code+k.Code)
				if !ok {
					continue
				}
				if m := rear.FindStringSubmatch(after); m != nil {
					part := func(i int) string { return strings.Trim(m[i], blank) }
					return Address{c, o, k, part(1), strings.ToLower(part(2)), part(3), m[4], strings.ToUpper(part(5)), strings.ToUpper(part(6))}, true
				}
			}
		}
	}
	return Address{}, false
}

// Places 1 to 13 of any Land's OPTA, whatever became of their spaces, and a type without a gap after them.
var outline = regexp.MustCompile(`^\p{Lu}{2}[\p{Lu} #]{0,8}\d[\d. #a-j]{0,3}\d\d\p{Lu}`)

// Resembles reports whether s is meant as an OPTA rather than a call sign.
func Resembles(s string) bool { return outline.MatchString(s) && strings.Contains(s, blank) }

// withDots fills the blanks that should have been dots, as a display may show them.
func withDots(s string) string {
	places := []rune(fmt.Sprintf("%-*s", length, strings.TrimSpace(s)))
	for i, r := range places {
		if r == ' ' && (8 <= i && i < 13 || i >= 13+deviceWidth) {
			places[i] = '.'
		}
	}
	return string(places)
}

func cutFold(s, prefix string) (string, bool) {
	if len(s) < len(prefix) || !strings.EqualFold(s[:len(prefix)], prefix) {
		return "", false
	}
	return s[len(prefix):], true
}

// Ortsteil returns the number of the Ortsteil if the address is a Gemeinde's, or "".
func (a Address) Ortsteil() string {
	switch i := strings.Index(ortsteile, a.Mark); {
	case a.Mark == "" || a.Mark == aidMark:
		return ""
	case i >= 0:
		return fmt.Sprint(10 + i)
	}
	return a.Mark
}

// AidUnit reports whether the address is of a Hilfsorganisation's own unit, not of the Rettungsdienst.
func (a Address) AidUnit() bool { return a.Mark == aidMark }

// Handheld reports whether Radio counts handhelds rather than built-in radios.
func (a Address) Handheld() bool { return "1" <= a.Radio && a.Radio <= "9" }

// Kennwoerter returns the Kennwort, or all that are possible for a vehicle that anybody may run.
func (a Address) Kennwoerter() []string {
	if a.Organisation.Kennwort != "" {
		return []string{a.Organisation.Kennwort}
	}
	if k := a.Catalog.KennwortFor('6'); k != nil && a.Ortsteil() != "" {
		return []string{k.Name} // only fire brigades are numbered by Gemeinde
	}
	var all []string
	if k := a.Catalog.KennwortFor('4'); k != nil && !a.AidUnit() {
		all = append(all, k.Name)
	}
	for _, o := range a.Catalog.OPTA.Organisations {
		if o.Kennwort != "" && (o.Aid || !a.AidUnit()) {
			all = append(all, o.Kennwort)
		}
	}
	return all
}

// Place returns the Landkreis or kreisfreie Stadt as it is spoken.
func (a Address) Place() string {
	// "Kreis" sets it apart from a town of its name. Only a town with a code of its own has more than a fire brigade.
	bare := strings.TrimPrefix(a.Kreis.Place, "Kreis ")
	if (a.Organisation.Aid || a.AidUnit()) && !slices.ContainsFunc(a.Catalog.OPTA.Kreise, func(k catalog.OPTAKreis) bool { return k.Place == bare }) {
		return bare
	}
	return a.Kreis.Place
}

// Spoken returns the call sign after its Kennwort. Brackets stand for the name of a Gemeinde, which an OPTA lacks.
func (a Address) Spoken() string {
	place, standort := a.Place(), a.Site
	if a.Ortsteil() != "" {
		place, standort = "[Gemeinde "+a.Site+"]", a.Ortsteil()
	}
	number := a.Number
	if a.Handheld() {
		number = cmp.Or(number, "1") + a.Radio
	}
	var numbers []string
	if strings.Trim(standort, "0") != "" {
		numbers = append(numbers, standort)
	}
	if a.Code != "00" || number != "" {
		numbers = append(numbers, a.Code)
	}
	if number != "" {
		numbers = append(numbers, number)
	}
	return strings.TrimSpace(place + " " + strings.Join(numbers, a.Catalog.Separator))
}

// DeviceName returns what the catalog says about Device, or "".
func (a Address) DeviceName() string {
	for _, d := range a.Catalog.OPTA.Devices {
		if strings.EqualFold(d.Code, a.Device) {
			return d.Name
		}
	}
	return ""
}
