package hub

import (
	"context"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/repeat"
	"fmsd/internal/store"
)

// timingSlack covers two decoders placing the same start a little differently.
const timingSlack = 100 * time.Millisecond

// A merger turns receivers' copies into one event for each transmission. All that it must know is in the log, so
// copies find each other across a restart and however late they come.
//
// A copy joins the earliest transmission with the same content, within the clocks' tolerance, that comes after the
// last one its receiver heard. Going by each receiver's own order is what keeps 3, 4, 3 three events.
type merger struct {
	*archive
	tolerance time.Duration
	decode    config.Decode // for the repeat windows
}

func newMerger(ctx context.Context, log *store.Log, tolerance time.Duration, decode config.Decode) *merger {
	return &merger{archive: newArchive(ctx, log), tolerance: tolerance + timingSlack, decode: decode}
}

// What became of a copy, as it appears on /metrics.
const (
	created   = "new"
	joined    = "merged"
	duplicate = "duplicate"
)

// add takes one receiver's copy.
func (m *merger) add(ctx context.Context, e event.Event) (outcome string) {
	window := repeat.Window(m.decode, e.KindInfo())
	nearby := m.around(ctx, e.ID, e.Time, window+m.tolerance)
	var lane []*transmission
	for _, t := range nearby {
		if slices.ContainsFunc(t.HeardBy, func(h event.Hearing) bool { return h.UID == e.UID && h.Receiver == e.Receiver }) {
			return duplicate
		}
		if t.Lane() == e.Lane() {
			lane = append(lane, t)
		}
	}
	if t := m.match(lane, e); t != nil {
		m.join(t, e)
		return joined
	}
	// Some networks call a RIC and then call it again with its text. This receiver has heard only the second.
	if e.Type == event.Alarm && e.Text != "" && slices.ContainsFunc(lane, func(t *transmission) bool {
		return t.lacksText() && t.Time.Before(e.Time) && !t.heardBy(e.Receiver)
	}) {
		e.Type = event.Text
		return m.add(ctx, e)
	}
	// What this receiver heard before may bear the time of a clock that is ahead, and must still come first.
	if i := m.lastHeard(nearby, e); i >= 0 && !nearby[i].Time.Before(e.Time) {
		e.Time = nearby[i].Time.Add(time.Millisecond)
	}
	e.Repeat = e.Repeat || repeat.AmongReceivers(e, eventsOf(lane), window)
	m.create(e)
	return created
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
		return !t.heardBy(e.Receiver) && event.Same(t.Event, e) && t.Time.Sub(e.Time).Abs() <= m.tolerance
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
			m.split(lane[last], *before, lane[i].Time)
			return lane[i]
		}
	}
	return nil
}

func eventsOf(lane []*transmission) []*event.Event {
	events := make([]*event.Event, len(lane))
	for i, t := range lane {
		events[i] = &t.Event
	}
	return events
}

func hearing(e event.Event) event.Hearing {
	if len(e.HeardBy) == 1 {
		return e.HeardBy[0]
	}
	return event.Hearing{Receiver: e.Receiver, Channel: e.Channel, UID: e.UID, SNRdB: e.SNRdB}
}

func (m *merger) create(e event.Event) {
	e.HeardBy = []event.Hearing{hearing(e)}
	m.append(&transmission{Event: e})
}

func (m *merger) join(t *transmission, e event.Event) {
	if len(t.HeardBy) >= maxReceivers {
		return
	}
	t.HeardBy = append(slices.Clip(t.HeardBy), hearing(e)) // the log still holds the old slice
	t.Aided = t.Aided && e.Aided
	if event.MoreComplete(e, t.Event) || t.lacksText() && e.Text != "" {
		t.Text, t.Data, t.Incomplete, t.Encrypted = e.Text, e.Data, e.Incomplete, e.Encrypted
		defer func() { m.log.Append(t.Completion(e)) }()
	}
	if t.joined == nil {
		t.joined = map[string]*event.Event{}
	}
	t.joined[e.Receiver] = &e
	m.amend(t)
}

// split takes the copy e out of t again, as a transmission of its own before the given time.
func (m *merger) split(t *transmission, e event.Event, before time.Time) {
	t.HeardBy = slices.DeleteFunc(slices.Clone(t.HeardBy), func(h event.Hearing) bool { return h.Receiver == e.Receiver })
	delete(t.joined, e.Receiver)
	m.amend(t)
	if !e.Time.Before(before) {
		e.Time = before.Add(-time.Millisecond)
	}
	m.create(e)
}
