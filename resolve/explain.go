package resolve

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/internal/naming/text"
	"fmsd/resolve/internal/catalog"
	"fmsd/resolve/internal/opta"
)

// Explanation is the answer to a query. Its Name.Name is empty if a call sign is
// ambiguous, and its ID and Source are empty unless a list or a layout settles them.
type Explanation struct {
	Query string `json:"query"`
	Kind  string `json:"kind"` // "identifier", "loop", "ric", "callsign" or "opta"
	Name
	OPTA  string   `json:"opta,omitempty"`
	Parts []Part   `json:"parts,omitempty"`
	Notes []string `json:"notes,omitempty"` // what is assumed, unassigned, ambiguous or missing
}

// Part is one piece of an identifier, call sign or OPTA.
type Part struct {
	Label   string `json:"label"`
	Value   string `json:"value"`
	Meaning string `json:"meaning,omitempty"`
}

const maxQueryBytes = 1000

var (
	saysLoop      = regexp.MustCompile(`(?i)^(schleife|loop|zvei|fms)[ :]*`)
	spokenNumbers = regexp.MustCompile(`^\d+\D+\d\d\D+\d\d?$`)
)

// Explain takes an identifier, a loop, an OPTA or a call sign as people write them. It fails if query is none of these.
func (r *Resolver) Explain(query string) (Explanation, error) {
	shown := text.Excerpt(text.Tidy(query))
	plain, ok := text.Decode([]byte(query))
	if !ok || len(query) > maxQueryBytes {
		return Explanation{}, fmt.Errorf("%q is no text of up to %d characters: give one identifier, loop, OPTA or call sign", shown, maxQueryBytes)
	}
	bare := saysLoop.ReplaceAllString(text.Tidy(plain), "")
	e := Explanation{Query: plain}
	switch code := list.Clean(bare); {
	case digits.IsID(code) && !r.meansRIC(text.Tidy(plain)):
		e.Kind = "identifier"
		r.explainIdentifier(&e, code)
		if ric := list.CleanRIC(code); len(ric) > digits.RICLength && e.Source == SourceRaw {
			e.notef("for the sub-address of a RIC, write %s", ric)
		}
	case digits.IsLoop(code) && !spokenNumbers.MatchString(bare):
		e.Kind = "loop"
		r.explainLoop(&e, code)
	case list.CleanRIC(text.Tidy(plain)) != "" && r.meansRIC(text.Tidy(plain)):
		e.Kind = "ric"
		r.explainID(&e, list.CleanRIC(text.Tidy(plain)))
	case r.explainOPTA(&e, plain):
	case opta.Resembles(text.Tidy(plain)) && r.listedAs(plain, nil) == nil:
		return Explanation{}, r.optaFault(text.Tidy(plain))
	case r.explainCallSign(&e, text.Tidy(plain)):
	case len(code) > 2 && strings.ContainsAny(code, "0123456789"):
		return Explanation{}, errors.New(list.WhyNoID(bare))
	default:
		return Explanation{}, fmt.Errorf("%q is in no list, and no catalog can read it: give an identifier (97569083), a loop (51234), an OPTA or a call sign (\"Florian Baunatal 2-19-1\")", shown)
	}
	return e, nil
}

func (e *Explanation) part(label, value, meaning string) {
	if value != "" {
		e.Parts = append(e.Parts, Part{label, value, meaning})
	}
}

func (e *Explanation) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(e.Notes, note) {
		e.Notes = append(e.Notes, note)
	}
}

// sevenDigits may have a sub-address after them. With a capital letter right behind them they are an FMS identifier.
var sevenDigits = regexp.MustCompile(`^\d{7}([a-d]|[-/ ]+[a-dA-D]|[-/][1-4])?$`)

