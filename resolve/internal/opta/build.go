package opta

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"fmsd/internal/naming/text"
	"fmsd/resolve/internal/catalog"
)

// Extras are the parts of an OPTA that a call sign may lack, as a list gives them.
type Extras struct {
	Organisation string // its code, where the Kennwort does not tell it
	Kreis        string // its code or name
	Gemeinde     string // its number in the Landkreis
	Type         string
}

// Build makes the OPTA of a call sign that was read with a catalog that has one. The error says what is missing.
func Build(r *catalog.Reading, extras Extras) (Address, error) {
	if r.Special || !r.Assigned() || r.Kennwort == nil {
		return Address{}, errors.New("it takes a call sign with a Kennwort and an assigned code")
	}
	a := Address{Catalog: r.Catalog, Code: r.Code, Number: r.Number}
	if r.Handheld() != "" && r.Catalog.Handhelds.VehicleFirst {
		a.Number, a.Radio = r.Number[:1], r.Number[1:]
	} else if r.Long != "" {
		a.Number = cmp.Or(a.Number, "1")
	}
	if err := a.setOrganisation(r, extras.Organisation); err != nil {
		return a, err
	}
	if err := a.setKreis(r, extras.Kreis); err != nil {
		return a, err
	}
	if err := a.setSite(r, extras.Gemeinde); err != nil {
		return a, err
	}
	err := a.setDevice(r, extras.Type)
	return a, err
}

func (a *Address) setOrganisation(r *catalog.Reading, code string) error {
	for _, o := range a.Catalog.OPTA.Organisations {
		if code != "" && strings.EqualFold(o.Code, code) {
			a.Organisation = o
			return nil
		}
	}
	var ok bool
	a.Organisation, ok = runBy(r)
	if !ok {
		return fmt.Errorf("%s does not tell the organisation: give its code in a column Organisation", r.Kennwort.Name)
	}
	return nil
}

func runBy(r *catalog.Reading) (catalog.OPTAOrganisation, bool) {
	for _, o := range r.Catalog.OPTA.Organisations {
		if o.Kennwort == r.Kennwort.Name {
			return o, true
		}
	}
	return catalog.OPTAOrganisation{}, false
}

func (a *Address) setKreis(r *catalog.Reading, given string) error {
	// Schools and Landesverbände have no code.
	operator, _ := runBy(r)
	for _, fits := range []func(catalog.OPTAKreis) bool{
		func(k catalog.OPTAKreis) bool {
			hasNoCode := given == "" && k.Code == ""
			return hasNoCode && r.ServesLand() && (operator.Aid || !r.IsAt(k.Place))
		},
		func(k catalog.OPTAKreis) bool { return given != "" && strings.EqualFold(k.Code, given) },
		func(k catalog.OPTAKreis) bool {
			return given != "" && text.Fold(k.Name) == text.Fold(given) && k.Place == r.Place
		},
		func(k catalog.OPTAKreis) bool {
			return given != "" && strings.EqualFold(k.Name, given) && !r.IsAt(given)
		},
		func(k catalog.OPTAKreis) bool { return text.Fold(k.Place) == text.Fold(cmp.Or(given, r.Place)) },
		func(k catalog.OPTAKreis) bool {
			return text.Fold(k.Place) == text.Fold("Kreis "+cmp.Or(given, r.Place))
		},
	} {
		for _, k := range a.Catalog.OPTA.Kreise {
			if fits(k) {
				a.Kreis = k
				return nil
			}
		}
	}
	if given != "" {
		return fmt.Errorf("%s has no Landkreis %q: give its code, such as %s", a.Catalog.Name, given, a.Catalog.OPTA.Kreise[0].Code)
	}
	return errors.New("the call sign does not tell the Landkreis: give its code in a list's column Landkreis")
}

func (a *Address) setSite(r *catalog.Reading, gemeinde string) error {
	standort, _ := strconv.Atoi(r.Standort)
	if standort > 99 {
		return fmt.Errorf("it has no room for Standort %d", standort)
	}
	if r.Kennwort != a.Catalog.KennwortFor('6') || r.IsAt(a.Kreis.Place) || r.ServesLand() {
		a.Site = strconv.Itoa(standort)
		code, _ := strconv.Atoi(r.Code)
		if operator, _ := runBy(r); operator.Aid && (!a.Organisation.Aid || !a.Catalog.OPTA.Rettungsdienst.Has(code)) {
			a.Mark = aidMark
		}
		return nil
	}
	switch n, err := strconv.Atoi(gemeinde); {
	case err != nil || n < 1 || n > 99:
		return errors.New("the call sign does not tell the number of the Gemeinde: give it, 1 to 99, in a list's column Gemeinde")
	case standort >= 10+len(ortsteile):
		return fmt.Errorf("it has no room for Ortsteil %d", standort)
	default:
		a.Site, a.Mark = strconv.Itoa(n), ("0123456789" + ortsteile)[standort:][:1]
	}
	return nil
}

var spaceBeforeDigit = regexp.MustCompile(`(\pL) (\d)`)

const looseHandheld = "09"

func (a *Address) setDevice(r *catalog.Reading, given string) error {
	short := cmp.Or(given, r.VehicleType())
	switch {
	case strings.Contains(short, " / "):
		return fmt.Errorf("the type may be %s: give one in a list's column Typ", short)
	case short == "" && r.Code == looseHandheld:
		short = "HFG"
	case short == "":
		short = r.Short
	}
	if rest, other := strings.CutPrefix(short, "sonst. "); other {
		short = "SO " + strings.TrimSuffix(rest, ".")
	}
	a.Device = strings.ReplaceAll(spaceBeforeDigit.ReplaceAllString(short, "$1$2"), " ", "_")
	for _, d := range a.Catalog.OPTA.Devices {
		if strings.EqualFold(d.Code, a.Device) {
			a.Device = d.Code
		}
	}
	if len([]rune(a.Device)) > deviceWidth {
		return fmt.Errorf("%s is longer than %d characters: give a shorter type in a list's column Typ", a.Device, deviceWidth)
	}
	return nil
}
