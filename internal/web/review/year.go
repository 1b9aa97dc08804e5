package review

import (
	"cmp"
	"net/http"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/station/year"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
)

const (
	// maxYears bounds the memory of one answer.
	maxYears = 5
	// The usual limits in seconds. Each Land has its own, so the page asks.
	usualDepartureLimit, usualArrivalLimit = 5 * 60, 10 * 60
)

// questionOf takes this year unless told otherwise. A period ends with today, so that the year before is cut at the same day.
func (s *Routes) questionOf(r *http.Request, further ...string) (q year.Question, groups groupChoice, err error) {
	p := params.Of(r, append(further, "from", "to", "group", "departure_limit", "arrival_limit")...)
	limit := func(name string, usual int) time.Duration {
		return time.Duration(p.Number(name, usual, 1, 3600)) * time.Second
	}
	groups = s.groupsOf(p)
	q = year.Question{
		Now: clock.Now(), Groups: groups.Groups,
		DepartureLimit: limit("departure_limit", usualDepartureLimit), ArrivalLimit: limit("arrival_limit", usualArrivalLimit),
	}
	y, m, d := q.Now.Date()
	tomorrow := time.Date(y, m, d+1, 0, 0, 0, 0, time.Local)
	q.From, q.To = p.Period()
	q.To = cmp.Or(q.To, tomorrow)
	q.From = cmp.Or(q.From, time.Date(q.To.Add(-time.Second).Local().Year(), 1, 1, 0, 0, 0, 0, time.Local))
	if q.To.After(tomorrow) && q.From.Before(tomorrow) {
		q.To = tomorrow
	}
	switch {
	case p.Err != nil:
		err = p.Err
	case !q.From.Before(q.To):
		err = reply.Refuse(http.StatusBadRequest, "Dieser Zeitraum liegt in der Zukunft.", "This period is in the future.")
	case q.From.AddDate(maxYears, 0, 0).Before(q.To):
		err = reply.Refuse(http.StatusBadRequest, "Bitte höchstens %d Jahre auf einmal wählen.", "Choose %d years at a time at most.", maxYears)
	}
	return q, groups, err
}

func (s *Routes) ShowYear(r *http.Request) (any, error) {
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
	if answer.LogBegins, _, err = s.Log.Span(r.Context()); err == nil {
		answer.Period, err = s.years.Figures(r.Context(), s.Reports(), q)
	}
	if err == nil {
		answer.YearBefore, err = s.years.Figures(r.Context(), s.Reports(), q.YearBefore())
	}
	return answer, err
}
