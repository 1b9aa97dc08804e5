package list

import (
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/text"
)

// A group decides whose address a brigade sees. So an entry gets one that its own row does not give only where
// nothing in the list speaks against it.

var dittoMarks = []string{`"`, `-"-`, `- " -`, "〃", "dto", "dto.", "dito"}

func isDitto(cell string) bool { return slices.Contains(dittoMarks, strings.ToLower(cell)) }

// A section is the entries under one heading, or on one sheet.
type section struct {
	group   string
	entries []Entry
}

// settleGroups gives a group to each entry that has none, from the cell or heading above it.
func (t *table) settleGroups() {
	entries := t.Entries[t.first:]
	for i := 1; i < len(entries); i++ {
		if isDitto(entries[i].Group) {
			entries[i].Group = entries[i-1].Group
		}
	}
	t.fillDown(entries)
	// What stands above the first rows is a title, unless later rows have headings too.
	if len(t.headings) > 0 && t.headings[0].index > t.first && t.headings[0].group != "" {
		t.headings = slices.Insert(t.headings, 0, heading{t.first, groupOf(t.title)})
	}
	sections, end := make([]section, len(t.headings)), len(t.Entries)
	for i, h := range slices.Backward(t.headings) {
		sections[i], end = section{h.group, untilStrangers(t.Entries[h.index:end])}, h.index
	}
	t.nameSections(sections)
}

// untilStrangers ends a section at an empty row, if the vehicles of another station follow that.
func untilStrangers(entries []Entry) []Entry {
	above, gap := map[string]bool{}, 0
	for i, e := range entries {
		if i > 0 && e.Line > entries[i-1].Line+1 {
			gap = i
		}
		if station := stationOf(&e); station != "" {
			if gap > 0 && len(above) > 0 && !above[station] {
				return entries[:gap]
			}
			above[station], gap = true, 0
		}
	}
	return entries
}

// nameSections gives the entries their section's group. A title that names neither a station nor a place of its rows
// must at least sort them as stations would: "Feuerwehr" joins several, and "Erstangriff" splits one.
func (l *List) nameSections(sections []section) {
	groupsOf, stationsOf := map[string]map[string]bool{}, map[string]map[string]bool{}
	note := func(sets map[string]map[string]bool, key, member string) {
		if sets[key] == nil {
			sets[key] = map[string]bool{}
		}
		sets[key][member] = true
	}
	named := map[string]bool{}
	for _, s := range sections {
		if s.group == "" {
			continue
		}
		named[s.group] = named[s.group] || s.isNamed()
		for _, e := range s.entries {
			if station := stationOf(&e); station != "" {
				note(groupsOf, station, s.group)
				note(stationsOf, s.group, station)
			}
		}
	}
	for _, s := range sections {
		sorts := len(stationsOf[s.group]) <= 1
		for station := range stationsOf[s.group] {
			sorts = sorts && len(groupsOf[station]) == 1
		}
		otherwise := slices.ContainsFunc(s.entries, func(e Entry) bool { return e.Group != "" && e.Group != s.group })
		switch {
		case s.group == "" || len(s.entries) == 0 || otherwise:
		case sorts || named[s.group]:
			for i := range s.entries {
				s.entries[i].Group = s.group
			}
		default:
			f := newFault(NoGroup, s.group, "%q is taken for no group, as its vehicles are not those of one station: add a column Gruppe if it is one", s.group)
			f.File, f.Line = s.entries[0].File, s.entries[0].Line
			l.add(f)
		}
	}
}

// isNamed reports a title such as "Wache Nord" or "Rettungsdienst", or one that a name below it holds.
func (s section) isNamed() bool {
	if saysStation.MatchString(s.group) {
		return strings.ContainsAny(s.group, " -") || strings.HasSuffix(s.group, "wache")
	}
	return strings.Contains(text.Fold(s.group), "rettung") || slices.ContainsFunc(s.entries, func(e Entry) bool { return mentions(e.Name, s.group) })
}

// mentions reports whether a name holds a group as whole words. A number or a letter is in many by chance.
func mentions(name, group string) bool {
	words := func(s string) string { return " " + strings.Join(wordsOf(s), " ") + " " }
	return len(group) > 2 && strings.Contains(words(name), words(group))
}

// stationOf returns what the call signs of one station share, or "" for any other name.
func stationOf(e *Entry) string {
	if e.Kind() != Vehicle || !callsign.Is(e.Name) {
		return ""
	}
	p, _ := callsign.Split(e.Name)
	station := e.ID[:1] + text.Fold(p.Place)
	// In "Florian Adorf 46/1" the place is the station, and the last number counts its vehicles.
	if n := len(p.Numbers); n == 3 || n == 2 && len(p.Numbers[1]) > 1 {
		station += " " + strings.TrimLeft(p.Numbers[0], "0")
	}
	return station
}

// fillDown reads a column in which each group stands only once, as when merged cells are saved as CSV.
// A blank cell may also mean no group. So it takes a row of the same station, or else a list in the form of an
// outline: the groups stand first, two of them have blanks below, and none of those is beside a stranger.
func (t *table) fillDown(entries []Entry) {
	column := t.at(RoleGroup)
	if len(entries) == 0 || entries[0].Group == "" || column == t.at(RoleName) {
		return
	}
	outline := !slices.ContainsFunc(t.idCells(row{}), func(id idCell) bool { return id.index < column })
	heads, lineOf, blocks := make([]*Entry, len(entries)), map[string]int{}, 0
	var vehicle *Entry // the first of the block
	for i := range entries {
		e := &entries[i]
		switch line, seen := lineOf[e.Group]; {
		case e.Group == "":
			heads[i], blocks = heads[i-1], blocks+onceIf(entries[i-1].Group != "")
		case !seen:
			heads[i], lineOf[e.Group], vehicle = e, e.Line, nil
		case line == e.Line:
			heads[i] = heads[i-1]
		default:
			return
		}
		if e.Kind() == Vehicle && vehicle == nil {
			vehicle = e
		} else if e.Kind() == Vehicle {
			outline = outline && !strangers(vehicle, e)
		}
	}
	var guessed, open []int
	for i := range entries {
		switch e, head := &entries[i], heads[i]; {
		case e.Group != "":
		case e.Line == entries[i-1].Line:
			e.Group = entries[i-1].Group
		case stationOf(head) != "" && stationOf(head) == stationOf(e), (stationOf(head) == "" || stationOf(e) == "") && mentions(e.Name, head.Group):
			e.Group = head.Group
		case outline && blocks > 1:
			e.Group, guessed = head.Group, append(guessed, e.Line)
		default:
			open = append(open, e.Line)
		}
	}
	if guessed != nil {
		t.note(guessed[0], newFault(FilledDown, "", "took the group from the cell above in %s, as each group stands only once: fill in every row to be sure", lines(guessed)))
	}
	if open != nil && blocks > 1 {
		t.note(open[0], newFault(NoGroup, "", "gave no group in %s, as nothing shows that the one above is meant: fill it in if it is", lines(open)))
	}
}

// strangers reports two vehicles of different organisations, districts or stations.
func strangers(a, b *Entry) bool {
	const sameAtLeast = 3 // a layout may reach into the Ortskennung
	return a.ID[:sameAtLeast] != b.ID[:sameAtLeast] || stationOf(a) != "" && stationOf(b) != "" && stationOf(a) != stationOf(b)
}
