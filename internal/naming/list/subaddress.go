package list

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"fmsd/internal/naming/digits"
)

// subRoles are the columns that each name one sub-address, a to d.
var subRoles = []Role{RoleSubA, RoleSubB, RoleSubC, RoleSubD}

var subHeaders = strings.Fields("sub subric subadresse unteradresse subaddress funktionsadresse funktion function")

// headersOfSub returns "a", "suba", "sub1" and so on.
func headersOfSub(letter, number string) []string {
	all := []string{letter}
	for _, word := range subHeaders {
		all = append(all, word+letter, word+number)
	}
	return all
}

var (
	betweenSubs = regexp.MustCompile(`\s*(?:[,;/+&]|und)\s*|\s+`)
	everySub    = []string{"", "-", "–", "*", "alle", "all", "a-d", "a–d", "a - d", "1-4"}
	ticks       = []string{"x", "ja", "j", "yes", "✓", "✔"}
)

// subsOf returns the sub-addresses of a cell such as "B" or "a, c". For the whole RIC it returns one empty one.
func subsOf(cell string) (subs []string, ok bool) {
	if slices.Contains(everySub, strings.ToLower(cell)) {
		return []string{""}, true
	}
	for _, part := range betweenSubs.Split(cell, -1) {
		subs = append(subs, subAddress(part))
	}
	return subs, !slices.Contains(subs, "")
}

func isSubs(cell string) bool {
	_, ok := subsOf(cell)
	return ok
}

func (c columns) ricColumn() int {
	if i := slices.IndexFunc(c.ids, func(id idColumn) bool { return id.role == RoleRIC || id.role == RolePager }); i >= 0 {
		return c.ids[i].index
	}
	return -1
}

func (c columns) hasSubColumns() bool {
	return c.ricColumn() >= 0 && slices.ContainsFunc(subRoles, func(role Role) bool { return c.at(role) >= 0 })
}

// settleSubs keeps the columns about sub-addresses only in a table of RICs.
func (c *columns) settleSubs(data []row) {
	ric := c.ricColumn()
	isLetter := func(cell string) bool { return isSub(cell) && !hasDigit(cell) }
	if c.header == nil && ric >= 0 && width(data) > 2 && most(data, ric+1, isLetter) {
		c.fields[RoleSub] = ric + 1
	}
	// Under "Kennung", a column of sub-addresses says that the others are RICs.
	if ric < 0 && len(c.ids) == 1 && most(data, c.at(RoleSub), isLetter) && most(data, c.ids[0].index, func(cell string) bool { return CleanRIC(cell) != "" }) {
		c.ids[0].role, ric = RoleRIC, c.ids[0].index
	}
	if ric < 0 || !most(data, c.at(RoleSub), isSubs) {
		delete(c.fields, RoleSub)
		delete(c.fields, RoleMeaning)
	}
	for _, role := range subRoles {
		if ric < 0 {
			delete(c.fields, role)
		}
	}
	// In "Einheit;RIC;Sub;Bezeichnung" the first names the RIC, and the last its sub-address.
	sub := c.at(RoleSub)
	namesOnBothSides := len(c.names) == 2 && c.at(RoleMeaning) < 0 && c.names[0] < sub && sub < c.names[1]
	if len(c.ids) == 1 && namesOnBothSides {
		c.fields[RoleName], c.fields[RoleMeaning], c.names = c.names[0], c.names[1], c.names[:1]
	}
}

// continueRIC fills in the RIC, its name and its group where a row only gives a further sub-address of the row above.
func (t *table) continueRIC(r row) row {
	ric := t.ricColumn()
	if ric < 0 || t.at(RoleSub) < 0 {
		return r
	}
	hasSub := r.cell(t.at(RoleSub)) != "" && isSubs(r.cell(t.at(RoleSub)))
	isSame := r.cell(ric) == "" || r.cell(ric) == t.above.cell(ric) || isDitto(r.cell(ric))
	r.cells = slices.Clone(r.cells)
	if hasSub && isSame && CleanRIC(t.above.cell(ric)) != "" {
		for _, column := range []int{ric, t.at(RoleName), t.at(RoleGroup)} {
			if column >= 0 && (r.cell(column) == "" || isDitto(r.cell(column))) {
				r.cells = append(r.cells, make([]string, max(0, column+1-len(r.cells)))...)
				r.cells[column] = t.above.cell(column)
			}
		}
	}
	t.above = r
	return r
}

// withMeaning names a sub-address as BOSWatch does: the RIC's name, and then its own.
func withMeaning(name, meaning string) string {
	switch {
	case strings.Contains(meaning, name):
		return meaning
	case strings.Contains(name, meaning):
		return name
	}
	return name + " " + meaning
}

// readSubColumns adds an entry for each sub-address that has a text in its own column, and reports whether there was one.
func (t *table) readSubColumns(r row, ric string, whole Entry) (found bool) {
	for i, role := range subRoles {
		meaning := r.cell(t.at(role))
		if slices.Contains(ticks, strings.ToLower(meaning)) { // under a header such as "A (Vollalarm)"
			_, remark, _ := strings.Cut(t.columns.title(t.at(role)), "(")
			meaning = strings.TrimSuffix(remark, ")")
		}
		if len(ric) != digits.RICLength || !strings.ContainsFunc(meaning, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
			continue
		}
		e := whole
		e.ID, e.Name, e.Beside = ric+"abcd"[i:i+1], withMeaning(whole.Name, meaning), false
		if t.usable(r, idCell{idColumn{t.at(role), RoleRIC, -1}, ric}, e.Name, []int{t.at(role)}, true) {
			t.Entries = append(t.Entries, e)
		}
		found = true
	}
	return found
}

// prefixSubAddresses gives the sub-addresses of BOSWatch's poc.csv their whole names.
func prefixSubAddresses(entries []Entry) {
	whole := map[string]string{}
	for _, e := range slices.Backward(entries) {
		if len(e.ID) == digits.RICLength {
			whole[e.ID] = e.Name
		}
	}
	for i, e := range entries {
		if e.Kind() == RIC && len(e.ID) > digits.RICLength {
			entries[i].Name = withMeaning(whole[e.ID[:digits.RICLength]], e.Name)
		}
	}
}
