package incident

import (
	"context"
	"iter"
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

const (
	// stretch is how much of the log is held in memory at once.
	stretch = 21 * 24 * time.Hour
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
		r := reader{log: log, see: options.See, end: to, lists: newLists(options.Names.Rule()), ledger: ledger{demo: options.Demo}}
		// The log dates by milliseconds, and the stretches must meet exactly.
		from, to = from.Truncate(time.Millisecond), to.Truncate(time.Millisecond)
		for begin := from; !first.IsZero() && begin.Before(to); begin = begin.Add(stretch) {
			found, err := r.read(ctx, begin, earlier(begin.Add(stretch), to), begin.Equal(from))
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

func earlier(a, b time.Time) time.Time { return slices.MinFunc([]time.Time{a, b}, time.Time.Compare) }

type reader struct {
	log   *store.Log
	lists *lists
	see   func(*event.Event)
	end   time.Time // of the whole period
	ledger
	lower, upper time.Time // of what the ledger holds
}

func (r *reader) take(e *event.Event) {
	if r.add(e); r.see != nil {
		r.see(e)
	}
}

// cover reads what the ledger lacks of a period.
func (r *reader) cover(ctx context.Context, from, to time.Time) (err error) {
	if from.Before(r.lower) {
		err, r.lower = r.log.Skim(ctx, types, from, r.lower, r.take), from
	}
	if to.After(r.upper) && err == nil {
		err, r.upper = r.log.Skim(ctx, types, r.upper, to, r.take), to
	}
	return err
}

// read returns the incidents that begin in a period and, if asked, those under way at its start.
// It reads further on either side for as long as one of them may go on there.
func (r *reader) read(ctx context.Context, from, to time.Time, underWay bool) ([]*Incident, error) {
	lower, upper := from.Add(-lookBack), to.Add(lookAhead)
	if to.Before(r.end) {
		upper = to.Add(lookBack) // the next stretch needs it anyway, and it saves building twice
	}
	r.facts = slices.DeleteFunc(r.facts, func(f fact) bool { return f.Time.Before(lower) || !f.Time.Before(r.upper) })
	if r.lower = lower; r.upper.Before(lower) {
		r.upper = lower
	}
	err := r.cover(ctx, lower, upper)
	if err == nil {
		err = r.log.SkimAcrossSteps(ctx, types, r.lower, r.upper, lookBack, r.take)
	}
	for err == nil {
		// The next stretch is read while this one is built.
		var ahead sync.WaitGroup
		facts, known := r.facts, r.upper
		if to.Before(r.end) {
			r.facts = slices.Clone(facts) // building sets their At
			ahead.Go(func() { err = r.cover(ctx, r.lower, earlier(to.Add(stretch), r.end).Add(lookBack)) })
		}
		found := slices.DeleteFunc(build(facts, r.lists).Incidents, func(in *Incident) bool {
			return !in.Start.Time.Before(to) || in.Start.Time.Before(from) && (!underWay || !in.Reaches(from))
		})
		ahead.Wait()
		switch {
		case err != nil:
		case from.Sub(r.lower) < maxReach && len(found) > 0 && found[0].Start.Time.Sub(r.lower) < turnout.MaxSilence:
			err = r.cover(ctx, r.lower.Add(-lookBack), r.upper)
		case known.Sub(to) < maxReach && slices.ContainsFunc(found, func(in *Incident) bool { return in.mayGoOnAfter(known) }):
			err = r.cover(ctx, r.lower, known.Add(lookBack))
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
