package review

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"fmsd/internal/output/export"
	"fmsd/internal/station/report"
	"fmsd/internal/station/year"
	"fmsd/internal/web/reply"
)

// yearTables writes the rows that the year's figures are the sums of.
type yearTables struct {
	book  report.Book
	cache *year.Cache
	year.Question
}

// YearCSV gives the incidents, or with "rows" the trips or the downtimes.
func (s *Routes) YearCSV(w http.ResponseWriter, r *http.Request) error {
	q, _, err := s.questionOf(r, "rows")
	if err != nil {
		return err
	}
	tables := yearTables{s.Reports(), &s.years, q}
	name, write := "year", tables.incidents
	switch rows := r.URL.Query().Get("rows"); rows {
	case "", "incidents":
	case "trips":
		name, write = "year-trips", tables.trips
	case "downtimes":
		name, write = "year-downtimes", tables.downtimes
	default:
		return reply.Errorf(http.StatusBadRequest, "rows: %.40q is unknown: use incidents, trips or downtimes", rows)
	}
	return reply.CSV(w, r, s.Logger, name, q.From, func(out io.Writer) error { return write(r.Context(), out) })
}

func (y yearTables) eachReport(ctx context.Context, table *export.Table, write func(*report.Report) error) error {
	for r, err := range y.book.Between(ctx, y.From, y.To) {
		if err == nil && !r.Start.Time.Before(y.From) && (len(y.Groups) == 0 || r.HasGroup(y.Groups...)) {
			err = write(r)
		}
		if err != nil {
			return err
		}
	}
	return table.Flush()
}

var (
	yearHeader = slices.Concat(incidentHeader, []string{
		"Stichwort im Bericht", "Fahrten aller Gruppen", "Monat", "Wochentag", "Stunde", "Ohne Alarm",
		"Fahrzeugstunden", "Fahrten mit zweifelhaftem Ende", "Fahrten ohne Zeit",
		"Ausgerückt in der Grenze", "Eingetroffen in der Grenze", "Ausrückzeit fehlt, weil", "Eintreffzeit fehlt, weil",
	})
	weekdayWords = []string{"Sonntag", "Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag"}
)

// incidents has a row for all that the figures count or leave out. What they leave out adds to no column's sum.
func (y yearTables) incidents(ctx context.Context, out io.Writer) error {
	table := export.NewTable(out, yearHeader...)
	return y.eachReport(ctx, table, func(r *report.Report) error {
		row := make([]string, len(yearHeader))
		copy(row, incidentRow(r, y.Groups))
		set := func(column, cell string) { row[slices.Index(yearHeader, column)] = cell }
		entry, start := year.EntryOf(r), r.Start.Time.Local()
		work := entry.Work(y.Groups)
		set("Stichwort im Bericht", export.Text(cmp.Or(r.Keyword, r.Stichwort())))
		set("Fahrten aller Gruppen", strconv.Itoa(len(r.Trips)))
		set("Fahrten", strconv.Itoa(work.Trips))
		if entry.Class != year.Real {
			for _, column := range []string{"Stichwort", "Ausrückzeit", "Erstes Eintreffen", "Zeit fehlt, weil"} {
				set(column, "")
			}
			return table.Row(row...)
		}
		departure, arrival := entry.Firsts(y.Groups)
		set("Stichwort", export.Text(r.Stichwort()))
		set("Monat", strconv.Itoa(int(start.Month())))
		set("Wochentag", weekdayWords[start.Weekday()])
		set("Stunde", strconv.Itoa(start.Hour()))
		set("Ohne Alarm", yesCell(!entry.Alarmed))
		set("Fahrzeugstunden", hoursCell(time.Duration(work.Seconds)*time.Second))
		set("Fahrten mit zweifelhaftem Ende", strconv.Itoa(work.TripsDoubtful))
		set("Fahrten ohne Zeit", strconv.Itoa(work.TripsNotHeard))
		set("Ausgerückt in der Grenze", insideCell(departure, y.DepartureLimit))
		set("Eingetroffen in der Grenze", insideCell(arrival, y.ArrivalLimit))
		set("Ausrückzeit fehlt, weil", outcomeWords[departure.Outcome])
		set("Eintreffzeit fehlt, weil", outcomeWords[arrival.Outcome])
		return table.Row(row...)
	})
}

// trips has those that the figures count, as corrected.
func (y yearTables) trips(ctx context.Context, out io.Writer) error {
	table := export.NewTable(out, "Datum", "UID", "Nummer", "Kennung", "Funkrufname", "Gruppe", "Stärke",
		"Alarm", "Status 3", "Status 4", "Status 7", "Status 8", "Status 1", "Status 2", "Ausrückzeit", "Gesamt", "Stunden", "Stunden fehlen, weil")
	return y.eachReport(ctx, table, func(r *report.Report) error {
		entry := year.EntryOf(r)
		for i, t := range r.Trips {
			total, toDeparture, counts := entry.Trip(i, y.Groups)
			if !counts {
				continue
			}
			people := ""
			if t.People > 0 {
				people = strconv.Itoa(t.People)
			}
			row := []string{dateCell(r.Start.Time), export.Text(r.UID), export.Text(r.Number), export.Code(t.ID), export.Text(t.Name), export.Text(t.Group), people}
			for _, m := range t.Times() {
				row = append(row, timeCell(m.Time))
			}
			row = append(row, measureCell(toDeparture), measureCell(total), hoursCell(time.Duration(total.Seconds)*time.Second), outcomeWords[total.Outcome])
			if err := table.Row(row...); err != nil {
				return err
			}
		}
		return nil
	})
}

// downtimes cuts those of the receiver at the ends of the months.
func (y yearTables) downtimes(ctx context.Context, out io.Writer) error {
	figures, err := y.cache.Figures(ctx, y.book, y.Question)
	if err != nil {
		return err
	}
	table := export.NewTable(out, "Art", "Kennung", "Funkrufname", "Datum", "Beginn", "Enddatum", "Ende", "Stunden")
	for _, d := range figures.Downtimes {
		kind := "Empfänger ausgefallen"
		if d.ID != "" {
			kind = "Status 6"
		} else if d.Unknown {
			kind = "ohne Nachweis"
		}
		err := table.Row(kind, export.Code(d.ID), export.Text(d.Name), dateCell(d.From), timeCell(d.From), dateCell(d.To), timeCell(d.To), hoursCell(d.To.Sub(d.From)))
		if err != nil {
			return err
		}
	}
	return table.Flush()
}

// hoursCell has enough decimals for a year's sum to be right to the second.
func hoursCell(d time.Duration) string { return export.Number(d.Hours(), 6) }

func insideCell(m year.Measure, limit time.Duration) string {
	switch {
	case m.Outcome != year.Measured:
		return ""
	case m.IsInside(limit):
		return "1"
	}
	return "0"
}
