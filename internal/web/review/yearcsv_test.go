package review

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/problem"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/station/year"
	"fmsd/internal/store"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pick[T any](random *rand.Rand, all ...T) T { return all[random.IntN(len(all))] }

var newYear = time.Date(2025, 1, 1, 0, 0, 0, 0, time.Local)

// inventYear hears two groups with missed and forgotten keys, and then edits their reports at random.
func inventYear(t *testing.T, random *rand.Rand) report.Book {
	list := "Kennung;Funkrufname;Gruppe\n67990146;HLF;Nord\n67990130;DLK;Nord\n67990243;LF;Süd\n59901;Nord Voll;Nord\n59902;Süd Voll;Süd\n"
	lists, err := names.Open(config.Resolve{Fleet: []string{testkit.WriteFile(t, "list.csv", list)}}, slog.New(slog.DiscardHandler))
	check(t, err)
	log, err := store.Open(store.Options{Dir: t.TempDir()})
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })
	log.SetWatch(store.Watch{Key: "a", From: newYear.AddDate(0, 0, 2), To: newYear.AddDate(0, 1, -1)})
	log.SetWatch(store.Watch{Key: "b", From: newYear.AddDate(0, 1, 1), To: newYear.AddDate(1, 1, 0)})

	var alarms []string
	for at := newYear.Add(-30 * time.Hour); at.Year() <= 2025; at = at.Add(time.Duration(20+random.IntN(140)) * time.Hour) {
		hear := func(seconds int, e event.Event) {
			e.UID, e.Time = fmt.Sprint(at.Unix(), "-", seconds, "-", e.ID), at.Add(time.Duration(seconds)*time.Second)
			log.Append(e)
		}
		isTest := random.IntN(12) == 0
		for i, loop := range pick(random, []string{"59901"}, []string{"59902"}, []string{"59901", "59902"}) {
			hear(3*i, event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: loop, Test: isTest})
			alarms = append(alarms, fmt.Sprint(at.Unix(), "-", 3*i, "-", loop))
		}
		for _, id := range []string{"67990146", "67990130", "67990243"}[random.IntN(3):] {
			out := 100 + random.IntN(400)
			hear(20, event.Event{Kind: event.FMS, Type: event.Text, ID: id, Text: []string{"F2 Brand", "H1 Baum", "Musterweg 1"}[at.Day()%3]})
			for i, seconds := range []int{out, out + 300, pick(random, 2000+out, 5000+out, 40000)} {
				if status := []string{"3", "4", pick(random, "2", "2", "2", "6")}[i]; random.IntN(8) > 0 {
					hear(seconds, event.Event{Kind: event.FMS, Type: event.Status, ID: id, Status: status})
				}
			}
		}
	}
	check(t, log.Sync(t.Context()))

	book := report.Book{Log: log, Model: incident.Options{Names: lists}, Groups: []string{"Nord"}}
	for range 40 {
		i := random.IntN(len(alarms) - 1)
		r, err := book.Find(t.Context(), alarms[i])
		check(t, err)
		trip := []string{"none"}
		if len(r.Trips) > 0 {
			trip[0] = pick(random, r.Trips...).Key
		}
		after := func(step string, later time.Duration) report.Edit {
			return report.Edit{Kind: report.Time, Step: step, Time: r.Start.Time.Add(later)}
		}
		err = book.Correct(t.Context(), report.Change{UID: alarms[i], Edits: pick(random,
			[]report.Edit{{Kind: report.Keyword, Text: pick(random, "F2 Küchenbrand", "f 2", "Katze im Baum")}},
			[]report.Edit{{Kind: report.Exercise}},
			[]report.Edit{{Kind: report.Add, Text: pick(random, "Traktor", "traktor")}, after("status_3", 6*time.Minute), after("status_2", 50*time.Minute)},
			[]report.Edit{{Kind: report.Join, Parts: alarms[i+1 : i+2]}},
			[]report.Edit{{Kind: pick(random, report.Split, report.Remove), Parts: trip}})})
		if !errors.As(err, new(problem.Problem)) {
			check(t, err)
		}
	}
	return book
}

// rows are a CSV file's, by column.
type rows []map[string]string

func rowsOf(t *testing.T, write func(context.Context, io.Writer) error) (all rows) {
	var file bytes.Buffer
	check(t, write(t.Context(), &file))
	reader := csv.NewReader(strings.NewReader(strings.TrimPrefix(file.String(), "\uFEFF")))
	reader.Comma = ';'
	lines, err := reader.ReadAll()
	check(t, err)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		all = append(all, row)
	}
	return all
}

func (all rows) where(column string, value any) rows {
	return slices.DeleteFunc(slices.Clone(all), func(row map[string]string) bool { return !strings.EqualFold(row[column], fmt.Sprint(value)) })
}

