package review

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"fmsd/internal/output/export"
	"fmsd/internal/station/turnout"
	"fmsd/internal/web/reply"
)

var turnoutHeader = []string{
	"Datum", "Kennung", "Funkrufname", "Namensquelle", "Typ", "Schleifen", "Zuordnung",
	"Alarm", "Status 3", "Status 4", "Status 7", "Status 8", "Status 1", "Status 2",
	"Ausrückzeit", "Anfahrt", "Vor Ort", "Gesamt", "Gesamt ab", "Kurztext", "Ende zweifelhaft", "Eintreffzeit",
}

var linkWords = map[turnout.Link]string{
	turnout.ByGroup:   "gleiche Gruppe",
	turnout.ByText:    "Kurztext",
	turnout.ByTime:    "nur zeitlich",
	turnout.Ambiguous: "mehrdeutig",
	turnout.NoAlarm:   "kein Alarm",
}

func (s *Routes) TurnoutsCSV(w http.ResponseWriter, r *http.Request) error {
	q, err := s.inquiryOf(r)
	if err != nil {
		return err
	}
	return reply.CSV(w, r, s.Logger, "turnouts", q.from, func(out io.Writer) error {
		table := export.NewTable(out, turnoutHeader...)
		if err := s.eachTurnout(r.Context(), q, func(t *turnout.Turnout) error { return table.Row(turnoutRow(t)...) }); err != nil {
			return err
		}
		return table.Flush()
	})
}

// turnoutRow leaves a gap empty.
func turnoutRow(t *turnout.Turnout) []string {
	var texts []string
	for _, text := range t.Texts {
		texts = append(texts, text.Text)
	}
	began, totalFrom := t.Start().Time, "Status 3"
	if !t.Alarm.IsZero() {
		began, totalFrom = t.Alarm.Time, "Alarm"
	}
	if t.Total == nil {
		totalFrom = ""
	}

	row := []string{
		dateCell(began), export.Code(t.ID), export.Text(t.Name), export.NameSource(t.NameSource), export.Text(t.VehicleType),
		loopsCell(t.Loops), linkWords[t.Link],
	}
	for _, m := range []turnout.Moment{t.Alarm, t.Departure, t.Arrival, t.Transport, t.Destination, t.Free, t.Home} {
		row = append(row, timeCell(m.Time))
	}
	return append(row, durationCell(t.ToDeparture), durationCell(t.Travel), durationCell(t.OnScene), durationCell(t.Total),
		totalFrom, export.Text(strings.Join(texts, "\n")), yesCell(t.EndDoubtful), durationCell(turnout.Seconds(t.Alarm, t.Arrival)))
}

func loopsCell(loops []turnout.Loop) string {
	var all []string
	for _, l := range loops {
		all = append(all, fmt.Sprintf("%s (%s)", l.Name, l.ID))
	}
	return export.Text(strings.Join(all, ", "))
}

// dateCell stands apart from the time, since Excel hides the seconds of a cell that has both.
func dateCell(t time.Time) string {
	date, _, _ := strings.Cut(export.Time(t), " ")
	return date
}

// timeCell gives the time of day. In the night in which the clocks change, it says by which.
func timeCell(t time.Time) string {
	_, timeOfDay, _ := strings.Cut(export.Time(t), " ")
	const night = 6 * time.Hour
	t = t.Local()
	if began, ends := t.ZoneBounds(); t.IsZero() || t.Sub(began) > night && ends.Sub(t).Abs() > night {
		return timeOfDay
	}
	zone, _ := t.Zone()
	return timeOfDay + " " + cmp.Or(map[string]string{"CET": "MEZ", "CEST": "MESZ"}[zone], zone)
}

func yesCell(yes bool) string {
	if yes {
		return "ja"
	}
	return ""
}

// durationCell always has hours: a spreadsheet would take 5:15 for five hours and a quarter.
func durationCell(seconds *int64) string {
	if seconds == nil {
		return ""
	}
	return fmt.Sprintf("%d:%02d:%02d", *seconds/3600, *seconds/60%60, *seconds%60)
}
