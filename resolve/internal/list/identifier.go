package list

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"fmsd/resolve/internal/digits"
	"fmsd/resolve/internal/text"
)

// code is a cell's hex digits in upper case, or empty if it holds anything else.
type code string

var (
	asNumber   = regexp.MustCompile(`^(\d{1,3}([.,']\d{3})+|\d+)([.,]0{1,2})?$`)
	asExponent = regexp.MustCompile(`^\d+([.,]\d+[Ee][+-]?|[Ee]\+)\d+$`)
	asDate     = regexp.MustCompile(`^((19|20)\d\d[-./]\d\d[-./]\d\d|\d\d[-./]\d\d[-./](19|20)\d\d)$`)
)

// classify reads an identifier or loop as people and spreadsheets write them.
func classify(cell string) code {
	if len(cell) > 4*digits.IDLength {
		return ""
	}
	if cell = strings.ToUpper(cell); digits.IsHex(cell) {
		return code(cell)
	}
	cell = strings.TrimPrefix(strings.Trim(cell, `'"`), "0X")
	if m := asNumber.FindStringSubmatch(cell); m != nil {
		return code(strings.NewReplacer(".", "", ",", "", "'", "").Replace(m[1]))
	}
	if asDate.MatchString(cell) || asExponent.MatchString(cell) {
		return ""
	}
	joined := strings.Join(strings.FieldsFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) || strings.ContainsRune("./:_", r)
	}), "")
	// "11/44/1" is part of a call sign, not a loop.
	if !digits.IsHex(joined) || len(joined) != digits.IDLength && strings.ContainsAny(cell, "./:") {
		return ""
	}
	return code(joined)
}

// Clean returns the hex digits of an identifier or loop as people write them, or "".
func Clean(s string) string { return string(classify(text.Tidy(s))) }

func (c code) whole() bool { return digits.IsID(string(c)) || digits.IsLoop(string(c)) }

// lacksZero reports whether a spreadsheet may have dropped leading zeros from a code of this length.
func (c code) lacksZero(length int) bool {
	return len(c) < length && digits.IsDecimal(string(c)) && c[0] != '0'
}

// plausible reports whether a cell looks like an identifier or loop, whole or less one zero.
func plausible(cell string) bool {
	c := classify(cell)
	return c.whole() || c.lacksZero(digits.IDLength) && len(c) == digits.IDLength-1 || c.lacksZero(digits.LoopLength) && len(c) == digits.LoopLength-1
}

// meant reports whether a cell was at least meant as an identifier, and not as a heading.
func meant(cell string) bool {
	others := len(strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return -1
		}
		return r
	}, cell))
	return len(cell) >= 3 && 2*others <= len(cell) && !asDate.MatchString(cell)
}

// Fault says why a cell is no identifier and no loop.
func Fault(cell string) string { return fault(cell, either) }

func fault(cell string, want kind) string {
	rule := [...]string{
		either:   "an FMS identifier has 8 and a loop 5",
		vehicles: "an FMS identifier has 8",
		loops:    "a loop has 5",
	}[want]
	shown := text.Excerpt(cell)
	switch c := classify(cell); {
	case cell == "":
		return "the row has a name but no identifier: add one, or put # before the row"
	case asExponent.MatchString(cell) || len(cell) > 11 && digits.IsDecimal(cell) && strings.HasSuffix(cell, "000"):
		return fmt.Sprintf("%q is an identifier that a spreadsheet took for a number: format the column as text and type it again", shown)
	case c == "":
		return fmt.Sprintf("%q is not made of the digits 0-9 and A-F; %s", shown, rule)
	case len(c) == digits.LoopLength && want != vehicles:
		return fmt.Sprintf("%q is no loop: a loop has only the digits 0-9, with a repeated digit written out", shown)
	default:
		return fmt.Sprintf("%q has %d digits, %s", shown, len(c), rule)
	}
}
