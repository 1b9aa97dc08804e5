// Package digits knows how the digits of an FMS identifier are matched and laid out.
package digits

import (
	"fmt"
	"strconv"
	"strings"
)

// The lengths of an FMS identifier, a ZVEI loop and a POCSAG RIC.
const (
	IDLength   = 8
	LoopLength = 5
	RICLength  = 7
)

// Hex holds the digits in the order of their values.
const Hex = "0123456789ABCDEF"

// IsID reports whether s is an identifier, in upper case.
func IsID(s string) bool { return len(s) == IDLength && IsHex(s) }

// IsLoop reports whether s is a loop. After its first digits it may have A, the group tone.
func IsLoop(s string) bool {
	return len(s) == LoopLength && IsDecimal(s[:2]) && strings.Trim(s, "0123456789A") == ""
}

// IsHex reports whether s is a run of 0-9 and A-F.
func IsHex(s string) bool { return s != "" && strings.Trim(s, Hex) == "" }

// IsDecimal reports whether s is a run of 0-9.
func IsDecimal(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// Prefix holds the leading digits of identifiers, with ? for any digit.
type Prefix string

// ParsePrefix accepts either case.
func ParsePrefix(s string) (Prefix, error) {
	p := strings.ToUpper(strings.TrimSpace(s))
	if len(p) > IDLength || strings.Trim(p, Hex+"?") != "" {
		return "", fmt.Errorf("%q is no prefix: give up to 8 leading digits of the identifier, with ? for any, such as \"?756\"", s)
	}
	return Prefix(p), nil
}

// Matches reports whether id starts with the prefix.
func (p Prefix) Matches(id string) bool {
	if len(id) < len(p) {
		return false
	}
	for i := range len(p) {
		if p[i] != '?' && p[i] != id[i] {
			return false
		}
	}
	return true
}

// Specificity is higher for the prefix that fixes more digits, and among those for the longer.
func (p Prefix) Specificity() int {
	fixed := len(p) - strings.Count(string(p), "?")
	return fixed*(IDLength+1) + len(strings.TrimRight(string(p), "?"))
}

// The letters of a Layout.
const (
	Standort  = 'S'
	Type      = 'T'
	ShortType = 't' // the type without its leading 8
	Number    = 'N'
	Kreis     = 'K'
	Wache     = 'W'
	Unused    = '?'
)

// Layout names the last digits of an identifier, a letter for each.
type Layout string

// Check says what is wrong with a layout.
func (l Layout) Check() error {
	fault := ""
	switch {
	case strings.Trim(string(l), "STtNKW?") != "":
		fault = "its letters are S Standort, T type, t type without its 8, N running number, K Kreis, W Rettungswache and ? unused"
	case len(l) > IDLength-2:
		fault = "it can name the last 6 digits at most"
	case l.Width(Type)+2*l.Width(ShortType) != 2 || l.Width(Type) == 1:
		fault = "it needs the type once, as TT or t"
	case l.Width(Wache) > 0 && (l.Width(Kreis) == 0 || l.Width(Standort) > 0):
		fault = "W goes with K, and in place of S"
	}
	for _, field := range []byte("STNKW") {
		if fault == "" && !strings.Contains(string(l), strings.Repeat(string(field), l.Width(field))) {
			fault = fmt.Sprintf("the digits of %c must stand together", field)
		}
	}
	if fault != "" {
		return fmt.Errorf("%q is no layout: %s, as in \"SSTT\"", string(l), fault)
	}
	return nil
}

// Width returns the number of digits that a field has.
func (l Layout) Width(field byte) int { return strings.Count(string(l), string(rune(field))) }

// Start returns where in an identifier a field begins that the layout has.
func (l Layout) Start(field byte) int { return IDLength - len(l) + strings.IndexByte(string(l), field) }

// Field returns a field of id in decimal, or "" if the layout lacks it. A hex digit
// means 10 to 15 in a field of one digit; in a wider one it does not fit.
func (l Layout) Field(id string, field byte) (value string, fits bool) {
	width := l.Width(field)
	if width == 0 {
		return "", true
	}
	value = id[l.Start(field):][:width]
	if width == 1 && value[0] > '9' {
		return strconv.Itoa(strings.IndexByte(Hex, value[0])), true
	}
	return value, IsDecimal(value)
}

// Put writes a field into id. A field that the layout lacks has room for 0 only.
func (l Layout) Put(id []byte, field byte, value int) (fits bool) {
	width := l.Width(field)
	if width == 0 {
		return value == 0
	}
	text := fmt.Sprintf("%0*d", width, value)
	if width == 1 {
		text = fmt.Sprintf("%X", value)
	}
	if len(text) != width {
		return false
	}
	copy(id[l.Start(field):], text)
	return true
}
