package incident

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
)

// An ongoing is an incident while alarms, trips and texts are added to it.
type ongoing struct {
	test    bool
	alarms  []*alarm
	trips   []*trip
	texts   []*Text
	address *Text
	// doubted says that the address serves to join alarms and trips, but is not given out as such.
	doubted bool
	// until is LinkWindow after its last alarm, or after the return of its last vehicle.
	until time.Duration
}

func (in *ongoing) isUnderWay(at time.Duration) bool {
	return at <= in.until && len(in.alarms)+len(in.trips) < maxParts
}

func (in *ongoing) addAlarm(a *alarm) {
	var address *Text
	if m := a.message; m != nil {
		text := in.addMessage(m)
		if in.address == nil || !a.doubted && (in.doubted || text.IsBetterAddress(in.address)) {
			in.address, in.doubted = text, a.doubted
		}
		// A remark, such as "Nachforderung DLK", is no address.
		if !m.Parts.IsNote() && !a.doubted {
			address = text
		}
	}
	for _, a := range append([]*alarm{a}, a.sirens...) {
		a.incident, in.alarms, in.until = in, append(in.alarms, a), max(in.until, a.end+LinkWindow)
		a.station.takePart(in)
		for _, c := range a.calls {
			c.Address = address
		}
	}
}

func (in *ongoing) addTrip(t *trip, link turnout.Link) {
	t.incident, t.Link, t.vehicle.latest = in, link, t
	in.trips, in.until = append(in.trips, t), max(in.until, t.outUntil+LinkWindow)
	t.vehicle.station.takePart(in)
}

// addMessage returns the incident's text with those words.
func (in *ongoing) addMessage(m *message) *Text {
	m.incident = in
	// A damaged copy that fits several is most likely of the latest.
	for _, known := range slices.Backward(in.texts) {
		if known.Text.Text == m.Text.Text.Text || m.isCopyOf(known) {
			for _, c := range m.copies {
				known.AddCopy(c)
			}
			return known
		}
	}
	if len(in.texts) == maxTexts {
		oldest := slices.IndexFunc(in.texts, func(t *Text) bool { return t != in.address })
		in.texts = slices.Delete(in.texts, oldest, oldest+1)
	}
	text := *m.Text
	text.To = slices.Clip(text.To)
	in.texts = append(in.texts, &text)
	return &text
}

func (m *message) isCopyOf(t *Text) bool {
	return !slices.ContainsFunc(m.copies, func(c *heard.Text) bool { return !t.IsCopy(c) })
}

func (in *ongoing) began() time.Duration {
	if len(in.alarms) > 0 {
		return in.alarms[0].at
	}
	return in.trips[0].start
}

// lastAlarm returns the latest for a station, or nil.
func (in *ongoing) lastAlarm(s *station) (found *alarm) {
	for _, a := range in.alarms {
		if a.station == s && (found == nil || a.at > found.at) {
			found = a
		}
	}
	return found
}

// awaits reports whether a station was alarmed so lately that its vehicles may yet leave.
func (in *ongoing) awaits(s *station, at time.Duration) bool {
	a := in.lastAlarm(s)
	return a != nil && at-a.at <= LinkWindow
}

// isFor reports whether a trip shows that a station is out. For a loop of no station, any vehicle does.
func (in *ongoing) isFor(t *trip, s *station) bool { return !s.named || t.vehicle.station == s }

// outFor returns a trip on which a station is out, or nil.
func (in *ongoing) outFor(s *station, at time.Duration) *trip {
	for _, t := range in.trips {
		if t.isOutAt(at) && in.isFor(t, s) {
			return t
		}
	}
	return nil
}

// isTurningOut reports whether a station is on its way to its vehicles, or out with them.
func (in *ongoing) isTurningOut(s *station, at time.Duration) bool {
	if in.outFor(s, at) != nil {
		return true
	}
	isBack := func(t *trip) bool { return in.isFor(t, s) && t.outUntil > in.lastAlarm(s).at }
	return in.awaits(s, at) && !slices.ContainsFunc(in.trips, isBack)
}

// isActive reports whether anyone is turning out for it, or is out.
func (in *ongoing) isActive(at time.Duration) bool {
	return slices.ContainsFunc(in.trips, func(t *trip) bool { return t.isOutAt(at) }) ||
		slices.ContainsFunc(in.alarms, func(a *alarm) bool { return in.isTurningOut(a.station, at) })
}

func (in *ongoing) finish() *Incident {
	done := &Incident{Test: in.test, Texts: in.texts}
	if in.address != nil {
		in.address.Address = !in.doubted
	}
	in.finishAlarms(done)
	for _, t := range in.trips {
		done.Turnouts = append(done.Turnouts, t.Turnout)
	}
	done.Settle()
	for _, t := range in.trips {
		in.finishTrip(t, done)
	}
	done.Settle()
	return done
}

// finishAlarms takes the alarms of several stations for one if they follow each other closely.
func (in *ongoing) finishAlarms(done *Incident) {
	leading := slices.DeleteFunc(slices.Clone(in.alarms), func(a *alarm) bool { return a.sirenOf != nil })
	slices.SortStableFunc(leading, func(a, b *alarm) int { return cmp.Compare(a.at, b.at) })
	var together []*alarm
	for _, a := range leading {
		calledAgain := slices.ContainsFunc(together, func(other *alarm) bool { return other.station == a.station && other.row != a.row })
		callsOff := a.message != nil && a.message.Parts.Cancels()
		if len(together) == 0 || !callsOff && (calledAgain || a.at-last(together).end > alarmGap) {
			together, done.Alarms = nil, append(done.Alarms, nil)
		}
		together = append(together, a)
		n := len(done.Alarms) - 1
		for _, part := range append([]*alarm{a}, a.sirens...) {
			for _, c := range part.calls {
				c.Incident, c.Alarm, done.Alarms[n] = done, n, append(done.Alarms[n], c.Loop)
				done.addAnnouncements(c.Announcements)
			}
		}
	}
	for _, loops := range done.Alarms {
		slices.SortStableFunc(loops, func(a, b turnout.Loop) int { return cmp.Compare(a.Time.At, b.Time.At) })
	}
}

func (in *Incident) addAnnouncements(all []heard.Announcement) {
	for _, a := range all {
		if !slices.ContainsFunc(in.Announcements, func(known heard.Announcement) bool { return known.URL == a.URL }) {
			in.Announcements = append(in.Announcements, a)
		}
	}
}

func (in *ongoing) finishTrip(t *trip, done *Incident) {
	// Where another crew really was out until about then, a late 2 is no forgotten key.
	t.EndDoubtful = t.EndDoubtful && !slices.ContainsFunc(in.trips, func(other *trip) bool {
		return !other.Done().IsZero() && other.outUntil == other.Done().At && (other.outUntil-t.Done().At).Abs() <= surelyOut
	})
	if t.Link == turnout.Ambiguous {
		return
	}
	t.Loops, t.Alarm = done.Answered(t.Turnout, turnout.Moment{})
	switch {
	case t.Link == turnout.ByTime:
	case len(in.alarms) == 0:
		t.Link = turnout.NoAlarm
	case in.lastAlarm(t.vehicle.station) != nil:
		t.Link = turnout.ByGroup
	default:
		t.Link = turnout.ByText
	}
}
