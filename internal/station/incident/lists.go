package incident

import (
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/resolve"
)

// standortDigits is how much of an identifier the vehicles of one station usually share.
const standortDigits = 6

// lists remembers what the user's lists say, since reading a call sign is dear.
type lists struct {
	rule     names.Rule
	members  map[[2]string]*member
	stations map[string]bool // the groups that have vehicles, in lower case
	prefixes map[[2]string]bool
}

// A member is a vehicle, loop or RIC as the lists have it today.
type member struct {
	today resolve.Name
	// station is its group, if that has vehicles. One such as "Sirenen" does not say whom a loop calls.
	station string
	// together marks a vehicle that goes out with its station. An ambulance is sent on its own.
	together bool
}

func newLists(rule names.Rule) *lists {
	l := &lists{rule: rule, members: map[[2]string]*member{}, stations: map[string]bool{}, prefixes: map[[2]string]bool{}}
	for _, n := range rule.Vehicles() {
		if station := strings.ToLower(n.Group); station != "" {
			l.stations[station], l.prefixes[[2]string{station, n.ID[:standortDigits]}] = true, true
		}
	}
	return l
}

func (l *lists) member(s *sender) *member {
	key := [2]string{s.id, s.sub}
	m := l.members[key]
	if m == nil {
		m = &member{today: l.rule.Lookup(event.Event{Kind: s.kind, ID: s.id, Sub: s.sub})}
		group := strings.ToLower(m.today.Group)
		if l.stations[group] {
			m.station = group
		}
		kind, _, _ := strings.Cut(m.today.VehicleType, " ")
		ambulance := kind == "RTW" || kind == "KTW" || kind == "NEF" || strings.Contains(group, "rettung")
		// The first digit is the service: 6 is Feuerwehr, 7 THW.
		m.together = strings.IndexAny(s.id, "67") == 0 && !ambulance
		if len(l.members) > maxLive {
			clear(l.members)
		}
		l.members[key] = m
	}
	return m
}

// naming returns what to call a sender of the past.
func (l *lists) naming(s *sender) event.Naming {
	return names.Past(event.Naming{Name: s.name, NameSource: s.nameSource, VehicleType: s.vehicleType}, l.member(s).today)
}

// mayServe reports whether a vehicle in no group could be one that the lists have left out of a station.
func (l *lists) mayServe(v *vehicle, station string) bool {
	return v.station == "" && v.together &&
		(v.today.Source == resolve.SourceList || l.prefixes[[2]string{station, v.id[:min(len(v.id), standortDigits)]}])
}
