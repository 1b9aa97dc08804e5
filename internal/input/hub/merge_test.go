package hub

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/station"
	"fmsd/internal/station/board"
	"fmsd/internal/store"
)

// Ahead of the clock, so that the archive has to know by itself when its memory is not enough.
var testStart = clock.Now().Add(time.Hour).Truncate(time.Second)

// copyOf reads "a 3 1.5": receiver a, at 1.5 s on its clock, heard status 3. In place of a status there can be
// "alarm", "ack", or a text after a colon, with ? for a gap.
func copyOf(spec string) event.Event {
	var receiver, what string
	var seconds float64
	if _, err := fmt.Sscan(spec, &receiver, &what, &seconds); err != nil {
		panic(err)
	}
	e := event.Event{
		UID: strings.ReplaceAll(spec, " ", "_"), Receiver: receiver, Time: testStart.Add(time.Duration(seconds*1000) * time.Millisecond),
		Kind: event.FMS, Type: event.Status, ID: "67561043", Status: what, Direction: event.FromVehicle, SNRdB: 12,
	}
	if text, ok := strings.CutPrefix(what, ":"); ok {
		e.Type, e.Status, e.Direction = event.Text, "A", event.ToVehicle
		e.Text, e.Incomplete = strings.ReplaceAll(text, "?", "\uFFFD"), strings.Contains(text, "?")
	}
	switch what {
	case "alarm":
		e.Kind, e.Type, e.ID, e.Status, e.Direction = event.ZVEI, event.Alarm, "51234", "", ""
	case "ack":
		e.Type, e.Status, e.Direction = event.Ack, "F", event.ToVehicle
	}
	return e
}

type rig struct {
	t      testing.TB
	dir    string
	log    *store.Log
	board  *board.Board
	merger *merger
}

func (r *rig) start() {
	logger := slog.New(slog.DiscardHandler)
	book, err := names.Open(config.Resolve{}, logger)
	if err != nil {
		r.t.Fatal(err)
	}
	s, err := station.Open(r.t.Context(), station.Options{Config: config.Config{DataDir: r.dir}, Names: book, Logger: logger})
	if err != nil {
		r.t.Fatal(err)
	}
	r.log, r.board = s.Log, s.Board
	r.merger = newMerger(r.t.Context(), r.log, 2*time.Second, config.Default().Decode)
}

func (r *rig) stop() {
	if err := r.log.Close(); err != nil {
		r.t.Fatal(err)
	}
}

