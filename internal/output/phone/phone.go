// Package phone turns events into what a phone should get: one ring for each alarm of ours, and then quiet updates.
//
//	rules.go    whose alarms, and which of them
//	rings.go    which loops share a ring
//	compose.go  what is known of an alarm
//	wording.go  how that reads
//
// A Phone fills in an output.Follower. Each event that brings news carries the tasks that follow from it, so what has
// not gone out is an unconfirmed event in the log. A message is composed when it is sent, and so is never out of date.
package phone

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/remote"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

const (
	// updatesFor is how long after an alarm news still reaches its message.
	updatesFor = time.Hour
	ringsKey   = "rings"
	emergency  = "0"
)

// A Station is what a Phone asks. Its answers cover at least the events that the Phone has been given.
type Station interface {
	Situation() incident.Situation
	// Build returns what follows from some events alone.
	Build([]event.Event) incident.Situation
	// Audience is that of the rules' Choice.
	Audience() *audience.Audience
	Lookup(event.Event) resolve.Name
	Age(turnout.Moment) time.Duration
	Speech(ctx context.Context, url string) (Audio, error)
}

// Memory keeps a little state across restarts, as a store.Cursor does.
type Memory interface {
	Value(key string) string
	LateValue(key string) string
	SetValue(key, value string)
}

// A task is one message that is to go out.
type task struct {
	kind   Kind
	ring   *ring  // nil for a message about the event itself
	speech string // the announcement's URL
	// awaitsAddress marks an update that is held while the alarm's text is in doubt. No event tells of the end of that.
	awaitsAddress bool
}

// tasks are those of one event.
type tasks struct {
	heard turnout.Moment
	left  []task
}

// A Phone follows the log for one service.
type Phone struct {
	rules   Rules
	station Station
	service Service
	memory  Memory

	mu    sync.Mutex
	rings []*ring
	known calls             // as of the latest event that could bring news
	tasks map[string]*tasks // by the event's uid
	// unknown are events of ours that the situation leaves out, such as those from before a boot whose clock is not set
	// yet. They ring all the same.
	unknown     []event.Event
	ofUnknown   incident.Situation
	hasRecalled bool
}

// New goes on with the rings that memory has.
func New(rules Rules, station Station, service Service, memory Memory) *Phone {
	p := &Phone{rules: rules, station: station, service: service, memory: memory, tasks: map[string]*tasks{}}
	p.recall(memory.Value(ringsKey))
	return p
}

// recall adds the rings from before the start.
func (p *Phone) recall(state string) {
	var earlier []*ring
	_ = json.Unmarshal([]byte(state), &earlier) // there were none
	earlier = slices.DeleteFunc(earlier, func(r *ring) bool {
		return r == nil || len(r.Calls) == 0 || slices.ContainsFunc(p.rings, func(own *ring) bool { return slices.Contains(own.Calls, r.Calls[0]) })
	})
	p.rings, p.hasRecalled = append(earlier, p.rings...), state != ""
}

func (p *Phone) save() {
	var state []byte
	if len(p.rings) > 0 {
		state, _ = json.Marshal(p.rings) // its types always encode
	}
	p.memory.SetValue(ringsKey, string(state))
}

// Wants takes the log's next event, and reports whether anything is to be sent for it.
func (p *Phone) Wants(e event.Event) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.hasRecalled {
		p.recall(p.memory.LateValue(ringsKey))
	}
	mayConcernPhones := e.IsLoop() || e.Type == event.Status || e.Type == event.Text
	isOurs := e.IsKnown() && mayConcernPhones && p.owns(e)
	var due []task
	if isOurs && e.Type == event.Status {
		due = p.vehicleTasks(e)
	}
	mayJoinRow := p.rules.WholeRow && e.Type == event.Alarm
	mayBeNews := e.Type == event.Text || isOurs && p.rules.Departures || mayJoinRow
	if isOurs && e.IsLoop() || mayBeNews && len(p.rings) > 0 {
		due = append(p.alarmTasks(e, isOurs), due...)
	}
	if len(due) == 0 {
		return false
	}
	maps.DeleteFunc(p.tasks, func(_ string, old *tasks) bool { return p.station.Age(old.heard) > p.rules.MaxAge+time.Minute })
	p.tasks[e.UID] = &tasks{turnout.Moment{Time: e.Time, Heard: e.Heard}, due}
	return true
}

