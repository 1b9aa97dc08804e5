package hub

import (
	"context"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/store"
)

const (
	// maxNearby is more than the air can carry for one identifier within the repeat window.
	maxNearby = 500
	// Keeping half a minute spares live traffic a query of the log for each copy, which was a third of the hub's work.
	keepRecent = 30 * time.Second
	maxRecent  = 20_000
	sweepAfter = 2000 // changes
)

// A transmission is an event of the hub's log.
type transmission struct {
	event.Event
	// joined is the copy of each receiver that came after the first. It is not kept across a restart.
	joined map[string]*event.Event
	stored bool // read back from the log
}

func (t *transmission) heardBy(receiver string) bool {
	return slices.ContainsFunc(t.HeardBy, func(h event.Hearing) bool { return h.Receiver == receiver })
}

// lacksText reports a RIC that was called without a text. One from the log may merely have been stored without.
func (t *transmission) lacksText() bool {
	isCall := t.IsPaged() && t.Type == event.Alarm
	return isCall && t.Text == "" && !t.Encrypted && !t.stored
}

// An archive is the log with its latest transmissions in memory. Those override the log, which shows a change only
// once it is written.
type archive struct {
	log     *store.Log
	recent  map[string][]*transmission // by identifier
	horizon time.Time                  // every transmission after it is in recent
	changes int
	// revisions are the log's, when recent was begun.
	revisions int64
}

func newArchive(ctx context.Context, log *store.Log) *archive {
	a := &archive{log: log, recent: map[string][]*transmission{}, horizon: clock.Now(), revisions: log.Revisions()}
	for e, err := range log.Query(ctx, store.Filter{From: a.horizon, Repeats: true}) {
		if err != nil {
			e.Time = a.horizon.Add(maxAheadUnsynchronised)
		}
		a.pass(e.Time)
	}
	return a
}

// catchUp begins anew if the log's dates were corrected, or it has become readable. Call it only after settle.
func (a *archive) catchUp(ctx context.Context) {
	if a.revisions != a.log.Revisions() {
		*a = *newArchive(ctx, a.log)
	}
}

func (a *archive) pass(t time.Time) {
	if t.After(a.horizon) {
		a.horizon = t
	}
}

// around returns an identifier's transmissions within reach of a time, in order. If the log cannot be read it goes on
// without: twice is better than never.
func (a *archive) around(ctx context.Context, id string, at time.Time, reach time.Duration) (found []*transmission) {
	from, to := at.Add(-reach), at.Add(reach)
	known := map[string]bool{}
	for _, t := range a.recent[id] {
		if t.Time.After(from) && t.Time.Before(to) {
			found, known[t.UID] = append(found, t), true
		}
	}
	if !from.After(a.horizon) {
		filter := store.Filter{IDs: []string{id}, From: from, To: to, Repeats: true, Newest: true, Limit: maxNearby}
		for stored, err := range a.log.Query(ctx, filter) {
			if err == nil && !known[stored.UID] && len(stored.HeardBy) > 0 && stored.Completes == "" {
				found = append(found, &transmission{Event: stored, stored: true})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *transmission) int { return a.Time.Compare(b.Time) })
	return found
}

func (a *archive) append(t *transmission) {
	a.remember(t)
	a.log.Append(t.Event)
}

func (a *archive) amend(t *transmission) {
	a.remember(t)
	a.log.Amend(t.Event)
}

func (a *archive) remember(t *transmission) {
	a.changes++
	if !slices.Contains(a.recent[t.ID], t) {
		a.recent[t.ID] = append(a.recent[t.ID], t)
	}
}

// settle waits until all changes are stored. With a failing disk the log goes on from memory and shows the fault
// itself; waiting for the disk then would stop every alarm, so only the end of ctx is an error.
func (a *archive) settle(ctx context.Context) error {
	if err := a.log.Sync(ctx); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if a.changes >= sweepAfter {
		a.sweep(clock.Now().Add(-keepRecent))
	}
	return nil
}

func (a *archive) sweep(before time.Time) {
	a.changes = 0
	kept := 0
	for id, list := range a.recent {
		list = slices.DeleteFunc(list, func(t *transmission) bool {
			if t.Time.After(before) && kept < maxRecent {
				kept += len(t.HeardBy)
				return false
			}
			a.pass(t.Time)
			return true
		})
		a.recent[id] = list
		if len(list) == 0 {
			delete(a.recent, id)
		}
	}
}
