package settings

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/naming/list"
	"fmsd/internal/problem"
	"fmsd/resolve"
)

// maxNames is several districts' worth. Each change writes them all; more belong into a list file.
const maxNames = 5000

// Names are the rows that were typed or uploaded. They beat those of the list files.
type Names []resolve.Row

// Rules are those that were learnt from the names.
type Rules []resolve.Region

// Order has identifiers in the order of the wall, also those of list files.
type Order []string

func (o Order) apply(c *config.Config) error {
	if len(o) > maxNames {
		return problem.Newf("Im Browser lassen sich bis zu %d Namen sortieren. Bei mehr hilft eine Spalte „Reihenfolge“ in der Listendatei.",
			"the browser sorts up to %d names: with more, give the list file a column for the order", maxNames)
	}
	c.Resolve.Order = o
	return nil
}

func (r Rules) apply(c *config.Config) error {
	c.Resolve.MoreRegions = r
	return nil
}

func (n Names) apply(c *config.Config) error {
	if len(n) > maxNames {
		return problem.Newf("Im Browser lassen sich %d Namen pflegen. Größere Listen gehören in eine Datei unter resolve.fleet.",
			"the browser keeps up to %d names: put a larger list into a file under resolve.fleet", maxNames)
	}
	c.Resolve.Rows = n
	return nil
}

// A Name is a row as somebody typed it.
type Name struct {
	ID    string `json:"id"`
	RIC   bool   `json:"ric"` // five or six digits could also be a loop, or a slip
	Name  string `json:"name"`
	Group string `json:"group"`
	Type  string `json:"type"`
	// Edits stand in for Name, Group and Type where a row is changed.
	Edits []form.Edit `json:"edits,omitempty"`
}

var sevenDigits = regexp.MustCompile(`^\d{7}$`)

func tidy(text string) string { return strings.Join(strings.Fields(text), " ") }

// CleanID returns the identifier as a row has it.
func (n Name) CleanID() (string, error) {
	id := strings.ToUpper(strings.Join(strings.Fields(n.ID), ""))
	if n.RIC || sevenDigits.MatchString(id) && list.CleanRIC(id) != "" {
		id = list.CleanRIC(n.ID)
		if id == "" {
			return "", problem.Newf("„%.20s“ ist keine RIC. Sie hat bis zu sieben Ziffern, danach vielleicht a bis d.", "%.20q is no RIC: it has up to seven digits, and perhaps a to d after them", n.ID)
		}
		return id, nil
	}
	id = cmp.Or(list.Clean(id), id)
	if !list.ValidID(id) || (&resolve.Row{ID: id}).Kind() == list.RIC {
		return "", problem.Newf("„%.20s“ passt nicht. Ein Fahrzeug hat acht Stellen, eine Schleife fünf, ein ganzer Standort etwa 679902??.",
			"%.20q does not fit: a vehicle has eight digits, a loop five, and a whole station is like 679902??", n.ID)
	}
	return id, nil
}

// withEdits returns the row's name as the edits leave it.
func (n Name) withEdits(row resolve.Row) (Name, error) {
	edited := Name{Name: row.Name, Group: row.Group, Type: row.Type}
	touched, err := form.Apply(edited, n.Edits)
	if err != nil {
		return edited, err
	}
	content, _ := json.Marshal(touched) // it was JSON before
	if json.Unmarshal(content, &edited) != nil {
		return edited, problem.Newf("Name, Gruppe und Typ sind Texte.", "name, group and type are texts")
	}
	return edited, nil
}

// PutName adds or changes a name, and returns it. inForce are the rows so far, of which it keeps what the page does not show.
func (s *Settings) PutName(n Name, inForce []resolve.Row) (row resolve.Row, err error) {
	if row.ID, err = n.CleanID(); err != nil {
		return row, form.At("id", err)
	}
	others := inForce
	if i := slices.IndexFunc(inForce, func(r resolve.Row) bool { return r.ID == row.ID }); i >= 0 {
		row, others = inForce[i], slices.Concat(inForce[:i], inForce[i+1:])
	}
	if n.Edits != nil {
		if n, err = n.withEdits(row); err != nil {
			return row, err
		}
	}
	if name := tidy(n.Name); name != row.Name {
		row.Name, row.OPTA = name, ""
	}
	row.Group, row.Type = spellingsOf(others).Of(tidy(n.Group)), tidy(n.Type)
	if row.Name == "" {
		return row, form.Errorf("name", "Bitte einen Namen eingeben.", "enter a name")
	}
	s.PutRows(row)
	return row, cmp.Or(form.At("name", checkText(row.Name)), form.At("group", checkText(row.Group)), form.At("type", checkText(row.Type)))
}

// PutRows adds rows, each in the place of one with its identifier.
func (s *Settings) PutRows(rows ...resolve.Row) {
	place := map[string]int{}
	for i, row := range s.Names {
		place[row.ID] = i
	}
	for _, row := range rows {
		row.File, row.Line, row.Beside = "", 0, false
		if i, ok := place[row.ID]; ok {
			s.Names[i] = row
		} else {
			place[row.ID], s.Names = len(s.Names), append(s.Names, row)
		}
	}
}

// RemoveName leaves the identifier to the lists and rules again.
func (s *Settings) RemoveName(id string) {
	s.Names = slices.DeleteFunc(s.Names, func(r resolve.Row) bool { return r.ID == id })
}

func idsOf(rows []resolve.Row) []string {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
	}
	return ids
}

// Reorder puts the rows in force into the order of ids; others follow.
func (s *Settings) Reorder(ids []string, inForce []resolve.Row) {
	rank := map[string]int{}
	for i, id := range ids {
		rank[id] = i - len(ids)
	}
	s.Order = idsOf(inForce)
	slices.SortStableFunc(s.Order, func(a, b string) int { return cmp.Compare(rank[a], rank[b]) })
}

// Move swaps a row with the next of its group (by is 1) or the one before (-1), or its whole group with another.
func (s *Settings) Move(id string, wholeGroup bool, by int, inForce []resolve.Row) {
	var groups [][]string
	place := map[string]int{}
	for _, row := range inForce {
		if _, known := place[row.Group]; !known {
			place[row.Group], groups = len(groups), append(groups, nil)
		}
		groups[place[row.Group]] = append(groups[place[row.Group]], row.ID)
	}
	g := slices.IndexFunc(groups, func(ids []string) bool { return slices.Contains(ids, id) })
	switch {
	case g < 0:
		return
	case wholeGroup:
		swap(groups, g, g+by)
	default:
		i := slices.Index(groups[g], id)
		swap(groups[g], i, i+by)
	}
	s.Order = slices.Concat(groups...)
}

func swap[T any](all []T, i, j int) {
	if j >= 0 && j < len(all) {
		all[i], all[j] = all[j], all[i]
	}
}
