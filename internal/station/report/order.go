package report

import (
	"cmp"
	"slices"

	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/station/turnout"
)

// A slot is the place of a time: a trip's step, or without a trip the report's alarm or end.
type slot struct{ trip, step string }

func timeSlot(c *Correction) slot {
	if c.Kind == Time {
		return slot{c.tripKey(), c.Step}
	}
	return slot{step: string(c.Kind)}
}

// A disorder is two times, of which the one that should be later is earlier.
type disorder struct {
	earlier, later slot
	text           problem.Problem
}

// A namedTime is a time as a disorder tells of it.
type namedTime struct {
	slot
	turnout.Moment
	name  problem.Problem
	typed bool
}

// Disorders words the times that run backwards. No change makes one, but a backlog or an earlier fmsd may have.
func (r *Report) Disorders() (texts []problem.Problem) {
	for _, d := range r.disorders() {
		texts = append(texts, d.text)
	}
	return texts
}

func (r *Report) disorders() (all []disorder) {
	// What was heard is not ours to doubt: the clock may have been set meanwhile. The page shows and sends whole seconds.
	compare := func(earlier, later namedTime) {
		canBeWrong := (earlier.typed || later.typed) && !earlier.IsZero() && !later.IsZero()
		if canBeWrong && later.Time.Unix() < earlier.Time.Unix() {
			all = append(all, disorder{earlier.slot, later.slot,
				say("%v (%s) liegt vor %v (%s).", "%v (%s) is before %v (%s).", later.name, dateAndTime(later.Moment), earlier.name, dateAndTime(earlier.Moment))})
		}
	}
	start := namedTime{slot{step: string(Alarm)}, r.Start, say("Beginn", "Start"), !r.TypedAlarm.IsZero()}
	end := namedTime{slot{step: string(End)}, r.TypedEnd, say("Ende", "End"), true}
	compare(start, end)
	for _, t := range r.Trips {
		var previous namedTime
		hasLeft := false
		for i, m := range t.Times() {
			if m.IsZero() {
				continue
			}
			_, typed := t.Heard[Steps[i]]
			this := namedTime{slot{t.Key, Steps[i]}, *m, t.stepName(i), typed}
			compare(previous, this)
			if !hasLeft && m != &t.Alarm {
				compare(start, this)
				if !t.Start().IsZero() {
					compare(this, end)
				}
				hasLeft = true
			}
			previous = this
		}
	}
	return all
}

// checkOrder refuses a change that makes times run backwards.
func (p *planner) checkOrder(was, will []*Report) error {
	var known []disorder
	for _, r := range was {
		known = append(known, r.disorders()...)
	}
	cure := say("Bitte erst die andere Zeit ändern oder zurücknehmen.", "Change or take back the other time first.")
	for _, r := range will {
		for _, d := range r.disorders() {
			if slices.Contains(known, d) {
				continue
			}
			_, setsLater := p.fields[d.later]
			_, setsEarlier := p.fields[d.earlier]
			if setsLater || setsEarlier {
				cure = say("Stimmt das Datum?", "Is the date right?")
			}
			return form.At(cmp.Or(p.fields[d.later], p.fields[d.earlier]), say("Das geht nicht: %v %v", "That cannot be: %v %v", d.text, cure))
		}
	}
	return nil
}
