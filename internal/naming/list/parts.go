package list

import (
	"regexp"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
)

// idPart is a column with some digits of an identifier.
type idPart struct{ index, width int }

var (
	idPartWidths  = []int{1, 1, 2, 4}
	idPartHeaders = [][]string{
		strings.Fields("bos boskennung dienst dienstkennung organisation organisationskennung org"),
		strings.Fields("land landeskennung bundesland"),
		strings.Fields("ortskennung ort kreiskennung kreis landkreis"),
		strings.Fields("fahrzeugkennung fahrzeug fahrzeugnummer fahrzeugnr fzg kfz kennung"),
	}
	// idSplits are the ways in which people spread an identifier over columns.
	idSplits = [][]int{{1, 1, 1, 1, 1, 1, 1, 1}, {1, 1, 2, 2, 2}, idPartWidths, {2, 2, 2, 2}, {2, 2, 4}, {4, 2, 2}, {4, 4}, {6, 2}}
)

// The parts of a call sign, in the order in which they are spoken.
const (
	partKennwort = iota
	partPlace
	partStandort
	partCode
	partNumber
)

var namePartHeaders = [][]string{
	partKennwort: strings.Fields("kennwort funkkennwort rufwort"),
	partPlace:    strings.Fields("ort ortsname ortsbezeichnung einsatzbereich bereich stadt gemeinde ortsteil standort kreis landkreis"),
	partStandort: strings.Fields("standort standortnummer standortnr standortkennzahl standortkennziffer wache wachennummer wachnummer"),
	partCode:     strings.Fields("kennzahl kennziffer fahrzeugkennzahl typkennzahl typ fahrzeugtyp art fahrzeug funktion"),
	partNumber:   strings.Fields("nummer nr lfdnr lfdnummer laufendenummer ordnungsnummer ordnungszahl"),
}

func partOf(key string, parts [][]string) int {
	return slices.IndexFunc(parts, func(keys []string) bool { return slices.Contains(keys, key) })
}

func isPartHeader(key string) bool {
	return partOf(key, idPartHeaders) >= 0 || partOf(key, namePartHeaders) >= 0
}

// under returns the column that has the earliest of some headers and a content that fits, or -1.
func (c *columns) under(keys []string, fits func(column int) bool) int {
	for _, key := range keys {
		for i, cell := range c.header {
			if headerKey(cell) == key && fits(i) {
				return i
			}
		}
	}
	return -1
}

func hasDigits(least, utmost int) func(string) bool {
	return func(cell string) bool {
		return len(cell) >= least && len(cell) <= utmost && digits.IsHex(strings.ToUpper(cell))
	}
}

func hasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

// isIDPart also takes a ruined one, so that its row is reported and not passed over.
func isIDPart(cell string) bool {
	return hasDigits(1, 4)(withoutDecimals(cell)) || asExponent.MatchString(cell)
}

var zeroDecimals = regexp.MustCompile(`^(\d+)[.,]00?$`)

// withoutDecimals gives 46 for the 46.0 of some exports.
func withoutDecimals(cell string) string {
	if whole, ok := exactExponent(cell); ok {
		return whole
	}
	return zeroDecimals.ReplaceAllString(cell, "$1")
}

// startsWithDigits reports whether a row opens like one whose identifier is in several columns.
func startsWithDigits(r row) bool {
	size := 0
	for _, cell := range filled(r) {
		if !hasDigits(1, digits.IDLength)(cell) {
			break
		}
		size += len(cell)
	}
	return size >= digits.LoopLength
}

// findIDParts looks for an identifier in several columns, unless one has it whole.
func (c *columns) findIDParts(data []row) {
	for i := range width(data) {
		if most(data, i, func(cell string) bool { return digits.IsID(string(classify(cell))) }) {
			return
		}
	}
	var parts []idPart
	for i, keys := range idPartHeaders {
		if at := c.under(keys, func(column int) bool { return most(data, column, isIDPart) }); at >= 0 {
			parts = append(parts, idPart{at, idPartWidths[i]})
		}
	}
	if len(parts) >= len(idPartHeaders)-1 && parts[len(idPartHeaders)-2].width == 2 {
		parts = c.splitVehicle(data, parts)
	}
	if len(parts) < len(idPartHeaders) {
		parts = neighbouringIDParts(data)
	}
	for _, p := range parts {
		c.release(p.index)
	}
	c.idParts = parts
}

// splitVehicle takes the vehicle's four digits from Standort, type and running number, unless one column has them all.
func (c *columns) splitVehicle(data []row, parts []idPart) []idPart {
	district := parts[: len(idPartHeaders)-1 : len(idPartHeaders)-1]
	if len(parts) > len(district) && some(data, parts[len(district)].index, hasDigits(3, 4)) {
		return parts
	}
	after := func(part, left int) int {
		return c.under(namePartHeaders[part], func(column int) bool { return column > left && most(data, column, hasDigits(1, 2)) })
	}
	standort := after(partStandort, district[len(district)-1].index)
	code := after(partCode, standort)
	switch number := after(partNumber, code); {
	case standort < 0 || code < 0:
		return parts
	case number == code+1:
		return append(district, idPart{standort, 1}, idPart{code, 2}, idPart{number, 1})
	}
	return append(district, idPart{standort, 2}, idPart{code, 2})
}

