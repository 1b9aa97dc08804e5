package firstrules

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
)

type builder struct {
	lists      *lists
	vehicles   map[string]*vehicle
	stations   map[string]*station
	latestRing map[[2]string]*ring

	// Each is oldest first.
	rings        []*ring
	rows         []*row
	notes        []*note
	trips        []*trip
	drafts, open []*draft
}

func build(records []*heard.Record, lists *lists) *builder {
	b := &builder{lists: lists, vehicles: map[string]*vehicle{}, stations: map[string]*station{}, latestRing: map[[2]string]*ring{}}
	var now time.Duration
	for _, f := range records {
		now = f.At
		if !f.IsLoop {
			b.addToVehicle(f)
		} else {
			b.addRing(f)
		}
	}
	b.makeRows()
	for _, v := range b.vehicles {
		b.makeTrips(v, now)
	}
	slices.SortFunc(b.trips, func(x, y *trip) int {
		return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(x.ID, y.ID), cmp.Compare(x.UID, y.UID))
	})
	for _, s := range b.stations {
		s.shareTexts()
	}
	b.place()
	return b
}

// place gives rows, notes and trips to incidents, in the order of their times.
func (b *builder) place() {
	const never = time.Duration(1<<63 - 1)
	rows, notes, trips := b.rows, b.notes, b.trips
	for len(rows)+len(notes)+len(trips) > 0 {
		row, note, trip := never, never, never
		if len(rows) > 0 {
			row = rows[0].calls[0].at()
		}
		if len(notes) > 0 {
			note = notes[0].At
		}
		if len(trips) > 0 {
			trip = trips[0].start
		}
		now := min(row, note, trip)
		b.open = slices.DeleteFunc(b.open, func(d *draft) bool { return d.until < now || len(d.calls)+len(d.trips) >= 4*maxLoops })
		switch now {
		case row:
			b.placeRow(rows[0])
			rows = rows[1:]
		case trip:
			b.placeTrip(trips[0])
			trips = trips[1:]
		default:
			b.placeNote(notes[0])
			notes = notes[1:]
		}
	}
}

func (b *builder) newDraft() *draft {
	d := &draft{}
	b.drafts, b.open = append(b.drafts, d), append(b.open, d)
	return d
}

// openWhere returns the open incidents that fit, the latest first.
func (b *builder) openWhere(fits func(*draft) bool) (found []*draft) {
	for _, d := range slices.Backward(b.open) {
		if fits(d) {
			found = append(found, d)
		}
	}
	return found
}

// withText returns the incident under way whose address has these words, or nil. A damaged copy that fits two tells nothing.
func (b *builder) withText(w *words, at time.Duration) *draft {
	if w == nil {
		return nil
	}
	found := b.openWhere(func(d *draft) bool {
		return d.address != nil && slices.ContainsFunc(d.texts, func(t *text) bool {
			return t.words.same(w) && (t == d.address || t.words.beside(d.words()) == samePlace)
		}) && (slices.ContainsFunc(d.trips, func(t *trip) bool { return t.outAt(at) }) ||
			slices.ContainsFunc(d.calls, func(c *call) bool { return d.turningOut(c.unit, at) }))
	})
	if len(found) == 0 || len(found) > 1 && found[0].words().flat != w.flat {
		return nil
	}
	return found[0]
}

func (b *builder) placeRow(r *row) {
	for _, bundle := range r.bundles() {
		if r.test {
			b.drafts = append(b.drafts, &draft{test: true, calls: bundle})
			continue
		}
		// The calls that raise nothing go where the others go.
		common := b.withText(bundle[0].words(), bundle[0].at())
		raised := make([]*draft, len(bundle))
		for i, c := range bundle {
			if common == nil || bundle[0].words() == nil {
				raised[i] = b.raisedBy(c, bundle[0].words())
			}
		}
		// Only a call close beside a raised one is taken into an incident that has an address.
		for i := range bundle {
			if d := raised[i]; common == nil && d != nil && (d.address == nil || !slices.ContainsFunc(bundle[1:], func(c *call) bool { return c.pause > closeGap })) {
				common = d
			}
		}
		for i, c := range bundle {
			if common == nil && raised[i] == nil {
				common = b.newDraft()
			}
			cmp.Or(raised[i], common).addCall(c)
		}
		common = cmp.Or(common, raised[0])
		// An ambulance often has the text before the brigade is alarmed.
		for _, n := range notesBetween(b.notes, bundle[0].at()-textWindow, bundle[0].at()) {
			if n.draft == nil && !n.brought && !n.underWay() && common.address != nil && n.words.same(common.words()) {
				common.addNote(n, false)
			}
		}
	}
}

// raisedBy returns the incident that a call with these words raises, or nil.
func (b *builder) raisedBy(c *call, w *words) *draft {
	found := b.openWhere(func(d *draft) bool {
		return d.turningOut(c.unit, c.at()) && w.beside(d.words()) < unclear && !d.isSideJob(c, w)
	})
	if i := slices.IndexFunc(found, func(d *draft) bool { return w.beside(d.words()) == samePlace }); i >= 0 {
		return found[i]
	}
	return cmp.Or(found...)
}

func (b *builder) placeNote(n *note) {
	if n.brought || n.draft != nil {
		return
	}
	v := n.vehicle
	own := b.openWhere(func(d *draft) bool { return d.alarmed(v.station) != nil && d.turningOut(v.station, n.At) })
	// Its own station's alarm, if that has no text yet, comes before a stranger's with the same words.
	awaiting := len(own) > 0 && own[0].awaits(v.station, n.At) && (own[0].address == nil || !own[0].words().namesCall() && n.words.namesCall())
	if d := b.withText(n.words, n.At); d != nil && (!awaiting || slices.Contains(own, d)) {
		d.addNote(n, false)
		if t := n.trip; n.underWay() && t.draft != d && len(t.draft.calls) == 0 && len(t.draft.trips) == 1 && t.draft.address == nil && t.onItsWay(n.At) {
			b.move(t, d)
		}
		return
	}
	if n.underWay() {
		b.placeNoteOnTrip(n)
		return
	}
	for _, d := range own {
		if d == own[0] && awaiting || d.awaits(v.station, n.At) && d.told(v) || d.address != nil && n.words.beside(d.words()) != elsewhere {
			d.addNote(n, d == own[0] && awaiting)
			return
		}
	}
}

// move puts a trip that left before its text came into the incident of that text.
func (b *builder) move(t *trip, to *draft) {
	from := t.draft
	b.drafts = slices.Delete(b.drafts, lastIndex(b.drafts, from), lastIndex(b.drafts, from)+1)
	b.open = slices.DeleteFunc(b.open, func(d *draft) bool { return d == from })
	t.Loops = nil
	to.addTrip(t, turnout.ByText)
}

func lastIndex(drafts []*draft, d *draft) int {
	i := len(drafts) - 1
	for drafts[i] != d {
		i--
	}
	return i
}

// placeNoteOnTrip takes a text to a vehicle that is out. A guest's texts, such as an ambulance's hospital, are its own.
func (b *builder) placeNoteOnTrip(n *note) {
	t, d := n.trip, n.trip.draft
	if len(d.calls) > 0 && (t.Link == turnout.ByTime || d.alarmed(t.vehicle.station) == nil) {
		return
	}
	d.addNote(n, d.address == nil && t.onItsWay(n.At))
}
