package clock

import (
	"testing"
	"time"
)

func TestAgeIgnoresTheDateWhereItCan(t *testing.T) {
	now := time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)
	mark := Instant{"b", 10 * time.Minute}
	for name, c := range map[string]struct {
		at   Instant
		date time.Time
		want time.Duration
	}{
		"clock stepped forward":       {Instant{"b", 9 * time.Minute}, now.Add(-5 * time.Hour), time.Minute},
		"clock stepped back":          {Instant{"b", 9 * time.Minute}, now.Add(5 * time.Hour), time.Minute},
		"file read ahead of the time": {Instant{"b", time.Hour}, now.Add(time.Hour), 0},
		"earlier boot":                {Instant{"a", time.Hour}, now.Add(-time.Hour), time.Hour},
		"earlier boot, old clock":     {Instant{"a", time.Hour}, now.Add(time.Hour), 10 * time.Minute},
		"no instant":                  {Instant{}, now.Add(-time.Second), time.Second},
	} {
		if got := age(c.at, c.date, mark, now); got != c.want {
			t.Errorf("%s: age %v, want %v", name, got, c.want)
		}
	}
}

func TestAfterAPowerCutOnlyATimeServerMakesAnEventFresh(t *testing.T) {
	now, mark := time.Now(), Instant{"b", 25 * time.Second}
	for _, c := range []struct {
		boot               string
		synchronised, want bool
	}{{"a", false, true}, {"a", true, false}, {"b", false, false}} {
		if got := mayBeOlder(Instant{c.boot, time.Second}, now.Add(-30*time.Second), time.Minute, mark, now, func() bool { return c.synchronised }); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
