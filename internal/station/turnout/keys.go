package turnout

import (
	"strings"
	"time"
)

const (
	// MaxSilence ends a turnout. After it, a status more likely belongs to another one whose start was missed.
	MaxSilence = 72 * time.Hour
	// DoubtAfter is the silence after which a vehicle has more likely forgotten a key than stayed out.
	DoubtAfter = 6 * time.Hour
	// HomeWindow is how long after a 1 a 2 still is the return from that turnout.
	HomeWindow = 2 * time.Hour
	// slipWindow is how soon a wrong key is corrected.
	slipWindow = 30 * time.Second
	// resendWindow is how long another 3 is the same departure.
	resendWindow = 30 * time.Minute

	// steps are the statuses of a turnout in their order.
	steps = "347812"
)

// A Key is a status that says where a vehicle stands.
type Key struct {
	UID    string
	Status byte
	Moment
}

// WithoutSlips leaves out the keys that were corrected within seconds. It reuses the slice.
func WithoutSlips(keys []Key) []Key {
	kept := keys[:0]
	for _, k := range keys {
		// Each key is judged once, by the next: a correction does not reach further back.
		if n := len(kept); n > 0 && k.At-kept[n-1].At <= slipWindow && k.Status != kept[n-1].Status {
			from := n - 1 // the wrong key may have been pressed twice
			for from > 0 && kept[from-1].Status == kept[from].Status && k.At-kept[from-1].At <= slipWindow {
				from--
			}
			var before Key
			if from > 0 {
				before = kept[from-1]
			}
			if !catchesUp(before, kept[from], k) {
				kept = kept[:from]
			}
		}
		kept = append(kept, k)
	}
	return kept
}

// catchesUp reports whether the last two of three keys are both meant, as when a crew presses 3 and 4 on arrival.
func catchesUp(first, second, third Key) bool {
	before, next := first.Status, third.Status
	if next == before {
		return false
	}
	switch second.Status {
	case '3':
		return next == '4'
	case '4':
		return next == '7' || before == '3' && third.readiness() == Ready
	case '7':
		return next == '8'
	case '8':
		return before == '7' && third.readiness() == Ready
	case '1':
		return next == '2' || next == '3' || third.readiness() == OutOfService
	default:
		// Being home and off again takes some seconds, unless a whole trip is keyed in one go.
		return next == '3' && (third.At-second.At > slipWindow/2 || second.At-first.At <= slipWindow)
	}
}

// Split returns the turnouts in one vehicle's keys, which hold no slips. now is the last moment that is known of.
// sentAnew reports whether the vehicle was given another job between two moments.
func Split(keys []Key, now time.Duration, sentAnew func(after, before time.Duration) bool) []*Turnout {
	var (
		all     []*Turnout
		current *Turnout
		last    Key
	)
	for _, k := range keys {
		if current != nil && !continues(last, k, sentAnew) {
			if current.Done().IsZero() {
				current.Cut, current.OutOfService = k.Moment, k.readiness() == OutOfService
			}
			current = nil
		}
		if current == nil {
			if k.readiness() != Out {
				continue
			}
			current = &Turnout{UID: k.UID}
			all = append(all, current)
		}
		current.take(k)
		last = k
	}
	if current != nil {
		current.Open = current.Done().IsZero() && now-last.At <= MaxSilence
	}
	return all
}

func continues(last, k Key, sentAnew func(after, before time.Duration) bool) bool {
	silence, ahead := k.At-last.At, strings.IndexByte(steps, k.Status)-strings.IndexByte(steps, last.Status)
	switch {
	case ahead < 0 || last.Status == '2' || silence > MaxSilence:
		return false
	case last.Status == '1':
		return silence <= HomeWindow
	case k.Status == '3':
		return silence < resendWindow && !sentAnew(last.At, k.At)
	case k.Status == '4':
		// Nobody drives for hours; and after a forgotten 2, the next trip's 3 may have been missed.
		anew := ahead > 0 && silence > DoubtAfter || silence > resendWindow && sentAnew(last.At, k.At)
		return !anew
	}
	return true
}

func (t *Turnout) take(k Key) {
	step := t.steps()[strings.IndexByte(steps, k.Status)]
	if step.IsZero() {
		*step = k.Moment
	}
	if k.readiness() == Out {
		t.Busy = k.Moment
		return
	}
	// A crew that reports free and then drives home was really out, however long it took.
	droveHome := !t.Free.IsZero() && !t.Home.IsZero() && t.Home.At-t.Free.At > slipWindow
	t.EndDoubtful = t.Done().At-t.Busy.At > DoubtAfter && !droveHome
}
