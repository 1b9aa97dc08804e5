package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"fmsd/internal/clock"
	"fmsd/internal/health"
	"fmsd/internal/store"
)

// shortestBreak is the least break that ends a watch, so that a loose plug does not wear out the card.
// It is also how often the recorder looks for a step of the clock.
const shortestBreak = time.Minute

// A watchRecorder records when the receiver listens, for the year's figures. It writes only when that changes.
type watchRecorder struct {
	log      *store.Log
	run      string        // begins the keys of this run's watches
	key      string        // of the watch that lasts, or ""
	began    time.Duration // since boot, as is ended
	ended    time.Duration // when the receiver fell deaf, or 0
	recorded time.Time     // the date that began had when it was last written
}

// keepWatch must be called before the first event of this run.
func (d *daemon) keepWatch(ctx context.Context) func(context.Context) {
	w, before := &watchRecorder{log: d.Log, run: uuid.NewString()}, d.Log.LastSeq()
	d.Log.Track(ctx, func(ctx context.Context) {
		if lastHeard, err := d.Log.LastHeard(ctx, before); err == nil {
			w.endCut(lastHeard)
		}
	})
	return func(ctx context.Context) {
		for ctx.Err() == nil {
			changed := d.Health.Changed()
			w.look(listens(d.Health.Report()), clock.Mark().Up, clock.Now())
			select {
			case <-ctx.Done():
			case <-changed:
			case <-time.After(shortestBreak):
			}
		}
		w.end(clock.Mark().Up, clock.Now())
	}
}

// endCut ends the watches that a power cut has left open, at the last event heard before it.
func (w *watchRecorder) endCut(lastHeard time.Time) {
	for _, open := range w.log.Watches() {
		if open.To.IsZero() && !strings.HasPrefix(open.Key, w.run) {
			open.To, open.Cut = open.From, true
			if lastHeard.After(open.From) {
				open.To = lastHeard
			}
			w.log.SetWatch(open)
		}
	}
}

// listens is false if any source is deaf, and on a hub if all receivers are.
func listens(r health.Report) bool {
	if r.Audio != "" {
		return r.Audio != health.Lost && r.Audio != health.Silent && !slices.ContainsFunc(r.Faults, health.Fault.Deafens)
	}
	return !r.IsDeaf()
}

func (w *watchRecorder) look(listening bool, up time.Duration, now time.Time) {
	if w.ended > 0 && up-w.ended >= shortestBreak {
		w.end(up, now)
	}
	if !listening {
		if w.key != "" && w.ended == 0 {
			w.ended = up
		}
		return
	}
	w.ended = 0
	if w.key == "" {
		w.key, w.began, w.recorded = fmt.Sprint(w.run, "/", up.Milliseconds()), up, time.Time{}
	}
	// Dates are worked out backwards from the present, so they are right as soon as the clock is.
	if from := now.Add(w.began - up); from.Sub(w.recorded).Abs() > shortestBreak {
		w.recorded = from
		w.log.SetWatch(store.Watch{Key: w.key, From: from})
	}
}

func (w *watchRecorder) end(up time.Duration, now time.Time) {
	if w.key == "" {
		return
	}
	to := now
	if w.ended > 0 {
		to = now.Add(w.ended - up)
	}
	w.log.SetWatch(store.Watch{Key: w.key, From: now.Add(w.began - up), To: to})
	w.key, w.ended = "", 0
}
