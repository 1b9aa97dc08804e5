package incident

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"fmsd/config"
	"fmsd/internal/alarmtext"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	// maxLive and liveSpan bound what is kept in memory: for a district of 30 brigades, the whole two weeks.
	maxLive  = 4000
	liveSpan = 14 * 24 * time.Hour
	// restoreRows is how many events a start looks through for them.
	restoreRows = 2 * maxLive
	// current is how long an incident stays in the live view after its last event. It is
	// also the shortest time for which the log can be set to keep texts.
	current = 24 * time.Hour
)

// Options say what the model reads.
type Options struct {
	Names *names.Book
	// Layouts, which may be nil, returns how the Leitstelle writes. It must return the same until that changes.
	Layouts func() *alarmtext.Reader
	// Demo takes test events for real ones.
	Demo bool
	// See, which may be nil, is given each event that Between reads: in any order, some twice.
	// It may run on another goroutine, but never beside the caller's loop.
	See func(*event.Event)
	// Reserve, which may be nil, lets Between's caller make incidents of some records itself. It returns the other records.
	Reserve func(*heard.Reader, []*heard.Record) (made []*Incident, others []*heard.Record)
}

// CurrentLayouts returns those of this moment, or nil.
func (o Options) CurrentLayouts() *alarmtext.Reader {
	if o.Layouts == nil {
		return nil
	}
	return o.Layouts()
}

// Live is the model of what was heard lately. It does not depend on the disk, and is safe for concurrent use.
type Live struct {
	options      Options
	changed      wake.Signal
	synchronised func() bool
	log          *store.Log

	// mu is never held while a situation is made, so that the log does not wait for one.
	mu    sync.Mutex
	heard heard.List
	top   int64 // the highest Seq
	// fresh counts the records since the last situation. revised says that the past has changed too.
	fresh   int
	revised bool
	// expired says that the situation no longer holds, though nothing was heard.
	expired bool

	making    sync.Mutex
	model     *Model
	premises  premises
	made      time.Time
	relevant  []heard.Record // those on which the situation rests
	situation Situation
	expiry    *time.Timer
}

// premises are what a situation rests on, beside the events.
type premises struct {
	rule      names.Rule
	layouts   *alarmtext.Reader
	retention config.Log
	datesHold bool
}

// NewLive returns an empty view.
func NewLive(options Options) *Live {
	return &Live{options: options, synchronised: clock.Synchronised, heard: heard.List{Demo: options.Demo}}
}

// Restore adds what the log has and the view lacks, and takes the log's dates. Call it before the first Situation,
// and again whenever the log's past has changed. Apply does not wait for the disk meanwhile.
func (l *Live) Restore(ctx context.Context, log *store.Log) error {
	logged, top := heard.List{Demo: l.options.Demo}, log.LastSeq()
	err := log.SkimLatest(ctx, heard.Types, restoreRows, func(e *event.Event) {
		if e.Age() < liveSpan && logged.Add(e) {
			logged.Records, _ = trim(logged.Records) // where no acknowledgements are heard, all that is read matters
		}
	})

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.log == nil {
		l.log = log
	}
	known := make(map[string]int, len(l.heard.Records))
	for i, r := range l.heard.Records {
		known[r.UID] = i
	}
	for _, r := range logged.Records {
		if i, ok := known[r.UID]; ok {
			l.heard.Records[i].Moment = r.Moment // the rest stays, since the log may keep no texts
		} else {
			l.heard.Records = append(l.heard.Records, r)
		}
	}
	slices.SortStableFunc(l.heard.Records, bySeq)
	l.heard.Records, _ = trim(l.heard.Records)
	l.top, l.revised = max(l.top, top), true
	l.changed.Fire()
	return err
}

func bySeq(a, b heard.Record) int { return cmp.Compare(a.Seq, b.Seq) }

// Apply takes the next event, or a hub's better copy of an earlier one.
func (l *Live) Apply(e event.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	amends := e.Seq <= l.top
	if amends {
		l.heard.Records = slices.DeleteFunc(l.heard.Records, func(r heard.Record) bool { return r.UID == e.UID })
	}
	l.top = max(l.top, e.Seq)
	if !l.heard.Add(&e) && !amends {
		return
	}
	var trimmed bool
	l.heard.Records, trimmed = trim(l.heard.Records)
	l.fresh, l.revised = l.fresh+1, l.revised || amends || trimmed || e.Age() > surelyOut
	l.changed.Fire()
}

