package resolve

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
)

// Options says what a Resolver knows beyond the built-in catalogs.
type Options struct {
	Lists       []string // files that name vehicles and loops; the first to name an identifier wins
	Catalogs    []string // the user's own catalog files
	Regions     []Region
	StatusTexts []StatusText
	Rows        []Row // beat the rows of Lists without a warning; the first to name an identifier wins
	// Order has identifiers in display order. They come first, whatever their rows say.
	Order []string
}

// Row is a row of a list. Its ID is that of a vehicle (67990146), a loop (51234), a RIC (1234567, 1234567b) or a station (679902??).
type Row = list.Entry

// Fault is a row of a list that was left out or repaired.
type Fault = list.Fault

// Region says how the identifiers of one district are to be read.
type Region struct {
	Prefix  string `toml:"prefix" json:"prefix,omitempty"`   // leading digits; ? matches any. The most specific rule wins.
	Place   string `toml:"place" json:"place,omitempty"`     // the place as it is spoken in call signs
	Catalog string `toml:"catalog" json:"catalog,omitempty"` // empty: chosen by organisation and Land
	Layout  string `toml:"layout" json:"layout,omitempty"`   // empty: the catalog's
	// Spelling shows how the numbers are written, as in "S/TT-N". It and Kennwort are the catalog's if empty.
	Spelling string `toml:"spelling" json:"spelling,omitempty"`
	Kennwort string `toml:"kennwort" json:"kennwort,omitempty"`
}

// StatusText gives statuses, "0" to "F", a local meaning.
type StatusText struct {
	Prefix      string            `toml:"prefix"` // as in Region: "6" is every fire brigade, "" everybody
	FromVehicle map[string]string `toml:"from_vehicle"`
	ToVehicle   map[string]string `toml:"to_vehicle"`
}

// Check returns the first rule that cannot work. It opens no file.
func (o Options) Check() error {
	seen := map[string]bool{}
	for _, region := range o.Regions {
		prefix, err := region.check()
		if err != nil {
			return fmt.Errorf("region: %w", err)
		}
		key := strings.TrimRight(string(prefix), "?")
		if seen[key] {
			return fmt.Errorf("region: two rules have the prefix %q: remove one, or give more digits", region.Prefix)
		}
		seen[key] = true
	}
	for _, row := range o.Rows {
		if !list.ValidID(row.ID) || row.Name == "" {
			return fmt.Errorf("rows: %q, %q cannot be used: give a name, and an ID such as 67990146, 51234, 1234567b or 679902??", row.ID, row.Name)
		}
	}
	for _, texts := range o.StatusTexts {
		if err := texts.check(); err != nil {
			return fmt.Errorf("status_text: %w", err)
		}
	}
	return nil
}

func (r Region) check() (digits.Prefix, error) {
	prefix, err := digits.ParsePrefix(r.Prefix)
	switch {
	case err != nil:
		return "", err
	case prefix == "":
		return "", fmt.Errorf("the rule for %q has no prefix: give the leading digits of its identifiers, such as prefix = \"?756\"", r.Place)
	case r.Place+r.Catalog+r.Layout+r.Spelling+r.Kennwort == "":
		return "", fmt.Errorf("the rule for %q says nothing: give it a place, a catalog or a layout", r.Prefix)
	case r.Kennwort != "" && prefix[0] == '?':
		return "", fmt.Errorf("the rule for %q gives every organisation one Kennwort: start the prefix with the organisation's digit", r.Prefix)
	}
	if r.Layout != "" {
		err = digits.Layout(r.Layout).Check()
	}
	if r.Spelling != "" && err == nil {
		err = callsign.Spelling(r.Spelling).Check()
	}
	return prefix, err
}

func (s StatusText) check() error {
	for _, texts := range []map[string]string{s.FromVehicle, s.ToVehicle} {
		for _, status := range slices.Sorted(maps.Keys(texts)) {
			if len(status) != 1 || !digits.IsHex(strings.ToUpper(status)) {
				return fmt.Errorf("%q is no status: use 0 to 9 or A to F", status)
			}
			if strings.TrimSpace(texts[status]) == "" {
				return fmt.Errorf("the text for status %s is empty: write one, or remove the key", status)
			}
		}
	}
	_, err := digits.ParsePrefix(s.Prefix)
	return err
}
