package review

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/board"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
	"fmsd/internal/web/roster"
)

const (
	// maxMarks is about what a browser draws without delay.
	maxMarks   = 15_000
	maxChoices = 2000
	// laneMemory is how far back a lane looks for the status in which it begins.
	laneMemory = 12 * time.Hour
)

// review is what the review page draws; static/review/types.js has its counterpart.
type review struct {
	NowMS  int64   `json:"now_ms"`
	FromMS int64   `json:"from_ms"`
	ToMS   int64   `json:"to_ms,omitempty"` // left out where the period is open
	Lanes  []*lane `json:"lanes"`
	// Alarms are those of the period. Incidents have only the turnouts that were asked for.
	Alarms    []pin         `json:"alarms"`
	Incidents []shownReport `json:"incidents"`
	Figures   sheetFigures  `json:"figures"`
}

// sheetFigures sum up the sheet of times. The durations are medians in seconds, without the gaps.
type sheetFigures struct {
	Incidents   int      `json:"incidents"`
	Trips       int      `json:"trips"`
	ToDeparture *float64 `json:"to_departure_s,omitempty"`
	Travel      *float64 `json:"travel_s,omitempty"`
	ToArrival   *float64 `json:"to_arrival_s,omitempty"`
}

func figuresOf(incidents []shownReport) (f sheetFigures) {
	var trips []shownTrip
	for _, in := range incidents {
		trips = append(trips, in.Trips...)
		if !in.Test {
			f.Incidents++
		}
	}
	median := func(of func(shownTrip) *int64) *float64 {
		var known []int64
		for _, t := range trips {
			if seconds := of(t); seconds != nil {
				known = append(known, *seconds)
			}
		}
		if len(known) == 0 {
			return nil
		}
		slices.Sort(known)
		return new(float64(known[(len(known)-1)/2]+known[len(known)/2]) / 2)
	}
	f.Trips = len(trips)
	f.ToDeparture = median(func(t shownTrip) *int64 { return t.ToDeparture })
	f.Travel = median(func(t shownTrip) *int64 { return t.Travel })
	f.ToArrival = median(func(t shownTrip) *int64 { return t.ToArrival })
	return f
}

// pin is an alarm on the timeline.
type pin struct {
	Time  turnout.Moment `json:"time"`
	Test  bool           `json:"test,omitempty"`
	Loops []turnout.Loop `json:"loops"`
}

// lane is one vehicle's row of the timeline.
type lane struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	NameSource  string `json:"name_source"`
	VehicleType string `json:"vehicle_type,omitempty"`
	Before      *mark  `json:"before,omitempty"` // the status in which it entered the period, if that was heard lately
	Marks       []mark `json:"marks"`
}

// mark is a status, or without one a Kurztext.
type mark struct {
	AtMS      int64             `json:"at_ms"`
	Status    string            `json:"status,omitempty"`
	Readiness turnout.Readiness `json:"readiness,omitempty"`
	Text      string            `json:"text"`
}

// timeline gathers the lanes.
type timeline struct {
	*inquiry
	lanes map[string]*lane
	last  map[string]event.Event // for the names
	marks int
}

func (s *Routes) timeline(ctx context.Context, q *inquiry) (*timeline, error) {
	t := &timeline{inquiry: q, lanes: map[string]*lane{}, last: map[string]event.Event{}}
	for e, err := range s.Log.Query(ctx, store.Filter{
		From: q.from.Add(-laneMemory), To: q.to, IDs: q.vehicles, Kinds: []string{event.FMS}, Types: []string{event.Status, event.Text},
	}) {
		if err != nil {
			return nil, err
		}
		if !e.Test || s.Demo {
			t.addMark(e)
		}
		if t.marks > maxMarks {
			return nil, errTooMuch
		}
	}
	return t, nil
}

func (t *timeline) addMark(e event.Event) {
	m := mark{AtMS: e.Time.UnixMilli(), Text: e.Text}
	if e.Type == event.Status {
		m.Status, m.Readiness, m.Text = e.Status, turnout.ReadinessOf(e.Status), e.StatusText
	}
	standing := turnout.IsKey(m.Status)
	if !standing && (!t.within(e.Time) || !slices.Contains([]string{"", board.Notruf, board.Sprechwunsch}, m.Status)) {
		return
	}
	l := t.lanes[e.ID]
	if l == nil {
		l = &lane{ID: e.ID, Marks: []mark{}}
		t.lanes[e.ID] = l
	}
	t.last[e.ID] = e
	if t.within(e.Time) {
		l.Marks = append(l.Marks, m)
		t.marks++
	} else {
		l.Before = &m
	}
}

