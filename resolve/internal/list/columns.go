package list

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"fmsd/resolve/internal/text"
)

// kind is what a header promises of a column of identifiers.
type kind int

const (
	either kind = iota
	vehicles
	loops
)

type field int

const (
	fieldName field = iota
	fieldGroup
	fieldType
	fieldOrder
	fieldOPTA
	fieldOrganisation
	fieldKreis
	fieldGemeinde
	fieldCount
)

// headers are folded. Where a list has several for one field, the earlier wins.
var headers = [fieldCount][]string{
	fieldName: {
		"funkrufname", "funkrufnamen", "rufname", "callsign", "name", "fahrzeugname", "vehiclename", "schleifenname", "loopname",
		"klarname", "anzeigename", "bezeichnung", "fahrzeugbezeichnung", "schleifenbezeichnung", "description", "beschreibung",
		"alias", "label", "klartext", "text", "einheit", "unit", "fahrzeug", "vehicle",
	},
	fieldGroup:        {"gruppe", "group", "wache", "station", "abteilung", "loeschbezirk"},
	fieldType:         {"typ", "type", "fahrzeugtyp", "vehicletype", "fahrzeugart", "art"},
	fieldOrder:        {"reihenfolge", "order", "sortierung", "sort", "sortorder", "position", "pos", "rang"},
	fieldOPTA:         {"opta"},
	fieldOrganisation: {"organisation", "organization", "org"},
	fieldKreis:        {"landkreis", "kreis", "district", "county"},
	fieldGemeinde:     {"gemeindenummer", "gemeindenr", "gemeindekennziffer", "gemeinde", "municipality"},
}

func idHeader(header string) (kind, bool) {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(p string) bool { return strings.Contains(header, p) })
	}
	switch fms, zvei := has("fms", "fahrzeugkennung"), has("zvei", "schleife", "loop", "5ton", "fuenfton", "tonfolge"); {
	case fms && !zvei:
		return vehicles, true
	case zvei && !fms && !strings.HasPrefix(header, "kennung"):
		return loops, true
	case fms || zvei || has("kennung", "identifier"):
		return either, true
	}
	return either, slices.Contains([]string{"id", "code", "adresse", "address", "nummer", "number", "vehicleid", "fahrzeugid"}, header)
}

type idColumn struct {
	index int
	kind  kind
}

// columns says where a table has what; -1 is nowhere.
type columns struct {
	ids    []idColumn // the first that is filled counts
	fields [fieldCount]int
	known  int  // how many headers were recognised
	names  int  // how many of them stand for names
	pagers bool // BOSWatch's list of POCSAG addresses
}

func (c columns) complete() bool { return len(c.ids) > 0 && c.fields[fieldName] >= 0 }

// recognise reads a row as a header.
func recognise(r row) columns {
	var c columns
	var ranks [fieldCount]int
	for f := range c.fields {
		c.fields[f] = -1
	}
	for i, cell := range r.cells {
		before, _, _ := strings.Cut(cell, "(")
		known := false
		for f, names := range headers {
			if rank := slices.Index(names, text.Fold(before)); rank >= 0 {
				if known = true; c.fields[f] < 0 || rank < ranks[f] {
					c.fields[f], ranks[f] = i, rank
				}
				if field(f) == fieldName {
					c.names++
				}
			}
		}
		if k, ok := idHeader(text.Fold(cell)); ok && !known && len(cell) < 40 {
			c.ids, known = append(c.ids, idColumn{i, k}), true
		}
		if known {
			c.known++
		}
		c.pagers = c.pagers || strings.EqualFold(cell, "ric")
	}
	return c
}

var errPagers = errors.New("this lists POCSAG pagers, which fmsd does not decode: give the FMS or ZVEI list")

// findColumns returns the columns of a table and the line of its header, or 0 if it has none.
func findColumns(first []row) (columns, int, error) {
	c, header := recognise(row{}), -1
	for i, r := range first {
		found := recognise(r)
		if found.pagers && len(found.ids) == 0 {
			return c, 0, errPagers
		}
		if slices.ContainsFunc(r.cells, func(cell string) bool { return classify(cell).whole() }) {
			if c.known > 0 || i+1 == len(first) || !recognise(first[i+1]).complete() {
				break
			}
			continue // a title that ends in a number
		}
		if len(filled(r)) > 1 && found.known > 0 && found.known >= c.known && !slices.ContainsFunc(r.cells, plausible) {
			c, header = found, i
		}
	}
	data := first[header+1:]
	c.settleIDs(data)
	if len(c.ids) > 0 && c.fields[fieldName] < 0 {
		c.fields[fieldName] = c.guessName(data)
	}
	switch {
	case !c.complete():
		return c, 0, errNoTable
	case header < 0:
		return c, 0, nil
	}
	return c, first[header].line, nil
}

func filled(r row) []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

// settleIDs lets the content decide: a column "ID" may count the rows, and "Kennung" may hold call signs.
func (c *columns) settleIDs(data []row) {
	var scores [maxColumns]int
	for _, r := range data {
		for i, cell := range r.cells {
			// Serial numbers and years can pass for loops, but not for identifiers.
			if code := classify(cell); plausible(cell) {
				scores[i] += len(code) * len(code)
			}
		}
	}
	if used := slices.DeleteFunc(slices.Clone(c.ids), func(id idColumn) bool { return scores[id.index] == 0 }); len(used) > 0 {
		slices.SortStableFunc(used, func(a, b idColumn) int { return scores[b.index] - scores[a.index] })
		ids := []idColumn{used[0]}
		for _, id := range c.ids {
			if id != used[0] && id.kind != either {
				ids = append(ids, id)
			}
		}
		slices.SortStableFunc(ids, func(a, b idColumn) int { return int(a.kind/loops - b.kind/loops) })
		c.ids = ids
		return
	}
	for _, taken := range c.fields {
		if taken >= 0 && taken != c.fields[fieldName] {
			scores[taken] = 0
		}
	}
	best := slices.Index(scores[:], slices.Max(scores[:]))
	if scores[best] > 0 && (len(c.ids) == 0 || slices.ContainsFunc(data, func(r row) bool { return classify(r.cell(best)).whole() })) {
		c.ids = []idColumn{{best, either}}
		if c.fields[fieldName] == best {
			c.fields[fieldName] = -1
		}
	}
}

// guessName takes the column with the most different texts, and among those the first that has numbers like a call sign.
func (c *columns) guessName(data []row) int {
	best, bestScore := -1, 0
	data = slices.DeleteFunc(slices.Clone(data), func(r row) bool { return !meant(r.cell(c.ids[0].index)) })
	for i := range maxColumns {
		if slices.Contains(c.fields[:], i) || slices.ContainsFunc(c.ids, func(id idColumn) bool { return id.index == i }) {
			continue
		}
		texts, callSigns := map[string]bool{}, 0
		for _, r := range data {
			if cell := r.cell(i); strings.ContainsFunc(cell, unicode.IsLetter) || strings.Contains(cell, "/") {
				texts[cell] = true
				if strings.Count(cell, " ") >= 2 && strings.ContainsFunc(cell, unicode.IsDigit) {
					callSigns = 1
				}
			}
		}
		if score := 2*len(texts) + callSigns; score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}