// meansRIC reports whether a query says that it is a RIC, is one of a list, or has the form of one and names no vehicle.
func (r *Resolver) meansRIC(query string) bool {
	ric, says := list.CleanRIC(query), strings.ContainsAny(query, "rR")
	if ric == "" || says {
		return ric != ""
	}
	if id := strings.ToUpper(query); digits.IsID(id) && (r.listed[id] != nil || r.Vehicle(id).Source == SourceRegion && r.listed[ric[:digits.RICLength]] == nil) {
		return false
	}
	isListed := r.listed[ric] != nil || r.listed[ric[:digits.RICLength]] != nil
	return sevenDigits.MatchString(query) || len(query) >= digits.RICLength && isListed
}

// explainID explains an ID of any kind that a list can have.
func (r *Resolver) explainID(e *Explanation, id string) {
	switch (&list.Entry{ID: id}).Kind() {
	case list.Vehicle:
		r.explainIdentifier(e, id)
	case list.Loop:
		r.explainLoop(e, id)
	case list.RIC:
		ric, sub := id[:digits.RICLength], id[digits.RICLength:]
		e.Name = r.RIC(ric, sub)
		e.part("RIC", ric, "")
		e.part("Unteradresse", sub, "")
		if entry := cmp.Or(r.listed[id], r.listed[ric]); entry != nil {
			e.notef("named in %s", entry.Where())
		} else {
			e.notef("no list has this RIC, and only a list can name one")
		}
	case list.Station:
		station := r.listed[id]
		e.Name = Name{Name: station.Name, Source: SourceList, Group: station.Group}
		e.notef("the station with the identifiers %s, named in %s", id, station.Where())
	}
}

func (r *Resolver) explainLoop(e *Explanation, id string) {
	e.Name = r.Loop(id)
	e.part("Schleife", id, "")
	if entry := r.listed[id]; entry != nil {
		e.notef("named in %s", entry.Where())
	} else {
		e.notef("no list has this loop, and only a list can name one")
	}
}

func (r *Resolver) explainIdentifier(e *Explanation, id string) {
	f := r.find(id)
	e.Name = f.Name
	e.part("Organisation", id[:1], bos().Organisations[id[:1]].Name)
	e.part("Land", id[1:2], bos().land(id))
	e.part("Ortskennung", id[2:4], f.rule.Place)
	layout := ""
	if f.district.Catalog != nil && len(f.readings) > 0 {
		layout = "read as " + string(f.district.Layout)
	}
	e.part("Fahrzeug", id[4:], layout)
	switch d := f.district; {
	case f.entry != nil:
		e.notef("named in %s", f.entry.Where())
		if len(f.readings) > 1 {
			e.notef("the type is ambiguous: give it in a column Typ")
			e.Candidates = shared(f.readings).Candidates
		}
	case f.Source == SourceRaw && d.Catalog != nil:
		e.notef("the digits do not fit the layout %s of %s: name the vehicle in a list, or give a region rule its layout", d.Layout, cmp.Or(d.Catalog.Name, "the region rule"))
	case f.Source == SourceRaw:
		e.notef("no catalog covers this organisation in %s: name the vehicle in a list, or let \"fmsd learn\" find the layout", bos().land(id))
	case f.Source == SourceAssumed:
		e.notef("the layout %s is assumed: a region rule with prefix = %q can confirm it and give the place", d.Layout, id[:4])
	case f.rule.station != nil:
		e.notef("by the station %s in %s", f.rule.Prefix, f.rule.station.Where())
	case f.rule.Layout == "":
		e.notef("by the region rule %q, with the default layout of %s", f.rule.Prefix, d.Catalog.Name)
	default:
		e.notef("by the region rule %q", f.rule.Prefix)
	}
	if f.entry == nil && f.Candidates != nil {
		e.notef("ambiguous: the identifier does not tell which of the candidates is meant")
	}
	if len(f.readings) == 1 {
		r.describe(e, &f.readings[0], f.entry)
	}
	if f.entry != nil && f.entry.OPTA != "" {
		if a, ok := r.parseOPTA(f.entry.OPTA); ok {
			e.OPTA = a.String()
		} else {
			e.OPTA = f.entry.OPTA
		}
	}
}

