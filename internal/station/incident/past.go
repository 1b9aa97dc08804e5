package incident

import (
	"context"
	"iter"
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

const (
	// stretch is how much of the log is held in memory at once.
	stretch = 7 * 24 * time.Hour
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
		if first.IsZero() || !from.Before(to) {
			return
		}
		// The log dates by milliseconds, and the stretches must meet exactly.
		r := reader{
			log: log, options: options, model: NewModel(options.Names.Rule(), options.CurrentLayouts()),
			list: heard.List{Demo: options.Demo},
			from: from.Truncate(time.Millisecond), to: to.Truncate(time.Millisecond), first: first, last: last,
		}
		for found, err := range r.stretches(ctx) {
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

// A reader moves a window over the log. It gives out the incidents that are complete within it, and keeps the records of the others.
type reader struct {
	log     *store.Log
	options Options
	model   *Model

	first, last  time.Time // of the log
	from, to     time.Time // what is still to be given out
	begun        bool      // those under way at the first from have been given out
	lower, upper time.Time // of held
	list         heard.List
	held, ahead  []*heard.Record // one by one, so that each is freed when it has been used
}

func (r *reader) stretches(ctx context.Context) iter.Seq2[[]*Incident, error] {
	return func(yield func([]*Incident, error) bool) {
		r.lower, r.upper = r.from.Add(-lookBack), earlier(r.from.Add(stretch), r.to).Add(lookAhead)
		err := r.log.Skim(ctx, heard.Types, r.lower, r.upper, r.into(&r.held))
		for err == nil && r.from.Before(r.to) {
			var found []*Incident
			if found, err = r.advance(ctx); err == nil && !yield(found, nil) {
				return
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func (r *reader) into(records *[]*heard.Record) func(*event.Event) {
	return func(e *event.Event) {
		if record, matters := r.list.RecordOf(e); matters {
			*records = append(*records, new(record))
		}
		if r.options.See != nil {
			r.options.See(e)
		}
	}
}

// advance returns the next incidents, which may be none, and moves the window.
func (r *reader) advance(ctx context.Context) ([]*Incident, error) {
	if err := r.log.SkimAcrossSteps(ctx, heard.Types, r.lower, r.upper, lookBack, r.into(&r.held)); err != nil {
		return nil, err
	}
	// The next stretch is read while this one is built.
	var (
		reading sync.WaitGroup
		err     error
	)
	upper := earlier(r.upper.Add(stretch), r.to.Add(lookAhead))
	if upper.After(r.upper) {
		reading.Go(func() { err = r.log.Skim(ctx, heard.Types, r.upper, upper, r.into(&r.ahead)) })
	}
	all := r.build()
	reading.Wait()

	found, lower := r.complete(all)
	r.held = slices.DeleteFunc(r.held, func(f *heard.Record) bool { return f.Time.Before(lower) || !f.Time.Before(r.upper) })
	r.held, r.ahead = append(r.held, r.ahead...), nil
	switch {
	case err != nil || !r.from.Before(r.to):
	case lower.Before(r.lower):
		r.held = nil
		err = r.log.Skim(ctx, heard.Types, lower, slices.MaxFunc([]time.Time{upper, r.upper}, time.Time.Compare), r.into(&r.held))
	case !upper.After(r.upper):
		upper = r.upper.Add(lookBack)
		err = r.log.Skim(ctx, heard.Types, r.upper, upper, r.into(&r.held))
	}
	if r.lower = lower; upper.After(r.upper) {
		r.upper = upper
	}
	return found, err
}

func (r *reader) build() []*Incident {
	records := heard.InOrder(r.held)
	if r.holdsTheEnd() {
		r.held = nil // no further stretch needs them, and they are a quarter of the memory
	}
	if r.options.Reserve == nil {
		return r.model.incidents(records)
	}
	all, others := r.options.Reserve(r.model.reader, records)
	all = append(all, r.model.incidents(others)...)
	slices.SortStableFunc(all, byStart)
	return all
}

// holdsTheEnd reports that no event is left to read after the window.
func (r *reader) holdsTheEnd() bool { return r.upper.After(r.last) }

// complete picks the incidents that no unread event can change, and says from when on records are still needed.
func (r *reader) complete(all []*Incident) (found []*Incident, lower time.Time) {
	found = slices.DeleteFunc(slices.Clone(all), func(in *Incident) bool {
		return !in.Start.Time.Before(r.to) || in.Start.Time.Before(r.from) && (r.begun || !in.Reaches(r.from))
	})
	if len(found) > 0 && r.mayHaveBegunEarlier(found[0]) {
		return nil, r.lower.Add(-lookBack)
	}
	if r.holdsTheEnd() {
		r.from = r.to
		return found, r.lower
	}
	limit := earlier(r.upper.Add(-turnout.HomeWindow), r.to)
	for _, in := range found {
		if in.mayGoOnAfter(r.upper) && r.upper.Sub(in.Start.Time) < maxReach {
			limit = earlier(limit, in.Start.Time)
		}
	}
	if !limit.After(r.from) {
		return nil, r.lower
	}
	r.from, r.begun, lower = limit, true, limit
	for _, in := range all {
		if in.mayGoOnAfter(limit.Add(-turnout.DoubtAfter)) {
			lower = earlier(lower, in.Start.Time)
		}
	}
	if lower = lower.Add(-turnout.DoubtAfter); lower.Before(r.lower) {
		lower = r.lower
	}
	return slices.DeleteFunc(found, func(in *Incident) bool { return !in.Start.Time.Before(limit) }), lower
}

func (r *reader) mayHaveBegunEarlier(in *Incident) bool {
	canReadFurther := !r.begun && r.lower.After(r.first) && r.from.Sub(r.lower) < maxReach
	return canReadFurther && in.Start.Time.Sub(r.lower) < turnout.MaxSilence
}

// Reaches reports whether an incident was still going on at a date, as far as that can be believed.
func (in *Incident) Reaches(t time.Time) bool {
	return !in.Last.Time.Before(t) || in.IsOpen() && t.Sub(in.Last.Time) < turnout.DoubtAfter
}

func (in *Incident) mayGoOnAfter(t time.Time) bool {
	quiet := t.Sub(later(in.Last, in.End).Time)
	return quiet < turnout.HomeWindow || in.IsOpen() && quiet < turnout.MaxSilence
}
