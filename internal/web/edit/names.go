package edit

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/backup"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/form"
	"fmsd/internal/naming/list"
	"fmsd/internal/naming/names"
	"fmsd/internal/output/export"
	"fmsd/internal/settings"
	"fmsd/internal/store"
	"fmsd/internal/web/reply"
	"fmsd/resolve"
)

const (
	namesFile = backup.NamesFile
	// heardWithin is as long as the wall keeps a vehicle that no list has.
	heardWithin = 30 * 24 * time.Hour
	maxHeard    = 500
	// MaxOrderBytes has room for the order of a long list.
	MaxOrderBytes = 256 << 10
)

// changeNames gives an edit the rows in force.
func (s *Routes) changeNames(asked settings.Request, edit func(*settings.Settings, []resolve.Row) error) (any, error) {
	return s.viewAfter(s.Settings.Change(asked, func(draft *settings.Settings) error { return edit(draft, s.Names.Current().Rows()) }))
}

// PutName adds or changes one. Adding one that is there already is asked about.
func (s *Routes) PutName(r *http.Request, n settings.Name) (any, error) {
	rows, ask := s.Names.Current().Rows(), ifGrave(s.nameEffects)
	id, _ := n.CleanID()
	if n.Edits == nil && slices.ContainsFunc(rows, func(row resolve.Row) bool { return row.ID == id }) {
		ask = s.overwriteEffects
	}
	named, _ := new(settings.Settings).PutName(n, rows) // a mistake comes again below
	return s.changeNames(request(r, settings.Change{What: "name", Detail: named.Name}, ask), func(draft *settings.Settings, rows []resolve.Row) error {
		_, err := draft.PutName(n, rows)
		return err
	})
}

func (s *Routes) overwriteEffects(ctx context.Context, step settings.Step) ([]form.Effect, error) {
	effects, err := s.nameEffects(ctx, step)
	if len(effects) == 0 {
		return nil, err
	}
	return slices.Insert(effects, 0, form.Effect{Text: say("Diese Kennung ist schon eingetragen.", "This identifier is listed already."), Grave: true}), err
}

// RemoveName deletes one of the browser's.
func (s *Routes) RemoveName(r *http.Request, row struct{ ID string }) (any, error) {
	change := settings.Change{What: "remove", Detail: namingOf(s.Names.Current(), nil).rows[row.ID].Name}
	return s.changeNames(request(r, change, ifGrave(s.nameEffects)), func(draft *settings.Settings, _ []resolve.Row) error {
		draft.RemoveName(row.ID)
		return nil
	})
}

// RenameGroup renames it in all its rows.
func (s *Routes) RenameGroup(r *http.Request, group struct{ From, To string }) (any, error) {
	return s.changeNames(request(r, settings.Change{What: "group", Detail: group.From}, s.listEffects), func(draft *settings.Settings, rows []resolve.Row) error {
		return draft.RenameGroup(group.From, group.To, rows)
	})
}

// Reorder sets the order of all rows.
func (s *Routes) Reorder(r *http.Request, order struct{ IDs []string }) (any, error) {
	return s.changeNames(request(r, settings.Change{What: "order"}, nil), func(draft *settings.Settings, rows []resolve.Row) error {
		draft.Reorder(order.IDs, rows)
		return nil
	})
}

// Move swaps a row or a group with its neighbour.
func (s *Routes) Move(r *http.Request, move struct {
	ID         string
	WholeGroup bool `json:"whole_group"`
	By         int
}) (any, error) {
	return s.changeNames(request(r, settings.Change{What: "order"}, nil), func(draft *settings.Settings, rows []resolve.Row) error {
		draft.Move(move.ID, move.WholeGroup, cmp.Compare(move.By, 0), rows)
		return nil
	})
}

// AssignGroups sets the groups of many rows.
func (s *Routes) AssignGroups(r *http.Request, body struct{ Edits []form.Edit }) (any, error) {
	return s.changeNames(request(r, settings.Change{What: "assign"}, ifGrave(s.nameEffects)), func(draft *settings.Settings, rows []resolve.Row) error {
		return draft.AssignGroups(body.Edits, rows)
	})
}

// NamesCSV sends all rows in force.
func (s *Routes) NamesCSV(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+namesFile+`"`)
	_ = s.writeNames(reply.Patient(w)) // a client that has left needs no error
	return nil
}

var kindNames = map[list.Kind]string{list.Vehicle: "vehicle", list.Loop: "loop", list.RIC: "ric", list.Station: "station"}

type nameRow struct {
	ID       string `json:"id"`
	Kind     string `json:"kind"`
	Name     string `json:"name"`
	Group    string `json:"group,omitempty"`
	Type     string `json:"type,omitempty"`
	File     string `json:"file,omitempty"`     // empty for one from the browser
	Proposed string `json:"proposed,omitempty"` // a group for a row that has none
}

