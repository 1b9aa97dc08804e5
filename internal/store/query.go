package store

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/cases"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/search"
)

// A Filter selects events. Its zero value selects all but the repeats.
type Filter struct {
	From, To time.Time // From counts, To does not
	IDs      []string
	Kinds    []string
	Types    []string
	Statuses []string     // of telegrams on their own: a text's status digit means nothing
	Text     string       // a part of the Kurztext, in any case
	Search   search.Terms // in the Kurztext
	Repeats  bool
	Limit    int
	Newest   bool  // newest first
	Heard    bool  // leaves out imported events
	AfterSeq int64 // above 0, this also leaves out imported events
}

// fold makes texts comparable: "STRASSE" finds "Straße", also across a line break.
func fold(s string) string {
	return strings.Join(strings.Fields(cases.Fold().String(s)), " ")
}

// AsksForText reports whether only events with a text can match.
func (f Filter) AsksForText() bool { return fold(f.Text) != "" || len(f.Search) > 0 }

// matcher returns the filter as a function. It alone decides; SQL only narrows.
func (f Filter) matcher() func(*event.Event) bool {
	text := fold(f.Text)
	return func(e *event.Event) bool {
		inPeriod := (f.From.IsZero() || !e.Time.Before(f.From)) && (f.To.IsZero() || e.Time.Before(f.To))
		isChosen := allows(f.IDs, e.ID) && allows(f.Kinds, e.Kind) && allows(f.Types, e.Type) && f.allowsStatus(e)
		if !inPeriod || !isChosen || e.Repeat && !f.Repeats {
			return false
		}
		return (text == "" || strings.Contains(fold(e.Text), text)) && f.Search.AreIn(e.Text)
	}
}

func allows(chosen []string, value string) bool {
	return len(chosen) == 0 || slices.Contains(chosen, value)
}

func (f Filter) allowsStatus(e *event.Event) bool {
	return len(f.Statuses) == 0 || slices.Contains(f.Statuses, e.Status) && !e.HasBlocks()
}

// A stream gives records one by one, and nil at its end.
type stream func() (*record, error)

// Query yields the matching events in the order in which they were heard,
// whatever the clock said. Imported events come in between by their time, and
// have a negative Seq. It reads a page at a time, so a slow caller holds nothing.
func (l *Log) Query(ctx context.Context, f Filter) iter.Seq2[event.Event, error] {
	return func(yield func(event.Event, error) bool) {
		through, unsaved := l.snapshot()
		recent := streamOf(unsaved, f.Newest)
		stored := l.heardStream(ctx, f, through)
		next := chain(stored, recent)
		if f.Newest {
			next = chain(recent, stored)
		}
		if f.AfterSeq <= 0 && !f.Heard {
			next = merge(next, l.importedStream(ctx, f), f.Newest)
		}
		matches := f.matcher()
		for n := 0; f.Limit <= 0 || n < f.Limit; {
			r, err := next()
			if err != nil {
				yield(event.Event{}, l.explainQuery(err))
				return
			}
			if r == nil {
				return
			}
			e, kept := r.Event, true
			if r.Seq > through {
				e, kept = l.asStored(r)
			}
			if !kept || f.AfterSeq > 0 && e.Seq <= f.AfterSeq || !matches(&e) {
				continue
			}
			if n++; !yield(e, nil) {
				return
			}
		}
	}
}

func (l *Log) explainQuery(err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return explainRead(l.path, err)
}

// snapshot divides the log: the file answers through a Seq, memory for the rest.
func (l *Log) snapshot() (through int64, rest []*record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	through = min(l.saved, l.visible)
	if l.faults.write != nil {
		through = min(through, l.window.floor) // the file may be closed or hold less
	}
	return through, slices.Clone(l.window.between(through, l.visible))
}

// Retention returns the settings in force, for those who hold events in memory.
func (l *Log) Retention() config.Log { return l.retention() }

// asStored applies the settings to an event that is only in memory.
func (l *Log) asStored(r *record) (e event.Event, kept bool) {
	e, c := r.Event, l.retention()
	older := func(keep time.Duration) bool {
		if keep == 0 {
			return false
		}
		older, _ := moment{mark: l.limits.mark()}.older(stamp{heard: r.Heard}, keep)
		return older
	}
	if c.KeepTexts.Never || older(c.KeepTexts.For) {
		e.Text = ""
	}
	return e, !older(c.Keep.For)
}

// selectRecords finds nothing where there is no file: Fault tells why.
func (l *Log) selectRecords(ctx context.Context, query string, args ...any) (records []*record, err error) {
	err = l.read(func(d *database) (err error) {
		records, err = selectAll(ctx, d.read, scanRecord, query, args...)
		return err
	})
	if errors.Is(err, errNoFile) {
		return nil, nil
	}
	return records, err
}

func streamOf(records []*record, reversed bool) stream {
	if reversed {
		slices.Reverse(records)
	}
	return func() (r *record, _ error) {
		if len(records) > 0 {
			r, records = records[0], records[1:]
		}
		return r, nil
	}
}

func chain(first, second stream) stream {
	return func() (*record, error) {
		if r, err := first(); r != nil || err != nil {
			return r, err
		}
		return second()
	}
}

// merge interleaves two streams by time, keeping the order within each.
func merge(a, b stream, newest bool) stream {
	var heads [2]*record
	return func() (r *record, err error) {
		for i, next := range [2]stream{a, b} {
			if heads[i] == nil {
				if heads[i], err = next(); err != nil {
					return nil, err
				}
			}
		}
		i := 0
		if heads[0] == nil || heads[1] != nil && heads[1].Time.Before(heads[0].Time) != newest {
			i = 1
		}
		r, heads[i] = heads[i], nil
		return r, nil
	}
}
