package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fmsd/internal/naming/list"
	"fmsd/internal/naming/text"
	"fmsd/resolve/internal/catalog"
	"fmsd/resolve/internal/opta"
)

func (r *Resolver) parseOPTA(s string) (opta.Address, bool) {
	for _, c := range r.catalogs().Catalogs {
		if a, ok := opta.Parse(c, s); ok {
			return a, true
		}
	}
	return opta.Address{}, false
}

// explainOPTA reports whether s is an OPTA.
func (r *Resolver) explainOPTA(e *Explanation, s string) bool {
	a, ok := r.parseOPTA(s)
	if !ok {
		return false
	}
	e.Kind, e.OPTA, e.Catalog = "opta", a.String(), a.Catalog.Name
	reading := r.speak(e, a)
	e.part("Land", a.Catalog.OPTA.Land, a.Catalog.Land)
	e.part("Organisation", cmp.Or(a.Organisation.Code, "(blank)"), a.Organisation.Name)
	e.part("Landkreis", cmp.Or(a.Kreis.Code, "(blank)"), a.Kreis.Name)
	switch {
	case a.Ortsteil() != "":
		e.part("Gemeinde", a.Site, "")
		e.part("Ortsteil", a.Ortsteil(), onlyIf(a.Ortsteil() == "0", "Führungskräfte der Gemeinde"))
	case a.AidUnit():
		e.part("Standort", a.Site, "Einheit einer Hilfsorganisation")
	default:
		e.part("Standort", a.Site, onlyIf(a.Site == "0", "Führungskräfte"))
	}
	if reading != nil {
		e.part("Kennzahl", a.Code, cmp.Or(reading.Function, reading.Long, "unassigned"))
		r.remark(e, reading)
	}
	e.part("Fahrzeug", a.Device, a.DeviceName())
	e.part("Ordnungskennung", a.Number, "")
	if a.Handheld() {
		e.part("Erweiterung", a.Radio, "Handfunkgerät "+a.Radio)
	} else if a.Radio >= "A" {
		e.part("Erweiterung", a.Radio, fmt.Sprintf("%d. fest eingebautes Funkgerät", a.Radio[0]-'A'+2))
	}
	if ids := r.listedWhere(func(entry *list.Entry) bool { return r.hasOPTA(entry, a) }); len(ids) == 1 {
		e.Name = r.Vehicle(ids[0])
		e.Notes = []string{"the vehicle is named in " + r.listed[ids[0]].Where()}
	} else if ids != nil {
		e.notef("ambiguous: the lists give this OPTA to %s", strings.Join(ids, ", "))
	}
	return true
}

func onlyIf(condition bool, s string) string {
	if condition {
		return s
	}
	return ""
}

// speak sets the call sign that belongs to an address, and returns its reading if it has one.
func (r *Resolver) speak(e *Explanation, a opta.Address) *catalog.Reading {
	kennwoerter := a.Kennwoerter()
	if a.Code == "" || a.Organisation.Code == "" || kennwoerter == nil {
		e.Function = cmp.Or(a.DeviceName(), onlyIf(a.Organisation.Code == "", a.Organisation.Name))
		e.notef("the OPTA tells no call sign for this device")
		return nil
	}
	reading := a.Catalog.LookUp(kennwoerter[0], a.Code, a.Number)
	e.VehicleType, e.VehicleTypeLong, e.Function = reading.VehicleType(), reading.Long, reading.Function
	if e.VehicleType != "" {
		e.VehicleType = typeOf(a.Device, e.VehicleType)
	}
	if a.Handheld() && e.Function == "" {
		e.Function = "Handfunkgerät " + a.Radio
	}
	if a.Ortsteil() == "" {
		e.Place = a.Place()
	} else {
		e.notef("an OPTA has the number of the Gemeinde, not its name: a list with the columns Landkreis and Gemeinde gives it")
	}
	if len(kennwoerter) == 1 {
		e.Name.Name = kennwoerter[0] + " " + a.Spoken()
		return &reading
	}
	e.notef("ambiguous: the Kennwort is that of whoever runs the vehicle, which the OPTA does not tell")
	for _, k := range kennwoerter {
		e.Candidates = append(e.Candidates, k+" "+a.Spoken())
	}
	return &reading
}

// typeOf picks among the types that share a code. An OPTA may know better than the catalog: LF16/12 under "LF 16".
func typeOf(device, types string) string {
	shorts := strings.Split(types, " / ")
	if i := slices.IndexFunc(shorts, func(short string) bool { return catalog.Key(short) == catalog.Key(device) }); i >= 0 {
		return shorts[i]
	}
	for _, short := range shorts {
		if more, ok := strings.CutPrefix(strings.ToUpper(device), strings.ToUpper(strings.ReplaceAll(short, " ", ""))+"/"); ok {
			return short + "/" + more
		}
	}
	return types
}

func (r *Resolver) optaFault(s string) error {
	var laender []string
	for _, c := range r.catalogs().Catalogs {
		switch {
		case c.OPTA == nil:
		case strings.HasPrefix(s, c.OPTA.Land):
			return fmt.Errorf("%q looks like an OPTA, but %s has no such organisation or Landkreis, or a character is missing: check all 24", text.Excerpt(s), c.Name)
		default:
			laender = append(laender, c.OPTA.Land)
		}
	}
	return fmt.Errorf("%q looks like an OPTA, but the catalogs know only those that start with %s: add a catalog for its Land", text.Excerpt(s), strings.Join(laender, ", "))
}

// hasOPTA reports whether an address is of a listed vehicle, or of one of its radios.
func (r *Resolver) hasOPTA(entry *list.Entry, a opta.Address) bool {
	if entry.Kind() != list.Vehicle {
		return false
	}
	own, ok := opta.Parse(a.Catalog, entry.OPTA)
	if entry.OPTA == "" && strings.Contains(entry.Name, a.Code) {
		readings := agreed(catalog.Best(r.readListed(entry)))
		if i := slices.IndexFunc(readings, func(r catalog.Reading) bool { return r.Catalog == a.Catalog }); i >= 0 {
			parts := extras(entry)
			parts.Type = a.Device // the code settles the vehicle, whatever its type is called
			var err error
			own, err = opta.Build(&readings[i], parts)
			ok = err == nil
		}
	}
	own.Radio, own.Device = a.Radio, a.Device
	return ok && own == a
}
