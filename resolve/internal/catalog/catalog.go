// Package catalog holds the vocabulary of call signs, Land by Land, and reads
// call signs and identifiers with it. docs/catalogs.md describes the files.
package catalog

import (
	"strings"

	"fmsd/internal/naming/digits"
)

// Catalog is one file. Wherever it has Organisations, they are the first digits
// of identifiers, such as "89AB"; empty means all.
type Catalog struct {
	Name    string `toml:"name"`
	Land    string `toml:"land"`
	Source  string `toml:"source"`
	Edition string `toml:"edition"`

	Prefixes         []digits.Prefix `toml:"prefixes"`
	Layout           digits.Layout   `toml:"layout"`
	Separator        string          `toml:"separator"`
	Place            string          `toml:"place"`             // of every call sign
	ShortTypes       bool            `toml:"short_types"`       // 83, number 1 is written 31
	StandortZero     bool            `toml:"standort_zero"`     // Standort 0 is spoken
	AlwaysNumbered   bool            `toml:"always_numbered"`   // every vehicle has a running number
	StandortOptional string          `toml:"standort_optional"` // the organisations that may leave it out
	Handhelds        Handhelds       `toml:"handhelds"`

	Kennwoerter []Kennwort `toml:"kennwoerter"`
	Places      []Place    `toml:"places"`
	Gemeinden   []string   `toml:"gemeinden"` // places with nothing more to say about them
	Kreise      []Label    `toml:"kreise"`
	Standorte   []Standort `toml:"standorte"`
	Groups      []Group    `toml:"groups"`
	Functions   []Entry    `toml:"functions"`
	Types       []Entry    `toml:"types"`
	CallSigns   []CallSign `toml:"callsigns"`
	OPTA        *OPTA      `toml:"opta"`

	kennwoerter map[string]*Kennwort   // by folded name and short form
	places      map[string][]string    // names, by folded name and short form
	levels      map[string][]string    // by folded name
	standorte   map[string][]*Standort // by folded place
	stations    map[string][]*Standort // those of a place, by their own folded name
	entries     [100][]*Entry          // by code
}

// Handhelds says which running numbers are handheld radios.
type Handhelds struct {
	Numbers      Numbers  `toml:"numbers"`
	VehicleFirst bool     `toml:"vehicle_first"` // 21 is handheld 1 of vehicle 2
	Users        []string `toml:"users"`         // who carries the first, the second...
}

// Kennwort is the first word of a call sign.
type Kennwort struct {
	Name          string   `toml:"name"`
	Organisations string   `toml:"organisations"`
	Meaning       string   `toml:"meaning"`
	Also          []string `toml:"also"`
	SameAs        string   `toml:"same_as"`     // the Kennwort whose call signs it shares
	OwnNumbers    bool     `toml:"own_numbers"` // the catalog's codes do not hold for it
}

// The levels of a Place.
const (
	levelLand     = "Land"
	levelKreis    = "Kreis"
	levelGemeinde = "Gemeinde"
)

// Place is a name that can follow the Kennwort.
type Place struct {
	Name    string   `toml:"name"`
	Level   string   `toml:"level"`
	Also    []string `toml:"also"`
	Meaning string   `toml:"meaning"`
}

// Label is a code and what it stands for.
type Label struct {
	Code string `toml:"code"`
	Name string `toml:"name"`
}

// Standort names a station, or says whose a range of them is.
type Standort struct {
	Place         string  `toml:"place"`
	Code          Numbers `toml:"code"`
	Name          string  `toml:"name"`
	Kreis         string  `toml:"kreis"`
	Kennwort      string  `toml:"kennwort"`
	Organisations string  `toml:"organisations"`
}

// Group names a range of codes.
type Group struct {
	Code Numbers `toml:"code"`
	Name string  `toml:"name"`
}

// Meaning is a vehicle type (Long), a function, or both. Short abbreviates either.
type Meaning struct {
	Short    string `toml:"short"`
	Long     string `toml:"long"`
	Function string `toml:"function"`
}

// Entry gives a code its meaning.
type Entry struct {
	Meaning
	Code          string  `toml:"code"`
	Numbers       Numbers `toml:"numbers"`
	Organisations string  `toml:"organisations"`
}

// CallSign gives a meaning to call signs that the tables of codes do not explain.
type CallSign struct {
	Meaning
	Pattern       string `toml:"pattern"`
	Old           string `toml:"old"`
	Free          bool   `toml:"free"` // kept back, with no meaning yet
	Organisations string `toml:"organisations"`

	pattern, old pattern
}

// OPTA holds the codes of the address that digital radios show.
type OPTA struct {
	Land           string             `toml:"land"`
	Rettungsdienst Numbers            `toml:"rettungsdienst"`
	Organisations  []OPTAOrganisation `toml:"organisations"`
	Kreise         []OPTAKreis        `toml:"kreise"`
	Devices        []Label            `toml:"devices"`
}

// OPTAOrganisation is a value of places 3 to 5.
type OPTAOrganisation struct {
	Label
	Kennwort string `toml:"kennwort"`
	Aid      bool   `toml:"aid"` // a Hilfsorganisation
}

// OPTAKreis is a value of places 6 to 8.
type OPTAKreis struct {
	Label
	Place string `toml:"place"`
}

// KennwortFor returns the Kennwort under which this catalog names an organisation's identifiers, or nil.
func (c *Catalog) KennwortFor(organisation byte) *Kennwort {
	for i := range c.Kennwoerter {
		if k := &c.Kennwoerter[i]; strings.IndexByte(k.Organisations, organisation) >= 0 && !k.OwnNumbers {
			return k
		}
	}
	return nil
}

// overlap reports whether two sets of organisations have one in common.
func overlap(a, b string) bool { return a == "" || b == "" || strings.ContainsAny(a, b) }
