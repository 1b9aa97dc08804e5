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
	return r.cell(t.at(RoleName)), []int{t.at(RoleName)}
}

// readEntries adds an entry for each identifier of a row, and reports whether all were whole.
func (t *table) readEntries(r row, ids []idCell) (whole bool) {
	whole = true
	base, rowStart, lastFrom := t.details(r), len(t.Entries), -1
	for _, id := range ids {
		name, from := t.nameFor(r, id)
		// A name is judged once, however many identifiers share it.
		if name == "" || !t.usable(r, id, name, from, from[0] != lastFrom) {
			if name != "" {
				lastFrom = from[0]
			}
			continue
		}
		t.started = true
		texts := several(id.text)
		if texts == nil {
			texts = []string{id.text}
		}
		for _, id.text = range texts {
			e := base
			if id.name >= 0 && id.name != t.at(RoleName) && r.cell(id.name) != "" {
				e = Entry{File: t.file, Line: r.line}
			}
			if e.Name, e.ID = name, t.readID(r, id, name); e.ID == "" {
				whole = false
				continue
			}
			alarm := e.Kind() == Loop || e.Kind() == RIC
			if e.Beside = alarm && len(t.Entries) > rowStart && t.Entries[rowStart].Name == name; e.Beside && t.Entries[rowStart].Kind() == Vehicle {
				e.Type, e.OPTA = "", ""
			}
			// Cells that are merged downwards repeat their row.
			if n := len(t.Entries); !r.continued || n == t.first || !slices.ContainsFunc(t.Entries[max(t.first, n-len(ids)):], func(o Entry) bool { return o.ID == e.ID }) {
				t.Entries = append(t.Entries, e)
			}
		}
	}
	return whole
}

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

// readID returns the identifier in a cell, or reports the cell and returns "".
func (t *table) readID(r row, cell idCell, name string) string {
	c := classify(cell.text)
	id, vehicles, loops := string(c), cell.role == RoleID || cell.role == RoleVehicle, cell.role != RoleVehicle && cell.role != RoleRIC
	switch {
	case digits.IsID(id) && vehicles, digits.IsLoop(id) && loops:
		return id
	case vehicles && readStation(cell.text) != "":
		return readStation(cell.text)
	case cell.role == RoleRIC || cell.role == RolePager && len(cell.text) > digits.LoopLength || saysRIC.MatchString(cell.text):
		return t.readRIC(r, cell, name)
	case len(c) == digits.IDLength-1 && c.lacksZero(digits.IDLength) && vehicles && (t.idParts == nil || cell.index != t.idParts[0].index):
		t.restored = append(t.restored, r.line)
		return "0" + id
	case c.lacksZero(digits.LoopLength) && loops && !vehicles:
		t.restored = append(t.restored, r.line)
		return padded(id, digits.LoopLength)
	case c.lacksZero(digits.LoopLength) && loops:
		t.doubtful = append(t.doubtful, doubtful{len(t.Entries), cell})
		return id
	}
	t.reject(r, cell.index, name, idFault(cell.text, cell.role))
	return ""
}

func (t *table) readRIC(r row, cell idCell, name string) string {
	ric, sub := CleanRIC(cell.text), r.cell(t.at(RoleSub))
	switch {
	case cell.text == "":
		t.reject(r, cell.index, name, idFault("", cell.role))
	case ric == "":
		t.reject(r, cell.index, name, newFault(NotRIC, cell.text, "%q is no RIC: a RIC is a number up to %s, with a to d after it for a sub-address", text.Excerpt(cell.text), maxRIC))
	case len(ric) > digits.RICLength || sub == "" || sub == "-" || isSub(sub):
		return (ric + subAddress(sub))[:min(digits.RICLength+1, len(ric+subAddress(sub)))]
	default:
		t.reject(r, t.at(RoleSub), name, newFault(NotRIC, sub, "%q is no sub-address: write a to d or 1 to 4, or nothing for the whole RIC", text.Excerpt(sub)))
	}
	return ""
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
		if e.Order, e.Ordered = wholeNumber(order); !e.Ordered {
			t.noteCell(r, t.at(RoleOrder), newFault(NotAnOrder, order, "the order %q is no whole number, so the row goes last: use 1, 2, 3...", text.Excerpt(order)))
		}
	}
	return e
}

// wholeNumber also takes "3.", "3,00", "1.000" and "1 000".
func wholeNumber(cell string) (int, bool) {
	n, err := strconv.ParseInt(withoutDecimals(cell), 10, 32)
	if err != nil {
		if cell = strings.TrimSuffix(strings.ReplaceAll(cell, " ", ""), "."); !asNumber.MatchString(cell) {
			return 0, false
		}
		n, err = strconv.ParseInt(string(classify(cell)), 10, 32)
	}
	return int(n), err == nil
}
