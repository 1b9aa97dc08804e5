// Package events serves the log's events as they were heard.
package events

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"log/slog"

	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/output/export"
	"fmsd/internal/store"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
)

const (
	usualEvents = 500
	maxEvents   = 2000
	maxOffset   = 100_000
	// maxCatchUp is how many missed events a stream delivers. Who missed more asks /api/events.
	maxCatchUp = 10_000
	// keepAlive is well inside the minute after which proxies close a silent connection.
	keepAlive = 15 * time.Second
)

// Routes answers under /api/events and /api/stream.
type Routes struct {
	Log    *store.Log
	Names  *names.Book
	Logger *slog.Logger
}

// List answers with the first events after from, or without it with the latest; oldest first either way.
func (s *Routes) List(r *http.Request) (any, error) {
	p := params.Of(r, "from", "to", "id", "kind", "type", "text", "search", "repeats", "limit", "offset", "renamed")
	filter, skip := p.EventFilter(), p.Number("offset", 0, 0, maxOffset)
	filter.Limit, filter.Newest = skip+p.Number("limit", usualEvents, 1, maxEvents), filter.From.IsZero()
	renamed := p.Flag("renamed")
	if p.Err != nil {
		return nil, p.Err
	}
	events := []event.Event{}
	for e, err := range s.Log.Query(r.Context(), filter) {
		if err != nil {
			return nil, err
		}
		if renamed {
			e = s.Names.Rule().Rename(e)
		}
		if skip--; skip < 0 {
			events = append(events, e)
		}
	}
	if filter.Newest {
		slices.Reverse(events)
	}
	return events, nil
}

// CSV streams the chosen events as a table.
func (s *Routes) CSV(w http.ResponseWriter, r *http.Request) error {
	p := params.Of(r, "from", "to", "id", "kind", "type", "text", "search", "repeats")
	filter := p.EventFilter()
	if p.Err != nil {
		return p.Err
	}
	return reply.CSV(w, r, s.Logger, "events", filter.From, func(out io.Writer) error {
		table := export.NewCSV(out)
		for e, err := range s.Log.Query(r.Context(), filter) {
			if err != nil {
				return err
			}
			if err := table.Write(e); err != nil {
				return err
			}
		}
		return table.Flush()
	})
}

// Stream sends each event as it is stored. Every client reads the log at its own pace.
func (s *Routes) Stream(w http.ResponseWriter, r *http.Request) error {
	p := params.Of(r, "id", "kind", "type", "repeats")
	filter, after := p.EventFilter(), s.Log.LastSeq()
	if last := r.Header.Get("Last-Event-ID"); last != "" {
		seq, err := strconv.ParseInt(last, 10, 64)
		if err != nil || seq < 0 {
			p.Refuse("Last-Event-ID: %.40q was not given out by this stream: leave it out", last)
		}
		after = min(after, seq)
	}
	if p.Err != nil {
		return p.Err
	}

	cursor := s.Log.Tail(after)
	defer func() { cursor.Close() }()
	var out []byte
	if missed := cursor.Backlog(); missed > maxCatchUp {
		cursor.Close()
		after = s.Log.LastSeq()
		cursor = s.Log.Tail(after)
		out = fmt.Appendf(out, "event: gap\ndata: {\"missed\":%d}\n", missed)
	}
	// With an id from the start, a client that loses the connection before its first event catches up too.
	out = fmt.Appendf(out, "id: %d\n\n", after)

	stream, open := reply.OpenStream(w, r)
	for open && stream.Send(out) {
		waiting, stop := context.WithTimeout(r.Context(), keepAlive)
		events, err := cursor.Next(waiting, 100)
		stop()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			break
		}
		out = out[:0]
		for _, e := range events {
			chosen := params.Allows(filter.IDs, e.ID) && params.Allows(filter.Kinds, e.Kind) && params.Allows(filter.Types, e.Type)
			if (filter.Repeats || !e.Repeat) && chosen {
				e.Late = e.IsLate()
				out = fmt.Appendf(out, "id: %d\ndata: %s\n\n", e.Seq, e.JSON())
			}
		}
		if len(out) == 0 {
			out = append(out, ":\n\n"...)
		}
	}
	return nil
}
