package web

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
)

// frame is a wall as a page reads it.
type frame struct {
	Vehicles []struct {
		ID, Status, Call string
		Heard, Stale     bool
		Age              float64 `json:"age_s"`
	}
	Alarms []struct {
		Test  bool
		Loops []struct{ ID string }
		Texts []wallText
	}
	Traffic []struct{ Event event.Event }
	Faults  []fault
}

func (fr frame) vehicles() string {
	var all []string
	for _, v := range fr.Vehicles {
		all = append(all, v.ID+"="+v.Status+map[bool]string{true: "stale"}[v.Stale])
	}
	return strings.Join(all, " ")
}

func (fr frame) alarms() string { return fmt.Sprint(fr.Alarms) }

// restartedWall gives the first frame after a restart, which has all that was heard.
func (f *fixture) restartedWall(query string) frame {
	f.stop()
	f.start()
	s := f.follow("/ui/wall?" + query)
	defer s.close()
	return next[frame](s)
}

func TestWallOrderAndStaleness(t *testing.T) {
	f := serve(t)
	f.hear(40*24*time.Hour, "67550949", "2")
	f.hear(3*24*time.Hour, south, "2")
	f.hear(13*time.Hour, stranger, "4")
	f.hear(time.Hour, north, "3")
	got := f.restartedWall("")
	if want := north + "=3 " + north2 + "= " + south + "=2 " + stranger + "=4stale"; got.vehicles() != want {
		t.Errorf("got  %s\nwant %s", got.vehicles(), want)
	}
	if v := got.Vehicles; v[0].Age < 3600 || v[0].Age > 3700 || !v[0].Heard || v[1].Heard {
		t.Errorf("got %+v", v)
	}
}

func TestEachScreenShowsItsOwnStation(t *testing.T) {
	f := serve(t)
	f.hear(20*time.Minute, "59901", "alarm") // over
	f.hear(9*time.Minute, "59901", "alarm")
	f.hear(530*time.Second, north, "text Brand")
	f.hear(529*time.Second, north2, "text Brand")
	f.hear(8*time.Minute, "59902", "alarm")
	f.hear(470*time.Second, south, "text Unfall")
	f.hear(5*time.Minute, "59903", "alarm")
	f.hear(4*time.Minute, "59999", "test")
	f.hear(time.Minute, stranger, "1")

	const (
		test       = "{true [{59999}] []}"
		siren      = "{false [{59903}] []}"
		southAlarm = "{false [{59902}] [{Unfall false [Florian Süd 2/43]}]}"
		northAlarm = "{false [{59901}] [{Brand false [Florian Nord 1/46 Florian Nord 1/11]}]}"
		northTiles = north + "= " + north2 + "="
	)
	for _, c := range []struct {
		query, vehicles string
		alarms          []string
		traffic         int
	}{
		{"theme=light", northTiles + " " + south + "= " + stranger + "=1", []string{test, siren, southAlarm, northAlarm}, 9},
		{"group=nord", northTiles, []string{test, siren, northAlarm}, 6},
		{"group=" + url.QueryEscape("Süd") + "&listed=1", south + "=", []string{siren, southAlarm}, 3},
		{"id=6?9901,6755&loop=59901", northTiles + " " + stranger + "=1", []string{northAlarm}, 5},
	} {
		got := f.restartedWall(c.query)
		if got.vehicles() != c.vehicles || got.alarms() != fmt.Sprint(c.alarms) || len(got.Traffic) != c.traffic || len(got.Faults) > 0 {
			t.Errorf("%s: got %s\n%s\n%d lines of traffic, faults %v", c.query, got.vehicles(), got.alarms(), len(got.Traffic), got.Faults)
		}
	}
	if got := f.restartedWall("group=Ost").Faults; len(got) != 1 || got[0].Code != "unknown_group" {
		t.Errorf("a misspelt group gives the faults %v", got)
	}
}

func TestALateBacklogRaisesNoAlarm(t *testing.T) {
	f := serve(t)
	f.hear(0, north, "3")
	display := f.follow("/ui/wall")
	f.hear(2*time.Hour, "59901", "alarm")
	for {
		if got := next[frame](display); len(got.Traffic) == 2 {
			if len(got.Alarms) > 0 || got.Traffic[0].Event.ID != north {
				t.Errorf("got %+v", got)
			}
			return
		}
	}
}

func TestAgesDoNotRestOnDates(t *testing.T) {
	f := serve(t)
	e := f.event(400*24*time.Hour, "59901", "alarm") // dated before the clock was set
	e.Heard = clock.Mark()
	f.add(e)
	if got := f.restartedWall(""); len(got.Alarms) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestAnAlarmFromBeforeTheBootWaitsForTheClock(t *testing.T) {
	f := serve(t)
	e := f.event(0, "59901", "alarm")
	e.Heard = clock.Instant{Boot: "earlier", Up: time.Hour}
	all := &roster{}
	all.update(f.Names.Current())
	for datesHold, want := range map[bool]int{false: 0, true: 1} {
		if got := wallAlarms([]*event.Event{&e}, all, clock.Mark().Up+time.Hour, datesHold); len(got) != want {
			t.Errorf("dates hold %v: got %d alarms, want %d", datesHold, len(got), want)
		}
	}
}

func TestACrowdDoesNotDisplaceANotruf(t *testing.T) {
	f := serve(t)
	events := []event.Event{f.event(10*time.Minute, stranger, "0")}
	for i := range 400 {
		events = append(events, f.event(time.Duration(400-i)*time.Second, fmt.Sprintf("6711%04d", i), "2"))
	}
	f.add(events...)
	got := f.restartedWall("")
	if n := len(got.Vehicles); n > maxTiles+1 || !strings.Contains(got.vehicles(), stranger) || len(got.Faults) != 1 || got.Faults[0].Message != fmt.Sprint(404-n) {
		t.Errorf("got %d tiles, faults %v", n, got.Faults)
	}
}

func TestTheWallIsDeafOnlyWhenNothingIsHeard(t *testing.T) {
	silent := []health.Fault{{Code: health.FaultSilent}}
	up, down := health.Receiver{Online: true, Audio: health.OK}, health.Receiver{Audio: health.OK}
	for _, c := range []struct {
		report health.Report
		deaf   bool
	}{
		{health.Report{Audio: health.Lost, Faults: []health.Fault{{Code: health.FaultAudioLost}}}, true},
		{health.Report{Audio: health.Silent, Faults: silent}, true},
		{health.Report{Audio: health.OK, Faults: []health.Fault{{Code: health.FaultLog}}}, false},
		{health.Report{Receivers: []health.Receiver{up, down}}, false},
		{health.Report{Receivers: []health.Receiver{down, {Online: true, Audio: health.Lost}}}, true},
		{health.Report{}, true},
	} {
		if faults := faultsOf(c.report); strings.Contains(fmt.Sprint(faults), "true") != c.deaf {
			t.Errorf("%+v: got %v, want deaf %v", c.report, faults, c.deaf)
		}
	}
}
