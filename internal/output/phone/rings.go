package phone

import (
	"slices"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

const (
	// maxRings bounds what is kept for a service that takes a whole district's alarms in a storm.
	maxRings = 200

	// Each of these trades a second ring for one alarm against none for a second alarm.
	// loopGap is the longest pause in a row of loops: a signal and a breath. In a longer one the dispatcher has spoken.
	loopGap = 10 * time.Second
	// pagerGap is how long after a RIC another of its row can first be heard, when the text or the row is sent again.
	pagerGap = 15 * time.Second
	// sirenGap is how long after the pagers their siren's loop can come, by another channel.
	sirenGap = 2 * time.Minute
	// sirenFirstGap is the same for a siren that comes first. That is rare, and a pager's text is the likelier to be a new call.
	sirenFirstGap = 30 * time.Second
)

// A ring is one alarm as a service knows it. It holds on to events, never to an incident, whose uid can change.
// It is kept in the log, and so holds no text.
type ring struct {
	// Calls are the uids of our loops in it. The first has opened it, and the next three fields are that event's.
	Calls []string      `json:"calls"`
	Seq   int64         `json:"seq"`
	Time  time.Time     `json:"time"`
	Heard clock.Instant `json:"heard"`
	Test  bool          `json:"test,omitempty"`

	Sent   bool     `json:"sent,omitempty"`
	Sum    uint32   `json:"sum,omitempty"`    // of what was last sent
	Spoken []string `json:"spoken,omitempty"` // the URLs of the announcements that were
	Memo   string   `json:"memo,omitempty"`

	// What is on its way. After a restart, the events that were not confirmed bring it back.
	queued, sending, givenUp bool
	awaitsAddress            bool
	refusals                 int
	queuedSum                uint32
	queuedSpeech             []string
}

func (r *ring) began() turnout.Moment { return turnout.Moment{Time: r.Time, Heard: r.Heard} }

// calls are those of the last while.
type calls struct {
	all   []*incident.Call // oldest first
	byUID map[string]*incident.Call
}

func (k *calls) add(more []*incident.Call) {
	for _, c := range more {
		k.all, k.byUID[c.UID] = append(k.all, c), c
	}
}

// An alarm is a ring with its calls as they are known now, in the order in which they came. It has at least one.
type alarm struct {
	*ring
	calls []*incident.Call
}

// alarmOf reports false if the ring's first call is not known.
func (k *calls) alarmOf(r *ring) (alarm, bool) {
	a := alarm{ring: r}
	for _, uid := range r.Calls {
		if c := k.byUID[uid]; c != nil {
			a.calls = append(a.calls, c)
		}
	}
	return a, k.byUID[r.Calls[0]] != nil
}

// admit gives a loop of ours to the ring of its row, or else to a new one. So in doubt it rings.
func (p *Phone) admit(e event.Event, known *calls) {
	if slices.ContainsFunc(p.rings, func(r *ring) bool { return slices.Contains(r.Calls, e.UID) }) {
		return // it is read again after a restart
	}
	for _, r := range slices.Backward(p.rings) {
		if a, ok := known.alarmOf(r); ok && a.takes(known.byUID[e.UID], known) {
			r.Calls = append(r.Calls, e.UID)
			return
		}
	}
	p.rings = append(p.rings, &ring{Calls: []string{e.UID}, Seq: e.Seq, Time: e.Time, Heard: e.Heard, Test: e.Test})
}

// takes reports whether a call is only a further loop of the alarm. That the incidents have both in one alarm is not
// enough: it must also have come right after, or with the same text.
func (a alarm) takes(c *incident.Call, known *calls) bool {
	first, last := a.calls[0], a.calls[len(a.calls)-1]
	if (c.Time.At - last.Time.At).Abs() > sirenGap {
		return false
	}
	if c.IsAlarm() != first.IsAlarm() || slices.ContainsFunc(a.calls, func(own *incident.Call) bool { return textsDiffer(own, c) }) {
		return false
	}
	isNewLoop := !slices.ContainsFunc(a.calls, func(own *incident.Call) bool { return own.ID == c.ID })
	sameAlarm := first.Incident != nil && first.Incident == c.Incident && first.Alarm == c.Alarm
	sameGroup := first.Group != "" && first.Group == c.Group
	switch {
	case first.Paged && c.Paged:
		bothHaveText := first.Text != nil && c.Text != nil
		isSoon := (c.Time.At - last.Time.At).Abs() <= pagerGap
		isNextOfGroup := sameGroup && isNewLoop && isSoon
		return sameAlarm && (bothHaveText || isSoon) || isNextOfGroup
	case first.Paged:
		return isNewLoop && (sameAlarm || sameGroup && (c.Time.At-first.Time.At).Abs() <= sirenGap)
	case c.Paged:
		return sameAlarm && (c.Time.At-first.Time.At).Abs() <= sirenFirstGap
	}
	return (sameAlarm || sameGroup) && known.inOneRow(last, c)
}

// textsDiffer reports that two RICs were each sent a text, and not the same.
func textsDiffer(a, b *incident.Call) bool {
	if a.Text == nil || b.Text == nil {
		return false
	}
	return !heard.Agree(a.Text.Text.Text, b.Text.Text.Text) && alarmtext.Compare(*a.Text.Parts, *b.Text.Parts) != alarmtext.SameCall
}

// inOneRow reports that the loops from one call to another, anybody's, followed each other without a pause.
func (k *calls) inOneRow(a, b *incident.Call) bool {
	if b.Time.At < a.Time.At { // on a hub
		a, b = b, a
	}
	busyUntil := a.Signalled
	for _, c := range k.all {
		if c.Kind == b.Kind && c.Time.At > a.Time.At && c.Time.At-busyUntil <= loopGap && c.Time.At < b.Time.At {
			busyUntil = max(busyUntil, c.Signalled)
		}
	}
	return b.Time.At-busyUntil <= loopGap
}

// separate gives a loop a message of its own once it turns out not to be of its ring's alarm. That rings only for what
// was heard with the loop itself. For a conclusion about the incidents it is quiet, since the loop has had its ring.
func (p *Phone) separate(seq int64, known *calls) {
	for _, r := range p.rings {
		if len(r.Calls) == 1 {
			continue
		}
		a, ok := known.alarmOf(r)
		if !ok {
			continue
		}
		first, parted := a.calls[0], map[*incident.Text]*ring{}
		for _, c := range a.calls[1:] {
			isOtherAlarm := c.IsAlarm() && (!first.IsAlarm() || textsDiffer(first, c))
			isElsewhere := c.Address != nil && first.Address != nil && c.Incident != first.Incident
			if !isOtherAlarm && !isElsewhere && c.IsAlarm() == first.IsAlarm() {
				continue
			}
			if parted[c.Address] == nil {
				parted[c.Address] = &ring{Seq: seq, Time: c.Time.Time, Heard: c.Time.Heard, Sent: !isOtherAlarm}
				p.rings = append(p.rings, parted[c.Address])
			}
			parted[c.Address].Calls = append(parted[c.Address].Calls, c.UID)
			r.Calls = slices.DeleteFunc(r.Calls, func(member string) bool { return member == c.UID })
		}
	}
}

// closeOld forgets the rings that get no more updates.
func (p *Phone) closeOld() {
	spare := len(p.rings) - maxRings
	p.rings = slices.DeleteFunc(p.rings, func(r *ring) bool {
		if spare > 0 && (r.Sent || !r.queued) {
			spare--
			return true
		}
		return p.station.Age(r.began()) > max(updatesFor, p.rules.MaxAge)
	})
}
