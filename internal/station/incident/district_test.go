package incident

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	st "fmsd/internal/station/stationtest"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

const brigades, ambulances = 6, 4

func fireEngine(brigade, n int) string { return fmt.Sprintf("6799%02d%02d", brigade, 40+n) }
func ambulance(n int) string           { return fmt.Sprintf("979990%02d", 80+n) }
func loop(brigade, n int) string       { return fmt.Sprintf("599%d%d", brigade, n) }

func districtList() string {
	list := "Kennung;Funkrufname;Gruppe\n"
	for b := range brigades {
		for _, id := range []string{fireEngine(b, 0), fireEngine(b, 1), fireEngine(b, 2), loop(b, 0), loop(b, 1)} {
			list += fmt.Sprintf("%s;Name %s;Wache %d\n", id, id, b)
		}
	}
	for n := range ambulances {
		list += fmt.Sprintf("%s;Name %d;Rettungsdienst\n", ambulance(n), n)
	}
	return list
}

// traffic is an invented district's, with the truth about it.
type traffic struct {
	*rand.Rand
	events    []event.Event
	truth     map[string]int // the incident of each event
	addresses []string
	busy      map[string]time.Time
}

func (d *traffic) within(least, most time.Duration) time.Duration {
	return least + time.Duration(d.Int64N(int64(most-least))).Truncate(time.Millisecond)
}

func (d *traffic) send(at time.Time, id, what string) {
	e := st.Hear(at, id, what)
	if what == "address" {
		e.Type, e.Status, e.Text = event.Text, "", d.addresses[len(d.addresses)-1]
	}
	d.events, d.truth[e.UID] = append(d.events, e), len(d.addresses)-1
}

// drive sends a vehicle out and home, with a slip now and then.
func (d *traffic) drive(at time.Time, id string) time.Time {
	for _, status := range []string{"3", "4", "1", "2"} {
		if status == "4" && d.IntN(6) == 0 {
			d.send(at.Add(-5*time.Second), id, "1")
		}
		d.send(at, id, status)
		at = at.Add(d.within(6*time.Minute, 20*time.Minute))
	}
	return at
}

