package firstrules

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
)

// A call is one alarm's loops for one station, or one loop of no station.
type call struct {
	unit    string // the station, or else the loop
	station bool
	loops   []turnout.Loop
	pause   time.Duration // since the call before it in its row
	notes   []*note       // the texts that it brings; they name one place
	spoken  []heard.Announcement
	records []*heard.Record
}

func (c *call) at() time.Duration { return c.loops[0].Time.At }

func (c *call) words() *words {
	if len(c.notes) == 0 {
		return nil
	}
	return c.notes[0].words
}

// A row is the calls that a dispatcher sent in one go. They may be for several incidents.
type row struct {
	calls       []*call
	pager, test bool
	last        time.Duration
	loops       int
}

// A ring is one loop or RIC as it was called, with the signal or the text that followed.
type ring struct {
	*heard.Record
	signal  string
	locked  bool // its text was encrypted
	note    *note
	spoken  []heard.Announcement
	until   time.Duration
	records []*heard.Record
}

// addRing takes an event of a loop or RIC.
func (b *builder) addRing(f *heard.Record) {
	key := [2]string{f.ID, f.Sub}
	r := b.latestRing[key]
	if f.Type == event.Announcement {
		if r != nil && f.At-r.At <= linkWindow {
			r.records = append(r.records, f)
			r.spoken = append(r.spoken, heard.Announcement{URL: f.AudioURL, Seconds: f.AudioSeconds, Time: f.Moment, Remote: f.FromHub})
		}
		return
	}
	if f.Type == event.Alarm || r == nil || f.At-r.At > textWindow {
		// A signal or a text proves its alarm, even if that was lost.
		r = &ring{Record: f, until: f.At}
		b.rings, b.latestRing[key] = append(b.rings, r), r
	}
	r.records, r.locked = append(r.records, f), r.locked || f.Encrypted
	if f.Type == event.Signal {
		r.signal, r.until = f.Signal, min(f.At, r.At+closeGap)
	} else if f.Text != "" {
		r.note = b.noteOf(f)
	}
}

// makeRows gathers the rings. Tests, and each kind of alarm, have rows of their own.
func (b *builder) makeRows() {
	latest := map[[2]bool]*row{}
	for _, ring := range b.rings {
		pager, test, longest := event.Event{Kind: ring.Kind}.IsPaged(), ring.Test || ring.signal == "test", rowGap
		if pager {
			longest = pagerGap
		}
		r := latest[[2]bool{pager, test}]
		if r == nil || ring.At-r.last > longest || r.loops == maxLoops {
			r = &row{pager: pager, test: test, last: ring.At}
			b.rows, latest[[2]bool{pager, test}] = append(b.rows, r), r
		}
		b.addToRow(r, ring)
	}
}

func (b *builder) addToRow(r *row, ring *ring) {
	m := b.lists.member(ring.Sender)
	unit := cmp.Or(m.station, "\x00"+ring.ID)
	i := slices.IndexFunc(r.calls, func(c *call) bool {
		// A dispatcher who has sent the text is done with that alarm.
		return c.unit == unit && len(notesBetween(b.station(m.station).notes, c.at(), ring.At)) == 0 && (ring.note == nil || ring.note.words.beside(c.words()) < unclear)
	})
	if i < 0 {
		i, r.calls = len(r.calls), append(r.calls, &call{unit: unit, station: m.station != "", pause: ring.At - r.last})
		if m.station != "" && !r.test {
			b.station(unit).calls = append(b.station(unit).calls, r.calls[i])
		}
	}
	c := r.calls[i]
	c.loops = turnout.WithLoop(c.loops, turnout.Loop{
		UID: ring.UID, ID: ring.ID, Sub: ring.Sub, Name: b.lists.reader.Then(ring.Sender).Name, Group: m.today.Group, Time: ring.Moment, Signal: ring.signal,
		Encrypted: ring.locked,
	})
	c.spoken, c.records = append(c.spoken, ring.spoken...), append(c.records, ring.records...)
	if ring.note != nil {
		c.notes = append(c.notes, ring.note)
	}
	r.last, r.loops = max(r.last, ring.until), r.loops+1
}

// A station is a group with vehicles. Both lists are oldest first.
type station struct {
	calls []*call
	notes []*note
}

func (b *builder) station(name string) *station {
	if b.stations[name] == nil {
		b.stations[name] = &station{}
	}
	return b.stations[name]
}

