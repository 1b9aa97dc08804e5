// Package resolve gives names to FMS identifiers and ZVEI loops, and explains call signs.
//
// A name comes from the first of these that has one, and says which it was: the
// user's lists, a catalog under a Region rule, a catalog under its default layout,
// the bare digits. docs/names.md and docs/catalogs.md describe the files.
package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"fmsd/resolve/internal/catalog"
	"fmsd/resolve/internal/digits"
	"fmsd/resolve/internal/list"
)

// Where a name came from, from the most certain to the least.
const (
	SourceList    = "list"    // the user's own list
	SourceRegion  = "region"  // a catalog, with place or layout from a Region
	SourceAssumed = "assumed" // a catalog with its default layout
	SourceRaw     = "raw"     // no catalog fits: Kennwort and digits
)

// Name is what is known about a vehicle or a loop.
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
	rules    []rule        // the most specific first
	statuses []statusRule  // likewise

	catalogs        func() *catalog.Set
	byLand          map[rune]func() *catalog.Set
	vehicles, loops func() []Name
}

// New reads the files that opts names. List rows that cannot be used are no error: see Warnings.
func New(opts Options) (*Resolver, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	r := &Resolver{statuses: statusRules(opts.StatusTexts)}
	if err := r.useCatalogs(opts.Catalogs, opts.Regions); err != nil {
		return nil, err
	}
	if err := r.useLists(opts.Lists); err != nil {
		return nil, err
	}
	r.vehicles = sync.OnceValue(func() []Name { return r.all(digits.IDLength, r.Vehicle) })
	r.loops = sync.OnceValue(func() []Name { return r.all(digits.LoopLength, r.Loop) })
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

func (r *Resolver) list(path string) *list.List {
	for _, l := range r.lists {
		if l.Path == path {
			return l
		}
	}
	return nil
}

func (r *Resolver) useLists(paths []string) error {
	size := 0
	for _, path := range paths {
		if r.list(path) != nil {
			continue
		}
		l, err := list.Load(path)
		if err != nil {
			return err
		}
		r.lists, size = append(r.lists, l), size+len(l.Entries)
	}
	r.listed = make(map[string]*list.Entry, size)
	for _, l := range r.lists {
		for i := range l.Entries {
			e := &l.Entries[i]
			if first := r.listed[e.ID]; first != nil {
				l.Warn(fmt.Sprintf("%s: %s is already %q, from %s, and stays so: remove one of the two", e.Where(), e.ID, first.Name, first.Where()))
				continue
			}
			r.listed[e.ID], r.entries = e, append(r.entries, e)
		}
	}
	slices.SortStableFunc(r.entries, func(a, b *list.Entry) int {
		switch {
		case a.Ordered == b.Ordered:
			return cmp.Compare(a.Order, b.Order)
		case a.Ordered:
			return -1
		}
		return 1
	})
	return nil
}

func (r *Resolver) ids(length int) []string {
	return r.listedWhere(func(e *list.Entry) bool { return len(e.ID) == length })
}

func (r *Resolver) all(idLength int, name func(id string) Name) []Name {
	ids := r.ids(idLength)
	names := make([]Name, len(ids))
	for i, id := range ids {
		names[i] = name(id)
	}
	return names
}

// Vehicle names an FMS identifier of eight hex digits.
func (r *Resolver) Vehicle(id string) Name {
	if id = strings.ToUpper(id); !digits.IsID(id) {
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

// Vehicles returns the listed vehicles in display order: by Order, then those
// without one as they stand in the lists. Callers must not change the slice.
func (r *Resolver) Vehicles() []Name { return r.vehicles() }

// VehicleIDs returns the identifiers of Vehicles, without the cost of reading every call sign.
func (r *Resolver) VehicleIDs() []string { return r.ids(digits.IDLength) }

// Loops is Vehicles for the listed loops.
func (r *Resolver) Loops() []Name { return r.loops() }

// Warnings returns a line, with file and line number, for each list row that was left out or repaired.
func (r *Resolver) Warnings() []string {
	var all []string
	for _, l := range r.lists {
		all = append(all, l.Warnings()...)
	}
	return all
}
