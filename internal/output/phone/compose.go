package phone

import (
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// noteBefore is how long before its first loop a note can belong to an alarm.
const noteBefore = time.Minute

// address returns the best text that was sent for this very alarm, or nil. An earlier alarm's never stands in.
func (a alarm) address() (best *incident.Text) {
	for _, c := range a.calls {
		if c.Address != nil && (best == nil || c.Address.IsBetterAddress(best)) {
			best = c.Address
		}
	}
	return best
}

// compose returns all that is known of an alarm.
func (p *Phone) compose(kind Kind, a alarm) *Message {
	first := a.calls[0]
	m := &Message{
		Kind: kind, ID: a.Calls[0], Memo: a.Memo, Time: a.Time, Test: a.Test || first.Test, AllClear: first.AllClear,
		Late: kind == Ring && p.isLate(a.ring), Address: a.address(), Incident: first.Incident,
	}
	for _, c := range a.calls {
		m.Loops = turnout.WithLoop(m.Loops, c.Loop)
	}
	if m.Incident == nil {
		m.Incident = incidentOf(m.Loops, m.Test)
	}
	if p.sharesAlarm(a, m.Incident) {
		m.Address = nil
	}
	m.OnlyTo, m.Notes = a.onlyTo(m.Address), a.pagerNotes(m.Address)

	// What is not tied to a loop goes with our alarm that came last before it.
	from, until := first.Time.At, time.Duration(1<<63-1)
	for i, loops := range m.Incident.Alarms {
		isOurs := slices.ContainsFunc(loops, p.ownsLoop)
		m.Raised = m.Raised || isOurs && i < first.Alarm
		if isOurs && i > first.Alarm {
			until = min(until, loops.Time().At)
		}
	}
	for _, t := range m.Incident.Texts {
		// A phone shows so little that any place on it passes for the address.
		isNote := t != m.Address && !t.Address && !t.Parts.NamesCall()
		to := slices.IndexFunc(t.To, func(r heard.Recipient) bool { return p.ownsVehicle(r.ID, r.Group) })
		if isNote && to >= 0 && t.Last.At >= from-noteBefore && t.Time.At < until {
			note := *t
			note.To = t.To[to:][:1]
			m.Notes = append(m.Notes, &note)
		}
	}
	for _, t := range m.Incident.Turnouts {
		isCertain := t.Link == turnout.ByGroup || t.Link == turnout.ByText
		followsAlarm := t.Start().At >= from && t.Start().At < until
		if p.rules.Departures && isCertain && followsAlarm && p.ownsVehicle(t.ID, t.Group) {
			m.Departures = append(m.Departures, t)
		}
	}
	return m
}

// sharesAlarm reports loops that have rung on their own, though the incident takes them for part of an earlier alarm.
// That alarm's Kurztext stays with the earlier ring, since these may be for another call.
func (p *Phone) sharesAlarm(a alarm, in *incident.Incident) bool {
	first := a.calls[0]
	return !first.Paged && slices.ContainsFunc(in.Alarms[first.Alarm], func(l turnout.Loop) bool {
		opened := func(r *ring) bool { return r.Calls[0] == l.UID }
		return l.Group == first.Group && l.Time.At < first.Time.At && slices.ContainsFunc(p.rings, opened)
	})
}

func (p *Phone) isLate(r *ring) bool {
	return p.station.Age(r.began()) > event.LateAfter || r.Heard.Boot != "" && event.Event{Time: r.Time, Heard: r.Heard}.IsLate()
}

// onlyTo returns the recipients of an address that one of the alarm's groups did not get.
func (a alarm) onlyTo(address *incident.Text) (names []string) {
	lacksIt := func(c *incident.Call) bool {
		return c.Group != "" && !slices.ContainsFunc(a.calls, func(own *incident.Call) bool { return own.Group == c.Group && own.Address != nil })
	}
	if address == nil || !slices.ContainsFunc(a.calls, lacksIt) {
		return nil
	}
	for _, to := range address.To {
		names = append(names, to.Name)
	}
	return names
}

// pagerNotes returns what our pagers were sent beside the address, or in its place.
func (a alarm) pagerNotes(address *incident.Text) (notes []*incident.Text) {
	for _, c := range a.calls {
		isShown := func(t *incident.Text) bool { return t.IsCopy(c.Text) }
		switch {
		case c.Text == nil || slices.ContainsFunc(notes, isShown):
		case address != nil && (isShown(address) || c.Text.Parts.NamesCall()):
		default:
			notes = append(notes, incident.TextOf(c.Text))
		}
	}
	return notes
}

// sum changes when there is news. That an alarm is late, or a raised one, is none.
func sum(m *Message) uint32 {
	news := *m
	news.Kind, news.Late, news.Raised = Update, false, false
	return crc32.ChecksumIEEE([]byte(news.Title() + strings.Join(news.Lines(), "\n")))
}
