// Package resolve gives names to FMS identifiers, ZVEI loops and POCSAG RICs, and explains call signs.
//
// A name comes from the first of these that has one, and says which it was: the
// user's lists, a catalog under a Region rule, a catalog under its default layout,
// the bare digits. docs/names.md and docs/catalogs.md describe the files.
package resolve

import (
	"cmp"
	"strings"
	"sync"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/resolve/internal/catalog"
)

// Where a name came from, from the most certain to the least.
const (
	SourceList    = "list"    // the user's own list
	SourceRegion  = "region"  // place or layout from a Region, or from a station's row
	SourceAssumed = "assumed" // a catalog with its default layout
	SourceRaw     = "raw"     // no catalog fits: Kennwort and digits
)

// Name is what is known about a vehicle, a loop or a RIC.
type Name struct {
	ID              string `json:"id,omitempty"`
	Name            string `json:"name,omitempty"`
	Source          string `json:"name_source,omitempty"`
	Catalog         string `json:"catalog,omitempty"`
	Place           string `json:"place,omitempty"`
	StandortName    string `json:"standort_name,omitempty"`
	VehicleType     string `json:"vehicle_type,omitempty"`
	VehicleTypeLong string `json:"vehicle_type_long,omitempty"`
	Function        string `json:"function,omitempty"`
	Group           string `json:"group,omitempty"`
	Order           int    `json:"order,omitempty"`
	// Candidates are the names or meanings that fit equally well. The other fields hold only what they share.
	Candidates []string `json:"candidates,omitempty"`
}

// A Resolver never changes and is safe for concurrent use.
type Resolver struct {
	lists    []*list.List
	listed   map[string]*list.Entry
	entries  []*list.Entry // in display order
	rules    []rule        // stations, then regions; of each the most specific first
	statuses []statusRule  // the most specific first

	catalogs              func() *catalog.Set
	byLand                map[rune]func() *catalog.Set
	vehicles, loops, rics func() []Name
}

// New reads the files that opts names. List rows that cannot be used are no error: see Warnings.
func New(opts Options) (*Resolver, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	r := &Resolver{statuses: statusRules(opts.StatusTexts)}
	if err := r.useLists(opts.Rows, opts.Lists); err != nil {
		return nil, err
	}
	r.joinGroups() // before sorting, which must not change the spelling
	r.arrange(opts.Order)
	if err := r.useCatalogs(opts.Catalogs, opts.Regions); err != nil {
		return nil, err
	}
	r.vehicles = sync.OnceValue(func() []Name { return r.all(list.Vehicle, r.Vehicle) })
	r.loops = sync.OnceValue(func() []Name { return r.all(list.Loop, r.Loop) })
	r.rics = sync.OnceValue(func() []Name { return r.all(list.RIC, r.listedRIC) })
	return r, nil
}

// Reload is New for files that may be in the middle of being written. It also
// fails if one of r's lists has become empty or seems to break off.
func (r *Resolver) Reload(opts Options) (*Resolver, error) {
	next, err := New(opts)
	if err != nil {
		return nil, err
	}
	for _, l := range next.lists {
		if old := r.list(l.Path); old != nil {
			if err := l.CheckReplaces(old); err != nil {
				return nil, err
			}
		}
	}
	return next, nil
}

// Vehicle names an FMS identifier of eight hex digits.
func (r *Resolver) Vehicle(id string) Name {
	id = strings.ToUpper(id)
	if !digits.IsID(id) {
		return Name{ID: id, Name: id, Source: SourceRaw}
	}
	return r.find(id).Name
}

// Loop names a ZVEI loop of five digits.
func (r *Resolver) Loop(id string) Name {
	if e := r.listed[id]; e != nil && len(id) == digits.LoopLength {
		return Name{ID: id, Name: e.Name, Source: SourceList, VehicleType: e.Type, Group: e.Group, Order: e.Order}
	}
	return Name{ID: id, Name: "Schleife " + id, Source: SourceRaw}
}

// RIC names a POCSAG address of seven digits. Sub is "a" to "d", or empty; a row for it beats that for the whole RIC.
func (r *Resolver) RIC(id, sub string) Name {
	sub = strings.ToLower(sub)
	whole, part := r.listed[id], r.listed[id+sub]
	e := cmp.Or(part, whole)
	if e == nil || e.Kind() != list.RIC {
		return Name{ID: id, Name: "RIC " + id, Source: SourceRaw}
	}
	whole = cmp.Or(whole, e)
	return Name{ID: id, Name: e.Name, Source: SourceList, VehicleType: e.Type, Group: cmp.Or(e.Group, whole.Group), Order: e.Order}
}

func (r *Resolver) listedRIC(id string) Name {
	n := r.RIC(id[:digits.RICLength], id[digits.RICLength:])
	n.ID = id
	return n
}

// Vehicles returns the listed vehicles in display order: by Order, then those
// without one as they stand in the lists. Callers must not change the slice.
func (r *Resolver) Vehicles() []Name { return r.vehicles() }

// VehicleIDs returns the identifiers of Vehicles, without the cost of reading every call sign.
func (r *Resolver) VehicleIDs() []string { return r.ids(list.Vehicle) }

// Loops is Vehicles for the listed loops.
func (r *Resolver) Loops() []Name { return r.loops() }

// RICs is Vehicles for the listed RICs. The ID of a sub-address ends in its letter.
func (r *Resolver) RICs() []Name { return r.rics() }

// Faults returns the list rows that were left out or repaired.
func (r *Resolver) Faults() []Fault {
	var all []Fault
	for _, l := range r.lists {
		all = append(all, l.Faults()...)
	}
	return all
}

// Warnings returns a line, with file and line number, for each of Faults.
func (r *Resolver) Warnings() []string {
	var all []string
	for _, l := range r.lists {
		all = append(all, l.Warnings()...)
	}
	return all
}
