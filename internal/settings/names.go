package settings

import (
	"cmp"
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
}

func tidy(text string) string { return strings.Join(strings.Fields(text), " ") }

func (n Name) cleanID() (string, error) {
	id := strings.ToUpper(strings.Join(strings.Fields(n.ID), ""))
	if n.RIC {
		if id = list.CleanRIC(n.ID); id == "" {
			return "", problem.Newf("„%.20s“ ist keine RIC. Sie hat bis zu sieben Ziffern, danach vielleicht a bis d.", "%.20q is no RIC: it has up to seven digits, and perhaps a to d after them", n.ID)
		}
		return id, nil
	}
	if id = cmp.Or(list.Clean(id), id); !list.ValidID(id) || (&resolve.Row{ID: id}).Kind() == list.RIC {
		return "", problem.Newf("„%.20s“ passt nicht. Ein Fahrzeug hat acht Stellen, eine Schleife fünf, ein ganzer Standort etwa 679902??.",
			"%.20q does not fit: a vehicle has eight digits, a loop five, and a whole station is like 679902??", n.ID)
	}
	return id, nil
}

// PutName adds or changes a name. inForce are the rows so far, of which it keeps what the page does not show.
func (s *Settings) PutName(n Name, inForce []resolve.Row) error {
	id, err := n.cleanID()
	if err != nil {
		return form.At("id", err)
	}
	row := resolve.Row{ID: id}
	if i := indexOf(inForce, id); i >= 0 {
		row = inForce[i]
	}
	if name := tidy(n.Name); name != row.Name {
		row.Name, row.OPTA = name, ""
	}
	row.Group, row.Type = tidy(n.Group), tidy(n.Type)
	if row.Name == "" {
		return form.Errorf("name", "Bitte einen Namen eingeben.", "enter a name")
	}
	s.PutRows(row)
	return cmp.Or(form.At("name", checkText(row.Name)), form.At("group", checkText(row.Group)), form.At("type", checkText(row.Type)))
}

func indexOf(rows []resolve.Row, id string) int {
	return slices.IndexFunc(rows, func(r resolve.Row) bool { return r.ID == id })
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

// Reorder puts the rows in force into the order of ids; others follow. Those from files become the browser's by it.
func (s *Settings) Reorder(ids []string, inForce []resolve.Row) {
	rank := map[string]int{}
	for i, id := range ids {
		rank[id] = i - len(ids)
	}
	rows := slices.Clone(inForce)
	slices.SortStableFunc(rows, func(a, b resolve.Row) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
	for i := range rows {
		rows[i].Order, rows[i].Ordered = i+1, true
	}
	s.PutRows(rows...)
}

// RenameGroup also keeps it our own, if it was.
func (s *Settings) RenameGroup(from, to string, inForce []resolve.Row) error {
	to = tidy(to)
	rows := slices.DeleteFunc(slices.Clone(inForce), func(r resolve.Row) bool { return r.Group != from })
	for i := range rows {
		rows[i].Group = to
	}
	s.PutRows(rows...)
	if i := slices.Index(s.Groups, from); i >= 0 {
		if s.Groups = slices.Delete(s.Groups, i, i+1); to != "" && !slices.Contains(s.Groups, to) {
			s.Groups = append(s.Groups, to)
		}
	}
	return form.At("group", checkText(to))
}
