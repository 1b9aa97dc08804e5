package incident

import (
	"context"
	"iter"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

const (
	// stretch is how much of the log is held in memory at once.
	stretch = 45 * 24 * time.Hour
	// lookBack shows who was still out when a period began. lookAhead is enough for most incidents to end.
	lookBack  = turnout.MaxSilence + 12*time.Hour
	lookAhead = 8 * time.Hour
	// maxReach bounds the search for the two ends of an incident.
	maxReach = 30 * 24 * time.Hour
)

// Between yields, oldest first and whole, the incidents and test alarms that reach into a period.
// From counts and to does not; either may be zero. Imported events count. The caller may change what it gets.
func Between(ctx context.Context, log *store.Log, options Options, from, to time.Time) iter.Seq2[*Incident, error] {
	return func(yield func(*Incident, error) bool) {
		first, last, err := log.Span(ctx)
		if err != nil {
			yield(nil, err)
			return
		}
		if from.Before(first) {
			from = first
		}
		if end := last.Add(time.Millisecond); to.IsZero() || to.After(end) {
			to = end
		}
		r := reader{log: log, see: options.See, lists: newLists(options.Names.Rule()), ledger: ledger{demo: options.Demo}}
		for begin := from; !first.IsZero() && begin.Before(to); begin = begin.Add(stretch) {
			found, err := r.read(ctx, begin, slices.MinFunc([]time.Time{begin.Add(stretch), to}, time.Time.Compare), begin.Equal(from))
			if err != nil {
				yield(nil, err)
				return
			}
			for _, in := range found {
				if !yield(in, nil) {
					return
				}
			}
		}
	}
}

type reader struct {
	log   *store.Log
	lists *lists
	see   func(*event.Event)
	ledger
}

func (r *reader) take(e *event.Event) {
	if r.add(e); r.see != nil {
		r.see(e)
	}
}

// read returns the incidents that begin in a period and, if asked, those under way at its start.
// It reads further on either side for as long as one of them may go on there.
func (r *reader) read(ctx context.Context, from, to time.Time, underWay bool) ([]*Incident, error) {
	r.facts = r.facts[:0]
	skim := func(from, to time.Time) error {
		return r.log.Skim(ctx, types, from, to, r.take)
	}
	lower, upper := from.Add(-lookBack), to.Add(lookAhead)
	err := skim(lower, upper)
	if err == nil {
		err = r.log.SkimAcrossSteps(ctx, types, lower, upper, lookBack, r.take)
	}
	for err == nil {
		found := slices.DeleteFunc(build(r.facts, r.lists).Incidents, func(in *Incident) bool {
			return !in.Start.Time.Before(to) || in.Start.Time.Before(from) && (!underWay || !in.Reaches(from))
		})
		switch {
		case from.Sub(lower) < maxReach && len(found) > 0 && found[0].Start.Time.Sub(lower) < turnout.MaxSilence:
			err = skim(lower.Add(-lookBack), lower)
			lower = lower.Add(-lookBack)
		case upper.Sub(to) < maxReach && slices.ContainsFunc(found, func(in *Incident) bool { return in.mayGoOnAfter(upper) }):
			err = skim(upper, upper.Add(lookBack))
			upper = upper.Add(lookBack)
		default:
			return found, nil
		}
	}
	return nil, err
}

// Reaches reports whether an incident was still going on at a date, as far as that can be believed.
func (in *Incident) Reaches(t time.Time) bool {
	return !in.Last.Time.Before(t) || in.IsOpen() && t.Sub(in.Last.Time) < turnout.DoubtAfter
}

func (in *Incident) mayGoOnAfter(t time.Time) bool {
	quiet := t.Sub(later(in.Last, in.End).Time)
	return quiet < turnout.HomeWindow || in.IsOpen() && quiet < turnout.MaxSilence
}
