package list

import (
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

// Seven digits are a RIC, an FMS identifier whose leading zero a spreadsheet has dropped, or one with a digit
// left out by mistake. With a to d after them they are a sub-address, or a whole identifier.

// Reading says what seven digits are where both readings fit.
type Reading string

// The readings. Without one, they are RICs, and an Ambiguous fault says so.
const (
	AsRIC     Reading = "ric"
	AsVehicle Reading = "vehicle"
)

// districtDigits are organisation, Land and Ortskennung, which the vehicles of a list mostly share.
const districtDigits = 4

// isSeven reports seven digits, or a RIC with a sub-address that could be taken for an identifier.
func isSeven(cell string) bool {
	c := string(classify(cell))
	if len(c) == digits.IDLength {
		endsInSub := c[digits.RICLength] >= 'A' || subApart.MatchString(cell)
		return endsInSub && c[0] <= '2' && digits.IsDecimal(c[:digits.RICLength]) && CleanRIC(cell) != ""
	}
	return len(c) == digits.RICLength && digits.IsDecimal(c)
}

func (c columns) saysFMS(id idColumn) bool {
	return id.role == RoleVehicle || strings.Contains(text.Fold(c.title(id.index)), "fms")
}

// looksLikeVehicle reports a row that speaks for a vehicle, though a vehicle may have a RIC too.
func (c columns) looksLikeVehicle(name, vehicleType string) bool {
	title := headerKey(c.title(c.at(RoleName)))
	isHeaded := slices.Contains(callSignHeaders, title) || strings.Contains(title, "fahrzeug")
	speaksOfVehicles := isHeaded || vehicleType != "" || namesVehicle(name) || callsign.Is(name)
	return !namesLoop(name) && speaksOfVehicles
}

// settleRICColumns takes a column under any header for RICs if it has some, and nothing in the table speaks of vehicles.
func (c *columns) settleRICColumns(data []row) {
	isRIC := func(cell string) bool { return isSeven(cell) && CleanRIC(cell) != "" && !digits.IsID(cell) }
	for i, id := range c.ids {
		if id.role != RoleID || c.saysFMS(id) || !some(data, id.index, isRIC) {
			continue
		}
		speaksOfVehicle := func(r row) bool {
			cell := r.cell(id.index)
			if isSeven(cell) {
				return c.looksLikeVehicle(r.cell(c.at(RoleName)), r.cell(c.at(RoleType))) || slices.ContainsFunc(r.cells, isFullCallSign)
			}
			return digits.IsID(string(classify(cell))) || readStation(cell) != ""
		}
		if !slices.ContainsFunc(data, speaksOfVehicle) {
			c.ids[i].role = RolePager
		}
	}
}

// company is what the other rows of a table say about seven digits.
type company struct {
	districts map[string]bool // of its sure vehicles
	hasZero   bool            // one of those starts with 0
	rows      map[string]int  // how many of the sevens have these digits
}

func (t *table) company() company {
	c, waits := company{districts: map[string]bool{}, rows: map[string]int{}}, map[int]bool{}
	for _, s := range t.sevens {
		waits[s.index] = true
		c.rows[t.Entries[s.index].ID[:digits.RICLength]]++
	}
	for i := t.first; i < len(t.Entries); i++ {
		if id := t.Entries[i].ID; len(id) == digits.IDLength && !waits[i] && t.Entries[i].Kind() != RIC {
			c.districts[id[:districtDigits]], c.hasZero = true, c.hasZero || id[0] == '0'
		}
	}
	return c
}

// settleSevens gives each its reading. One that has none is left with an empty ID.
func (t *table) settleSevens() {
	if len(t.sevens) == 0 {
		return
	}
	others := t.company()
	var open []noted
	for _, s := range t.sevens {
		e := &t.Entries[s.index]
		ric, says := CleanRIC(s.cell.text), t.saysFMS(s.cell.idColumn)
		likeVehicle := t.looksLikeVehicle(e.Name, e.Type)
		if len(e.ID) == digits.IDLength {
			hasSibling := others.rows[ric[:digits.RICLength]] > 1
			likeRIC := (hasSibling || subApart.MatchString(s.cell.text)) && !callsign.Is(e.Name) || namesLoop(e.Name)
			if !says && !others.districts[e.ID[:districtDigits]] && likeRIC {
				e.ID = ric
			}
			continue
		}
		mayLackZero := e.ID[0] != '0' && (others.hasZero || len(others.districts) == 0)
		mayBeRIC := ric != "" && !says
		mayBeVehicle := likeVehicle || others.hasZero && !namesLoop(e.Name)
		bothFit := mayBeRIC && e.ID[0] != '0' && mayBeVehicle
		switch {
		case others.districts["0"+e.ID[:districtDigits-1]], bothFit && t.choices.Seven == AsVehicle, !mayBeRIC && mayLackZero:
			t.restored = append(t.restored, noted{e.Line, s.cell.text})
			e.ID = "0" + e.ID
		case !mayBeRIC, others.districts[e.ID[:districtDigits]] && !namesLoop(e.Name):
			t.reject(row{line: e.Line}, s.cell.index, e.Name, idFault(s.cell.text, s.cell.role))
			e.ID = ""
		case bothFit:
			open = append(open, noted{e.Line, s.cell.text})
		}
		t.Ambiguous = t.Ambiguous || bothFit && t.choices.Seven == AsVehicle
	}
	if len(open) == 0 {
		return
	}
	t.Ambiguous = true
	if t.choices.Seven == "" {
		t.noteAll(open, Ambiguous, "took seven digits for a RIC in %s, though they may be a vehicle's without its leading zero: write RIC before them, or the zero")
	}
}
