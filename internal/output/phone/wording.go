package phone

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"fmsd/internal/event"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// The values of a fault's Event.Status.
const (
	FaultBegan = "began"
	FaultEnded = "ended"
)

// Title is a German heading. It says first when there is no need to run.
func (m *Message) Title() string { return m.Caveat() + m.subject() }

// Caveat is what must stand before any title, or "".
func (m *Message) Caveat() (words string) {
	switch {
	case m.AllClear:
		words = "Entwarnung: "
	case m.Test:
		words = "TEST: "
	}
	if m.Late {
		words += "Verspätet (" + clockTime(m.Time) + "): "
	}
	return words
}

func (m *Message) subject() string {
	switch {
	case m.Kind == Speech:
		return "Durchsage: " + m.Called()
	case m.Kind == Emergency:
		return "NOTRUF " + m.Called()
	case m.Kind == Fault && m.Event.Status == FaultEnded:
		return "Störung behoben: " + m.Event.Receiver
	case m.Kind == Fault:
		return "Störung: " + m.Event.Receiver
	case m.Test || m.AllClear:
		return m.Called()
	case m.Details().Keyword != "":
		return m.Details().Keyword
	case m.Raised:
		return "Weiterer Alarm: " + m.Called()
	}
	return "Alarm: " + m.Called()
}

// Called names our loops, or the vehicle.
func (m *Message) Called() string {
	var names []string
	for _, l := range m.Loops {
		if !slices.Contains(names, l.Name) {
			names = append(names, l.Name)
		}
	}
	return oneLine(cmp.Or(strings.Join(names, ", "), m.Event.Name, m.Event.ID))
}

// Lines is what there is to say below the title, the most important first. It is never empty.
func (m *Message) Lines() (lines []string) {
	called := m.Called() + ", " + clockTime(m.Time) + " Uhr"
	switch m.Kind {
	case Fault:
		return strings.Split(m.Event.Text, "\n")
	case Speech, Emergency, Status:
		return []string{called}
	case Ring, Update:
	}
	if len(m.OnlyTo) > 0 {
		lines = append(lines, "Nur an "+strings.Join(m.OnlyTo, ", ")+":")
	}
	lines = append(lines, m.addressLines()...)
	lines = append(lines, called)
	for _, note := range m.Notes {
		lines = append(lines, "An "+note.To[0].Name+": "+oneLine(note.Text.Text)+incompleteMark(note))
	}
	var left []string
	for _, t := range m.Departures {
		left = append(left, t.Name+" ("+clockTime(t.Start().Time)+")")
	}
	if left != nil {
		lines = append(lines, "Ausgerückt: "+strings.Join(left, ", "))
	}
	if link := m.MapURL(); link != "" {
		lines = append(lines, link)
	}
	return lines
}

func (m *Message) addressLines() []string {
	if m.Address == nil {
		if slices.ContainsFunc(m.Loops, func(l turnout.Loop) bool { return l.Encrypted }) {
			return []string{"(Text verschlüsselt)"}
		}
		return nil
	}
	d := m.Details()
	text := m.Address.Text.Text
	if d.Keyword != "" || d.Place != "" {
		text = d.Place + "\n" + m.Address.Parts.Rest()
	}
	var lines []string
	for line := range strings.Lines(strings.TrimSpace(text) + incompleteMark(m.Address)) {
		if line := oneLine(line); line != "" {
			lines = append(lines, line)
		}
	}
	if d.DispatchNumber != "" && !strings.Contains(text, d.DispatchNumber) {
		lines = append(lines, "Einsatz "+d.DispatchNumber)
	}
	return lines
}

func incompleteMark(t *incident.Text) string {
	if t.Incomplete {
		return " (unvollständig)"
	}
	return ""
}

// Body is Lines in at most so many characters.
func (m *Message) Body(limit int) string { return Shorten(strings.Join(m.Lines(), "\n"), limit) }

// MapURL links to the position, if the Leitstelle has sent one.
func (m *Message) MapURL() string {
	p := m.Details().Position
	if p == nil {
		return ""
	}
	return fmt.Sprintf("https://www.openstreetmap.org/?mlat=%.5f&mlon=%.5f&zoom=17", p.Lat, p.Lon)
}

// Shorten cuts a text to so many characters, and marks the cut. It cuts between words, and never before a letter that
// may belong to a house number, so that no other address comes of it.
func Shorten(text string, limit int) string {
	if utf8.RuneCountInString(text) <= limit {
		return text
	}
	letters := []rune(text)
	isBlank := func(i int) bool { return i >= len(letters) || letters[i] == ' ' || letters[i] == '\n' }
	for end := limit - 1; end > 0; end-- {
		if isBlank(end) && !isBlank(end+2) {
			return string(letters[:end]) + "…"
		}
	}
	return strings.TrimRight(string(letters[:limit-1]), event.Digits) + "…"
}

func oneLine(text string) string {
	return event.Printable(strings.Join(strings.Fields(text), " "))
}

func clockTime(t time.Time) string { return t.Local().Format("15:04") }
