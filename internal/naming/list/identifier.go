package list

import (
	"regexp"
	"strings"
	"unicode"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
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
	cell = strings.ToUpper(cell)
	if digits.IsHex(cell) {
		return code(cell)
	}
	cell = strings.TrimPrefix(strings.Trim(cell, `'"`), "0X")
	if m := asNumber.FindStringSubmatch(cell); m != nil {
		return code(strings.NewReplacer(".", "", ",", "", "'", "").Replace(m[1]))
	}
	if whole, ok := exactExponent(cell); ok {
		return code(whole)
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

var fullMantissa = regexp.MustCompile(`^([1-9])(?:[.,](\d*[1-9]))?[Ee]\+0(\d)$`)

// exactExponent reads 5.1201E+04, which still has all its digits. One that ends in 0 may have been rounded, or once held an E.
func exactExponent(cell string) (string, bool) {
	m := fullMantissa.FindStringSubmatch(cell)
	if m == nil || len(m[2]) != int(m[3][0]-'0') {
		return "", false
	}
	return m[1] + m[2], true
}

// Clean returns the hex digits of an identifier or loop as people write them, or "".
func Clean(s string) string { return string(classify(text.Tidy(s))) }

func (c code) whole() bool { return digits.IsID(string(c)) || digits.IsLoop(string(c)) }

// lacksZero reports whether a spreadsheet may have dropped leading zeros from a code of this length.
func (c code) lacksZero(length int) bool {
	return len(c) < length && digits.IsDecimal(string(c)) && c[0] != '0'
}

// plausible reports whether a cell identifies something, or would with one more zero.
func plausible(cell string) bool {
	c := classify(cell)
	mayBeRIC := len(c) == digits.RICLength && digits.IsDecimal(string(c))
	mayBeLoop := c.lacksZero(digits.LoopLength) && len(c) == digits.LoopLength-1
	return identifies(cell) || mayBeRIC || mayBeLoop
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

// WhyNoID says why a cell is no identifier and no loop.
func WhyNoID(cell string) string { return idFault(cell, RoleID).Message }

func idFault(cell string, want Role) Fault {
	rule := "a loop has 5"
	switch want {
	case RoleID:
		rule = "an FMS identifier has 8 and a loop 5"
	case RoleVehicle:
		rule = "an FMS identifier has 8"
	}
	shown := text.Excerpt(cell)
	switch c := classify(cell); {
	case cell == "":
		return newFault(NoID, cell, "the row has a name but no identifier: add one, or put # before the row")
	case asExponent.MatchString(cell) || len(cell) > 11 && digits.IsDecimal(cell) && strings.HasSuffix(cell, "000"):
		return newFault(Exponent, cell, "%q is an identifier that a spreadsheet took for a number: format the column as text and type it again", shown)
	case strings.Contains(cell, "?"):
		return newFault(NotDigits, cell, "%q is no station: give 4 to 7 digits of its identifiers, and a ? for each of the others, as in 679902??", shown)
	case c == "":
		return newFault(NotDigits, cell, "%q is not made of the digits 0-9 and A-F; %s", shown, rule)
	case len(c) == digits.LoopLength && want != RoleVehicle:
		return newFault(NotDigits, cell, "%q is no loop: a loop has only the digits 0-9, with a repeated digit written out, and A for the group tone", shown)
	default:
		return newFault(WrongLength, cell, "%q has %d digits, %s", shown, len(c), rule)
	}
}

var stationShape = regexp.MustCompile(`^([0-9A-F]{4,7})([?X*]+)$`)

// readStation returns the leading digits of a station's identifiers with a ? for each of the others, or "".
func readStation(cell string) string {
	if len(cell) > 2*digits.IDLength || !strings.ContainsAny(cell, "?xX*") {
		return ""
	}
	m := stationShape.FindStringSubmatch(strings.ToUpper(strings.NewReplacer(" ", "", "-", "", "'", "").Replace(cell)))
	if m == nil || len(m[0]) != digits.IDLength && m[2] != "*" {
		return ""
	}
	return m[1] + strings.Repeat("?", digits.IDLength-len(m[1]))
}

// identifies reports whether a cell, under any header, names a vehicle, loop, station or RIC.
func identifies(cell string) bool {
	isRIC := saysRIC.MatchString(cell) && !ricHeader.MatchString(cell)
	return classify(cell).whole() || readStation(cell) != "" || several(cell) != nil || isRIC
}

const month = `(jan|feb|m(ä|ae|a)?r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[kc]t|nov|de[zc])(uar|uary|ruar|ruary|z|ch|il|[iey]|ust|t|tember|ober|ember)?\.?`

// shownDate matches what a spreadsheet shows for 1/46, 2/11 or 1-11-1.
var shownDate = regexp.MustCompile(`(?i)^(` + month + `[- /]\d\d(\d\d)?|\d\d?\.?[- /]?` + month + `([- /]\d\d(\d\d)?)?|` +
	`(\d\d?[-./])?\d\d?[-./](19|20)\d\d|(19|20)\d\d-\d\d-\d\d)([ T]0?0:00(:00)?)?$`)

func isDate(cell string) bool { return len(cell) >= 5 && len(cell) < 24 && shownDate.MatchString(cell) }
