package list

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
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
		`neue?|alte?|aktuell|archiv|kopie|reserve|ausgemustert|ausserdienst|anhaenger|` +
		`\w*fahrzeuge?|fuhrpark|vehicles|fms|zvei|pocsag|rics?|kennung(en)?|(alarm)?schleifen?|loops|sirenen?|melder|funkrufnamen?|alarmierung|und|der|des|\d)*$`)
	saysRemark  = regexp.MustCompile(`(?i)^(\*|(stand|summe|seite|hinweis|achtung|anmerkung|quelle|total)\b)|[.!?]$`)
	saysStation = regexp.MustCompile(`(?i)^(\pL*wache|lösch(zug|gruppe|bezirk)|abteilung|abt|\pL*wehr|ortsteil|stadtteil|standort|ff|ffw|fw|lz|lg|lbz|ot|ov)\b`)
)

// groupOf returns the group that a heading or the name of a sheet may stand for, or "". "Fahrzeuge Adorf" and
// "Schleifen Adorf" are one group, and "neu seit Januar" is none.
func groupOf(title string) string {
	const frame = " :-=_*–"
	isKind := func(word string) bool {
		return saysKind.MatchString(text.Fold(word)) && !digits.IsDecimal(word)
	}
	words := strings.Fields(strings.Trim(title, frame))
	for len(words) > 0 && isKind(words[0]) && words[0] != "Neu" && words[0] != "Alt" { // as in Neu Beispiel
		words = words[1:]
	}
	for len(words) > 0 && isKind(words[len(words)-1]) {
		words = words[:len(words)-1]
	}
	group := strings.Trim(strings.Join(words, " "), frame)
	if first, _ := utf8.DecodeRuneInString(group); saysKind.MatchString(text.Fold(group)) || len(words) > 1 && unicode.IsLower(first) {
		return ""
	}
	return group
}

// mayHead reports whether the only cell of a row can be a heading.
func mayHead(cell string) bool {
	isShortText := strings.ContainsFunc(cell, unicode.IsLetter) && utf8.RuneCountInString(cell) <= maxHeadingSize
	isPartOfARow := meant(cell) || identifies(cell) || holdsRow(cell) || callsign.Is(cell)
	return isShortText && !isPartOfARow && !saysRemark.MatchString(strings.Trim(cell, "* "))
}

func (t *table) readTitle(r row, isHeader bool) {
	if !isHeader {
		t.remark(r)
	}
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
	column := slices.Index(r.cells, cells[0])
	inNameColumn := column == t.at(RoleName) || slices.Contains(t.nameParts, column)
	switch {
	case inNameColumn && !r.merged && !saysStation.MatchString(cells[0]) && groupOf(cells[0]) != "":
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
	t.lone = nil
	if strings.Contains(next, " "+name) || strings.HasPrefix(next, name+" ") {
		t.headings = append(t.headings, heading{len(t.Entries), groupOf(name)})
		return
	}
	t.reject(r, t.idCells(r)[0].index, name, idFault("", RoleID))
}
