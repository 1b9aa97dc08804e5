package bench

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
)

//go:embed performance.md.tmpl
var pageTemplate string

// Report is the results of all cases, and where they were measured.
type Report struct {
	Cases           []Case
	Results         map[string]Result // by the case's name
	Machine         string
	MultimonVersion string
}

// Write makes performance.md and its pictures in the docs folder.
func (r Report) Write(docs string) error {
	page, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := page.Execute(&text, r); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(docs, "img"), 0o755); err != nil {
		return err
	}
	for _, p := range plots {
		if err := os.WriteFile(filepath.Join(docs, "img", p.file), []byte(p.svg(r.Results)), 0o644); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(docs, "performance.md"), text.Bytes(), 0o644)
}

// Table returns a section in Markdown, without the columns that it leaves empty.
func (r Report) Table(section Section) string {
	cells := [][]string{{"Case", "fmsd", "multimon-ng", "Required", "Aim", "Result", "Name"}, slices.Repeat([]string{"---"}, 7)}
	for _, c := range r.Cases {
		if c.Section != section {
			continue
		}
		for _, row := range r.Results[c.Name].Rows {
			verdict := string(row.Verdict)
			if row.Verdict == Missed {
				verdict = "**" + verdict + "**"
			}
			cells = append(cells, []string{row.Title, row.Fmsd, row.Multimon, row.Required, row.Aim, verdict, "`" + c.Name + "`"})
		}
	}
	lines := make([]string, len(cells))
	for column := range cells[0] {
		if slices.ContainsFunc(cells[2:], func(row []string) bool { return row[column] != "" }) {
			for i, row := range cells {
				lines[i] += "| " + row[column] + " "
			}
		}
	}
	return strings.Join(lines, "|\n") + "|"
}

// Summary says how many targets are met, and names those that are not.
func (r Report) Summary() string {
	var judged, aimMissed int
	var missed []string
	for _, c := range r.Cases {
		for _, row := range r.Results[c.Name].Rows {
			switch row.Verdict {
			case "":
				continue
			case Missed:
				missed = append(missed, "`"+c.Name+"`")
			case AimMissed:
				aimMissed++
			case Met, AimMet:
			}
			judged++
		}
	}
	if judged == 0 {
		return "None of these cases has a required figure."
	}
	text := fmt.Sprintf("%d of the %d required figures are met.", judged-len(missed), judged)
	if len(missed) > 0 {
		text += " **Missed: " + strings.Join(missed, ", ") + ".**"
	}
	if aimMissed > 0 {
		text += fmt.Sprintf(" Of those met, %d fall short of the higher aim.", aimMissed)
	}
	return text
}

// Shortened names the cases that ran at less than full size, if any did.
func (r Report) Shortened() string {
	var names []string
	for _, c := range r.Cases {
		if size := r.Results[c.Name].Size; size < 1 {
			names = append(names, fmt.Sprintf("`%s` (%s)", c.Name, percent(size)))
		}
	}
	return strings.Join(names, ", ")
}