func (p *Phone) vehicleTasks(e event.Event) (due []task) {
	if p.rules.Emergencies && e.Status == emergency && (!e.Test || !p.rules.SkipTests) {
		due = append(due, task{kind: Emergency})
	}
	if p.rules.Statuses && !e.Test && strings.Contains(event.Digits, e.Status) {
		due = append(due, task{kind: Status})
	}
	return due
}

// alarmTasks brings the rings up to date with an event, and returns what is due and not yet on its way.
func (p *Phone) alarmTasks(e event.Event, isOurs bool) (due []task) {
	defer p.save()
	p.closeOld()
	// In a backlog the calls are known already, and asking afresh for each would keep the rings waiting.
	if e.Type != event.Alarm || p.known.byUID[e.UID] == nil {
		p.readCalls()
	}
	known := &p.known
	if isOurs && p.isUnknown(e, known) {
		p.unknown = append(p.unknown[max(len(p.unknown)-maxRings, 0):], e)
		p.ofUnknown = p.station.Build(p.unknown)
		p.readCalls()
	}
	if isOurs && known.byUID[e.UID] != nil { // a signal or a text can prove a call that was not heard
		p.admit(e, known)
	}
	p.separate(e.Seq, known)
	for _, r := range p.rings {
		// A loop is news only for its own ring.
		isConcerned := e.Type != event.Alarm || r.Seq == e.Seq || slices.Contains(r.Calls, e.UID)
		if !isConcerned || r.Seq > e.Seq || r.givenUp {
			continue
		}
		if a, ok := known.alarmOf(r); ok {
			due = append(due, p.tasksOf(a, e)...)
		}
	}
	slices.SortStableFunc(due, func(a, b task) int { return a.order() - b.order() })
	return due
}

// order puts last what may have to wait long.
func (t task) order() int {
	if t.awaitsAddress {
		return math.MaxInt16
	}
	return int(t.kind)
}

func (p *Phone) isUnknown(e event.Event, known *calls) bool {
	followsOne := len(p.unknown) > 0 && e.Gap(p.unknown[len(p.unknown)-1]).Abs() < incident.LinkWindow
	return e.Type == event.Alarm && known.byUID[e.UID] == nil || e.Type != event.Alarm && followsOne
}

func (p *Phone) readCalls() {
	p.known = calls{byUID: make(map[string]*incident.Call, len(p.known.byUID))}
	p.known.add(p.ofUnknown.Calls)
	p.known.add(p.station.Situation().Calls)
}

func (p *Phone) tasksOf(a alarm, e event.Event) (due []task) {
	if !a.Sent && !a.queued {
		// An alarm that is too old goes to the follower only once, which gives it up and counts it.
		isTooOld := p.station.Age(a.began()) > p.rules.MaxAge && a.Calls[0] != e.UID
		if isTooOld || !p.rules.allows(a) {
			return nil
		}
		a.queued, a.queuedSum = true, sum(p.compose(Ring, a))
		due = append(due, task{kind: Ring, ring: a.ring})
	} else if now := sum(p.compose(Update, a)); now != a.queuedSum && (now != a.Sum || a.queuedSum != 0) {
		a.queuedSum = now
		due = append(due, task{kind: Update, ring: a.ring})
	}
	if _, inDoubt := p.doubtLeft(a); inDoubt && !a.awaitsAddress {
		a.awaitsAddress = true
		due = append(due, task{kind: Update, ring: a.ring, awaitsAddress: true})
	}
	for _, c := range a.calls {
		for _, spoken := range c.Announcements {
			if p.rules.Speech && !slices.Contains(a.Spoken, spoken.URL) && !slices.Contains(a.queuedSpeech, spoken.URL) {
				a.queuedSpeech = append(a.queuedSpeech, spoken.URL)
				due = append(due, task{kind: Speech, ring: a.ring, speech: spoken.URL})
			}
		}
	}
	return due
}

