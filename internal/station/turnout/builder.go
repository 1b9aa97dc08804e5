package turnout

import (
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
)

const (
	// MaxSilence ends a turnout. After it, a status more likely belongs to another one whose start was missed.
	MaxSilence = 12 * time.Hour
	// resendWindow is how long the same status again is the same step. Later it is a new turnout.
	resendWindow = 30 * time.Minute
	// homeWindow is how long after a 1 a 2 still is the return from that turnout.
	homeWindow = 2 * time.Hour
	maxTexts   = 8

	// steps are the statuses of a turnout in their order.
	steps = "347812"
)

// Builder rebuilds turnouts from events in the order heard. It holds only those still under way
// and those that began after them, so it can stream a log of any length.
type Builder struct {
	groups   Groups
	alarms   Alarms // those that a departure could still answer
	vehicles map[string]*vehicle
	queue    []*progress // by start
}

type vehicle struct {
	current *progress
	texts   []Text // that came while it was on no turnout
	// busyUntil is the last step of its last turnout before it was free again.
	busyUntil Moment
}

type progress struct {
	Turnout
	step int // the latest, in steps
	at   Moment
	over bool
}

// NewBuilder returns a Builder. groups may be nil.
func NewBuilder(groups Groups) *Builder {
	if groups == nil {
		groups = func(string) string { return "" }
	}
	return &Builder{groups: groups, vehicles: map[string]*vehicle{}}
}

// Add takes the next event, and returns the turnouts that are now complete, in the order of their starts.
func (b *Builder) Add(e event.Event) []Turnout {
	if e.Repeat || e.Test {
		return nil
	}
	now := momentOf(e)
	switch e.Type {
	case event.Alarm, event.Signal:
		b.alarms = slices.DeleteFunc(b.alarms, func(a *Alarm) bool { return now.since(a.last).Abs() > LinkWindow })
		b.alarms.Add(e)
	case event.Text:
		b.addText(e)
	case event.Status:
		b.addStatus(e)
	}
	var complete []Turnout
	for len(b.queue) > 0 && b.queue[0].overAt(now) {
		complete = append(complete, b.queue[0].finish())
		b.queue[0], b.queue = nil, b.queue[1:]
	}
	return complete
}

// Flush returns the remaining turnouts, as far as they were heard.
func (b *Builder) Flush() []Turnout {
	var rest []Turnout
	for _, p := range b.queue {
		rest = append(rest, p.finish())
	}
	b.queue = nil
	return rest
}

func (b *Builder) vehicle(id string, now Moment) *vehicle {
	v := b.vehicles[id]
	if v == nil {
		v = &vehicle{}
		b.vehicles[id] = v
	}
	if v.current != nil && v.current.overAt(now) {
		v.current = nil
	}
	v.texts = slices.DeleteFunc(v.texts, func(t Text) bool { return now.since(t.Time).Abs() > LinkWindow })
	return v
}

func (b *Builder) addText(e event.Event) {
	v := b.vehicle(e.ID, momentOf(e))
	texts := &v.texts
	if v.current != nil && v.current.Free.IsZero() {
		texts = &v.current.Texts
	}
	resent := slices.ContainsFunc(*texts, func(t Text) bool { return t.Text == e.Text })
	if !resent && len(*texts) < maxTexts {
		*texts = append(*texts, Text{e.UID, momentOf(e), e.Text, e.Incomplete})
	}
}

func (b *Builder) addStatus(e event.Event) {
	step := strings.Index(steps, e.Status)
	if len(e.Status) != 1 || step < 0 && e.Status != "6" {
		return
	}
	now := momentOf(e)
	v := b.vehicle(e.ID, now)
	underWay := step >= 0 && step < strings.Index(steps, "1")
	switch p := v.current; {
	case p != nil && step == p.step && (e.Status != "3" || now.since(p.at) < resendWindow):
		p.at = now
		return
	case p != nil && step > p.step:
	default:
		// A step back, or out of service.
		if p != nil {
			p.over, v.current = true, nil
		}
		if !underWay {
			return
		}
		b.begin(v, e)
	}

	p := v.current
	*[]*Moment{&p.Departure, &p.Arrival, &p.Transport, &p.Destination, &p.Free, &p.Home}[step] = now
	p.step, p.at, p.over = step, now, e.Status == "2"
	if underWay {
		v.busyUntil = now
	}
}

func (b *Builder) begin(v *vehicle, e event.Event) {
	v.current = &progress{Turnout: Turnout{ID: e.ID, Name: e.Name, NameSource: e.NameSource, VehicleType: e.VehicleType, Texts: v.texts}}
	v.texts = nil
	b.link(&v.current.Turnout, momentOf(e), v.busyUntil)
	b.queue = append(b.queue, v.current)
}

func (p *progress) overAt(now Moment) bool {
	patience := MaxSilence
	if !p.Free.IsZero() {
		patience = homeWindow
	}
	// A clock that was set back between two boots counts as silence too.
	silence := now.since(p.at)
	return p.over || silence > patience || silence < -resendWindow
}

func (p *progress) finish() Turnout {
	p.over = true
	p.measure()
	return p.Turnout
}