// trim keeps the records near maxLive. It goes by age, so that a receiver's backlog does not push out the present.
// The age of what is in no list counts several times, so that others' traffic does not push out a long incident of ours.
func trim(records []heard.Record) (kept []heard.Record, trimmed bool) {
	const unlistedAgesBy = 8
	if len(records) <= maxLive+maxLive/4 {
		return records, false
	}
	ages := make(map[string]time.Duration, len(records))
	for _, r := range records {
		age := min(r.Age(), liveSpan)
		if !r.WasListed() {
			age *= unlistedAgesBy
		}
		ages[r.UID] = age
	}
	slices.SortFunc(records, func(a, b heard.Record) int {
		return cmp.Or(cmp.Compare(ages[b.UID], ages[a.UID]), cmp.Compare(a.Seq, b.Seq))
	})
	records = slices.Delete(records, 0, len(records)-maxLive)
	slices.SortFunc(records, bySeq)
	return records, true
}

// Changed returns a channel that is closed at the next event that matters. The situation also changes with the lists.
func (l *Live) Changed() <-chan struct{} { return l.changed.C() }

// Situation returns the incidents that are open or had an event in the last day, and that day's calls and texts.
func (l *Live) Situation() Situation {
	l.making.Lock()
	defer l.making.Unlock()
	now := premises{l.options.Names.Rule(), l.options.CurrentLayouts(), l.log.Retention(), l.synchronised()}
	records, changed := l.next(now)
	if !changed {
		return l.situation
	}
	// The age of an event from before this boot rests on the date. Until a time
	// server has answered, yesterday's address could pass for that of a new alarm.
	if boot := clock.Mark().Boot; !now.datesHold {
		records = slices.DeleteFunc(records, func(r heard.Record) bool { return r.Heard.Boot != boot && r.Heard.Boot != "" })
	}
	s := l.model.build(heard.InOrder(heard.Pointers(records)), turnout.Moment.Age)
	l.expireAfter(s.Lasts)
	s.Incidents = slices.DeleteFunc(s.Incidents, func(in *Incident) bool { return !in.IsOpen() && later(in.Last, in.End).Age() > current })
	s.Calls = slices.DeleteFunc(s.Calls, func(c *Call) bool { return c.Time.Age() > current && (c.Incident == nil || !c.Incident.IsOpen()) })
	s.Texts = slices.DeleteFunc(s.Texts, func(t *heard.Text) bool { return t.Time.Age() > current })

	// The next situation needs only what led up to this one, which on a busy channel is a tenth.
	oldest := turnout.MomentAt(clock.Now()).At - current
	if len(records) > 0 {
		oldest = min(oldest, records[len(records)-1].At-current) // the clock may have been stepped since
	}
	if len(s.Incidents) > 0 {
		oldest = min(oldest, s.Incidents[0].Start.At)
	}
	l.relevant = slices.Clone(slices.DeleteFunc(records, func(r heard.Record) bool { return r.At < oldest-turnout.DoubtAfter }))
	l.situation, l.premises = s, now
	return s
}

func (l *Live) expireAfter(lasts time.Duration) {
	if l.expiry != nil {
		l.expiry.Stop()
	}
	if lasts == 0 {
		return
	}
	l.expiry = time.AfterFunc(lasts, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.expired = true
		l.changed.Fire()
	})
}

// next returns the records for a new situation, if one is due.
func (l *Live) next(now premises) (records []heard.Record, due bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.revised || now != l.premises || time.Since(l.made) > time.Hour:
		l.forget(now.retention)
		l.model = NewModel(now.rule, now.layouts) // the old one remembers texts
		records, l.made = slices.Clone(l.heard.Records), time.Now()
	case l.fresh > 0 || l.expired:
		records = slices.Concat(l.relevant, l.heard.Records[len(l.heard.Records)-l.fresh:])
	default:
		return nil, false
	}
	l.fresh, l.revised, l.expired = 0, false, false
	return records, true
}

// forget drops what is too old for this view, and the texts that the log has dropped.
func (l *Live) forget(retention config.Log) {
	keep, keepTexts := min(cmp.Or(retention.Keep.For, liveSpan), liveSpan), retention.KeepTexts.For
	if retention.KeepTexts.Never {
		keepTexts = current
	}
	records := slices.DeleteFunc(l.heard.Records, func(r heard.Record) bool { return r.Age() > keep })
	for i, r := range records {
		if keepTexts > 0 && r.Content != nil && r.Text != "" && r.Age() > keepTexts {
			records[i].Content = &heard.Content{Type: r.Type, Incomplete: r.Incomplete, Test: r.Test}
		}
	}
	l.heard.Records = records
}
