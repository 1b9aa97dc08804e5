package list

import (
	"slices"
	"strings"
	"unicode"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
)

type idColumn struct {
	index int
	role  Role
	name  int // its own column of names, where lists stand side by side; else -1
}

func (id idColumn) alarms() bool { return id.role != RoleID && id.role != RoleVehicle }

// columns says where a table has what.
type columns struct {
	header    []string
	ids       []idColumn // vehicles first
	idParts   []idPart   // an identifier in several columns
	nameParts []int      // a call sign in several columns, in the order in which it is spoken
	fields    map[Role]int
	names     []int // all whose header stands for a name
	known     int   // how many headers were recognised
}

// at returns the column with a role, or -1.
func (c columns) at(role Role) int {
	if i, ok := c.fields[role]; ok {
		return i
	}
	return -1
}

func (c columns) title(column int) string { return row{cells: c.header}.cell(column) }

func (c columns) complete() bool {
	return len(c.ids)+len(c.idParts) > 0 && (c.at(RoleName) >= 0 || c.nameParts != nil || c.hasSubColumns())
}

func (c columns) isID(column int) bool {
	return slices.ContainsFunc(c.ids, func(id idColumn) bool { return id.index == column }) ||
		slices.ContainsFunc(c.idParts, func(p idPart) bool { return p.index == column })
}

func (c columns) isFree(column int) bool { return c.role(column) == RoleNone }

// release takes a column away from what its header seemed to say.
func (c *columns) release(column int) {
	for role, i := range c.fields {
		if i == column {
			delete(c.fields, role)
		}
	}
	c.ids = slices.DeleteFunc(c.ids, func(id idColumn) bool { return id.index == column })
	c.names = slices.DeleteFunc(c.names, func(i int) bool { return i == column })
}

// settle lets the content have the last word on what the header has said.
func (c *columns) settle(data []row) {
	c.findIDParts(data)
	c.settleIDs(data)
	if len(c.ids)+len(c.idParts) == 0 {
		return
	}
	c.findMoreLoops(data)
	c.settleRICColumns(data)
	c.settleSubs(data)
	data = slices.DeleteFunc(slices.Clone(data), func(r row) bool {
		return !slices.ContainsFunc(c.idCells(r), func(id idCell) bool { return meant(id.text) })
	})
	c.settleName(data)
	if meaning := c.at(RoleMeaning); meaning >= 0 && c.at(RoleName) < 0 && c.nameParts == nil {
		c.release(meaning)
		c.fields[RoleName] = meaning
	}
	c.pairNames()
}

func width(data []row) int {
	n := 0
	for _, r := range data {
		n = max(n, len(r.cells))
	}
	return n
}

func some(data []row, column int, fits func(string) bool) bool {
	return slices.ContainsFunc(data, func(r row) bool { return r.cell(column) != "" && fits(r.cell(column)) })
}

