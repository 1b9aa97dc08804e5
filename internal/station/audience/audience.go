// Package audience answers "is it ours?" for a screen, a phone service or a webhook.
package audience

import (
	"slices"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// A Choice is the groups, vehicles and loops that somebody has asked for. Its zero value is everything.
// Vehicles and Loops are the first digits of identifiers, with ? for any.
type Choice struct {
	Groups, Vehicles, Loops []string
	ListedOnly              bool
}

// HasVehicle reports whether a vehicle is among those chosen.
func (c Choice) HasVehicle(n resolve.Name) bool {
	if c.ListedOnly && n.Source != resolve.SourceList {
		return false
	}
	return len(c.Groups)+len(c.Vehicles) == 0 || incident.Among(c.Groups, n.Group) || fitsAny(c.Vehicles, n.ID)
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

// An Audience is a choice applied to the lists. It never changes, so make a new one when they do.
type Audience struct {
	Choice
	rule   names.Rule
	groups map[string]incident.Group
	// own are the groups whose vehicles are ours. So are their loops, unless loops are chosen.
	own []string
}

// New returns the audience of a choice. station are the groups of the installation's own station,
// which count unless the choice names another.
func New(c Choice, station []string, lists *resolve.Resolver) *Audience {
	a := &Audience{Choice: c, rule: names.Rule{Resolver: lists}, groups: incident.GroupsOf(lists), own: station}
	switch {
	case len(c.Groups) > 0:
		a.own = c.Groups
	case len(c.Loops) > 0 && len(c.Vehicles) > 0:
		a.own = nil
	case len(c.Loops) > 0:
		a.own = groupsFitting(c.Loops, slices.Concat(lists.Loops(), lists.RICs()))
	case len(c.Vehicles) > 0 && len(station) > 0:
		chosen := groupsFitting(c.Vehicles, lists.Vehicles())
		if len(chosen) > 0 && !slices.ContainsFunc(chosen, func(group string) bool { return incident.Among(station, group) }) {
			a.own = chosen
		}
	}
	return a
}

func groupsFitting(patterns []string, all []resolve.Name) (groups []string) {
	for _, n := range all {
		if n.Group != "" && fitsAny(patterns, n.ID) && !slices.Contains(groups, n.Group) {
			groups = append(groups, n.Group)
		}
	}
	return groups
}

func (a *Audience) group(name string) incident.Group {
	return a.groups[strings.ToLower(strings.TrimSpace(name))]
}

// HasStation is false where no group or loop is ours, so that every alarm may be.
func (a *Audience) HasStation() bool { return len(a.own)+len(a.Loops) > 0 }

// UnknownGroups returns those of our groups that no list has.
func (a *Audience) UnknownGroups() []string {
	return slices.DeleteFunc(slices.Clone(a.own), func(name string) bool { return a.group(name).HasVehicles || a.group(name).HasLoops })
}

// A Claim says how much an alarm concerns an audience.
type Claim int

// The claims, from the weakest.
const (
	Others Claim = iota
	// Perhaps is every alarm where no station is set, and any that the lists cannot tell from ours.
	Perhaps
	Ours
)

// Claim returns whose a loop or RIC is.
func (a *Audience) Claim(l turnout.Loop) Claim {
	switch {
	case !a.HasStation():
		return Perhaps
	case a.ownsLoop(l.ID, l.Group):
		return Ours
	case len(a.Loops) > 0 || a.group(l.Group).HasVehicles:
		return Others
	}
	// A loop of no station may be ours if it bears our name, or if the lists know none of ours.
	bearsName := func(group string) bool { return strings.Contains(strings.ToLower(l.Name), strings.ToLower(group)) }
	hasLoops := func(group string) bool { return a.group(group).HasLoops }
	if slices.ContainsFunc(a.own, bearsName) || !slices.ContainsFunc(a.own, hasLoops) {
		return Perhaps
	}
	return Others
}

func (a *Audience) ownsLoop(id, group string) bool {
	if len(a.Loops) > 0 {
		return fitsAny(a.Loops, id) || incident.Among(a.Groups, group)
	}
	return incident.Among(a.own, group)
}

// OwnsVehicle reports whether a vehicle is our station's.
func (a *Audience) OwnsVehicle(id, group string) bool {
	// Beside our own groups, a screen may show a neighbour's vehicles. That does not make them ours.
	isNeighbours := len(a.own) > 0 && group != ""
	return incident.Among(a.own, group) || fitsAny(a.Vehicles, id) && !isNeighbours
}

// Owns reports whether a text's recipient is one of our vehicles or RICs.
func (a *Audience) Owns(r heard.Recipient) bool {
	if isLoop(r.ID) {
		return a.ownsLoop(r.ID, r.Group)
	}
	return a.OwnsVehicle(r.ID, r.Group)
}

func isLoop(id string) bool {
	kind, _ := event.KindOfID(id)
	return kind.Loop
}

// Shows reports whether a vehicle, loop or RIC is to be seen at all. For loops it errs on the side of showing:
// a choice of groups hides only those that are known to be another station's.
func (a *Audience) Shows(id, sub string) bool {
	kind, _ := event.KindOfID(id)
	if len(a.Groups)+len(a.Vehicles)+len(a.Loops) == 0 && !a.ListedOnly {
		return true
	}
	n := a.rule.Lookup(event.Event{Kind: kind.Name, ID: id, Sub: sub})
	switch {
	case !kind.Loop:
		return a.HasVehicle(n)
	case a.ownsLoop(id, n.Group):
		return true
	case len(a.Loops) > 0 || a.ListedOnly && n.Source != resolve.SourceList:
		return false
	}
	return len(a.Groups) == 0 || !a.group(n.Group).HasVehicles
}

// HasVehicles reports whether it is known which vehicles are ours.
func (a *Audience) HasVehicles() bool {
	return len(a.Vehicles) > 0 || slices.ContainsFunc(a.own, func(group string) bool { return a.group(group).HasVehicles })
}

// IsStation reports whether a group of the lists says whom its loops call.
func (a *Audience) IsStation(group string) bool { return a.group(group).IsStation() }
