package store

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output/export"
)

const (
	scaleEvents   = 1_000_000
	scaleVehicles = 120
	scaleGap      = 365 * day / scaleEvents // a year of a busy district
)

func realistic(n int) event.Event {
	e := numbered(n / scaleVehicles)
	if n%50 == 0 {
		e = withText(n, fmt.Sprintf("B2 Wohnungsbrand\nMusterstraße %d, Beispielstadt", n%1000))
	}
	e.UID, e.Time, e.Heard = uuid.Must(uuid.NewV7()).String(), epoch.Add(time.Duration(n)*scaleGap), clock.Mark()
	e.ID, e.Name, e.NameSource, e.VehicleType = fmt.Sprint(67560000+n%scaleVehicles), "Florian Beispielstadt 1/46-1", "list", "HLF 20"
	e.StatusText, e.Baustufe, e.TKI, e.SNRdB, e.Offset = "Einsatz übernommen", new(1), "II", 17.2, float64(n)*31.536
	return e
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkScaleLog measures a log of a million events. Times are processor
// time (user and system), so they leave out waiting for the disk.
func BenchmarkScaleLog(b *testing.B) {
	dir := b.TempDir()
	figures := map[string]float64{}
	timed := func(work func()) time.Duration {
		start := processorTime()
		work()
		return processorTime() - start
	}
	var l *Log
	ms := func(unit string, work func()) {
		runtime.GC()
		figures[unit] = timed(work).Seconds() * 1000
	}
	search := func(unit string, f Filter) {
		ms(unit, func() {
			var last event.Event
			for e, err := range l.Query(b.Context(), f) {
				last = must(e, err)
			}
			if last.UID == "" {
				b.Fatalf("%s found nothing", unit)
			}
		})
	}

	l = must(Open(Options{Dir: dir}))
	must(l.Follow("mqtt"))
	figures["stored/s"] = scaleEvents / timed(func() {
		for n := range scaleEvents {
			if l.Append(realistic(n)); n%5000 == 0 {
				check(b, l.Sync(b.Context()))
			}
		}
		check(b, l.Close())
	}).Seconds()
	figures["file-MB"] = float64(must(os.Stat(filepath.Join(dir, FileName))).Size()) / 1e6

	ms("start-ms", func() {
		l = openLog(b, Options{Dir: dir}, defaultLimits)
		if must(l.Follow("mqtt")).Backlog() != scaleEvents || len(replayed(b, l)) < scaleVehicles {
			b.Fatal("backlog or board are wrong")
		}
	})
	l.stopChores()
	midyear := epoch.Add(180 * day)
	search("day-ms", Filter{From: midyear, To: midyear.Add(day), Repeats: true})
	search("vehicle-year-ms", Filter{IDs: []string{"67560007"}})
	search("text-year-ms", Filter{Text: "musterstrasse 950"})
	ms("append-ms", func() { add(b, l, realistic(scaleEvents)) })

	var peak uint64
	figures["exported/s"] = scaleEvents / timed(func() {
		table, stats := export.NewCSV(io.Discard), &runtime.MemStats{}
		runtime.GC()
		for e, err := range l.Query(b.Context(), Filter{Repeats: true}) {
			check(b, table.Write(must(e, err)))
			if e.Seq%10_000 == 0 {
				runtime.ReadMemStats(stats)
				peak = max(peak, stats.HeapAlloc)
			}
		}
		check(b, table.Flush())
	}).Seconds()
	figures["export-heap-MB"] = float64(peak) / 1e6

	b.ReportMetric(0, "ns/op")
	for unit, value := range figures {
		b.ReportMetric(value, unit)
	}
}
