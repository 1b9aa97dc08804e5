package output

import (
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/remote"
)

const (
	firstRetry = 500 * time.Millisecond
	lastRetry  = 30 * time.Second
	// The next three keep a fresh alarm's wait under 5 s.
	// freshRetry is the longest pause while one waits.
	freshRetry = 2 * time.Second
	// passAfter is how long the first in line may fail before others are tried. It trades order against that wait.
	passAfter = 1900 * time.Millisecond
	// stallAfter is how long an unanswered delivery holds the line. It is not cut off, or it might arrive twice.
	stallAfter = 2 * time.Second
	// outOfTurnEvery is how often an alarm is tried out of turn on a busy service. Each time risks the order.
	outOfTurnEvery = 20 * time.Second
	// maxRound is how many may fail in a row before one from further back is tried.
	maxRound = 4

	// After a firm refusal the pauses grow fourfold, from firstFirmRetry to lastFirmRetry. ntfy shuts out every
	// phone at an address that fails to log in 30 times, and forgives one failure a minute.
	firstFirmRetry, lastFirmRetry = time.Second, 90 * time.Second
	// maxFirmRefusals is after how many of those in a row not even a new alarm is tried at once.
	maxFirmRefusals = 10

	// Forever is a wait that only a change ends.
	Forever = time.Duration(1<<63 - 1)
)

// An entry is an event that was read from the log and is not yet confirmed there.
type entry struct {
	event.Event
	settled bool // delivered, given up or not wanted
	// aside says that a later event got through while this one failed. It is tried on its own, and holds up nobody.
	aside    bool
	flying   bool
	held     bool      // it is not to go yet, and later events pass it
	carries  []int64   // the Seqs of the texts that go out as part of it
	tried    time.Time // when its last attempt began
	due      time.Time // it waits until then, for its text or aside
	failures int
	counted  int // those that count towards remote.Failure.Tries
	failure  *remote.Failure
}

// A queue decides what is tried next. Events go in order for as long as the service takes them. When the first in
// line keeps failing, a round of attempts finds out whether the fault is that event's or the service's.
type queue struct {
	entries  []*entry
	overtake bool

	round        []*entry  // have failed since the last pause
	troubleSince time.Time // the service has been answering with failures since
	failedAt     time.Time
	failure      *remote.Failure // the latest in line, until something gets through
	pauses       int

	firmRefusals int // in line, since something last got through
	barredUntil  time.Time
}

// PauseAfter returns the pause after so many failures in a row, of which f is the latest.
func PauseAfter(f *remote.Failure, failures int) time.Duration {
	steps := min(max(failures-1, 0), 10)
	if f.Firm {
		return max(min(firstFirmRetry<<(2*steps), lastFirmRetry), f.RetryAfter)
	}
	return max(min(firstRetry<<steps, lastRetry), f.RetryAfter)
}

func (q *queue) where(is func(*entry) bool) (found []*entry) {
	for _, e := range q.entries {
		if !e.settled && is(e) {
			found = append(found, e)
		}
	}
	return found
}

func (q *queue) line() []*entry {
	return q.where(func(e *entry) bool { return !e.aside && e.isFree() })
}

func (e *entry) isFree() bool { return !e.flying && !e.held }

func holdsFresh(entries []*entry) bool {
	return slices.ContainsFunc(entries, func(e *entry) bool { return isFresh(e.Event) })
}

// next returns an entry, and how long from now it may be tried. It returns nil if there is none.
func (q *queue) next(now time.Time) (first *entry, wait time.Duration) {
	wait = Forever
	for _, pick := range []func(time.Time) (*entry, time.Time){q.nextAside, q.nextInLine} {
		if e, at := pick(now); e != nil && max(at.Sub(now), 0) < wait {
			first, wait = e, max(at.Sub(now), 0)
		}
	}
	return first, wait
}

func (q *queue) nextAside(time.Time) (*entry, time.Time) {
	aside := q.where(func(e *entry) bool { return e.aside && e.isFree() })
	if len(aside) == 0 {
		return nil, time.Time{}
	}
	e := slices.MinFunc(aside, func(a, b *entry) int { return a.due.Compare(b.due) })
	return e, e.due
}

func (q *queue) nextInLine(now time.Time) (*entry, time.Time) {
	line := q.line()
	if len(line) == 0 {
		return nil, now
	}
	flying := q.where(func(e *entry) bool { return e.flying && !e.aside })
	if len(flying) > 0 && (!q.overtake || !holdsFresh(line)) {
		return nil, now
	}
	var free time.Time
	for _, e := range flying {
		free = latest(free, e.tried.Add(stallAfter))
	}
	if now.Before(q.barredUntil) {
		return q.nextWhileBarred(line, free)
	}
	if e := q.nextOfRound(line, now); e != nil {
		return e, latest(free, e.due)
	}
	e := line[0]
	if len(flying) > 1 {
		e = q.outOfTurn(line)
	}
	if e == nil {
		return nil, now
	}
	return e, latest(free, e.due, q.failedAt.Add(q.pause(line)))
}

