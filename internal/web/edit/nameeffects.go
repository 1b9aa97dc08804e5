package edit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/form"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/list"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/resolve"
)

// naming is the names and our own groups on one side of a change.
type naming struct {
	*resolve.Resolver
	rows map[string]resolve.Row
	own  []string
}

func namingOf(r *resolve.Resolver, own []string) naming {
	n := naming{r, map[string]resolve.Row{}, own}
	for _, row := range r.Rows() {
		n.rows[row.ID] = row
	}
	return n
}

// groupOf also knows the group that a vehicle has from its station's row, and a sub-address from its RIC.
func (n naming) groupOf(row resolve.Row) string {
	switch row.Kind() {
	case list.Vehicle:
		return n.Vehicle(row.ID).Group
	case list.RIC:
		return n.RIC(row.ID[:digits.RICLength], row.ID[digits.RICLength:]).Group
	default:
		return n.rows[row.ID].Group
	}
}

func (n naming) isOwn(row resolve.Row) bool {
	group := n.groupOf(row)
	return group != "" && slices.ContainsFunc(n.own, func(own string) bool { return strings.EqualFold(strings.TrimSpace(own), group) })
}

// nameChanges sorts the rows by what happens to them.
type nameChanges struct {
	leave, join, added, removed, deaf, renamed, regrouped, retyped []problem.Problem
}

func plain(parts ...string) problem.Problem {
	text := strings.Join(parts, "")
	return problem.New(text, text)
}

func fromTo(who, from, to string) problem.Problem {
	return plain(who, ": ", cmp.Or(from, "–"), " → ", cmp.Or(to, "–"))
}

func (c *nameChanges) note(row resolve.Row, before, after naming, onlyListed bool) {
	old, had := before.rows[row.ID]
	now, has := after.rows[row.ID]
	who := plain(row.Name, " (", row.ID, ")")
	if wasOwn, isOwn := before.isOwn(row), after.isOwn(row); wasOwn && !isOwn {
		c.leave = append(c.leave, who)
	} else if isOwn && !wasOwn {
		c.join = append(c.join, who)
	}
	switch {
	case !had:
		c.added = append(c.added, who)
	case !has:
		c.removed = append(c.removed, who)
		if onlyListed && row.Kind() == list.RIC && after.rows[row.ID[:digits.RICLength]].ID == "" {
			c.deaf = append(c.deaf, who)
		}
	default:
		if old.Name != now.Name {
			c.renamed = append(c.renamed, fromTo(row.ID, old.Name, now.Name))
		}
		if old.Group != now.Group {
			c.regrouped = append(c.regrouped, fromTo(now.Name, old.Group, now.Group))
		}
		if old.Type != now.Type {
			c.retyped = append(c.retyped, fromTo(now.Name, old.Type, now.Type))
		}
	}
}

// nameEffects compares the names in force with those that the step would put into force.
func (s *Routes) nameEffects(ctx context.Context, step settings.Step) (effects []form.Effect, err error) {
	resolver, err := resolve.New(step.New.Resolve.Options())
	if err != nil {
		// The change can still be stored; a broken list file has a fault of its own.
		return []form.Effect{{Text: say("Was sich an den Namen ändert, lässt sich nicht zeigen: %v", "What changes in the names cannot be shown: %v", err), Grave: true}}, nil
	}
	before, after := namingOf(s.Names.Current(), step.Old.Station.Groups), namingOf(resolver, step.New.Station.Groups)
	var c nameChanges
	var orderBefore, orderAfter []string
	for _, row := range before.Rows() {
		c.note(row, before, after, step.New.Decode.POCSAG.OnlyListed)
		if _, stays := after.rows[row.ID]; stays {
			orderBefore = append(orderBefore, row.ID)
		}
	}
	for _, row := range after.Rows() {
		if _, known := before.rows[row.ID]; known {
			orderAfter = append(orderAfter, row.ID)
		} else {
			c.note(row, before, after, false)
		}
	}
	var byRule []problem.Problem
	if !slices.Equal(step.Before.Rules, step.After.Rules) {
		byRule, err = s.renamedByRule(ctx, before, after)
		effects = append(effects, form.Effect{Text: say("Regeln: %d → %d", "Rules: %d → %d", len(step.Before.Rules), len(step.After.Rules))})
	}

	add := func(items []problem.Problem, grave bool, german, english string) {
		if len(items) > 0 {
			effects = append(effects, form.Effect{Text: say(german+" (%d)", english+" (%d)", len(items)), Items: items, Grave: grave})
		}
	}
	add(c.leave, true, "Gehören danach nicht mehr zur eigenen Wache, ihre Einsätze gelten als fremde", "No longer belong to our own station, and their incidents count as others'")
	add(c.deaf, true, "Alarme für diese RICs kommen danach nicht mehr an", "Alarms for these RICs no longer arrive")
	add(c.join, false, "Gehören danach zur eigenen Wache", "Then belong to our own station")
	add(c.removed, false, "Gelöschte Namen", "Deleted names")
	add(c.added, false, "Neue Namen", "New names")
	add(c.renamed, false, "Heißen danach anders", "Get another name")
	add(byRule, false, "Gehörte Fahrzeuge, die danach anders heißen", "Vehicles that were heard and get another name")
	add(c.regrouped, false, "Kommen in eine andere Gruppe", "Move to another group")
	add(c.retyped, false, "Bekommen einen anderen Typ", "Get another type")
	add(vanishedGroups(before, after), false, "Diese Gruppen gibt es danach nicht mehr. Nennt die Adresse eines Bildschirms eine davon, ändern Sie auch die",
		"These groups no longer exist. If a screen's address names one, change that too")
	if !slices.Equal(orderBefore, orderAfter) {
		effects = append(effects, form.Effect{Text: say("Die Reihenfolge ändert sich.", "The order changes.")})
	}
	return effects, err
}

func (s *Routes) renamedByRule(ctx context.Context, before, after naming) (renamed []problem.Problem, err error) {
	heard, err := s.heardVehicles(ctx)
	for _, id := range heard {
		old, now := before.Vehicle(id), after.Vehicle(id)
		if old.Name != now.Name && old.Source != resolve.SourceList && now.Source != resolve.SourceList {
			renamed = append(renamed, fromTo(id, old.Name, now.Name))
		}
	}
	return renamed, err
}

// heardVehicles returns their identifiers, sorted.
func (s *Routes) heardVehicles(ctx context.Context) (ids []string, err error) {
	events, err := s.lastHeard(ctx, 0)
	for _, e := range slices.DeleteFunc(events, func(e event.Event) bool { return !e.IsVehicle() }) {
		ids = append(ids, e.ID)
	}
	slices.Sort(ids)
	return ids, err
}

func vanishedGroups(before, after naming) (gone []problem.Problem) {
	settled := map[string]bool{"": true}
	for _, row := range after.rows {
		settled[strings.ToLower(row.Group)] = true
	}
	for _, row := range before.Rows() {
		if key := strings.ToLower(row.Group); !settled[key] {
			settled[key], gone = true, append(gone, plain(row.Group))
		}
	}
	return gone
}

// listEffects also names the settings that change, such as our own groups when they follow their vehicles.
func (s *Routes) listEffects(ctx context.Context, step settings.Step) (effects []form.Effect, err error) {
	for _, line := range step.Differences() {
		effects = append(effects, form.Effect{Text: line})
	}
	names, err := s.nameEffects(ctx, step)
	return append(effects, names...), err
}