// Timeline gives the lanes, alarms and turnouts of an inquiry.
func (s *Routes) Timeline(r *http.Request) (any, error) {
	q, err := s.inquiryOf(r)
	if err != nil {
		return nil, err
	}
	q.underWay = true
	t, err := s.timeline(r.Context(), q)
	if err != nil {
		return nil, err
	}
	answer := review{NowMS: clock.Now().UnixMilli(), FromMS: q.from.UnixMilli(), Alarms: []pin{}, Incidents: []shownReport{}}
	var turnouts []*turnout.Turnout
	for in, err := range s.asHeard(r.Context(), q.from, q.to) {
		if err != nil {
			return nil, err
		}
		pins := q.pins(in.Incident)
		in.Turnouts = q.selected(in.Incident)
		if len(in.Turnouts) == 0 && (len(pins) == 0 || !q.wantsAlarmsOf(in.Incident)) {
			continue
		}
		answer.Alarms, answer.Incidents = append(answer.Alarms, pins...), append(answer.Incidents, show(report.AsHeard(in.Incident)))
		turnouts = append(turnouts, in.Turnouts...)
		if len(turnouts) > maxTurnouts || len(answer.Alarms) > maxMarks {
			return nil, errTooMuch
		}
	}
	answer.Figures = figuresOf(answer.Incidents)
	answer.Lanes = t.chosenLanes(turnouts, roster.New(audience.Choice{}, s.Names.Current()))
	if r.URL.Query().Get("to") != "" {
		answer.ToMS = q.to.UnixMilli()
	}
	return answer, nil
}

// chosenLanes returns, in the order of the wall, the vehicles that have to do with the inquiry.
func (t *timeline) chosenLanes(turnouts []*turnout.Turnout, r *roster.Roster) []*lane {
	involved := map[string]bool{}
	for _, turnout := range turnouts {
		involved[turnout.ID] = true
	}
	if len(t.loops) == 0 {
		for id := range maps.Values(t.found) {
			involved[id] = true
		}
	}
	lanes, byVehicleOnly := []*lane{}, len(t.loops) == 0 && !t.byText
	for id, l := range t.lanes {
		if involved[id] || byVehicleOnly && (len(l.Marks) > 0 || len(t.vehicles) > 0) {
			slices.SortStableFunc(l.Marks, func(a, b mark) int { return cmp.Compare(a.AtMS, b.AtMS) })
			e := names.Rule{Resolver: r.Names}.Rename(t.last[id])
			l.Name, l.NameSource, l.VehicleType = e.Name, e.NameSource, e.VehicleType
			lanes = append(lanes, l)
		}
	}
	slices.SortFunc(lanes, func(a, b *lane) int {
		return cmp.Or(cmp.Compare(r.Ranks[a.ID], r.Ranks[b.ID]), cmp.Compare(a.ID, b.ID))
	})
	return lanes
}

func (q *inquiry) pins(in *incident.Incident) (pins []pin) {
	for _, alarm := range in.Alarms {
		if q.within(alarm.Time().Time) {
			pins = append(pins, pin{alarm.Time(), in.Test, alarm})
		}
	}
	return pins
}

// wantsAlarmsOf reports whether an incident is chosen even without a turnout.
func (q *inquiry) wantsAlarmsOf(in *incident.Incident) bool {
	hasText := !q.byText || slices.ContainsFunc(in.Texts, func(t *incident.Text) bool { return q.found[t.UID] != "" })
	return len(q.vehicles) == 0 && q.allowsLoops(in.Loops) && hasText
}

// ListChoices gives the review's form the vehicles and loops that it can offer by name.
func (s *Routes) ListChoices(_ *http.Request) (any, error) {
	type choice struct {
		ID    string `json:"id"`
		Name  string `json:"name"`
		Group string `json:"group,omitempty"`
	}
	r, all, seen := roster.New(audience.Choice{}, s.Names.Current()), []choice{}, map[string]bool{}
	offer := func(id, name, group string) {
		if !seen[id] && len(all) < maxChoices {
			all, seen[id] = append(all, choice{id, name, group}), true
		}
	}
	for _, n := range r.Listed {
		offer(n.ID, n.Name, n.Group)
	}
	for _, v := range r.Choose(roster.Heard(s.Board, s.Config)) {
		offer(v.ID, v.Name, v.Group)
	}
	for _, n := range slices.Concat(r.Names.Loops(), r.Names.RICs()) {
		offer(n.ID, n.Name, n.Group)
	}
	return all, nil
}
