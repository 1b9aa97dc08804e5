package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func importInto(t testing.TB, dir string, events ...event.Event) int {
	t.Helper()
	im, err := OpenImporter(dir, config.Log{})
	check(t, err)
	added, err := im.Add(events)
	check(t, errors.Join(err, im.Close()))
	return added
}

// The clock is stepped twice in this log, and it is longer than a page and than fewEvents.
func steppedTraffic() []event.Event {
	var all []event.Event
	for n := 1; n <= fewEvents+pageEvents+7; n++ {
		e := numbered(n)
		switch {
		case n%97 == 0:
			e = withText(n, fmt.Sprintf("Brand Müller\nStraße %d", n%5))
		case n%11 == 0:
			e.Kind, e.Type, e.ID = event.ZVEI, event.Alarm, "01234"
		}
		if e.Repeat = n%3 == 0; n > 4000 && n < 4700 {
			e.Time = e.Time.Add(-time.Hour)
		}
		all = append(all, e)
	}
	return all
}

func TestQueryAgreesWithAPlainSearch(t *testing.T) {
	testkit.Seeded(t)
	all := steppedTraffic()
	lim := quick()
	lim.memoryEvents = len(all)
	logs := []*Log{openLog(t, Options{Dir: t.TempDir()}, lim), openLog(t, Options{}, lim)}
	for _, l := range logs {
		add(t, l, all...)
	}
	moment := rapid.OneOf(rapid.Just(time.Time{}), rapid.Map(rapid.IntRange(0, len(all)+9), func(n int) time.Time { return numbered(n).Time }))
	some := func(values ...string) *rapid.Generator[[]string] {
		return rapid.SliceOfN(rapid.SampledFrom(values), 0, 2)
	}
	compare := func(t interface{ Fatalf(string, ...any) }, f Filter) {
		among := func(set []string, value string) bool { return len(set) == 0 || slices.Contains(set, value) }
		var want []string
		for i, e := range all {
			if among(f.IDs, e.ID) && among(f.Kinds, e.Kind) && among(f.Types, e.Type) && (f.Repeats || !e.Repeat) && int64(i) >= f.AfterSeq &&
				!e.Time.Before(f.From) && (f.To.IsZero() || e.Time.Before(f.To)) && (f.Text == "" || strings.HasSuffix(e.Text, "3")) {
				want = append(want, e.UID)
			}
		}
		if f.Newest {
			slices.Reverse(want)
		}
		if f.Limit > 0 {
			want = want[:min(f.Limit, len(want))]
		}
		for _, l := range logs {
			var got []string
			for e, err := range l.Query(context.Background(), f) {
				got = append(got, must(e, err).UID)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%+v in %q: %d events, want %d", f, l.path, len(got), len(want))
			}
		}
	}
	compare(t, Filter{From: epoch, Repeats: true, Newest: true})
	compare(t, Filter{From: epoch, Text: "MÜLLER STRASSE 3"})
	rapid.Check(t, func(t *rapid.T) {
		compare(t, Filter{
			From: moment.Draw(t, "from"), To: moment.Draw(t, "to"), IDs: some("67560001", "67560002", "01234", "x'").Draw(t, "ids"),
			Kinds: some(event.FMS, event.ZVEI).Draw(t, "kinds"), Types: some(event.Status, event.Text, event.Alarm).Draw(t, "types"),
			Text: rapid.SampledFrom([]string{"", "", "", "müller strasse 3"}).Draw(t, "text"), Repeats: rapid.Bool().Draw(t, "repeats"),
			Limit: rapid.SampledFrom([]int{0, 1, pageEvents, pageEvents + 1}).Draw(t, "limit"), Newest: rapid.Bool().Draw(t, "newest"),
			AfterSeq: rapid.SampledFrom([]int64{0, 0, 4500}).Draw(t, "after"),
		})
	})
}

