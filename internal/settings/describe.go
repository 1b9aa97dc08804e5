package settings

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"fmsd/internal/mixer"
	"fmsd/internal/problem"
)

// Change says what made a version, for the button that takes it back.
type Change struct {
	What   string `json:"what"` // one of actions, or the names of the fields
	Detail string `json:"detail,omitempty"`
}

var actions = map[string]problem.Problem{
	"name":   problem.New("Name gespeichert", "Name saved"),
	"remove": problem.New("Name gelöscht", "Name deleted"),
	"group":  problem.New("Gruppe umbenannt", "Group renamed"),
	"assign": problem.New("Gruppen zugeordnet", "Groups assigned"),
	"order":  problem.New("Reihenfolge geändert", "Order changed"),
	"upload": problem.New("Liste übernommen", "List taken in"),
	"rules":  problem.New("Regel übernommen", "Rule accepted"),
	"forget": problem.New("Regel gelöscht", "Rule deleted"),
	"guided": problem.New("Einrichtung abgeschlossen", "Set-up finished"),
}

// In words the change in "de" or "en". That of the start has no words.
func (c Change) In(language string) string {
	if c.What == "" {
		return ""
	}
	words := actions[c.What].In(language)
	if words == "" {
		var labels []string
		for name := range strings.FieldsSeq(c.What) {
			if f, ok := fieldNamed(name); ok {
				labels = append(labels, f.label.In(language))
			}
		}
		words = cmp.Or(strings.Join(labels, ", "), problem.New("Einstellungen", "Settings").In(language)) + problem.New(" gespeichert", " saved").In(language)
	}
	if c.Detail != "" {
		words += ": " + c.Detail
	}
	return words
}

// Differences has a line for each setting that the step changes, without secrets. Names and rules are left out.
func (step Step) Differences() (lines []problem.Problem) {
	for _, f := range fields {
		if f.isNaming() || !f.differs(&step.Before, &step.After) {
			continue
		}
		line := func(language string) string {
			before, after := outline(f.value(&step.Before), language), outline(f.value(&step.After), language)
			if before == after {
				return f.label.In(language) + problem.New(": Zugangsdaten oder weitere Angaben ändern sich", ": the login or other details change").In(language)
			}
			unset := problem.New("nicht gesetzt", "not set").In(language)
			if f.value(&step.Before).Kind() == reflect.Bool {
				unset = problem.New("aus", "off").In(language)
			}
			return fmt.Sprintf("%s: %s → %s", f.label.In(language), cmp.Or(before, unset), cmp.Or(after, unset))
		}
		lines = append(lines, problem.New(line("de"), line("en")))
	}
	return lines
}

// outline writes a value in few words.
func outline(v reflect.Value, language string) string {
	var parts []string
	add := func(part reflect.Value) {
		if text := outline(part, language); text != "" {
			parts = append(parts, text)
		}
	}
	switch {
	case v.IsZero() || v.Type() == reflect.TypeFor[Hidden]() || v.Type() == reflect.TypeFor[Item]():
		return ""
	case v.Type() == reflect.TypeFor[mixer.Value]():
		return fmt.Sprint(v.Interface())
	case v.Kind() == reflect.Bool:
		return problem.New("an", "on").In(language)
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			add(v.Index(i))
		}
		return strings.Join(parts, ", ")
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).Kind() != reflect.Bool { // "an" alone would say nothing
				add(v.Field(i))
			}
		}
		return strings.Join(parts, " ")
	}
	return fmt.Sprint(v.Interface())
}
