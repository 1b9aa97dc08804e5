package event

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Summary describes the event for a terminal, on one line and without its time.
func (e Event) Summary() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%-4s %-8s  %s", strings.ToUpper(e.Kind), e.ID+e.Sub, Printable(e.Name))
	if e.VehicleType != "" {
		fmt.Fprintf(&b, ", %s", Printable(e.VehicleType))
	}
	fmt.Fprintf(&b, "  %s  %.1f dB", e.content(), e.SNRdB)
	for _, mark := range []struct {
		set  bool
		word string
	}{{e.Repeat, "repeat"}, {e.Incomplete, "incomplete"}, {e.Encrypted, "encrypted"}, {e.Aided, "aided"}, {e.Test, "test"}} {
		if mark.set {
			fmt.Fprintf(&b, " (%s)", mark.word)
		}
	}
	return b.String()
}

func (e Event) content() string {
	arrow := map[string]string{FromVehicle: "-> ", ToVehicle: "<- "}[e.Direction]
	switch e.Type {
	case Alarm:
		if e.Text != "" {
			return "ALARM " + strconv.Quote(e.Text)
		}
		return "ALARM"
	case Signal:
		return "signal " + e.Signal
	case Announcement:
		return "announcement " + Printable(e.AudioURL)
	case Text:
		return arrow + "text " + strconv.Quote(e.Text)
	case Data:
		return arrow + "data " + e.Data
	case Status, Talk, Ack, Instruction:
		return fmt.Sprintf("%s%s %s %s", arrow, e.Type, e.Status, Printable(e.StatusText))
	}
	return e.Type
}

// Printable replaces control characters, so that a name cannot steer a terminal or forge a line.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
