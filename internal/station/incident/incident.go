// Package incident works out which alarms, texts and turnouts are one incident (Einsatz). It is a plain function of
// the events and the lists. docs/incidents.md has the rules, in the order of these files:
//
//	alarms.go    which loops were called together
//	texts.go     which text came with which alarm
//	doubts.go    whether that text is sure enough to be the address
//	join.go      which alarms are one incident
//	further.go   whether a further loop raises an incident or opens a new one
//	vehicles.go  which incident a vehicle drove to
//	notes.go     where the other texts belong
package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/station/heard"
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
	Details
	// Texts are all that are known to belong to it, oldest first.
	Texts    []*Text            `json:"texts,omitempty"`
	Turnouts []*turnout.Turnout `json:"turnouts"`
	// Announcements are what the dispatcher said after the loops.
	Announcements []heard.Announcement `json:"announcements,omitempty"`

	Alarms []Alarm `json:"-"` // the first, and those that raised it
	// Last is the latest alarm, text or status that is not in doubt.
	Last turnout.Moment `json:"-"`
}

// An Alarm is loops that were called together. It has at least one.
type Alarm []turnout.Loop

// Time returns when it began.
func (a Alarm) Time() turnout.Moment { return a[0].Time }

// Details are what the address says for certain. They are read from it each time, and never stored.
type Details struct {
	Keyword        string              `json:"keyword,omitempty"` // Stichwort
	Place          string              `json:"place,omitempty"`
	DispatchNumber string              `json:"dispatch_number,omitempty"`
	Position       *alarmtext.Position `json:"position,omitempty"`
}

// DetailsOf picks them from a text's parts.
func DetailsOf(p *alarmtext.Parts) Details {
	return Details{p.Keyword, p.Place(), p.Number, p.Position}
}

// A Text is the best copy of some words, with all who got them.
type Text struct {
	turnout.Text
	To    []heard.Recipient `json:"to"`
	Parts *alarmtext.Parts  `json:"-"`
	// Address marks the incident's address.
	Address bool `json:"-"`
	// Last is when the latest copy was sent.
	Last turnout.Moment `json:"-"`
}

// TextOf returns the text of one copy.
func TextOf(t *heard.Text) *Text {
	return &Text{Text: t.Text, To: []heard.Recipient{t.To}, Parts: t.Parts, Last: t.Time}
}

// AddCopy takes another copy's recipient, and its words if more of them were heard. Copies are never pieced together.
func (t *Text) AddCopy(c *heard.Text) {
	if heard.Fuller(c.Text, t.Text) {
		t.Text.Text, t.Incomplete, t.Parts = c.Text.Text, c.Incomplete, c.Parts
	}
	if !slices.Contains(t.To, c.To) {
		t.To = append(t.To, c.To)
	}
	t.Last = later(t.Last, c.Time)
}

// IsCopy reports whether c has the same words. Where a gap could hide another place, both must have gone to one group.
func (t *Text) IsCopy(c *heard.Text) bool {
	if t.Text.Text == c.Text.Text {
		return true
	}
	return heard.Agree(t.Text.Text, c.Text.Text) && (heard.Same(t.Text.Text, c.Text.Text) || slices.ContainsFunc(t.To, c.To.IsBeside))
}

// IsBetterAddress reports whether a later text of one call should take the place of an earlier. A raised alarm's has
// the Stichwort that holds now, but must not say less of the place. A lesser job at the same house does not lead.
func (t *Text) IsBetterAddress(earlier *Text) bool {
	saysLess := earlier.Parts.HasPlace() && !t.Parts.HasPlace() || t.Incomplete && !earlier.Incomplete
	isLesser := earlier.Parts.Outranks(*t.Parts) && !t.Parts.Corrects()
	return !t.Parts.IsNote() && !saysLess && !isLesser
}

// A Situation is all that follows from some events. Its lists are oldest first, and nobody may change them.
type Situation struct {
	Incidents []*Incident
	// Calls and Texts are all that were heard, whatever became of them.
	Calls []*Call
	Texts []*heard.Text
	// Lasts, unless it is zero, is how soon a text in doubt may become an address though nothing more is heard.
	Lasts time.Duration
}

