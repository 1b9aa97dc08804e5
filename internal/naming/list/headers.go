package list

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"fmsd/internal/naming/text"
)

// optional are the roles of which a table has one column at most, beside identifiers and names.
var optional = []Role{RoleGroup, RoleType, RoleOrder, RoleOPTA, RoleOrganisation, RoleKreis, RoleGemeinde, RoleSub, RoleMeaning, RoleSubA, RoleSubB, RoleSubC, RoleSubD}

// callSignHeaders leave no doubt that their column has the names.
var callSignHeaders = strings.Fields("funkrufname funkrufnamen rufname callsign funkname funkruf rufzeichen funkrufzeichen")

// headers are folded. Where a list has several for one role, the earlier wins.
var headers = map[Role][]string{
	RoleName: slices.Concat(callSignHeaders, strings.Fields(`name fahrzeugname vehiclename schleifenname loopname ricname klarname anzeigename
		bezeichnung fahrzeugbezeichnung schleifenbezeichnung description beschreibung alias label klartext text einheit unit fahrzeug vehicle add`)),
	RoleGroup:        strings.Fields("gruppe group wache station abteilung loeschbezirk feuerwache"),
	RoleType:         strings.Fields("typ type fahrzeugtyp vehicletype fahrzeugart art"),
	RoleOrder:        strings.Fields("reihenfolge order sortierung sort sortorder position pos rang"),
	RoleOPTA:         {"opta"},
	RoleOrganisation: strings.Fields("organisation organization org"),
	RoleKreis:        strings.Fields("landkreis kreis district county"),
	RoleGemeinde:     strings.Fields("gemeindenummer gemeindenr gemeindekennziffer gemeinde municipality"),
	RoleSub:          subHeaders,
	RoleMeaning:      strings.Fields("bedeutung alarmart alarmstufe funktionstext subtext verwendung zweck meaning"),
	RoleSubA:         headersOfSub("a", "1"),
	RoleSubB:         headersOfSub("b", "2"),
	RoleSubC:         headersOfSub("c", "3"),
	RoleSubD:         headersOfSub("d", "4"),
}

// headerKey folds a header, without its remark in brackets.
func headerKey(cell string) string {
	before, _, _ := strings.Cut(cell, "(")
	return text.Fold(before)
}

func headerHasWord(cell string, words ...string) bool {
	return slices.ContainsFunc(strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) }),
		func(word string) bool { return slices.Contains(words, text.Fold(word)) })
}

var saysOthers = regexp.MustCompile(`nachbar|vertret|ersatz|vorgaenger|nachfolger|plz|^(postl|tel|fax|inventar|kostenst)`)

// notOwn reports a header such as "Kennung alt" or "Vertretung", under which numbers and call signs are not the row's own.
func notOwn(cell string) bool {
	return headerHasWord(cell, "alt", "alte", "alter", "bisher", "bisherige", "frueher", "ehemals", "old") || saysOthers.MatchString(text.Fold(cell))
}

var (
	sirenHeader = regexp.MustCompile(`^(sirenen?|(voll|klein|gross|tag|tages|nacht|sirenen)alarm)\d?$`)
	pagerHeader = regexp.MustCompile(`^((funk)?melder|(funk)?meldeempfaenger|fme|dme|pager)\d?$`)
)

// idHeader returns what a header promises of a column of identifiers, or RoleNone.
func idHeader(cell string) Role {
	header := text.Fold(cell)
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(p string) bool { return strings.Contains(header, p) })
	}
	fms, zvei := has("fms", "fahrzeugkennung"), has("zvei", "schleife", "loop", "5ton", "fuenfton", "tonfolge")
	ric, general := headerHasWord(cell, "ric", "rics", "pocsag", "capcode", "capcodes"), strings.HasPrefix(header, "kennung") && header != "kennungpocsag"
	switch {
	case len(cell) >= 40:
		return RoleNone
	case fms && !zvei:
		return RoleVehicle
	case fms || general:
		return RoleID
	case ric && zvei || pagerHeader.MatchString(headerKey(cell)):
		return RolePager
	case ric:
		return RoleRIC
	case zvei || sirenHeader.MatchString(headerKey(cell)):
		return RoleLoop
	case has("kennung", "identifier") || slices.Contains([]string{"id", "code", "adresse", "address", "nummer", "number", "vehicleid", "fahrzeugid", "for"}, header):
		return RoleID
	}
	return RoleNone
}

// recognise reads cells as a header.
func recognise(header []string) columns {
	c := columns{header: slices.Clone(header), fields: map[Role]int{}}
	ranks := map[Role]int{}
	for i, cell := range header {
		key, known := headerKey(cell), false
		for role, names := range headers {
			rank := slices.Index(names, key)
			if rank < 0 {
				continue
			}
			if best, taken := ranks[role]; !taken || rank < best {
				c.fields[role], ranks[role] = i, rank
			}
			known = true
			if role == RoleName {
				c.names = append(c.names, i)
			}
		}
		if role := idHeader(cell); role != RoleNone && !known {
			c.ids, known = append(c.ids, idColumn{index: i, role: role, name: -1}), true
		}
		// A letter alone may as well be the sub-address in a row of data.
		if known && len(key) > 1 || isPartHeader(key) {
			c.known++
		}
	}
	// In pagermon's export "id" counts the rows, and an address may have few digits.
	address := slices.IndexFunc(header, func(cell string) bool { return headerKey(cell) == "address" })
	if address >= 0 && headerKey(c.title(c.at(RoleName))) == "alias" {
		c.ids = []idColumn{{index: address, role: RoleRIC, name: -1}}
	}
	return c
}

// findHeader returns the header among the first rows of a table, and its last row's index, or -1 if there is none.
func findHeader(first []row) (columns, int) {
	c, at := recognise(nil), -1
	for i, r := range first {
		if slices.ContainsFunc(r.cells, identifies) {
			if c.known > 0 || i+1 == len(first) || !recognise(first[i+1].cells).complete() {
				break
			}
			continue // a title that ends in a number
		}
		found := recognise(r.cells)
		if len(filled(r)) < 2 || found.known == 0 || slices.ContainsFunc(r.cells, plausible) || startsWithDigits(r) {
			continue
		}
		if at >= 0 && first[at].line == r.line-1 && !found.complete() {
			found = recognise(stacked(c.header, r.cells))
		}
		if found.known >= c.known {
			c, at = found, i
		}
	}
	return c, at
}

// stacked makes one header of two rows, as where "Funkrufname" stands above "Kennwort", "Ort" and "Kennzahl".
func stacked(upper, lower []string) []string {
	header := make([]string, max(len(upper), len(lower)))
	copy(header, upper)
	for i, cell := range lower {
		if cell != "" {
			header[i] = cell
		}
	}
	return header
}
