package web

import (
	"net/http"

	"fmsd/internal/backup"
	"fmsd/internal/store/clips"
	"fmsd/internal/web/edit"
	"fmsd/internal/web/events"
	"fmsd/internal/web/review"
	"fmsd/internal/web/setup"
)

// access says who may use a route.
type access int

const (
	anyone access = iota // it holds no data
	viewer               // with the token, where one is set
	editor               // after logging in with the password
)

// The most that a body may hold, unless its route names a limit of its own.
const (
	maxChangeBytes   = 64 << 10
	maxPasswordBytes = 4 << 10
)

// routes lists all that the server answers.
func (s *Server) routes() []route {
	o := s.opts
	log := &events.Routes{Log: o.Log, Names: o.Names, Logger: o.Logger}
	reception := &setup.Routes{Station: o.Station, Health: o.Health, Settings: o.Settings, Logger: o.Logger, Build: s.site.code}
	past := &review.Routes{Station: o.Station, Config: o.Config, Logger: o.Logger, Demo: o.Demo}

	all := []route{
		get(anyone, "/static/", http.HandlerFunc(s.site.serveStatic)),
		get(anyone, "/ui/session", s.answer(s.guard.Session)),
		get(anyone, "/ui/clock", s.answer(showClock)),
		post(anyone, "/ui/login", s.answer(s.guard.LogIn)).upTo(maxPasswordBytes),
		post(anyone, "/ui/enter", s.answer(s.guard.Enter)).upTo(maxPasswordBytes),
		post(anyone, "/ui/logout", s.answer(s.guard.LogOut)).upTo(maxPasswordBytes),

		get(viewer, "/healthz", http.HandlerFunc(s.serveHealth)),
		get(viewer, "/metrics", o.Metrics),
		get(viewer, clips.Route, o.Clips),

		get(viewer, "/{$}", s.site.page("wall.html")),
		get(viewer, "/ui/wall", s.stream(s.feed.Serve)),
		get(viewer, "/api/vehicles", s.query(s.feed.ListVehicles)),

		get(viewer, "/api/events", s.query(log.List)),
		get(viewer, "/api/events.csv", s.export(log.CSV)),
		get(viewer, "/api/stream", s.stream(log.Stream)),

		get(viewer, "/setup", s.site.steadyPage("setup.html")),
		get(viewer, "/ui/setup", s.stream(reception.Stream)),
		get(viewer, "/ui/coverage", s.query(reception.ListCoverage)),
		post(editor, "/ui/crystal", change(s, reception.Correct)),
		post(editor, "/ui/level", change(s, reception.SetLevel)),
		post(editor, "/ui/level/find", change(s, reception.FindLevel)),
		get(editor, "/ui/recording", s.stream(reception.Record)),

		get(viewer, "/review", http.HandlerFunc(s.site.reviewPage)),
		get(viewer, "/ui/review", s.query(past.Timeline)),
		get(viewer, "/ui/choices", s.query(past.ListChoices)),
		get(viewer, "/api/turnouts", s.query(past.ListTurnouts)),
		get(viewer, "/api/turnouts.csv", s.export(past.TurnoutsCSV)),
		get(viewer, "/api/incidents", s.query(past.ListIncidents)),
		get(viewer, "/api/incidents.csv", s.export(past.IncidentsCSV)),

		get(viewer, "/report", s.site.page("report.html")),
		get(viewer, "/ui/incidents", s.query(past.ListReports)),
		get(viewer, "/ui/report", s.query(past.ShowReport)),
		get(viewer, "/ui/neighbours", s.query(past.ListNeighbours)),
		post(editor, "/ui/correct", change(s, past.Correct)),
		post(editor, "/ui/preview", change(s, past.Preview)),
		post(editor, "/ui/take-back", change(s, past.TakeBack)),

		get(viewer, "/year", s.site.page("year.html")),
		get(viewer, "/api/year", s.query(past.ShowYear)),
		get(viewer, "/api/year.csv", s.export(past.YearCSV)),
	}
	if o.Settings == nil {
		return all
	}

	forms := &edit.Routes{
		Station: o.Station, Config: o.Config, Receiver: o.Receiver, Settings: o.Settings, Health: o.Health,
		NeedsToken: s.guard.NeedsToken(), TestEvent: o.TestEvent, Queries: s.queries, Backups: o.Backups,
	}
	return append(all,
		get(anyone, "/settings", s.site.steadyPage("settings.html")),
		get(editor, "/ui/settings", s.answer(forms.ShowSettings)),
		post(editor, "/ui/settings", change(s, forms.ChangeSettings)),
		get(editor, "/ui/outputs", s.answer(forms.ListOutputs)),
		post(editor, "/ui/edit", change(s, forms.Edit)),
		post(editor, "/ui/edit/try", change(s, forms.TryEdits)),
		post(editor, "/ui/try", change(s, forms.TrySetting)),
		post(editor, "/ui/undo", change(s, forms.Undo)),
		post(editor, "/ui/redo", change(s, forms.Redo)),
		get(editor, "/ui/alarm-texts", s.query(forms.ListAlarmTexts)),
		post(editor, "/ui/alarm-texts/read", change(s, forms.ReadAlarmTexts)).upTo(edit.MaxSampleBytes),
		post(editor, "/ui/alarm-texts/mark", change(s, forms.MarkAlarmText)).upTo(edit.MaxSampleBytes),
		post(editor, "/ui/alarm-texts/layout", change(s, forms.LayOutAlarmText)).upTo(edit.MaxSampleBytes),
		get(editor, "/ui/devices", s.query(edit.ListDevices)),
		get(editor, "/ui/backup", s.backup(forms.Backup)),
		get(editor, "/ui/backups", s.answer(forms.ListBackups)),
		post(editor, "/ui/backups", s.answer(forms.CopyNow)),
		post(editor, "/ui/acknowledge", s.answer(forms.AcknowledgeLoss)),
		post(editor, "/ui/restore", s.backup(forms.Restore)).upTo(backup.MaxBytes),

		get(editor, "/ui/heard", s.query(forms.ListHeard)),
		get(editor, "/ui/names.csv", s.export(forms.NamesCSV)),
		post(editor, "/ui/names/put", change(s, forms.PutName)),
		post(editor, "/ui/names/remove", change(s, forms.RemoveName)),
		post(editor, "/ui/names/group", change(s, forms.RenameGroup)),
		post(editor, "/ui/names/order", change(s, forms.Reorder)).upTo(edit.MaxOrderBytes),
		post(editor, "/ui/names/move", change(s, forms.Move)),
		post(editor, "/ui/names/assign", change(s, forms.AssignGroups)).upTo(edit.MaxUploadBytes),
		post(editor, "/ui/names/upload", change(s, forms.Upload)).upTo(edit.MaxUploadBytes),
		get(editor, "/ui/rules", s.query(forms.ProposeRules)),
		post(editor, "/ui/rules", change(s, forms.ChangeRules)),
	)
}

type route struct {
	access       access
	method, path string
	handler      http.Handler // nil leaves the route out
	maxBytes     int64
}

func get(who access, path string, handler http.Handler) route {
	return route{access: who, method: http.MethodGet, path: path, handler: handler}
}

func post(who access, path string, handler http.Handler) route {
	return route{access: who, method: http.MethodPost, path: path, handler: handler, maxBytes: maxChangeBytes}
}

func (r route) upTo(maxBytes int64) route {
	r.maxBytes = maxBytes
	return r
}

// mount puts each route behind its guards. A path that no route has needs the token too.
func (s *Server) mount(routes []route) http.Handler {
	open, behindToken := http.NewServeMux(), http.NewServeMux()
	for _, r := range routes {
		if r.handler == nil {
			continue
		}
		mux, handler := open, r.handler
		switch r.access {
		case viewer:
			mux = behindToken
		case editor:
			handler = s.guard.RequireLogin(handler)
		}
		if r.method == http.MethodPost {
			handler = s.guard.AllowPost(r.path, r.maxBytes, handler)
		}
		mux.Handle(r.method+" "+r.path, handler)
	}
	open.Handle("/", s.guard.RequireToken(behindToken))
	return s.guard.Screen(open)
}
