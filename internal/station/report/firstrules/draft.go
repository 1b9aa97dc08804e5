package firstrules

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// A draft is an incident while it grows.
type draft struct {
	test          bool
	texts         []*text
	announcements []heard.Announcement
	calls         []*call
	trips         []*trip
	address       *text
	// until is when the last alarm has had its time, and the last vehicle is back.
	until time.Duration
}

type text struct {
	incident.Text
	words *words
}

func (d *draft) words() *words {
	if d.address == nil {
		return nil
	}
	return d.address.words
}

func (d *draft) addCall(c *call) {
	d.calls, d.until = append(d.calls, c), max(d.until, c.at()+linkWindow)
	for _, n := range c.notes {
		// A raised alarm's text has the Stichwort that holds now.
		d.addNote(n, d.address == nil || n.words.namesCall())
	}
	for _, a := range c.spoken {
		if !slices.ContainsFunc(d.announcements, func(known heard.Announcement) bool { return known.URL == a.URL }) {
			d.announcements = append(d.announcements, a)
		}
	}
}

func (d *draft) addTrip(t *trip, link turnout.Link) {
	t.draft, t.Link, t.vehicle.latest = d, link, t
	d.trips, d.until = append(d.trips, t), max(d.until, t.outUntil+linkWindow)
}

// addNote takes a text that is known to belong here.
func (d *draft) addNote(n *note, isAddress bool) {
	if n.draft = d; n.words.flat == "" {
		return
	}
	// A stranger's whole copy may differ just where ours has its gap.
	own := n.vehicle == nil || d.alarmed(n.vehicle.station) != nil || n.trip != nil && n.trip.draft == d
	var added *text
	d.texts, added = withCopy(d.texts, n, own)
	if isAddress || own && n.words.corrects() {
		d.address = added
	}
	if excess := len(d.texts) - maxTexts; excess > 0 {
		oldest := slices.IndexFunc(d.texts, func(t *text) bool { return t != d.address })
		d.texts = slices.Delete(d.texts, oldest, oldest+1)
	}
}

// withCopy adds a note to the text that it is a copy of, or as a new one.
func withCopy(texts []*text, n *note, mayMend bool) ([]*text, *text) {
	i := slices.IndexFunc(texts, func(t *text) bool {
		return t.words.same(n.words) || t.words.agrees(n.words) && (mayMend || slices.Contains(t.To, n.to))
	})
	if i < 0 {
		i, texts = len(texts), append(texts, &text{incident.Text{Text: n.asText()}, n.words})
	}
	t := texts[i]
	if (mayMend || slices.Contains(t.To, n.to)) && mend(&t.Text.Text, n) {
		t.words = n.words
	}
	if n.At >= t.Last.At {
		t.Last = n.Moment
	}
	if !slices.Contains(t.To, n.to) {
		t.To = append(t.To, n.to)
	}
	return texts, t
}

// alarmed returns the latest call for a station or loop, or nil.
func (d *draft) alarmed(unit string) *call {
	for _, c := range slices.Backward(d.calls) {
		if c.unit == unit {
			return c
		}
	}
	return nil
}

// awaits reports whether a station or loop was alarmed so lately that its vehicles may yet leave.
func (d *draft) awaits(unit string, at time.Duration) bool {
	c := d.alarmed(unit)
	return c != nil && at-c.at() <= linkWindow
}

// speaksFor reports whether a trip shows that a station, or whoever a loop of no station calls, is out on this incident.
func (d *draft) speaksFor(t *trip, unit string) bool {
	if c := d.alarmed(unit); c != nil {
		return !c.station || t.vehicle.station == unit
	}
	return unit != "" && t.vehicle.station == unit && t.vehicle.together
}

// out returns a trip on which the station is out, or nil.
func (d *draft) out(unit string, at time.Duration) *trip {
	for _, t := range d.trips {
		if t.outAt(at) && d.speaksFor(t, unit) {
			return t
		}
	}
	return nil
}

// turningOut reports whether a station is on its way to its vehicles, or out with them.
func (d *draft) turningOut(unit string, at time.Duration) bool {
	if d.out(unit, at) != nil {
		return true
	}
	return d.awaits(unit, at) && !slices.ContainsFunc(d.trips, func(t *trip) bool {
		return d.speaksFor(t, unit) && t.outUntil > d.alarmed(unit).at() // it has been out, and is back
	})
}

