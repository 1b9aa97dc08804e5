package report

import (
	"cmp"
	"encoding/json"
	"strconv"
	"time"

	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

// Kind says what a correction does.
type Kind string

// The values of Kind. They are stored, so they never change.
const (
	Number  Kind = "number"
	Keyword Kind = "keyword"
	Place   Kind = "place"
	Leader  Kind = "leader"
	Notes   Kind = "notes"

	Exercise Kind = "exercise"
	Real     Kind = "real" // neither an exercise nor a test
	Alarm    Kind = "alarm"
	End      Kind = "end"
	Join     Kind = "join"
	Split    Kind = "split"

	Add     Kind = "add"
	Remove  Kind = "remove"
	Confirm Kind = "confirm"
	Time    Kind = "time"
	Crew    Kind = "crew"
)

// isOfTrip reports a kind whose first part is the trip that it corrects.
func (k Kind) isOfTrip() bool { return k == Remove || k.holdsTrip() }

// holdsTrip reports a kind that keeps its trip in the incident, whatever the lists say later.
func (k Kind) holdsTrip() bool { return k == Time || k == Crew || k == Confirm }

func (k Kind) regroups() bool { return k == Join || k == Split }
func (k Kind) isWords() bool  { return new(Words).field(k) != nil }
func (k Kind) isClass() bool  { return k == Exercise || k == Real }

// A Ref names an event. A backlog can give a turnout another first status, so the uid alone would not do.
type Ref struct {
	UID  string    `json:"uid"`
	ID   string    `json:"id"` // of the vehicle or loop
	Time time.Time `json:"time"`
}

func refOf(l turnout.Loop) Ref { return Ref{l.UID, l.ID, l.Time.Time} }

// A Deed is the part of a correction that is stored as JSON. It holds no free text.
type Deed struct {
	Kind Kind `json:"kind"`
	// Anchor is an event of the incident. Parts are the trip that is meant, the incident that joins, or what is split off.
	Anchor Ref   `json:"anchor"`
	Parts  []Ref `json:"parts,omitempty"`
	// Vehicle is the id of one that is added.
	Vehicle string    `json:"vehicle,omitempty"`
	Step    string    `json:"step,omitempty"`
	Time    time.Time `json:"time,omitzero"` // zero strikes a time out
	Crew    string    `json:"crew,omitempty"`
	// HasText tells words that the log has dropped from a field that was emptied.
	HasText bool `json:"has_text,omitempty"`
	// StaysReal makes the join of an incident and an exercise an incident.
	StaysReal bool `json:"stays_real,omitempty"`
	// Rules says by which rules the incident was put together that the person saw.
	Rules int `json:"rules,omitempty"`
}

// The values of Deed.Rules. They are stored.
const (
	firstRules    = 0
	evidenceRules = 1
)

// filing is stored with a Deed, and shown to nobody.
type filing struct {
	// Edition says how the correction is applied, so that a signed report stays as it was.
	Edition int `json:"edition,omitempty"`
	// Key is that of the change which made it.
	Key       string `json:"key,omitempty"`
	TakenBack bool   `json:"taken_back,omitempty"`
	// With is the correction that it was taken back with, and comes back with.
	With int64 `json:"with,omitempty"`
	// MovedBy is the join whose taking back gave it another anchor than MovedFrom.
	MovedBy   int64 `json:"moved_by,omitempty"`
	MovedFrom Ref   `json:"moved_from,omitzero"`
}

// From followingEdition on, a removal follows its trip, and a split hands on typed times and the trips' corrections.
const followingEdition = 1

// record is a correction's JSON in the log.
type record struct {
	Deed
	filing
}

// A Correction is one change that a person has made.
type Correction struct {
	Seq  int64     `json:"id"`
	Made time.Time `json:"made"`
	Deed
	Text string `json:"text,omitempty"`

	// These are filled in when it is applied. Idle says that it finds nothing to act on any more.
	Name string         `json:"name,omitempty"` // of its vehicle
	Was  turnout.Moment `json:"was,omitzero"`   // the time that it replaces
	Idle bool           `json:"idle,omitempty"`
	// scope is the events that its report had then.
	scope []Ref

	filing filing
	row    store.Correction // as it was read
}

// addedKey is the Key of the trip that an Add makes.
func (c *Correction) addedKey() string { return "added-" + strconv.FormatInt(c.Seq, 10) }

// tripKey is the Key of the trip that it adds or corrects, or empty.
func (c *Correction) tripKey() string {
	switch {
	case c.Kind == Add:
		return c.addedKey()
	case c.Kind.isOfTrip() && len(c.Parts) > 0:
		return c.Parts[0].UID
	}
	return ""
}

func bySeq(a, b *Correction) int { return cmp.Compare(a.Seq, b.Seq) }

// parse skips a row that it cannot read: one bad row must not take every report of its time away.
func parse(stored []store.Correction) (all []*Correction) {
	for _, s := range stored {
		var r record
		if json.Unmarshal([]byte(s.JSON), &r) == nil {
			all = append(all, &Correction{Seq: s.Seq, Made: s.Made, Text: s.Text, Deed: r.Deed, filing: r.filing, row: s})
		}
	}
	return all
}

// span returns the time that it has to do with, and a margin for finding its events.
func (c *Correction) span() period {
	p := period{c.Anchor.Time, c.Anchor.Time}.with(c.Time)
	for _, part := range c.Parts {
		p = p.with(part.Time)
	}
	return period{p.from.Add(-refSlack), p.to.Add(refSlack)}
}

type period struct{ from, to time.Time }

func (p period) with(t time.Time) period {
	if t.IsZero() {
		return p
	}
	if t.Before(p.from) {
		p.from = t
	}
	if t.After(p.to) {
		p.to = t
	}
	return p
}
