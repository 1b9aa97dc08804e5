package incident

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

const (
	// maxLive and liveSpan bound what is kept in memory: on a busy channel, a week or more.
	maxLive  = 8000
	liveSpan = 14 * 24 * time.Hour
	// current is how long an incident stays in the live view after its last event. It is
	// also the shortest time for which the log can be set to keep texts.
	current = 24 * time.Hour
)

// Options say what the model reads.
type Options struct {
	Names *names.Book
	// Demo takes test events for real ones.
	Demo bool
	// See, which may be nil, is given each event that Between reads: in any order, some twice, and as store.Skim gives them.
	// It may run on another goroutine, but never beside the caller's loop.
	See func(*event.Event)
}

// Live is the model of what was heard lately. It does not depend on the disk, and is safe for concurrent use.
type Live struct {
	options      Options
	changed      wake.Signal
	synchronised func() bool
	log          *store.Log

	// mu is never held while a picture is made, so that the log does not wait for one.
	mu     sync.Mutex
	ledger ledger
	top    int64 // the highest Seq
	// fresh counts the facts since the last picture. revised says that the past has changed too.
	fresh   int
	revised bool

	making   sync.Mutex
	lists    *lists
	premises premises
	made     time.Time
	relevant []fact // those on which the picture rests
	picture  Picture
}

// premises are what a picture rests on, beside the events.
type premises struct {
	rule      names.Rule
	retention config.Log
	datesHold bool
}

// NewLive returns an empty view.
func NewLive(options Options) *Live {
	return &Live{options: options, synchronised: clock.Synchronised, ledger: ledger{demo: options.Demo}}
}

// Restore reads what was heard before the start. Call it before anything else.
func (l *Live) Restore(ctx context.Context, log *store.Log) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.log, l.revised, l.top = log, true, log.LastSeq()
	return log.SkimLatest(ctx, types, maxLive, func(e *event.Event) {
		if e.Age() < liveSpan && l.ledger.add(e) {
			l.trim() // where no acknowledgements are heard, all that is read is a fact
		}
	})
}

// Apply takes the next event, or a hub's better copy of an earlier one.
func (l *Live) Apply(e event.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	amends := e.Seq <= l.top
	if amends {
		l.ledger.facts = slices.DeleteFunc(l.ledger.facts, func(f fact) bool { return f.UID == e.UID })
	}
	l.top = max(l.top, e.Seq)
	if !l.ledger.add(&e) && !amends {
		return
	}
	l.fresh, l.revised = l.fresh+1, l.revised || amends || e.Age() > surelyOut
	l.trim()
	l.changed.Fire()
}

// trim keeps the facts near maxLive. It goes by age, so that a receiver's backlog does not push out the present.
func (l *Live) trim() {
	facts := l.ledger.facts
	if len(facts) <= maxLive+maxLive/4 {
		return
	}
	ages := make(map[string]time.Duration, len(facts))
	for _, f := range facts {
		ages[f.UID] = f.Age()
	}
	slices.SortFunc(facts, func(a, b fact) int { return cmp.Or(cmp.Compare(ages[b.UID], ages[a.UID]), cmp.Compare(a.seq, b.seq)) })
	l.ledger.facts, l.revised = slices.Delete(facts, 0, len(facts)-maxLive), true
}

// Changed returns a channel that is closed at the next event that matters. The picture also changes with the lists.
func (l *Live) Changed() <-chan struct{} { return l.changed.C() }

// Picture returns the incidents that are open or had an event in the last day, and that day's other texts.
func (l *Live) Picture() Picture {
	l.making.Lock()
	defer l.making.Unlock()
	now := premises{l.options.Names.Rule(), l.log.Retention(), l.synchronised()}
	if l.lists == nil || l.lists.rule != now.rule {
		l.lists = newLists(now.rule)
	}
	facts, changed := l.next(now)
	if !changed {
		return l.picture
	}
	// The age of an event from before this boot rests on the date. Until a time
	// server has answered, yesterday's address could pass for that of a new alarm.
	if boot := clock.Mark().Boot; !now.datesHold {
		facts = slices.DeleteFunc(facts, func(f fact) bool { return f.Heard.Boot != boot && f.Heard.Boot != "" })
	}
	p := build(facts, l.lists)
	p.Incidents = slices.DeleteFunc(p.Incidents, func(in *Incident) bool { return !in.IsOpen() && later(in.Last, in.End).Age() > current })
	p.Apart = slices.DeleteFunc(p.Apart, func(t *Text) bool { return t.Last.Age() > current })

	// The next picture needs only what led up to this one, which on a busy channel is a tenth.
	oldest := turnout.MomentAt(clock.Now()).At - current
	if len(facts) > 0 {
		oldest = min(oldest, facts[len(facts)-1].At-current) // the clock may have been stepped since
	}
	if len(p.Incidents) > 0 {
		oldest = min(oldest, p.Incidents[0].Start.At)
	}
	l.relevant = slices.Clone(slices.DeleteFunc(facts, func(f fact) bool { return f.At < oldest-turnout.DoubtAfter }))
	l.picture, l.premises = p, now
	return p
}

// next returns the facts for a new picture, if one is due.
func (l *Live) next(now premises) (facts []fact, due bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.revised || now != l.premises || time.Since(l.made) > time.Hour:
		l.forget(now.retention)
		facts, l.made = slices.Clone(l.ledger.facts), time.Now()
	case l.fresh > 0:
		facts = slices.Concat(l.relevant, l.ledger.facts[len(l.ledger.facts)-l.fresh:])
	default:
		return nil, false
	}
	l.fresh, l.revised = 0, false
	return facts, true
}

// forget drops what is too old for this view, and the texts that the log has dropped.
func (l *Live) forget(retention config.Log) {
	keep, keepTexts := min(cmp.Or(retention.Keep.For, liveSpan), liveSpan), retention.KeepTexts.For
	if retention.KeepTexts.Never {
		keepTexts = current
	}
	facts := l.ledger.facts
	for len(facts) > 0 && facts[0].Age() > keep {
		facts = facts[1:]
	}
	for i, f := range facts {
		if keepTexts > 0 && f.content != nil && f.text != "" && f.Age() > keepTexts {
			facts[i].content = &content{typ: f.typ, incomplete: f.incomplete, test: f.test}
		}
	}
	l.ledger.facts = facts
}
