package resolve

import (
	"fmt"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

const scaleRows = 100_000

// scaleRow is a vehicle in Hessen, where two editions have to be told apart for every name.
func scaleRow(i int) []any {
	return []any{fmt.Sprintf("67%06d", i), fmt.Sprintf("Florian Müller%s %d-%d-%d", strings.Repeat("s", i%7), 1+i/1000, 10+i%90, 1+i%9), fmt.Sprint("Wache ", i/100), i}
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func benchmarkList(b *testing.B, path string) {
	var load, types time.Duration
	for b.Loop() {
		start := processorTime()
		r := newResolver(b, Options{Lists: []string{path}})
		loaded := processorTime()
		if vehicles := r.Vehicles(); len(vehicles) != scaleRows || vehicles[9].VehicleType != "MTW" {
			b.Fatalf("got %d vehicles", len(vehicles))
		}
		load, types = load+loaded-start, types+processorTime()-loaded
	}
	b.ReportMetric(load.Seconds()/float64(b.N), "cpu-s/load")
	b.ReportMetric(types.Seconds()/float64(b.N), "cpu-s/all-types")
}

func BenchmarkScaleListCSV(b *testing.B) {
	var content strings.Builder
	content.WriteString("Kennung;Funkrufname;Gruppe;Reihenfolge\r\n")
	for i := range scaleRows {
		fmt.Fprintf(&content, "%s;%s;%s;%d\r\n", scaleRow(i)...)
	}
	benchmarkList(b, files(b, strings.ReplaceAll(content.String(), "ü", "\xFC"))[0])
}

func BenchmarkScaleListXLSX(b *testing.B) {
	f, path := excelize.NewFile(), filepath.Join(b.TempDir(), "list.xlsx")
	for i := range scaleRows + 1 {
		row := []any{"Kennung", "Funkrufname", "Gruppe", "Reihenfolge"}
		if i > 0 {
			row = scaleRow(i - 1)
		}
		if err := f.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row); err != nil {
			b.Fatal(err)
		}
	}
	if err := f.SaveAs(path); err != nil {
		b.Fatal(err)
	}
	benchmarkList(b, path)
}
