package list

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"fmsd/resolve/internal/digits"
	"fmsd/resolve/internal/text"
)

// table turns the rows of one file or sheet into entries.
type table struct {
	*List
	columns
	file     string
	started  bool // past the title and header
	doubtful []doubtful
	restored []int // lines
	crowded  bool  // a second identifier in one row has been reported
}

// doubtful is an entry whose few digits are a loop without its zeros, or part of an identifier.
type doubtful struct {
	index int
	cell  string
}

func (l *List) readTable(file string, rows iter.Seq[row]) error {
	c, headerLine, err := findColumns(sample(rows))
	if err != nil {
		return err
	}
	t, first, count := table{List: l, columns: c, file: file, started: headerLine > 0}, len(l.Entries), 0
	for r := range rows {
		if count++; count > maxRows {
			return fmt.Errorf("a list may have %d rows at most: is this the right file?", maxRows)
		}
		if r.line > headerLine && !t.read(r) && r.open {
			l.cut = fmt.Sprintf("it breaks off in line %d", r.line)
		}
	}
	t.settleDoubtful(first)
	if slices.Sort(t.restored); len(t.restored) > 0 {
		l.Warn(fmt.Sprintf("%s:%d: put back a leading zero in %s: format the column as text to keep it", file, t.restored[0], lines(t.restored)))
	}
	return nil
}

func lines(numbers []int) string {
	if len(numbers) == 1 {
		return "this line"
	}
	return fmt.Sprintf("%d lines, from this one to line %d", len(numbers), numbers[len(numbers)-1])
}

// read reports whether the row was complete.
func (t *table) read(r row) bool {
	column := t.ids[max(0, slices.IndexFunc(t.ids, func(id idColumn) bool { return r.cell(id.index) != "" }))]
	cell, name := r.cell(column.index), r.cell(t.fields[fieldName])
	c := classify(cell)
	if c == "" {
		if header := recognise(r); header.complete() { // of a second list, pasted below
			t.columns = header
			return true
		}
	}
	switch {
	case !t.started && !meant(cell) && !c.whole():
		return true
	case r.fault != "":
		t.reject(t.file, r.line, r.fault)
		return false
	case name == "" && len(filled(r)) == 1 && holdsRow(filled(r)[0]):
		t.reject(t.file, r.line, fmt.Sprintf("%q is one cell: separate it as the other rows are", text.Excerpt(filled(r)[0])))
		return false
	case name == "": // a heading, or a vehicle still to be named
		return len(r.cells) > t.fields[fieldName] || !meant(cell) && c == ""
	case slices.Contains(formulaErrors, name):
		t.reject(t.file, r.line, fmt.Sprintf("the name is the spreadsheet's error %s: mend the formula, or type the name", name))
		return true
	case utf8.RuneCountInString(name) > maxNameSize:
		t.reject(t.file, r.line, fmt.Sprintf("the name %q is longer than %d characters: shorten it", text.Excerpt(name), maxNameSize))
		return true
	}
	t.started = true
	id := string(c)
	switch {
	case digits.IsID(id) && column.kind != loops, digits.IsLoop(id) && column.kind != vehicles:
	case len(c) == digits.IDLength-1 && c.lacksZero(digits.IDLength) && column.kind != loops:
		id, t.restored = "0"+id, append(t.restored, r.line)
	case c.lacksZero(digits.LoopLength) && column.kind == loops:
		id, t.restored = padLoop(id), append(t.restored, r.line)
	case c.lacksZero(digits.LoopLength) && column.kind == either:
		t.doubtful = append(t.doubtful, doubtful{len(t.Entries), cell})
	default:
		t.reject(t.file, r.line, fault(cell, column.kind))
		return false
	}
	t.Entries = append(t.Entries, t.entry(r, id, name))
	t.reportSecond(r, column)
	return true
}

var formulaErrors = []string{"#NV", "#N/A", "#BEZUG!", "#REF!", "#WERT!", "#VALUE!", "#NAME?", "#DIV/0!"}

