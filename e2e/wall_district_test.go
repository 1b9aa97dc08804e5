package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/district"
)

// busiest returns the stretch in which one brigade is alarmed most often, with all else that is on the air.
func busiest(d *district.District, length time.Duration) (station *district.Station, events []district.Heard, alarms int) {
	const leadIn = 30 * time.Second
	var firstLoops []district.Heard
	known := map[*district.Alarm]bool{}
	for _, h := range d.Heard {
		if h.Alarm != nil && h.Type == event.Alarm && !known[h.Alarm] && !h.Station.Ambulance {
			known[h.Alarm], firstLoops = true, append(firstLoops, h)
		}
	}
	var start time.Time
	for i, first := range firstLoops {
		count := 0
		for _, h := range firstLoops[i:] {
			if h.Station == first.Station && h.Time.Sub(first.Time) < length-2*leadIn {
				count++
			}
		}
		if count > alarms {
			station, start, alarms = first.Station, first.Time.Add(-leadIn), count
		}
	}
	isOutside := func(h district.Heard) bool { return h.Time.Before(start) || h.Time.Sub(start) > length }
	return station, slices.DeleteFunc(d.Heard, isOutside), alarms
}

// A wallSample is a stretch of the simulated district that goes through audio, the daemon and Chromium.
type wallSample struct {
	district.Options
	length    time.Duration
	setLayout bool
	// lookOften also looks in each pause that follows an alarm or a text for the station, and not only at the end.
	lookOften bool
}

type wallScore struct{ alarms, texts, looks, faults int }

func (s wallSample) play(t testing.TB, score *wallScore) {
	const pause = 20 * time.Second
	d := district.New(s.Options)
	station, events, alarms := busiest(d, s.length)
	if alarms < 2 {
		t.Fatalf("%s has no busy stretch", d)
	}
	layout := ""
	if s.setLayout {
		layout = s.Leitstelle.Layout
	}
	_, list, _ := strings.Cut(d.CSV(), "\n")
	w := newTrueWall(t, list, station, layout).open()
	look := func() {
		score.faults += w.check(fmt.Sprintf("district-%s-%d", s.Leitstelle.Name, s.Seed), tv, phoneUpright)
		score.looks += 2
	}

	from, hasNews := 0, false
	for i, h := range events {
		if s.lookOften && hasNews && h.Time.Sub(events[i-1].Time) > pause {
			w.transmit(events[from:i])
			look()
			from, hasNews = i, false
		}
		hasNews = hasNews || h.Station == station && (h.Alarm != nil || h.Message != nil)
	}
	caller := station.Vehicles[0]
	w.transmit(append(events[from:], pressed(events[len(events)-1].Time, caller.ID, "0")))
	w.urgent = []string{"Notruf", caller.Name}
	look()

	texts := map[*district.Message]bool{}
	for _, h := range w.sent {
		if h.Station == station && h.Message != nil {
			texts[h.Message] = true
		}
	}
	score.alarms, score.texts = score.alarms+alarms, score.texts+len(texts)
}

func pressed(at time.Time, id, key string) district.Heard {
	return district.Heard{Event: event.Event{Time: at, Kind: event.FMS, Type: event.Status, ID: id, Status: key}}
}

func TestWallKeepsItsPromisesInTheDistrict(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"k01-stars", "kurztext"} {
		t.Run(name, func(t *testing.T) {
			leitstelle, _ := district.LeitstelleNamed(name)
			var score wallScore
			wallSample{Options: district.Options{Seed: 1, Leitstelle: leitstelle, Days: 60}, length: 5 * time.Minute, setLayout: true}.play(t, &score)
			if t.Logf("%+v", score); score.texts < 2 {
				t.Error("the sample has too few texts to prove anything")
			}
		})
	}
}

// BenchmarkScaleWallInTheDistrict plays the busiest 14 minutes of half a year under each Leitstelle. Every other one has its layout set.
func BenchmarkScaleWallInTheDistrict(b *testing.B) {
	for i, leitstelle := range district.Leitstellen {
		if leitstelle.HeldOut {
			continue // a fault found here gets fixed, which is tuning
		}
		b.Run(leitstelle.Name, func(b *testing.B) {
			options := district.Options{Seed: uint64(100 + i), Leitstelle: leitstelle, Days: 182}
			var score wallScore
			wallSample{Options: options, length: district.AlarmFor - time.Minute, setLayout: i%2 == 0, lookOften: true}.play(b, &score)
			for unit, n := range map[string]int{"alarms": score.alarms, "texts": score.texts, "looks": score.looks, "faults": score.faults} {
				b.ReportMetric(float64(n), unit)
			}
		})
	}
}
