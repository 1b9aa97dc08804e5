package wall

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	// recentEvents is enough that a station's screen finds its own traffic among a district's.
	recentEvents = 1000
	// recentAge is the shortest time for which the log can be set to keep texts.
	recentAge    = 24 * time.Hour
	momentsApart = 10 * time.Second
)

var wallTypes = []string{event.Status, event.Instruction, event.Text, event.Alarm}

// recent keeps the latest events in memory, so that the wall does not depend on the disk.
type recent struct {
	demo    bool
	changed wake.Signal

	mu      sync.Mutex
	traffic []*event.Event // oldest first
}

// restore reads what was heard before the start, and returns the cursor that goes on from there.
func (r *recent) restore(ctx context.Context, log *store.Log, logger *slog.Logger) *store.Cursor {
	last := log.LastSeq()
	log.Track(ctx, func(ctx context.Context) { r.recall(ctx, log, logger) })
	return log.Tail(last)
}

// recall adds what the log has. What is known already keeps its text, since the log may keep none.
func (r *recent) recall(ctx context.Context, log *store.Log, logger *slog.Logger) {
	var past []event.Event
	for e, err := range log.Query(ctx, store.Filter{Types: wallTypes, Heard: true, Newest: true, Limit: recentEvents}) {
		if err != nil {
			if ctx.Err() == nil {
				logger.Warn("the wall starts without the latest traffic", "error", err)
			}
			break
		}
		if e.Age() < recentAge {
			past = append(past, e)
		}
	}
	slices.Reverse(past)
	r.add(past)
}

func (r *recent) deliver(_ context.Context, events []event.Event) (int, error) {
	r.add(events)
	return len(events), nil
}

func (r *recent) add(events []event.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range events {
		if e.Repeat || !slices.Contains(wallTypes, e.Type) {
			continue
		}
		e.Test = e.Test && !r.demo
		if i := slices.IndexFunc(r.traffic, func(known *event.Event) bool { return known.UID == e.UID }); i >= 0 {
			e.Text = cmp.Or(e.Text, r.traffic[i].Text)
			r.traffic[i] = &e
		} else {
			r.traffic = insertByAge(r.traffic, &e)
		}
		r.changed.Fire()
	}
}

// insertByAge puts a receiver's late backlog where it belongs. What is only moments apart stays in the order of the log.
func insertByAge(events []*event.Event, e *event.Event) []*event.Event {
	i, age := len(events), e.Age()
	for i > 0 && isBefore(e, age, events[i-1]) {
		i--
	}
	events = slices.Insert(events, i, e)
	return slices.Delete(events, 0, max(0, len(events)-recentEvents))
}

func isBefore(e *event.Event, age time.Duration, other *event.Event) bool {
	older := age - other.Age()
	return older > momentsApart || older > -momentsApart && e.Seq < other.Seq
}

func (r *recent) snapshot() []*event.Event {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.traffic)
}
