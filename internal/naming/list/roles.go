package list

import (
	"fmt"
	"slices"

	"fmsd/internal/naming/digits"
)

// Role is what a column is read as.
type Role string

// The roles. Several columns may hold identifiers, names or parts of either.
const (
	RoleNone         Role = ""
	RoleID           Role = "id" // vehicles, loops, stations and RICs
	RoleVehicle      Role = "vehicle"
	RoleLoop         Role = "loop"
	RoleRIC          Role = "ric"
	RolePager        Role = "pager"   // loops and RICs
	RoleSub          Role = "sub"     // the sub-address of the row's RIC
	RoleMeaning      Role = "meaning" // what that sub-address is for; it is added to the name
	RoleSubA         Role = "sub_a"   // the same for one sub-address, where each has a column
	RoleSubB         Role = "sub_b"
	RoleSubC         Role = "sub_c"
	RoleSubD         Role = "sub_d"
	RoleIDPart       Role = "id_part"
	RoleName         Role = "name"
	RoleNamePart     Role = "name_part"
	RoleGroup        Role = "group"
	RoleType         Role = "type"
	RoleOrder        Role = "order"
	RoleOPTA         Role = "opta"
	RoleOrganisation Role = "organisation"
	RoleKreis        Role = "kreis"
	RoleGemeinde     Role = "gemeinde"
)

// Table says how a file, or one sheet of it, was read.
type Table struct {
	Sheet      string   `json:"sheet"`       // empty for a text file
	HeaderLine int      `json:"header_line"` // 0 if it has none
	Columns    []Column `json:"columns"`
	Remarks    []Remark `json:"remarks,omitempty"` // the first few
}

// A Remark is a row that names nothing and was taken for a title, a heading or a note.
type Remark struct {
	Line int    `json:"line"`
	Text string `json:"text"`
}

// Column says how a column was read.
type Column struct {
	Letter  string   `json:"letter"`
	Header  string   `json:"header"`
	Role    Role     `json:"role"`
	Samples []string `json:"samples"` // its first few cells
}

const samplesShown = 3

func (c columns) role(column int) Role {
	switch id := slices.IndexFunc(c.ids, func(id idColumn) bool { return id.index == column }); {
	case id >= 0:
		return c.ids[id].role
	case c.isID(column):
		return RoleIDPart
	case slices.Contains(c.nameParts, column):
		return RoleNamePart
	case column == c.at(RoleName) || slices.ContainsFunc(c.ids, func(id idColumn) bool { return id.name == column }):
		return RoleName
	}
	for _, role := range optional {
		if c.at(role) == column {
			return role
		}
	}
	return RoleNone
}

func (c columns) report(data []row) []Column {
	all := make([]Column, max(len(c.header), width(data)))
	for i := range all {
		all[i] = Column{Letter: columnLetter(i), Header: c.title(i), Role: c.role(i)}
		for _, r := range data {
			if r.cell(i) != "" && len(filled(r)) > 1 && len(all[i].Samples) < samplesShown {
				all[i].Samples = append(all[i].Samples, r.cell(i))
			}
		}
	}
	return all
}

// assigned returns the columns as the user says they are. Found is how fmsd read them, which keeps the order of parts.
func assigned(roles []Role, found columns, data []row) (columns, error) {
	c := columns{header: found.header, fields: map[Role]int{}}
	for i, role := range roles[:min(len(roles), maxColumns)] {
		switch {
		case role == RoleNone:
		case slices.Contains([]Role{RoleID, RoleVehicle, RoleLoop, RoleRIC, RolePager}, role):
			c.ids = append(c.ids, idColumn{index: i, role: role, name: -1})
		case role == RoleIDPart:
			c.idParts = append(c.idParts, idPart{index: i})
		case role == RoleNamePart:
			c.nameParts = append(c.nameParts, i)
		case role == RoleName:
			c.names = append(c.names, i)
			c.fields[role] = c.names[0]
		case !slices.Contains(optional, role):
			return c, fmt.Errorf("column %s cannot be read as %q: there is no such role", columnLetter(i), role)
		case c.at(role) >= 0:
			return c, fmt.Errorf("columns %s and %s cannot both be the %s: choose one", columnLetter(c.at(role)), columnLetter(i), role)
		default:
			c.fields[role] = i
		}
	}
	if slices.Equal(c.nameParts, slices.Sorted(slices.Values(found.nameParts))) {
		c.nameParts = found.nameParts
	}
	c.sizeIDParts(found.idParts, data)
	c.sortIDs()
	c.pairNames()
	return c, nil
}

func (c *columns) sizeIDParts(found []idPart, data []row) {
	if len(found) == len(c.idParts) && !slices.ContainsFunc(found, func(p idPart) bool { return c.role(p.index) != RoleIDPart }) {
		c.idParts = found
		return
	}
	for _, split := range idSplits {
		fits := len(split) == len(c.idParts)
		for i := 0; fits && i < len(split); i++ {
			fits = some(data, c.idParts[i].index, hasDigits(1, split[i])) && !most(data, c.idParts[i].index, hasDigits(split[i]+1, digits.IDLength))
		}
		if fits {
			for i, size := range split {
				c.idParts[i].width = size
			}
			return
		}
	}
}
