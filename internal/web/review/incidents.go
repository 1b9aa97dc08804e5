package review

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/output/export"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
	"fmsd/internal/station/year"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/roster"
)

// incidentChoice selects whole incidents: those that reach into the period, and have one of the groups.
type incidentChoice struct {
	from, to time.Time
	groups   []string
	heard    bool // leaves the corrections out
}

func incidentChoiceOf(r *http.Request) (c incidentChoice, err error) {
	p := params.Of(r, "from", "to", "group", "heard")
	c.from, c.to = p.PeriodOrLastDay()
	c.groups, c.heard = roster.SelectionOf(p).Groups, p.Flag("heard")
	return c, p.Err
}

// asHeard yields a period's incidents without their corrections.
func (s *Routes) asHeard(ctx context.Context, from, to time.Time) iter.Seq2[*report.Report, error] {
	book := s.Reports()
	book.AsHeard = true
	return book.Between(ctx, from, to)
}

// eachReport gives tests and void reports too.
func (s *Routes) eachReport(ctx context.Context, c incidentChoice, keep func(*report.Report) error) error {
	book := s.Reports()
	book.AsHeard = c.heard
	for r, err := range book.Between(ctx, c.from, c.to) {
		if err == nil && (len(c.groups) == 0 || r.HasGroup(c.groups...)) {
			err = keep(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func isIncident(r *report.Report) bool { return !r.Test && !r.IsVoid() }

func (s *Routes) ListIncidents(r *http.Request) (any, error) {
	c, err := incidentChoiceOf(r)
	if err != nil {
		return nil, err
	}
	all, size := []*report.Report{}, 0
	err = s.eachReport(r.Context(), c, func(r *report.Report) error {
		if !isIncident(r) {
			return nil
		}
		for _, t := range slices.Concat(r.Trips, r.Removed) {
			t.Key = "" // only the pages need it
		}
		all, size = append(all, r), size+max(1, len(r.Trips))
		if size > maxTurnouts {
			return errTooMuch
		}
		return nil
	})
	return all, err
}

func (s *Routes) IncidentsCSV(w http.ResponseWriter, r *http.Request) error {
	c, err := incidentChoiceOf(r)
	if err != nil {
		return err
	}
	return reply.CSV(w, r, s.Logger, "incidents", c.from, func(out io.Writer) error {
		table := export.NewTable(out, incidentHeader...)
		if err := s.eachReport(r.Context(), c, func(r *report.Report) error {
			if !isIncident(r) {
				return nil
			}
			return table.Row(incidentRow(r, c.groups)...)
		}); err != nil {
			return err
		}
		return table.Flush()
	})
}

var incidentHeader = []string{
	"Datum", "Beginn", "Enddatum", "Ende", "Ende zweifelhaft", "Dauer", "Gruppen", "Schleifen", "Fahrzeuge", "Fahrten", "Einsatztext", "UID",
	"Art", "Nummer", "Stichwort", "Einsatzort", "Einsatzleiter", "Stärke", "Ausrückzeit", "Erstes Eintreffen", "Zeit fehlt, weil", "Bemerkungen", "Korrigiert",
	"Einsatznummer der Leitstelle", "Breite", "Länge",
}

var (
	classWords   = []string{year.Real: "Einsatz", year.Test: "Probealarm", year.Exercise: "Übung", year.Void: "entfällt"}
	outcomeWords = []string{year.Doubtful: "zweifelhaft", year.NotHeard: "nicht gehört", year.NoVehicle: "kein Fahrzeug"}
)

// incidentRow takes the two first times from the groups' vehicles, as the year's figures do.
func incidentRow(r *report.Report, groups []string) []string {
	var vehicles []string
	for _, t := range r.Trips {
		name := t.Name
		if t.Link == turnout.ByTime {
			name += " (vermutet)"
		}
		if !slices.Contains(vehicles, name) {
			vehicles = append(vehicles, name)
		}
	}
	strength := ""
	if people, whole := r.Strength(); whole {
		strength = fmt.Sprint(people)
	} else if people > 0 {
		strength = fmt.Sprint("mindestens ", people)
	}
	latitude, longitude := positionCells(r.Position)
	entry := year.EntryOf(r)
	departure, arrival := entry.Firsts(groups)
	return []string{
		dateCell(r.Start.Time), timeCell(r.Start.Time), dateCell(r.End.Time), timeCell(r.End.Time), yesCell(r.EndDoubtful), durationCell(r.Duration()),
		export.Text(strings.Join(r.Groups, ", ")), loopsCell(r.Loops), export.Text(strings.Join(vehicles, ", ")), fmt.Sprint(len(r.Trips)),
		export.Text(r.Text), export.Text(r.UID),
		classWords[entry.Class], export.Text(r.Number), export.Text(cmp.Or(r.Keyword, r.Stichwort())), export.Text(r.Place), export.Text(r.Leader), strength,
		measureCell(departure), measureCell(arrival), outcomeWords[max(departure.Outcome, arrival.Outcome)], export.Text(r.Notes), yesCell(len(r.Corrections) > 0),
		export.Text(r.DispatchNumber), latitude, longitude,
	}
}

// positionCells has degrees with a decimal comma, as a German spreadsheet reads them.
func positionCells(p *alarmtext.Position) (latitude, longitude string) {
	if p == nil {
		return "", ""
	}
	return export.Number(p.Lat, 5), export.Number(p.Lon, 5)
}

func measureCell(m year.Measure) string {
	if m.Outcome != year.Measured {
		return ""
	}
	return durationCell(new(int64(m.Seconds)))
}
