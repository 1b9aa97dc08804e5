package edit

import (
	"net/http"

	"fmsd/internal/clock"
	"fmsd/internal/form"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
	"fmsd/resolve"
)

// settingsView is all that the page shows; static/settings/types.js has its counterpart.
type settingsView struct {
	settings.View
	Last         string          `json:"last,omitempty"`
	Undone       string          `json:"undone,omitempty"`
	Receiver     string          `json:"receiver"`
	Hub          bool            `json:"hub"`
	NeedsToken   bool            `json:"needs_token"`
	ClockTrusted bool            `json:"clock_trusted"`
	Unfit        []unfit         `json:"unfit"`
	Rows         []nameRow       `json:"rows"`
	Faults       []resolve.Fault `json:"row_faults"`
}

type unfit struct {
	Path  string `json:"path"`
	Label string `json:"label"`
	Text  string `json:"text"`
}

func (s *Routes) settingsView() settingsView {
	stored, language := s.Settings.View(), s.Config.Language
	stored.Names, stored.Order = nil, nil // they are among the rows
	view := settingsView{
		View: stored, Last: stored.Last.In(language), Undone: stored.Undone.In(language),
		Receiver: s.Receiver, Hub: len(s.Health.Report().Sources) == 0, NeedsToken: s.NeedsToken, ClockTrusted: clock.Trusted(),
		Unfit: []unfit{}, Rows: s.nameRows(), Faults: rowFaults(s.Names.Current().Faults()),
	}
	for _, u := range stored.Unfit {
		view.Unfit = append(view.Unfit, unfit{u.Path, u.Label.In(language), u.Why.In(language)})
	}
	return view
}

func (s *Routes) viewAfter(err error) (any, error) {
	if err != nil {
		return nil, err
	}
	return s.settingsView(), nil
}

// request is a change as the store takes it. ask may be nil.
func request(r *http.Request, change settings.Change, ask inquiry) settings.Request {
	asked := settings.Request{Basis: reply.BasisOf(r), Change: change}
	if ask != nil {
		asked.Effects = func(step settings.Step) ([]form.Effect, error) { return ask(r.Context(), step) }
	}
	return asked
}

// ShowSettings gives all that the page shows.
func (s *Routes) ShowSettings(http.ResponseWriter, *http.Request) (any, error) {
	return s.settingsView(), nil
}

// Edit changes what a person has touched.
func (s *Routes) Edit(r *http.Request, body struct{ Edits []form.Edit }) (any, error) {
	return s.viewAfter(s.Settings.Change(request(r, settings.Change{}, s.settingEffects), s.Settings.Edits(body.Edits)))
}

// ChangeSettings replaces whole settings.
func (s *Routes) ChangeSettings(r *http.Request, patch settings.Patch) (any, error) {
	return s.viewAfter(s.Settings.Change(request(r, settings.Change{}, s.settingEffects), patch.Apply))
}

// Undo takes the last change back.
func (s *Routes) Undo(r *http.Request, last struct{ Number int }) (any, error) {
	ask := s.allEffects("Zurückgenommen wird", "To be undone", s.Settings.View().Last)
	return s.viewAfter(s.Settings.Undo(request(r, settings.Change{}, ask), last.Number))
}

// Redo makes the change again that was taken back last.
func (s *Routes) Redo(r *http.Request, _ struct{}) (any, error) {
	ask := s.allEffects("Wiederholt wird", "To be redone", s.Settings.View().Undone)
	return s.viewAfter(s.Settings.Redo(request(r, settings.Change{}, ask)))
}