func neighbouringIDParts(data []row) []idPart {
	// Two numbers side by side may be anything, such as a loop without its zero and a year.
	hasCallSigns := slices.ContainsFunc(data, func(r row) bool { return slices.ContainsFunc(r.cells, isFullCallSign) })
	for _, split := range idSplits {
		for start := range width(data) {
			var parts []idPart
			for i, size := range split {
				if most(data, start+i, hasDigits(max(1, size-onceIf(i > 0)), size)) {
					parts = append(parts, idPart{start + i, size})
				}
			}
			if len(parts) == len(split) && (len(split) >= len(idPartWidths) || hasCallSigns) {
				return parts
			}
		}
	}
	return nil
}

// joinID puts back the zeros that a spreadsheet drops from a part. A part that is missing leaves the identifier short.
func joinID(r row, parts []idPart) string {
	var id string
	for _, p := range parts {
		cell := withoutDecimals(r.cell(p.index))
		if digits.IsDecimal(cell) {
			cell = padded(cell, p.width)
		}
		id += cell
	}
	return id
}

func padded(number string, length int) string {
	return strings.Repeat("0", max(0, length-len(number))) + number
}

var callSignNumbers = regexp.MustCompile(`^[-/]? ?\d{1,3}( ?[-/.] ?\d{1,3}){0,2} ?[-/]?$`)

func isNumbers(cell string) bool {
	return callSignNumbers.MatchString(withoutDecimals(cell)) || isDate(cell)
}
func isWords(cell string) bool { return !isNumbers(cell) && !isSign(cell) }
func isSign(cell string) bool  { return cell == "/" || cell == "-" }

func isKennwort(cell string) bool {
	kennwort, rest := callsign.CutKennwort(cell)
	return kennwort != "" && rest == ""
}

// findNameParts looks for a call sign in several columns: by their headers, or side by side.
func (c *columns) findNameParts(data []row) {
	parts := c.headedNameParts(data)
	for start := 0; parts == nil && start < width(data); start++ {
		parts = c.neighbouringNameParts(data, start)
	}
	for _, i := range parts {
		// The place of a call sign may well be the Wache, or the Kreis of an OPTA.
		if !most(data, i, isWords) || i == c.at(RoleName) {
			c.release(i)
		}
	}
	c.nameParts = parts
}

func (c *columns) headedNameParts(data []row) []int {
	var at [partNumber + 1]int
	for part, keys := range namePartHeaders {
		at[part] = c.under(keys, func(column int) bool {
			if part <= partPlace {
				return most(data, column, isWords)
			}
			// A "Nr." further left counts the rows.
			return !c.isID(column) && most(data, column, isNumbers) && (part != partNumber || column > at[partCode])
		})
	}
	if named := c.at(RoleName); at[partKennwort] < 0 && most(data, named, isKennwort) {
		at[partKennwort] = named
	}
	described := c.at(RoleName) >= 0 && c.at(RoleName) != at[partCode] && !strings.Contains(headerKey(c.title(at[partCode])), "kennz")
	if at[partCode] < 0 || at[partKennwort] < 0 && (at[partPlace] < 0 || described) {
		return nil
	}
	return slices.DeleteFunc(at[:], func(column int) bool { return column < 0 })
}

// neighbouringNameParts returns the columns from start on, if they hold words and then numbers that make call signs.
func (c *columns) neighbouringNameParts(data []row, start int) []int {
	bare, named := most(data, start, isKennwort), start == c.at(RoleName)
	opens := most(data, start, func(cell string) bool { kennwort, _ := callsign.CutKennwort(cell); return kennwort != "" })
	if !named && (!opens || !c.isFree(start)) || most(data, start, callsign.Is) {
		return nil
	}
	parts, numbers := []int{start}, false
	for i := start + 1; i < width(data) && !c.isID(i) && some(data, i, isFilled); i++ {
		title, words := c.title(i), most(data, i, isWords)
		sharesTitle := title == "" || title == c.title(start)
		followsBareKennwort := bare && c.title(i-1) != "" && (c.isFree(i) || i == c.at(RoleName))
		belongs := sharesTitle || partOf(headerKey(title), namePartHeaders) >= 0 || followsBareKennwort
		beginsAnotherField := words && (numbers || !bare && !sharesTitle)
		if !belongs || beginsAnotherField {
			break
		}
		parts, numbers = append(parts, i), numbers || !words
	}
	joined := make([]row, len(data))
	for i, r := range data {
		joined[i].cells = []string{c.joinName(r, parts)}
	}
	whole := most(joined, 0, func(name string) bool { return callsign.Is(name) && (opens || c.header != nil) })
	makeAName := (whole || bare && (named || numbers))
	if len(parts) > 1 && makeAName {
		return parts
	}
	return nil
}

// joinName puts a blank between words, and a stroke between numbers unless the list has a sign of its own there.
func (c *columns) joinName(r row, parts []int) string {
	name := ""
	for _, i := range parts {
		cell := withoutDecimals(r.cell(i))
		if len(cell) == 1 && digits.IsDecimal(cell) && slices.Contains(namePartHeaders[partCode], headerKey(c.title(i))) {
			cell = "0" + cell
		}
		switch {
		case name == "" || cell == "" || isSign(name[len(name)-1:]) || isSign(cell[:1]):
		case digits.IsDecimal(name[len(name)-1:]) && digits.IsDecimal(cell[:1]):
			name += "/"
		default:
			name += " "
		}
		name += cell
	}
	return strings.TrimRight(name, "/-")
}