// invent makes incidents that overlap, often within seconds. Each has an address, which most alarms bring as a text.
func invent(seed uint64, count int, mostPause time.Duration) *traffic {
	d, now := &traffic{Rand: rand.New(rand.NewPCG(seed, 0)), truth: map[string]int{}, busy: map[string]time.Time{}}, st.Noon
	for n := range count {
		now = now.Add([]time.Duration{d.within(3*time.Second, time.Minute), d.within(time.Minute, mostPause)}[d.IntN(2)])
		d.addresses = append(d.addresses, fmt.Sprintf("F2 Brand\nAhornstraße %d", n+1))
		b, texted := d.IntN(brigades+3), d.IntN(5) > 0
		if b < brigades && now.After(d.busy[loop(b, 0)]) {
			d.send(now, loop(b, 0), "alarm")
			if texted {
				d.send(now.Add(d.within(time.Second, time.Minute)), fireEngine(b, d.IntN(3)), "address")
			}
			if d.IntN(3) == 0 {
				d.send(now.Add(d.within(2*time.Minute, 10*time.Minute)), loop(b, 1), "alarm")
			}
			for v := range d.IntN(4) {
				d.drive(now.Add(d.within(3*time.Minute, 14*time.Minute)), fireEngine(b, v))
			}
			d.busy[loop(b, 0)] = now.Add(100 * time.Minute)
		}
		if id := ambulance(d.IntN(ambulances)); now.After(d.busy[id]) && d.IntN(2) == 0 {
			d.send(now.Add(d.within(time.Second, time.Minute)), id, "address")
			d.busy[id] = d.drive(now.Add(d.within(61*time.Second, 3*time.Minute)), id)
		}
	}
	slices.SortFunc(d.events, func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	return d
}

func asJSON(t *testing.T, incidents []*Incident) string {
	data, err := json.Marshal(incidents)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestNoIncidentGetsAnothersAddress(t *testing.T) {
	rule, withAddress := st.Book(t, districtList()).Rule(), 0
	for seed := range uint64(60) {
		d := invent(seed, 40, 30*time.Minute)
		p := Build(d.events, rule)
		for _, in := range p.Incidents {
			address := in.Address()
			if address == nil {
				continue
			}
			withAddress++
			// Two alarms within seconds, of which one brings no text, cannot be told from one. So the address holds for the groups that were sent it.
			reached := func(group string) bool {
				return len(in.Loops) == 0 || slices.ContainsFunc(address.To, func(r heard.Recipient) bool { return r.Group == group })
			}
			for _, l := range in.Loops {
				if own := d.addresses[d.truth[l.UID]]; own != in.Text && (reached(l.Group) || in.Loops[0].Group == in.Loops[len(in.Loops)-1].Group && len(in.Groups) == 1) {
					t.Fatalf("seed %d: %s was alarmed for %q, and is sent to %q", seed, l.ID, own, in.Text)
				}
			}
			for _, turnout := range in.Turnouts {
				if own := d.addresses[d.truth[turnout.UID]]; own != in.Text && reached(turnout.Group) {
					t.Fatalf("seed %d: %s drove to %q, and is put down for %q", seed, turnout.ID, own, in.Text)
				}
			}
		}
		// And no text is kept from the brigade that it was for.
		for _, text := range apart(p) {
			if i := slices.IndexFunc(text.To, func(r heard.Recipient) bool { return r.Group != "Rettungsdienst" }); i >= 0 {
				t.Fatalf("seed %d: %q to %s stands apart", seed, text.Text.Text, text.To[i].ID)
			}
		}
	}
	if withAddress < 400 {
		t.Errorf("only %d incidents had an address", withAddress)
	}
}

func TestEachTurnoutIsInOneIncidentWhateverTheOrder(t *testing.T) {
	rules := []string{st.List, "", districtList()}
	for n, list := range rules {
		rule := st.Book(t, list).Rule()
		for seed := range uint64(50) {
			events := st.Chaos(seed)
			if n == 2 {
				events = invent(seed, 20, 30*time.Minute).events
			}
			p := Build(events, rule)
			unused := map[string]bool{}
			for _, e := range events {
				unused[fmt.Sprint(e.ID, e.Status, e.Time)] = true
			}
			for _, in := range p.Incidents {
				for _, o := range in.Turnouts {
					for i, m := range []turnout.Moment{o.Departure, o.Arrival, o.Transport, o.Destination, o.Free, o.Home} {
						key := fmt.Sprint(o.ID, "347812"[i:i+1], m.Time)
						if !m.IsZero() && !unused[key] {
							t.Fatalf("seed %d: %s is invented, or used twice", seed, key)
						}
						unused[key] = false
					}
				}
			}
			rand.New(rand.NewPCG(seed, 2)).Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
			for i := range events {
				events[i].Seq, events[i].Heard, events[i].HeardBy = int64(i+1), clock.Mark(), []event.Hearing{{Receiver: "nord"}}
			}
			if got := Build(events, rule); asJSON(t, got.Incidents) != asJSON(t, p.Incidents) {
				t.Fatalf("seed %d: on a hub\n%s\nwant\n%s", seed, summary(got), summary(p))
			}
		}
	}
}

func openLog(t *testing.T, dir string, options Options) (*store.Log, *Live) {
	live := NewLive(options)
	log, err := store.Open(store.Options{Dir: dir, OnRecord: live.Apply})
	if err == nil {
		err = live.Restore(t.Context(), log)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = log.Close() })
	return log, live
}

func add(t *testing.T, log *store.Log, events []event.Event) {
	for _, e := range events {
		log.Append(e)
	}
	if err := log.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func readBetween(t *testing.T, log *store.Log, options Options, from, to time.Time) (all []*Incident) {
	for in, err := range Between(t.Context(), log, options, from, to) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, in)
	}
	return all
}

