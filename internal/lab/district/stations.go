package district

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Station is a brigade, or the ambulance service. Each has a screen.
type Station struct {
	Name      string // of its village, and of its group in the list
	Ambulance bool
	Listed    bool
	Vehicles  []*Vehicle
	Loops     []*Loop

	index              int
	town               string
	busyness           int // its weight among the calls
	streets            []string
	objects            []Place
	small, full, siren *Loop // small and siren may be nil
	lastAlarmed        *Call
	mannedUntil        time.Duration // in a storm
}

// A Loop is a five-tone loop or a RIC.
type Loop struct {
	ID, Name string

	station *Station
}

// IsRIC reports whether it calls digital pagers.
func (l *Loop) IsRIC() bool { return len(l.ID) == 7 }

// List says what the user has listed.
type List string

// The sorts of list.
const (
	Complete   List = "complete"    // every station, each as a group
	OneBrigade List = "one-brigade" // the first brigade alone, as a group
	NoGroups   List = "no-groups"   // every vehicle and loop; a screen chooses its own by their identifiers
)

// Lists are all sorts of list.
var Lists = []List{Complete, OneBrigade, NoGroups}

// CSV is the user's list.
func (d *District) CSV() string {
	var csv strings.Builder
	csv.WriteString("Kennung;Funkrufname;Gruppe;Typ\n")
	for _, station := range d.Stations {
		if !station.Listed {
			continue
		}
		group := station.Name
		if d.List == NoGroups {
			group = ""
		}
		for _, v := range station.Vehicles {
			fmt.Fprintf(&csv, "%s;%s;%s;%s\n", v.ID, v.Name, group, v.Type)
		}
		for _, loop := range station.Loops {
			if loop.IsRIC() {
				csv.WriteString("RIC ")
			}
			fmt.Fprintf(&csv, "%s;%s;%s;\n", loop.ID, loop.Name, group)
		}
	}
	return csv.String()
}

// Five villages make a town. The first of them has the largest brigade, and the ladder.
const villagesPerTown = 5

func (s *simulation) foundStations(count int) {
	for i := range count {
		s.Stations = append(s.Stations, s.foundBrigade(i))
	}
	s.Stations = append(s.Stations, s.foundAmbulanceService(count))
}

func (s *simulation) foundBrigade(i int) *Station {
	b := &Station{
		Name: villageName(i), town: townNames[i/villagesPerTown%len(townNames)], index: i,
		Listed: s.List != OneBrigade || i%brigades == 0,
	}
	type model struct{ code, name string }
	var fleet []model
	switch i % villagesPerTown {
	case 0:
		b.busyness, fleet = 6, []model{{"46", "HLF 20"}, {"43", "LF 10"}, {"11", "ELW 1"}, {"30", ladder}, {"19", van}}
	case 1, 2:
		b.busyness, fleet = 2, []model{{"43", "LF 10"}, {"48", "TSF-W"}, {"19", van}}
	case 3:
		b.busyness, fleet = 1, []model{{"48", "TSF-W"}, {"19", van}}
	default:
		b.busyness, fleet = 1, []model{{"47", "TSF"}}
	}
	for _, m := range fleet {
		b.Vehicles = append(b.Vehicles, &Vehicle{
			ID: fmt.Sprintf("67%02d%02d%s", 99-i/90, i%90+1, m.code), Name: fmt.Sprintf("Florian %s 1/%s", b.Name, m.code),
			Type: m.name, Station: b,
		})
	}
	b.full = b.addLoop("Vollalarm", s.Leitstelle.Pagers)
	if b.busyness > 1 {
		b.small = b.addLoop("Kleinschleife", s.Leitstelle.Pagers)
	}
	if s.Leitstelle.sirens && s.chance(0.7) {
		b.siren = b.addLoop("Sirene", false)
	}
	s.layOutVillage(b)
	return b
}

func (s *simulation) foundAmbulanceService(index int) *Station {
	service := &Station{Name: "Rettungsdienst", Ambulance: true, Listed: s.List != OneBrigade, index: index}
	for i, code := range []string{"83", "83", "83", "85", "82"} {
		sign := fmt.Sprintf("%d/%s", 90+i, code)
		service.Vehicles = append(service.Vehicles, &Vehicle{
			ID: fmt.Sprintf("9799%d%s", 90+i, code), Name: "Rotkreuz Musterkreis " + sign, Station: service,
			Type: map[string]string{"83": "RTW", "85": "KTW", "82": doctor}[code], loop: service.addLoop(sign, s.Leitstelle.Pagers),
		})
	}
	return service
}

func (st *Station) addLoop(name string, ric bool) *Loop {
	number := 10*st.index + len(st.Loops) + 1
	loop := &Loop{ID: fmt.Sprint(51000 + number), Name: st.Name + " " + name, station: st}
	if ric {
		loop.ID = fmt.Sprint(1100000 + number)
	}
	st.Loops = append(st.Loops, loop)
	return loop
}

func (s *simulation) brigades() []*Station { return s.Stations[:len(s.Stations)-1] }

func (s *simulation) ambulanceService() *Station { return s.Stations[len(s.Stations)-1] }

func (s *simulation) pickBrigade(from []*Station) *Station {
	return pickByWeight(s, from, func(b *Station) int { return b.busyness })
}

// townOf returns the brigades of b's town, the largest first.
func (s *simulation) townOf(b *Station) []*Station {
	return s.Stations[b.index-b.index%villagesPerTown:][:villagesPerTown]
}

// neighbours returns the other brigades of b's town, in random order.
func (s *simulation) neighbours(b *Station) []*Station {
	others := slices.DeleteFunc(slices.Clone(s.townOf(b)), func(other *Station) bool { return other == b })
	s.random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return others
}
