package demo

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/store"
)

// A brigade is one of the district's, with how often a day it is called and how many seconds it needs to leave.
type brigade struct {
	loop, smallLoop string
	vehicles        []string // in the order in which they leave
	callsADay       float64
	toDeparture     float64
}

var (
	brigades = []brigade{
		{"59901", "59902", []string{"67990146", "67990111", "67990130", "67990124", "67990119"}, 0.36, 235},
		{"59911", "59911", []string{"67990243", "67990219"}, 0.11, 300},
		{"59921", "59921", []string{"67990348"}, 0.05, 350},
	}
	calls = []struct {
		text              string
		vehicles, minutes int
	}{
		{"BMA Brandmeldeanlage", 3, 25}, {"BMA Brandmeldeanlage", 2, 20}, {"BMA Brandmeldeanlage", 3, 30}, {"F1 Mülleimer", 1, 25}, {"F1 Pkw", 2, 50},
		{"F2 Zimmerbrand", 4, 100}, {"F3 Scheune", 5, 230}, {"H1 Türöffnung", 1, 30}, {"H1 Baum auf Straße", 1, 45}, {"H1 Wasser im Keller", 2, 70},
		{"H1 Tragehilfe", 2, 35}, {"H2 Verkehrsunfall", 3, 85}, {"Ölspur", 1, 60}, {"Ölspur", 2, 75},
	}
	streets = []string{"Musterstraße", "Beispielweg", "Probstetter Weg", "Am Musterbach", "Exempelgasse", "Vorlagenallee"}
)

// Year invents this year and the last, up to yesterday, and the times in which the receiver listened.
// No audio is made for them. A day is the same at each start, so a log that is kept gets it once.
func Year(now time.Time, receiver string, rule names.Rule) (events []event.Event, watches []store.Watch) {
	first := time.Date(now.Year()-1, 1, 1, 0, 0, 0, 0, time.Local)
	watches = []store.Watch{{Key: "demo", From: first}}
	for date := first; date.AddDate(0, 0, 2).Before(now); date = date.AddDate(0, 0, 1) {
		d := day{Rand: rand.New(rand.NewPCG(uint64(date.Unix()), 3)), date: date}
		if d.IntN(110) == 0 {
			watches[len(watches)-1].To = d.at(6 + 6*d.Float64())
			watches = append(watches, store.Watch{Key: "demo" + date.Format(time.DateOnly), From: d.at(14 + 10*d.Float64())})
			continue
		}
		d.invent()
		for i, e := range d.events {
			e.UID, e.Receiver, e.Test, e.SNRdB = fmt.Sprintf("demo-%s-%d", date.Format(time.DateOnly), i), receiver, true, float64(11+d.IntN(13))
			rule.Name(&e)
			events = append(events, e)
		}
	}
	watches[len(watches)-1].To = now
	slices.SortStableFunc(events, func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	return events, watches
}

type day struct {
	*rand.Rand
	date   time.Time
	events []event.Event
}

func (d *day) at(hour float64) time.Time {
	return d.date.Add(time.Duration(hour*3600) * time.Second)
}

// after returns a time that is usually so many seconds later, and now and then much more.
func (d *day) after(t time.Time, seconds float64) time.Time {
	return t.Add(time.Duration(seconds*(0.55+0.3*d.Float64()+0.17*(d.ExpFloat64()+d.ExpFloat64()))) * time.Second)
}

func (d *day) status(at time.Time, id, status string) {
	d.events = append(d.events, event.Event{Time: at, Kind: event.FMS, Type: event.Status, Direction: event.FromVehicle, ID: id, Status: status})
}

func (d *day) alarm(at time.Time, loop, signal string) {
	d.events = append(d.events, event.Event{Time: at, Kind: event.ZVEI, Type: event.Alarm, ID: loop})
	if signal != "" {
		d.events = append(d.events, event.Event{Time: at.Add(2 * time.Second), Kind: event.ZVEI, Type: event.Signal, ID: loop, Signal: signal})
	}
}

func (d *day) invent() {
	if d.date.Weekday() == time.Saturday && d.date.Day() <= 7 {
		d.alarm(d.at(12), brigades[0].loop, "test")
		return
	}
	for _, b := range brigades {
		summer := 1.0
		if month := d.date.Month(); month >= time.June && month <= time.August {
			summer = 1.5
		}
		switch chance := d.Float64(); {
		case chance < b.callsADay*summer:
			d.incident(b, d.at(min(max(14+5.5*d.NormFloat64(), 6*d.Float64()), 22+1.9*d.Float64())))
		case chance > 0.97:
			inWorkshop := b.vehicles[d.IntN(len(b.vehicles))]
			d.status(d.at(7+d.Float64()), inWorkshop, "6")
			d.status(d.at(11+7*d.Float64()), inWorkshop, "2")
		}
	}
}

func (d *day) incident(b brigade, alarm time.Time) {
	call := calls[d.IntN(len(calls))]
	if call.vehicles > 2 {
		d.alarm(alarm, b.loop, "fire")
	} else {
		d.alarm(alarm, b.smallLoop, "")
	}
	d.events = append(d.events, event.Event{
		Time: alarm.Add(15 * time.Second), Kind: event.FMS, Type: event.Text, Direction: event.ToVehicle, ID: b.vehicles[0],
		Text: fmt.Sprintf("%s\n%s %d", call.text, streets[d.IntN(len(streets))], 1+d.IntN(60)),
	})
	if d.IntN(30) == 0 {
		return // called off
	}
	left, travel, done := d.after(alarm, b.toDeparture), 130+200*d.Float64(), d.after(alarm.Add(15*time.Minute), float64(60*call.minutes))
	for _, id := range b.vehicles[:min(call.vehicles, len(b.vehicles))] {
		free := d.after(done, 300)
		for i, at := range []time.Time{left, d.after(left, travel), free, d.after(free, 500)} {
			if d.IntN(25) > 0 { // else it is not heard
				d.status(at, id, "3412"[i:i+1])
			}
		}
		left = d.after(left, 70)
	}
}