func TestLiveRestartedAndImportedAreTheSame(t *testing.T) {
	options, dir := Options{Names: st.Book(t, districtList())}, t.TempDir()
	events := invent(1, 40, 30*time.Minute).events
	shift := time.Since(events[len(events)-1].Time).Truncate(time.Second)
	for i := range events {
		e := &events[i]
		e.Time = e.Time.Add(shift).Local()
		e.Heard = clock.Mark().Add(-time.Since(e.Time))
		options.Names.Rule().Name(e)
	}
	want := Build(events, options.Names.Rule()).Incidents
	same := func(how string, got []*Incident) {
		if asJSON(t, got) != asJSON(t, want) {
			t.Errorf("%s:\n%s\nwant\n%s", how, summary(Situation{Incidents: got}), summary(Situation{Incidents: want}))
		}
	}
	log, _ := openLog(t, dir, options)
	add(t, log, events[:len(events)/2])
	_ = log.Close()
	log, live := openLog(t, dir, options)
	for _, e := range events[len(events)/2:] {
		if add(t, log, []event.Event{e}); e.Age() < 2*time.Hour {
			live.Situation() // each builds on the last
		}
	}
	same("live", live.Situation().Incidents)
	same("from the log", readBetween(t, log, options, time.Time{}, time.Time{}))

	dir = t.TempDir()
	importer, err := store.OpenImporter(dir, config.Log{})
	if err == nil {
		defer importer.Close()
		_, err = importer.Add(events)
	}
	if err != nil {
		t.Fatal(err)
	}
	log, live = openLog(t, dir, options)
	got := readBetween(t, log, options, time.Time{}, time.Time{})
	if summary(Situation{Incidents: got}) != summary(Situation{Incidents: want}) || len(live.Situation().Incidents) > 0 {
		t.Errorf("imported: got %s, and %s live", summary(Situation{Incidents: got}), summary(live.Situation()))
	}
}

func TestAPeriodGivesWholeIncidents(t *testing.T) {
	options := Options{Names: st.Book(t, st.List)}
	log, _ := openLog(t, t.TempDir(), options)
	// A flood of nine days, across the end of a stretch.
	add(t, log, st.Script(t, "0s s1 alarm, 1000h n1 alarm, 1000h5m HLF 3, 1001h HLF 4, 1060h HLF 4, 1120h HLF 4, 1180h HLF 4, 1216h HLF 1, 1217h HLF 2, 3000h s1 alarm"))
	const flood = "[n1 HLF 73020m]"
	for _, c := range []struct {
		from, to int
		want     string
	}{{0, 4000, "[s1] " + flood + " [s1]"}, {999, 1001, flood}, {1210, 1211, flood}, {1218, 3000, ""}} {
		if got := summary(Situation{Incidents: readBetween(t, log, options, st.Noon.Add(time.Duration(c.from)*time.Hour), st.Noon.Add(time.Duration(c.to)*time.Hour))}); got != c.want {
			t.Errorf("hours %d to %d: got %s, want %s", c.from, c.to, got, c.want)
		}
	}
}

func TestAnIncidentIsWholeOnBothSidesOfAClockStep(t *testing.T) {
	options := Options{Names: st.Book(t, st.List)}
	log, _ := openLog(t, t.TempDir(), options)
	events := st.Script(t, "0s n1 alarm, 1m HLF 3, 2400h5m HLF 4, 2400h15m HLF 2")
	for i, up := range []int{1, 2, 6, 16} {
		events[i].Heard = clock.Instant{Boot: "b", Up: time.Duration(up) * time.Minute}
	}
	add(t, log, events)
	for _, period := range [][2]time.Time{{st.Noon, st.Noon.Add(time.Hour)}, {events[2].Time, {}}, {}} {
		if got := durations(Situation{Incidents: readBetween(t, log, options, period[0], period[1])}); got != "HLF 60 240 - 900" {
			t.Errorf("%v: got %s", period, got)
		}
	}
}

