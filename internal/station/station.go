// Package station works out what events mean: names, and where each vehicle stands.
// MQTT and the pages only show what it holds.
package station

import (
	"context"
	"log/slog"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/station/board"
	"fmsd/internal/station/names"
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
}

// Open opens the log, and brings the board back.
func Open(ctx context.Context, o Options) (s *Station, err error) {
	s = &Station{Names: o.Names, Board: board.New(board.Options{Config: o.Config.Board, Names: o.Names, Demo: o.Demo})}
	s.Log, err = store.Open(store.Options{Dir: o.Config.DataDir, Config: o.Config.Log, Logger: o.Logger, OnRecord: func(e event.Event) {
		if o.OnRecord != nil {
			o.OnRecord(e)
		}
		s.apply(e)
	}})
	if err != nil {
		return nil, err
	}
	if err := s.Log.Replay(ctx, s.apply); err != nil {
		o.Logger.Warn("the board starts empty", "cause", err) // no reason not to listen
	}
	return s, nil
}

// apply pins the events on which a vehicle's state rests, so that a start need not read the whole log.
func (s *Station) apply(e event.Event) {
	if basis := s.Board.Apply(e); basis != nil {
		s.Log.Pin(e.ID, basis)
	}
}
