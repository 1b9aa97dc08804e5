package report

import (
	"cmp"
	"context"
	"slices"

	"fmsd/internal/problem"
	"fmsd/internal/station/turnout"
)

// named returns the report's correction of this number, or nil.
func (p *planner) named(seq int64) *Correction {
	all := p.report.history()
	if i := slices.IndexFunc(all, func(c *Correction) bool { return c.Seq == seq }); i >= 0 {
		return all[i]
	}
	return nil
}

// amend returns the copy of a correction that will be stored in its place.
func (p *planner) amend(c *Correction) *Correction {
	if i := slices.IndexFunc(p.amended, func(known *Correction) bool { return known.Seq == c.Seq }); i >= 0 {
		return p.amended[i]
	}
	amended := new(*c)
	amended.Parts = slices.Clone(c.Parts)
	p.needsConsent, p.amended = true, append(p.amended, amended)
	return amended
}

// takeAlong takes corrections back with another, so that they come back with it.
func (p *planner) takeAlong(with *Correction, corrections []*Correction) {
	for _, c := range corrections {
		if !c.filing.TakenBack {
			amended := p.amend(c)
			amended.filing.TakenBack, amended.filing.With = true, with.Seq
		}
	}
}

// ofAddedTrip returns an Add with all corrections of its trip, and any other correction alone.
func (p *planner) ofAddedTrip(c *Correction) []*Correction {
	return slices.DeleteFunc(p.stored(), func(other *Correction) bool { return other != c && other.tripKey() != c.addedKey() })
}

func (p *planner) takeBack(ctx context.Context) error {
	c := p.named(p.TakeBack)
	switch {
	case c == nil:
		return errStale
	case c.filing.TakenBack:
		return nil
	}
	p.takeAlong(c, p.ofAddedTrip(c))
	switch c.Kind {
	case Split:
		p.reunite(c)
	case Join:
		return p.shareEntries(ctx, c)
	}
	return nil
}

// reunite takes back with a split what was entered for one half, and would be wrong for the whole.
func (p *planner) reunite(split *Correction) {
	kept := p.before.find(split.Anchor).report
	halves := slices.DeleteFunc(p.before.reportsOf(split.Parts), func(r *Report) bool { return r == kept })
	if kept == nil || len(halves) == 0 {
		return
	}
	halves = slices.Insert(halves, 0, kept)
	only := func(r *Report, matches func(*Correction) bool) []*Correction {
		return slices.DeleteFunc(slices.Clone(r.Corrections), func(c *Correction) bool { return !matches(c) })
	}

	var rivals []*Report
	differInClass := slices.ContainsFunc(halves, func(r *Report) bool { return r.class() != kept.class() })
	for _, r := range halves {
		beginsLater := slices.ContainsFunc(halves, func(other *Report) bool { return other.Start.At < r.Start.At })
		endsEarlier := slices.ContainsFunc(halves, func(other *Report) bool { return other.reach() > r.reach() })
		p.takeAlong(split, only(r, func(c *Correction) bool {
			isInnerEnd := c.Kind == Alarm && beginsLater || c.Kind == End && endsEarlier
			return c.Seq > split.Seq && isInnerEnd
		}))
		if r.Words != (Words{}) || differInClass {
			rivals = append(rivals, r)
		}
	}

	winner := append(rivals, kept)[0]
	if len(rivals) > 1 {
		winner = p.askForReport(Question{Text: say("Welche Einträge gelten danach?", "Which entries hold afterwards?"), HasDefault: true}, rivals, (*Report).entries)
	}
	for _, r := range halves {
		if r != winner {
			p.takeAlong(split, only(r, func(c *Correction) bool { return c.Kind.isWords() || c.Kind.isClass() && differInClass }))
		}
	}
}

// askForReport offers reports, each in these words.
func (p *planner) askForReport(q Question, reports []*Report, words func(*Report) problem.Problem) *Report {
	q.Name = whoseEntries
	for _, r := range reports {
		q.Choices = append(q.Choices, r.choice(r.UID, words(r)))
	}
	answer := p.ask(q)
	return reports[slices.IndexFunc(reports, func(r *Report) bool { return r.UID == answer })]
}

