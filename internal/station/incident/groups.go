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
	// signs are the numbers in its vehicles' names. calledAlone are those of its ambulances that a loop is named after.
	signs, calledAlone []string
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
		g.signs = append(g.signs, signOf(n))
		if !slices.Contains(g.standorte, standortOf(n.ID)) {
			g.standorte = append(g.standorte, standortOf(n.ID))
		}
	})
	change(lists.RICs(), func(g *Group, _ *resolve.Name) { g.HasPagers = true })
	change(slices.Concat(lists.Loops(), lists.RICs()), func(g *Group, n *resolve.Name) {
		g.HasLoops = true
		if sign := signOf(n); sign != "" && !g.hasBrigade && slices.Contains(g.signs, sign) {
			g.calledAlone = append(g.calledAlone, sign)
		}
	})
	return groups
}

// signOf returns the number that ends a name, as in "Rotkreuz Nord 90/83" or "RTW 90-83", or "".
func signOf(n *resolve.Name) string {
	sign := n.Name[strings.LastIndexByte(n.Name, ' ')+1:]
	if strings.Trim(sign, "0123456789/-") != "" || !strings.ContainsAny(sign, "/-") {
		return ""
	}
	return strings.ReplaceAll(sign, "-", "/")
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
	named    bool
	vehicles []*vehicle // those that were heard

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

// jobsBetween returns the Kurztexte of a time that sent its vehicles somewhere else than m.
func (s *station) jobsBetween(from, to time.Duration, m *message) (others []*message) {
	for _, other := range between(s.messages, (*message).at, from, to) {
		if other.mayBeAddress() && !mayBeOneCall(other, m) {
			others = append(others, other)
		}
	}
	return others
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
