package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/district"
	"fmsd/internal/lab/traffic"
)

// A trueWall is one station's screen on a real daemon, with the truth behind all that was sent to it.
// Audio is played faster than real time, so nothing grows old: send at most district.AlarmFor of it.
type trueWall struct {
	*webStation
	tab     *browserTab
	station *district.Station
	layout  string
	// urgent are the words that must always be in view.
	urgent []string

	now   time.Time // as far as the audio has come
	sent  []district.Heard
	calls map[string]*district.Call // by the daemon's uids
	marks int
}

func newTrueWall(t testing.TB, list string, station *district.Station, layout string) *trueWall {
	settings := fmt.Sprintf("decode.modes = ['fms', 'zvei', 'pocsag1200']\nstation.groups = [%q]\nweb.title = %q\n", station.Name, "Feuerwehr "+station.Name)
	if layout != "" {
		settings += fmt.Sprintf("[[alarm_text]]\nlayout = %q\n", layout)
	}
	return &trueWall{webStation: newWebStation(t, list, settings), station: station, layout: layout}
}

func (w *trueWall) open() *trueWall {
	w.tab = openTab(w.t, w.start().url)
	return w
}

// transmit plays events at their times, and returns when the page shows them. A damaged text counts as lost.
func (w *trueWall) transmit(events []district.Heard) {
	w.t.Helper()
	const sendAdds = 400 * time.Millisecond
	var descriptions []string
	for i, h := range events {
		if h.Incomplete {
			h.Text, h.Message = "", nil
		}
		description := descriptionOf(h, events[i+1:])
		if description == "" {
			continue
		}
		part, err := traffic.Sender{RateHz: webRateHz}.Send(description)
		if err != nil {
			w.t.Fatal(err)
		}
		if w.now.IsZero() {
			w.now = h.Time
		}
		if wait := h.Time.Sub(w.now); wait > sendAdds {
			descriptions, w.now = append(descriptions, fmt.Sprint("pause ", wait-sendAdds)), h.Time
		}
		descriptions, w.sent = append(descriptions, description), append(w.sent, h)
		w.now = w.now.Add(sendAdds + time.Duration(len(part.Samples))*time.Second/webRateHz)
	}
	// A spare instruction to a stranger shows in the traffic, and means nothing to any incident.
	w.marks++
	status, letter := "abcde"[w.marks%5], "cdhou"[w.marks%5]
	w.send(append(descriptions, "pause 1s", "67009999 instruction "+string(status), "pause 1s")...)
	w.tab.waitFor(`document.querySelector("#traffic .badge")?.textContent`, "the end of the audio", func(text string) bool { return text == string(letter) })
	w.matchCalls()
}

// descriptionOf is empty for an event that needs no transmission of its own. Pagers share the one input, each with its own text.
func descriptionOf(h district.Heard, later []district.Heard) string {
	switch {
	case h.IsPaged() && h.Text != "":
		return h.ID + "/" + h.Sub + " text " + h.Text
	case h.IsPaged() && h.Type == event.Alarm:
		return h.ID + "/" + h.Sub
	case h.Kind == event.ZVEI && h.Type == event.Alarm && !h.Repeat:
		next := slices.IndexFunc(later, func(e district.Heard) bool { return e.Kind == event.ZVEI && !e.Repeat })
		if next >= 0 && later[next].Type == event.Signal {
			return h.ID + " alarm " + later[next].Signal
		}
		return h.ID + " alarm"
	case h.Kind != event.FMS:
		return ""
	case h.Type == event.Text && h.Text != "":
		return h.ID + " text " + h.Text
	case h.Type == event.Status || h.Type == event.Instruction:
		return h.ID + " " + h.Type + " " + h.Status
	case h.Type == event.Ack || h.Type == event.Talk:
		return h.ID + " " + h.Type
	}
	return ""
}

// matchCalls pairs the daemon's events with what was sent, in their order for each loop and RIC.
func (w *trueWall) matchCalls() {
	w.t.Helper()
	sent := map[string][]*district.Call{}
	for _, h := range w.sent {
		if h.IsLoop() {
			sent[h.ID] = append(sent[h.ID], h.Call)
		}
		if h.Kind == event.ZVEI {
			sent[h.ID] = append(sent[h.ID], h.Call) // a loop goes out twice
		}
	}
	var heard []event.Event
	_, body := fetchPage(w.addr, "/api/events?kind=zvei,pocsag&type=alarm,text&repeats=1&limit=1000")
	if err := json.Unmarshal([]byte(body), &heard); err != nil {
		w.t.Fatal(err, body)
	}
	slices.SortFunc(heard, func(a, b event.Event) int { return cmp.Compare(a.Offset, b.Offset) })
	w.calls = map[string]*district.Call{}
	for _, e := range heard {
		if len(sent[e.ID]) == 0 {
			w.t.Fatalf("%s was heard more often than it was sent", e.ID)
		}
		w.calls[e.UID], sent[e.ID] = sent[e.ID][0], sent[e.ID][1:]
	}
	for id, left := range sent {
		if len(left) > 0 {
			w.t.Fatalf("%d transmissions to %s were not heard", len(left), id)
		}
	}
}

