package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
	"fmsd/resolve"
)

// BenchmarkScaleWeb runs the daemon on a million events, a year of 120 vehicles, with 20 displays.
// One of them is Chromium. Times not marked cpu are by the wall clock, so the machine should be idle.
func BenchmarkScaleWeb(b *testing.B) {
	list, _, loops := largeDistrict()
	s := newWebStation(b, list, "")
	ids := s.rememberAYear(1_000_000, loops)
	figures := map[string]float64{}
	ms := func(work func()) float64 {
		began := time.Now()
		work()
		return time.Since(began).Seconds() * 1000
	}

	tab := openTab(b, "about:blank")
	testkit.Binary(b) // built before the stopwatch runs
	figures["start-ms"] = ms(func() { s.start().fetch("/api/vehicles") })
	peakMB := watchMemory(b, s.process)
	var displays atomic.Int32
	for i := range 19 {
		go func() {
			// Each has a selection of its own, so that no frame is shared.
			if response, err := http.Get(fmt.Sprintf("%s/ui/wall?id=6,9,%08d", s.url, i)); err == nil {
				defer response.Body.Close()
				if response.StatusCode == http.StatusOK {
					displays.Add(1)
				}
				_, _ = io.Copy(io.Discard, response.Body)
			}
		}()
	}
	testkit.Eventually(b, "the displays", func() bool { return displays.Load() == 19 })
	tab.resize(1920, 1080)
	tab.open(s.url)
	tab.counts(".tile", 120)

	// From a telegram's audio entering the daemon to the frame that shows it having been drawn.
	var latencies []float64
	for i := range 100 {
		id, status := ids[i], "7"
		tab.eval(fmt.Sprintf(`(window.shown = new Promise((done) => {
			const tile = document.querySelector(%q);
			new MutationObserver(() => tile.dataset.status === %q && requestAnimationFrame(() => setTimeout(() => done(Date.now()))))
				.observe(tile, {attributes: true});
		}), "")`, wallTile(id), status))
		time.Sleep(100 * time.Millisecond)
		sent := time.Now().UnixMilli()
		s.send(id + " " + status)
		shown, _ := strconv.ParseInt(tab.eval(`window.shown`), 10, 64)
		latencies = append(latencies, float64(shown-sent))
	}
	slices.Sort(latencies)
	figures["to-screen-ms"], figures["to-screen-p95-ms"] = latencies[50], latencies[94]
	figures["displays-peak-MB"] = peakMB()

	const days = 30
	for name, path := range map[string]string{"day-review": "/ui/review?", "day-events": "/api/events.csv?repeats=1&"} {
		before := s.processorMS()
		figures[name+"-ms"] = ms(func() {
			for i := range days {
				s.fetch(path + time.Now().AddDate(0, 0, -10-11*i).Format("from=2006-01-02&to=2006-01-02"))
			}
		}) / days
		figures[name+"-cpu-ms"] = (s.processorMS() - before) / days
	}
	figures["export-all-s"] = ms(func() { figures["export-all-MB"] = float64(s.fetch("/api/events.csv?repeats=1")) / 1e6 }) / 1000
	s.fetch("/api/turnouts.csv?from=400d")
	figures["peak-MB"] = peakMB()

	b.ReportMetric(0, "ns/op")
	for unit, value := range figures {
		b.ReportMetric(value, unit)
	}
}

// BenchmarkScaleIncidents asks the daemon for incidents, on the log of BenchmarkScaleWeb.
func BenchmarkScaleIncidents(b *testing.B) {
	list, _, loops := largeDistrict()
	s := newWebStation(b, list, "")
	s.rememberAYear(1_000_000, loops)
	testkit.Binary(b)
	b.ReportMetric(0, "ns/op")
	began := time.Now()
	s.start().fetch("/api/vehicles")
	b.ReportMetric(time.Since(began).Seconds()*1000, "start-ms")
	b.ReportMetric(s.processorMS(), "start-cpu-ms")
	peakMB := watchMemory(b, s.process)

	measure := func(name string, paths ...string) {
		began, before := time.Now(), s.processorMS()
		for _, path := range paths {
			s.fetch(path)
		}
		b.ReportMetric(time.Since(began).Seconds()*1000/float64(len(paths)), name+"-ms")
		b.ReportMetric((s.processorMS()-before)/float64(len(paths)), name+"-cpu-ms")
	}
	var days []string
	for i := range 30 {
		days = append(days, time.Now().AddDate(0, 0, -10-11*i).Format("/api/incidents?from=2006-01-02&to=2006-01-02"))
	}
	measure("day", days...)
	measure("year", "/api/incidents.csv?from=400d")
	b.ReportMetric(peakMB(), "peak-MB")
}

// rememberAYear fills the log with alarms, texts and turnouts, each status acknowledged and repeated. It returns the vehicles.
func (s *webStation) rememberAYear(count int, loops []string) (ids []string) {
	names, err := resolve.New(resolve.Options{Lists: []string{s.path("list.csv")}})
	if err != nil {
		s.t.Fatal(err)
	}
	for _, n := range names.Vehicles() {
		ids = append(ids, n.ID)
	}
	log, err := store.Open(store.Options{Dir: s.path("data"), Config: config.Default().Log})
	if err != nil {
		s.t.Fatal(err)
	}
	steps := strings.Fields("alarm text 3 ack 3 ack 4 ack 4 ack 1 ack 1 ack 2 ack 2 ack")
	pause := 365 * 24 * time.Hour / time.Duration(count)
	began := time.Now().Add(-pause*time.Duration(count) - time.Hour)
	for n := range count {
		turnout, step := n/len(steps), n%len(steps)
		id := ids[turnout%len(ids)]
		if step == 0 {
			id = loops[turnout%len(loops)]
		}
		e := pastEvent(names, fmt.Sprintf("%032x", n), began.Add(pause*time.Duration(n)), id, steps[step], fmt.Sprint("B1 Kleinbrand, Beispielweg ", turnout))
		e.Repeat = step >= 4 && step%4 < 2
		if log.Append(e); n%5000 == 0 {
			if err := log.Sync(s.t.Context()); err != nil {
				s.t.Fatal(err)
			}
		}
	}
	if err := log.Close(); err != nil {
		s.t.Fatal(err)
	}
	return ids
}

// fetch returns the size of an answer.
func (s *webStation) fetch(path string) int64 {
	response, err := http.Get(s.url + path)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	size, err := io.Copy(io.Discard, response.Body)
	if err != nil || response.StatusCode != http.StatusOK || size < 1000 {
		s.t.Fatalf("%s: %s with %d bytes, %v", path, response.Status, size, err)
	}
	return size
}

// processorMS returns the daemon's user and system time.
func (s *webStation) processorMS() float64 {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.process.Cmd.Process.Pid))
	ticks := regexp.MustCompile(`\) (?:\S+ ){11}(\d+) (\d+)`).FindStringSubmatch(string(stat))
	if ticks == nil {
		s.t.Fatalf("the daemon's stat cannot be read: %v", err)
	}
	user, _ := strconv.ParseFloat(ticks[1], 64)
	system, _ := strconv.ParseFloat(ticks[2], 64)
	return (user + system) * 10
}
