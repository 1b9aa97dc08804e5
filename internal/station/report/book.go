package report

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"fmsd/internal/station/incident"
	"fmsd/internal/store"
)

const (
	// MaxApart is how far apart incidents may begin that are joined.
	MaxApart = 72 * time.Hour
	// maxLength is how long after its incident's beginning a typed time may lie.
	maxLength = 30 * 24 * time.Hour
)

// ErrNotFound says that no incident has that event.
var ErrNotFound = errors.New("no incident has this uid")

// A Book is the reports of a log.
type Book struct {
	Log   *store.Log
	Model incident.Options
	// Groups are our own.
	Groups []string
	// AsHeard leaves the corrections out.
	AsHeard bool

	// planned are read as if they were stored.
	planned []store.Correction
}

// A batch is corrections whose times overlap, so that they must be applied together.
type batch struct {
	period
	corrections []*Correction
}

func (b Book) batches(ctx context.Context, from, to time.Time) (all []batch, err error) {
	if b.AsHeard {
		return nil, nil
	}
	stored, err := b.Log.Corrections(ctx, from.Add(-maxLength-MaxApart), to.Add(maxLength+MaxApart))
	stored = slices.DeleteFunc(stored, func(c store.Correction) bool {
		return slices.ContainsFunc(b.planned, func(p store.Correction) bool { return p.Seq == c.Seq })
	})
	corrections := parse(append(stored, b.planned...))
	slices.SortFunc(corrections, func(x, y *Correction) int { return x.span().from.Compare(y.span().from) })
	for _, c := range corrections {
		span := c.span()
		if len(all) == 0 || span.from.After(all[len(all)-1].to) {
			all = append(all, batch{period: span})
		}
		last := &all[len(all)-1]
		last.period, last.corrections = last.with(span.to), append(last.corrections, c)
	}
	return all, err
}

// Between yields, oldest first, the reports that reach into a period, tests and void ones included. From counts and to does not.
func (b Book) Between(ctx context.Context, from, to time.Time) iter.Seq2[*Report, error] {
	return func(yield func(*Report, error) bool) {
		err := b.eachSet(ctx, from, to, func(s *set) bool {
			for _, r := range s.reports {
				if r.Start.Time.Before(to) && r.Reaches(from) && !yield(r, nil) {
					return false
				}
			}
			return true
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// eachSet gives the corrected incidents of a period and some beside it, in as small portions as the corrections allow.
func (b Book) eachSet(ctx context.Context, from, to time.Time, see func(*set) bool) error {
	batches, err := b.batches(ctx, from, to)
	if err != nil {
		return err
	}
	read := period{from, to}
	for _, near := range batches {
		if near.to.After(from.Add(-MaxApart)) && near.from.Before(to.Add(MaxApart)) {
			read = read.with(near.from).with(near.to)
		}
	}

	model := b.Model
	model.Reserve = earlierRefsOf(batches).reserve

	s := &set{rule: b.Model.Names.Rule()}
	var due batch
	flush := func() bool {
		slices.SortFunc(due.corrections, bySeq)
		s.apply(due.corrections)
		more := see(s)
		s.reports, s.outranked, due = s.reports[:0], nil, batch{}
		return more
	}
	for in, err := range incident.Between(ctx, b.Log, model, read.from, read.to) {
		if err != nil {
			return err
		}
		if in.Start.Time.After(due.to) && !flush() {
			return nil
		}
		s.reports = append(s.reports, AsHeard(in))
		for ; len(batches) > 0 && !batches[0].from.After(in.Last.Time); batches = batches[1:] {
			due.to, due.corrections = batches[0].to, append(due.corrections, batches[0].corrections...)
		}
	}
	flush()
	return nil
}

// Find returns the report that has the alarm or status of this uid. The uid need not be its first.
func (b Book) Find(ctx context.Context, uid string) (*Report, error) {
	ref, err := b.refTo(ctx, uid)
	if err != nil {
		return nil, err
	}
	loaded, err := b.load(ctx, period{ref.Time, ref.Time})
	r := loaded.find(ref).report
	if err != nil || r == nil {
		return nil, cmp.Or(err, ErrNotFound)
	}
	r.SplitFrom = loaded.splitFrom(r)
	return r, nil
}

func (b Book) refTo(ctx context.Context, uid string) (Ref, error) {
	e, found, err := b.Log.Event(ctx, uid)
	if err != nil || !found {
		return Ref{}, cmp.Or(err, ErrNotFound)
	}
	return Ref{e.UID, e.ID, e.Time}, nil
}

// load returns the reports of a period, and all that share a correction with them.
func (b Book) load(ctx context.Context, p period) (*set, error) {
	loaded := &set{rule: b.Model.Names.Rule()}
	return loaded, b.eachSet(ctx, p.from.Add(-refSlack), p.to.Add(refSlack), func(s *set) bool {
		loaded.reports = append(loaded.reports, s.reports...)
		return true
	})
}