func TestTheLiveViewFollowsAHubsBetterCopyAndRetention(t *testing.T) {
	options := Options{Names: st.Book(t, st.List)}
	log, live := openLog(t, t.TempDir(), options)
	at := time.Now().Add(-30 * time.Hour)
	text := st.Hear(at.Add(time.Second), st.IDs["HLF"], "fire?")
	add(t, log, []event.Event{st.Hear(at, st.IDs["n1"], "alarm"), text, st.Hear(at.Add(time.Minute), st.IDs["HLF"], "3")})
	text.Text, text.Incomplete = st.Texts["nextdoor"], false
	log.Amend(text)
	add(t, log, nil)
	if got := summary(live.Situation()); got != "[n1 @nextdoor HLF]" {
		t.Errorf("got %s", got)
	}
	log.SetRetention(config.Log{KeepTexts: config.Retention{For: 24 * time.Hour}})
	if got := summary(live.Situation()); got != "[n1 HLF]" {
		t.Errorf("past the texts' time: got %s", got)
	}
}

func TestATextInDoubtBecomesTheAddressWithoutAnotherEvent(t *testing.T) {
	options := Options{Names: st.Book(t, st.List)}
	log, _ := openLog(t, "", options)
	synctest.Test(t, func(t *testing.T) {
		live := NewLive(options)
		live.log, live.synchronised = log, func() bool { return true }
		for _, e := range st.Script(t, "0s n1 alarm, 20s n1 alarm, 40s HLF fire") {
			e.Time = time.Now().Add(e.Time.Sub(st.Noon) - 40*time.Second)
			live.Apply(e)
		}
		changed, began := live.Changed(), time.Now()
		before := summary(live.Situation())
		<-changed
		if after := summary(live.Situation()); before != "[n1 +fire]" || after != "[n1 @fire]" || time.Since(began) != 50*time.Second {
			t.Errorf("got %s, and %s after %v", before, after, time.Since(began))
		}
	})
}

func TestAnAlarmFromBeforeTheBootWaitsForTheClock(t *testing.T) {
	log, live := openLog(t, "", Options{Names: st.Book(t, st.List)})
	e := st.Hear(time.Now(), st.IDs["n1"], "alarm")
	e.Heard = clock.Instant{Boot: "earlier", Up: time.Hour}
	add(t, log, []event.Event{e})
	for datesHold, want := range map[bool]int{false: 0, true: 1} {
		live.synchronised = func() bool { return datesHold }
		// On a machine that has been up for over a day, it is too old either way.
		if got := len(live.Situation().Incidents); got != want && (got > want || e.Age() < current) {
			t.Errorf("dates hold %v: got %d incidents, want %d", datesHold, got, want)
		}
	}
}

func TestReadingInStretchesChangesNothing(t *testing.T) {
	options := Options{Names: st.Book(t, st.List)}
	log, _ := openLog(t, "", options)
	var events []event.Event
	for seed, shift := uint64(0), time.Duration(0); seed < 40; seed++ {
		part := st.Chaos(seed)
		for _, e := range part {
			e.Time, e.UID = e.Time.Add(shift), fmt.Sprint(seed, e.UID)
			events = append(events, e)
		}
		shift += part[len(part)-1].Time.Sub(st.Noon)
	}
	add(t, log, events)
	want := Build(events, options.Names.Rule()).Incidents
	got := readBetween(t, log, options, time.Time{}, time.Time{})
	for i := range min(len(got), len(want)) {
		if asJSON(t, got[i:i+1]) != asJSON(t, want[i:i+1]) {
			t.Fatalf("from %v on, got %s\nwant %s", want[i-3].Start.Time, summary(Situation{Incidents: got[i-3 : i+3]}), summary(Situation{Incidents: want[i-3 : i+3]}))
		}
	}
	if len(got) != len(want) || events[len(events)-1].Time.Sub(st.Noon) < 10*stretch {
		t.Fatalf("got %d incidents, want %d", len(got), len(want))
	}
}
