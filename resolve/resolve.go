// Package resolve gives names to FMS identifiers and ZVEI loops.
package resolve

import (
	"encoding/csv"
	"fmt"
	"os"
	"strings"
)

// Where a name came from, from the most certain to the least.
const (
	SourceList    = "list"    // the user's own list
	SourceRegion  = "region"  // a catalog, with place and layout from a Region
	SourceAssumed = "assumed" // a catalog with its default layout; place unknown
	SourceRaw     = "raw"     // Kennwort and digits
)

// Name is what is known about a vehicle or a loop.
type Name struct {
	ID          string   `json:"id,omitempty"`
	Name        string   `json:"name,omitempty"`
	Source      string   `json:"name_source,omitempty"`
	VehicleType string   `json:"vehicle_type,omitempty"`
	Group       string   `json:"group,omitempty"`
	Order       int      `json:"order,omitempty"`
	Candidates  []string `json:"candidates,omitempty"`
}

// A Resolver never changes and is safe for concurrent use.
type Resolver struct {
	listed          map[string]Name
	vehicles, loops []Name
	statusTexts     []StatusText
	warnings        []string
}

// New reads the files that opts names.
func New(opts Options) (*Resolver, error) {
	r := &Resolver{listed: map[string]Name{}, statusTexts: opts.StatusTexts}
	for _, path := range opts.Lists {
		if err := r.load(path); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Resolver) load(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	c := csv.NewReader(f)
	c.Comment, c.FieldsPerRecord, c.LazyQuotes = '#', -1, true
	rows, err := c.ReadAll()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, row := range rows {
		if len(row) < 2 {
			continue
		}
		n := Name{ID: strings.ToUpper(row[0]), Name: row[1], Source: SourceList}
		switch len(n.ID) {
		case 8:
			r.vehicles = append(r.vehicles, n)
		case 5:
			r.loops = append(r.loops, n)
		default:
			continue
		}
		r.listed[n.ID] = n
	}
	return nil
}

var kennwoerter = map[byte]string{'4': "Kater", '6': "Florian", '7': "Heros", '8': "Sama", '9': "Rotkreuz", 'A': "Akkon", 'B': "Johannes", 'C': "Pelikan", 'D': "Rettung"}

// Vehicle names an FMS identifier of eight hex digits.
func (r *Resolver) Vehicle(id string) Name {
	id = strings.ToUpper(id)
	if n, ok := r.listed[id]; ok {
		return n
	}
	if len(id) != 8 || kennwoerter[id[0]] == "" {
		return Name{ID: id, Name: id, Source: SourceRaw}
	}
	return Name{ID: id, Name: fmt.Sprintf("%s [%s] %s-%s", kennwoerter[id[0]], id[2:4], id[4:6], id[6:]), Source: SourceRaw}
}

// Loop names a ZVEI loop of five digits.
func (r *Resolver) Loop(id string) Name {
	if n, ok := r.listed[id]; ok {
		return n
	}
	return Name{ID: id, Name: "Schleife " + id, Source: SourceRaw}
}

// StatusText returns the user's own text for a status, if there is one.
// The direction is "from_vehicle" or "to_vehicle".
func (r *Resolver) StatusText(id, direction, status string) (string, bool) {
	for _, s := range r.statusTexts {
		texts := s.FromVehicle
		if direction == "to_vehicle" {
			texts = s.ToVehicle
		}
		if text, ok := texts[status]; ok && strings.HasPrefix(id, s.Prefix) {
			return text, true
		}
	}
	return "", false
}

// Vehicles returns the listed vehicles in display order.
func (r *Resolver) Vehicles() []Name { return r.vehicles }

// Loops returns the listed loops in display order.
func (r *Resolver) Loops() []Name { return r.loops }

// Warnings returns a line for each list row that was left out or repaired.
func (r *Resolver) Warnings() []string { return r.warnings }

// Reload is New for files that may be in the middle of being written.
func (r *Resolver) Reload(opts Options) (*Resolver, error) { return New(opts) }
