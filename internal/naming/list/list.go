// Package list reads the lists of vehicles, loops and RICs that users already have.
package list

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

// The limits that docs/names.md states.
const (
	maxFileMB   = 50
	maxRows     = 1_000_000
	maxColumns  = 256
	maxNameSize = 200
	maxCells    = 10_000_000 // of a workbook
	maxFaults   = 100        // a file
)

// Entry is a vehicle, a loop, a RIC or a station.
type Entry struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Group   string `json:"group,omitempty"`
	Type    string `json:"type,omitempty"`
	Order   int    `json:"order,omitempty"`
	Ordered bool   `json:"ordered,omitempty"` // Order was given

	// What goes into an OPTA, or the whole of one.
	OPTA         string `json:"opta,omitempty"`
	Organisation string `json:"organisation,omitempty"`
	Kreis        string `json:"kreis,omitempty"`
	Gemeinde     string `json:"gemeinde,omitempty"`

	// Beside marks a loop or RIC that only shares the row and the name of something else. A row of its own beats it.
	Beside bool `json:"-"`

	File string `json:"file,omitempty"` // with the sheet, where a workbook has several
	Line int    `json:"line,omitempty"`
}

// Where returns the entry's file and line, if it is from a file.
func (e *Entry) Where() string {
	if e.Line == 0 {
		return cmp.Or(e.File, "the set-up")
	}
	return fmt.Sprintf("%s:%d", e.File, e.Line)
}

// Compare sorts by Order. Entries without one come last.
func (e *Entry) Compare(other *Entry) int {
	switch {
	case e.Ordered == other.Ordered:
		return cmp.Compare(e.Order, other.Order)
	case e.Ordered:
		return -1
	}
	return 1
}

// Spellings tell groups apart regardless of capitals.
type Spellings map[string]string

// Of returns a group as it was spelt when it was first asked for.
func (s Spellings) Of(group string) string {
	key := strings.ToLower(group)
	if _, known := s[key]; !known {
		s[key] = group
	}
	return s[key]
}

// Kind is what an entry names.
type Kind int

// The kinds, with an ID of each.
const (
	Vehicle Kind = iota // 67990146
	Loop                // 51234
	RIC                 // 1234567, or 1234567b for a sub-address
	Station             // 679902??
)

// Kind goes by the form of the ID.
func (e *Entry) Kind() Kind {
	switch {
	case len(e.ID) < digits.RICLength:
		return Loop
	case len(e.ID) == digits.RICLength || e.ID[digits.RICLength] >= 'a':
		return RIC
	case e.ID[digits.RICLength] == '?':
		return Station
	}
	return Vehicle
}

// ValidID reports whether id has the exact form of one of the kinds.
func ValidID(id string) bool {
	isRICOrStation := id != "" && (id == CleanRIC(id) || id == readStation(id))
	return digits.IsID(id) || digits.IsLoop(id) || isRICOrStation
}

// List is one file.
type List struct {
	Path    string
	Entries []Entry
	Tables  []Table // none for FMS32's files

	// Ambiguous says that Choices.Seven decides how some rows are read.
	Ambiguous bool

	choices    Choices
	faults     []Fault
	faultCount int    // kept or not
	rejected   string // the first row that was left out
	cut        string // why the file seems to end too early
	content    string // of a text file
}

// Load reads a file, whatever its form. Rows that cannot be used become faults.
func Load(path string) (*List, error) {
	raw, err := text.ReadFile(path, "list", maxFileMB)
	if err != nil {
		return nil, err
	}
	return Parse(path, raw, nil)
}

// Choices are what a person has said about a file.
type Choices struct {
	Roles map[string][]Role `json:"roles"` // of each column, by Table.Sheet
	Seven Reading           `json:"seven"`
}

// Parse is Load for a file's content. choices may be nil.
// Beside an error it returns the list as far as it got, whose Tables and Faults show what went wrong.
func Parse(path string, raw []byte, choices *Choices) (*List, error) {
	l := &List{Path: path}
	if choices != nil {
		l.choices = *choices
	}
	var err error
	switch format := fms32Format(path, raw); {
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		err = l.readWorkbook(raw)
	case bytes.HasPrefix(raw, []byte("\xD0\xCF\x11\xE0")):
		err = errors.New("this is an old or encrypted Excel file: save it as xlsx or CSV, without a password")
	case format != nil:
		l.readRecords(raw, format)
	default:
		err = l.readText(raw)
	}
	switch {
	case err != nil:
		return l, fmt.Errorf("%s: %w", path, err)
	case len(l.Entries) == 0 && l.rejected != "":
		return l, fmt.Errorf("%s; %w", l.rejected, ErrNoRow)
	}
	l.joinShared()
	return l, nil
}

// The errors that other roles for the columns may cure.
var (
	ErrNoTable = errors.New("found no identifiers with names: a list has rows such as 67560144;Florian Musterstadt 1/44")
	ErrNoRow   = errors.New("no row of this file can be used")
)

func (l *List) readText(raw []byte) error {
	var ok bool
	l.content, ok = text.Decode(raw)
	if !ok {
		return errors.New("this holds binary data, so it is no list: give a CSV, tab-separated or xlsx file, or FMS32's FAHRZEUG.DAT or TON5.DAT")
	}
	if line := text.ForeignLine(raw); line > 0 {
		l.add(Fault{File: l.Path, Line: line, Cause: CodePage, Message: "the letters here may be misread, as the file seems to be in no Western code page: save it as CSV UTF-8"})
	}
	rows := delimited(l.content)
	if len(sample(rows)) == 0 {
		l.add(Fault{File: l.Path, Cause: Empty, Message: "the list is empty"})
		return nil
	}
	l.Entries = make([]Entry, 0, min(strings.Count(l.content, "\n")+1, len(l.content)/len("51234;A\n"), maxRows))
	return l.readTable(l.Path, "", rows)
}

// CheckReplaces returns an error if l looks like a half-written successor of old.
func (l *List) CheckReplaces(old *List) error {
	rest, shortened := strings.CutPrefix(old.content, l.content)
	endsInMidRow := l.content != "" && !strings.HasSuffix(l.content, "\n")
	switch {
	case len(l.Entries) == 0 && len(old.Entries) > 0:
		return fmt.Errorf("%s: the list has no entries any more: save it again, or restart if that is meant", l.Path)
	case l.cut != "" && (old.cut == "" || len(l.Entries) < len(old.Entries)):
		return fmt.Errorf("%s: the list seems half written, as %s: save it again", l.Path, l.cut)
	case endsInMidRow && shortened && strings.Contains(rest, "\n") && rest[0] != '\n':
		return fmt.Errorf("%s: the list seems half written, as it breaks off in a row that was longer: save it again, with a line end after the last row", l.Path)
	case len(l.Entries) < len(old.Entries) && strings.HasSuffix(old.content, "\n") && endsInMidRow && !shortened:
		return fmt.Errorf("%s: the list seems half written, as it has lost rows and its last line end: save it again, with a line end after the last row", l.Path)
	}
	return nil
}
