package year

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/report"
	"fmsd/internal/store"
)

const (
	// cacheLife is how long the months stay in memory after they were last asked for.
	cacheLife = 10 * time.Minute
	// reach is how far beside a month an event or a correction can change it, as a rule.
	reach = report.MaxApart + 24*time.Hour
	// maxReaders leaves one of the log's connections to the other pages.
	maxReaders = 2
)

// A month is the digest of the incidents that began in it, and of its statuses.
type month struct {
	rule     names.Rule
	layouts  *alarmtext.Reader
	revision store.Revision
	entries  []Entry
	// changes has, for each vehicle, its first status and those that took it out of service or back in.
	changes map[string][]change
}

type change struct {
	at  int64 // Unix milliseconds
	out bool
}

// A Cache keeps digested months for a while, so that another group or limit does not read the log again.
// Its zero value is ready for use.
type Cache struct {
	mu     sync.Mutex
	months map[int64]*month
	expiry *time.Timer
}

// monthsOf returns the first days of the months that a period touches, and that of the next.
func monthsOf(from, to time.Time) (firsts []time.Time) {
	from = from.Local()
	for first := time.Date(from.Year(), from.Month(), 1, 0, 0, 0, 0, time.Local); ; first = first.AddDate(0, 1, 0) {
		if firsts = append(firsts, first); !first.Before(to) {
			return firsts
		}
	}
}

func (s *Cache) read(ctx context.Context, book report.Book, firsts []time.Time) ([]*month, error) {
	months := make([]*month, len(firsts)-1)
	readers, ctx := errgroup.WithContext(ctx)
	readers.SetLimit(min(maxReaders, runtime.GOMAXPROCS(0)))
	for i := range months {
		readers.Go(func() (err error) {
			months[i], err = s.month(ctx, book, firsts[i], firsts[i+1])
			return err
		})
	}
	return months, readers.Wait()
}

func (s *Cache) month(ctx context.Context, book report.Book, from, to time.Time) (*month, error) {
	rule, layouts := book.Model.Names.Rule(), book.Model.CurrentLayouts()
	revision, err := book.Log.Revision(ctx, from.Add(-reach), to.Add(reach))
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	m := s.months[from.Unix()]
	s.mu.Unlock()
	outdated := m == nil || m.rule != rule || m.layouts != layouts
	if !outdated {
		if outdated, err = book.Log.Differ(ctx, m.revision, revision); err != nil {
			return nil, err
		}
	}
	if outdated {
		if m, err = digest(ctx, book, from, to); err != nil {
			return nil, err
		}
		m.rule, m.layouts, m.revision = rule, layouts, revision
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.months == nil {
		s.months, s.expiry = map[int64]*month{}, time.AfterFunc(cacheLife, s.empty)
	}
	s.months[from.Unix()] = m
	s.expiry.Reset(cacheLife)
	return m, nil
}

func (s *Cache) empty() {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.months)
}

func digest(ctx context.Context, book report.Book, from, to time.Time) (*month, error) {
	m, shared := &month{changes: map[string][]change{}}, map[vehicle]*vehicle{}
	book.Model.See = func(e *event.Event) {
		if isKey(e, book) && !e.Time.Before(from) && e.Time.Before(to) {
			m.changes[e.ID] = append(m.changes[e.ID], change{e.Time.UnixMilli(), isOutOfService(e)})
		}
	}
	for r, err := range book.Between(ctx, from, to) {
		if err != nil {
			return nil, err
		}
		if !r.Start.Time.Before(from) {
			m.entries = append(m.entries, entryOf(r, shared))
		}
	}
	for id, all := range m.changes {
		slices.SortFunc(all, func(a, b change) int { return cmp.Compare(a.at, b.at) })
		m.changes[id] = slices.Clone(slices.CompactFunc(all, func(a, b change) bool { return a.out == b.out }))
	}
	return m, nil
}
