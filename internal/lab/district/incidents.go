package district

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"fmsd/internal/event"
)

func (j *judge) judgeIncidents(incidents []Incident) {
	j.judgeJoining(incidents)
	j.judgeTurnouts(incidents)
}

// judgeJoining goes through the alarms in order. Each further call in an incident counts as one joined, and each
// further incident of a call as one split.
func (j *judge) judgeJoining(incidents []Incident) {
	incidentOf := map[string]int{}
	for i, incident := range incidents {
		for _, uid := range incident.Events {
			incidentOf[uid] = i
		}
	}
	inIncident := map[int][]*Heard{}
	incidentsOf := map[*Call][]int{}
	placed := map[*Alarm]bool{}
	var firstLoops []*Heard
	for i := range j.Heard {
		h := &j.Heard[i]
		if !h.callsStation() {
			continue
		}
		n, found := incidentOf[h.UID]
		if _, seen := placed[h.Alarm]; !seen && h.isScored() {
			firstLoops = append(firstLoops, h)
		}
		placed[h.Alarm] = placed[h.Alarm] || found
		if !found {
			continue
		}
		earlier := inIncident[n]
		inIncident[n] = append(earlier, h)
		if slices.Contains(incidentsOf[h.Call], n) {
			continue
		}
		j.checkJoined(h, earlier)
		if len(incidentsOf[h.Call]) > 0 && h.isScored() {
			j.fault(Split, h.Station, func() string { return j.storyOfCalls(h, inIncident[incidentsOf[h.Call][0]][0]) })
		}
		incidentsOf[h.Call] = append(incidentsOf[h.Call], n)
	}
	for _, h := range firstLoops {
		if !placed[h.Alarm] {
			j.fault(NoIncident, h.Station, func() string { return j.storyOfCalls(h, h) })
		}
	}
}

// callsStation reports the first copy of an alarm's or a test's loop.
func (h *Heard) callsStation() bool {
	isForStation := h.Call != nil && (h.Alarm != nil || h.Call.Test)
	return h.Type == event.Alarm && !h.Repeat && isForStation
}

func (h *Heard) isScored() bool { return h.Alarm != nil && h.Station.Listed }

// checkJoined charges a brigade if one is concerned, and else the ambulance service.
func (j *judge) checkJoined(h *Heard, earlier []*Heard) {
	if len(earlier) == 0 {
		return
	}
	var charged *Station
	for _, one := range append([]*Heard{h}, earlier...) {
		if one.isScored() && (charged == nil || charged.Ambulance) {
			charged = one.Station
		}
	}
	if charged != nil {
		j.fault(Joined, charged, func() string { return j.storyOfCalls(h, earlier[0]) })
	}
}

// judgeTurnouts takes a trip for the turnout that its first status belongs to.
func (j *judge) judgeTurnouts(incidents []Incident) {
	statuses := map[string][]*Heard{}
	alarmed := map[*Call][]*Station{}
	for i := range j.Heard {
		switch h := &j.Heard[i]; {
		case h.Turnout != nil:
			statuses[h.ID] = append(statuses[h.ID], h)
		case h.callsStation() && h.isScored():
			alarmed[h.Call] = append(alarmed[h.Call], h.Station)
		}
	}
	placed := map[*Turnout]bool{}
	for _, incident := range incidents {
		members := j.members(incident)
		hasAlarm := slices.ContainsFunc(members, func(h *Heard) bool { return h.Type == event.Alarm })
		for _, trip := range incident.Trips {
			status := statusAt(statuses[trip.Vehicle], trip.Start)
			if status != nil && !hasAlarm && slices.Contains(alarmed[status.Call], status.Station) {
				j.fault(TurnoutAlone, status.Station, func() string { return j.storyOfCalls(status, status) })
			}
			if status == nil || trip.Doubtful {
				continue
			}
			if len(members) == 0 {
				members = []*Heard{status} // an incident of turnouts alone is that of its first
			}
			placed[status.Turnout] = true
			j.checkTrip(status, members)
		}
	}
	counted := map[*Turnout]bool{}
	for i := range j.Heard {
		h := &j.Heard[i]
		if h.Turnout == nil || h.Call == nil || !h.Station.Listed || counted[h.Turnout] {
			continue
		}
		counted[h.Turnout] = true
		j.count(Turnouts, h.Station)
		if !placed[h.Turnout] {
			j.fault(TurnoutUnplaced, h.Station, func() string { return j.storyOfCalls(h, h) })
		}
	}
}

// members returns what says which calls an incident is about: its alarms, or without any its texts.
func (j *judge) members(incident Incident) []*Heard {
	var alarms, texts []*Heard
	for _, uid := range incident.Events {
		switch h := j.byUID[uid]; {
		case h == nil:
		case h.Type == event.Alarm:
			alarms = append(alarms, h)
		case h.Type == event.Text:
			texts = append(texts, h)
		}
	}
	if len(alarms) > 0 {
		return alarms
	}
	return texts
}

func statusAt(statuses []*Heard, t time.Time) *Heard {
	after := sort.Search(len(statuses), func(i int) bool { return statuses[i].Time.After(t) })
	if after == 0 {
		return nil
	}
	return statuses[after-1]
}

// checkTrip also counts an unlisted vehicle in a listed station's incident.
func (j *judge) checkTrip(status *Heard, members []*Heard) {
	belongs := func(m *Heard) bool {
		return m.Call == status.Call || m.Call != nil && slices.Contains(status.Turnout.Under, m.Call)
	}
	if slices.ContainsFunc(members, belongs) {
		return
	}
	for _, h := range append([]*Heard{status}, members...) {
		if h.Station != nil && h.Station.Listed {
			j.fault(WrongTurnout, h.Station, func() string {
				return j.storyOfCalls(status, members[0]) + fmt.Sprintf("  the trip is in the incident of %s\n", members[0].line())
			})
			return
		}
	}
}
