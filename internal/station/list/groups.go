package list

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/station/callsign"
	"fmsd/internal/station/text"
)

// heading is a row with one cell of text. It gives its group to the entries from index on.
type heading struct {
	index int
	group string
}

const maxHeadingSize = 50

var (
	// These say what the rows below are, and not whose. They are matched against folded text.
	saysKind = regexp.MustCompile(`^(alle|unsere|sonstige|andere|weitere|tabelle|tabellenblatt|blatt|sheet|table|liste|daten|data|export|uebersicht|gesamt|` +
		`fahrzeuge?|fuhrpark|vehicles|fms|zvei|pocsag|rics?|kennung(en)?|(alarm)?schleifen?|loops|sirenen?|melder|funkrufnamen?|alarmierung|und|\d)*$`)
	saysRemark  = regexp.MustCompile(`(?i)^(\*|(stand|summe|seite|hinweis|achtung|anmerkung|quelle|total)\b)|[.!?]$`)
	saysStation = regexp.MustCompile(`(?i)^(\pL*wache|lösch(zug|gruppe|bezirk)|abteilung|abt|\pL*wehr|ortsteil|stadtteil|standort|ff|ffw|fw|lz|lg|lbz|ot|ov)\b`)
	dittoMarks  = []string{`"`, `-"-`, `- " -`, "〃", "dto", "dto.", "dito"}
)

// groupOf returns the group that a heading or the name of a sheet stands for, or "".
func groupOf(title string) string {
	title = strings.Trim(title, " :-=_*–")
	if saysKind.MatchString(text.Fold(title)) {
		return ""
	}
	return title
}

// mayHead reports whether the only cell of a row can be a heading.
func mayHead(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsLetter) && !meant(cell) && !identifies(cell) && !holdsRow(cell) && !callsign.Is(cell) &&
		utf8.RuneCountInString(cell) <= maxHeadingSize && !saysRemark.MatchString(strings.Trim(cell, "* "))
}

func (t *table) readTitle(r row) {
	if cells := filled(r); len(cells) == 1 && mayHead(cells[0]) {
		t.title = cells[0]
	}
}

// readHeading takes a row that only says whose the rows below it are.
func (t *table) readHeading(r row) bool {
	cells := filled(r)
	if len(cells) != 1 || !mayHead(cells[0]) {
		return false
	}
	t.settleLone("")
	switch column := slices.Index(r.cells, cells[0]); {
	case (column == t.at(RoleName) || slices.Contains(t.nameParts, column)) && !r.merged && !saysStation.MatchString(cells[0]) && groupOf(cells[0]) != "":
		r.cells = slices.Clone(r.cells)
		t.lone = &r
	case r.merged || column == t.at(RoleGroup) || column <= max(t.at(RoleName), t.idCells(r)[0].index):
		t.headings = append(t.headings, heading{len(t.Entries), groupOf(cells[0])})
	}
	return true
}

// settleLone takes a name without an identifier for a heading if the next name has it in it.
func (t *table) settleLone(next string) {
	if t.lone == nil {
		return
	}
	r, name := *t.lone, filled(*t.lone)[0]
	if t.lone = nil; strings.Contains(next, " "+name) || strings.HasPrefix(next, name+" ") {
		t.headings = append(t.headings, heading{len(t.Entries), groupOf(name)})
		return
	}
	t.reject(r, t.idCells(r)[0].index, name, idFault("", RoleID))
}

// settleGroups gives a group to each entry that has none, from the cell or heading above it.
func (t *table) settleGroups() {
	entries := t.Entries[t.first:]
	for i := 1; i < len(entries); i++ {
		if slices.Contains(dittoMarks, strings.ToLower(entries[i].Group)) {
			entries[i].Group = entries[i-1].Group
		}
	}
	t.fillDown(entries)
	// What stands above the first rows is a title, unless later rows have headings too.
	if len(t.headings) > 0 && t.headings[0].index > t.first && t.headings[0].group != "" {
		t.headings = slices.Insert(t.headings, 0, heading{t.first, groupOf(t.title)})
	}
	group, headings := "", t.headings
	for i := range entries {
		for ; len(headings) > 0 && headings[0].index <= t.first+i; headings = headings[1:] {
			group = headings[0].group
		}
		if entries[i].Group == "" {
			entries[i].Group = group
		}
	}
}

// fillDown reads a column in which each group stands only once, as when merged cells are saved as CSV.
// A blank cell may also mean no group, so it takes two such blocks, or a vehicle of the same station.
func (t *table) fillDown(entries []Entry) {
	if len(entries) == 0 || entries[0].Group == "" || t.at(RoleGroup) == t.at(RoleName) {
		return
	}
	lineOf, blocks := map[string]int{}, 0
	for i, e := range entries {
		switch line, seen := lineOf[e.Group]; {
		case e.Group == "":
			blocks += onceIf(entries[i-1].Group != "")
		case seen && line != e.Line:
			return
		default:
			lineOf[e.Group] = e.Line
		}
	}
	var head *Entry
	var guessed []int
	for i := range entries {
		switch e := &entries[i]; {
		case e.Group != "":
			if head == nil || head.Line != e.Line {
				head = e
			}
		case e.Line == entries[i-1].Line:
			e.Group = entries[i-1].Group
		case sameStation(head, e):
			e.Group = head.Group
		case blocks > 1:
			e.Group, guessed = head.Group, append(guessed, e.Line)
		}
	}
	if guessed != nil {
		t.note(guessed[0], newFault(FilledDown, "", "took the group from the cell above in %s, as each group stands only once: fill in every row to be sure", lines(guessed)))
	}
}

func sameStation(head, e *Entry) bool {
	a, isA := callsign.Split(head.Name)
	b, isB := callsign.Split(e.Name)
	if isA && isB && a.Place != "" {
		return a.Kennwort == b.Kennwort && a.Place == b.Place && (len(a.Numbers) == 1 && len(b.Numbers) == 1 || a.Numbers[0] == b.Numbers[0])
	}
	return strings.Contains(e.Name, head.Group)
}
