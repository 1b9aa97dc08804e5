package turnout

import (
	"slices"
	"time"
)

// LinkWindow is the longest time from an alarm to a vehicle's first status. Volunteers
// need five to ten minutes; the longer it is, the more often a stranger's alarm fits.
const LinkWindow = 15 * time.Minute

// Groups returns the group in which the user's lists have a vehicle or a loop, or "".
type Groups func(id string) string

// link finds the alarm that a turnout answers. The vehicle was busy with its last one until busyUntil.
func (b *Builder) link(t *Turnout, start, busyUntil Moment) {
	group := b.groups(t.ID)
	var all, own, possible []*Alarm
	for _, alarm := range b.alarms {
		wait := start.since(alarm.Time)
		if alarm.Test || wait < 0 || wait > LinkWindow || !busyUntil.IsZero() && alarm.Time.since(busyUntil) < 0 {
			continue
		}
		all = append(all, alarm)
		if mine := b.part(alarm, group); group != "" && mine != nil {
			own = append(own, mine)
		}
		// The loops of other stations do not call this vehicle.
		if group == "" {
			possible = append(possible, alarm)
		} else if anybodys := b.part(alarm, ""); anybodys != nil {
			possible = append(possible, anybodys)
		}
	}

	fitting, link := firstCalls(own), ByGroup
	if len(fitting) != 1 {
		// A text settles the choice, and also brings in a vehicle from outside, such as an ambulance.
		if len(fitting) > 1 {
			all = own
		} else {
			fitting, link = firstCalls(possible), ByTime
		}
		if texted := b.followedByText(firstCalls(all), t.Texts); len(texted) == 1 {
			fitting, link = texted, ByText
		}
	}
	for _, alarm := range fitting {
		t.Loops = append(t.Loops, alarm.Loops...)
	}
	switch len(fitting) {
	case 0:
		t.Link = NoAlarm
	case 1:
		t.Link, t.Alarm = link, fitting[0].Loops[0].Time
	default:
		t.Link = Ambiguous
	}
}

// part returns the alarm with only the loops of a group, or nil if it has none.
func (b *Builder) part(alarm *Alarm, group string) *Alarm {
	part := *alarm
	part.Loops = slices.DeleteFunc(slices.Clone(alarm.Loops), func(l Loop) bool { return b.groups(l.ID) != group })
	if len(part.Loops) == 0 {
		return nil
	}
	return &part
}

// firstCalls leaves out the alarms that only call the loops of an earlier one again.
func firstCalls(alarms []*Alarm) []*Alarm {
	var firsts []*Alarm
	for _, alarm := range alarms {
		if !slices.ContainsFunc(firsts, func(earlier *Alarm) bool {
			return !slices.ContainsFunc(alarm.Loops, func(l Loop) bool { return !earlier.Has(l.ID) })
		}) {
			firsts = append(firsts, alarm)
		}
	}
	return firsts
}

func (b *Builder) followedByText(alarms []*Alarm, texts []Text) []*Alarm {
	return slices.DeleteFunc(slices.Clone(alarms), func(alarm *Alarm) bool {
		return !slices.ContainsFunc(texts, func(text Text) bool {
			before := b.alarms.before(text.Time)
			return before != nil && before.UID == alarm.UID
		})
	})
}
