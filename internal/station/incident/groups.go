package incident

import (
	"slices"
	"strings"
	"time"

	"fmsd/resolve"
)

// standortDigits is how much of an identifier the vehicles of one station usually share.
const standortDigits = 6

// A Group is what the lists hold under one group's name.
type Group struct {
	HasVehicles, HasLoops, HasPagers bool
	// hasBrigade says that some of its vehicles go out together.
	hasBrigade bool
	standorte  []string
}

// IsStation reports whether the group says whom its loops call. One such as "Sirenen" does not.
func (g Group) IsStation() bool { return g.HasVehicles || g.HasPagers }

// GroupsOf returns the lists' groups, by their names in lower case.
func GroupsOf(lists *resolve.Resolver) map[string]Group {
	groups := map[string]Group{}
	change := func(members []resolve.Name, add func(*Group, *resolve.Name)) {
		for i := range members {
			if name := strings.ToLower(members[i].Group); name != "" {
				g := groups[name]
				add(&g, &members[i])
				groups[name] = g
			}
		}
	}
	change(lists.Vehicles(), func(g *Group, n *resolve.Name) {
		g.HasVehicles, g.hasBrigade = true, g.hasBrigade || goesWithOthers(n)
		if !slices.Contains(g.standorte, standortOf(n.ID)) {
			g.standorte = append(g.standorte, standortOf(n.ID))
		}
	})
	change(lists.Loops(), func(g *Group, _ *resolve.Name) { g.HasLoops = true })
	change(lists.RICs(), func(g *Group, _ *resolve.Name) { g.HasLoops, g.HasPagers = true, true })
	return groups
}

func standortOf(id string) string { return id[:min(len(id), standortDigits)] }

// goesWithOthers reports a vehicle that goes out with its station. An ambulance is sent on its own.
func goesWithOthers(n *resolve.Name) bool {
	kind, _, _ := strings.Cut(n.VehicleType, " ")
	isAmbulance := slices.Contains([]string{"RTW", "KTW", "NEF"}, kind) || strings.Contains(strings.ToLower(n.Group), "rettung")
	// The first digit is the service: 6 is Feuerwehr, 7 THW.
	return strings.IndexAny(n.ID, "67") == 0 && !isAmbulance
}

// isLent reports a special vehicle, which is often sent alone to a neighbour's call.
func isLent(n *resolve.Name) bool {
	return slices.ContainsFunc([]string{"DL", "TM", "RW", "GW", "ELW", "WLF"}, func(kind string) bool { return strings.HasPrefix(n.VehicleType, kind) })
}

// A station is whom a loop calls: a group, or for a loop of no station that loop's unknown people.
type station struct {
	Group
	named bool

	// Each is oldest first.
	alarms    []*alarm
	messages  []*message // that went to its vehicles
	incidents []*ongoing // under way, with its alarms or vehicles
}

// turnsOutTogether is false for an ambulance service, whose vehicles each have their own calls.
func (s *station) turnsOutTogether() bool { return s.hasBrigade || !s.HasVehicles }

// alarmsBetween takes a nil station too.
func (s *station) alarmsBetween(from, to time.Duration) []*alarm {
	if s == nil {
		return nil
	}
	return between(s.alarms, (*alarm).time, from, to)
}

// underWay returns its incidents that fit, the latest first.
func (s *station) underWay(at time.Duration, fits func(*ongoing) bool) (found []*ongoing) {
	if s == nil {
		return nil
	}
	s.incidents = slices.DeleteFunc(s.incidents, func(in *ongoing) bool { return !in.isUnderWay(at) })
	for _, in := range slices.Backward(s.incidents) {
		if fits(in) {
			found = append(found, in)
		}
	}
	return found
}

func (s *station) takePart(in *ongoing) {
	if s != nil && !slices.Contains(s.incidents, in) {
		s.incidents = append(s.incidents, in)
	}
}