// numbers gives a duration in seconds, and leaves out the empty cells.
func (all rows) numbers(column string) (numbers []float64) {
	for _, row := range all {
		var h, m, s float64
		if _, err := fmt.Sscanf(row[column], "%f:%f:%f", &h, &m, &s); err == nil {
			numbers = append(numbers, 3600*h+60*m+s)
		} else if n, err := strconv.ParseFloat(strings.Replace(row[column], ",", ".", 1), 64); err == nil {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}

func (all rows) sum(column string) (sum float64) {
	for _, n := range all.numbers(column) {
		sum += n
	}
	return sum
}

func (all rows) seconds(column string) float64 { return math.Round(3600 * all.sum(column)) }

func (all rows) median(column string) float64 {
	numbers := all.numbers(column)
	if len(numbers) == 0 {
		return 0
	}
	return (numbers[(len(numbers)-1)/2] + numbers[len(numbers)/2]) / 2
}

func TestEveryFigureOfTheYearCanBeSummedFromItsCSV(t *testing.T) {
	for seed := range uint64(2) {
		book := inventYear(t, rand.New(rand.NewPCG(seed, 24)))
		for _, groups := range [][]string{nil, {"Nord"}} {
			y := yearTables{book, &year.Cache{}, year.Question{
				From: newYear, To: newYear.AddDate(1, 0, 0), Now: newYear.AddDate(1, 0, 9), Groups: groups, DepartureLimit: 4 * time.Minute, ArrivalLimit: 9 * time.Minute,
			}}
			t.Run(fmt.Sprint("seed ", seed, groups), y.addUp)
		}
	}
}

func (y yearTables) addUp(t *testing.T) {
	f, err := y.cache.Figures(t.Context(), y.book, y.Question)
	check(t, err)
	all, trips, downtimes := rowsOf(t, y.incidents), rowsOf(t, y.trips), rowsOf(t, y.downtimes)
	same := func(what string, pairs ...any) {
		t.Helper()
		for pair := range slices.Chunk(pairs, 2) {
			figure, _ := strconv.ParseFloat(fmt.Sprint(pair[0]), 64)
			summed, _ := strconv.ParseFloat(fmt.Sprint(pair[1]), 64)
			if figure != summed {
				t.Errorf("%s: figures and sums are, in pairs, %v", what, pairs)
				return
			}
		}
	}
	counted := all.where("Art", "Einsatz")
	if tractor := trips.where("Funkrufname", "Traktor"); f.Exercises == 0 || f.TripsDoubtful == 0 || tractor.sum("Stunden") == 0 || len(downtimes.where("Art", "Status 6")) == 0 {
		t.Errorf("the year is too plain to prove much: %+v", f.Totals)
	}
	same("classes", f.Incidents, len(counted), f.Tests, len(all.where("Art", "Probealarm")), f.Exercises, len(all.where("Art", "Übung")), f.Void, len(all.where("Art", "entfällt")))
	same("among them", f.WithoutAlarm, len(all.where("Ohne Alarm", "ja")), f.WithoutKeyword, len(counted.where("Stichwort", "")), f.Corrected, len(counted.where("Korrigiert", "ja")))
	same("work", f.Trips, all.sum("Fahrten"), f.Trips, len(trips), f.Seconds, all.seconds("Fahrzeugstunden"), f.Seconds, trips.sum("Gesamt"),
		f.TripsDoubtful, all.sum("Fahrten mit zweifelhaftem Ende"), f.TripsNotHeard, all.sum("Fahrten ohne Zeit"))
	for columns, d := range map[[3]string]year.Distribution{
		{"Ausrückzeit", "Ausgerückt in der Grenze", "Ausrückzeit fehlt, weil"}:          f.Departure,
		{"Erstes Eintreffen", "Eingetroffen in der Grenze", "Eintreffzeit fehlt, weil"}: f.Arrival,
	} {
		same(columns[0], d.Counted, len(all.numbers(columns[0])), d.Median, all.median(columns[0]), d.Inside, all.sum(columns[1]),
			d.Doubtful, len(all.where(columns[2], "zweifelhaft")), d.NotHeard, len(all.where(columns[2], "nicht gehört")), d.NoVehicle, len(all.where(columns[2], "kein Fahrzeug")))
	}
	for i, m := range f.Months {
		same(m.Month, m.Incidents, len(all.where("Monat", i+1)))
	}
	for i, n := range f.Weekdays {
		same("weekday", n, len(all.where("Wochentag", weekdayWords[(i+1)%7])))
	}
	for hour, n := range f.Hours {
		same("hour", n, len(all.where("Stunde", hour)))
	}
	for _, k := range f.Keywords {
		same(k.Name, k.Incidents, len(all.where("Stichwort", k.Name)))
	}
	for _, v := range f.Vehicles {
		own := trips.where("Funkrufname", v.Name)
		same(v.Name, v.Trips, len(own), v.Seconds, own.seconds("Stunden"), v.Departure.Median, own.median("Ausrückzeit"),
			v.TripsDoubtful, len(own.where("Stunden fehlen, weil", "zweifelhaft")), v.OutOfService, downtimes.where("Funkrufname", v.Name).seconds("Stunden"))
	}
	for _, g := range f.Groups {
		same(g.Name, g.Seconds, trips.where("Gruppe", g.Name).seconds("Stunden"))
	}
	same("receiver", f.Down, downtimes.where("Art", "Empfänger ausgefallen").seconds("Stunden"), f.Unknown, downtimes.where("Art", "ohne Nachweis").seconds("Stunden"))
}
