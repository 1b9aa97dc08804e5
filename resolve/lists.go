package resolve

import (
	"cmp"
	"slices"

	"fmsd/internal/naming/list"
)

func (r *Resolver) list(path string) *list.List {
	for _, l := range r.lists {
		if l.Path == path {
			return l
		}
	}
	return nil
}

func (r *Resolver) useLists(rows []Row, paths []string) error {
	size := len(rows)
	for _, path := range paths {
		if r.list(path) != nil {
			continue
		}
		l, err := list.Load(path)
		if err != nil {
			return err
		}
		r.lists, size = append(r.lists, l), size+len(l.Entries)
	}
	r.listed = make(map[string]*list.Entry, size)
	for _, l := range r.lists {
		for i := range l.Entries {
			switch e, first := &l.Entries[i], r.listed[l.Entries[i].ID]; {
			case first == nil:
				r.listed[e.ID], r.entries = e, append(r.entries, e)
			case e.Beside:
			case first.Beside:
				*first = *e
			default:
				l.ReportDuplicate(e, first)
			}
		}
	}
	r.override(rows)
	return nil
}

// arrange sorts the rows: those in order first, then those that give a place of their own, then the rest as they came.
func (r *Resolver) arrange(order []string) {
	slices.SortStableFunc(r.entries, (*list.Entry).Compare)
	if len(order) == 0 {
		return
	}
	rank := make(map[string]int, len(order))
	for i, id := range slices.Backward(order) {
		rank[id] = i - len(order)
	}
	slices.SortStableFunc(r.entries, func(a, b *list.Entry) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
	for i, e := range r.entries {
		e.Order, e.Ordered = i+1, true
	}
}

// joinGroups makes one group of "Mitte" and "mitte", spelt as in its first row.
func (r *Resolver) joinGroups() {
	spellings, last := list.Spellings{}, ""
	for _, e := range r.entries {
		if e.Group != last { // most rows have the group of the one before
			e.Group = spellings.Of(e.Group)
			last = e.Group
		}
	}
}

// override puts each row in the place of the one that it beats, so that a vehicle that is renamed does not move.
func (r *Resolver) override(rows []Row) {
	done := make(map[string]bool, len(rows))
	for _, row := range rows {
		if done[row.ID] {
			continue
		}
		done[row.ID] = true
		if r.listed[row.ID] == nil {
			r.listed[row.ID] = new(list.Entry)
			r.entries = append(r.entries, r.listed[row.ID])
		}
		*r.listed[row.ID] = row
	}
}

// Rows returns the rows in force, of the lists and of Options.Rows, in display order.
func (r *Resolver) Rows() []Row {
	rows := make([]Row, len(r.entries))
	for i, e := range r.entries {
		rows[i] = *e
	}
	return rows
}

func (r *Resolver) ids(kind list.Kind) []string {
	return r.listedWhere(func(e *list.Entry) bool { return e.Kind() == kind })
}

func (r *Resolver) all(kind list.Kind, name func(id string) Name) []Name {
	ids := r.ids(kind)
	names := make([]Name, len(ids))
	for i, id := range ids {
		names[i] = name(id)
	}
	return names
}
