package settings

import (
	"cmp"
	"slices"

	"fmsd/resolve"
)

// An Upload is the rows of a list file, each identifier once.
type Upload struct {
	Rows []resolve.Row
	// Replace drops the browser's other names.
	Replace bool
	// OwnIsFixed says that the config file names our own groups, so they cannot follow.
	OwnIsFixed bool
}

// TakeIn adds a list to the names. What the file does not mention stays.
func (s *Settings) TakeIn(u Upload, inForce []resolve.Row) {
	rows := slices.Clone(u.Rows)
	slices.SortStableFunc(rows, func(a, b resolve.Row) int { return a.Compare(&b) })
	old := map[string]resolve.Row{}
	for _, row := range inForce {
		old[row.ID] = row
	}
	spellings, inFile := spellingsOf(inForce), map[string]resolve.Row{}
	for i, row := range rows {
		row.Group = spellings.Of(row.Group)
		rows[i] = completed(row, old[row.ID])
		inFile[row.ID] = rows[i]
	}
	isDropped := func(row resolve.Row) bool { return u.Replace && row.File == "" && inFile[row.ID].ID == "" }
	s.Names = slices.DeleteFunc(s.Names, isDropped)
	s.PutRows(rows...)

	// The file's rows take, in their order, the places that they have now or would get at the end.
	after := slices.DeleteFunc(slices.Clone(inForce), isDropped)
	for _, row := range rows {
		if old[row.ID].ID == "" {
			after = append(after, row)
		}
	}
	unsorted, next := idsOf(after), 0
	for i, row := range after {
		if inFile[row.ID].ID != "" {
			after[i] = rows[next]
			next++
		}
	}
	if sorted := idsOf(after); !slices.Equal(sorted, unsorted) {
		s.Order = sorted
	}
	if !u.OwnIsFixed {
		s.followOwn(inForce, after)
	}
}

// completed fills in what a row of a file leaves out. Its place is kept too, since TakeIn decides on that.
func completed(row, old resolve.Row) resolve.Row {
	if row.Name == old.Name { // an OPTA spells the name
		row.OPTA = cmp.Or(row.OPTA, old.OPTA)
	}
	row.Group, row.Type = cmp.Or(row.Group, old.Group), cmp.Or(row.Type, old.Type)
	row.Organisation, row.Kreis, row.Gemeinde = cmp.Or(row.Organisation, old.Organisation), cmp.Or(row.Kreis, old.Kreis), cmp.Or(row.Gemeinde, old.Gemeinde)
	row.Order, row.Ordered = old.Order, old.Ordered
	return row
}
