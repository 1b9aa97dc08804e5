package web

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
)

const (
	// maxMarks is about what a browser draws without delay.
	maxMarks   = 15_000
	maxChoices = 2000
)

// review is what the review page draws; static/lib/types.js has its counterpart.
type review struct {
	NowMS    int64             `json:"now_ms"`
	FromMS   int64             `json:"from_ms"`
	ToMS     int64             `json:"to_ms,omitempty"` // left out where the period is open
	Lanes    []*lane           `json:"lanes"`
	Alarms   turnout.Alarms    `json:"alarms"`
	Turnouts []turnout.Turnout `json:"turnouts"`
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
	AtMS   int64  `json:"at_ms"`
	Status string `json:"status,omitempty"`
	Text   string `json:"text"`
}

// timeline gathers lanes and alarms from the events of a replay.
type timeline struct {
	*inquiry
	lanes  map[string]*lane
	alarms turnout.Alarms
	marks  int
}

func (t *timeline) see(e event.Event) error {
	if !e.Time.Before(t.to) || e.IsVehicle() && e.Test {
		return nil
	}
	if e.IsLoop() {
		if t.within(e.Time) {
			t.alarms.Add(e)
			t.marks++
		}
	} else if e.IsVehicle() {
		t.addMark(e)
	}
	if t.marks > maxMarks {
		return errTooMuch
	}
	return nil
}

func (t *timeline) addMark(e event.Event) {
	m := mark{AtMS: e.Time.UnixMilli(), Text: e.Text}
	if e.Type == event.Status {
		m.Status, m.Text = e.Status, e.StatusText
	}
	standing := slices.Contains([]string{"1", "2", "3", "4", "6", "7", "8"}, m.Status)
	if !standing && (!t.within(e.Time) || !slices.Contains([]string{"", "0", "5"}, m.Status)) {
		return
	}
	l := t.lanes[e.ID]
	if l == nil {
		l = &lane{ID: e.ID, Marks: []mark{}}
		t.lanes[e.ID] = l
	}
	l.Name, l.NameSource, l.VehicleType = e.Name, e.NameSource, e.VehicleType
	if t.within(e.Time) {
		l.Marks = append(l.Marks, m)
		t.marks++
	} else {
		l.Before = &m
	}
}

func (s *Server) review(r *http.Request) (any, error) {
	q, err := s.inquiryOf(r)
	if err != nil {
		return nil, err
	}
	t := &timeline{inquiry: q, lanes: map[string]*lane{}, alarms: turnout.Alarms{}}
	turnouts, err := s.collect(r.Context(), q, t.see)
	if err != nil {
		return nil, err
	}
	answer := review{
		NowMS:    clock.Now().UnixMilli(),
		FromMS:   q.from.UnixMilli(),
		Lanes:    t.chosenLanes(turnouts, s.roster(selection{})),
		Alarms:   t.chosenAlarms(turnouts),
		Turnouts: turnouts,
	}
	if r.URL.Query().Get("to") != "" {
		answer.ToMS = q.to.UnixMilli()
	}
	return answer, nil
}

// chosenLanes returns, in the order of the wall, the vehicles that have to do with the inquiry.
func (t *timeline) chosenLanes(turnouts []turnout.Turnout, r *roster) []*lane {
	involved := map[string]bool{}
	for _, turnout := range turnouts {
		involved[turnout.ID] = true
	}
	if len(t.loops) == 0 {
		for id := range maps.Values(t.found) {
			involved[id] = true
		}
	}
	lanes := []*lane{}
	for id, l := range t.lanes {
		if involved[id] || len(t.loops) == 0 && t.text == "" && (len(l.Marks) > 0 || len(t.vehicles) > 0) {
			slices.SortStableFunc(l.Marks, func(a, b mark) int { return cmp.Compare(a.AtMS, b.AtMS) })
			lanes = append(lanes, l)
		}
	}
	slices.SortFunc(lanes, func(a, b *lane) int {
		return cmp.Or(cmp.Compare(r.ranks[a.ID], r.ranks[b.ID]), cmp.Compare(a.ID, b.ID))
	})
	return lanes
}

// chosenAlarms returns the alarms of the chosen loops. With a choice of vehicles or a text, they are those that led to a turnout.
func (t *timeline) chosenAlarms(turnouts []turnout.Turnout) turnout.Alarms {
	type call struct {
		id string
		at time.Time
	}
	answered := map[call]bool{}
	for _, turnout := range turnouts {
		for _, l := range turnout.Loops {
			answered[call{l.ID, l.Time.Time.UTC()}] = true
		}
	}
	return slices.DeleteFunc(t.alarms, func(a *turnout.Alarm) bool {
		return len(t.loops) > 0 && !slices.ContainsFunc(a.Loops, t.hasLoop) ||
			(t.text != "" || len(t.vehicles) > 0) && !slices.ContainsFunc(a.Loops, func(l turnout.Loop) bool { return answered[call{l.ID, l.Time.Time.UTC()}] })
	})
}

// listChoices gives the review's form the vehicles and loops that it can offer by name.
func (s *Server) listChoices(_ *http.Request) (any, error) {
	type choice struct {
		ID    string `json:"id"`
		Name  string `json:"name"`
		Group string `json:"group,omitempty"`
	}
	r, all, seen := s.roster(selection{}), []choice{}, map[string]bool{}
	offer := func(id, name, group string) {
		if !seen[id] && len(all) < maxChoices {
			all, seen[id] = append(all, choice{id, name, group}), true
		}
	}
	for _, n := range r.listed {
		offer(n.ID, n.Name, n.Group)
	}
	for _, v := range r.choose(heardVehicles(s.opts.Board, s.opts.Config)) {
		offer(v.ID, v.Name, v.Group)
	}
	for _, n := range r.names.Loops() {
		offer(n.ID, n.Name, n.Group)
	}
	return all, nil
}

func (s *Server) routeReview(mux *http.ServeMux) {
	mux.Handle("GET /review", s.site.page("review.html", http.StatusOK))
	mux.Handle("GET /ui/review", s.query(s.review))
	mux.Handle("GET /ui/choices", s.query(s.listChoices))
}
