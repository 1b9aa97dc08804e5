// Package export writes tables that open rightly in a German spreadsheet.
package export

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A Table is a CSV file as a German Excel expects it: UTF-8 with a byte order
// mark, semicolons and CRLF. Make its cells with Text, Code, Number and Time.
type Table struct {
	out    io.Writer
	csv    *csv.Writer
	header []string // nil once written
}

// NewTable writes nothing until the first Row or Flush.
func NewTable(w io.Writer, header ...string) *Table {
	c := csv.NewWriter(w)
	c.Comma, c.UseCRLF = ';', true
	return &Table{out: w, csv: c, header: header}
}

func (t *Table) begin() error {
	header := t.header
	if header == nil {
		return nil
	}
	t.header = nil
	// No "sep=;" line: with one, Excel ignores the mark and garbles umlauts.
	if _, err := io.WriteString(t.out, "\uFEFF"); err != nil {
		return err
	}
	return t.csv.Write(header)
}

// Row adds a row.
func (t *Table) Row(cells ...string) error {
	if err := t.begin(); err != nil {
		return err
	}
	return t.csv.Write(cells)
}

// Flush writes what is buffered. A table without rows still has its header.
func (t *Table) Flush() error {
	if err := t.begin(); err != nil {
		return err
	}
	t.csv.Flush()
	return t.csv.Error()
}

// Code returns the cell for an identifier. As a constant formula it keeps its
// leading zeros, and 62E53419 stays what it is.
func Code(s string) string {
	unfit := func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	if s == "" || len(s) > maxConstant || strings.ContainsFunc(s, unfit) {
		return Text(s)
	}
	return `="` + s + `"`
}

// maxConstant is the longest string that Excel takes in a formula.
const maxConstant = 255

// Text returns the cell for a name or a radio text. What a spreadsheet would
// take for a formula, a number or a date gets an apostrophe in front.
func Text(s string) string {
	s = strings.Map(func(r rune) rune {
		if r != '\n' && unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
	if start := strings.TrimSpace(s); startsFormula(start) || looksNumeric(start) {
		return "'" + s
	}
	return s
}

func startsFormula(s string) bool {
	return strings.IndexAny(s, "=+-@＝＋－＠") == 0
}

// looksNumeric errs towards yes: a call sign such as 1/46-1 must not become a date.
func looksNumeric(s string) bool {
	return strings.ContainsAny(s, "0123456789") && strings.Trim(s, "0123456789 .,:/-+()%€eE") == ""
}

// Number returns the cell for a measured value, with a decimal comma.
func Number(x float64, decimals int) string {
	return strings.Replace(strconv.FormatFloat(x, 'f', decimals, 64), ".", ",", 1)
}

// Time returns the cell for a local date and time, and an empty one for the zero time.
func Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format("02.01.2006 15:04:05")
}
