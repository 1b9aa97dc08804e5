package bench

import (
	"bytes"
	"embed"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
)

//go:embed *.md.tmpl
var templates embed.FS

// Report is the results of cases, which may come from several runs.
type Report struct {
	Cases   []Case
	Results map[string]Result // by the case's name
}

// Write makes performance.md and its pictures in the docs folder.
func (r Report) Write(docs string) error {
	if err := r.publishable(); err != nil {
		return err
	}
	page, err := template.ParseFS(templates, "*.md.tmpl")
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := page.ExecuteTemplate(&text, "performance.md.tmpl", r); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(docs, "img"), 0o755); err != nil {
		return err
	}
	for _, p := range slices.Concat(fmsPlots, zveiPlots, pocsagPlots) {
		if err := os.WriteFile(filepath.Join(docs, "img", p.file), []byte(p.svg(r.Results)), 0o644); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(docs, "performance.md"), text.Bytes(), 0o644)
}

// publishable refuses a page with holes, or with figures that tuning may have flattered.
func (r Report) publishable() error {
	var missing []string
	for _, c := range r.Cases {
		if result := r.Results[c.Name]; result.Seed != PublishSeed || result.MultimonVersion == "" {
			missing = append(missing, c.Name)
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("the page lacks results: run with --publish and the same --results these cases: %s", strings.Join(missing, " "))
	}
	return nil
}

// Machine says where the results were measured.
func (r Report) Machine() string { return r.distinct(func(r Result) string { return r.Machine }) }

// MultimonVersion says what they were compared with.
func (r Report) MultimonVersion() string {
	return r.distinct(func(r Result) string { return r.MultimonVersion })
}

func (r Report) distinct(of func(Result) string) string {
	seen := map[string]bool{}
	for _, c := range r.Cases {
		seen[of(r.Results[c.Name])] = true
	}
	return strings.Join(slices.Sorted(maps.Keys(seen)), " and ")
}

// Table returns a section in Markdown, without the columns that it leaves empty.
func (r Report) Table(section Section) string {
	cells := [][]string{{"Case", "fmsd", "multimon-ng", "Name"}, slices.Repeat([]string{"---"}, 4)}
	var samples []string // each size, and where it begins
	last := ""
	for _, c := range r.Cases {
		if c.Section != section {
			continue
		}
		for _, row := range r.Results[c.Name].Rows {
			cells = append(cells, []string{row.Title, row.Fmsd, row.Multimon, "`" + c.Name + "`"})
			switch {
			case row.Sample == "" || row.Sample == last:
				continue
			case last == "":
				samples = append(samples, row.Sample)
			default:
				samples = append(samples, row.Sample+" from `"+c.Name+"` on")
			}
			last = row.Sample
		}
	}
	note := ""
	if len(samples) > 0 {
		note = "\n\nTransmissions a point: " + strings.Join(samples, ", ") + "."
	}
	lines := make([]string, len(cells))
	for column := range cells[0] {
		if slices.ContainsFunc(cells[2:], func(row []string) bool { return row[column] != "" }) {
			for i, row := range cells {
				lines[i] += "| " + row[column] + " "
			}
		}
	}
	return strings.Join(lines, "|\n") + "|" + note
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
				missed = append(missed, c.Name)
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
		text += " MISSED: " + strings.Join(missed, ", ") + "."
	}
	if aimMissed > 0 {
		text += fmt.Sprintf(" Of those met, %d fall short of the higher aim.", aimMissed)
	}
	return text
}
