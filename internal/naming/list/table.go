package list

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"fmsd/internal/naming/text"
)

// table turns the rows of one file or sheet into entries.
type table struct {
	*List
	columns
	file     string
	first    int    // the index of its first entry
	started  bool   // past the title and header
	title    string // the last heading before that
	headings []heading
	lone     *row // a name alone, of which the next row tells whether it is a heading
	doubtful []doubtful
	sevens   []doubtful
	restored []noted // identifiers that got their zeros back
	unnamed  []noted
	above    row  // the last, in a table with sub-addresses
	boswatch bool // it has the header of poc.csv
}

// readTable reads the rows by the roles given for the sheet, or else by header and content.
func (l *List) readTable(file, sheet string, rows iter.Seq[row]) error {
	head := sample(rows)
	c, at := findHeader(head)
	data, headerLine := head[at+1:], 0
	if at >= 0 {
		headerLine = head[at].line
	}
	c.settle(data)
	roles, given := l.choices.Roles[sheet]
	var err error
	if given {
		c, err = assigned(roles, c, data)
	}
	l.Tables = append(l.Tables, Table{Sheet: sheet, HeaderLine: headerLine, Columns: c.report(data)})
	switch {
	case err != nil:
		return err
	case !c.complete():
		return ErrNoTable
	}
	t, count := table{List: l, file: file, first: len(l.Entries), started: headerLine > 0}, 0
	t.use(c)
	for r := range rows {
		if count++; count > maxRows {
			return fmt.Errorf("a list may have %d rows at most: is this the right file?", maxRows)
		}
		if r.line <= headerLine {
			t.readTitle(r, r.line == headerLine)
		} else if !t.read(t.continueRIC(r)) && r.open {
			l.cut = fmt.Sprintf("it breaks off in line %d", r.line)
		}
	}
	t.settleLone("")
	t.settleSevens()
	t.settleGroups()
	t.settleDoubtful()
	t.reportUnnamed()
	if t.boswatch {
		prefixSubAddresses(t.Entries[t.first:])
	}
	return nil
}

func (t *table) use(c columns) {
	t.columns = c
	t.boswatch = t.boswatch || headerKey(c.title(c.at(RoleName))) == "description" &&
		slices.ContainsFunc(c.ids, func(id idColumn) bool { return headerKey(c.title(id.index)) == "ric" })
}

func (t *table) note(line int, f Fault) {
	f.File, f.Line = t.file, line
	t.add(f)
}

func (t *table) noteCell(r row, column int, f Fault) {
	f.Cell = cellName(column, r.line)
	t.note(r.line, f)
}

func (t *table) reject(r row, column int, name string, f Fault) {
	f.Lost, f.Name = true, text.Excerpt(name)
	t.noteCell(r, column, f)
}

// noted is a cell that one fault tells of, with others of its kind.
type noted struct {
	line int
	text string
}

// noteAll reports cells in one fault. Its format has a %s for their lines.
func (t *table) noteAll(cells []noted, cause Cause, format string) {
	slices.SortStableFunc(cells, func(a, b noted) int { return a.line - b.line })
	var numbers []int
	var first []string
	for _, cell := range cells {
		numbers = append(numbers, cell.line)
		if len(first) < samplesShown {
			first = append(first, cell.text)
		}
	}
	f := newFault(cause, "", format, lines(slices.Compact(numbers)))
	f.Value, f.Count = strings.Join(first, ", "), len(cells)
	t.note(numbers[0], f)
}

// reportUnnamed names the first few rows one by one. A list that is still to be filled in must leave room for its real faults.
func (t *table) reportUnnamed() {
	const oneByOne = 10
	for _, cell := range t.unnamed[:min(len(t.unnamed), oneByOne)] {
		t.note(cell.line, newFault(NoName, cell.text, "%q has no name, and is left out: add one, or put # before the row", text.Excerpt(cell.text)))
	}
	if len(t.unnamed) > oneByOne {
		t.noteAll(t.unnamed[oneByOne:], NoName, "identifiers without a name are also left out in %s")
	}
}

// remark records a row that names nothing, for the preview.
func (t *table) remark(r row) {
	const shown = 20
	if own := &t.Tables[len(t.Tables)-1]; len(own.Remarks) < shown {
		own.Remarks = append(own.Remarks, Remark{r.line, text.Excerpt(strings.Join(filled(r), " "))})
	}
}

func lines(numbers []int) string {
	if len(numbers) == 1 {
		return "this line"
	}
	return fmt.Sprintf("%d lines, from this one to line %d", len(numbers), numbers[len(numbers)-1])
}

// read reports whether the row was complete.
func (t *table) read(r row) bool {
	ids := t.idCells(r)
	cell := ids[0].text
	if classify(cell) == "" && !identifies(cell) {
		if t.readHeader(r) {
			return true
		}
		if !t.started && !meant(cell) {
			t.readTitle(r, false)
			return true
		}
		if r.fault == "" && t.readHeading(r) {
			if t.lone == nil {
				t.remark(r)
			}
			return !r.open || t.lone == nil
		}
	}
	name, _ := t.nameFor(r, ids[0])
	t.settleLone(name)
	switch {
	case !t.started && !meant(cell) && !identifies(cell):
		t.remark(r)
		return true
	case r.fault != "":
		t.reject(r, len(r.cells)-1, "", newFault(OpenQuote, "", "%s", r.fault))
		return false
	case name == "" && len(filled(r)) == 1 && holdsRow(filled(r)[0]):
		only := filled(r)[0]
		t.reject(r, slices.Index(r.cells, only), "", newFault(OneCell, only, "%q is one cell: separate it as the other rows are", text.Excerpt(only)))
		return false
	case name == "" && len(ids) == 1 && t.hasSubColumns() && t.readSubColumns(r, CleanRIC(cell), t.details(r)):
		return true
	case name == "" && len(ids) == 1:
		if meant(cell) || identifies(cell) {
			t.unnamed = append(t.unnamed, noted{r.line, cell})
		} else {
			t.remark(r)
		}
		return len(r.cells) > t.at(RoleName) || !meant(cell) && classify(cell) == ""
	}
	return t.readEntries(r, ids)
}

// readHeader takes up the header of a second list, pasted below the first.
func (t *table) readHeader(r row) bool {
	if t.header != nil && slices.Equal(filled(r), filled(row{cells: t.header})) && r.cell(0) == t.columns.title(0) {
		return true
	}
	header := recognise(r.cells)
	if !header.complete() || slices.ContainsFunc(r.cells, plausible) {
		return false
	}
	header.sortIDs()
	t.use(header)
	return true
}
