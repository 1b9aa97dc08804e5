package daemon

import (
	"fmt"
	"testing"
	"time"

	"fmsd/internal/health"
	"fmsd/internal/store"
)

func TestBreaksStepsAndPowerCutsAreRecorded(t *testing.T) {
	log, err := store.Open(store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	boot, w := time.Date(2026, 3, 7, 1, 0, 0, 0, time.UTC), &watchRecorder{log: log, run: "first"}
	look := func(minutes float64, r health.Report) {
		up := time.Duration(minutes * float64(time.Minute))
		w.look(listens(r), up, boot.Add(up))
	}
	ok, hub := health.Report{Audio: health.OK}, health.Report{Receivers: []health.Receiver{{Audio: health.OK}, {Online: true, Audio: health.Clipping}}}
	look(1, ok)
	boot = boot.Add(9 * time.Hour) // the time server answers
	look(2, ok)
	look(10, health.Report{Audio: health.Lost})
	look(10.5, ok)
	look(20, health.Report{Audio: health.Silent})
	look(21, health.Report{Audio: health.OK, Faults: []health.Fault{{Code: health.FaultRate}}})
	look(22, health.Report{Receivers: hub.Receivers[:1]})
	look(30, hub)
	w = &watchRecorder{log: log, run: "second"}
	look(120, ok)
	w.endCut(boot.Add(45 * time.Minute)) // the log was slow to open
	w.end(130*time.Minute, boot.Add(130*time.Minute))

	var got string
	for _, w := range log.Watches() {
		got += fmt.Sprintf("%s-%s %t, ", w.From.Format("15:04"), w.To.Format("15:04"), w.Cut)
	}
	if want := "10:01-10:20 false, 10:30-10:45 true, 12:00-12:10 false, "; got != want {
		t.Errorf("got %s want %s", got, want)
	}
}
