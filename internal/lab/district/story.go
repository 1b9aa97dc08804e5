package district

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	"fmsd/internal/event"
)

// storyLines is the most that an example tells.
const storyLines = 24

// story lists what was heard in a time, with its truth. An arrow marks the events that it is about.
func (d *District) story(from, to time.Time, concerns func(*Heard) bool, about ...*Heard) string {
	var lines []string
	first := sort.Search(len(d.Heard), func(i int) bool { return !d.Heard[i].Time.Before(from) })
	for i := first; i < len(d.Heard) && !d.Heard[i].Time.After(to); i++ {
		h := &d.Heard[i]
		switch {
		case slices.Contains(about, h):
			lines = append(lines, "> "+h.line()+"\n")
		case !h.Repeat && h.Type != event.Ack && h.Type != event.Talk && concerns(h):
			lines = append(lines, "  "+h.line()+"\n")
		}
	}
	for i := 0; len(lines) > storyLines && i < len(lines); {
		if strings.HasPrefix(lines[i], ">") {
			i++
		} else {
			lines = slices.Delete(lines, i, i+1)
		}
	}
	return strings.Join(lines, "")
}

// storyOfCalls tells of the calls and stations of two events, up to a minute after the later.
func (d *District) storyOfCalls(later, earlier *Heard) string {
	if later.Time.Before(earlier.Time) {
		later, earlier = earlier, later
	}
	concerns := func(h *Heard) bool {
		sameCall := h.Call != nil && (h.Call == later.Call || h.Call == earlier.Call)
		return h.Station == later.Station || sameCall && h.Type != event.Status
	}
	return d.story(earlier.Time.Add(-10*time.Minute), later.Time.Add(time.Minute), concerns, later, earlier)
}

// line is the event, and in brackets its truth.
func (h *Heard) line() string {
	what := h.Type + " " + h.Signal
	switch {
	case h.Text != "":
		what = fmt.Sprintf("%s %q", h.Type, h.Text)
	case h.Kind == event.FMS:
		what = h.Type + " " + h.Status
	}
	var truth []string
	switch {
	case h.Call != nil && h.Call.Test:
		truth = append(truth, "test")
	case h.Call != nil:
		truth = append(truth, "call "+h.Call.Number)
	case h.Turnout != nil:
		truth = append(truth, "errand")
	}
	if h.Alarm != nil {
		truth = append(truth, fmt.Sprintf("%s, row %d", h.Alarm.Reason, h.Row))
	}
	if h.Message != nil && !h.Message.Address {
		truth = append(truth, "note")
	}
	return fmt.Sprintf("%s %s%s %s: %s %v", h.Time.Format("01-02 15:04:05"), h.ID, h.Sub, h.Name, strings.TrimSpace(what), truth)
}

func (j *judge) sketch(screen Screen) string {
	var text strings.Builder
	for _, b := range screen.Banners {
		var alarms []string
		for _, uid := range b.Alarms {
			if h := j.byUID[uid]; h != nil {
				alarms = append(alarms, h.ID+" "+h.Time.Format(time.TimeOnly))
			}
		}
		fmt.Fprintf(&text, "    banner of %q, standing %t, addresses %q\n", alarms, b.Standing, b.Addresses)
	}
	fmt.Fprintf(&text, "    apart %q, plays %q\n", screen.Apart, screen.Plays)
	return text.String()
}
