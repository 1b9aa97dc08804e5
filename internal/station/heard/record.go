// Package heard puts events into the order in which they were on the air, and gathers the calls, texts and
// statuses in them. It draws no conclusion on what belongs to what.
package heard

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

const (
	// stepSlack is the least difference between date and stopwatch that is taken for a step of the clock.
	stepSlack = 2 * time.Second
	// maxSetBack is how far behind a Pi without a clock resumes: it notes the date once an hour.
	maxSetBack = 90 * time.Minute
	// maxRemembered bounds each cache of names and texts.
	maxRemembered = 8000
)

// Types are those of the events that matter here.
var Types = []string{event.Status, event.Text, event.Alarm, event.Signal, event.Announcement}

// A Record is what is needed of an event, in a quarter of the room.
type Record struct {
	turnout.Key
	*Sender
	*Content // nil for a status
	Seq      int64
	FromHub  bool
	offset   float64
}

// A Sender is a vehicle, loop or RIC under the name that it had.
type Sender struct {
	Kind, ID, Sub string
	IsLoop        bool

	source, name, nameSource, vehicleType string
}

// WasListed reports whether a list named it when it was heard.
func (s *Sender) WasListed() bool { return s.nameSource == resolve.SourceList }

// Content is what an event other than a status says.
type Content struct {
	Type, Signal, Text          string
	Incomplete, Test, Encrypted bool
	AudioURL                    string
	AudioSeconds                float64
}

// A List gathers records.
type List struct {
	// Demo takes test events for real ones.
	Demo    bool
	Records []Record

	// Records share one copy of each of these.
	senders map[Sender]*Sender
	boot    string
}

// Add reports whether the event matters.
func (l *List) Add(e *event.Event) bool {
	r, matters := l.RecordOf(e)
	if matters {
		l.Records = append(l.Records, r)
	}
	return matters
}

// RecordOf is Add for a caller that keeps the record itself.
func (l *List) RecordOf(e *event.Event) (r Record, matters bool) {
	if !l.matters(e) {
		return r, false
	}
	r = Record{Key: turnout.Key{UID: e.UID, Moment: turnout.MomentAt(e.Time)}, Sender: l.sender(e), Seq: e.Seq, offset: e.Offset, FromHub: e.FromHub()}
	if e.Heard.Boot != l.boot {
		l.boot = e.Heard.Boot
	}
	r.Heard = clock.Instant{Boot: l.boot, Up: e.Heard.Up}
	if e.Type == event.Status {
		r.Status = e.Status[0]
	} else {
		r.Content = &Content{e.Type, e.Signal, e.Text, e.Incomplete, e.Test && !l.Demo, e.Encrypted, e.AudioURL, e.AudioSeconds}
	}
	return r, true
}

func (l *List) matters(e *event.Event) bool {
	switch {
	case e.Repeat || !slices.Contains(Types, e.Type) || !e.IsKnown():
		return false
	case e.Test && !l.Demo && e.IsVehicle():
		return false
	}
	return e.Type != event.Status || turnout.IsKey(e.Status)
}

func (l *List) sender(e *event.Event) *Sender {
	s := Sender{e.Kind, e.ID, e.Sub, e.IsLoop(), e.Source, e.Name, e.NameSource, e.VehicleType}
	shared := l.senders[s]
	if shared == nil {
		if l.senders == nil || len(l.senders) > maxRemembered {
			l.senders = map[Sender]*Sender{}
		}
		shared = new(s)
		l.senders[s] = shared
	}
	return shared
}

func (r *Record) stamp() event.Event {
	return event.Event{Time: r.Time, Heard: r.Heard, Offset: r.offset}
}

// Pointers returns one to each record.
func Pointers(records []Record) []*Record {
	all := make([]*Record, len(records))
	for i := range records {
		all[i] = &records[i]
	}
	return all
}

// InOrder returns the records in the order in which they were on the air, and sets their At.
// A hub's events and imported ones go by their dates. Our own go by row, whatever was done to the clock.
func InOrder(records []*Record) []*Record {
	all, own := slices.Clone(records), make([]*Record, 0, len(records))
	for _, r := range all {
		r.At = time.Duration(r.Time.UnixNano())
		if !r.FromHub && r.Heard.Boot != "" {
			own = append(own, r)
		}
	}
	slices.SortStableFunc(own, func(a, b *Record) int { return cmp.Compare(a.Seq, b.Seq) })
	// The latest date is the likeliest to be right, so the steps are taken out backwards.
	var shift time.Duration
	for i := len(own) - 2; i >= 0; i-- {
		shift = shiftBefore(own[i], own[i+1], shift)
		own[i].At += shift
	}
	slices.SortFunc(all, func(a, b *Record) int {
		if a.At != b.At {
			return cmp.Compare(a.At, b.At)
		}
		return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Sub, b.Sub), cmp.Compare(a.UID, b.UID))
	})
	return slices.CompactFunc(all, func(a, b *Record) bool { return a.UID == b.UID }) // one that was read twice
}

// shiftBefore returns what to add to r's date, given what was added to that of the next record.
func shiftBefore(r, next *Record, shift time.Duration) time.Duration {
	byDate := next.Time.Sub(r.Time)
	if r.Heard.Boot != next.Heard.Boot {
		switch behind := r.At - next.At; {
		case behind < 0:
			return 0
		case behind > maxSetBack:
			return -behind - 2*turnout.MaxSilence // nothing says how long the machine was off
		default:
			return -behind - next.Heard.Up
		}
	}
	gap := byDate
	if (byDate - (next.Heard.Up - r.Heard.Up)).Abs() > stepSlack {
		gap = next.stamp().Gap(r.stamp())
	}
	// Audio that comes faster than it plays is dated as it arrives. The samples say how long it really took.
	played := time.Duration((next.offset - r.offset) * float64(time.Second))
	cameFaster := gap <= 0 || played-played/100 > gap+stepSlack
	if r.source == next.source && played > 0 && cameFaster {
		gap = played
	}
	return shift + byDate - gap
}
