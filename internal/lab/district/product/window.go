package product

import (
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/incident"
)

// span is how far back the events of a situation reach. The daemon keeps a day, which would take eight times as long.
const span = 3 * time.Hour

// A Window stands for the daemon's live view, on the district's clock.
type Window struct {
	Model  *incident.Model
	Events []event.Event // in order of time

	situation incident.Situation
	built     time.Time
	builtFrom int // so many events
}

// Situation is made anew after each event, and when a doubt may have ended.
func (w *Window) Situation(now time.Time) incident.Situation {
	hasExpired := w.situation.Lasts > 0 && now.Sub(w.built) >= w.situation.Lasts
	if w.builtFrom != len(w.Events) || hasExpired {
		from, _ := slices.BinarySearchFunc(w.Events, now.Add(-span), func(e event.Event, t time.Time) int { return e.Time.Compare(t) })
		w.situation, w.built, w.builtFrom = w.Model.BuildAt(w.Events[from:], now), now, len(w.Events)
	}
	return w.situation
}