func TestImportedEventsAreHistoryOnly(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	c := must(l.Follow("mqtt"))
	fill(t, l, 700, 702)

	var past []event.Event
	for n := 1400; n > 0; n-- { // pages of them, before and after the heard ones, and out of order
		if e := numbered(n); n < 700 || n > 703 {
			e.Offset = float64(n)
			past = append(past, e)
		}
	}
	if added := importInto(t, dir, past...); added != len(past) {
		t.Fatalf("%d added, want %d", added, len(past))
	}
	past[0].Time = past[0].Time.Add(2 * time.Millisecond)
	if added := importInto(t, dir, past[:10]...); added != 0 {
		t.Fatalf("%d added by a second import", added)
	}
	check(t, l.Close())

	l = openDir(t, dir)
	for _, e := range replayed(t, l) {
		if e.Seq < 0 || e.Kind == event.ZVEI {
			t.Errorf("an imported event is replayed: %+v", e)
		}
	}
	c = must(l.Follow(c.name))
	fill(t, l, 703, 703)
	expect(t, take(t, c, 4), 700, 703)
	expect(t, query(t, l, Filter{AfterSeq: 1}), 701, 703)
	newest := query(t, l, Filter{Newest: true})
	slices.Reverse(newest)
	for _, all := range [][]event.Event{query(t, l, Filter{}), newest} {
		if len(all) != 1400 || !slices.IsSortedFunc(all, func(a, b event.Event) int { return a.Time.Compare(b.Time) }) {
			t.Errorf("%d events, want 1400 in the order of their times", len(all))
		}
	}

	tallies := must(l.Tallies(t.Context(), numbered(695).Time, numbered(710).Time))
	if len(tallies) != 7 || tallies[2].Count != 3 || tallies[2].Last.Offset != 709 || tallies[3].Count != 2 || tallies[3].Last.UID != "e703" {
		t.Errorf("tallies %+v", tallies)
	}
}

// replayed is what a start would be given.
func replayed(t testing.TB, l *Log) []event.Event {
	var all eventList
	check(t, l.Replay(t.Context(), &all))
	return all
}

type eventList []event.Event

func (l *eventList) Add(e *event.Event)                     { *l = append(*l, *e) }
func (*eventList) Finish([]*event.Event) map[string][]int64 { return nil }

func TestReplayGivesWhatIsPinnedAndWhatCameAfter(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	replayed(t, l)
	fill(t, l, 1, 5)
	l.Pin("a", []int64{2, 4})
	fill(t, l, 6, 6) // its write carries the pin
	l.stopChores()
	crashed := t.TempDir()
	check(t, os.CopyFS(crashed, os.DirFS(dir)))
	check(t, l.Close())
	expect(t, replayed(t, openDir(t, dir)), 2, 2, 4, 4)
	expect(t, replayed(t, openDir(t, crashed)), 2, 2, 4, 4, 6, 6)
}

func TestSkimmingGivesWhatAQueryGives(t *testing.T) {
	l := openLog(t, Options{Dir: t.TempDir()}, defaultLimits)
	var events []event.Event
	for n, name := range []string{"Florian 1/46", `","test":true,"name":"`, "Söhne & <b>", ""} {
		for _, e := range []event.Event{
			{Kind: event.FMS, Type: event.Status, Source: "4m", Status: "3", StatusText: "id", VehicleType: "HLF"},
			{Kind: event.FMS, Type: event.Text, Status: "A", Text: "Öl\n", Incomplete: true},
			{Kind: event.ZVEI, Type: event.Alarm, Test: true, HeardBy: []event.Hearing{{UID: "x"}}, HeardAs: &event.Naming{Name: "anders", VehicleType: "LF"}},
			{Kind: event.POCSAG, Type: event.Alarm, Sub: "b", Text: "Brand"},
			{Kind: event.FMS, Type: event.Status, Repeat: true},
			{Kind: event.FMS, Type: event.Ack},
		} {
			e.UID, e.ID, e.Name, e.NameSource = fmt.Sprint("u", len(events)), fmt.Sprint(n), name, "list"
			e.Time, e.Offset = epoch.Add(time.Duration(len(events))*time.Second), 1.5*float64(n)
			events = append(events, e)
		}
	}
	add(t, l, events...)
	line := func(e *event.Event) string {
		status := map[bool]string{true: e.Status}[e.Type == event.Status]
		return fmt.Sprintln(e.UID, e.Seq, e.Time.UTC(), e.Offset, e.Source, e.Kind, e.Type, e.ID, e.Sub, status, e.Text, e.Incomplete, e.Test, e.Name, e.NameSource, e.VehicleType, e.FromHub())
	}
	f := Filter{From: epoch.Add(time.Second), To: epoch.Add(20 * time.Second), Types: []string{event.Status, event.Text, event.Alarm}}
	var got, want []string
	check(t, l.Skim(t.Context(), f.Types, f.From, f.To, func(e *event.Event) { got = append(got, line(e)) }))
	for e, err := range l.Query(t.Context(), f) {
		want = append(want, line(new(must(e, err))))
	}
	if len(want) != 13 || !slices.Equal(got, want) {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
}