// most reports whether more than half of a column's filled cells fit.
func most(data []row, column int, fits func(string) bool) bool {
	lead := 0
	for _, r := range data {
		switch cell := r.cell(column); {
		case cell == "":
		case fits(cell):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

// settleIDs goes by the content, since a column "ID" may count the rows, and "Kennung" may hold call signs.
func (c *columns) settleIDs(data []row) {
	var scores [maxColumns]int
	for _, r := range data {
		for i, cell := range r.cells {
			// Serial numbers and years can pass for loops, but not for identifiers.
			if size := len(classify(cell)); plausible(cell) {
				scores[i] += max(size*size, digits.LoopLength*digits.LoopLength*onceIf(size == 0))
			}
		}
	}
	holds := func(id idColumn) bool {
		return scores[id.index] > 0 || (id.role == RoleRIC || id.role == RolePager) && some(data, id.index, func(s string) bool { return len(CleanRIC(s)) > 0 && len(s) > 3 })
	}
	used := slices.DeleteFunc(slices.Clone(c.ids), func(id idColumn) bool { return !holds(id) })
	if slices.ContainsFunc(used, func(id idColumn) bool { return !notOwn(c.title(id.index)) }) {
		isOther := func(id idColumn) bool { return notOwn(c.title(id.index)) }
		used, c.ids = slices.DeleteFunc(used, isOther), slices.DeleteFunc(c.ids, isOther)
	}
	if len(used) == 0 && c.idParts == nil {
		c.guessID(data, scores[:])
		return
	}
	main := -1
	if len(used) > 0 && c.idParts == nil {
		main = slices.MaxFunc(used, func(a, b idColumn) int { return scores[a.index] - scores[b.index] }).index
	}
	c.ids = slices.DeleteFunc(c.ids, func(id idColumn) bool {
		switch {
		case id.index == main:
			return false
		case id.role == RoleID:
			return !holds(id) || !strings.Contains(headerKey(c.title(id.index)), "kennung")
		}
		return !holds(id) && some(data, id.index, isFilled) && !some(data, id.index, meant)
	})
	c.sortIDs()
}

func onceIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (c *columns) sortIDs() {
	slices.SortStableFunc(c.ids, func(a, b idColumn) int { return onceIf(a.alarms()) - onceIf(b.alarms()) })
}

// guessID takes the column that looks most like identifiers, where no header has led to any.
func (c *columns) guessID(data []row, scores []int) {
	for role, taken := range c.fields {
		if role != RoleName {
			scores[taken] = 0
		}
	}
	best := slices.Index(scores, slices.Max(scores))
	if scores[best] > 0 && (len(c.ids) == 0 || some(data, best, identifies)) {
		c.release(best)
		c.ids = []idColumn{{index: best, role: RoleID, name: -1}}
	}
}

// findMoreLoops takes a column under any header for loops, if they start like those that are known. Postcodes do not, as a rule.
func (c *columns) findMoreLoops(data []row) {
	starts := map[code]bool{}
	for _, r := range data {
		for _, id := range c.ids {
			if loop := classify(r.cell(id.index)); digits.IsLoop(string(loop)) {
				starts[loop[:3]] = true
			}
		}
	}
	for i := range width(data) {
		if c.isFree(i) && !notOwn(c.title(i)) &&
			most(data, i, func(cell string) bool { return digits.IsLoop(cell) && starts[code(cell[:3])] }) {
			c.ids = append(c.ids, idColumn{index: i, role: RoleLoop, name: -1})
		}
	}
}

func isFullCallSign(cell string) bool {
	kennwort, _ := callsign.CutKennwort(cell)
	return kennwort != "" && callsign.Is(cell)
}

// settleName prefers call signs, whole or in parts, to a column such as "Fahrzeug" that only describes the vehicle.
func (c *columns) settleName(data []row) {
	named := c.at(RoleName)
	if most(data, named, callsign.Is) {
		return
	}
	certain := slices.Contains(callSignHeaders, headerKey(c.title(named)))
	for i := range width(data) {
		// "fmsd unknown" writes its guesses under Vorschlag.
		remark := notOwn(c.title(i)) || headerHasWord(c.title(i), "vorschlag", "bemerkung", "bemerkungen", "kommentar", "notiz", "hinweis")
		mayBeName := c.header != nil && !certain && !remark
		if mayBeName && c.isFree(i) && most(data, i, isFullCallSign) {
			c.fields[RoleName] = i
			return
		}
	}
	if c.findNameParts(data); c.nameParts != nil || named >= 0 {
		return
	}
	if guess := c.guessName(data); guess >= 0 {
		c.fields[RoleName] = guess
	} else if group := c.at(RoleGroup); group >= 0 && c.idParts == nil && c.ids[0].alarms() { // Wache;Sirene;Melder
		c.fields[RoleName] = group
	}
}

func isYesOrNo(cell string) bool {
	return slices.Contains([]string{"true", "false", "wahr", "falsch", "ja", "nein", "yes", "no"}, strings.ToLower(cell))
}

// guessName takes the column with the most different texts, and among those the first that has numbers like a call sign.
func (c *columns) guessName(data []row) int {
	best, bestScore := -1, 0
	for i := range width(data) {
		if !c.isFree(i) || most(data, i, isYesOrNo) {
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

// pairNames finds lists that stand side by side: each has a column of identifiers and, on the same side of it, one of names.
func (c *columns) pairNames() {
	if len(c.ids) < 2 || len(c.names) < 2 || c.nameParts != nil {
		return
	}
	first := slices.MinFunc(c.ids, func(a, b idColumn) int { return a.index - b.index }).index
	step := 1 - 2*onceIf(c.names[0] < first)
	paired := slices.Clone(c.ids)
	for i, id := range paired {
		for at := id.index + step; at >= 0 && at < len(c.header) && !c.isID(at); at += step {
			if at == c.at(RoleName) || paired[i].name < 0 && slices.Contains(c.names, at) {
				paired[i].name = at
			}
		}
	}
	// In "Kennung;Fahrzeug;Schleife;Funkrufname" the call sign is the vehicle's.
	if paired[0].name == c.at(RoleName) || paired[0].name >= 0 && !slices.Contains(callSignHeaders, headerKey(c.title(c.at(RoleName)))) {
		c.ids, c.fields[RoleName] = paired, paired[0].name
	}
}
