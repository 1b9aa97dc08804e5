package review

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/search"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/roster"
)

const (
	// listRows is about how many incidents the list loads at a time, and listReach how far back it looks for them.
	listRows  = 50
	listReach = 400 * 24 * time.Hour
	// listPatience ends a search early on a slow machine. The page then offers to go on.
	listPatience = 3 * time.Second
	// maxNeighbours are offered for joining.
	maxNeighbours = 40
)

// shownReport has what the pages would else have to work out again.
type shownReport struct {
	*report.Report
	Trips     []shownTrip `json:"turnouts"`
	Removed   []shownTrip `json:"removed,omitempty"`
	Stichwort string      `json:"stichwort,omitempty"`
	Duration  *int64      `json:"duration_s,omitempty"`
	Open      bool        `json:"open,omitempty"`
	Void      bool        `json:"void,omitempty"`
	People    int         `json:"people,omitempty"`
	AllCrews  bool        `json:"all_crews,omitempty"`
}

type shownTrip struct {
	*report.Trip
	ToArrival *int64 `json:"to_arrival_s,omitempty"`
}

func showTrips(trips []*report.Trip) []shownTrip {
	shown := make([]shownTrip, len(trips))
	for i, t := range trips {
		shown[i] = shownTrip{t, t.ToArrival()}
	}
	return shown
}

func show(r *report.Report) shownReport {
	shown := shownReport{Report: r, Stichwort: r.Stichwort(), Duration: r.Duration(), Open: r.IsOpen() && r.End.IsZero(), Void: r.IsVoid()}
	shown.Trips, shown.Removed = showTrips(r.Trips), showTrips(r.Removed)
	shown.People, shown.AllCrews = r.Strength()
	return shown
}

// groupChoice is what a page's menu of groups needs.
type groupChoice struct {
	Groups    []string `json:"groups"` // that were applied
	Ours      []string `json:"our_groups"`
	AllGroups []string `json:"all_groups"`
}

// groupsOf takes our own groups unless the address names others, or with an empty one all.
func (s *Routes) groupsOf(p *params.Reader) groupChoice {
	c := groupChoice{Groups: s.Groups(), Ours: s.Groups()}
	if p.Values.Has("group") {
		c.Groups = roster.SelectionOf(p).Groups
	}
	names := s.Names.Current()
	for _, n := range slices.Concat(names.Vehicles(), names.Loops(), names.RICs()) {
		if n.Group != "" {
			c.AllGroups = append(c.AllGroups, n.Group)
		}
	}
	slices.Sort(c.AllGroups)
	c.AllGroups = slices.Compact(c.AllGroups)
	return c
}

// ListReports gives the incidents that began before "to", newest first.
func (s *Routes) ListReports(r *http.Request) (any, error) {
	p := params.Of(r, "to", "group", "text", "tests")
	answer := struct {
		groupChoice
		Incidents []shownReport `json:"incidents"`
		Next      time.Time     `json:"next,omitzero"` // the "to" of the older ones
	}{groupChoice: s.groupsOf(p), Incidents: []shownReport{}}
	_, to := p.Period()
	terms, tests, began := search.For(p.Text("text")), p.Flag("tests"), time.Now()
	first, last, err := s.Log.Span(r.Context())
	if err != nil || p.Err != nil || first.IsZero() {
		return answer, cmp.Or(p.Err, err)
	}
	first = first.Add(-24 * time.Hour) // a typed alarm may come before all that was heard
	if end := last.Add(time.Hour); to.IsZero() || to.After(end) {
		to = end
	}
	for top, step := to, 24*time.Hour; to.After(first) && len(answer.Incidents) < listRows; step = min(3*step, 45*24*time.Hour) {
		if top.Sub(to) > listReach && len(answer.Incidents) > 0 || time.Since(began) > listPatience {
			break
		}
		var found []shownReport
		from := to.Add(-step)
		if err := s.eachReport(r.Context(), incidentChoice{from: from, to: to, groups: answer.Groups}, func(r *report.Report) error {
			if !r.Start.Time.Before(from) && (tests || !r.Test) && terms.AreIn(r.Searchable()...) {
				found = append(found, show(r))
			}
			return nil
		}); err != nil {
			return nil, err
		}
		slices.Reverse(found)
		answer.Incidents, to = append(answer.Incidents, found...), from
	}
	// A page never ends between two that began at the same moment.
	for i := listRows; i < len(answer.Incidents); i++ {
		if start := answer.Incidents[i-1].Start.Time; answer.Incidents[i].Start.Time.Before(start) {
			answer.Incidents, answer.Next = answer.Incidents[:i], start
			return answer, nil
		}
	}
	if to.After(first) {
		answer.Next = to
	}
	return answer, nil
}