// outline gives the log by time, as "3:ab 4:a", with a repeat in brackets.
func (r *rig) outline() string {
	if err := r.merger.settle(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
	var all []event.Event
	for e, err := range r.log.Query(r.t.Context(), store.Filter{Repeats: true}) {
		if err != nil {
			r.t.Fatal(err)
		}
		if e.Completes == "" {
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	var words []string
	for _, e := range all {
		var who []string
		for _, h := range e.HeardBy {
			who = append(who, h.Receiver)
		}
		slices.Sort(who)
		what := map[string]string{event.Status: e.Status, event.Text: strings.ReplaceAll(e.Text, "\uFFFD", "?"), event.Alarm: "alarm", event.Ack: "ack"}
		word := what[e.Type] + ":" + strings.Join(who, "")
		if e.Repeat {
			word = "(" + word + ")"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func (r *rig) vehicle() board.Vehicle {
	v, _ := r.board.Vehicle("67561043")
	return v
}

func TestCopiesBecomeOneEventPerTransmission(t *testing.T) {
	for name, c := range map[string]struct{ copies, want, status string }{
		"clocks 2 s apart":           {"a 3 0, b 3 2, c 3 -2", "3:abc", "3"},
		"second delivery":            {"a 3 0, b 3 1, a 3 0, b 3 1", "3:ab", "3"},
		"sent again later":           {"a 3 0, b 3 5", "3:a (3:b)", "3"},
		"sent again, heard of first": {"b 3 5, a 3 0", "(3:a) 3:b", "3"},
		"sent again much later":      {"a 3 0, b 3 11", "3:a 3:b", "3"},
		"unlike content":             {"a 3 0, b 4 0.5", "3:a 4:b", "4"},
		"3 4 3, b ahead":             {"a 3 0, a 4 0.7, a 3 1.4, b 3 1.5, b 4 2.2, b 3 2.9", "3:ab 4:ab 3:ab", "3"},
		"3 4 3, taking turns":        {"a 3 0, b 3 -1.9, b 4 -1.2, a 4 0.7, a 3 1.4, b 3 -0.5", "3:ab 4:ab 3:ab", "3"},
		"3 4 and 4 3":                {"a 3 0, a 4 0.7, b 4 0.7, b 3 1.4", "3:a 4:ab 3:b", "3"},
		"4 3, then 3 4 3":            {"b 4 0.7, b 3 1.4, a 3 0, a 4 0.7, a 3 1.4", "3:a 4:ab 3:ab", "3"},
		"a slow clock hears more":    {"a 3 0, b 3 -1.8, b 4 -0.8", "3:ab 4:b", "4"},
		"late backlog":               {"a 3 0, a 8 900, b 3 1, b 4 300", "3:ab 4:b 8:a", "8"},
		"each hears one alarm copy":  {"a alarm 0, b alarm 0.95", "alarm:ab", ""},
		"whole text second":          {"a :Bra???aus 0, b :Brandhaus 1", "Brandhaus:ab", ""},
		"whole text first":           {"b :Brandhaus 1, a :Bra? 0", "Brandhaus:ab", ""},
		"two damaged texts":          {"a :Br? 0, b :Brand? 0, c :B? 0", "Brand?:abc", ""},
		"another text":               {"a :Öl?spur 0, b :Brandhaus 1", "Öl?spur:a Brandhaus:b", ""},
		"whole text sent again":      {"a :Bra? 0, b :Brandhaus 4, c :Br? 8", "Bra?:a Brandhaus:b (Br?:c)", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, restarts := range []bool{false, true} {
				if restarts && name == "4 3, then 3 4 3" { // taking a copy out again needs the copy
					continue
				}
				r := &rig{t: t, dir: t.TempDir()}
				r.start()
				for spec := range strings.SplitSeq(c.copies, ", ") {
					r.merger.add(t.Context(), copyOf(spec))
					if restarts {
						r.stop()
						r.start()
					}
				}
				if got := r.outline(); got != c.want || r.vehicle().Status != c.status {
					t.Errorf("restarts %v: log %q, board %q; want %q, %q", restarts, got, r.vehicle().Status, c.want, c.status)
				}
				r.stop()
			}
		})
	}
}

func TestAckFromASlowClockCounts(t *testing.T) {
	r := &rig{t: t}
	r.start()
	defer r.stop()
	for _, spec := range []string{"a 3 0", "b 3 -1.5", "b ack -1.1", "a ack 0.4"} {
		r.merger.add(t.Context(), copyOf(spec))
	}
	if got := r.outline(); got != "3:ab ack:ab" || !r.vehicle().Acknowledged {
		t.Fatalf("log %q, vehicle %+v", got, r.vehicle())
	}
}

// Receivers miss what they like, their clocks differ by up to 2 s, and they deliver in any interleaving, some twice.
func TestLogIsTheUnion(t *testing.T) {
	testkit.Seeded(t)
	rapid.Check(t, func(rt *rapid.T) {
		names := []string{"a", "b", "c"}
		queues, skews := map[string][]string{}, map[string]float64{}
		for _, name := range names {
			skews[name] = float64(rapid.IntRange(-10, 10).Draw(rt, "skew")) / 10
		}
		var want []string
		var last string
		seconds := 0.0
		for i := range rapid.IntRange(1, 8).Draw(rt, "transmissions") {
			seconds += float64(rapid.IntRange(21, 60).Draw(rt, "gap")) / 10
			last = "1234678"[i%7 : i%7+1]
			who := rapid.SampledFrom([]string{"a", "b", "c", "ab", "ac", "bc", "abc"}).Draw(rt, "heard by")
			for name := range strings.SplitSeq(who, "") {
				queues[name] = append(queues[name], fmt.Sprintf("%s %s %.1f", name, last, seconds+skews[name]))
			}
			want = append(want, last+":"+who)
		}
		r := &rig{t: t}
		r.start()
		defer r.stop()
		for len(queues["a"])+len(queues["b"])+len(queues["c"]) > 0 {
			waiting := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return len(queues[name]) == 0 })
			name := rapid.SampledFrom(waiting).Draw(rt, "next")
			for range rapid.IntRange(1, 2).Draw(rt, "deliveries") {
				r.merger.add(t.Context(), copyOf(queues[name][0]))
			}
			queues[name] = queues[name][1:]
			if rapid.Bool().Draw(rt, "sweep") {
				_ = r.merger.settle(t.Context()) // outline reports a failure
				r.merger.sweep(testStart.Add(time.Duration(rapid.IntRange(0, 50).Draw(rt, "before")) * time.Second))
			}
		}
		if got := r.outline(); got != strings.Join(want, " ") || r.vehicle().Status != last {
			rt.Fatalf("log %q, board %q; want %q", got, r.vehicle().Status, want)
		}
	})
}
