package hub

import "time"

const (
	eventsMissing = "its events do not get here; check the broker's access list, for both the receiver and the hub"
	// auditSlack is how far an event and the health report that counts it may arrive apart.
	auditSlack = 5 * time.Second
)

// An audit notices a receiver whose health gets here while its events do not. An access list drops them silently.
type audit struct {
	arrived   time.Time // its latest event
	published int64     // by its latest report
	reported  time.Time
	// An event was sent between these two.
	after, before time.Time
}

// report takes the count of events that the receiver has published.
func (a *audit) report(published int64, connectedAt, now time.Time) {
	if published > a.published && a.reported.After(connectedAt) && !a.missing() {
		a.after, a.before = a.reported.Add(-auditSlack), now
	}
	a.published, a.reported = published, now
}

func (a *audit) missing() bool { return a.arrived.Before(a.after) }

func (a *audit) failed(now time.Time) bool { return a.missing() && now.Sub(a.before) > auditSlack }
