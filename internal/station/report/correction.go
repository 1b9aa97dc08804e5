package report

import (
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
	// Rules says by which rules the incident was put together that the person saw.
	Rules int `json:"rules,omitempty"`
}

// The values of Deed.Rules. They are stored.
const (
	firstRules    = 0
	evidenceRules = 1
)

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
}

// addedKey is the Key of the trip that an Add makes.
func (c *Correction) addedKey() string { return "added-" + strconv.FormatInt(c.Seq, 10) }

// parse skips a row that it cannot read: one bad row must not take every report of its time away.
func parse(stored []store.Correction) (all []*Correction) {
	for _, s := range stored {
		if c := (&Correction{Seq: s.Seq, Made: s.Made, Text: s.Text}); json.Unmarshal([]byte(s.JSON), &c.Deed) == nil {
			all = append(all, c)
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
