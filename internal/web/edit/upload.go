package edit

import (
	"context"
	"errors"
	"net/http"
	"path"
	"slices"
	"strings"

	"fmsd/internal/naming/list"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
	"fmsd/resolve"
)

const (
	maxListBytes   = 2 << 20
	maxPreviewRows = 200
	// MaxUploadBytes has room for a list in base64, and for the rest of the request.
	MaxUploadBytes = maxListBytes*4/3 + 64<<10
)

// An upload is a list file. Only its rows are kept; Label is shown, and tells FMS32's files apart, but names no file here.
type upload struct {
	Label   string `json:"label"`
	Content []byte `json:"content"`
	list.Choices
	Save    bool `json:"save"`
	Replace bool `json:"replace"` // drop the browser's other names
}

type listPreview struct {
	Tables  []list.Table    `json:"tables"`
	Rows    []nameRow       `json:"rows"`
	Count   int             `json:"count"`
	Renamed int             `json:"renamed"` // identifiers that have another name now
	Faults  []resolve.Fault `json:"faults"`
	Error   string          `json:"error,omitempty"`

	Ambiguous bool           `json:"ambiguous"` // the person must say what seven digits are
	Revision  string         `json:"revision"`
	Effects   []reply.Effect `json:"effects"`
}

func (s *Routes) Upload(r *http.Request, u upload) (any, error) {
	if len(u.Content) > maxListBytes {
		return nil, reply.TooLarge(maxListBytes)
	}
	if !s.Queries.Take(r.Context(), reply.SlotPatience) {
		return nil, reply.Refuse(http.StatusTooManyRequests, "fmsd ist gerade beschäftigt. Bitte noch einmal versuchen.", "fmsd is busy. Please try again.")
	}
	defer s.Queries.Free()

	label := path.Base(strings.ToValidUTF8(u.Label[:min(len(u.Label), 100)], ""))
	read, err := list.Parse(label, u.Content, &u.Choices)
	if err != nil && !errors.Is(err, list.ErrNoTable) && !errors.Is(err, list.ErrNoRow) {
		return nil, problem.Newf("Diese Datei lässt sich nicht lesen. Bitte als xlsx oder CSV speichern. (%v)", "%v", err)
	}
	rows := distinctRows(read)
	if u.Save && len(rows) == 0 {
		return nil, problem.Newf("In dieser Datei ist keine Zeile zu gebrauchen.", "no row of this file can be used")
	}
	view := s.Settings.View()
	takeIn := func(draft *settings.Settings) error {
		draft.TakeIn(settings.Upload{Rows: rows, Replace: u.Replace, OwnIsFixed: view.Locked["groups"] != ""}, s.Names.Current().Rows())
		return nil
	}
	if u.Save {
		return s.viewAfter(s.Settings.Change(request(r, settings.Change{What: "upload", Detail: label}, s.listEffects), takeIn))
	}

	preview := listPreview{Tables: read.Tables, Rows: []nameRow{}, Count: len(rows), Ambiguous: read.Ambiguous, Faults: rowFaults(read.Faults()), Revision: view.Revision, Effects: []reply.Effect{}}
	if err != nil {
		preview.Error = err.Error()
		return preview, nil
	}
	return s.previewOf(r.Context(), preview, rows, takeIn)
}

// previewOf adds what the upload would do, and shows its rows as they would then be.
func (s *Routes) previewOf(ctx context.Context, preview listPreview, rows []resolve.Row, takeIn func(*settings.Settings) error) (listPreview, error) {
	step, err := s.Settings.Try(takeIn)
	if err != nil {
		return preview, err
	}
	before, after := namingOf(s.Names.Current(), nil).rows, map[string]resolve.Row{}
	for _, row := range step.After.Names {
		after[row.ID] = row
	}
	for i, row := range rows {
		if was := before[row.ID].Name; was != "" && was != row.Name {
			preview.Renamed++
		}
		if i < maxPreviewRows {
			preview.Rows = append(preview.Rows, nameRowOf(after[row.ID]))
		}
	}
	effects, err := s.listEffects(ctx, step)
	preview.Effects = reply.Effects(effects, s.Config.Language)
	return preview, err
}

// distinctRows keeps one row for each identifier, as the resolver does for a file, and reports the others.
func distinctRows(l *list.List) (rows []resolve.Row) {
	place := map[string]int{}
	for _, e := range slices.Clone(l.Entries) {
		switch i, taken := place[e.ID]; {
		case !taken:
			place[e.ID], rows = len(rows), append(rows, e)
		case e.Beside:
		case rows[i].Beside:
			rows[i] = e
		default:
			l.ReportDuplicate(&e, &rows[i])
		}
	}
	return rows
}