// shareEntries gives each entry that was made since a join to one of the incidents that it falls into.
// What has a time follows that. For the rest the person is asked.
func (p *planner) shareEntries(ctx context.Context, join *Correction) error {
	after, err := p.outcome(ctx)
	if err != nil {
		return err
	}
	var chosen *Report
	for _, holder := range p.before.reports {
		for _, c := range holder.Corrections {
			if c.Seq <= join.Seq || c.Kind.isOfTrip() || c.Kind.regroups() {
				continue
			}
			refs := slices.DeleteFunc(holder.events(p.book.Groups), func(ref Ref) bool { return !slices.Contains(c.scope, ref) })
			homes := after.reportsOf(refs)
			if len(homes) < 2 {
				continue
			}
			home := homeByTime(c, holder, homes)
			if home == nil && chosen == nil {
				text := say("Welcher Einsatz behält, was seit dem Zusammenführen eingetragen wurde?", "Which incident keeps what was entered since the join?")
				chosen = p.askForReport(Question{Text: text}, homes, (*Report).members)
			}
			i := slices.IndexFunc(refs, func(ref Ref) bool { return after.find(ref).report == cmp.Or(home, chosen) })
			if i < 0 {
				continue
			}
			if err := p.reanchor(ctx, c, refs[i], filing{MovedBy: join.Seq, MovedFrom: c.Anchor}); err != nil {
				return err
			}
		}
	}
	return nil
}

// homeByTime returns nil for a correction without a time. The homes are oldest first.
func homeByTime(c *Correction, holder *Report, homes []*Report) *Report {
	var at turnout.Moment
	switch t := holder.trip(c.addedKey()); {
	case c.Kind == Alarm:
		return homes[0]
	case c.Kind == End:
		at = momentAt(c.Time)
	case t != nil && !t.Start().IsZero():
		at = t.Start()
	case t != nil && !t.End().IsZero():
		at = t.End()
	default:
		return nil
	}
	home := homes[0]
	for _, r := range homes {
		if !r.anchor(nil).Time.After(at.Time) {
			home = r
		}
	}
	return home
}

// reanchor makes a correction, and those of a trip that it adds, hold on to another event.
func (p *planner) reanchor(ctx context.Context, c *Correction, anchor Ref, moved filing) error {
	for _, one := range p.ofAddedTrip(c) {
		amended := p.amend(one)
		amended.Anchor = anchor
		if one == c {
			amended.filing.MovedBy, amended.filing.MovedFrom = moved.MovedBy, moved.MovedFrom
		} else {
			amended.Parts[0].Time = anchor.Time
		}
		if err := p.locate(ctx, amended); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) redo(ctx context.Context) error {
	c := p.named(p.Redo)
	switch {
	case c == nil:
		return errStale
	case !c.filing.TakenBack:
		return nil
	}
	// A time or a crew needs its vehicle.
	seqs := []int64{c.Seq}
	for _, add := range p.stored() {
		if add.filing.TakenBack && add.addedKey() == c.tripKey() {
			seqs = append(seqs, add.Seq)
		}
	}
	for _, other := range p.stored() {
		if other == c || other.filing.TakenBack && slices.Contains(seqs, other.filing.With) {
			amended := p.amend(other)
			amended.filing.TakenBack, amended.filing.With = false, 0
		}
		if other.filing.MovedBy != c.Seq {
			continue
		}
		if err := p.reanchor(ctx, other, other.filing.MovedFrom, filing{}); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) erase() error {
	c := p.named(p.Erase)
	switch {
	case c == nil:
		return nil // it is sent again
	case !c.filing.TakenBack:
		return problem.Newf("Dieser Eintrag gilt. Bitte ihn erst zurücknehmen.", "This entry is in force. Take it back first.")
	}
	for _, one := range p.ofAddedTrip(c) {
		p.erased = append(p.erased, one.Seq)
	}
	p.warn(say("Der Eintrag wird endgültig gelöscht und lässt sich nicht mehr wiederholen.", "The entry will be deleted for good, and cannot be redone."))
	return nil
}
