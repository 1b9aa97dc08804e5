package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// A Model applies the rules under one set of lists and layouts. It is not safe for concurrent use.
type Model struct {
	reader  *heard.Reader
	groups  map[string]Group
	without rule // see LeaveOut
}

// NewModel returns a Model. The layouts may be nil.
func NewModel(rule names.Rule, layouts *alarmtext.Reader) *Model {
	return &Model{reader: heard.NewReader(rule, layouts), groups: GroupsOf(rule.Resolver)}
}

// Build returns what follows from events, which may come in any order, just after the last of them.
func (m *Model) Build(events []event.Event) Situation { return m.BuildAt(events, time.Time{}) }

// BuildAt is Build at a later time, up to which nothing more was heard.
func (m *Model) BuildAt(events []event.Event, now time.Time) Situation {
	list := heard.List{Records: make([]heard.Record, 0, len(events))}
	for i := range events {
		list.Add(&events[i])
	}
	age := func(last turnout.Moment) time.Duration { return now.Sub(last.Time) }
	return m.build(heard.InOrder(heard.Pointers(list.Records)), age)
}

// A builder holds the work on one Situation. Each list is oldest first.
type builder struct {
	*Model
	stations map[string]*station
	vehicles map[string]*vehicle

	alarms   []*alarm
	messages []*message
	trips    []*trip

	incidents, underWay []*ongoing
}

// build takes records in order. age says how long ago the last of them was.
func (m *Model) build(records []*heard.Record, age func(turnout.Moment) time.Duration) Situation {
	s, incidents := m.arrange(records, age)
	s.Incidents = finishAll(incidents)
	return s
}

// incidents is build without the calls and texts, which so need not stay in memory to the end.
func (m *Model) incidents(records []*heard.Record) []*Incident {
	_, incidents := m.arrange(records, turnout.Moment.Age)
	return finishAll(incidents)
}

// arrange applies the rules. It returns a Situation without its incidents, and those.
func (m *Model) arrange(records []*heard.Record, age func(turnout.Moment) time.Duration) (Situation, []*ongoing) {
	traffic := m.reader.Read(records)
	now := traffic.End
	if r := last(records); r != nil {
		now += max(age(r.Moment), 0)
	}
	b := &builder{Model: m, stations: map[string]*station{}, vehicles: map[string]*vehicle{}}
	calls := make([]*Call, len(traffic.Calls))
	for i, c := range traffic.Calls {
		calls[i] = &Call{Call: c}
	}

	b.addVehicles(traffic.Vehicles)
	b.gatherMessages(traffic.Texts)
	b.gatherAlarms(calls)
	b.giveTexts()
	lasts := b.doubtTexts(now)
	b.attachSirens()
	b.gatherTrips(traffic.End)
	b.placeAll()
	b.unlink()
	return Situation{Calls: calls, Texts: traffic.Texts, Lasts: lasts}, b.incidents
}

// unlink drops the lists that tie incidents to each other, so that the memory of each is free once it is finished.
func (b *builder) unlink() {
	for _, s := range b.stations {
		s.alarms, s.messages, s.incidents, s.vehicles = nil, nil, nil, nil
	}
	for _, v := range b.vehicles {
		v.Texts, v.texts, v.trips, v.latest = nil, nil, nil, nil
	}
}

func finishAll(incidents []*ongoing) []*Incident {
	all := make([]*Incident, len(incidents))
	for i, in := range incidents {
		all[i], incidents[i] = in.finish(), nil
	}
	slices.SortStableFunc(all, byStart)
	return all
}

func byStart(a, b *Incident) int { return cmp.Compare(a.Start.At, b.Start.At) }

// placeAll gives alarms, trips and texts to incidents, in the order of their times.
func (b *builder) placeAll() {
	type step struct {
		at    time.Duration
		place func()
	}
	steps := make([]step, 0, len(b.alarms)+len(b.trips)+len(b.messages))
	for _, a := range b.alarms {
		if row := a.row; row.alarms[0] == a {
			steps = append(steps, step{a.at, func() { b.placeRow(row) }})
		}
	}
	for _, m := range b.messages {
		steps = append(steps, step{m.at(), func() { b.placeMessage(m) }})
	}
	for _, t := range b.trips {
		steps = append(steps, step{t.known(), func() { b.placeTrip(t) }})
	}
	slices.SortStableFunc(steps, func(x, y step) int { return cmp.Compare(x.at, y.at) })

	for i, s := range steps {
		if i > 0 && s.at.Truncate(time.Minute) > steps[i-1].at {
			b.underWay = slices.DeleteFunc(b.underWay, func(in *ongoing) bool { return !in.isUnderWay(s.at) })
		}
		s.place()
	}
}

func (b *builder) newIncident() *ongoing {
	in := &ongoing{}
	b.incidents, b.underWay = append(b.incidents, in), append(b.underWay, in)
	return in
}

// station returns that of a vehicle or a loop, or nil if its group does not say whom its loops call.
// An ambulance that has a loop of its own is a station by itself.
func (b *builder) station(n *resolve.Name) *station {
	key := strings.ToLower(n.Group)
	group := b.groups[key]
	if sign := signOf(n); slices.Contains(group.calledAlone, sign) {
		key += "\x00" + sign
	}
	if b.stations[key] == nil && group.IsStation() {
		b.stations[key] = &station{Group: group, named: true}
	}
	return b.stations[key]
}

// between returns the items of a list in the order of time that lie from one moment up to another.
func between[T any](all []T, at func(T) time.Duration, from, to time.Duration) []T {
	index := func(moment time.Duration) int {
		i, _ := slices.BinarySearchFunc(all, moment, func(item T, moment time.Duration) int { return cmp.Compare(at(item), moment) })
		return i
	}
	return all[index(from):index(max(from, to))]
}

func last[T any](all []*T) *T {
	if len(all) == 0 {
		return nil
	}
	return all[len(all)-1]
}
