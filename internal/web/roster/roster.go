// Package roster works out which vehicles and loops a screen has chosen, and their order.
package roster

import (
	"maps"
	"regexp"
	"slices"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/incident"
	"fmsd/internal/web/params"
	"fmsd/resolve"
)

// MaxTiles is more than a screen can show legibly. It keeps a list of a whole Land off the wall.
const MaxTiles = 300

var (
	vehiclePattern = regexp.MustCompile(`^[0-9A-F?]{1,8}$`)
	loopPattern    = regexp.MustCompile(`^[0-9A?]{1,7}$`)
)

// A Selection is what a screen has chosen in its address. Its zero value is everything.
type Selection struct {
	Groups, Vehicles, Loops []string
	ListedOnly              bool
}

// SelectionOf reads group, id, loop and listed.
func SelectionOf(p *params.Reader) Selection {
	return Selection{
		Groups:     slices.DeleteFunc(p.Values["group"], func(group string) bool { return group == "" }),
		Vehicles:   p.Matching("id", vehiclePattern.MatchString, "the first hex digits of an identifier, with ? for any"),
		Loops:      p.Matching("loop", loopPattern.MatchString, "the first digits of a loop or RIC, with ? for any"),
		ListedOnly: p.Flag("listed"),
	}
}

func (s Selection) HasGroup(group string) bool { return incident.Among(s.Groups, group) }

func (s Selection) HasVehicle(n resolve.Name) bool {
	if s.ListedOnly && n.Source != resolve.SourceList {
		return false
	}
	return len(s.Groups)+len(s.Vehicles) == 0 || s.HasGroup(n.Group) || FitsAny(s.Vehicles, n.ID)
}

// FitsAny reports whether id begins with one of the patterns, in which ? is any digit.
func FitsAny(patterns []string, id string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		for i := range len(pattern) {
			if i >= len(id) || pattern[i] != '?' && pattern[i] != id[i] {
				return false
			}
		}
		return true
	})
}

// FitsLoop is FitsAny for loops and RICs.
func FitsLoop(patterns []string, id string) bool {
	kind, _ := event.KindOfID(id)
	return kind.Loop && FitsAny(patterns, id)
}

// A Roster is a selection applied to the user's lists. It is worked out anew only when they change.
type Roster struct {
	Selection
	Names *resolve.Resolver

	Listed     []resolve.Name  // the selected vehicles in display order; none if they are over MaxTiles
	Ranks      map[string]int  // their places, counted from the end, so that they come before every other vehicle
	Stations   map[string]bool // the groups that have vehicles
	LoopGroups []string        // those that have loops or RICs
}

// New applies a selection to the lists.
func New(sel Selection, names *resolve.Resolver) *Roster {
	r := &Roster{Selection: sel}
	r.Update(names)
	return r
}

// Update follows the lists.
func (r *Roster) Update(names *resolve.Resolver) {
	if names == r.Names {
		return
	}
	r.Names, r.Listed, r.Stations = names, nil, map[string]bool{}
	for _, n := range names.Vehicles() {
		if n.Group != "" {
			r.Stations[n.Group] = true
		}
		if len(r.Listed) <= MaxTiles && r.HasVehicle(n) {
			r.Listed = append(r.Listed, n)
		}
	}
	if len(r.Listed) > MaxTiles {
		r.Listed = nil
	}
	r.Ranks = map[string]int{}
	for i, n := range r.Listed {
		r.Ranks[n.ID] = i - len(r.Listed)
	}
	r.LoopGroups = nil
	for _, n := range slices.Concat(names.Loops(), names.RICs()) {
		if n.Group != "" && !slices.Contains(r.LoopGroups, n.Group) {
			r.LoopGroups = append(r.LoopGroups, n.Group)
		}
	}
}

// Unknown returns those of the groups that no list has.
func (r *Roster) Unknown(groups []string) []string {
	known := slices.AppendSeq(slices.Clone(r.LoopGroups), maps.Keys(r.Stations))
	return slices.DeleteFunc(slices.Clone(groups), func(group string) bool {
		return slices.ContainsFunc(known, Selection{Groups: []string{group}}.HasGroup)
	})
}

// HasLoop errs on the side of showing: a choice of groups hides only the loops that are known to be another station's.
func (r *Roster) HasLoop(id, sub string) bool {
	kind, _ := event.KindOfID(id)
	n := names.Rule{Resolver: r.Names}.Lookup(event.Event{Kind: kind.Name, ID: id, Sub: sub})
	switch {
	case FitsAny(r.Loops, id) || r.HasGroup(n.Group):
		return true
	case len(r.Loops) > 0 || r.ListedOnly && n.Source != resolve.SourceList:
		return false
	default:
		return len(r.Groups) == 0 || !r.Stations[n.Group]
	}
}

// HasID reports whether the screen shows a vehicle. For a RIC, it goes without the sub-address.
func (r *Roster) HasID(id string) bool {
	if kind, _ := event.KindOfID(id); kind.Loop {
		return r.HasLoop(id, "")
	}
	return len(r.Groups)+len(r.Vehicles) == 0 && !r.ListedOnly || r.HasVehicle(r.Names.Vehicle(id))
}

// HasEvent reports whether the screen shows an event.
func (r *Roster) HasEvent(e *event.Event) bool {
	if e.IsLoop() {
		return r.HasLoop(e.ID, e.Sub)
	}
	return r.HasID(e.ID)
}
