package list

import (
	"iter"
	"slices"
	"strings"

	textwidth "golang.org/x/text/width"

	"fmsd/internal/naming/text"
)

// row is valid until the next one is read.
type row struct {
	line  int
	cells []string
	fault string // why the cells cannot be trusted
	open  bool   // the file ends in this row, without a line end

	merged    bool // a cell of it is merged with its neighbour
	continued bool // a cell of it is merged with the one above
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// sampleRows is how far the header, the separator and the columns are looked for.
const sampleRows = 200

func sample(rows iter.Seq[row]) []row {
	var first []row
	for r := range rows {
		r.cells = slices.Clone(r.cells)
		first = append(first, r)
		if len(first) == sampleRows {
			break
		}
	}
	return first
}

// These also occur in names. They are the last choice, and part only the identifier from the name.
const weakSeparators = ":= "

// delimited returns the rows of a text that are neither empty nor comments,
// under the separator that makes the most sense of it.
func delimited(content string) iter.Seq[row] {
	first, _, _ := strings.Cut(content, "\n")
	if stated := strings.TrimPrefix(strings.ToLower(first), `"`); strings.HasPrefix(stated, "sep=") && len(stated) > 4 {
		return split(content[len(first):], stated[4])
	}
	best, bestScore := byte(';'), 0
	for _, separator := range []byte(";\t,|" + weakSeparators) {
		score := 0
		for _, r := range sample(split(content, separator)) {
			if len(r.cells) > 1 && (slices.ContainsFunc(r.cells, plausible) || recognise(r.cells).complete() || startsWithDigits(r)) {
				score++
			}
		}
		if score > bestScore && (bestScore == 0 || strings.IndexByte(weakSeparators, separator) < 0) {
			best, bestScore = separator, score
		}
	}
	return split(content, best)
}

// split does what encoding/csv cannot: after a stray quotation mark it goes on with the next line.
func split(content string, separator byte) iter.Seq[row] {
	return func(yield func(row) bool) {
		r, rest := row{}, content
		for line := 1; rest != ""; {
			r = row{line: line, cells: r.cells[:0]}
			size := r.read(rest, separator)
			line += strings.Count(rest[:size], "\n")
			r.open = rest[size-1] != '\n'
			rest = rest[size:]
			if slices.ContainsFunc(r.cells, isFilled) && !yield(r) {
				return
			}
		}
	}
}

func isFilled(cell string) bool { return cell != "" }

func filled(r row) []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

// read fills the row from the start of s, and returns how much of s it takes.
func (r *row) read(s string, separator byte) int {
	if isComment(s, separator) {
		return lineEnd(s, 0)
	}
	for at := 0; ; at++ {
		for at < len(s) && s[at] == ' ' {
			at++
		}
		if len(r.cells) == 1 && strings.IndexByte(weakSeparators, separator) >= 0 {
			separator = '\n'
		}
		cell, size, ok := quoted(s[at:], separator)
		if !ok {
			for size = 0; at+size < len(s) && s[at+size] != separator && s[at+size] != '\n'; {
				size++
			}
			cell = s[at : at+size]
			if strings.HasPrefix(cell, `"`) && strings.Count(cell, `"`) == 1 && strings.TrimSpace(cell) != `"` {
				r.fault = "a quotation mark is not closed: add the second one"
			}
		}
		if len(r.cells) < maxColumns {
			r.cells = append(r.cells, plainCell(cell))
		}
		at += size
		if at == len(s) || s[at] == '\n' {
			return lineEnd(s, at)
		}
	}
}

// isComment leaves out "#;Kennung;Name", whose first column counts the rows, and "#NV;...", a formula's error.
func isComment(s string, separator byte) bool {
	s = strings.TrimLeft(s[:lineEnd(s, 0)], ` "`)
	for _, cell := range []string{"#", `#"`, "#NV", "#N/A", "#WERT!", "#VALUE!", "#BEZUG!", "#REF!"} {
		if rest, ok := strings.CutPrefix(s, cell); ok && separator != ' ' && rest != "" && rest[0] == separator {
			return false
		}
	}
	return strings.HasPrefix(s, "#") || strings.HasPrefix(s, "//")
}

func lineEnd(s string, from int) int {
	if i := strings.IndexByte(s[from:], '\n'); i >= 0 {
		return from + i + 1
	}
	return len(s)
}

// quoted reads a cell in quotation marks, if s starts with a well-formed one.
func quoted(s string, separator byte) (cell string, size int, ok bool) {
	if !strings.HasPrefix(s, `"`) {
		return "", 0, false
	}
	for at := 1; ; at += 2 {
		next := strings.IndexByte(s[at:], '"')
		if next < 0 {
			return "", 0, false
		}
		at += next
		if strings.HasPrefix(s[at+1:], `"`) {
			continue
		}
		for size = at + 1; size < len(s) && s[size] == ' ' && separator != ' '; {
			size++
		}
		cell = s[1:at]
		if size < len(s) && s[size] != separator && s[size] != '\n' || swallowsRow(cell, separator) {
			return "", 0, false
		}
		return strings.ReplaceAll(cell, `""`, `"`), size, true
	}
}

// swallowsRow reports whether two stray marks, rather than a cell of several lines, enclose this text.
func swallowsRow(cell string, separator byte) bool {
	_, below, _ := strings.Cut(cell, "\n")
	return strings.IndexByte(below, separator) >= 0 && slices.ContainsFunc(
		strings.FieldsFunc(below, func(r rune) bool { return r == rune(separator) || r == '\n' }),
		func(s string) bool { return classify(s).whole() })
}

// plainCell undoes what keeps a spreadsheet from reading a text as a number or a formula.
func plainCell(cell string) string {
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		cell = strings.ReplaceAll(cell[2:len(cell)-1], `""`, `"`)
	} else if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@", cell[1]) >= 0 {
		cell = cell[1:]
	}
	return text.Tidy(textwidth.Fold.String(cell))
}
