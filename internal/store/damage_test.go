package store

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func dirWith(t *testing.T, content []byte) string {
	return filepath.Dir(testkit.WriteFile(t, FileName, string(content)))
}

// expectAlarmGoesOut also returns the log's fault.
func expectAlarmGoesOut(t *testing.T, l *Log) error {
	t.Helper()
	c := must(l.Follow("new"))
	fill(t, l, 9000, 9000)
	expect(t, take(t, c, 1), 9000, 9000)
	return l.Fault()
}

func TestOneBadPageCostsOnlyItsRows(t *testing.T) {
	const n = 150
	dir := t.TempDir()
	l := openDir(t, dir)
	fill(t, l, 1, n)
	add(t, l, withText(n+1, strings.Repeat("Straße ", 2000))) // runs over several pages
	importInto(t, dir, event.Event{Time: epoch, Kind: event.ZVEI, Type: event.Alarm, ID: "01234"})
	all := query(t, l, Filter{})
	check(t, l.Correct([]Correction{about(all[0], "Musterweg 2")}))
	l.SetWatch(Watch{Key: "a", From: epoch})
	check(t, l.Close())
	whole, random := must(os.ReadFile(filepath.Join(dir, FileName))), rand.New(rand.NewPCG(2, 3))

	type damage struct{ from, bytes, mayLose int }
	damages := []damage{{0, 512, 0}, {0, pageBytes, 0}, {pageBytes, pageBytes, 0}}
	for i := 0; i < 8 && !testing.Short(); i++ {
		damages = append(damages, damage{random.IntN(len(whole)/pageBytes) * pageBytes, pageBytes, 20})
	}
	for _, d := range damages {
		ruined := slices.Clone(whole)
		clear(ruined[d.from : d.from+d.bytes])
		l := openDir(t, dirWith(t, ruined))
		rescued := query(t, l, Filter{})
		for _, e := range rescued {
			if !slices.ContainsFunc(all, func(was event.Event) bool { return was.Seq == e.Seq && bytes.Equal(was.JSON(), e.JSON()) }) && e.Text == "" {
				t.Errorf("%+v: %s was never heard", d, e.JSON())
			}
		}
		if len(rescued) < len(all)-d.mayLose {
			t.Errorf("%+v: %d of %d events", d, len(rescued), len(all))
		}
		if d.mayLose == 0 && (!reflect.DeepEqual(rescued, all) || len(correctionsOf(t, l)) != 1 || len(l.Watches()) != 1) {
			t.Errorf("%+v: corrections %v, watches %v, or other events", d, correctionsOf(t, l), l.Watches())
		}
		if fault := expectAlarmGoesOut(t, l); fault == nil && !reflect.DeepEqual(rescued, all) {
			t.Errorf("%+v: a loss without a fault", d)
		}
		check(t, l.Close())
	}
}

func TestRawRowsOfAnyBytes(t *testing.T) {
	whole, random := must(os.ReadFile(filepath.Join(closedLog(t, 50, 0), FileName))), rand.New(rand.NewPCG(4, 5))
	path := filepath.Join(t.TempDir(), FileName)
	for range 100 {
		ruined := slices.Clone(whole)
		for range 300 {
			ruined[random.IntN(len(ruined))] = byte(random.Uint32())
		}
		check(t, os.WriteFile(path, ruined, fileMode))
		file, r := must(openRaw(path)), rescuer{state: newChange(), corrections: map[int64]Correction{}}
		for row := range file.rows {
			r.take(row)
		}
		file.close()
		for _, found := range r.heard {
			if want := numbered(int(found.Time.Sub(epoch).Seconds())); found.UID != want.UID || found.ID != want.ID {
				t.Fatalf("%s was never heard", found.JSON())
			}
		}
	}
}

func TestRescueReadsTheJournal(t *testing.T) {
	dir := closedLog(t, 50, 0)
	fill(t, openDir(t, dir), 51, 90)
	cut := filepath.Join(t.TempDir(), FileName)
	for _, suffix := range []string{"", "-wal"} {
		check(t, os.WriteFile(cut+suffix, must(os.ReadFile(filepath.Join(dir, FileName+suffix))), fileMode))
	}
	fresh := t.TempDir()
	must(copyReadable(cut, filepath.Join(fresh, FileName), Options{}))
	expect(t, onDisk(t, fresh), 1, 90)
}

