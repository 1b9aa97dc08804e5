package report

import (
	"slices"

	"fmsd/internal/problem"
	"fmsd/internal/station/incident"
)

// The names of the questions, and the answers of a split.
const (
	whoseEntries = "entries"
	whichClass   = "class"

	withTheRest   = "rest"
	withTheChosen = "chosen"
)

var errTooFarApart = problem.Newf("Die Einsätze liegen über %.0f Stunden auseinander.", "The incidents are over %.0f hours apart.", MaxApart.Hours())

// askAboutJoins asks what the joined incident is, and whose words it has, where its parts disagree.
func (p *planner) askAboutJoins(edits []Edit) {
	all := []*Report{p.report}
	choices := []Choice{p.report.choice(p.UID, p.report.entries())}
	for _, edit := range edits {
		for _, uid := range edit.Parts {
			if other := p.joining[uid]; edit.Kind == Join && other != nil {
				all, choices = append(all, other), append(choices, other.choice(uid, other.entries()))
			}
		}
	}
	has := func(class Kind) bool {
		return slices.ContainsFunc(all, func(r *Report) bool { return r.class() == class })
	}
	if has(Real) && has(Exercise) {
		p.ask(Question{Name: whichClass, Text: say("Eine Übung ist dabei. Was ist das Ganze?", "One of them is an exercise. What is the whole?"), Choices: []Choice{
			{string(Real), say("Ein Einsatz: Er zählt im Jahr.", "An incident, which counts in the year.")},
			{string(Exercise), say("Eine Übung: Sie zählt nicht im Jahr.", "An exercise, which does not count in the year.")},
		}})
	}
	if disagree(all) {
		p.ask(Question{Name: whoseEntries, Text: say("Die Einträge widersprechen sich. Welche gelten?", "The entries disagree. Which ones hold?"), Choices: choices})
	}
}

// disagree reports different words in one field. Notes never disagree, since a join keeps them all.
func disagree(reports []*Report) bool {
	for _, kind := range []Kind{Number, Keyword, Place, Leader} {
		different := map[string]bool{"": true}
		for _, r := range reports {
			different[*r.field(kind)] = true
		}
		if len(different) > 2 {
			return true
		}
	}
	return false
}

func (p *planner) wordJoin(c *Correction, edit Edit) error {
	if len(edit.Parts) != 1 {
		return problem.Newf("Bitte einen Einsatz wählen.", "Choose one incident.")
	}
	other := p.joining[edit.Parts[0]]
	switch {
	case other == nil:
		return ErrNotFound
	case other == p.report:
		return errStale
	case other.Start.Time.Sub(p.report.Start.Time).Abs() > MaxApart:
		return errTooFarApart
	}
	c.Parts, c.StaysReal = []Ref{other.anchor(p.book.Groups)}, p.Answers[whichClass] != string(Exercise)
	if p.Answers[whoseEntries] == edit.Parts[0] {
		c.Anchor, c.Parts[0] = c.Parts[0], c.Anchor // the anchor's words hold
	}
	return nil
}

// wordSplit puts the anchor into the half that keeps the entries.
func (p *planner) wordSplit(c *Correction, r *Report, edit Edit) error {
	chosen, rest := r.halves(edit.Parts)
	if len(chosen.Alarms)+len(chosen.Trips) != len(edit.Parts) {
		return errStale
	}
	if len(chosen.events(nil)) == 0 || len(rest.events(nil)) == 0 {
		return problem.Newf("In jedem der beiden Einsätze muss ein gehörter Alarm oder eine gehörte Fahrt bleiben.", "Each of the two incidents needs an alarm or a turnout that was heard.")
	}
	if r.Words != (Words{}) {
		p.ask(Question{Name: whoseEntries, Text: say("Welcher Teil behält die Einträge (%v)?", "Which part keeps the entries (%v)?", r.entries()), Choices: []Choice{
			{withTheRest, say("Der übrige: %v", "The rest: %v", rest.members())},
			{withTheChosen, say("Der angekreuzte: %v", "The ticked one: %v", chosen.members())},
		}})
	}
	keeps, leaves := rest, chosen
	if p.Answers[whoseEntries] == withTheChosen {
		keeps, leaves = chosen, rest
	}
	// Heard parts first: an added trip cannot begin an incident.
	c.Anchor, c.Parts = keeps.anchor(p.book.Groups), leaves.events(nil)
	for _, t := range slices.Concat(leaves.Trips, leaves.Removed) {
		if t.Added {
			c.Parts = append(c.Parts, t.ref)
		}
	}
	return nil
}

// halves sorts its loops and trips by whether they are among the keys. The two have nothing else.
func (r *Report) halves(keys []string) (chosen, rest *Report) {
	chosen, rest = &Report{Incident: &incident.Incident{}}, &Report{Incident: &incident.Incident{}, Removed: r.Removed}
	halfOf := func(key string) *Report {
		if slices.Contains(keys, key) {
			return chosen
		}
		return rest
	}
	for _, l := range slices.Concat(r.Alarms...) {
		half := halfOf(l.UID)
		half.Alarms = append(half.Alarms, incident.Alarm{l})
	}
	for _, t := range r.Trips {
		half := halfOf(t.Key)
		half.Trips = append(half.Trips, t)
	}
	return chosen, rest
}
