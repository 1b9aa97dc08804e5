package list

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

// idCell is a cell that should hold an identifier.
type idCell struct {
	idColumn
	text string
}

func (id idCell) isAlarm() bool { return id.alarms() || digits.IsLoop(string(classify(id.text))) }

// idCells returns what a row has for identifiers: at least one cell, which may be empty.
func (c columns) idCells(r row) []idCell {
	var all []idCell
	if c.idParts != nil {
		all = append(all, idCell{idColumn{c.idParts[0].index, RoleVehicle, -1}, joinID(r, c.idParts)})
	}
	for _, id := range c.ids {
		all = append(all, idCell{id, r.cell(id.index)})
	}
	if len(all) == 1 {
		return all
	}
	// Beside an identifier, a dash or "keine" stands for none.
	if slices.ContainsFunc(all, func(id idCell) bool { return meant(id.text) || identifies(id.text) }) {
		return slices.DeleteFunc(all, func(id idCell) bool {
			return !hasDigit(id.text) && !identifies(id.text) && !slices.Contains(formulaErrors, id.text) || id.text == "0"
		})
	}
	return all[max(0, slices.IndexFunc(all, func(id idCell) bool { return id.text != "" })):][:1]
}

// nameFor returns the name for an identifier of a row, and the columns that it is from.
func (t *table) nameFor(r row, id idCell) (string, []int) {
	if own := r.cell(id.name); own != "" {
		return own, []int{id.name}
	}
	if name := t.joinName(r, t.nameParts); name != "" && (t.at(RoleName) < 0 || !isKennwort(name)) {
		return name, t.nameParts
	}
	// The name of the list alongside is not this one's.
	if id.name >= 0 && id.name != t.at(RoleName) && r.cell(t.ids[0].index) != "" {
		return "", nil
	}
	name := r.cell(t.at(RoleName))
	if id.index == t.ricColumn() {
		name = withMeaning(name, r.cell(t.at(RoleMeaning)))
	}
	return name, []int{t.at(RoleName)}
}

// readEntries adds an entry for each identifier of a row, and reports whether all were whole.
func (t *table) readEntries(r row, ids []idCell) (whole bool) {
	whole = true
	base, rowStart, lastFrom := t.details(r), len(t.Entries), -1
	for _, id := range ids {
		name, from := t.nameFor(r, id)
		if name == "" {
			t.unnamed = append(t.unnamed, noted{r.line, id.text})
			continue
		}
		// A name is judged once, however many identifiers share it.
		if !t.usable(r, id, name, from, from[0] != lastFrom) {
			lastFrom = from[0]
			continue
		}
		t.started = true
		e := base
		if id.name >= 0 && id.name != t.at(RoleName) && r.cell(id.name) != "" {
			e = Entry{File: t.file, Line: r.line}
		}
		e.Name = name
		texts := several(id.text)
		if texts == nil {
			texts = []string{id.text}
		}
		for _, id.text = range texts {
			found := t.readID(r, id, name)
			whole = whole && found != nil
			for _, e.ID = range found {
				t.addEntry(r, e, id, rowStart, len(ids))
			}
		}
	}
	return whole
}

// addEntry adds one of a row's entries, the first of which is at rowStart.
func (t *table) addEntry(r row, e Entry, id idCell, rowStart, idsInRow int) {
	// Cells that are merged downwards repeat their row.
	recent := t.Entries[max(t.first, len(t.Entries)-idsInRow):]
	if r.continued && slices.ContainsFunc(recent, func(o Entry) bool { return o.ID == e.ID }) {
		return
	}
	isAlarm := e.Kind() == Loop || e.Kind() == RIC
	e.Beside = isAlarm && len(t.Entries) > rowStart && t.Entries[rowStart].Name == e.Name
	if e.Beside && t.Entries[rowStart].Kind() == Vehicle {
		e.Type, e.OPTA = "", ""
	}
	switch {
	case len(e.ID) < digits.LoopLength:
		t.doubtful = append(t.doubtful, doubtful{len(t.Entries), id})
	case !id.alarms() && !t.isJoined(id) && isSeven(id.text):
		t.sevens = append(t.sevens, doubtful{len(t.Entries), id})
	}
	t.Entries = append(t.Entries, e)
	if id.index == t.ricColumn() {
		t.readSubColumns(r, e.ID, e)
	}
}

// isJoined reports an identifier from several columns, where a short one has lost a whole part.
func (c columns) isJoined(id idCell) bool { return c.idParts != nil && id.index == c.idParts[0].index }

var formulaErrors = []string{"#NV", "#N/A", "#BEZUG!", "#REF!", "#WERT!", "#VALUE!", "#NAME?", "#DIV/0!"}

