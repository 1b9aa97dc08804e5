package store

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestDatesHeal(t *testing.T) {
	for name, c := range map[string]struct {
		step               time.Duration
		restarts, diskFull bool
	}{
		"forwards": {step: 72 * time.Hour}, "backwards": {step: -time.Hour}, "right all along": {},
		"after a restart": {step: 72 * time.Hour, restarts: true}, "on a full disk": {step: 72 * time.Hour, diskFull: true},
	} {
		t.Run(name, func(t *testing.T) {
			const n = 40
			var synced atomic.Bool
			dir, lim := t.TempDir(), quick()
			lim.mark = func() clock.Instant { return clock.Instant{Boot: "this", Up: time.Hour} }
			lim.date = func() (time.Time, bool) { return epoch.Add(time.Hour + c.step), synced.Load() }
			lim.clockPause = func() time.Duration { return time.Millisecond }
			heard := func(i int, boot string) event.Event {
				e := numbered(i)
				e.Heard = clock.Instant{Boot: boot, Up: e.Time.Sub(epoch)}
				return e
			}
			l := openLog(t, Options{Dir: dir}, lim)
			add(t, l, heard(1, "earlier"), heard(2, "this"))
			typed := about(query(t, l, Filter{})[1], "Musterweg 1")
			typed.JSON = `{"anchor":{"time":"` + numbered(2).Time.Format(time.RFC3339) + `"}}`
			check(t, l.Correct([]Correction{typed}))
			if c.diskFull {
				fillDisk(t, l)
			}
			var rest []event.Event
			for i := 3; i <= n; i++ {
				rest = append(rest, heard(i, "this"))
			}
			rest[len(rest)-1].Time = numbered(n).Time.Add(time.Minute) // somebody has set the clock by hand
			add(t, l, rest...)
			before := must(l.Revision(t.Context(), epoch, epoch.Add(time.Hour)))
			if c.restarts {
				check(t, l.Close())
			}
			if synced.Store(true); c.restarts {
				l = openLog(t, Options{Dir: dir}, lim)
			}
			if c.diskFull {
				freeDisk(t, l)
			}
			testkit.Eventually(t, "the true dates", func() bool {
				stored := onDisk(t, dir)
				for i, e := range stored[1:] {
					if !e.Time.Equal(numbered(i + 2).Time.Add(c.step)) {
						return false
					}
				}
				return len(stored) == n && (c.restarts || must(l.Differ(t.Context(), before, must(l.Revision(t.Context(), epoch, epoch.Add(time.Hour))))))
			})
			if first := query(t, l, Filter{})[0]; !first.Time.Equal(numbered(1).Time) {
				t.Errorf("an earlier boot's event has moved to %v", first.Time)
			}
			if last := take(t, l.Tail(n-1), 1)[0]; !last.Time.Equal(numbered(n).Time.Add(c.step)) {
				t.Errorf("an output gets %v", last.Time)
			}
			at := numbered(2).Time.Add(c.step)
			moved := must(l.Corrections(t.Context(), at, at.Add(time.Second)))
			if len(moved) != 1 || c.step != 0 && !strings.Contains(moved[0].JSON, at.Local().Format(time.RFC3339)) {
				t.Errorf("the event's corrections are %+v", moved)
			}
		})
	}
}
