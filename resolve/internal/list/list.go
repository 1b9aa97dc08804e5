// Package list reads the lists of vehicles and loops that users already have.
package list

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"fmsd/resolve/internal/text"
)

// The limits that docs/names.md states.
const (
	maxFileMB   = 50
	maxRows     = 1_000_000
	maxColumns  = 256
	maxNameSize = 200
	maxWarnings = 100 // a file
)

// Entry is a vehicle or a loop.
type Entry struct {
	ID, Name, Group, Type string
	Order                 int
	Ordered               bool // Order was given
	// What goes into an OPTA, or the whole of one.
	OPTA, Organisation, Kreis, Gemeinde string

	File string // with the sheet, where a workbook has several
	Line int
}

// Where returns the entry's file and line.
func (e *Entry) Where() string { return fmt.Sprintf("%s:%d", e.File, e.Line) }

// List is one file.
type List struct {
	Path    string
	Entries []Entry

	warnings []string
	faults   int    // all warnings, kept or not
	rejected string // the first row that was left out
	cut      string // why the file seems to end too early
	content  string // of a text file
}

// Load reads a file, whatever its form. Rows that cannot be used become warnings.
func Load(path string) (*List, error) {
	raw, err := text.ReadFile(path, "list", maxFileMB)
	if err != nil {
		return nil, err
	}
	return Parse(path, raw)
}

// Parse is Load for a file's content.
func Parse(path string, raw []byte) (*List, error) {
	l := &List{Path: path}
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
		return nil, fmt.Errorf("%s: %w", path, err)
	case len(l.Entries) == 0 && l.rejected != "":
		return nil, fmt.Errorf("%s; no row of this file can be used", l.rejected)
	}
	return l, nil
}

var errNoTable = errors.New("found no identifiers with names: a list has rows such as 67560144;Florian Musterstadt 1/44")

func (l *List) readText(raw []byte) error {
	var ok bool
	if l.content, ok = text.Decode(raw); !ok {
		return errors.New("this holds binary data, so it is no list: give a CSV, tab-separated or xlsx file, or FMS32's FAHRZEUG.DAT or TON5.DAT")
	}
	rows := delimited(l.content)
	if len(sample(rows)) == 0 {
		l.Warn(l.Path + ": the list is empty")
		return nil
	}
	l.Entries = make([]Entry, 0, min(strings.Count(l.content, "\n")+1, len(l.content)/len("51234;A\n"), maxRows))
	return l.readTable(l.Path, rows)
}

// Warn adds a warning.
func (l *List) Warn(warning string) {
	if l.faults++; l.faults <= maxWarnings {
		l.warnings = append(l.warnings, warning)
	}
}

func (l *List) reject(file string, line int, cause string) {
	warning := fmt.Sprintf("%s:%d: %s", file, line, cause)
	if l.rejected == "" {
		l.rejected = warning
	}
	l.Warn(warning)
}

// Warnings returns a line for each row that was left out or repaired.
func (l *List) Warnings() []string {
	if more := l.faults - len(l.warnings); more > 0 {
		return append(l.warnings[:maxWarnings:maxWarnings], fmt.Sprintf("%s: %d more faults: mend those above, and they will be shown", l.Path, more))
	}
	return l.warnings
}

// CheckReplaces returns an error if l looks like a half-written successor of old.
func (l *List) CheckReplaces(old *List) error {
	rest, shortened := strings.CutPrefix(old.content, l.content)
	switch {
	case len(l.Entries) == 0 && len(old.Entries) > 0:
		return fmt.Errorf("%s: the list has no entries any more: save it again, or restart if that is meant", l.Path)
	case l.cut != "" && (old.cut == "" || len(l.Entries) < len(old.Entries)):
		return fmt.Errorf("%s: the list seems half written, as %s: save it again", l.Path, l.cut)
	case l.content != "" && shortened && strings.Contains(rest, "\n") && rest[0] != '\n' && !strings.HasSuffix(l.content, "\n"):
		return fmt.Errorf("%s: the list seems half written, as it breaks off in a row that was longer: save it again, with a line end after the last row", l.Path)
	case len(l.Entries) < len(old.Entries) && strings.HasSuffix(old.content, "\n") && l.content != "" && !strings.HasSuffix(l.content, "\n") && !shortened:
		return fmt.Errorf("%s: the list seems half written, as it has lost rows and its last line end: save it again, with a line end after the last row", l.Path)
	}
	return nil
}