func (s *Routes) findReport(r *http.Request) (*report.Report, error) {
	p := params.Of(r, "uid")
	if p.Err != nil {
		return nil, p.Err
	}
	found, err := s.Reports().Find(r.Context(), p.Values.Get("uid"))
	return found, s.explainMissing(err)
}

func (s *Routes) explainMissing(err error) error {
	if errors.Is(err, report.ErrNotFound) {
		return reply.Refuse(http.StatusNotFound, "Diesen Einsatz gibt es nicht, oder er ist schon aus dem Protokoll gelöscht.", "There is no such incident, or the log has dropped it.")
	}
	return err
}

func (s *Routes) ShowReport(r *http.Request) (any, error) {
	found, err := s.findReport(r)
	if err != nil {
		return nil, err
	}
	type call struct {
		UID string `json:"uid"`
		pin
	}
	answer := struct {
		shownReport
		NowMS int64  `json:"now_ms"`
		Calls []call `json:"calls"` // each loop, as often as it was called
		// Readiness says what the status of each step means.
		Readiness map[string]turnout.Readiness `json:"readiness"`
		// WordsUntil is when typed words go, if they do.
		WordsUntil time.Time `json:"words_until,omitzero"`
		// The forms show the Sheet, and send the Revision back.
		Sheet     report.Sheet         `json:"sheet"`
		Revision  string               `json:"revision"`
		TakenBack []*report.Correction `json:"taken_back,omitempty"`
		SplitFrom []shownReport        `json:"split_from,omitempty"`
		Disorders []string             `json:"disorders,omitempty"`
	}{
		shownReport: show(found), NowMS: clock.Now().UnixMilli(), Calls: []call{}, Readiness: turnout.StepReadiness(),
		Sheet: found.Sheet(), Revision: found.Revision(), TakenBack: found.TakenBack,
	}
	for _, half := range found.SplitFrom {
		answer.SplitFrom = append(answer.SplitFrom, show(half))
	}
	for _, disorder := range found.Disorders() {
		answer.Disorders = append(answer.Disorders, disorder.In(s.Config.Language))
	}
	for _, alarm := range found.Alarms {
		for i, l := range alarm {
			answer.Calls = append(answer.Calls, call{l.UID, pin{l.Time, found.Test, alarm[i : i+1]}})
		}
	}
	keep := s.Log.Retention()
	if d := min(cmp.Or(keep.Keep.For, keep.KeepTexts.For), cmp.Or(keep.KeepTexts.For, keep.Keep.For)); keep.KeepTexts.Never {
		answer.WordsUntil = found.Start.Time
	} else if d > 0 {
		answer.WordsUntil = found.Start.Time.Add(d)
	}
	return answer, nil
}

// ListNeighbours gives the incidents that could be joined to one: those of its groups first, then the nearest.
func (s *Routes) ListNeighbours(r *http.Request) (any, error) {
	own, err := s.findReport(r)
	if err != nil {
		return nil, err
	}
	all, start := []shownReport{}, own.Start.Time
	err = s.eachReport(r.Context(), incidentChoice{from: start.Add(-report.MaxApart), to: start.Add(report.MaxApart)}, func(r *report.Report) error {
		if r.UID != own.UID && r.Start.Time.Sub(start).Abs() <= report.MaxApart {
			all = append(all, show(r))
		}
		return nil
	})
	distance := func(r shownReport) time.Duration {
		if r.HasGroup(own.Groups...) {
			return r.Start.Time.Sub(start).Abs() / 24
		}
		return r.Start.Time.Sub(start).Abs()
	}
	slices.SortStableFunc(all, func(a, b shownReport) int { return cmp.Compare(distance(a), distance(b)) })
	return all[:min(len(all), maxNeighbours)], err
}