// reportSecond says once that two lists side by side are not both read. With one column of names, a loop is only the vehicle's.
func (t *table) reportSecond(r row, used idColumn) {
	for _, other := range t.ids {
		if cell := r.cell(other.index); t.names > 1 && !t.crowded && other != used && classify(cell).whole() {
			t.crowded = true
			t.Warn(fmt.Sprintf("%s:%d: a row names only one vehicle or loop, so not %q: if it needs a name, give it a row of its own", t.file, r.line, text.Excerpt(cell)))
		}
	}
}

// holdsRow reports whether a cell is an identifier and a name with another separator between them.
func holdsRow(cell string) bool {
	i := strings.IndexAny(cell, ";,|: ")
	return i > 0 && classify(cell[:i]).whole() && classify(cell) == ""
}

func padLoop(id string) string { return strings.Repeat("0", digits.LoopLength-len(id)) + id }

func (t *table) entry(r row, id, name string) Entry {
	get := func(f field) string { return r.cell(t.fields[f]) }
	short := func(f field) string {
		if s := get(f); utf8.RuneCountInString(s) > maxNameSize {
			t.Warn(fmt.Sprintf("%s:%d: %q is longer than %d characters, and is left out: shorten it", t.file, r.line, text.Excerpt(s), maxNameSize))
			return ""
		}
		return get(f)
	}
	e := Entry{
		ID: id, Name: name, Group: short(fieldGroup), Type: short(fieldType), File: t.file, Line: r.line,
		OPTA: short(fieldOPTA), Organisation: short(fieldOrganisation), Kreis: short(fieldKreis), Gemeinde: short(fieldGemeinde),
	}
	if order := get(fieldOrder); order != "" {
		if e.Order, e.Ordered = wholeNumber(order); !e.Ordered {
			t.Warn(fmt.Sprintf("%s:%d: the order %q is no whole number, so the row goes last: use 1, 2, 3...", t.file, r.line, text.Excerpt(order)))
		}
	}
	return e
}

// wholeNumber also takes "3.", "3,00", "1.000" and "1 000".
func wholeNumber(cell string) (int, bool) {
	n, err := strconv.ParseInt(cell, 10, 32)
	if err != nil {
		if cell = strings.TrimSuffix(strings.ReplaceAll(cell, " ", ""), "."); !asNumber.MatchString(cell) {
			return 0, false
		}
		n, err = strconv.ParseInt(string(classify(cell)), 10, 32)
	}
	return int(n), err == nil
}

// settleDoubtful takes short numbers for loops, unless the table gives no sign of having any.
func (t *table) settleDoubtful(first int) {
	if t.doubtful == nil {
		return
	}
	hasVehicles, hasLoops := false, false
	for _, e := range t.Entries[first:] {
		isVehicle := len(e.ID) == digits.IDLength
		hasVehicles = hasVehicles || isVehicle
		// In Sachsen, Land 0, every loop starts with 0.
		hasLoops = hasLoops || len(e.ID) == digits.LoopLength || isVehicle && (e.ID[0] == '0' || e.ID[1] == '0')
	}
	for _, d := range t.doubtful {
		e := &t.Entries[d.index]
		if namesLoop(e.Name) || !namesVehicle(e.Name) && (!hasVehicles || hasLoops && len(e.ID) == digits.LoopLength-1) {
			e.ID, t.restored = padLoop(e.ID), append(t.restored, e.Line)
			continue
		}
		t.reject(t.file, e.Line, fault(d.cell, either))
		e.ID = ""
	}
	t.Entries = slices.DeleteFunc(t.Entries, func(e Entry) bool { return e.ID == "" })
}

func namesLoop(name string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc([]string{"schleife", "sirene", "alarm", "melder"}, func(word string) bool { return strings.Contains(name, word) })
}

// namesVehicle looks for the numbers of a call sign, as in 1/44.
func namesVehicle(name string) bool {
	for i := 1; i+1 < len(name); i++ {
		if (name[i] == '/' || name[i] == '-') && digits.IsDecimal(name[i-1:i]) && digits.IsDecimal(name[i+1:i+2]) {
			return true
		}
	}
	return false
}