// isSideJob reports whether a call with these words is about something new, though its station has a vehicle out here.
func (d *draft) isSideJob(c *call, w *words) bool {
	switch {
	case d.alarmed(c.unit) != nil:
		return d.onlyStragglers(c) && w.beside(d.words()) != samePlace
	case len(d.calls) > 0: // it helps a neighbour, whose address must not stand under its own alarm
		return w.beside(d.words()) != samePlace
	case d.address != nil:
		return false
	}
	// A drive with neither alarm nor text may have beaten its alarm, or have found more than it can handle.
	// But nothing says that a new address is where it already stands.
	return !slices.ContainsFunc(d.trips, func(t *trip) bool {
		arrived := !t.Arrival.IsZero() && t.Arrival.At < c.at()
		if w != nil && w.namesCall() {
			return !arrived && c.at()-t.start <= linkWindow
		}
		return arrived || c.at()-t.start <= linkWindow
	})
}

// onlyStragglers reports that a station's other crews have long been back, and that those still shown as out have
// been silent ever since. They have more likely forgotten a key, and a further alarm must not get their old address.
func (d *draft) onlyStragglers(c *call) bool {
	quietSince, someBack := c.at()-surelyOut, false
	for _, t := range d.trips {
		switch {
		case t.start > c.at() || !d.speaksFor(t, c.unit):
		case t.Open && t.Busy.At < quietSince:
		case t.outUntil >= quietSince:
			return false
		default:
			someBack = someBack || !t.Home.IsZero()
		}
	}
	return someBack && !d.awaits(c.unit, c.at())
}

// answered reports whether the vehicle has been out for this incident since that call.
func (d *draft) answered(v *vehicle, c *call) bool {
	return v.latest != nil && v.latest.draft == d && v.latest.outUntil > c.at()
}

// told reports whether a vehicle has had the address, and has yet to act on it.
func (d *draft) told(v *vehicle) bool {
	return d.address != nil && (v.latest == nil || v.latest.draft != d) &&
		slices.ContainsFunc(d.address.To, func(r heard.Recipient) bool { return r.ID == v.id })
}

func (d *draft) finish(reader *heard.Reader) *incident.Incident {
	in := incident.Incident{Test: d.test, Announcements: d.announcements}
	var loops []turnout.Loop
	for _, c := range d.calls {
		loops = append(loops, c.loops...)
	}
	slices.SortStableFunc(loops, func(a, b turnout.Loop) int { return cmp.Compare(a.Time.At, b.Time.At) })
	for i, l := range loops {
		if i == 0 || l.Time.At-loops[i-1].Time.At > rowGap {
			in.Alarms = append(in.Alarms, nil)
		}
		in.Alarms[len(in.Alarms)-1] = turnout.WithLoop(in.Alarms[len(in.Alarms)-1], l)
	}
	for i, t := range d.trips {
		d.finishTrip(t, !slices.ContainsFunc(d.trips[:i], func(earlier *trip) bool { return earlier.vehicle == t.vehicle }))
		in.Turnouts = append(in.Turnouts, t.Turnout)
	}
	for _, t := range d.texts {
		t.Address, t.Parts = t == d.address, reader.Parts(t.Text.Text.Text)
		in.Texts = append(in.Texts, &t.Text)
	}
	in.Settle()
	return &in
}

func (d *draft) finishTrip(t *trip, isFirst bool) {
	// Where another crew really was out until about then, a late 2 is no forgotten key.
	t.EndDoubtful = t.EndDoubtful && !slices.ContainsFunc(d.trips, func(other *trip) bool {
		return !other.Done().IsZero() && other.outUntil == other.Done().At && (other.outUntil-t.Done().At).Abs() <= surelyOut
	})
	if t.Link == turnout.Ambiguous {
		return
	}
	own := d.alarmed(t.vehicle.station) != nil
	var answered *call
	for _, c := range d.calls {
		if own && c.unit != t.vehicle.station || c.at() > t.start {
			continue
		}
		for _, l := range c.loops {
			t.Loops = turnout.WithLoop(t.Loops, l)
		}
		// Times count from the first call that it can have answered, or else from the last.
		if answered == nil || t.start-answered.at() > linkWindow {
			answered = c
		}
	}
	switch {
	case len(d.calls) == 0 || answered == nil && own && t.Link == turnout.NoAlarm:
		t.Link = turnout.NoAlarm
	case t.Link == turnout.ByTime:
	case own:
		t.Link = turnout.ByGroup
	default:
		t.Link = turnout.ByText
	}
	if answered != nil && isFirst && t.start-answered.at() <= answerWindow {
		t.Alarm = answered.loops[0].Time
	}
}
