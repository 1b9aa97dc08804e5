package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

var epoch = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// numbered returns the nth event of an invented day.
func numbered(n int) event.Event {
	return event.Event{
		UID: fmt.Sprint("e", n), Time: epoch.Add(time.Duration(n) * time.Second), Receiver: "wache1",
		Kind: event.FMS, Type: event.Status, ID: fmt.Sprintf("6756%04d", n%7), Status: fmt.Sprint(1 + n%4), Direction: event.FromVehicle,
	}
}

func withText(n int, text string) event.Event {
	e := numbered(n)
	e.Type, e.Direction, e.Status, e.Text = event.Text, event.ToVehicle, "", text
	return e
}

// quick has a small window, so that tests reach the file and the bounds.
func quick() limits {
	lim := defaultLimits
	lim.stall, lim.retry, lim.recentEvents = testkit.Patience, 20*time.Millisecond, 4
	return lim
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openLog(t testing.TB, opts Options, lim limits) *Log {
	t.Helper()
	l, err := open(opts, lim)
	check(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func openDir(t testing.TB, dir string) *Log {
	t.Helper()
	return openLog(t, Options{Dir: dir}, quick())
}

// fill appends the events from..to and waits for them.
func fill(t testing.TB, l *Log, from, to int) {
	t.Helper()
	for n := from; n <= to; n++ {
		l.Append(numbered(n))
	}
	check(t, l.Sync(context.Background()))
}

func add(t testing.TB, l *Log, events ...event.Event) {
	t.Helper()
	for _, e := range events {
		l.Append(e)
	}
	check(t, l.Sync(context.Background()))
}

func query(t testing.TB, l *Log, f Filter) []event.Event {
	t.Helper()
	var all []event.Event
	for e, err := range l.Query(context.Background(), f) {
		check(t, err)
		all = append(all, e)
	}
	return all
}

// onDisk reads the file as another process would.
func onDisk(t testing.TB, dir string) []event.Event {
	t.Helper()
	l, err := OpenReadOnly(dir)
	check(t, err)
	defer l.Close()
	return query(t, l, Filter{Repeats: true})
}

// take reads n events and confirms them.
func take(t testing.TB, c *Cursor, n int) []event.Event {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), testkit.Patience)
	defer cancel()
	var all []event.Event
	for len(all) < n {
		events, err := c.Next(ctx, n-len(all))
		check(t, err)
		all = append(all, events...)
		c.Done(events[len(events)-1].Seq)
	}
	return all
}

func uids(events []event.Event) []string {
	var all []string
	for _, e := range events {
		all = append(all, e.UID)
	}
	return all
}

// expect compares with the numbered events of the ranges from, to, from, to...
func expect(t testing.TB, got []event.Event, ranges ...int) {
	t.Helper()
	var want []string
	for r := range slices.Chunk(ranges, 2) {
		for n := r[0]; n <= r[1]; n++ {
			want = append(want, numbered(n).UID)
		}
	}
	if !slices.Equal(uids(got), want) {
		t.Fatalf("got %d events %.300s, want the ranges %v", len(got), fmt.Sprint(uids(got)), ranges)
	}
}

func expectError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

// inBoth runs a test on a log in a file and on one in memory.
func inBoth(t *testing.T, test func(t *testing.T, dir string)) {
	t.Run("file", func(t *testing.T) { test(t, t.TempDir()) })
	t.Run("memory", func(t *testing.T) { test(t, "") })
}

func TestEveryFieldComesBack(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "Wache #1? 100% ü")
	e := event.Event{
		UID: "u", Time: time.Date(2026, 12, 21, 14, 5, 7, 241e6, time.FixedZone("", 3600)), Offset: 0.241, Receiver: "wache1", Channel: 1,
		Kind: event.FMS, Type: event.Text, Repeat: true, ID: "062E5341", Status: "A", StatusText: "Text", Direction: event.ToVehicle,
		Baustufe: new(0), TKI: "II", Text: "Müllerstraße 1'); DROP TABLE events;--\n\uFFFD", Data: "00FF", Incomplete: true,
		Signal: "fire", ToneSet: "zvei1", SNRdB: -1.5, Name: "Florian <Süd>", NameSource: "list", VehicleType: "LF",
		Candidates: []string{"a", "b"}, Aided: true, Test: true, HeardBy: []event.Hearing{{Receiver: "r", UID: "v", SNRdB: 3}}, Heard: clock.Mark(),
	}
	l := openDir(t, dir)
	l.Append(e)
	check(t, l.Close())
	got := onDisk(t, dir)
	if len(got) != 1 || string(got[0].JSON()) != string(e.JSON()) || got[0].Heard != e.Heard || got[0].Seq != 1 {
		t.Fatalf("stored %+v, got %+v", e, got)
	}
}

func TestStoredThenRecordedThenFollowed(t *testing.T) {
	dir := t.TempDir()
	var l *Log
	recorded := 0
	l = openLog(t, Options{Dir: dir, OnRecord: func(e event.Event) {
		recorded++
		if !slices.Contains(uids(onDisk(t, dir)), e.UID) || l.LastSeq() >= e.Seq {
			t.Errorf("%s is not on disk yet, or cursors see it already", e.UID)
		}
	}}, quick())
	fill(t, l, 1, 5)
	if recorded != 5 {
		t.Errorf("%d events recorded, want 5", recorded)
	}
}

func TestKnownUIDIsDropped(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		l := openDir(t, dir)
		c := l.Tail(0)
		fill(t, l, 1, 20)
		add(t, l, numbered(1), numbered(20), numbered(21), numbered(21), numbered(22))
		expect(t, take(t, c, 22), 1, 22)
		expect(t, query(t, l, Filter{}), 1, 22)
	})
}

