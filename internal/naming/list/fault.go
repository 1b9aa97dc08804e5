package list

import (
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"

	"fmsd/internal/naming/text"
)

// Cause says in a word what is wrong, for a page that has sentences of its own.
type Cause string

// These cost the row.
const (
	WrongLength Cause = "length"     // too many or too few digits
	NotDigits   Cause = "characters" // other signs than digits
	NotRIC      Cause = "ric"        // no RIC, or no sub-address
	SubZero     Cause = "sub_zero"   // the sub-addresses may be counted from 0
	Exponent    Cause = "exponent"   // a spreadsheet took the identifier for a number
	Date        Cause = "date"       // a spreadsheet took the call sign for a date
	Formula     Cause = "formula"    // a spreadsheet's error stands for the name
	NoID        Cause = "no_id"      // a name without an identifier
	NameTooLong Cause = "long_name"
	OpenQuote   Cause = "quote"    // a quotation mark is not closed
	OneCell     Cause = "one_cell" // another separator than in the other rows
	CutOff      Cause = "cut"      // the file ends within a record
	Duplicate   Cause = "duplicate"
)

// These do not.
const (
	ZeroRestored Cause = "zero"        // a leading zero was put back
	Ambiguous    Cause = "ambiguous"   // seven digits were taken for a RIC, and may be a vehicle's
	NoName       Cause = "no_name"     // an identifier is still to be named
	SheetLeftOut Cause = "sheet"       // it seems to have identifiers, but no table was found
	FilledDown   Cause = "fill"        // a group was taken to hold for the rows below it
	NoGroup      Cause = "no_group"    // or was not, though it may
	CodePage     Cause = "code_page"   // the file's letters may be misread
	CellLeftOut  Cause = "cell"        // a group, type or the like is too long, or has become a date
	NotAnOrder   Cause = "order"       // the order is no whole number
	Empty        Cause = "empty"       // the file has no rows
	MoreFaults   Cause = "more_faults" // Value says how many are not shown
)

// Fault is a row that was left out or repaired.
type Fault struct {
	File    string `json:"file"`           // with the sheet, where a workbook has several
	Line    int    `json:"line,omitempty"` // 0 if it is about the whole file
	Cell    string `json:"cell,omitempty"` // such as C5
	Cause   Cause  `json:"cause"`
	Value   string `json:"value,omitempty"` // what stands in the cell
	Count   int    `json:"count,omitempty"` // of the cells, where it tells of several; Value then has the first few
	Name    string `json:"name,omitempty"`  // the row's, if it has one
	Lost    bool   `json:"lost,omitempty"`  // it names nothing
	Message string `json:"message"`         // cause and cure, in English
}

func (f Fault) String() string {
	if f.Line == 0 {
		return f.File + ": " + f.Message
	}
	return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Message)
}

func newFault(cause Cause, value, format string, args ...any) Fault {
	return Fault{Cause: cause, Value: text.Excerpt(value), Message: fmt.Sprintf(format, args...)}
}

func columnLetter(column int) string {
	letter, _ := excelize.ColumnNumberToName(column + 1) // columns are far fewer than Excel allows
	return letter
}

func cellName(column, line int) string { return fmt.Sprint(columnLetter(column), line) }

func (l *List) add(f Fault) {
	if f.Lost && l.rejected == "" {
		l.rejected = f.String()
	}
	if l.faultCount++; l.faultCount <= maxFaults {
		l.faults = append(l.faults, f)
	}
}

// ReportDuplicate records that e names nothing, as first has its identifier.
func (l *List) ReportDuplicate(e, first *Entry) {
	f := newFault(Duplicate, e.ID, "%s is already %q, from %s, and stays so: remove one of the two", e.ID, first.Name, first.Where())
	f.File, f.Line, f.Name, f.Lost = e.File, e.Line, e.Name, true
	l.add(f)
}

// Faults returns the rows that were left out or repaired.
func (l *List) Faults() []Fault {
	more := l.faultCount - len(l.faults)
	if more == 0 {
		return l.faults
	}
	f := newFault(MoreFaults, fmt.Sprint(more), "%d more faults: mend those above, and they will be shown", more)
	f.File = l.Path
	return append(slices.Clip(l.faults), f)
}

// Warnings returns a line for each of Faults.
func (l *List) Warnings() []string {
	var lines []string
	for _, f := range l.Faults() {
		lines = append(lines, f.String())
	}
	return lines
}