// calledBetween reports whether the station was alarmed in that time.
func (s *station) calledBetween(after, before time.Duration) bool {
	i, _ := slices.BinarySearchFunc(s.calls, after, func(c *call, at time.Duration) int { return cmp.Compare(c.at(), at) })
	return i < len(s.calls) && s.calls[i].at() < before
}

// shareTexts gives each call the Kurztext that it brings: one to a vehicle of its station, just after it or just before.
func (s *station) shareTexts() {
	slices.SortStableFunc(s.calls, func(a, b *call) int { return cmp.Compare(a.at(), b.at()) })
	for i, c := range s.calls {
		if len(c.notes) > 0 {
			continue
		}
		next, further := c.at()+linkWindow, i > 0 && c.at()-s.calls[i-1].at() < linkWindow
		if i+1 < len(s.calls) {
			next = min(next, s.calls[i+1].at())
		}
		after := pick(notesBetween(s.notes, c.at(), min(next, c.at()+textWindow)), false)
		// Neither a message of minutes ago nor a text about a trip that is over says where to go now.
		earlier := slices.DeleteFunc(slices.Clone(notesBetween(s.notes, c.at()-textWindow, c.at())), func(n *note) bool {
			return !n.words.namesCall() && c.at()-n.At > 2*rowGap || n.underWay() && !n.trip.outAt(c.at())
		})
		slices.Reverse(earlier)
		// What went out before a further alarm is usually about the first.
		before := pick(earlier, further)
		if further && before != nil && c.at()-before.At > rowGap {
			before = nil
		}
		if before != nil && (after == nil || next-after.At < after.At-c.at() || before.words.namesCall() && !after.words.namesCall()) {
			after = before
		}
		// With nothing else going on, even a late text is this alarm's.
		if after == nil && (i == 0 || c.at()-s.calls[i-1].at() > turnout.DoubtAfter) {
			after = pick(slices.DeleteFunc(slices.Clone(notesBetween(s.notes, c.at(), next-rowGap)), func(n *note) bool {
				return n.underWay() && (n.trip.start < c.at() || !n.trip.onItsWay(n.At))
			}), true)
		}
		if after != nil {
			after.brought, c.notes = true, []*note{after}
		}
	}
}

// pick returns the first free note that names a call, or failing that the first to a vehicle at its station.
func pick(notes []*note, callsOnly bool) (found *note) {
	for _, n := range notes {
		switch {
		case n.brought || n.copied:
		case n.words.namesCall():
			return n
		case found == nil && !callsOnly && !n.underWay() && n.words.flat != "":
			found = n
		}
	}
	return found
}

// bundles divides a row into the calls that go together. Different texts part them.
func (r *row) bundles() (all [][]*call) {
	if len(r.calls) == 1 || r.test {
		return [][]*call{r.calls}
	}
	place := make([]int, len(r.calls)) // each call's index in all, plus one
	for i, c := range r.calls {
		if c.words() != nil {
			place[i] = 1 + slices.IndexFunc(all, func(bundle []*call) bool { return c.words().same(bundle[0].words()) })
			if place[i] == 0 {
				all, place[i] = append(all, nil), len(all)+1
			}
			all[place[i]-1] = append(all[place[i]-1], c)
		}
	}
	// A call without a text goes with its neighbour, unless that could put it under a stranger's address.
	places := len(all)
	follow := func(i, neighbour int, pause time.Duration) {
		c, other := r.calls[i], r.calls[neighbour]
		done := len(other.notes) > 0 && other.at() < other.notes[0].At && other.notes[0].At < c.at()
		if place[i] == 0 && place[neighbour] > 0 && pause <= closeGap && !r.pager && !done && (places == 1 || !c.station) {
			place[i], all[place[neighbour]-1] = place[neighbour], append(all[place[neighbour]-1], c)
		}
	}
	for i := 1; i < len(place); i++ {
		follow(i, i-1, r.calls[i].pause)
	}
	for i := len(place) - 2; i >= 0; i-- {
		follow(i, i+1, r.calls[i+1].pause)
	}
	var rest []*call
	for i, c := range r.calls {
		if place[i] == 0 {
			rest = append(rest, c)
		}
	}
	if len(rest) > 0 {
		all = append(all, rest)
	}
	return all
}
