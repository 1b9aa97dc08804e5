package year_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/station/year"
	"fmsd/internal/store"
)

// The figures go by the local day, with its changes of the clock.
func init() { time.Local, _ = time.LoadLocation("Europe/Berlin") }

const hlf, dlk, lf, stranger = "67990146", "67990130", "67990243", "67990199"

func date(y int, m time.Month, d, hour int) time.Time {
	return time.Date(y, m, d, hour, 0, 0, 0, time.Local)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type world struct {
	report.Book
	t     *testing.T
	cache year.Cache
	count int
}

func newWorld(t *testing.T) *world {
	list := "Kennung;Funkrufname;Gruppe\n67990146;HLF;Nord\n67990130;DLK;Nord\n67990243;LF;Süd\n59901;Nord Voll;Nord\n59902;Süd Voll;Süd\n"
	book, err := names.Open(config.Resolve{Fleet: []string{testkit.WriteFile(t, "list.csv", list)}}, slog.New(slog.DiscardHandler))
	check(t, err)
	log, err := store.Open(store.Options{Dir: t.TempDir()})
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })
	return &world{Book: report.Book{Log: log, Model: incident.Options{Names: book}}, t: t}
}

// hear takes a status, "alarm", "test" or a text, and returns its uid.
func (w *world) hear(at time.Time, seconds int, id, what string) string {
	w.count++
	e := event.Event{UID: fmt.Sprint(w.count), Time: at.Add(time.Duration(seconds) * time.Second), ID: id, Kind: event.FMS, Type: event.Status, Status: what}
	if len(id) == 5 {
		e.Kind, e.Type, e.Status, e.Test = event.ZVEI, event.Alarm, "", what == "test"
	} else if len(what) > 1 {
		e.Type, e.Status, e.Text = event.Text, "", what
	}
	w.Log.Append(e)
	return e.UID
}

func (w *world) figures(q year.Question) *year.Figures {
	check(w.t, w.Log.Sync(w.t.Context()))
	f, err := w.cache.Figures(w.t.Context(), w.Book, q)
	check(w.t, err)
	return f
}

