package web

import (
	"cmp"
	"net/http"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/station/report"
	"fmsd/internal/station/year"
)

const (
	// maxYears bounds the memory of one answer.
	maxYears = 5
	// The usual limits in seconds. Each Land has its own, so the page asks.
	usualDepartureLimit, usualArrivalLimit = 5 * 60, 10 * 60
)

func init() {
	register(func(s *Server, mux *http.ServeMux) {
		shelf := &year.Shelf{}
		mux.Handle("GET /year", s.site.page("year.html", http.StatusOK))
		mux.Handle("GET /api/year", s.query(func(r *http.Request) (any, error) { return s.showYear(r, shelf) }))
		mux.Handle("GET /api/year.csv", s.export(s.serveYearCSV))
	})
}

// questionOf takes this year unless told otherwise. A period ends with today, so that the year before is cut at the same day.
func (s *Server) questionOf(r *http.Request) (q year.Question, groups groupChoice, err error) {
	p := paramsOf(r, "from", "to", "group", "departure_limit", "arrival_limit")
	limit := func(name string, usual int) time.Duration {
		return time.Duration(p.number(name, usual, 1, 3600)) * time.Second
	}
	groups = s.groupsOf(p)
	q = year.Question{
		Now: clock.Now(), Groups: groups.Groups,
		DepartureLimit: limit("departure_limit", usualDepartureLimit), ArrivalLimit: limit("arrival_limit", usualArrivalLimit),
	}
	y, m, d := q.Now.Date()
	tomorrow := time.Date(y, m, d+1, 0, 0, 0, 0, time.Local)
	q.From, q.To = p.period()
	q.To = cmp.Or(q.To, tomorrow)
	q.From = cmp.Or(q.From, time.Date(q.To.Add(-time.Second).Local().Year(), 1, 1, 0, 0, 0, 0, time.Local))
	if q.To.After(tomorrow) && q.From.Before(tomorrow) {
		q.To = tomorrow
	}
	switch {
	case p.err != nil:
		err = p.err
	case !q.From.Before(q.To):
		err = s.refuse(http.StatusBadRequest, "Dieser Zeitraum liegt in der Zukunft.", "This period is in the future.")
	case q.From.AddDate(maxYears, 0, 0).Before(q.To):
		err = s.refuse(http.StatusBadRequest, "Bitte höchstens %d Jahre auf einmal wählen.", "Choose %d years at a time at most.", maxYears)
	}
	return q, groups, err
}

func (s *Server) showYear(r *http.Request, shelf *year.Shelf) (any, error) {
	q, groups, err := s.questionOf(r)
	if err != nil {
		return nil, err
	}
	answer := struct {
		groupChoice
		DepartureLimit float64       `json:"departure_limit_s"`
		ArrivalLimit   float64       `json:"arrival_limit_s"`
		Now            time.Time     `json:"now"`
		LogBegins      time.Time     `json:"log_begins,omitzero"`
		Period         *year.Figures `json:"period"`
		YearBefore     *year.Figures `json:"year_before"`
	}{groupChoice: groups, DepartureLimit: q.DepartureLimit.Seconds(), ArrivalLimit: q.ArrivalLimit.Seconds(), Now: q.Now}
	if answer.LogBegins, _, err = s.opts.Log.Span(r.Context()); err == nil {
		answer.Period, err = shelf.Figures(r.Context(), s.book(), q)
	}
	if err == nil {
		answer.YearBefore, err = shelf.Figures(r.Context(), s.book(), q.YearBefore())
	}
	return answer, err
}

// serveYearCSV has a row for all that the figures count or leave out.
func (s *Server) serveYearCSV(w http.ResponseWriter, r *http.Request) error {
	q, _, err := s.questionOf(r)
	if err != nil {
		return err
	}
	return s.downloadReports(w, r, "year", incidentChoice{from: q.From, to: q.To, groups: q.Groups},
		func(r *report.Report) bool { return !r.Start.Time.Before(q.From) })
}