// check looks at the screen in each size, and fails the test for each broken promise. It returns the faults' number.
func (w *trueWall) check(name string, sizes ...screenSize) (faults int) {
	w.t.Helper()
	for _, size := range sizes {
		w.tab.resize(size.width, size.height)
		w.tab.screenshot(name + "-" + size.name)
		seen := w.tab.look()
		if found := w.faults(seen); len(found) > 0 {
			faults += len(found)
			w.t.Errorf("%s, %s:\n%s\nseen: %+v", name, size.name, strings.Join(found, "\n"), seen)
		}
	}
	return faults
}

// faults lists the broken promises. Each line begins with its kind.
func (w *trueWall) faults(seen sight) (faults []string) {
	fault := func(kind, what string) { faults = append(faults, kind+": "+what) }
	for _, words := range w.urgent {
		if !strings.Contains(seen.Urgent, words) {
			fault("out of view", words)
		}
	}
	for i, h := range w.sent {
		if h.Station != w.station {
			continue
		}
		if h.Alarm != nil && h.IsLoop() && !w.stands(h, seen) {
			fault("hidden", h.Name+" for call "+h.Call.Number)
		}
		if h.Message != nil && (h.Call == nil || !h.Call.Test) && !w.canRead(w.sent[i:], seen) {
			fault("text lost", h.Text)
		}
	}
	for _, block := range seen.Blocks {
		call := w.calls[block.Alarm]
		calledUs := func(h district.Heard) bool { return h.IsLoop() && h.Call == call && h.Station == w.station }
		if block.Red && !slices.ContainsFunc(w.sent, calledUs) {
			fault("not our alarm", block.Words)
		}
		for _, text := range block.Texts {
			if kind := w.faultOf(text, call); kind != "" {
				fault(kind, text.Words)
			}
		}
	}
	slices.Sort(faults)
	return slices.Compact(faults)
}

// stands accepts a banner of the same call. One without an address needs only the loop's name: it may stand for several calls.
func (w *trueWall) stands(alarm district.Heard, seen sight) bool {
	return slices.ContainsFunc(seen.Blocks, func(b seenBlock) bool {
		hasAddress := slices.ContainsFunc(b.Texts, func(text seenText) bool { return text.White })
		return b.isAlarm() && (w.calls[b.Alarm] == alarm.Call || !hasAddress && strings.Contains(b.Words, alarm.Name))
	})
}

// canRead reports whether the first text is on the screen, or a later one of its call. A note never stands in for an address.
func (w *trueWall) canRead(from []district.Heard, seen sight) bool {
	first := from[0].Message
	for _, h := range from {
		m := h.Message
		standsIn := m != nil && m.Call != nil && m.Call == first.Call && (m.Address || !first.Address)
		if m != first && !standsIn {
			continue
		}
		for _, block := range seen.Blocks {
			if slices.ContainsFunc(block.Texts, func(text seenText) bool { return w.shows(text, m) }) {
				return true
			}
		}
	}
	return false
}

// faultOf judges how a text looks. call is that of its banner, if it has one.
func (w *trueWall) faultOf(text seenText, call *district.Call) string {
	copies := slices.DeleteFunc(slices.Clone(w.sent), func(h district.Heard) bool { return h.Message == nil || !w.shows(text, h.Message) })
	switch {
	case strings.Contains(text.Large, "#K01"):
		return "code in large type"
	case len(copies) == 0:
		return "" // a text that cannot be read is counted as lost
	case text.White && !slices.ContainsFunc(copies, func(h district.Heard) bool { return call != nil && h.Call == call }):
		return "wrong address"
	case !text.White && !slices.ContainsFunc(copies, func(h district.Heard) bool { return saysWhoseItIs(text, h.Name) }):
		return "no recipient"
	}
	return ""
}

func saysWhoseItIs(text seenText, recipient string) bool {
	front, _, _ := strings.Cut(" "+text.Words, ":")
	_, names, found := strings.Cut(front, " an ")
	lastWord := recipient[strings.LastIndex(recipient, " ")+1:]
	return found && strings.Contains(names, lastWord) || strings.Contains(front, "Kein Text zu diesem Alarm")
}

var (
	wordPattern = regexp.MustCompile(`[\pL\d]+`)
	// Neither a layout's own words nor a coded position need be shown as they were sent.
	holePattern     = regexp.MustCompile(`\{\w*\}`)
	positionPattern = regexp.MustCompile(`#K01;N\d+E\d+`)
)

// shows reports whether every word of a message can be read, with street and house side by side.
func (w *trueWall) shows(text seenText, m *district.Message) bool {
	split := func(s string) []string { return wordPattern.FindAllString(s, -1) }
	phrase := func(s string) string { return " " + strings.Join(split(s), " ") + " " }
	known := split(text.Words + " " + holePattern.ReplaceAllString(w.layout, " "))
	for _, word := range split(positionPattern.ReplaceAllString(m.Text, "")) {
		if !slices.Contains(known, word) {
			return false
		}
	}
	place := phrase(m.Place.StreetAndHouse())
	return !m.Address || !strings.Contains(phrase(m.Text), place) || strings.Contains(phrase(text.Words), place)
}