// A Call is a loop or RIC as it was heard, with what was concluded about it.
type Call struct {
	*heard.Call
	// Incident is nil for an all-clear.
	Incident *Incident
	// Alarm counts its incident's alarms from 0. Loops that were called together have the same.
	Alarm int
	// Address is the text that was sent for this very alarm to those whom it calls, or nil.
	Address *Text
	// AddressAfter, unless it is zero, is how long after the call a text that is still in doubt may become its address.
	AddressAfter time.Duration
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
			in.Loops = turnout.WithLoop(in.Loops, l)
		}
	}
	for _, t := range in.Turnouts {
		part(t.UID, t.Group, t.Start())
		in.Last = later(in.Last, t.Busy)
		if !t.EndDoubtful {
			in.Last = later(in.Last, t.End())
		}
		t.Measure()
	}
	for _, t := range in.Texts {
		in.Last = later(in.Last, t.Last)
		if t.Address {
			in.Text, in.Incomplete, in.Details = t.Text.Text, t.Incomplete, DetailsOf(t.Parts)
		}
	}
	in.keepKeyword()
	if !in.IsOpen() {
		in.settleEnd()
	}
}

// keepKeyword takes the Stichwort from an earlier text, where a correction gives only the place.
func (in *Incident) keepKeyword() {
	if address := in.Address(); address != nil && address.Parts.Corrects() {
		for _, t := range slices.Backward(in.Texts) {
			in.Keyword = cmp.Or(in.Keyword, t.Parts.Keyword)
		}
	}
}

// settleEnd goes by each vehicle's last turnout.
func (in *Incident) settleEnd() {
	unsure := false
	for i, t := range in.Turnouts {
		if slices.ContainsFunc(in.Turnouts[i+1:], func(next *turnout.Turnout) bool { return next.ID == t.ID && t.ID != "" }) {
			continue
		}
		end := t.End()
		silence := t.Cut.At - t.Busy.At
		cutIsItsEnd := silence <= surelyOut || t.OutOfService && silence <= turnout.DoubtAfter
		if end.IsZero() && !t.Cut.IsZero() && cutIsItsEnd {
			end = t.Cut // it went out of service, or on to another incident
		}
		in.End, unsure = later(in.End, end), unsure || t.EndDoubtful || end.IsZero()
	}
	in.EndDoubtful = unsure && !in.End.IsZero()
}

func later(a, b turnout.Moment) turnout.Moment {
	if a.IsZero() || !b.IsZero() && b.At > a.At {
		return b
	}
	return a
}

// Compare says what two texts prove about each other. A damaged copy of a text is of the same call.
func Compare(a, b *Text) alarmtext.Relation {
	relation := alarmtext.Compare(*a.Parts, *b.Parts)
	switch isDamaged := a.Incomplete || b.Incomplete; {
	case !isDamaged || relation == alarmtext.OtherCall:
		return relation
	case heard.Same(a.Text.Text, b.Text.Text):
		return alarmtext.SameCall
	case (a.Parts.Number == "") != (b.Parts.Number == ""):
		return alarmtext.Unknown // the gap may hide another Einsatznummer
	}
	return relation
}

// alike reports texts that may well be of one call. That takes further evidence.
func alike(a, b *message) bool {
	return sameCall(a, b) || alarmtext.SameStreet(*a.Parts, *b.Parts)
}

// mayBeCopies is all that a badly damaged text can say. It counts only within one row.
func mayBeCopies(a, b *message) bool { return heard.Agree(a.Text.Text.Text, b.Text.Text.Text) }

// mayBeOneCall reports texts that nothing tells apart.
func mayBeOneCall(a, b *message) bool { return alike(a, b) || mayBeCopies(a, b) }

func sameCall(a, b *message) bool { return a == b || Compare(a.Text, b.Text) == alarmtext.SameCall }
