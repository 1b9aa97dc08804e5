package list

import (
	"html"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fmsd/resolve/internal/digits"
)

// tag is a start or end tag of XML, and the text after it.
type tag struct {
	name       string // without its namespace; an end tag's starts with /
	attributes string
	text       string
	empty      bool // it is its own end
}

func tags(xml string) iter.Seq[tag] {
	return func(yield func(tag) bool) {
		for _, rest, more := strings.Cut(xml, "<"); more; {
			var t tag
			var inside string
			inside, rest, _ = strings.Cut(rest, ">")
			t.text, rest, more = strings.Cut(rest, "<")
			inside, t.empty = strings.CutSuffix(inside, "/")
			end := 0
			for end < len(inside) && inside[end] > ' ' {
				end++
			}
			t.name, t.attributes = inside[:end], inside[end:]
			if space, name, ok := strings.Cut(t.name, ":"); ok {
				if t.name = name; strings.HasPrefix(space, "/") {
					t.name = "/" + name
				}
			}
			if !yield(t) {
				return
			}
		}
	}
}

// attribute returns the value of one of the attributes with a name of one letter.
func (t tag) attribute(name byte) string {
	s := t.attributes
	for i := 1; i+3 < len(s); i++ {
		if s[i] == name && s[i-1] <= ' ' && s[i+1] == '=' {
			value, _, _ := strings.Cut(s[i+3:], s[i+2:i+3])
			return value
		}
	}
	return ""
}

// cellText collects the pieces of a text, without the phonetic ones.
type cellText struct {
	text     string
	phonetic bool
}

func (c *cellText) add(t tag) {
	switch {
	case t.name == "rPh" || t.name == "/rPh":
		c.phonetic = t.name == "rPh" && !t.empty
	case (t.name == "t" || t.name == "v") && !t.empty && !c.phonetic && len(c.text) < 1<<15: // Excel's own limit
		c.text += t.text
	}
}

var escapedControl = regexp.MustCompile(`_x00[01][0-9A-Fa-f]_`)

func (c *cellText) String() string {
	s := html.UnescapeString(c.text)
	if strings.Contains(s, "_x00") {
		s = escapedControl.ReplaceAllString(s, " ")
	}
	return plainCell(norm.NFC.String(s))
}

func sharedStrings(xml string) []string {
	all, current := []string{}, cellText{}
	for t := range tags(xml) {
		if current.add(t); t.name == "/si" || t.name == "si" && t.empty {
			all, current = append(all, current.String()), cellText{}
		}
	}
	return all
}

// rows returns the rows of a sheet that are neither empty nor comments.
func (w *workbook) rows(xml string) iter.Seq[row] {
	return func(yield func(row) bool) {
		var r row
		var cell tag
		var value cellText
		column := -1
		for t := range tags(xml) {
			switch t.name {
			case "row":
				line, _ := strconv.Atoi(t.attribute('r'))
				r, column = row{line: max(line, r.line+1), cells: r.cells[:0]}, -1
			case "c":
				cell, value, column = t, cellText{}, max(columnOf(t.attribute('r')), column+1)
			case "/c":
				for len(r.cells) <= column && column < maxColumns {
					r.cells = append(r.cells, "")
				}
				if column >= 0 && column < maxColumns {
					r.cells[column] = w.show(cell, value)
				}
			case "/row":
				if slices.ContainsFunc(r.cells, isFilled) && !isComment(r.cells[0]+";", ';') && !yield(r) {
					return
				}
			default:
				value.add(t)
			}
		}
	}
}

// columnOf gives 0 for A1.
func columnOf(reference string) int {
	column := 0
	for i := 0; i < len(reference) && reference[i] >= 'A' && column <= maxColumns; i++ {
		column = 26*column + int(reference[i]-'A') + 1
	}
	return column - 1
}

// show returns a cell as far as its look matters: with the zeros that its
// format adds, and plainly ruined where it was taken for an exponent or a date.
func (w *workbook) show(cell tag, value cellText) string {
	switch kind := cell.attribute('t'); {
	case kind == "s":
		return at(w.strings, value.text)
	case kind != "" && kind != "n":
		return value.String()
	}
	number, err := strconv.ParseFloat(value.text, 64)
	if err != nil {
		return value.String()
	}
	format := at(w.formats, cell.attribute('s'))
	switch {
	case strings.Contains(format, "e+") || number >= 1e11:
		return strconv.FormatFloat(number, 'E', 2, 64)
	case strings.Contains(format, "yy") || strings.Contains(format, "dd"):
		return "(a date)"
	}
	shown := strconv.FormatFloat(number, 'f', -1, 64)
	if zeros := strings.Count(format, "0"); zeros > len(shown) && digits.IsDecimal(shown) && strings.Trim(format, `0 -\"`) == "" {
		return strings.Repeat("0", min(zeros, digits.IDLength+1)-min(len(shown), digits.IDLength)) + shown
	}
	return shown
}

func at(all []string, index string) string {
	if index == "" {
		return ""
	}
	if i, err := strconv.Atoi(index); err == nil && i >= 0 && i < len(all) {
		return all[i]
	}
	return ""
}
