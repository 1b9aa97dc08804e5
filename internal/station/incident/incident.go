// Package incident is the one model of an incident (Einsatz): its alarms, its text, its groups and its vehicles'
// turnouts. It is a plain function of the events and the lists; docs/incidents.md has the rules.
//
//	events -> facts in order -> calls, notes, trips -> one pass in time -> incidents
//
// Calls and trips are made first, so the pass knows which text an alarm will bring and how a trip will end.
package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/station/turnout"
)

// An Incident begins with an alarm, or with a trip that had none. Its JSON is that of HTTP and MQTT.
type Incident struct {
	// UID is that of its first alarm or status. A backlog or another list can change it: what is
	// to stay with an incident should hold on to an event, and find it again with Has.
	UID   string         `json:"uid"`
	Start turnout.Moment `json:"start"`
	// End is the last vehicle's return. It is a gap while one is out, and where none drove.
	End         turnout.Moment `json:"end,omitzero"`
	EndDoubtful bool           `json:"end_doubtful,omitempty"`
	// Test marks a test alarm, which has loops only and is no Einsatz.
	Test bool `json:"test,omitempty"`

	Groups []string       `json:"groups"` // of its loops, then of its vehicles
	Loops  []turnout.Loop `json:"loops"`  // each once
	// Text is the address: one of Texts, or empty.
	Text       string `json:"text,omitempty"`
	Incomplete bool   `json:"incomplete,omitempty"`
	// Texts are all that are known to belong to it, oldest first.
	Texts    []*Text            `json:"texts,omitempty"`
	Turnouts []*turnout.Turnout `json:"turnouts"`
	// Announcements are what the dispatcher said after the loops.
	Announcements []Announcement `json:"announcements,omitempty"`

	Alarms []Alarm `json:"-"` // the first, and those that raised it
	// Last is the latest alarm, text or status that is not in doubt.
	Last turnout.Moment `json:"-"`
}

// An Alarm is loops that were called together. It has at least one.
type Alarm []turnout.Loop

// Time returns when it began.
func (a Alarm) Time() turnout.Moment { return a[0].Time }

// A Text is the best copy of some words, with all who got them.
type Text struct {
	turnout.Text
	To []Recipient `json:"to"`
	// Address marks the incident's address.
	Address bool `json:"-"`
	// Last is when the latest copy was sent.
	Last turnout.Moment `json:"-"`

	words     *words
	broughtAt time.Duration // the latest alarm that it came with
}

// Brought reports whether the text was sent with an alarm or after it.
func (t *Text) Brought(alarm turnout.Moment) bool {
	return t.Last.At >= alarm.At || t.broughtAt >= alarm.At
}

// An Announcement is a recording.
type Announcement struct {
	URL     string         `json:"url"`
	Seconds float64        `json:"seconds"`
	Time    turnout.Moment `json:"time"`
	// Remote says that the file is on one of a hub's receivers.
	Remote bool `json:"-"`
}

// A Recipient is a vehicle or a RIC.
type Recipient struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	NameSource string `json:"name_source"`
	Group      string `json:"group,omitempty"`
}

// A Picture is all that follows from some events. Both lists are oldest first, and nobody may change them.
type Picture struct {
	Incidents []*Incident
	// Apart are the texts that are not known to belong to any alarm.
	Apart []*Text
}

// Address returns the text that says where to go, or nil.
func (in *Incident) Address() *Text {
	if i := slices.IndexFunc(in.Texts, func(t *Text) bool { return t.Address }); i >= 0 {
		return in.Texts[i]
	}
	return nil
}

// Has reports whether the event of this uid is one of its alarms, or began one of its turnouts.
func (in *Incident) Has(uid string) bool {
	return slices.ContainsFunc(in.Turnouts, func(t *turnout.Turnout) bool { return t.UID == uid }) ||
		slices.ContainsFunc(slices.Concat(in.Alarms...), func(l turnout.Loop) bool { return l.UID == uid })
}

// HasGroup reports whether one of its groups is among these.
func (in *Incident) HasGroup(groups ...string) bool {
	return slices.ContainsFunc(in.Groups, func(group string) bool { return Among(groups, group) })
}

// Among reports whether a group of the lists is one of those that a user has typed.
func Among(groups []string, group string) bool {
	return group != "" && slices.ContainsFunc(groups, func(g string) bool { return strings.EqualFold(strings.TrimSpace(g), group) })
}

// IsOpen reports whether a vehicle has yet to report back.
func (in *Incident) IsOpen() bool {
	return slices.ContainsFunc(in.Turnouts, func(t *turnout.Turnout) bool { return t.Open })
}

