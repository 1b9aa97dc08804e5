package web

import (
	"regexp"
	"slices"
	"strings"

	"fmsd/internal/station/names"
	"fmsd/resolve"
)

// maxTiles is more than a screen can show legibly. It keeps a list of a whole Land off the wall.
const maxTiles = 300

var (
	vehiclePattern = regexp.MustCompile(`^[0-9A-F?]{1,8}$`)
	loopPattern    = regexp.MustCompile(`^[0-9?]{1,5}$`)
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
		loops:      p.matching("loop", loopPattern.MatchString, "the first digits of a loop, with ? for any"),
		listedOnly: p.flag("listed"),
	}
}

func (s selection) hasGroup(group string) bool {
	return slices.ContainsFunc(s.groups, func(g string) bool { return strings.EqualFold(strings.TrimSpace(g), group) })
}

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

// roster is a selection applied to the user's lists. It is worked out anew only when they change.
type roster struct {
	selection
	names *resolve.Resolver

	listed        []resolve.Name  // the selected vehicles in display order; none if they are over maxTiles
	ranks         map[string]int  // their places, counted from the end, so that they come before every other vehicle
	stations      map[string]bool // the groups that have vehicles
	unknownGroups []string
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
	r.unknownGroups = slices.DeleteFunc(slices.Clone(r.groups), func(group string) bool {
		inGroup := func(n resolve.Name) bool { return selection{groups: []string{group}}.hasGroup(n.Group) }
		return slices.ContainsFunc(names.Vehicles(), inGroup) || slices.ContainsFunc(names.Loops(), inGroup)
	})
}

// hasLoop errs on the side of showing: a choice of groups hides only the loops that are known to be another station's.
func (r *roster) hasLoop(id string) bool {
	n := r.names.Loop(id)
	switch {
	case fitsAny(r.loops, id) || r.hasGroup(n.Group):
		return true
	case len(r.loops) > 0 || r.listedOnly && n.Source != resolve.SourceList:
		return false
	default:
		return len(r.groups) == 0 || !r.stations[n.Group]
	}
}

// station returns the group of a vehicle, or of a loop if vehicles have that group too.
// A group such as "Sirenen" does not say whom a loop calls.
func (r *roster) station(id string) string {
	if group := (names.Rule{Resolver: r.names}).LookupID(id).Group; r.stations[group] {
		return group
	}
	return ""
}