func nameRowOf(r resolve.Row) nameRow {
	row := nameRow{ID: r.ID, Kind: kindNames[r.Kind()], Name: r.Name, Group: r.Group, Type: r.Type}
	if r.File != "" {
		row.File = filepath.Base(r.File)
	}
	return row
}

func (s *Routes) nameRows() []nameRow {
	inForce := s.Names.Current().Rows()
	var proposed map[string]string
	if slices.ContainsFunc(inForce, func(r resolve.Row) bool { return r.Group == "" }) {
		proposed = list.ProposeGroups(inForce)
	}
	rows := make([]nameRow, len(inForce))
	for i, r := range inForce {
		rows[i] = nameRowOf(r)
		rows[i].Proposed = proposed[r.ID]
	}
	return rows
}

func rowFaults(faults []resolve.Fault) []resolve.Fault {
	shown := append([]resolve.Fault{}, faults...)
	for i := range shown {
		shown[i].File = filepath.Base(shown[i].File)
	}
	return shown
}

// writeNames writes all rows in force as a list that reads back the same.
func (s *Routes) writeNames(w io.Writer) error {
	table := export.NewTable(w, "Kennung", "Funkrufname", "Gruppe", "Typ", "Reihenfolge", "OPTA", "Organisation", "Landkreis", "Gemeinde")
	rows := s.Names.Current().Rows()
	for i := range rows {
		rows[i].Order = i + 1
	}
	// Below a group, an empty cell would be read as "the same".
	slices.SortStableFunc(rows, func(a, b resolve.Row) int { return min(len(a.Group), 1) - min(len(b.Group), 1) })
	for _, r := range rows {
		id := export.Code(r.ID)
		if r.Kind() == list.RIC {
			id = "RIC " + r.ID
		}
		if err := table.Row(id, nameCell(r.Name), nameCell(r.Group), nameCell(r.Type), strconv.Itoa(r.Order),
			nameCell(r.OPTA), nameCell(r.Organisation), nameCell(r.Kreis), nameCell(r.Gemeinde)); err != nil {
			return err
		}
	}
	return table.Flush()
}

// nameCell writes what looks like a number or date as a constant, since an apostrophe before it would stay in the name.
func nameCell(text string) string {
	cell := export.Text(text)
	if cell != text && strings.Trim(text, "0123456789 .,:/-()eE") == "" {
		return `="` + text + `"`
	}
	return cell
}

// heardID is an identifier that was on the air, under its present name.
type heardID struct {
	ID      string  `json:"id"`
	Kind    string  `json:"kind"`
	Name    string  `json:"name"`
	Type    string  `json:"type,omitempty"`
	Listed  bool    `json:"listed"`
	Guessed bool    `json:"guessed"`
	Status  string  `json:"status,omitempty"`
	Age     float64 `json:"age_s"`
}

// ListHeard gives the latest first. With ?after=SEQ it gives only what has come since, which costs next to nothing.
func (s *Routes) ListHeard(r *http.Request) (any, error) {
	seq := s.Log.LastSeq()
	after, _ := strconv.ParseInt(r.URL.Query().Get("after"), 10, 64)
	events, err := s.lastHeard(r.Context(), after)
	heard, rule := []heardID{}, s.Names.Rule()
	for _, e := range events[:min(len(events), maxHeard)] {
		name := rule.Today(e)
		h := heardID{
			ID: e.ID, Kind: kindNames[(&resolve.Row{ID: e.ID}).Kind()], Name: name.Name, Type: name.VehicleType,
			Listed: name.Source == resolve.SourceList, Guessed: !names.IsCertain(name.Source), Age: reply.Seconds(e.Age()),
		}
		if e.Type == event.Status {
			h.Status = e.Status
		} else if state, ok := s.Board.Vehicle(e.ID); ok {
			h.Status = state.Status
		}
		heard = append(heard, h)
	}
	return map[string]any{"seq": seq, "heard": heard}, err
}

// lastHeard returns the last event of each identifier that could be given a name.
func (s *Routes) lastHeard(ctx context.Context, afterSeq int64) (events []event.Event, err error) {
	if afterSeq <= 0 {
		var tallies []store.Tally
		tallies, err = s.Log.Tallies(ctx, clock.Now().Add(-heardWithin), time.Time{})
		for _, tally := range tallies {
			events = append(events, tally.Last)
		}
	}
	// The latest come from the log's memory too, whatever the disk or the date do.
	for e, failed := range s.Log.Query(ctx, store.Filter{AfterSeq: afterSeq, Newest: true, Heard: true, Limit: maxHeard}) {
		events, err = append(events, e), failed
	}
	slices.SortStableFunc(events, func(a, b event.Event) int { return cmp.Compare(a.Age(), b.Age()) })
	seen := map[string]bool{}
	return slices.DeleteFunc(events, func(e event.Event) bool {
		again := seen[e.ID]
		seen[e.ID] = true
		return again || !e.IsKnown() || e.Type == event.Beacon
	}), err
}