// Hold returns how much longer an event waits: a ring for its address, and all else for its ring.
func (p *Phone) Hold(e event.Event) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	t, ok := p.nextTask(e)
	switch {
	case !ok || t.ring == nil:
	case t.ring.sending:
		return output.Forever
	case t.kind != Ring && t.ring.queued && !t.ring.Sent:
		return p.rules.MaxAge - p.station.Age(t.ring.began())
	case t.awaitsAddress:
		return p.waitForAddress(t.ring)
	case t.kind == Ring && p.rules.mayWait():
		if a, ok := p.known.alarmOf(t.ring); ok {
			return p.wait(a)
		}
	}
	return 0
}

func (p *Phone) nextTask(e event.Event) (task, bool) {
	if all := p.tasks[e.UID]; all != nil && len(all.left) > 0 {
		return all.left[0], true
	}
	return task{}, false
}

// Deliver does the tasks of the first event.
func (p *Phone) Deliver(ctx context.Context, events []event.Event) (int, error) {
	e, sentSome := events[0], false
	for {
		if p.Hold(e) > 0 {
			return 0, nil // the follower comes back for the rest
		}
		t, m, ok := p.begin(e)
		if !ok {
			break
		}
		err := p.send(ctx, t, m)
		if p.end(e, t, m, err) {
			return 0, err
		}
		sentSome = sentSome || err == nil
	}
	if !sentSome {
		return 0, output.ErrNothingToSend
	}
	return 1, nil
}

// begin returns an event's next task with its message, which is nil if the task has come to nothing.
func (p *Phone) begin(e event.Event) (t task, m *Message, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	t, ok = p.nextTask(e)
	if !ok {
		delete(p.tasks, e.UID)
		return t, nil, false
	}
	if t.ring == nil {
		return t, About(t.kind, e), true
	}
	if t.awaitsAddress {
		t.ring.awaitsAddress = false
	}
	a, isKnown := p.known.alarmOf(t.ring)
	if !isKnown || !p.maySend(t.kind, a) {
		return t, nil, true
	}
	m = p.compose(t.kind, a)
	if t.kind == Update && sum(m) == a.Sum {
		return t, nil, true
	}
	a.sending = true
	return t, m, true
}

// maySend lets the rules decide on a ring. All else only follows one that went out.
func (p *Phone) maySend(kind Kind, a alarm) bool {
	if kind == Ring {
		return p.rules.allows(a)
	}
	return a.Sent
}

func (p *Phone) send(ctx context.Context, t task, m *Message) (err error) {
	if m == nil {
		return output.ErrNothingToSend
	}
	if t.kind == Speech {
		if m.Audio, err = p.station.Speech(ctx, t.speech); err != nil {
			return err
		}
	}
	return p.service.Send(ctx, m)
}

// end notes what came of a task, and reports whether it has failed.
func (p *Phone) end(e event.Event, t task, m *Message, err error) (failed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	failed = err != nil && !errors.Is(err, output.ErrNothingToSend)
	if all := p.tasks[e.UID]; all != nil && !failed {
		all.left = all.left[1:]
	}
	r := t.ring
	if r == nil {
		return failed
	}
	if m == nil {
		r.queued = r.queued && t.kind != Ring // a later text may yet let it ring
		return false
	}
	defer p.save()
	r.sending, r.Memo = false, m.Memo
	switch {
	case !failed && t.kind == Speech:
		r.Spoken = append(r.Spoken, t.speech)
	case !failed:
		r.Sent, r.Sum = true, sum(m)
	case t.kind == Ring && remote.AsFailure(err).Tries > 0:
		r.refusals++
		r.givenUp = r.refusals >= remote.AsFailure(err).Tries
		r.queued = !r.givenUp
	}
	return failed
}
