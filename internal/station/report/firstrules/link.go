package firstrules

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/turnout"
)

// placeTrip gives a trip to an incident: by its text, by its group, by a guess, or else to one of its own.
func (b *builder) placeTrip(t *trip) {
	// The latest text that sent it somewhere decides.
	var job *note
	for _, n := range t.notes {
		if n.At < t.start && n.words.flat != "" && (job == nil || n.words.beside(job.words) == elsewhere) {
			job = n
		}
	}
	var w *words
	if job != nil {
		w = job.words
	}
	d, link := b.known(t, job)
	if d == nil {
		d, link = b.byGroup(t, w)
	}
	if d == nil {
		d, link = b.byTime(t, w)
	}
	if d == nil {
		d = b.newDraft()
	}
	d.addTrip(t, link)
	for _, n := range t.notes {
		if n.At < t.start && n.draft == nil && !n.brought && (len(d.calls) == 0 || link != turnout.ByTime && n.words.beside(d.words()) != elsewhere && d.address != nil) {
			d.addNote(n, n == job && d.address == nil && len(d.trips) == 1)
		}
	}
}

// known returns the incident of a trip's text.
func (b *builder) known(t *trip, job *note) (*draft, turnout.Link) {
	if job == nil {
		return nil, ""
	}
	if d := cmp.Or(job.draft, b.withText(job.words, t.start)); d != nil {
		return d, turnout.ByText
	}
	// It is as much of a guess as the vehicle that had the same text before it.
	return cmp.Or(b.openWhere(func(d *draft) bool {
		return slices.ContainsFunc(d.trips, func(other *trip) bool {
			return other.Link == turnout.ByTime && other.outAt(t.start) && other.job() != nil && other.job().same(job.words)
		})
	})...), turnout.ByTime
}

// byGroup returns the incident for which a trip's station was alarmed, or is out.
func (b *builder) byGroup(t *trip, job *words) (*draft, turnout.Link) {
	v := t.vehicle
	alarmed := b.openWhere(func(d *draft) bool {
		return d.awaits(v.station, t.start) && !d.answered(v, d.alarmed(v.station)) && job.beside(d.words()) != elsewhere
	})
	if len(alarmed) > 0 {
		// One whose vehicles are all back is over, if there is another.
		if going := slices.DeleteFunc(slices.Clone(alarmed), func(d *draft) bool { return !d.turningOut(v.station, t.start) }); len(going) > 0 {
			alarmed = going
		}
		if len(alarmed) > 1 {
			return alarmed[0], turnout.ByTime
		}
		return alarmed[0], turnout.ByGroup
	}
	fits := func(d *draft) bool {
		return job == nil || !job.namesCall() || job.beside(d.words()) == samePlace
	}
	if v.goesOn(t) && fits(v.latest.draft) && len(b.guesses(t, job)) == 0 {
		return v.latest.draft, v.latest.Link
	}
	out := b.openWhere(func(d *draft) bool { return d.out(v.station, t.start) != nil && fits(d) })
	switch {
	case len(out) == 0:
		return nil, ""
	case len(out) > 1:
		return out[0], turnout.ByTime
	}
	return out[0], out[0].out(v.station, t.start).Link
}

// goesOn reports whether a trip is the next site of the vehicle's last incident, as in a storm: it has not been home.
func (v *vehicle) goesOn(t *trip) bool {
	last := v.latest
	if last == nil || !last.Home.IsZero() || last.Arrival.IsZero() || last.Link == turnout.Ambiguous ||
		!v.together && last.draft.alarmed(v.station) == nil {
		return false
	}
	if !last.Free.IsZero() {
		return !last.EndDoubtful && t.start-last.Free.At <= linkWindow
	}
	return last.Cut.At == t.start && t.start-last.Busy.At <= turnout.DoubtAfter
}

// guesses returns the incidents whose alarm could have been meant for a vehicle, though no list says so.
func (b *builder) guesses(t *trip, job *words) []*draft {
	v := t.vehicle
	if job != nil && !v.together && !b.wentToBrigade(job, t.start) {
		return nil // an ambulance with a call of its own
	}
	return b.openWhere(func(d *draft) bool {
		// A loop beside a station's is most likely that station's siren.
		unclaimed := !slices.ContainsFunc(d.calls, func(c *call) bool { return c.station })
		return slices.ContainsFunc(d.calls, func(c *call) bool {
			since := t.start - c.at()
			return since >= 0 && since <= linkWindow && !d.answered(v, c) && (unclaimed || c.station && b.lists.mayServe(v, c.unit))
		}) && job.beside(d.words()) != elsewhere
	})
}

func (b *builder) wentToBrigade(job *words, at time.Duration) bool {
	return slices.ContainsFunc(notesBetween(b.notes, at-linkWindow, at+textWindow), func(n *note) bool { return n.vehicle.together && n.words.same(job) })
}

func (b *builder) byTime(t *trip, job *words) (*draft, turnout.Link) {
	switch found := b.guesses(t, job); len(found) {
	case 0:
		return nil, turnout.NoAlarm
	case 1:
		// This comes last, since one guess must not narrow the choice for the next: that would chain through a whole busy day.
		if slices.ContainsFunc(found[0].trips, func(other *trip) bool { return job.beside(other.job()) == elsewhere }) {
			return nil, turnout.NoAlarm
		}
		return found[0], turnout.ByTime
	default:
		for _, d := range slices.Backward(found) {
			for _, c := range d.calls {
				t.Loops = append(t.Loops, c.loops[:min(len(c.loops), maxCandidates-len(t.Loops))]...)
			}
		}
		return nil, turnout.Ambiguous
	}
}
