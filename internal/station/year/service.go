package year

import (
	"context"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
)

const (
	// workshopMemory is how far back a status 6 is looked for that lasts into the period.
	workshopMemory = 366 * 24 * time.Hour
	// maxListed spares the list of a whole Land a look-up for each of its vehicles.
	maxListed = 1000
)

func isKey(e *event.Event, book report.Book) bool {
	return e.Type == event.Status && turnout.IsKey(e.Status) && (!e.Test || book.Model.Demo)
}

func isOutOfService(e *event.Event) bool {
	return turnout.ReadinessOf(e.Status) == turnout.OutOfService
}

// addOutOfService counts from a status 6 to the vehicle's next status.
func (t *tally) addOutOfService(ctx context.Context, book report.Book, first time.Time, months []*month) error {
	rule, changes := book.Model.Names.Rule(), map[string][]change{}
	if listed := rule.Vehicles(); len(t.Question.Groups) > 0 || len(listed) <= maxListed {
		for _, n := range listed {
			changes[n.ID] = nil // it may have stood in the workshop all year
		}
	}
	for _, m := range months {
		for id, all := range m.changes {
			changes[id] = append(changes[id], all...)
		}
	}
	from, to := t.From.UnixMilli(), min(t.To.UnixMilli(), t.Question.Now.UnixMilli())
	for id, all := range changes {
		n := rule.Lookup(event.Event{Kind: event.FMS, ID: id})
		if !chosen(t.Question.Groups, n.Group) {
			continue
		}
		before, found, err := book.Log.LastStatus(ctx, id, first.Add(-workshopMemory), first, func(e *event.Event) bool { return isKey(e, book) })
		if err != nil {
			return err
		}
		var total int64
		var spells []Downtime
		state := change{from, found && isOutOfService(&before)}
		for _, next := range append(all, change{to, false}) {
			if began, ended := max(state.at, from), min(next.at, to); state.out && began < ended {
				total += ended - began
				spells = append(spells, Downtime{Outage: Outage{From: time.UnixMilli(began), To: time.UnixMilli(ended)}, ID: id, Name: n.Name})
			}
			if next.at >= to {
				break
			}
			state = next
		}
		if total >= time.Minute.Milliseconds() { // less is a wrong key
			v := entry(t.vehicles, id, Vehicle{vehicle: vehicle{id, n.Name, n.Source, n.VehicleType, n.Group}})
			v.OutOfService, v.StillOut = total/1000, state.out
			t.Downtimes = append(t.Downtimes, spells...)
		}
	}
	return nil
}
