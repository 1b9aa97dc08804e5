package incident

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
)

const (
	// stepSlack is the least difference between date and stopwatch that is taken for a step of the clock.
	stepSlack = 2 * time.Second
	// maxSetBack is how far behind a Pi without a clock resumes: it notes the date once an hour.
	maxSetBack = 90 * time.Minute
)

// types are those of the events that the model reads.
var types = []string{event.Status, event.Text, event.Alarm, event.Signal, event.Announcement}

// A fact is what the model needs of an event, in a quarter of the room.
type fact struct {
	turnout.Key
	*sender
	seq      int64
	offset   float64
	*content // nil for a status
	hub      bool
}

// A sender is a vehicle, loop or RIC under the name that it had.
type sender struct{ source, kind, id, sub, name, nameSource, vehicleType string }

type content struct {
	typ, signal, text string
	incomplete, test  bool
	encrypted         bool
	audioURL          string
	audioSeconds      float64
}

// A ledger gathers facts.
type ledger struct {
	demo    bool // takes test events for real ones
	facts   []fact
	senders map[sender]*sender
}

// add reports whether the event matters.
func (l *ledger) add(e *event.Event) bool {
	test := e.Test && !l.demo
	isKey := e.Type == event.Status && turnout.IsKey(e.Status)
	if e.Repeat || !isKey && !slices.Contains(types[1:], e.Type) || !e.IsKnown() || test && !e.IsLoop() {
		return false
	}
	s := sender{e.Source, e.Kind, e.ID, e.Sub, e.Name, e.NameSource, e.VehicleType}
	shared := l.senders[s]
	if shared == nil {
		if l.senders == nil || len(l.senders) > maxLive {
			l.senders = map[sender]*sender{}
		}
		shared = new(s)
		l.senders[s] = shared
	}
	f := fact{Key: turnout.Key{UID: e.UID, Moment: turnout.MomentAt(e.Time)}, sender: shared, seq: e.Seq, offset: e.Offset, hub: e.FromHub()}
	if f.Heard = e.Heard; isKey {
		f.Status = e.Status[0]
	} else {
		f.content = &content{e.Type, e.Signal, e.Text, e.Incomplete, test, e.Encrypted, e.AudioURL, e.AudioSeconds}
	}
	l.facts = append(l.facts, f)
	return true
}

func (f *fact) stamp() event.Event {
	return event.Event{Time: f.Time, Heard: f.Heard, Offset: f.offset}
}

// inOrder returns the facts in the order in which they were on the air, and sets their At.
// A hub's events and imported ones go by their dates. Our own go by row, whatever was done to the clock.
func inOrder(facts []fact) []*fact {
	all, own := make([]*fact, 0, len(facts)), make([]*fact, 0, len(facts))
	for i := range facts {
		f := &facts[i]
		f.At = time.Duration(f.Time.UnixNano())
		if all = append(all, f); !f.hub && f.Heard.Boot != "" {
			own = append(own, f)
		}
	}
	slices.SortStableFunc(own, func(a, b *fact) int { return cmp.Compare(a.seq, b.seq) })
	// The latest date is the likeliest to be right, so the steps are taken out backwards.
	var shift time.Duration
	for i := len(own) - 2; i >= 0; i-- {
		shift = shiftBefore(own[i], own[i+1], shift)
		own[i].At += shift
	}
	slices.SortFunc(all, func(a, b *fact) int {
		if a.At != b.At {
			return cmp.Compare(a.At, b.At)
		}
		return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.sub, b.sub), cmp.Compare(a.UID, b.UID))
	})
	return slices.CompactFunc(all, func(a, b *fact) bool { return a.UID == b.UID }) // one that was read twice
}

// shiftBefore returns what to add to f's date, given what was added to that of the next fact.
func shiftBefore(f, next *fact, shift time.Duration) time.Duration {
	byDate := next.Time.Sub(f.Time)
	if f.Heard.Boot != next.Heard.Boot {
		switch behind := f.At - next.At; {
		case behind < 0:
			return 0
		case behind > maxSetBack:
			return -behind - 2*turnout.MaxSilence // nothing says how long the machine was off
		default:
			return -behind - next.Heard.Up
		}
	}
	gap := byDate
	if (byDate - (next.Heard.Up - f.Heard.Up)).Abs() > stepSlack {
		gap = next.stamp().Gap(f.stamp())
	}
	// Audio that comes faster than it plays is dated as it arrives. The samples say how long it really took.
	if played := time.Duration((next.offset - f.offset) * float64(time.Second)); f.source == next.source && played > 0 && (gap <= 0 || played-played/100 > gap+stepSlack) {
		gap = played
	}
	return shift + byDate - gap
}
