package mqtt

import (
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/wake"
)

// lastMoment is the age at which a held alarm goes out in any case, since a late one no longer would.
const lastMoment = event.LateAfter - 5*time.Second

// An audience is the readers of one topic.
type audience int

const (
	subscribers audience = iota // of the event topic, who know a second delivery by its uid
	flows                       // of BOSWatch's topic, who do not
	assistant                   // Home Assistant, which does not either, but says when it is back
)

// An errand is an alarm that an audience has still to get.
type errand struct {
	event.Event
	to        audience
	textUntil time.Time // it waits for its text
	flying    bool
	blind     bool // it went out while Home Assistant was not known to listen
}

// latecomers sees to it that an alarm reaches those who come back to a restarted broker later than we do.
// Subscribers get it at once and again when they must be back. The others get it once, and so have to wait.
type latecomers struct {
	wait    time.Duration
	changed wake.Signal

	mu      sync.Mutex
	errands []*errand
	backAt  time.Time // everybody is back at the broker by then
	// What Home Assistant has said: it is unheard from a broker's restart or its will, until its birth message.
	unheard, dead, greets bool
}

func (l *latecomers) change(change func()) {
	l.mu.Lock()
	change()
	l.mu.Unlock()
	l.changed.Fire()
}

// reconnected starts a connection to a broker that may have just started.
func (l *latecomers) reconnected() {
	l.change(func() {
		l.backAt, l.unheard, l.dead = time.Now().Add(l.wait), l.wait > 0, false
		l.forget(func(e *errand) bool { return e.blind })
	})
}

// brokerIsUp takes what the broker says of its uptime. If that is long, only we were away.
func (l *latecomers) brokerIsUp(since time.Duration) {
	l.change(func() {
		if since >= l.wait {
			l.backAt, l.unheard = time.Time{}, l.dead
			l.forget(func(e *errand) bool { return e.to == subscribers })
		}
	})
}

// assistantSays takes Home Assistant's birth message or will.
func (l *latecomers) assistantSays(online bool) {
	l.change(func() {
		if !online && !l.dead { // so it was there, and has got them
			l.forget(func(e *errand) bool { return e.blind })
		}
		l.unheard, l.dead, l.greets = !online, !online, l.greets || online
	})
}

func (l *latecomers) forget(which func(*errand) bool) {
	l.errands = slices.DeleteFunc(l.errands, which)
}

// admit reports whether e goes to the audience now, and keeps it if it has to go later.
func (l *latecomers) admit(e event.Event, to audience) (now bool) {
	if !output.IsAlarm(e) || e.Late {
		return true
	}
	l.change(func() {
		l.forget(func(old *errand) bool { return old.UID == e.UID && old.to == to }) // its delivery had failed
		job := &errand{Event: e, to: to}
		if to != subscribers && output.LacksText(e) {
			job.textUntil = time.Now().Add(output.TextWait)
		}
		held := l.delay(job) > 0
		now, job.blind = to == subscribers || !held, !held && to == assistant && l.unheard
		if held || job.blind {
			l.errands = append(l.errands, job)
		}
	})
	return now
}

// join gives a text to its alarm where that is still held, and reports whether the audience gets it in that way.
func (l *latecomers) join(text event.Event, to audience) (joined bool) {
	if text.Type != event.Text || !text.IsLoop() || to == subscribers {
		return false
	}
	l.change(func() {
		for _, e := range l.errands {
			if e.to == to && !e.flying && output.AddText(&e.Event, text) {
				e.textUntil, joined = time.Time{}, joined || !e.blind
			}
		}
	})
	return joined
}

// delay returns how much longer an errand waits.
func (l *latecomers) delay(e *errand) time.Duration {
	back, text, last := time.Until(l.backAt), time.Until(e.textUntil), lastMoment-e.Age()
	switch {
	case e.to == subscribers:
		return back
	case e.to == flows:
		return min(max(back, text), last)
	case !l.unheard:
		return min(text, last)
	case e.blind:
		return event.LateAfter - e.Age() + time.Second
	case l.greetsAgain():
		return last
	}
	return min(max(back, text), last)
}

// due returns the errands to run now, and how long it is until the next. At a stop, nothing is held any longer.
func (l *latecomers) due(stopping bool) (due []*errand, next <-chan time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var soonest time.Duration
	for _, e := range l.errands {
		delay := l.delay(e)
		if e.flying = delay <= 0 || stopping && e.to != subscribers && !e.blind; e.flying {
			due = append(due, e)
		} else if soonest == 0 || delay < soonest {
			soonest, next = delay, time.After(delay)
		}
	}
	return due, next
}

// done takes errands that the broker has answered for.
func (l *latecomers) done(errands []*errand) {
	l.change(func() {
		for _, e := range errands {
			e.blind = e.to == assistant && l.unheard && !l.greetsAgain() && !e.IsLate()
			e.flying = !e.blind
		}
		l.forget(func(e *errand) bool { return e.flying })
	})
}

// greetsAgain reports that Home Assistant is away and will say when it is back.
func (l *latecomers) greetsAgain() bool { return l.dead && l.greets }