func TestRescueWaitsForRoom(t *testing.T) {
	dir, lim := closedLog(t, 200, 200), quick()
	path := filepath.Join(dir, FileName)
	check(t, os.WriteFile(path, ruinEvent(must(os.ReadFile(path)), 100), fileMode))
	var free atomic.Int64
	lim.free = func(string) int64 { return free.Load() }
	l := openLog(t, Options{Dir: dir}, lim)
	expectError(t, expectAlarmGoesOut(t, l), "damaged", "tried again", "the disk is too full")
	expect(t, query(t, l, Filter{Limit: 3}), 1, 3)
	free.Store(math.MaxInt64)
	awaitHealth(t, l)
	if stored := onDisk(t, dir); len(stored) < 180 || stored[len(stored)-1].UID != "e9000" {
		t.Errorf("%d events are on disk", len(stored))
	}
}

func TestFlippedHeaderBitsStopNoAlarm(t *testing.T) {
	const version, application = 60, 68 // where each has its four bytes
	whole, random := must(os.ReadFile(filepath.Join(closedLog(t, 5, 5), FileName))), rand.New(rand.NewPCG(6, 7))
	marks := []int{8*version + 24, 8*version + 25, 8*version + 7, 8*version + 26 + random.IntN(6), 8*application + random.IntN(32)}
	flips := slices.Clone(marks)
	for i := 0; i < 20 && !testing.Short(); i++ {
		flips = append(flips, random.IntN(8*100))
	}
	for _, bit := range flips {
		t.Run(fmt.Sprint(bit), func(t *testing.T) {
			ruined := slices.Clone(whole)
			ruined[bit/8] ^= 1 << (bit % 8)
			dir := dirWith(t, ruined)
			l := openDir(t, dir)
			fault := expectAlarmGoesOut(t, l)
			if fault == nil {
				expect(t, onDisk(t, dir), 1, 5, 9000, 9000)
			}
			if _ = l.Close(); slices.Contains(marks, bit) {
				expectError(t, fault, "left alone")
				if !bytes.Equal(must(os.ReadFile(filepath.Join(dir, FileName))), ruined) {
					t.Error("the file has changed")
				}
			}
		})
	}
}

func TestALogThatHasVanishedIsAFault(t *testing.T) {
	for _, lose := range []func(string) error{os.Remove, func(path string) error { return os.Truncate(path, 0) }} {
		dir := closedLog(t, 5, 5)
		check(t, lose(filepath.Join(dir, FileName)))
		l := openDir(t, dir)
		expectError(t, expectAlarmGoesOut(t, l), "removed or emptied", "backup")
		if stored := onDisk(t, dir); len(stored) != 1 || stored[0].Seq <= 5 {
			t.Errorf("the new log has %+v", stored)
		}
	}
}

func TestAMigrationKeepsACopy(t *testing.T) {
	dir := dirWith(t, must(os.ReadFile(samplePath(1))))
	check(t, openDir(t, dir).Fault())
	kept := must(OpenReadOnly(dirWith(t, must(os.ReadFile(filepath.Join(dir, FileName+".schema-1"))))))
	defer kept.Close()
	if events := query(t, kept, Filter{}); kept.file.db.version != 1 || len(events) != 4 {
		t.Errorf("the copy has version %d and %d events", kept.file.db.version, len(events))
	}
}

func TestSnapshotOfACardThatTakesNothing(t *testing.T) {
	dir, lim := closedLog(t, 5, 5), quick()
	lim.free = func(in string) int64 { return map[bool]int64{false: math.MaxInt64}[in == dir] }
	l := openLog(t, Options{Dir: dir}, lim)
	fillDisk(t, l)
	fill(t, l, 6, 60)
	expectError(t, l.Fault(), "full")
	file := must(l.Snapshot(t.Context(), filepath.Join(dir, "missing")))
	defer file.Close()
	expect(t, onDisk(t, dirWith(t, must(io.ReadAll(file)))), 1, 60)
}