func TestAmendKeepsThePlace(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		l := openDir(t, dir)
		fill(t, l, 1, 20)
		l.Append(numbered(21))
		heardBy := []event.Hearing{{Receiver: "nord"}, {Receiver: "süd"}}
		for _, n := range []int{2, 21, 99} {
			e := numbered(n)
			e.HeardBy = heardBy
			l.Amend(e)
		}
		check(t, l.Sync(t.Context()))
		for _, all := range [][]event.Event{query(t, l, Filter{}), take(t, l.Tail(0), 21)} {
			expect(t, all, 1, 21)
			if !reflect.DeepEqual(all[1].HeardBy, heardBy) || !reflect.DeepEqual(all[20].HeardBy, heardBy) || all[2].HeardBy != nil {
				t.Errorf("amended wrongly: %+v", all)
			}
		}
	})
}

func TestCursorAndValuesSurviveARestart(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	fill(t, l, 1, 3)
	c := must(l.Follow("mqtt"))
	_, err := l.Follow("mqtt")
	expectError(t, err, "different names")
	fill(t, l, 4, 30)
	expect(t, take(t, c, 7), 4, 10)
	expect(t, must(c.Next(t.Context(), 5)), 11, 15)
	l.SetValue("entities", "a,b")
	check(t, l.Close())
	if _, err := c.Next(t.Context(), 1); !errors.Is(err, ErrClosed) {
		t.Errorf("Next after Close: %v", err)
	}

	l = openDir(t, dir)
	c = must(l.Follow("mqtt"))
	if c.Backlog() != 20 || must(l.Follow("new")).Backlog() != 0 || l.Value("entities") != "a,b" {
		t.Errorf("backlog %d, value %q", c.Backlog(), l.Value("entities"))
	}
	fill(t, l, 31, 32)
	expect(t, take(t, c, 22), 11, 32)
	if c.Backlog() != 0 {
		t.Errorf("backlog %d after all was confirmed", c.Backlog())
	}
}

func TestTailBeyondTheEndGetsNewEvents(t *testing.T) {
	l := openDir(t, "")
	c := l.Tail(5000)
	fill(t, l, 1, 1)
	expect(t, take(t, c, 1), 1, 1)
}

func TestCursorsKeepUpWithAWriterAtFullSpeed(t *testing.T) {
	inBoth(t, func(t *testing.T, dir string) {
		const n = 2500
		l := openDir(t, dir)
		named, tail := must(l.Follow("mqtt")), l.Tail(0)
		go func() {
			for i := 1; i <= n; i++ {
				l.Append(numbered(i))
				named.Backlog()
			}
		}()
		expect(t, take(t, named, n), 1, n)
		expect(t, take(t, tail, n), 1, n)
	})
}

func TestMemoryLogIsBoundedButWaitsForOutputs(t *testing.T) {
	lim := quick()
	lim.memoryEvents, lim.maxEvents = 10, 50
	l := openLog(t, Options{}, lim)
	fill(t, l, 1, 100)
	expect(t, query(t, l, Filter{}), 91, 100)
	c := must(l.Follow("mqtt"))
	fill(t, l, 101, 150)
	check(t, l.Fault())
	fill(t, l, 151, 160)
	expectError(t, l.Fault(), "oldest 10 events", "--data-dir")
	expect(t, take(t, c, 50), 111, 160)
}

func TestIdleLogWritesNothing(t *testing.T) {
	dir, lim := t.TempDir(), quick()
	rounds := make(chan struct{})
	lim.firstChores, lim.chores = time.Millisecond, time.Millisecond
	lim.mark = func() clock.Instant {
		select {
		case rounds <- struct{}{}:
		default:
		}
		return clock.Mark()
	}
	year := config.Retention{For: 365 * 24 * time.Hour}
	l := openLog(t, Options{Dir: dir, Config: config.Log{Keep: year, KeepTexts: year}}, lim)
	c := must(l.Follow("mqtt"))
	e := withText(1, "Musterweg 1")
	e.Heard = clock.Mark()
	l.SetValue("key", "value")
	state := func() string {
		for range 5 {
			<-rounds
		}
		var all string
		for _, suffix := range []string{"", "-wal"} {
			info := must(os.Stat(filepath.Join(dir, FileName+suffix)))
			all += fmt.Sprintln(info.ModTime(), info.Size())
		}
		return all
	}
	add(t, l, e)
	take(t, c, 1)
	add(t, l, numbered(2)) // takes the cursor's place with it
	before := state()
	c.Done(1)
	l.SetValue("key", "value")
	add(t, l, e)
	if after := state(); after != before {
		t.Errorf("the files changed from\n%sto\n%s", before, after)
	}
}

func TestOthersCannotReadTheFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	fill(t, openDir(t, dir), 1, 1)
	paths := append(must(filepath.Glob(filepath.Join(dir, "*"))), dir)
	if len(paths) != 5 {
		t.Fatalf("found %v, want the directory and four files", paths)
	}
	for _, path := range paths {
		if mode := must(os.Stat(path)).Mode(); mode&0o007 != 0 {
			t.Errorf("%s has the mode %v", path, mode)
		}
	}
}

func TestSecondDaemonIsRefused(t *testing.T) {
	dir := t.TempDir()
	first := openDir(t, dir)
	_, err := Open(Options{Dir: dir})
	expectError(t, err, "another fmsd", dir, "--data-dir")
	fill(t, first, 1, 2)
	check(t, first.Close())
	expect(t, query(t, openDir(t, dir), Filter{}), 1, 2)
}

func TestDataDirThatIsAFileIsRefused(t *testing.T) {
	_, err := Open(Options{Dir: testkit.WriteFile(t, "fmsd.db", "")})
	expectError(t, err, "is a file")
}