// Duration returns the seconds from start to end, or nil where the end is missing or in doubt.
func (in *Incident) Duration() *int64 {
	if in.EndDoubtful {
		return nil
	}
	return turnout.Seconds(in.Start, in.End)
}

// Settle works out all other fields from Alarms, Texts and Turnouts, of which the first or the last must hold something.
func (in *Incident) Settle() {
	slices.SortStableFunc(in.Alarms, func(a, b Alarm) int { return cmp.Compare(a.Time().At, b.Time().At) })
	slices.SortStableFunc(in.Texts, func(a, b *Text) int { return cmp.Compare(a.Time.At, b.Time.At) })
	slices.SortStableFunc(in.Turnouts, func(a, b *turnout.Turnout) int { return cmp.Compare(a.Start().At, b.Start().At) })
	*in = Incident{
		Test: in.Test, Announcements: in.Announcements, Alarms: in.Alarms, Texts: in.Texts, Turnouts: append([]*turnout.Turnout{}, in.Turnouts...),
		Groups: []string{}, Loops: []turnout.Loop{},
	}
	part := func(uid, group string, start turnout.Moment) {
		if in.Start.IsZero() || start.At < in.Start.At {
			in.UID, in.Start = uid, start
		}
		if group != "" && !Among(in.Groups, group) {
			in.Groups = append(in.Groups, group)
		}
		in.Last = later(in.Last, start)
	}
	for _, alarm := range in.Alarms {
		for _, l := range alarm {
			part(l.UID, l.Group, l.Time)
			in.Loops = withLoop(in.Loops, l)
		}
	}
	for _, t := range in.Turnouts {
		part(t.UID, t.Group, t.Start())
		if in.Last = later(in.Last, t.Busy); !t.EndDoubtful {
			in.Last = later(in.Last, t.End())
		}
		t.Measure()
	}
	for _, t := range in.Texts {
		if in.Last = later(in.Last, t.Last); t.Address {
			in.Text, in.Incomplete = t.Text.Text, t.Incomplete
		}
	}
	if !in.IsOpen() {
		in.settleEnd()
	}
}

// settleEnd goes by each vehicle's last turnout.
func (in *Incident) settleEnd() {
	unsure := false
	for i, t := range in.Turnouts {
		if slices.ContainsFunc(in.Turnouts[i+1:], func(next *turnout.Turnout) bool { return next.ID == t.ID }) {
			continue
		}
		end := t.End()
		if end.IsZero() && !t.Cut.IsZero() && (t.Cut.At-t.Busy.At <= surelyOut || t.OutOfService && t.Cut.At-t.Busy.At <= turnout.DoubtAfter) {
			end = t.Cut // it went out of service, or on to another incident
		}
		in.End, unsure = later(in.End, end), unsure || t.EndDoubtful || end.IsZero()
	}
	in.EndDoubtful = unsure && !in.End.IsZero()
}

// withLoop adds a loop, or only its signal and mark if it is there already.
func withLoop(loops []turnout.Loop, l turnout.Loop) []turnout.Loop {
	i := slices.IndexFunc(loops, func(known turnout.Loop) bool { return known.ID == l.ID && known.Sub == l.Sub })
	if i < 0 {
		return append(loops, l)
	}
	loops[i].Signal, loops[i].Encrypted = cmp.Or(l.Signal, loops[i].Signal), l.Encrypted || loops[i].Encrypted
	return loops
}

func later(a, b turnout.Moment) turnout.Moment {
	if a.IsZero() || !b.IsZero() && b.At > a.At {
		return b
	}
	return a
}

// The times that the rules rest on.
const (
	// rowGap is the longest pause between the loops of one alarm. A siren signal takes 8 s, and a dispatcher some more.
	rowGap = 30 * time.Second
	// closeGap is the longest pause over which one group's text is taken for the whole alarm's.
	closeGap = 15 * time.Second
	// pagerGap is the longest pause between the RICs of one alarm, which a computer sends.
	pagerGap = 3 * time.Second
	// textWindow is how far from its alarm, either way, a text is sent.
	textWindow = 3 * time.Minute
	// LinkWindow is the longest time from an alarm to the departures. Volunteers need five
	// to ten minutes; the longer it is, the more often a stranger's alarm fits.
	LinkWindow = 15 * time.Minute
	// answerWindow is the longest time from an alarm to a departure that counts as an Ausrückzeit.
	answerWindow = 30 * time.Minute
	// surelyOut is how long after its last status a vehicle counts as out, even if it then turns out to have forgotten a key.
	surelyOut = time.Hour
	// maxLoops starts a new alarm or incident, so that a stuck sender cannot grow one for ever. maxTexts is its like.
	maxLoops = 250
	maxTexts = 8
)
