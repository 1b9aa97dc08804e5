package web

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/output/export"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

func init() {
	register(func(s *Server, mux *http.ServeMux) {
		mux.Handle("GET /api/incidents", s.query(s.listIncidents))
		mux.Handle("GET /api/incidents.csv", s.export(s.serveIncidentsCSV))
	})
}

// incidentChoice selects whole incidents: those that reach into the period, and have one of the groups.
type incidentChoice struct {
	from, to time.Time
	groups   []string
}

func incidentChoiceOf(r *http.Request) (c incidentChoice, err error) {
	p := paramsOf(r, "from", "to", "group")
	c.from, c.to = p.periodOrLastDay()
	c.groups = p.selection().groups
	return c, p.err
}

// periodOrLastDay is period for routes that give the last 24 hours unless told otherwise.
func (p *params) periodOrLastDay() (from, to time.Time) {
	from, to = p.period()
	// A file that is read at full speed runs ahead of the clock.
	return cmp.Or(from, cmp.Or(to, clock.Now()).Add(-24*time.Hour)), cmp.Or(to, clock.Now().Add(24*time.Hour))
}

func (s *Server) eachIncident(r *http.Request, c incidentChoice, keep func(*incident.Incident) error) error {
	for in, err := range s.opts.Incidents(r.Context(), c.from, c.to) {
		if err == nil && !in.Test && (len(c.groups) == 0 || in.HasGroup(c.groups...)) {
			err = keep(in)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) listIncidents(r *http.Request) (any, error) {
	c, err := incidentChoiceOf(r)
	if err != nil {
		return nil, err
	}
	all, size := []*incident.Incident{}, 0
	err = s.eachIncident(r, c, func(in *incident.Incident) error {
		if all, size = append(all, in), size+max(1, len(in.Turnouts)); size > maxTurnouts {
			return errTooMuch
		}
		return nil
	})
	return all, err
}

var incidentHeader = []string{"Datum", "Beginn", "Enddatum", "Ende", "Ende zweifelhaft", "Dauer", "Gruppen", "Schleifen", "Fahrzeuge", "Fahrten", "Einsatztext", "UID"}

func (s *Server) serveIncidentsCSV(w http.ResponseWriter, r *http.Request) error {
	c, err := incidentChoiceOf(r)
	if err != nil {
		return err
	}
	return s.download(w, r, "incidents", c.from, func(out io.Writer) error {
		table := export.NewTable(out, incidentHeader...)
		if err := s.eachIncident(r, c, func(in *incident.Incident) error { return table.Row(incidentRow(in)...) }); err != nil {
			return err
		}
		return table.Flush()
	})
}

func incidentRow(in *incident.Incident) []string {
	var vehicles []string
	for _, t := range in.Turnouts {
		name := t.Name
		if t.Link == turnout.ByTime {
			name += " (vermutet)"
		}
		if !slices.Contains(vehicles, name) {
			vehicles = append(vehicles, name)
		}
	}
	startDate, _, _ := strings.Cut(export.Time(in.Start.Time), " ")
	endDate, _, _ := strings.Cut(export.Time(in.End.Time), " ")
	return []string{
		startDate, timeCell(in.Start.Time), endDate, timeCell(in.End.Time), yesCell(in.EndDoubtful), durationCell(in.Duration()),
		export.Text(strings.Join(in.Groups, ", ")), loopsCell(in.Loops), export.Text(strings.Join(vehicles, ", ")), fmt.Sprint(len(in.Turnouts)),
		export.Text(in.Text), export.Text(in.UID),
	}
}
