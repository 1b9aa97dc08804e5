// Package firstrules keeps the rules by which fmsd put incidents together when reports could first be filled in.
// It serves only the reports of that time, which must keep their alarms, vehicles and times. Never improve it:
// package incident has today's rules.
package firstrules

import (
	"slices"
	"time"

	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

const (
	rowGap       = 30 * time.Second // the longest pause between the loops of one alarm
	closeGap     = 15 * time.Second // the same, for one group's text to count for the whole alarm
	pagerGap     = 3 * time.Second  // the same between RICs
	textWindow   = 3 * time.Minute  // how far from its alarm a text is sent
	linkWindow   = 15 * time.Minute // from an alarm to the departures
	answerWindow = 30 * time.Minute // the longest Ausrückzeit
	surelyOut    = time.Hour        // how long after its last status a vehicle counts as out
	slipWindow   = 30 * time.Second // how long before its first status a trip's wrong key can lie

	maxLoops      = 250
	maxTexts      = 8
	maxCandidates = 8
)

// Reserve returns the wanted incidents as these rules make them, and the records that are no part of any.
// isWanted is asked for each loop and turnout.
func Reserve(reader *heard.Reader, records []*heard.Record, isWanted func(uid, id string, from, to time.Time) bool) (made []*incident.Incident, others []*heard.Record) {
	b := build(records, newLists(reader))
	wanted, used := map[*draft]bool{}, map[*heard.Record]bool{}
	for _, d := range b.drafts {
		if !d.has(isWanted) {
			continue
		}
		wanted[d], made = true, append(made, d.finish(reader))
		for _, r := range d.records() {
			used[r] = true
		}
	}
	for _, n := range b.notes {
		used[n.Record] = wanted[n.draft]
	}
	return made, slices.DeleteFunc(slices.Clone(records), func(r *heard.Record) bool { return used[r] })
}

func (d *draft) has(isWanted func(uid, id string, from, to time.Time) bool) bool {
	wantsLoop := func(l turnout.Loop) bool { return isWanted(l.UID, l.ID, l.Time.Time, l.Time.Time) }
	return slices.ContainsFunc(d.calls, func(c *call) bool { return slices.ContainsFunc(c.loops, wantsLoop) }) ||
		slices.ContainsFunc(d.trips, func(t *trip) bool { return isWanted(t.UID, t.ID, t.Start().Time, t.Busy.Time) })
}

// records returns those of its calls and its trips.
func (d *draft) records() (all []*heard.Record) {
	for _, c := range d.calls {
		all = append(all, c.records...)
	}
	for _, t := range d.trips {
		for _, r := range t.vehicle.facts {
			if r.At >= t.start-slipWindow && r.At <= max(t.Busy.At, t.End().At) {
				all = append(all, r)
			}
		}
	}
	return all
}
