package web

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/web/roster"
)

// hearTwoIncidents logs uid-1 to uid-10.
func (f *fixture) hearTwoIncidents() {
	f.hear(60*time.Minute, "59901", "alarm")
	f.hear(59*time.Minute, north, "text =Brand, Beispielstraße 1")
	f.hear(58*time.Minute, "59902", "alarm")
	f.hear(56*time.Minute, north, "3")
	f.hear(55*time.Minute, south, "3")
	f.hear(50*time.Minute, north, "4")
	f.hear(30*time.Minute, north, "1")
	f.hear(20*time.Minute, south, "2")
	f.hear(10*time.Minute, stranger, "6")
	repeat := f.event(10*time.Minute, stranger, "6")
	repeat.Repeat = true
	f.add(repeat)
}

func TestEvents(t *testing.T) {
	f := serve(t)
	f.hearTwoIncidents()
	for query, want := range map[string]string{
		"":                             "1 2 3 4 5 6 7 8 9",
		"limit=2&repeats=1":            "9 10",
		"limit=2&offset=2":             "6 7",
		"from=2h&limit=2&offset=2":     "3 4",
		"from=57m&to=40m":              "4 5 6",
		"id=59901," + south:            "1 5 8",
		"kind=zvei":                    "1 3",
		"type=text&type=alarm":         "1 2 3",
		"text=BEISPIELSTRASSE":         "2",
		"text=1+beispielstr.":          "",
		"search=1+beispielstr.":        "2",
		"search=beispielstr.+12":       "",
		"text=%25":                     "",
		"to=2001-01-01T00:00:00+01:00": "",
	} {
		var got []string
		for _, e := range getJSON[[]event.Event](f, "/api/events?"+query) {
			got = append(got, strings.TrimPrefix(e.UID, "uid-"))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", query, got, want)
		}
	}
}

func TestBadParametersGetOneLineThatNamesThem(t *testing.T) {
	f := serve(t)
	for _, path := range []string{
		"/api/events?from=soon", "/api/events?to=2026-01-01&from=2026-02-01", "/api/events?id=6756", "/api/events?limit=0",
		"/api/events?limit=1000000", "/api/events?offset=-1", "/api/events?kind=morse", "/api/events?repeats=maybe", "/api/events?vehicle=67990146",
		"/api/events?text=" + strings.Repeat("a", 300), "/api/events?id=" + strings.Repeat("59901,", 600), "/api/events.csv?type=a%0Ab",
		"/api/turnouts?id=x", "/api/turnouts?search=" + strings.Repeat("a", 300), "/api/turnouts.csv?to=never", "/api/vehicles?id=xyz", "/api/stream?type=x", "/ui/wall?loop=abc",
	} {
		name := path[strings.Index(path, "?")+1 : strings.Index(path, "=")]
		if a := f.get(path); a.status != http.StatusBadRequest || !strings.Contains(a.body, name) || strings.Count(a.body, "\n") != 1 {
			t.Errorf("%.60s: got %d %s", path, a.status, a.body)
		}
	}
}

func TestVehicles(t *testing.T) {
	f := serve(t)
	f.hearTwoIncidents()
	got := getJSON[[]roster.Vehicle](f, "/api/vehicles")
	if len(got) != 3 || got[0].Name != "Florian Nord 1/46" || got[0].Status != "1" || got[1].ID != south || got[2].ID != stranger {
		t.Errorf("got %+v", got)
	}
	if got := getJSON[[]roster.Vehicle](f, "/api/vehicles?group=Nord"); len(got) != 1 || got[0].ID != north {
		t.Errorf("got %+v", got)
	}
}

func TestAStreamCatchesUp(t *testing.T) {
	f := serve(t)
	f.hear(0, north, "2")
	s := f.follow("/api/stream?id=" + north)
	f.hear(0, south, "3")
	f.hear(0, north, "3")
	if e := next[event.Event](s); e.ID != north || e.Status != "3" || e.Late {
		t.Errorf("got %+v", e)
	}
	s.close()
	f.hear(2*time.Minute, north, "4")
	if e := next[event.Event](f.follow("/api/stream", "Last-Event-ID", s.lastID)); e.Status != "4" || !e.Late {
		t.Errorf("after the break: got %+v", e)
	}
}

