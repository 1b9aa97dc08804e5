package web

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/web/faults"
	"fmsd/internal/web/roster"
)

type wallText struct {
	Text    string
	To      []struct{ ID string }
	Partial bool
}

type crew struct {
	ID, Status string
	Guessed    bool
}

// frame is a wall as a page reads it.
type frame struct {
	Vehicles []struct {
		ID, Status, Call string
		Heard, Stale     bool
		Age              float64 `json:"age_s"`
	}
	Incidents []struct {
		State            string
		Whole, Ours      bool
		Loops            []struct{ ID string }
		Address, Earlier *wallText
		Crews            []crew
	}
	Apart   []wallText
	Traffic []struct{ Event event.Event }
	Faults  []faults.Fault
}

func (fr frame) vehicles() string {
	var all []string
	for _, v := range fr.Vehicles {
		all = append(all, v.ID+"="+v.Status+map[bool]string{true: "stale"}[v.Stale])
	}
	return strings.Join(all, " ")
}

// alarms gives each banner in [] and each line in (), with ! for our own, and then the texts that stand apart.
func (fr frame) alarms() (all []string) {
	for _, b := range fr.Incidents {
		line := strings.TrimPrefix(b.State, "alarm") + map[bool]string{true: "!"}[b.Ours]
		for _, l := range b.Loops {
			line += " " + l.ID
		}
		if a := b.Address; a != nil {
			line += " " + map[bool]string{true: "partial:"}[a.Partial] + a.Text
		}
		if b.Earlier != nil {
			line += " earlier:" + b.Earlier.Text
		}
		for _, c := range b.Crews {
			line += " " + c.ID + "=" + c.Status + map[bool]string{true: "?"}[c.Guessed]
		}
		all = append(all, fmt.Sprintf(map[bool]string{true: "[%s]", false: "(%s)"}[b.Whole], strings.TrimSpace(line)))
	}
	for _, text := range fr.Apart {
		all = append(all, text.To[0].ID+":"+text.Text)
	}
	return all
}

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
	f.hear(40*time.Minute, "59901", "alarm") // over
	f.hear(9*time.Minute, "59901", "alarm")
	f.hear(530*time.Second, north, "text Brand")
	f.hear(529*time.Second, north2, "text Brand")
	f.hear(8*time.Minute, "59902", "alarm")
	f.hear(470*time.Second, south, "text Unfall")
	f.hear(5*time.Minute, "59903", "alarm")
	f.hear(4*time.Minute, "59999", "test")
	f.hear(time.Minute, stranger, "1")

	const (
		test       = "(test 59999)"
		northTiles = north + "= " + north2 + "="
	)
	for _, c := range []struct {
		query, vehicles string
		alarms          []string
		traffic         int
	}{
		{"theme=light", northTiles + " " + south + "= " + stranger + "=1", []string{"[59903]", "[59902 Unfall]", "[59901 Brand]", test}, 9},
		{"group=nord", northTiles, []string{"[! 59901 Brand]", "(59903)", test}, 6},
		{"group=" + url.QueryEscape("Süd") + "&listed=1", south + "=", []string{"[! 59902 Unfall]", "(59903)"}, 3},
		{"id=6?9901,6755&loop=59901", northTiles + " " + stranger + "=1", []string{"[! 59901 Brand]"}, 5},
	} {
		got := f.restartedWall(c.query)
		if got.vehicles() != c.vehicles || !slices.Equal(got.alarms(), c.alarms) || len(got.Traffic) != c.traffic || len(got.Faults) > 0 {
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
			if len(got.Incidents) > 0 || got.Traffic[0].Event.ID != north {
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
	if got := f.restartedWall(""); len(got.Incidents) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestWhatAScreenMakesOfIncidents(t *testing.T) {
	for _, c := range []struct{ name, station, query, heard, want string }{
		{"the station's is on top", "Nord", "", "300 59901 alarm, 200 59902 alarm, 100 59977 alarm", "[! 59901] (59977) (59902)"},
		{"a screen's group beats it", "Nord", "group=Süd", "300 59901 alarm, 200 59902 alarm", "[! 59902]"},
		{"a stranger's alarm alone is a line", "Nord", "", "100 59977 alarm", "(59977)"},
		{"a loop of no station may be ours", "Rathaus", "", "100 59903 alarm", "[59903]"},
		{"one text for two groups' loops", "", "", "99 59901 alarm, 95 59902 alarm, 80 N text Brand", "[59901 59902 partial:Brand]"},
		{"is not the other group's address", "Süd", "", "99 59901 alarm, 95 59902 alarm, 80 N text Brand", "[! 59902 59901] " + north + ":Brand"},
		{"a further alarm may be for elsewhere", "Nord", "", "300 59901 alarm, 280 N text Brand, 200 N 3, 10 59901 alarm", "[! 59901] [! 59901 Brand " + north + "=3]"},
		{"so may one during a trip", "Nord", "", "300 N text Ölspur, 250 N 3, 10 59901 alarm", "[! 59901] " + north + ":Ölspur"},
		{"as its text then shows", "Nord", "", "300 59901 alarm, 280 N text Brand, 200 N 3, 10 59901 alarm, 5 N2 text Unfall", "[! 59901 Unfall] [! 59901 Brand " + north + "=3]"},
		{"ours stays while we are out", "Nord", "", "3000 59901 alarm, 2980 N text Brand, 2700 N 3, 2500 N 4, 9 59902 alarm", "[running! 59901 Brand " + north + "=4] (59902)"},
		{"an alarm outlasts its vehicles", "Nord", "", "800 59901 alarm, 600 N 3, 100 N 2", "[! 59901 " + north + "=2]"},
		{"a guess is marked", "", "", "300 59903 alarm, 280 N text Brand, 100 N 3", "[59903 " + north + "=3?] " + north + ":Brand"},
		{"the first text after an alarm stays first", "", "", "400 S text Alt, 300 59903 alarm, 280 N text Brand, 100 N2 text Neu", "[59903] " + north + ":Brand " + north2 + ":Neu " + south + ":Alt"},
		{"our vehicle as a guest", "Nord", "group=Nord", "300 59902 alarm, 280 S text Brand, 270 N text Brand", "[59902 partial:Brand]"},
		{"our text without an alarm", "Nord", "", "100 N text Brand, 50 S text Unfall", north + ":Brand"},
	} {
		f := serve(t)
		f.SetGroups(strings.Fields(c.station))
		for line := range strings.SplitSeq(c.heard, ", ") {
			words := strings.SplitN(line, " ", 3)
			ago, _ := time.ParseDuration(words[0] + "s")
			f.hear(ago, strings.NewReplacer("N2", north2, "N", north, "S", south).Replace(words[1]), words[2])
		}
		if got := strings.Join(next[frame](f.follow("/ui/wall?"+c.query)).alarms(), " "); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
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
	if n := len(got.Vehicles); n > roster.MaxTiles+1 || !strings.Contains(got.vehicles(), stranger) || len(got.Faults) != 1 || got.Faults[0].Message != fmt.Sprint(404-n) {
		t.Errorf("got %d tiles, faults %v", n, got.Faults)
	}
}
