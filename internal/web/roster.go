package web

import (
	"maps"
	"regexp"
	"slices"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/incident"
	"fmsd/resolve"
)

// maxTiles is more than a screen can show legibly. It keeps a list of a whole Land off the wall.
const maxTiles = 300

var (
	vehiclePattern = regexp.MustCompile(`^[0-9A-F?]{1,8}$`)
	loopPattern    = regexp.MustCompile(`^[0-9A?]{1,7}$`)
)

// selection is what a screen has chosen in its address. Its zero value is everything.
type selection struct {
	groups, vehicles, loops []string
	listedOnly              bool
}

func (p *params) selection() selection {
	return selection{
		groups:     slices.DeleteFunc(p.values["group"], func(group string) bool { return group == "" }),
		vehicles:   p.matching("id", vehiclePattern.MatchString, "the first hex digits of an identifier, with ? for any"),
		loops:      p.matching("loop", loopPattern.MatchString, "the first digits of a loop or RIC, with ? for any"),
		listedOnly: p.flag("listed"),
	}
}

func (s selection) hasGroup(group string) bool { return incident.Among(s.groups, group) }

func (s selection) hasVehicle(n resolve.Name) bool {
	if s.listedOnly && n.Source != resolve.SourceList {
		return false
	}
	return len(s.groups)+len(s.vehicles) == 0 || s.hasGroup(n.Group) || fitsAny(s.vehicles, n.ID)
}

func fitsAny(patterns []string, id string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		for i := range len(pattern) {
			if i >= len(id) || pattern[i] != '?' && pattern[i] != id[i] {
				return false
			}
		}
		return true
	})
}

// fitsLoop is fitsAny for loops and RICs.
func fitsLoop(patterns []string, id string) bool {
	kind, _ := event.KindOfID(id)
	return kind.Loop && fitsAny(patterns, id)
}

// roster is a selection applied to the user's lists. It is worked out anew only when they change.
type roster struct {
	selection
	names *resolve.Resolver

	listed     []resolve.Name  // the selected vehicles in display order; none if they are over maxTiles
	ranks      map[string]int  // their places, counted from the end, so that they come before every other vehicle
	stations   map[string]bool // the groups that have vehicles
	loopGroups []string        // those that have loops or RICs
}

func (r *roster) update(names *resolve.Resolver) {
	if names == r.names {
		return
	}
	r.names, r.listed, r.stations = names, nil, map[string]bool{}
	for _, n := range names.Vehicles() {
		if n.Group != "" {
			r.stations[n.Group] = true
		}
		if len(r.listed) <= maxTiles && r.hasVehicle(n) {
			r.listed = append(r.listed, n)
		}
	}
	if len(r.listed) > maxTiles {
		r.listed = nil
	}
	r.ranks = map[string]int{}
	for i, n := range r.listed {
		r.ranks[n.ID] = i - len(r.listed)
	}
	r.loopGroups = nil
	for _, n := range slices.Concat(names.Loops(), names.RICs()) {
		if n.Group != "" && !slices.Contains(r.loopGroups, n.Group) {
			r.loopGroups = append(r.loopGroups, n.Group)
		}
	}
}

// unknown returns those of the groups that no list has.
func (r *roster) unknown(groups []string) []string {
	known := slices.AppendSeq(slices.Clone(r.loopGroups), maps.Keys(r.stations))
	return slices.DeleteFunc(slices.Clone(groups), func(group string) bool {
		return slices.ContainsFunc(known, selection{groups: []string{group}}.hasGroup)
	})
}

// hasLoop errs on the side of showing: a choice of groups hides only the loops that are known to be another station's.
func (r *roster) hasLoop(id, sub string) bool {
	kind, _ := event.KindOfID(id)
	n := names.Rule{Resolver: r.names}.Lookup(event.Event{Kind: kind.Name, ID: id, Sub: sub})
	switch {
	case fitsAny(r.loops, id) || r.hasGroup(n.Group):
		return true
	case len(r.loops) > 0 || r.listedOnly && n.Source != resolve.SourceList:
		return false
	default:
		return len(r.groups) == 0 || !r.stations[n.Group]
	}
}

// hasID reports whether the screen shows a vehicle. For a RIC, it goes without the sub-address.
func (r *roster) hasID(id string) bool {
	if kind, _ := event.KindOfID(id); kind.Loop {
		return r.hasLoop(id, "")
	}
	return len(r.groups)+len(r.vehicles) == 0 && !r.listedOnly || r.hasVehicle(r.names.Vehicle(id))
}