// describe goes through a call sign part by part.
func (r *Resolver) describe(e *Explanation, reading *catalog.Reading, entry *list.Entry) {
	c := reading.Catalog
	if k := reading.Kennwort; k != nil {
		e.part("Kennwort", k.Name, k.Meaning)
	}
	e.part("Ort", reading.Place, reading.PlaceMeaning())
	if site := reading.Site; site == nil {
		e.part("Standort", reading.Standort, "")
	} else if kreis := c.KreisName(site.Kreis); kreis != "" && kreis != site.Name {
		e.part("Standort", reading.Standort, site.Name+", "+kreis)
	} else {
		e.part("Standort", reading.Standort, site.Name)
	}
	if c.Name == "" {
		e.part("Kennzahl", reading.Code, "")
		e.part("Nummer", reading.Number, "")
		e.notef("no catalog covers this vehicle, so its type is unknown")
		return
	}
	long := cmp.Or(reading.Function, reading.Long)
	if reading.Short != "" && reading.Short != long {
		long += " (" + reading.Short + ")"
	}
	if reading.Special {
		e.part("Rufname", reading.CallSign, cmp.Or(long, "unassigned"))
	}
	e.part("Kennzahl", reading.Code, cmp.Or(long, "unassigned"))
	e.part("Nummer", reading.Number, reading.Handheld())
	if e.Kind == "callsign" && e.Source == "" {
		e.Function = cmp.Or(e.Function, reading.Radio())
	}
	e.part("Zusatz", reading.Tail, "")
	r.remark(e, reading)
	listHasOPTA := entry != nil && entry.OPTA != ""
	if c.OPTA == nil || reading.Special || !reading.Assigned() || listHasOPTA {
		return
	}
	if a, err := opta.Build(reading, extras(entry)); err == nil {
		e.OPTA = a.String()
	} else if entry != nil || reading.Known {
		e.notef("no OPTA: %v", err)
	}
}

func extras(entry *list.Entry) opta.Extras {
	if entry == nil {
		return opta.Extras{}
	}
	return opta.Extras{Organisation: entry.Organisation, Kreis: entry.Kreis, Gemeinde: entry.Gemeinde, Type: entry.Type}
}

// remark says what is odd about a reading, and what other editions make of the same call sign.
func (r *Resolver) remark(e *Explanation, reading *catalog.Reading) {
	c := reading.Catalog
	switch {
	case reading.Kennwort != nil && reading.Kennwort.OwnNumbers:
		e.notef("%s has numbers of its own, which %s does not list", reading.Kennwort.Meaning, c.Name)
		return
	case !reading.Assigned() && reading.Special:
		e.notef("this call sign is unassigned in %s", c.Name)
	case !reading.Assigned() && reading.Group() != "":
		e.notef("code %s is unassigned here in %s; it lies among %s", reading.Code, c.Name, reading.Group())
	case !reading.Assigned():
		e.notef("code %s is unassigned here in %s", reading.Code, c.Name)
	}
	if reading.ForeignStandort() {
		e.notef("%s keeps Standort %s for %s", c.Name, reading.Standort, reading.Site.Name)
	}
	if reading.UnlistedStandort() {
		e.notef("Standort %s is unassigned here in %s", reading.Standort, c.Name)
	}
	if reading.Old != "" {
		e.notef("%s was formerly %s", reading.CallSign, reading.Old)
	}
	// Only a spoken call sign leaves doubt about its edition.
	if reading.Special || e.Kind != "callsign" || e.Source == SourceList {
		return
	}
	for _, other := range r.catalogs().ReadIn(reading.CallSign, c.Land, "") {
		if other.Assigned() && other.Catalog != c && other.Code == reading.Code && !other.Agrees(reading) {
			e.notef("in %s, %s is %s", other.Catalog.Name, other.Code, meaning(&other))
			if !reading.Assigned() {
				e.Candidates = append(e.Candidates, candidate(&other, true))
			}
		}
	}
}