// usable reports whether a name is one. If not, and it is asked to, it says why.
func (t *table) usable(r row, id idCell, name string, from []int, report bool) bool {
	f, column := Fault{}, from[0]
	if utf8.RuneCountInString(name) > maxNameSize {
		f = newFault(NameTooLong, name, "the name %q is longer than %d characters: shorten it", text.Excerpt(name), maxNameSize)
	}
	for _, i := range from {
		switch cell := r.cell(i); {
		case slices.Contains(formulaErrors, cell):
			f, column = newFault(Formula, cell, "the name is the spreadsheet's error %s: mend the formula, or type the name", cell), i
		case isDate(cell) && (!id.isAlarm() || !strings.ContainsFunc(cell, unicode.IsLetter)): // a loop may be called "1. Mai"
			f, column = newFault(Date, cell, "cell %s holds the date %q, which a spreadsheet makes of numbers such as 1/46: format the column as text and type it again", cellName(i, r.line), cell), i
		}
	}
	if f.Cause != "" && report {
		t.reject(r, column, "", f)
	}
	return f.Cause == ""
}

// readID returns the identifier in a cell, or those of a RIC's sub-addresses. If there is none, it reports the cell.
// Seven digits, and fewer than five, are left for settleSevens and settleDoubtful.
func (t *table) readID(r row, cell idCell, name string) []string {
	c := classify(cell.text)
	id, vehicles, loops := string(c), cell.role == RoleID || cell.role == RoleVehicle, cell.role != RoleVehicle && cell.role != RoleRIC
	switch {
	case digits.IsID(id) && vehicles, digits.IsLoop(id) && loops:
		return []string{id}
	case vehicles && readStation(cell.text) != "":
		return []string{readStation(cell.text)}
	case cell.role == RoleRIC || cell.role == RolePager && len(cell.text) > digits.LoopLength || saysRIC.MatchString(cell.text):
		return t.readRIC(r, cell, name)
	case vehicles && !t.isJoined(cell) && isSeven(cell.text):
		return []string{id}
	case c.lacksZero(digits.LoopLength) && loops && !vehicles:
		t.restored = append(t.restored, noted{r.line, cell.text})
		return []string{padded(id, digits.LoopLength)}
	case c.lacksZero(digits.LoopLength) && loops:
		return []string{id}
	}
	t.reject(r, cell.index, name, idFault(cell.text, cell.role))
	return nil
}

func (t *table) readRIC(r row, cell idCell, name string) (ids []string) {
	ric, sub := CleanRIC(cell.text), r.cell(t.at(RoleSub))
	switch subs, ok := subsOf(sub); {
	case cell.text == "":
		t.reject(r, cell.index, name, idFault("", cell.role))
	case ric == "":
		t.reject(r, cell.index, name, newFault(NotRIC, cell.text, "%q is no RIC: a RIC is a number up to %s, with a to d after it for a sub-address", text.Excerpt(cell.text), maxRIC))
	case len(ric) > digits.RICLength:
		return []string{ric}
	case ok:
		for _, letter := range subs {
			ids = append(ids, ric+letter)
		}
	case sub == "0":
		t.reject(r, t.at(RoleSub), name, newFault(SubZero, sub, "0 is no sub-address, and 1 is read as a: if this column counts from 0, write a to d in all its rows; for the whole RIC write nothing"))
	default:
		t.reject(r, t.at(RoleSub), name, newFault(NotRIC, sub, "%q is no sub-address: write a to d or 1 to 4, or nothing for the whole RIC", text.Excerpt(sub)))
	}
	return ids
}

// holdsRow reports whether a cell is an identifier and a name with another separator between them.
func holdsRow(cell string) bool {
	i := strings.IndexAny(cell, ";,|: ")
	return i > 0 && classify(cell[:i]).whole() && classify(cell) == "" && several(cell) == nil
}

// details returns an entry with all that a row says beside identifier and name.
func (t *table) details(r row) Entry {
	get := func(role Role) string {
		switch column, s := t.at(role), r.cell(t.at(role)); {
		case utf8.RuneCountInString(s) > maxNameSize:
			t.noteCell(r, column, newFault(CellLeftOut, s, "%q is longer than %d characters, and is left out: shorten it", text.Excerpt(s), maxNameSize))
		case isDate(s) || slices.Contains(formulaErrors, s):
			t.noteCell(r, column, newFault(CellLeftOut, s, "cell %s holds %q, and is left out: format the column as text and type it again", cellName(column, r.line), s))
		default:
			return s
		}
		return ""
	}
	e := Entry{
		Group: get(RoleGroup), Type: get(RoleType), File: t.file, Line: r.line,
		OPTA: get(RoleOPTA), Organisation: get(RoleOrganisation), Kreis: get(RoleKreis), Gemeinde: get(RoleGemeinde),
	}
	if order := r.cell(t.at(RoleOrder)); order != "" {
		e.Order, e.Ordered = wholeNumber(order)
		if !e.Ordered {
			t.noteCell(r, t.at(RoleOrder), newFault(NotAnOrder, order, "the order %q is no whole number, so the row goes last: use 1, 2, 3...", text.Excerpt(order)))
		}
	}
	return e
}

// wholeNumber also takes "3.", "3,00", "1.000" and "1 000".
func wholeNumber(cell string) (int, bool) {
	n, err := strconv.ParseInt(withoutDecimals(cell), 10, 32)
	if err != nil {
		cell = strings.TrimSuffix(strings.ReplaceAll(cell, " ", ""), ".")
		if !asNumber.MatchString(cell) {
			return 0, false
		}
		n, err = strconv.ParseInt(string(classify(cell)), 10, 32)
	}
	return int(n), err == nil
}
