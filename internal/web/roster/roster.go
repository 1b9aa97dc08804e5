// Package roster works out which vehicles a screen has chosen, and their order.
package roster

import (
	"regexp"
	"slices"

	"fmsd/internal/station/audience"
	"fmsd/internal/web/params"
	"fmsd/resolve"
)

// MaxTiles is more than a screen can show legibly. It keeps a list of a whole Land off the wall.
const MaxTiles = 300

var (
	vehiclePattern = regexp.MustCompile(`^[0-9A-F?]{1,8}$`)
	loopPattern    = regexp.MustCompile(`^[0-9A?]{1,7}$`)
)

// SelectionOf reads group, id, loop and listed.
func SelectionOf(p *params.Reader) audience.Choice {
	return audience.Choice{
		Groups:     slices.DeleteFunc(p.Values["group"], func(group string) bool { return group == "" }),
		Vehicles:   p.Matching("id", vehiclePattern.MatchString, "the first hex digits of an identifier, with ? for any"),
		Loops:      p.Matching("loop", loopPattern.MatchString, "the first digits of a loop or RIC, with ? for any"),
		ListedOnly: p.Flag("listed"),
	}
}

// A Roster is a choice applied to the user's lists.
type Roster struct {
	audience.Choice
	Names *resolve.Resolver

	Listed []resolve.Name // the chosen vehicles in display order; none if they are over MaxTiles
	Ranks  map[string]int // their places, counted from the end, so that they come before every other vehicle
}

// New applies a choice to the lists.
func New(choice audience.Choice, names *resolve.Resolver) *Roster {
	r := &Roster{Choice: choice, Names: names, Ranks: map[string]int{}}
	for _, n := range names.Vehicles() {
		if len(r.Listed) <= MaxTiles && choice.HasVehicle(n) {
			r.Listed = append(r.Listed, n)
		}
	}
	if len(r.Listed) > MaxTiles {
		r.Listed = nil
	}
	for i, n := range r.Listed {
		r.Ranks[n.ID] = i - len(r.Listed)
	}
	return r
}
