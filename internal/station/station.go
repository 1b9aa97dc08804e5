// Package station works out what events mean: names, where each vehicle stands, and incidents.
// MQTT and the pages only show what it holds.
package station

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"

	"fmsd/config"
	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/board"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/store"
)

// Options are what a Station is made of.
type Options struct {
	Config config.Config // an empty DataDir keeps the log in memory
	Names  *names.Book
	Logger *slog.Logger
	// Demo takes test events for real ones.
	Demo bool
	// OnRecord, which may be nil, is as in store.Options.
	OnRecord func(event.Event)
}

// A Station is the log together with all that follows from it.
type Station struct {
	Log   *store.Log
	Names *names.Book
	Board *board.Board
	// Live has the incidents of the last day, without the imported ones.
	Live *incident.Live

	model   incident.Options
	groups  atomic.Pointer[[]string]
	layouts atomic.Pointer[alarmtext.Reader]
}

// Open opens the log, and brings the board and the open incidents back: now, or as soon as the log can be read.
func Open(ctx context.Context, o Options) (s *Station, err error) {
	s = &Station{Names: o.Names, Board: board.New(board.Options{Config: o.Config.Board, Names: o.Names, Demo: o.Demo})}
	s.model = incident.Options{Names: o.Names, Layouts: s.layouts.Load, Demo: o.Demo}
	s.Live = incident.NewLive(s.model)
	s.SetGroups(o.Config.Station.Groups)
	s.SetLayouts(o.Config.AlarmTexts.Reader())
	s.Log, err = store.Open(store.Options{Dir: o.Config.DataDir, Config: o.Config.Log, Logger: o.Logger, OnRecord: func(e event.Event) {
		if o.OnRecord != nil {
			o.OnRecord(e)
		}
		s.apply(e)
		s.Live.Apply(e)
	}})
	if err != nil {
		return nil, err
	}
	s.Log.Track(context.WithoutCancel(ctx), func(ctx context.Context) {
		// A failure is no reason not to listen. The log's own fault has been told.
		err := errors.Join(s.Log.Replay(ctx, s.Board.Replay()), s.Live.Restore(ctx, s.Log))
		if err != nil && !s.Log.IsFailing() {
			o.Logger.Warn("the board and the incidents lack what was heard earlier, until the log can be read", "cause", err)
		}
	})
	return s, nil
}

// Reports returns the one way to read past incidents, with their corrections or as they were heard.
func (s *Station) Reports() report.Book {
	return report.Book{Log: s.Log, Model: s.model, Groups: s.Groups()}
}

// SetLayouts changes how alarm texts are read, the past ones too.
func (s *Station) SetLayouts(layouts *alarmtext.Reader) {
	if !layouts.Equal(s.layouts.Load()) {
		s.layouts.Store(layouts)
	}
}

// Groups returns our own groups in the list. Callers must not change the slice.
func (s *Station) Groups() []string { return *s.groups.Load() }

// SetGroups changes them. The walls follow with their next frame.
func (s *Station) SetGroups(groups []string) { s.groups.Store(new(slices.Clone(groups))) }

// apply pins the events on which a vehicle's state rests, so that a start need not read the whole log.
func (s *Station) apply(e event.Event) {
	if basis := s.Board.Apply(e); basis != nil {
		s.Log.Pin(e.ID, basis)
	}
}
