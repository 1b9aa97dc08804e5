package settings

import (
	"slices"
	"strings"

	"fmsd/internal/form"
	"fmsd/internal/naming/list"
	"fmsd/resolve"
)

func spellingsOf(rows []resolve.Row) list.Spellings {
	spellings := list.Spellings{}
	for _, row := range rows {
		spellings.Of(row.Group)
	}
	return spellings
}

func (s *Settings) isOwn(group string) bool {
	return group != "" && slices.ContainsFunc(s.Groups, func(own string) bool { return strings.EqualFold(own, group) })
}

// RenameGroup also keeps it our own, if it was. A name that another group has joins the two.
func (s *Settings) RenameGroup(from, to string, inForce []resolve.Row) error {
	var members, others []resolve.Row
	for _, row := range inForce {
		if row.Group == from {
			members = append(members, row)
		} else {
			others = append(others, row)
		}
	}
	if len(members) == 0 {
		return form.Errorf("group", "Die Gruppe „%s“ gibt es nicht mehr.", "the group %q no longer exists", from)
	}
	to = spellingsOf(others).Of(tidy(to))
	for i := range members {
		members[i].Group = to
	}
	s.PutRows(members...)
	if s.isOwn(from) {
		s.Groups = slices.DeleteFunc(s.Groups, func(own string) bool { return strings.EqualFold(own, from) })
		if to != "" && !s.isOwn(to) {
			s.Groups = append(s.Groups, to)
		}
	}
	return form.At("group", checkText(to))
}

// AssignGroups gives many rows a group at once. The path of each edit is an identifier.
func (s *Settings) AssignGroups(edits []form.Edit, inForce []resolve.Row) error {
	groups := map[string]string{}
	for _, row := range inForce {
		groups[row.ID] = row.Group
	}
	if _, err := form.Apply(groups, edits); err != nil {
		return err
	}
	spellings := spellingsOf(inForce)
	for _, e := range edits {
		group, _ := e.Now.(string)
		if err := checkText(group); err != nil {
			return form.At(e.Path, err)
		}
		groups[e.Path] = spellings.Of(tidy(group))
	}
	var changed []resolve.Row
	for _, row := range inForce {
		if group := groups[row.ID]; group != row.Group {
			row.Group = group
			changed = append(changed, row)
		}
	}
	s.PutRows(changed...)
	return nil
}

// followOwn keeps the own station with its vehicles and loops when their groups get other names. A group becomes
// our own if it is new, has some of ours, and none that was another group's. One that is left empty is no longer ours.
func (s *Settings) followOwn(before, after []resolve.Row) {
	was, existed := map[string]string{}, map[string]bool{}
	for _, row := range before {
		was[row.ID], existed[row.Group] = row.Group, true
	}
	hasOurs, hasTheirs, exists := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, row := range after {
		exists[strings.ToLower(row.Group)] = true
		if s.isOwn(was[row.ID]) {
			hasOurs[row.Group] = true
		} else if was[row.ID] != "" {
			hasTheirs[row.Group] = true
		}
	}
	var heirs []string
	for _, row := range after {
		isNew := row.Group != "" && !existed[row.Group] && !s.isOwn(row.Group)
		if isNew && hasOurs[row.Group] && !hasTheirs[row.Group] && !slices.Contains(heirs, row.Group) {
			heirs = append(heirs, row.Group)
		}
	}
	if len(heirs) > 0 {
		s.Groups = append(slices.DeleteFunc(s.Groups, func(own string) bool { return !exists[strings.ToLower(own)] }), heirs...)
	}
}
