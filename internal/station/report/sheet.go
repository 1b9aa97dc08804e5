package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/station/turnout"
)

// The fields of a sheet that are not named after a Kind or one of the Steps.
const (
	classField   = "class"
	tripsField   = "trips"
	lateEndField = "late_end" // that a doubtful end is right
	// newField holds a vehicle to add: its "vehicle" or "name", its crew and its times.
	newField = "new"
)

// A Sheet is a report as its forms show it. Times are whole seconds, as a browser writes them.
type Sheet map[string]any

// Sheet returns the values on which a Change's Fields are based.
func (r *Report) Sheet() Sheet {
	sheet := Sheet{classField: string(cmp.Or(r.class(), "test")), string(End): sheetTime(r.End), string(Alarm): ""}
	for _, kind := range wordKinds {
		sheet[string(kind)] = r.shownWords(kind)
	}
	if len(r.Alarms) > 0 || !r.TypedAlarm.IsZero() {
		sheet[string(Alarm)] = sheetTime(r.Start)
	}
	trips := []Sheet{}
	for _, t := range r.Trips {
		trips = append(trips, t.sheet())
	}
	sheet[tripsField] = trips
	return sheet
}

func (t *Trip) sheet() Sheet {
	sheet := Sheet{"key": t.Key, string(Crew): t.Crew, string(Confirm): !t.IsGuess(), lateEndField: !t.EndDoubtful}
	for i, m := range t.Times() {
		sheet[Steps[i]] = sheetTime(*m)
	}
	return sheet
}

func sheetTime(m turnout.Moment) string {
	if m.IsZero() {
		return ""
	}
	return m.Time.UTC().Format(time.RFC3339)
}

var errNoField = problem.Newf("Dieses Feld gibt es in diesem Bericht nicht.", "This report has no such field.")

// editsOf returns the edits that make the sheet what a person has typed, or form.Clashes.
func (r *Report) editsOf(fields []form.Edit) (edits []Edit, err error) {
	sheet := r.Sheet()
	if _, err := form.Apply(sheet, fields); err != nil {
		return nil, err
	}
	var ofNew []form.Edit
	for _, f := range fields {
		var edit Edit
		steps := strings.Split(f.Path, "/")
		text, _ := f.Now.(string)
		switch {
		case len(steps) == 2 && steps[0] == newField:
			ofNew = append(ofNew, f)
			continue
		case len(steps) == 3 && steps[0] == tripsField:
			t := r.trip(strings.TrimPrefix(steps[1], "#"))
			switch {
			case t == nil:
				return nil, form.At(f.Path, errStale)
			case t.sheet()[steps[2]] == f.Now:
				continue
			case steps[2] == lateEndField:
				edits = append(t.confirmEnd(f.Path), edits...) // first, so that a typed end beats it
				continue
			}
			edit, err = tripEdit(steps[2], text)
			edit.Parts = []string{t.Key}
		case sheet[f.Path] == text:
			continue
		default:
			edit, err = wholeEdit(f.Path, text)
		}
		if err != nil {
			return nil, form.At(f.Path, err)
		}
		edit.field = f.Path
		edits = append(edits, edit)
	}
	added, err := additionOf(ofNew)
	return append(edits, added...), err
}

func wholeEdit(name, text string) (edit Edit, err error) {
	switch kind := Kind(name); {
	case kind.isWords():
		return Edit{Kind: kind, Text: text}, nil
	case kind == Alarm || kind == End:
		edit.Kind = kind
		edit.Time, err = parseTime(text)
		return edit, err
	case name == classField && Kind(text).isClass():
		return Edit{Kind: Kind(text)}, nil
	}
	return edit, errNoField
}

func tripEdit(name, text string) (edit Edit, err error) {
	switch kind := Kind(name); {
	case kind == Crew || kind == Confirm:
		return Edit{Kind: kind, Text: text}, nil
	case slices.Contains(Steps, name):
		edit.Kind, edit.Step = Time, name
		edit.Time, err = parseTime(text)
		return edit, err
	}
	return edit, errNoField
}

// confirmEnd types the late keys in as they were heard.
func (t *Trip) confirmEnd(field string) (edits []Edit) {
	for i, m := range t.Times() {
		if isEnd := m == &t.Free || m == &t.Home; isEnd && !m.IsZero() {
			edits = append(edits, Edit{Kind: Time, Parts: []string{t.Key}, Step: Steps[i], Time: m.Time, field: field})
		}
	}
	return edits
}

// additionOf returns an Add and the edits of its trip, if there are any fields.
func additionOf(fields []form.Edit) ([]Edit, error) {
	if len(fields) == 0 {
		return nil, nil
	}
	edits := []Edit{{Kind: Add, field: newField + "/name"}}
	for _, f := range fields {
		text, _ := f.Now.(string)
		switch name := strings.TrimPrefix(f.Path, newField+"/"); name {
		case "vehicle":
			edits[0].Vehicle = text
		case "name":
			edits[0].Text = text
		default:
			edit, err := tripEdit(name, text)
			if err != nil {
				return nil, form.At(f.Path, err)
			}
			edit.field = f.Path
			edits = append(edits, edit)
		}
	}
	return edits, nil
}

// parseTime gives the zero time for an empty field.
func parseTime(text string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil && text != "" {
		return t, problem.Newf("Bitte Uhrzeit und Datum vollständig eingeben.", "Enter the whole time and date.")
	}
	return t, nil
}
