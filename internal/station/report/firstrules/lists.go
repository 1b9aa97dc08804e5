package firstrules

import (
	"strings"

	"fmsd/internal/station/heard"
	"fmsd/resolve"
)

// standortDigits is how much of an identifier the vehicles of one station usually share.
const standortDigits = 6

type lists struct {
	reader   *heard.Reader
	stations map[string]bool // the groups that have vehicles, in lower case
	prefixes map[[2]string]bool
}

// A member is a vehicle, loop or RIC as the lists have it today.
type member struct {
	today *resolve.Name
	// station is its group, if that has vehicles. One such as "Sirenen" does not say whom a loop calls.
	station string
	// together marks a vehicle that goes out with its station. An ambulance is sent on its own.
	together bool
}

func newLists(reader *heard.Reader) *lists {
	l := &lists{reader: reader, stations: map[string]bool{}, prefixes: map[[2]string]bool{}}
	for _, n := range reader.Lists().Vehicles() {
		if station := strings.ToLower(n.Group); station != "" {
			l.stations[station], l.prefixes[[2]string{station, n.ID[:standortDigits]}] = true, true
		}
	}
	return l
}

func (l *lists) member(s *heard.Sender) *member {
	m := &member{today: l.reader.Today(s)}
	group := strings.ToLower(m.today.Group)
	if l.stations[group] {
		m.station = group
	}
	kind, _, _ := strings.Cut(m.today.VehicleType, " ")
	ambulance := kind == "RTW" || kind == "KTW" || kind == "NEF" || strings.Contains(group, "rettung")
	// The first digit is the service: 6 is Feuerwehr, 7 THW.
	m.together = strings.IndexAny(s.ID, "67") == 0 && !ambulance
	return m
}

// mayServe reports whether a vehicle in no group could be one that the lists have left out of a station.
func (l *lists) mayServe(v *vehicle, station string) bool {
	return v.station == "" && v.together &&
		(v.today.Source == resolve.SourceList || l.prefixes[[2]string{station, v.id[:min(len(v.id), standortDigits)]}])
}
