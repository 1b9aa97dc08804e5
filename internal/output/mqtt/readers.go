package mqtt

import (
	"encoding/json"
	"sync"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/store"
)

const (
	// lastMoment is the age at which a held alarm goes out in any case, since a late one no longer would.
	lastMoment = event.LateAfter - 5*time.Second
	// uptimeLag is how far Mosquitto's uptime can be behind: it is renewed every 10 s.
	uptimeLag = 12 * time.Second
	backKey   = "back"
)

// readers knows whether those who read our topics are at the broker. After its restart they may be back later than we
// are. Only evidence of a restart makes an alarm wait: a connection that merely dropped delays nothing.
type readers struct {
	wait    time.Duration
	cursor  *store.Cursor // keeps backAt across a crash
	changed func()

	mu                  sync.Mutex
	connected, stopping bool
	lastBreak           broker.Break
	backAt              time.Time // everybody is back by then; zero unless the broker has restarted
	// Home Assistant is unheard from a broker's restart or its will until its birth message, and dead if it was its will.
	// It greets if it has ever sent a birth message.
	unheard, dead, greets bool
	// unsure has the uids of the triggers that went out while it was unheard. They are true while it may have missed them.
	unsure map[string]bool
}

func (r *readers) restore() {
	r.unsure = map[string]bool{}
	var back clock.Instant
	now := clock.Mark()
	if json.Unmarshal([]byte(r.cursor.Value(backKey)), &back) == nil && back.Boot == now.Boot && back.Up > now.Up {
		r.backAt, r.unheard = time.Now().Add(min(back.Up-now.Up, r.wait)), true
	}
}

func (r *readers) change(change func()) {
	r.mu.Lock()
	change()
	r.mu.Unlock()
	r.changed()
}

func (r *readers) setConnected(connected bool) { r.change(func() { r.connected = connected }) }

// stopWaiting frees all that is held, for a stop.
func (r *readers) stopWaiting() { r.change(func() { r.stopping = true }) }

func (r *readers) reconnected(after broker.Break) {
	r.change(func() {
		r.lastBreak, r.dead = after, false // its birth message may have come meanwhile
		r.unheard = time.Now().Before(r.backAt)
		r.assumeTriggersArrived()
		if after.PortClosed {
			r.brokerHasRestarted()
		}
	})
}

// brokerIsUp takes what the broker says of its uptime, where its access list lets us read that.
func (r *readers) brokerIsUp(uptime time.Duration) {
	r.change(func() {
		wasConnected := !r.lastBreak.Lost.IsZero()
		switch {
		case uptime >= r.wait:
			r.backAt, r.unheard = time.Time{}, r.dead
			r.cursor.SetValue(backKey, "")
		case wasConnected && uptime+uptimeLag < time.Since(r.lastBreak.Connected):
			r.brokerHasRestarted()
		}
	})
}

func (r *readers) brokerHasRestarted() {
	r.backAt, r.unheard = time.Now().Add(r.wait), r.wait > 0
	r.cursor.SetValue(backKey, string(encode(clock.Mark().Add(r.wait))))
}

// assistantSays takes Home Assistant's birth message or will.
func (r *readers) assistantSays(online bool) {
	r.change(func() {
		if !online && !r.dead { // so it was there
			r.assumeTriggersArrived()
		}
		r.unheard, r.dead, r.greets = !online, !online, r.greets || online
	})
}

func (r *readers) assumeTriggersArrived() {
	for uid := range r.unsure {
		r.unsure[uid] = false
	}
}

// hold returns how much longer an event must wait for an audience.
func (r *readers) hold(e event.Event, to audience) time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	untilBack, untilLastMoment := time.Until(r.backAt), lastMoment-e.Age()
	mayBeMissed, wentOut := r.unsure[e.UID]
	switch {
	case to == subscribers:
		return 0
	case !r.connected:
		return output.Forever
	case to == returning:
		return untilBack
	case r.stopping || !output.IsAlarm(e):
		return 0
	case to == flows:
		return min(untilBack, untilLastMoment)
	case !r.unheard || wentOut && !mayBeMissed:
		return 0
	case wentOut:
		return event.LateAfter - e.Age()
	case r.willGreet():
		return untilLastMoment
	}
	return min(untilBack, untilLastMoment)
}

// willGreet reports that Home Assistant is away and will say when it is back.
func (r *readers) willGreet() bool { return r.dead && r.greets }

// need reports whether an audience has yet to get an event that is no longer held.
func (r *readers) need(e event.Event, to audience) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	mayBeMissed, wentOut := r.unsure[e.UID]
	switch {
	case to == returning:
		beforeBack := e.Age() - time.Since(r.backAt)
		return !r.backAt.IsZero() && beforeBack > 0 && beforeBack < event.LateAfter+r.wait
	case to == assistant && wentOut:
		return mayBeMissed && !r.unheard
	}
	return true
}

// keepsTrigger reports whether a trigger that was dealt with is to stay, and go again if Home Assistant greets in time.
func (r *readers) keepsTrigger(e event.Event) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, wentOutBefore := r.unsure[e.UID]
	delete(r.unsure, e.UID)
	mayBeMissed := r.unheard && !r.willGreet()
	if !mayBeMissed || wentOutBefore || r.stopping || e.IsLate() {
		return false
	}
	r.unsure[e.UID] = true
	return true
}
