package output

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/remote"
	"fmsd/internal/store"
)

// A rig runs a follower on simulated time. An event's uid says what it is, and how the service treats it.
type rig struct {
	*Follower
	log  *store.Log
	stop func()
	// released ends the wait of the events that are called "held".
	released atomic.Bool

	mu       sync.Mutex
	outage   *remote.Failure
	attempts int
	got      []string
}

func simulate(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		log, err := store.Open(store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		r := &rig{log: log}
		r.start(t)
		defer func() { r.stop() }()
		test(t, r)
	})
}

func (r *rig) start(t *testing.T) {
	cursor, err := r.log.Follow("hook")
	if err != nil {
		t.Fatal(err)
	}
	r.Follower = &Follower{Cursor: cursor, Logger: slog.New(slog.DiscardHandler), MaxAge: 10 * time.Minute, Overtake: true, Deliver: r.deliver}
	r.JoinTexts = true
	r.Hold = func(e event.Event) time.Duration {
		if strings.Contains(e.UID, "held") && !r.released.Load() {
			return Forever
		}
		return 0
	}
	r.Mended = func(context.Context, *remote.Failure, time.Duration) bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return r.outage == nil
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); running.Wait() }
}

func (r *rig) deliver(ctx context.Context, events []event.Event) (int, error) {
	uid := events[0].UID
	Sleep(ctx, 50*time.Millisecond)
	r.mu.Lock()
	outage := r.outage
	r.attempts++
	r.mu.Unlock()
	switch {
	case outage != nil:
		return 0, outage
	case strings.Contains(uid, "500"):
		return 0, &remote.Failure{Text: "500"}
	case strings.Contains(uid, "403"):
		return 0, &remote.Failure{Text: "403", Firm: true}
	case strings.Contains(uid, "503"):
		return 0, &remote.Failure{Text: "503", Scope: remote.Busy, RetryAfter: time.Hour}
	case strings.Contains(uid, "hang"):
		Sleep(ctx, 15*time.Second)
		return 0, &remote.Failure{Text: "no answer"}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.got = append(r.got, uid+events[0].Text)
	return 1, nil
}

func (r *rig) hear(uids string) {
	for uid := range strings.FieldsSeq(uids) {
		e := event.Event{UID: uid, Kind: event.FMS, Type: event.Text, ID: "67561043", Heard: clock.Mark()}
		if strings.Contains(uid, "alarm") {
			e.Kind, e.Type, e.ID = event.ZVEI, event.Alarm, "51234"
		} else if strings.Contains(uid, "status") {
			e.Type, e.Status = event.Status, "3"
		}
		if strings.Contains(uid, "old") {
			e.Heard = e.Heard.Add(-6 * time.Minute)
		}
		r.log.Append(e)
	}
}

func (r *rig) fail(f *remote.Failure) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.outage = f
}

func (r *rig) after(d time.Duration) (got string, attempts int) {
	time.Sleep(d)
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Join(r.got, " "), r.attempts
}

var outages = map[string]*remote.Failure{
	"away": {Text: "refused", Scope: remote.Away}, "500": {Text: "500"}, "503": {Text: "503", Scope: remote.Busy},
	"Retry-After": {Text: "429", Scope: remote.Busy, RetryAfter: time.Hour},
}

func TestAFreshAlarmWaitsForNoFailingEvent(t *testing.T) {
	many := func(format string, n int) (uids string) {
		for i := range n {
			uids += fmt.Sprintf(format, i)
		}
		return uids
	}
	for before, want := range map[string]string{
		"500": "alarm", "503": "alarm", "403": "alarm", "hang": "alarm", "alarm500": "alarm", "hang1 hang2 hang3 hang4": "alarm",
		"500 a b": "a b alarm", "hang a b": "a b alarm", "500a a 500b b 500c c 500d d": "a b c d alarm",
		many("500-%d ", 300): "alarm", many("503-%d ", 10): "alarm",
	} {
		for _, lead := range []time.Duration{0, 700 * time.Millisecond, 14 * time.Second, 100 * time.Second} {
			simulate(t, func(t *testing.T, r *rig) {
				r.hear(before)
				time.Sleep(lead)
				r.hear("alarm")
				if got, _ := r.after(5 * time.Second); got != want || r.Status().OK && !strings.Contains(before, "hang") {
					t.Errorf("%v after %.30q: got %q, want %q; status %+v", lead, before, got, want, r.Status())
				}
			})
		}
	}
}

