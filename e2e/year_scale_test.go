package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// BenchmarkScaleYear asks for the figures of a million events, and sends alarms meanwhile.
// Times not marked cpu are by the wall clock, so the machine should be idle.
func BenchmarkScaleYear(b *testing.B) {
	const path = "/api/year?from=366d"
	list, _, loops := largeDistrict()
	s := newWebStation(b, list, "")
	s.rememberAYear(1_000_000, loops)
	s.start()
	peakMB := watchMemory(b, s.process)
	b.ReportMetric(0, "ns/op")
	for _, ask := range []struct{ name, query string }{{"first", ""}, {"again", "&departure_limit=240"}} {
		cpu, began := s.processorMS(), time.Now()
		var year struct{ Period struct{ Incidents int } }
		if err := json.Unmarshal(s.fetchBody(path+ask.query), &year); err != nil || year.Period.Incidents < 50_000 {
			b.Fatalf("%d incidents, %v", year.Period.Incidents, err)
		}
		b.ReportMetric(time.Since(began).Seconds()*1000, ask.name+"-ms")
		b.ReportMetric(s.processorMS()-cpu, ask.name+"-cpu-ms")
	}
	b.ReportMetric(peakMB(), "peak-MB")

	// From an alarm's audio entering the daemon to its line on stdout.
	alarm := func(n int) float64 {
		loop, began := fmt.Sprint(41200+n), time.Now()
		s.send(loop + " alarm")
		for !strings.Contains(s.process.Stdout(), " "+loop) && !strings.Contains(s.process.Stdout(), `"`+loop+`"`) {
			if time.Sleep(time.Millisecond); time.Since(began) > testkit.Patience {
				b.Fatal("an alarm is missing")
			}
		}
		return time.Since(began).Seconds() * 1000
	}
	s.process.Stop()
	s.start() // with nothing in memory
	var idle, busy float64
	for n := range 10 {
		idle = max(idle, alarm(n))
	}
	done := make(chan error, 1)
	go func() {
		response, err := http.Get(s.url + path)
		if err == nil {
			defer response.Body.Close()
			_, err = io.Copy(io.Discard, response.Body)
		}
		done <- err
	}()
	for n := 10; len(done) == 0; n++ {
		busy = max(busy, alarm(n))
		time.Sleep(100 * time.Millisecond)
	}
	if err := <-done; err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(idle, "slowest-alarm-idle-ms")
	b.ReportMetric(busy, "slowest-alarm-meanwhile-ms")
}
