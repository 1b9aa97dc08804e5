package year

import (
	"cmp"
	"context"
	"slices"
	"time"

	"fmsd/internal/store"
)

const (
	// maxOutages are listed; all are counted.
	maxOutages = 10
	// shortestOutage keeps restarts off the list.
	shortestOutage = 5 * time.Minute
)

// Lapses are the seconds in which incidents may have gone unheard.
type Lapses struct {
	Down int64 `json:"down_s"`
	// Unknown is the time before the first record of listening, and before what the log has pruned.
	Unknown int64 `json:"unknown_s"`
	// Past is all of the time, as far as it has come.
	Past int64 `json:"past_s"`
}

// Reception says how much of a period was listened to.
type Reception struct {
	Lapses
	// Listened is the seconds that are neither down nor unknown.
	Listened    int64    `json:"listened_s"`
	Outages     []Outage `json:"outages"` // the longest, oldest first
	OutageCount int      `json:"outage_count"`
}

// An Outage is a time between two watches.
type Outage struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	// AtMost says that it began with a power cut or a crash, some time after From.
	AtMost bool `json:"at_most,omitempty"`
}

func (o Outage) length() time.Duration { return max(o.To.Sub(o.From), 0) }

// within cuts it to a period.
func (o Outage) within(from, to time.Time) Outage {
	if o.From.Before(from) {
		o.From = from
	}
	if o.To.After(to) {
		o.To = to
	}
	return o
}

// outages returns the gaps between the watches, and the date from which there is a record.
func outages(watches []store.Watch, now time.Time) (gaps []Outage, known time.Time) {
	if len(watches) == 0 {
		return nil, now
	}
	gap := Outage{From: watches[0].From}
	for _, w := range append(watches, store.Watch{From: now}) {
		if gap.To = w.From; gap.length() > 0 {
			gaps = append(gaps, gap)
		}
		if end := cmp.Or(w.To, now); !end.Before(gap.From) {
			gap = Outage{From: end, AtMost: w.Cut}
		}
	}
	return gaps, watches[0].From
}

func (t *tally) addReception(ctx context.Context, log *store.Log, firsts []time.Time) error {
	gaps, known := outages(log.Watches(), t.Question.Now)
	if pruned, err := log.Pruned(ctx); err != nil {
		return err
	} else if pruned {
		first, _, err := log.Span(ctx)
		if err != nil {
			return err
		}
		known = slices.MaxFunc([]time.Time{known, cmp.Or(first, t.Question.Now)}, time.Time.Compare)
	}
	past := Outage{From: t.From, To: t.To}.within(t.From, t.Question.Now)
	lapses := func(p Outage) Lapses {
		var down time.Duration
		for _, gap := range gaps {
			down += gap.within(p.From, p.To).within(known, p.To).length()
		}
		return Lapses{int64(down.Seconds()), int64(p.within(p.From, known).length().Seconds()), int64(p.length().Seconds())}
	}
	t.Lapses, t.Outages = lapses(past), []Outage{}
	for i := range t.Months {
		month := past.within(firsts[i], firsts[i+1])
		t.Months[i].Lapses = lapses(month)
		t.Downtimes = append(t.Downtimes, Downtime{Outage: month.within(month.From, known), Unknown: true})
		for _, gap := range gaps {
			if gap = gap.within(month.From, month.To).within(known, month.To); gap.length() > 0 {
				t.Downtimes = append(t.Downtimes, Downtime{Outage: gap})
			}
		}
	}
	t.Downtimes = slices.DeleteFunc(t.Downtimes, func(d Downtime) bool { return d.length() == 0 })
	t.Listened = t.Past - t.Down - t.Unknown
	for _, gap := range gaps {
		if gap = gap.within(past.From, past.To).within(known, past.To); gap.length() >= shortestOutage {
			t.Outages = append(t.Outages, gap)
		}
	}
	slices.SortStableFunc(t.Outages, func(a, b Outage) int { return cmp.Compare(b.length(), a.length()) })
	t.OutageCount, t.Outages = len(t.Outages), t.Outages[:min(len(t.Outages), maxOutages)]
	slices.SortFunc(t.Outages, func(a, b Outage) int { return a.From.Compare(b.From) })
	return nil
}
