package export

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"fmsd/internal/event"
)

// Date and time stand apart, since Excel hides the seconds of a cell that has both.
var eventHeader = []string{
	"Datum", "Uhrzeit", "Art", "Kennung", "Funkrufname", "Namensquelle", "Typ", "Status", "Bedeutung", "Richtung",
	"Text", "Daten", "Wiederholung", "Test", "Unvollständig", "TKI", "SNR (dB)", "Empfänger", "Kanal", "Zeit (ISO)", "UID",
}

var (
	directionWords = map[string]string{event.FromVehicle: "vom Fahrzeug", event.ToVehicle: "zum Fahrzeug"}
	sourceWords    = map[string]string{"list": "Liste", "region": "Region", "assumed": "vermutet", "raw": "unbekannt"}
)

// CSV writes events as a Table.
type CSV struct{ table *Table }

// NewCSV writes nothing until the first Write or Flush.
func NewCSV(w io.Writer) *CSV { return &CSV{NewTable(w, eventHeader...)} }

// Write adds an event.
func (c *CSV) Write(e event.Event) error {
	receivers := []string{e.Receiver}
	for _, h := range e.HeardBy {
		if h.Receiver != e.Receiver {
			receivers = append(receivers, h.Receiver)
		}
	}
	date, timeOfDay, _ := strings.Cut(Time(e.Time), " ")
	return c.table.Row(
		date, timeOfDay, Text(event.Types.Find(e.Type).Word()), Code(e.ID), Text(e.Name), NameSource(e.NameSource), Text(e.VehicleType),
		status(e.Status), Text(cmp.Or(e.StatusText, event.Signals.Find(e.Signal).Word())), word(directionWords, e.Direction),
		Text(e.Text), Code(e.Data), yes(e.Repeat), yes(e.Test), yes(e.Incomplete), Text(e.TKI), Number(e.SNRdB, 1),
		Text(strings.Join(receivers, ", ")), strconv.Itoa(e.Channel), e.Time.Format(event.TimeLayout), Text(e.UID))
}

// Flush writes what is buffered.
func (c *CSV) Flush() error { return c.table.Flush() }

// NameSource returns the cell that says where a name came from.
func NameSource(source string) string { return word(sourceWords, source) }

func word(words map[string]string, value string) string {
	return cmp.Or(words[value], Text(value))
}

// status leaves a digit a number, which loses nothing.
func status(s string) string {
	if len(s) == 1 && '0' <= s[0] && s[0] <= '9' {
		return s
	}
	return Text(s)
}

func yes(b bool) string {
	if b {
		return "ja"
	}
	return ""
}