func TestAfterAnOutageAllGoInOrderWithinFiveSeconds(t *testing.T) {
	for name, outage := range outages {
		disordered := 0
		const moments = 40
		for i := range moments {
			simulate(t, func(t *testing.T, r *rig) {
				r.fail(outage)
				r.hear("a b alarm1 c alarm2")
				time.Sleep(35*time.Second + time.Duration(i)*57*time.Millisecond)
				r.fail(nil)
				got, _ := r.after(5 * time.Second)
				if len(strings.Fields(got)) != 5 && (outage.RetryAfter == 0 || strings.Count(got, "alarm") != 2) {
					t.Errorf("%s: got %q", name, got)
				}
				if got != "a b alarm1 c alarm2" {
					disordered++
				}
			})
		}
		// A service that answers and returns in the middle of a round cannot be told from one failing event.
		if outage.Scope == remote.Away && disordered > 0 || disordered > moments/10 {
			t.Errorf("%s: %d of %d out of order", name, disordered, moments)
		}
	}
}

func TestOldEventsBackOff(t *testing.T) {
	for name, most := range map[string]int{"away": 10, "503": 10, "500": 40, "Retry-After": 1} {
		simulate(t, func(t *testing.T, r *rig) {
			r.fail(outages[name])
			r.hear("a b c d e f old-alarm")
			if _, attempts := r.after(2 * time.Minute); attempts > most {
				t.Errorf("%s: %d attempts", name, attempts)
			}
			r.fail(nil)
			if got, _ := r.after(4 * time.Minute); got != "a b c d e f old-alarm" {
				t.Errorf("%s: got %q", name, got)
			}
		})
	}
}

func TestARestartRepeatsNothingThatPassedAFailingEvent(t *testing.T) {
	simulate(t, func(t *testing.T, r *rig) {
		r.hear("500 alarm1")
		time.Sleep(5 * time.Second)
		r.stop()
		r.start(t)
		r.hear("alarm2")
		if got, _ := r.after(5 * time.Second); got != "alarm1 alarm2" || r.Status().Backlog != 1 {
			t.Errorf("got %q, status %+v", got, r.Status())
		}
	})
}

// ntfy allows 30 failed logins, and then one a minute.
func TestARefusedLoginIsNotTriedOften(t *testing.T) {
	simulate(t, func(t *testing.T, r *rig) {
		r.fail(&remote.Failure{Text: "401", Scope: remote.Busy, Firm: true})
		r.hear("alarm")
		if _, attempts := r.after(time.Minute); attempts > 4 || r.Status().OK {
			t.Errorf("%d attempts in a minute, status %+v", attempts, r.Status())
		}
		for i := range 120 {
			r.hear(fmt.Sprint("alarm", i))
			time.Sleep(30 * time.Second)
		}
		if _, attempts := r.after(0); attempts > maxFirmRefusals+60 {
			t.Errorf("%d attempts in an hour", attempts)
		}
		r.fail(nil)
		if got, _ := r.after(2 * time.Minute); !strings.HasSuffix(got, "alarm119") || !r.Status().OK {
			t.Errorf("got %q, status %+v", got, r.Status())
		}
	})
}

func TestAHeldEventIsPassedAndOutlivesARestart(t *testing.T) {
	simulate(t, func(t *testing.T, r *rig) {
		r.hear("held-alarm a")
		time.Sleep(time.Minute)
		r.stop()
		r.released.Store(true)
		r.start(t)
		if got, _ := r.after(time.Second); got != "a held-alarm" || r.Status().Backlog != 0 {
			t.Errorf("got %q, status %+v", got, r.Status())
		}
	})
}

func TestAPagersTextArrivesOnceHoweverLate(t *testing.T) {
	for after, want := range map[time.Duration]string{time.Second: "alarmBrand", 6 * time.Second: "alarm textBrand"} {
		simulate(t, func(t *testing.T, r *rig) {
			e := event.Event{UID: "alarm", Kind: event.POCSAG, Type: event.Alarm, ID: "1234560", Sub: "a", Heard: clock.Mark()}
			r.log.Append(e)
			time.Sleep(after)
			e.UID, e.Type, e.Text = "text", event.Text, "Brand"
			r.log.Append(e)
			if got, _ := r.after(time.Minute); got != want {
				t.Errorf("after %v: got %q, want %q", after, got, want)
			}
		})
	}
}

func TestAStatusNeverFollowsALaterOne(t *testing.T) {
	simulate(t, func(t *testing.T, r *rig) {
		r.hear("status500 status")
		if got, _ := r.after(5 * time.Second); got != "status" || r.Status().Backlog != 0 || r.Status().Dropped != 1 {
			t.Errorf("got %q, status %+v", got, r.Status())
		}
	})
}

func TestAFaultEndsWithItsCauseThoughNoEventFollows(t *testing.T) {
	simulate(t, func(t *testing.T, r *rig) {
		r.fail(&remote.Failure{Text: "refused", Scope: remote.Away, Tries: 3})
		r.hear("alarm")
		if r.after(time.Hour); r.Status().OK || r.Status().Dropped != 1 {
			t.Errorf("while it is away: %+v", r.Status())
		}
		r.fail(nil)
		if r.after(time.Minute); !r.Status().OK {
			t.Errorf("when it is back: %+v", r.Status())
		}
	})
}
