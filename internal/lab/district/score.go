package district

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// A Figure is one thing that is counted.
type Figure int

// The first three are what the others are shares of.
const (
	Alarms    Figure = iota // that were heard, for a listed station
	Addressed               // alarms whose street and house were heard with them
	Turnouts                // to a call, of which a status was heard

	Hidden
	TextLost
	WrongAddress
	AddressMissing
	Joined
	Split
	WrongTurnout

	WrongAddressStays
	AddressStaysMissing
	NoteAsAddress
	PlaceMisread
	ForeignAnnouncement
	TestAsAlarm
	NoIncident
	TurnoutUnplaced
	TurnoutAlone
	figures
)

var rows = [figures]struct {
	name, label string
	of          Figure
}{
	Alarms:              {"alarms", "Alarms", Alarms},
	Addressed:           {"addressed", "Alarms whose address was heard", Alarms},
	Turnouts:            {"turnouts", "Turnouts", Turnouts},
	Hidden:              {"hidden", "Hidden early", Alarms},
	TextLost:            {"text-lost", "A text lost from view", Alarms},
	WrongAddress:        {"wrong-address", "Shown with another call's address", Alarms},
	AddressMissing:      {"address-missing", "Address heard, but not shown as such", Addressed},
	Joined:              {"joined", "Two calls joined", Alarms},
	Split:               {"split", "One call split", Alarms},
	WrongTurnout:        {"wrong-turnout", "A turnout in the wrong incident, unmarked", Turnouts},
	WrongAddressStays:   {"wrong-address-stays", "Another call's address, from 2 minutes on", Alarms},
	AddressStaysMissing: {"address-stays-missing", "Address not shown as such, from 2 minutes on", Addressed},
	NoteAsAddress:       {"note-as-address", "A stray note shown as the address", Alarms},
	PlaceMisread:        {"place-misread", "The place read wrongly from the right text", Alarms},
	ForeignAnnouncement: {"foreign-announcement", "Another station's announcement played", Alarms},
	TestAsAlarm:         {"test-as-alarm", "A marked test or all-clear shown as an alarm", Alarms},
	NoIncident:          {"no-incident", "An alarm in no incident", Alarms},
	TurnoutUnplaced:     {"turnout-unplaced", "A turnout in no incident, or marked as doubtful", Turnouts},
	TurnoutAlone:        {"turnout-alone", "A turnout apart from its station's alarm", Turnouts},
}

// Faults are the figures that count something wrong.
func Faults() (faults []Figure) {
	for f := Hidden; f < figures; f++ {
		faults = append(faults, f)
	}
	return faults
}

// String is the figure's short name.
func (f Figure) String() string { return rows[f].name }

// Counts has a number for each figure.
type Counts [figures]int

// Percent gives a figure as a share of the alarms, addresses or turnouts.
func (c Counts) Percent(f Figure) float64 {
	return 100 * float64(c[f]) / float64(max(c[rows[f].of], 1))
}

// A Score keeps the ambulance service apart, so that its many plain alarms do not flatter the brigades' figures.
type Score struct {
	Brigades, Ambulance Counts
	// Examples has the first few faults of each figure, with what was on the air. The brigades' come first.
	Examples [figures][]string
}

const maxExamples = 5

// Add adds another district's score.
func (s *Score) Add(other Score) {
	for f := range figures {
		s.Brigades[f] += other.Brigades[f]
		s.Ambulance[f] += other.Ambulance[f]
		s.Examples[f] = append(s.Examples[f], other.Examples[f]...)
	}
}

// String is a table of all figures.
func (s Score) String() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tBrigades\t\tAmbulance\t")
	for f := range figures {
		fmt.Fprint(table, rows[f].label)
		for _, c := range []Counts{s.Brigades, s.Ambulance} {
			fmt.Fprintf(table, "\t%d\t", c[f])
			if rows[f].of != f {
				fmt.Fprintf(table, "%.3f %%", c.Percent(f))
			}
		}
		fmt.Fprintln(table)
	}
	table.Flush()
	return text.String()
}

// Compare is a table of the brigades' main figures in per cent, with a row for each score.
func Compare(names []string, scores []Score) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	main := Faults()[:WrongTurnout+1-Hidden]
	fmt.Fprintf(table, "%%\t%s", Alarms)
	for _, f := range main {
		fmt.Fprintf(table, "\t%s", f)
	}
	for i, score := range scores {
		fmt.Fprintf(table, "\n%s\t%d", names[i], score.Brigades[Alarms])
		for _, f := range main {
			fmt.Fprintf(table, "\t%.2f", score.Brigades.Percent(f))
		}
	}
	fmt.Fprintln(table)
	table.Flush()
	return text.String()
}

// Judge plays the district to a subject, and scores its screens and its incidents.
func (d *District) Judge(subject Subject) Score {
	j := &judge{District: d, subject: subject, byUID: make(map[string]*Heard, len(d.Heard))}
	for i := range d.Heard {
		j.byUID[d.Heard[i].UID] = &d.Heard[i]
	}
	j.judgeScreens()
	j.judgeIncidents(subject.Incidents(d.End.Add(day)))
	for f := range figures {
		j.Examples[f] = append(j.Examples[f], j.ambulanceExamples[f]...)
	}
	return j.Score
}

type judge struct {
	*District
	Score
	subject           Subject
	byUID             map[string]*Heard
	ambulanceExamples [figures][]string
}

func (j *judge) count(f Figure, station *Station) {
	if station.Ambulance {
		j.Ambulance[f]++
	} else {
		j.Brigades[f]++
	}
}

// fault counts a fault, and describes the first few.
func (j *judge) fault(f Figure, station *Station, describe func() string) {
	j.count(f, station)
	examples := &j.Examples[f]
	if station.Ambulance {
		examples = &j.ambulanceExamples[f]
	}
	if len(*examples) < maxExamples {
		*examples = append(*examples, fmt.Sprintf("%s: %s (%s)\n%s", f, station.Name, j.District, describe()))
	}
}