func (w *world) same(what string, got, want any) {
	w.t.Helper()
	if !reflect.DeepEqual(got, want) {
		w.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// truth is what Nord did in one year, noted while it is invented.
type truth struct {
	incidents, tests, exercises, withoutAlarm, noVehicle, guessed, south int
	months                                                               [12]int
	weekdays                                                             [7]int
	hours                                                                [24]int
	keywords                                                             map[string]int
	departures, arrivals                                                 []int
	hlf, dlk                                                             year.Work
}

func (w *world) invent(y int, random *rand.Rand) (truth truth) {
	truth.keywords = map[string]int{}
	var exercises []string
	// Every other day, so that a forgotten key has a night to itself; the last runs into the new year.
	for at := date(y, 12, 31, 23).Add(50 * time.Minute); at.Year() == y && at.YearDay() > 1; at = date(y, at.Month(), at.Day()-2, random.IntN(24)) {
		if random.IntN(3) == 0 { // the neighbours, ten minutes before us
			w.hear(at, -600, "59902", "alarm")
			w.hear(at, -500, lf, "3")
			w.hear(at, 900, lf, "2")
			truth.south++
		}
		sort := []string{"plain", "plain", "plain", "plain", "test", "exercise", "nobody", "guess", "no alarm", "no 3", "no 4", "no end", "forgotten"}[random.IntN(13)]
		if sort == "test" {
			w.hear(at, 0, "59901", "test")
			truth.tests++
			continue
		}
		out, travel, back := 120+random.IntN(360), 60+random.IntN(400), 1800+random.IntN(7200)
		keyword, start := []string{"F1", "F2", "H1", "BMA", ""}[random.IntN(5)], at
		if sort == "no alarm" {
			keyword, start = "", at.Add(time.Duration(out)*time.Second)
		} else if uid := w.hear(at, 0, "59901", "alarm"); sort == "exercise" {
			exercises = append(exercises, uid)
		}
		if keyword != "" {
			w.hear(at, 20, hlf, keyword+" Einsatz\nMusterweg 1")
		}
		work, second := year.Work{Trips: 1, Seconds: int64(back)}, year.Work{}
		statuses := map[string]int{"3": out, "4": out + travel, "2": back}
		switch sort {
		case "nobody", "guess":
			if work, statuses = (year.Work{}), nil; sort == "guess" {
				w.hear(at, out, stranger, "3")
				w.hear(at, back, stranger, "2")
				truth.guessed++
			}
			truth.noVehicle++
		case "no alarm":
			work.Seconds -= int64(out)
			truth.withoutAlarm++
		case "no 3", "no 4":
			delete(statuses, sort[3:])
		case "no end":
			work, statuses["6"] = year.Work{Trips: 1, TripsNotHeard: 1}, back-40
		case "forgotten":
			work, statuses["2"] = year.Work{Trips: 1, TripsDoubtful: 1}, 11*3600
		case "plain": // the second vehicle leaves later, and may arrive first
			w.hear(at, out+40, dlk, "3")
			w.hear(at, out+200, dlk, "4")
			w.hear(at, back+60, dlk, "1")
			second, travel = year.Work{Trips: 1, Seconds: int64(back + 60)}, min(travel, 200)
		}
		for _, status := range []string{"3", "4", "6", "2"} {
			if seconds, heard := statuses[status]; heard {
				w.hear(at, seconds, hlf, status)
			}
		}
		if sort == "exercise" {
			truth.exercises++
			continue
		}
		truth.incidents++
		truth.months[start.Month()-1]++
		truth.weekdays[slices.Index([]string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}, start.Format("Mon"))]++
		truth.hours[start.Hour()]++
		truth.keywords[keyword]++
		for sum, one := range map[*year.Work]year.Work{&truth.hlf: work, &truth.dlk: second} {
			*sum = year.Work{Trips: sum.Trips + one.Trips, Seconds: sum.Seconds + one.Seconds, TripsDoubtful: sum.TripsDoubtful + one.TripsDoubtful, TripsNotHeard: sum.TripsNotHeard + one.TripsNotHeard}
		}
		if _, heard := statuses["3"]; heard && sort != "no alarm" {
			truth.departures = append(truth.departures, out)
		}
		if _, heard := statuses["4"]; heard && sort != "no alarm" {
			truth.arrivals = append(truth.arrivals, out+travel)
		}
	}
	check(w.t, w.Log.Sync(w.t.Context()))
	for _, uid := range exercises {
		check(w.t, w.Correct(w.t.Context(), report.Change{UID: uid, Edits: []report.Edit{{Kind: report.Exercise}}}))
	}
	return truth
}

func TestTheFiguresOfAnInventedYear(t *testing.T) {
	w, random := newWorld(t), rand.New(rand.NewPCG(7, 1))
	truths := []truth{w.invent(2025, random), w.invent(2024, random)}
	q := year.Question{From: date(2025, 1, 1, 0), To: date(2026, 1, 1, 0), Now: date(2026, 2, 1, 0), Groups: []string{"nord"}, DepartureLimit: 4 * time.Minute, ArrivalLimit: 8 * time.Minute}
	for _, truth := range truths {
		f := w.figures(q)
		w.same("counts", []int{f.Incidents, f.Tests, f.Exercises, f.WithoutAlarm}, []int{truth.incidents, truth.tests, truth.exercises, truth.withoutAlarm})
		var months [12]int
		for i, m := range f.Months {
			months[i] = m.Incidents
		}
		keywords := map[string]int{"": f.WithoutKeyword}
		for _, k := range f.Keywords {
			keywords[k.Name] = k.Incidents
		}
		w.same("breakdown", []any{months, f.Weekdays, f.Hours, keywords}, []any{truth.months, truth.weekdays, truth.hours, truth.keywords})
		w.same("vehicles", []any{len(f.Vehicles), f.Vehicles[0].Work, f.Vehicles[1].Work, f.Seconds}, []any{2, truth.hlf, truth.dlk, truth.hlf.Seconds + truth.dlk.Seconds})

		for limit, c := range map[int]struct {
			got  year.Distribution
			want []int
		}{240: {f.Departure, truth.departures}, 480: {f.Arrival, truth.arrivals}} {
			slices.Sort(c.want)
			n := len(c.want)
			want := year.Distribution{Counted: n, NoVehicle: truth.noVehicle, NotHeard: truth.incidents - truth.noVehicle - n, Median: float64(c.want[(n-1)/2]+c.want[n/2]) / 2}
			for i, seconds := range c.want {
				if want.Minutes[(seconds-1)/60]++; seconds <= limit {
					want.Inside++
				}
				if want.P90 == 0 && float64(i+1) >= 0.9*float64(n)-1e-9 {
					want.P90 = int32(seconds)
				}
			}
			want.InsidePercent = 100 * want.Inside / n
			w.same(fmt.Sprint("the times with limit ", limit), c.got, want)
		}

		everyone := q
		everyone.Groups = nil
		all := w.figures(everyone)
		w.same("groups", []any{all.Groups[0].Totals, all.Groups[1].Incidents, all.Departure.Doubtful}, []any{f.Totals, truth.south, truth.guessed})
		q = q.YearBefore()
	}
}

func TestTheCacheFollowsTheLog(t *testing.T) {
	w, at := newWorld(t), date(2025, 3, 5, 12)
	q := year.Question{From: date(2025, 1, 1, 0), To: date(2026, 1, 1, 0), Now: at}
	uid := w.hear(at, 0, "59901", "alarm")
	w.same("at first", w.figures(q).Incidents, 1)
	w.hear(at, -86400, "59901", "alarm")
	w.same("after a backlog", w.figures(q).Incidents, 2)
	check(t, w.Correct(t.Context(), report.Change{UID: uid, Edits: []report.Edit{{Kind: report.Exercise}}}))
	w.same("after a correction", w.figures(q).Incidents, 1)
	check(t, w.TakeBack(t.Context(), uid, 1))
	w.same("after taking it back", w.figures(q).Incidents, 2)
}

func TestTimeOutOfService(t *testing.T) {
	w := newWorld(t)
	w.hear(date(2024, 10, 1, 0), 0, dlk, "6") // and never heard again
	w.hear(date(2024, 12, 20, 0), 0, hlf, "6")
	w.hear(date(2025, 1, 2, 0), 0, hlf, "2")
	w.hear(date(2025, 1, 31, 20), 0, hlf, "6")
	w.hear(date(2025, 1, 31, 22), 0, hlf, "5")
	w.hear(date(2025, 2, 1, 1), 0, hlf, "6")
	w.hear(date(2025, 2, 1, 2), 0, hlf, "1")
	w.hear(date(2025, 2, 3, 0), 0, lf, "6")
	w.hear(date(2025, 2, 3, 0), 8, lf, "2")
	got := map[string]string{}
	for _, v := range w.figures(year.Question{From: date(2025, 1, 1, 0), To: date(2026, 1, 1, 0), Now: date(2025, 2, 11, 0)}).Vehicles {
		got[v.Name] = fmt.Sprint(v.OutOfService/3600, v.StillOut)
	}
	w.same("hours", got, map[string]string{"DLK": fmt.Sprint(41*24, true), "HLF": "30 false"})
}

func TestHoursThatWereNotListenedTo(t *testing.T) {
	w := newWorld(t)
	q := year.Question{From: date(2025, 1, 1, 0), To: date(2026, 1, 1, 0), Now: date(2025, 3, 1, 0)}
	const hour, all = 3600, 59 * 24 * 3600
	w.same("without a record", w.figures(q).Lapses, year.Lapses{Unknown: all, Past: all})

	w.Log.SetWatch(store.Watch{Key: "a", From: date(2025, 1, 3, 0), To: date(2025, 1, 31, 20), Cut: true})
	w.Log.SetWatch(store.Watch{Key: "inside", From: date(2025, 1, 5, 0), To: date(2025, 1, 6, 0)})
	w.Log.SetWatch(store.Watch{Key: "b", From: date(2025, 2, 1, 3), To: date(2025, 2, 28, 22)})
	f := w.figures(q)
	w.same("the months", []year.Lapses{f.Lapses, f.Months[0].Lapses, f.Months[1].Lapses, f.Months[2].Lapses}, []year.Lapses{
		{Down: 9 * hour, Unknown: 48 * hour, Past: all}, {Down: 4 * hour, Unknown: 48 * hour, Past: 31 * 24 * hour}, {Down: 5 * hour, Past: 28 * 24 * hour}, {},
	})
	w.same("outages", []any{f.OutageCount, f.Outages[0].AtMost, f.Outages[1].AtMost}, []any{2, true, false})
}