func TestTooMuchIsRefusedOrStreamed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	f := serve(t)
	const turnouts = 5001 // with their ends, more than a stream catches up on
	var events []event.Event
	for i := range 2 * turnouts {
		events = append(events, f.event(time.Duration(2*turnouts-i)*time.Minute, north, []string{"3", "2"}[i%2]))
	}
	f.add(events...)
	if a := f.get("/ui/review?from=8d"); a.status != http.StatusUnprocessableEntity {
		t.Errorf("the review got %d", a.status)
	}
	if lines := strings.Count(f.get("/api/turnouts.csv?from=8d").body, "\n"); lines != 1+turnouts {
		t.Errorf("the CSV has %d lines, want %d", lines, 1+turnouts)
	}
	if gap := next[struct{ Missed int }](f.follow("/api/stream", "Last-Event-ID", "0")); gap.Missed != 2*turnouts {
		t.Errorf("the stream reports %d missed events, want %d", gap.Missed, 2*turnouts)
	}
}

func TestReview(t *testing.T) {
	f := serve(t)
	f.hearTwoIncidents()
	type page struct {
		Lanes     []struct{ ID string }
		Alarms    []struct{ Loops []struct{ ID string } }
		Incidents []struct {
			Turnouts []struct {
				ID, Link string
				Total    int `json:"total_s"`
			}
		}
	}
	const northTurnout, southTurnout = "{[{" + north + " group 1800}]}", "{[{" + south + " group 2280}]}"
	for query, want := range map[string]string{
		"":                           fmt.Sprintf("{[{%s} {%s} {%s}] [{[{59901}]} {[{59902}]}] [%s %s]}", north, south, stranger, northTurnout, southTurnout),
		"id=59902":                   fmt.Sprintf("{[{%s}] [{[{59902}]}] [%s]}", south, southTurnout),
		"id=" + north:                fmt.Sprintf("{[{%s}] [{[{59901}]}] [%s]}", north, northTurnout),
		"text=brand":                 fmt.Sprintf("{[{%s}] [{[{59901}]}] [%s]}", north, northTurnout),
		"search=Beispiel-Str.+brand": fmt.Sprintf("{[{%s}] [{[{59901}]}] [%s]}", north, northTurnout),
		"search=Beispielweg+brand":   "{[] [] []}",
		// The alarm came before this period, and the end after it.
		"from=57m&to=55m30s":          fmt.Sprintf("{[{%s}] [] [%s %s]}", north, northTurnout, southTurnout), // the second is called, and not yet out
		"from=45m&to=44m&id=" + north: fmt.Sprintf("{[{%s}] [] [%s]}", north, northTurnout),                  // the middle of its trip
		"from=9m":                     "{[] [] []}",
	} {
		if got := fmt.Sprint(getJSON[page](f, "/ui/review?"+query)); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", query, got, want)
		}
	}
}

func TestTurnoutsCSV(t *testing.T) {
	f := serve(t)
	f.hearTwoIncidents()
	lines := strings.Split(f.get("/api/turnouts.csv").body, "\r\n")
	if len(lines) != 4 || !strings.HasPrefix(lines[0], "\uFEFFDatum;") || !strings.Contains(lines[1], `;"=""`+north+`""";`) ||
		!strings.HasSuffix(lines[1], ";0:04:00;0:06:00;0:20:00;0:30:00;Alarm;'=Brand, Beispielstraße 1;;0:10:00") ||
		!strings.HasSuffix(lines[2], ";0:03:00;;;0:38:00;Alarm;;;") {
		t.Errorf("got %q", lines)
	}
}

func TestIncidentsAreChosenWhole(t *testing.T) {
	f := serve(t)
	f.hearTwoIncidents()
	f.hear(5*time.Minute, "59999", "test")
	const northern, southern = "{uid-1 =Brand, Beispielstraße 1 [Nord] [{" + north + "}]}", "{uid-3  [Süd] [{" + south + "}]}"
	for query, want := range map[string]string{
		"": northern + " " + southern, "group=nord": northern, "to=59m": northern, "from=25m": southern, "from=9m": "", "group=Ost": "",
		"from=1970-01-02&to=2199-01-01": northern + " " + southern,
	} {
		got := getJSON[[]struct {
			UID, Text string
			Groups    []string
			Turnouts  []struct{ ID string }
		}](f, "/api/incidents?"+query)
		if fmt.Sprint(got) != "["+want+"]" {
			t.Errorf("%s: got %v, want %s", query, got, want)
		}
	}
	if csv := f.get("/api/incidents.csv?group=Nord").body; !strings.HasSuffix(csv, ";0:30:00;Nord;Nord, Vollalarm (59901);Florian Nord 1/46;1;'=Brand, Beispielstraße 1;uid-1;Einsatz;;Brand;;;;0:04:00;0:10:00;;;;;;\r\n") {
		t.Errorf("got %q", csv)
	}
}
