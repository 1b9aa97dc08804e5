package main

import (
	"fmt"
	"io"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output/multimon"
)

var eventFormats = []string{"text", "json", "multimon"}

// newPrinter returns a function that writes each event at once, as one line.
// In text, stamp gives the start of the line.
func newPrinter(w io.Writer, format string, stamp func(event.Event) string) func(event.Event) error {
	return func(e event.Event) (err error) {
		switch format {
		case "json":
			_, err = w.Write(append(e.JSON(), '\n'))
		case "multimon":
			if line, ok := multimon.Line(e); ok {
				_, err = fmt.Fprintln(w, line)
			}
		default:
			_, err = fmt.Fprintf(w, "%s  %s\n", stamp(e), e.Summary())
		}
		if err != nil {
			return fmt.Errorf("cannot print: %w", err)
		}
		return nil
	}
}

func dateStamp(e event.Event) string { return e.Time.Local().Format(time.DateTime) }

func offsetStamp(e event.Event) string {
	centis := int64(e.Offset*100 + 0.5)
	return fmt.Sprintf("%d:%02d:%02d.%02d", centis/360000, centis/6000%60, centis/100%60, centis%100)
}