// nextWhileBarred gives each new alarm one attempt, since the refusal may have been meant for another event.
func (q *queue) nextWhileBarred(line []*entry, free time.Time) (*entry, time.Time) {
	i := slices.IndexFunc(line, func(e *entry) bool { return isFresh(e.Event) && e.failures == 0 })
	if i < 0 || q.firmRefusals >= maxFirmRefusals {
		return line[0], q.barredUntil
	}
	return line[i], latest(free, line[i].due)
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

func (q *queue) pause(line []*entry) time.Duration {
	if q.failure == nil || q.failure.Firm { // barredUntil has seen to that
		return 0
	}
	pause := PauseAfter(q.failure, q.pauses)
	if untried := line[len(line)-1].tried.IsZero(); holdsFresh(line) || untried && q.failure.Scope == remote.ThisEvent {
		return min(pause, freshRetry)
	}
	return pause
}

// nextOfRound returns whom to try past those that have just failed. It ends the round when there is nobody.
func (q *queue) nextOfRound(line []*entry, now time.Time) (next *entry) {
	switch {
	case len(q.round) == 0 || !q.overtake || now.Sub(q.troubleSince) < passAfter:
	case q.failure.Scope == remote.ThisEvent:
		next = q.nextPastFailingEvent(line)
	case q.failure.Scope == remote.Busy && len(q.round) == 1:
		next = q.nextOnBusyService(line, now)
	}
	if next == nil {
		q.round = nil
	}
	return next
}

func (q *queue) nextPastFailingEvent(line []*entry) *entry {
	last := slices.Index(line, q.round[len(q.round)-1])
	for i := last + 1; i < len(line) && len(q.round) < maxRound; i++ {
		// In a long outage, this leaves three attempts a round.
		isWorthTrying := i == 1 || line[i].failures < 2
		if isWorthTrying && !slices.Contains(q.round, line[i]) {
			return line[i]
		}
	}
	if len(q.round) > maxRound {
		return nil
	}
	return q.outOfTurn(line)
}

func (q *queue) nextOnBusyService(line []*entry, now time.Time) *entry {
	e := q.outOfTurn(line)
	if e == nil {
		return nil
	}
	gotTheSameAnswer := e.failure != nil && e.failure.Text == q.failure.Text
	if gotTheSameAnswer && now.Sub(e.tried) < outOfTurnEvery {
		return nil
	}
	return e
}

// outOfTurn returns the fresh alarm that has gone untried for longest, or else the newest event.
func (q *queue) outOfTurn(line []*entry) *entry {
	rest := slices.DeleteFunc(slices.Clone(line), func(e *entry) bool { return slices.Contains(q.round, e) })
	if fresh := slices.DeleteFunc(slices.Clone(rest), func(e *entry) bool { return !isFresh(e.Event) }); len(fresh) > 0 {
		return slices.MinFunc(fresh, func(a, b *entry) int { return a.tried.Compare(b.tried) })
	}
	if newest := line[len(line)-1]; slices.Contains(rest, newest) && q.failure != nil && q.failure.Scope == remote.ThisEvent {
		return newest
	}
	return nil
}

// succeed notes that e got through. It returns the statuses that must not follow it, since they would turn the
// vehicle's state back.
func (q *queue) succeed(e *entry) (outdated []*entry) {
	e.settled = true
	for _, earlier := range q.entries[:slices.Index(q.entries, e)] {
		if earlier.settled {
			continue
		}
		earlier.aside = earlier.aside || earlier.flying || slices.Contains(q.round, earlier)
		if e.Type == event.Status && earlier.Lane() == e.Lane() && !IsAlarm(e.Event) && !IsAlarm(earlier.Event) {
			outdated = append(outdated, earlier)
		}
	}
	q.round, q.failure, q.pauses = nil, nil, 0
	q.firmRefusals, q.barredUntil = 0, time.Time{}
	if !q.troubleSince.IsZero() && !holdsFresh(q.line()) { // an alarm grants the time to keep order only once
		q.troubleSince = time.Time{}
	}
	return outdated
}

// fail notes that e did not get through, and reports whether it is to be given up.
func (q *queue) fail(e *entry, f *remote.Failure, now time.Time) (giveUp bool) {
	e.failures, e.failure = e.failures+1, f
	if f.Tries > 0 {
		if e.counted++; e.counted >= f.Tries {
			return true
		}
	}
	if e.aside {
		pause := PauseAfter(f, e.failures)
		if isFresh(e.Event) && !f.Firm {
			pause = min(pause, freshRetry)
		}
		e.due = now.Add(pause)
		return false
	}
	if f.Firm {
		q.firmRefusals++
		q.barredUntil = now.Add(PauseAfter(f, q.firmRefusals))
	}
	if len(q.round) == 0 {
		q.pauses++
	}
	q.round, q.failure, q.failedAt = append(q.round, e), f, now
	if f.Scope == remote.Away {
		q.troubleSince = time.Time{}
	} else if q.troubleSince.IsZero() {
		q.troubleSince = now
	}
	return false
}

// addText gives a text to its alarm, if that has not got through yet. It returns the alarm, or nil.
func (q *queue) addText(text event.Event) *entry {
	for _, e := range slices.Backward(q.entries) {
		if !e.settled && !e.flying && addText(&e.Event, text) {
			e.due = time.Time{}
			return e
		}
	}
	return nil
}
