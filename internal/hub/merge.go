package hub

import (
	"context"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/store"
)

const (
	// timingSlack covers two decoders placing the same start a little differently.
	timingSlack = 100 * time.Millisecond
	// maxNearby is more than the air can carry for one identifier within the repeat window.
	maxNearby = 500
	maxRecent = 4000
)

// A transmission is an event of the hub's log.
type transmission struct {
	event.Event
	// joined is the latest copy of each receiver that came after the first. It is not kept across a restart.
	joined map[string]event.Event
}

func (t *transmission) heardBy(receiver string) bool {
	return slices.ContainsFunc(t.HeardBy, func(h event.Hearing) bool { return h.Receiver == receiver })
}

// A merger turns receivers' copies into one event for each transmission. All that it must know is in the log, so
// copies find each other across a restart and however late they come.
//
// A copy joins the earliest transmission with the same content, within the clocks' tolerance, that comes after the
// last one its receiver heard. Going by each receiver's own order is what keeps 3, 4, 3 three events.
type merger struct {
	log       *store.Log
	tolerance time.Duration
	// recent overrides the log, which shows a change only once it is written.
	recent map[string][]*transmission // by identifier
	count  int
}

func newMerger(log *store.Log, tolerance time.Duration) *merger {
	return &merger{log: log, tolerance: tolerance + timingSlack, recent: map[string][]*transmission{}}
}

// What became of a copy, as it appears on /metrics.
const (
	created   = "new"
	joined    = "merged"
	duplicate = "duplicate"
)

// add takes one receiver's copy. If the log cannot be read it goes on without: twice is better than never.
func (m *merger) add(ctx context.Context, e event.Event) (outcome string) {
	nearby := m.nearby(ctx, e)
	var lane []*transmission
	for _, t := range nearby {
		if slices.ContainsFunc(t.HeardBy, func(h event.Hearing) bool { return h.UID == e.UID && h.Receiver == e.Receiver }) {
			return duplicate
		}
		if sameLane(t.Event, e) {
			lane = append(lane, t)
		}
	}
	if t := m.match(lane, e); t != nil {
		m.join(t, e)
		return joined
	}
	// What this receiver heard before may bear the time of a clock that is ahead, and must still come first.
	if i := m.lastHeard(nearby, e); i >= 0 && !nearby[i].Time.Before(e.Time) {
		e.Time = nearby[i].Time.Add(time.Millisecond)
	}
	e.Repeat = e.Repeat || repeats(lane, e)
	m.create(e)
	return created
}

// nearby returns the identifier's transmissions around e, by time.
func (m *merger) nearby(ctx context.Context, e event.Event) []*transmission {
	reach := event.RepeatWindow + m.tolerance
	from, to := e.Time.Add(-reach), e.Time.Add(reach)
	var found []*transmission
	known := map[string]bool{}
	for _, t := range m.recent[e.ID] {
		if t.Time.After(from) && t.Time.Before(to) {
			found, known[t.UID] = append(found, t), true
		}
	}
	filter := store.Filter{IDs: []string{e.ID}, From: from, To: to, Repeats: true, Newest: true, Limit: maxNearby}
	for stored, err := range m.log.Query(ctx, filter) {
		if err == nil && !known[stored.UID] && len(stored.HeardBy) > 0 {
			found = append(found, &transmission{Event: stored})
		}
	}
	slices.SortStableFunc(found, func(a, b *transmission) int { return a.Time.Compare(b.Time) })
	return found
}

// lastHeard returns the index of the transmission that e's receiver heard before e, or -1. An incomplete copy has
// no place in that order, since it is held back.
func (m *merger) lastHeard(list []*transmission, e event.Event) int {
	for i, t := range slices.Backward(list) {
		if !e.Incomplete && t.heardBy(e.Receiver) && t.Time.Sub(e.Time) <= m.tolerance {
			return i
		}
	}
	return -1
}

func (m *merger) match(lane []*transmission, e event.Event) *transmission {
	fits := func(t *transmission) bool {
		return !t.heardBy(e.Receiver) && sameContent(t.Event, e) && t.Time.Sub(e.Time).Abs() <= m.tolerance
	}
	last := m.lastHeard(lane, e)
	if i := slices.IndexFunc(lane[last+1:], fits); i >= 0 {
		return lane[last+1+i]
	}
	// Say the log has 4, 3 and this receiver sends 3, 4. Either its 4 is a new one, or its 3 was an earlier 3 and
	// should not have joined. The reading that needs the smaller difference between the clocks wins.
	if i := slices.IndexFunc(lane[:max(last, 0)], fits); i >= 0 {
		before, ok := lane[last].joined[e.Receiver]
		if ok && lane[i].Time.Sub(e.Time).Abs()+timingSlack < lane[last].Time.Sub(before.Time).Abs() {
			m.split(lane[last], before, lane[i].Time)
			return lane[i]
		}
	}
	return nil
}

// repeats reports whether other receivers have already passed on another sending of the same content.
func repeats(lane []*transmission, e event.Event) bool {
	next, _ := slices.BinarySearchFunc(lane, e.Time, func(t *transmission, at time.Time) int { return t.Time.Compare(at) })
	for i := max(next-1, 0); i <= next && i < len(lane); i++ {
		t := lane[i]
		if t.Time.Sub(e.Time).Abs() <= event.RepeatWindow && !t.heardBy(e.Receiver) && sameContent(t.Event, e) &&
			!moreComplete(e, t.Event) && t.Test == e.Test && (i < next || !t.Repeat) {
			return true
		}
	}
	return false
}

func hearing(e event.Event) event.Hearing {
	return event.Hearing{Receiver: e.Receiver, UID: e.UID, SNRdB: e.SNRdB}
}

func (m *merger) create(e event.Event) {
	e.HeardBy = []event.Hearing{hearing(e)}
	m.remember(&transmission{Event: e})
	m.log.Append(e)
}

func (m *merger) join(t *transmission, e event.Event) {
	if len(t.HeardBy) >= maxReceivers {
		return
	}
	t.HeardBy = append(slices.Clip(t.HeardBy), hearing(e)) // the log still holds the old slice
	t.Aided = t.Aided && e.Aided
	if moreComplete(e, t.Event) {
		t.Text, t.Data, t.Incomplete = e.Text, e.Data, e.Incomplete
	}
	if t.joined == nil {
		t.joined = map[string]event.Event{}
	}
	t.joined[e.Receiver] = e
	m.remember(t)
	m.log.Amend(t.Event)
}

// split takes the copy e out of t again, as a transmission of its own before the given time.
func (m *merger) split(t *transmission, e event.Event, before time.Time) {
	t.HeardBy = slices.DeleteFunc(slices.Clone(t.HeardBy), func(h event.Hearing) bool { return h.Receiver == e.Receiver })
	delete(t.joined, e.Receiver)
	m.log.Amend(t.Event)
	if !e.Time.Before(before) {
		e.Time = before.Add(-time.Millisecond)
	}
	m.create(e)
}

func (m *merger) remember(t *transmission) {
	m.count++
	if !slices.Contains(m.recent[t.ID], t) {
		m.recent[t.ID] = append(m.recent[t.ID], t)
	}
}

// settle waits until all changes are stored. With a failing disk the log goes on from memory and shows the fault
// itself; waiting for the disk then would stop every alarm, so only the end of ctx is an error.
func (m *merger) settle(ctx context.Context) error {
	if err := m.log.Sync(ctx); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if m.count > maxRecent {
		m.recent, m.count = map[string][]*transmission{}, 0
	}
	return nil
}
