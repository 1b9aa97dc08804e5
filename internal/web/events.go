package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output/export"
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

// listEvents answers with the first events after from, or without it with the latest; oldest first either way.
func (s *Server) listEvents(r *http.Request) (any, error) {
	p := paramsOf(r, "from", "to", "id", "kind", "type", "text", "repeats", "limit", "offset")
	filter, skip := p.eventFilter(), p.number("offset", 0, 0, maxOffset)
	filter.Limit, filter.Newest = skip+p.number("limit", usualEvents, 1, maxEvents), filter.From.IsZero()
	if p.err != nil {
		return nil, p.err
	}
	events := []event.Event{}
	for e, err := range s.opts.Log.Query(r.Context(), filter) {
		if err != nil {
			return nil, err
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

func (s *Server) serveEventsCSV(w http.ResponseWriter, r *http.Request) error {
	p := paramsOf(r, "from", "to", "id", "kind", "type", "text", "repeats")
	filter := p.eventFilter()
	if p.err != nil {
		return p.err
	}
	return s.download(w, r, "events", filter.From, func(out io.Writer) error {
		table := export.NewCSV(out)
		for e, err := range s.opts.Log.Query(r.Context(), filter) {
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

// download streams a CSV file.
func (s *Server) download(w http.ResponseWriter, r *http.Request, name string, from time.Time, write func(io.Writer) error) error {
	if !from.IsZero() {
		name += from.Local().Format("-2006-01-02")
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="fmsd-%s.csv"`, name))
	if r.Method == http.MethodHead {
		return nil
	}
	out := &patientWriter{w: w}
	err := write(out)
	if err != nil && out.started {
		if r.Context().Err() == nil {
			s.opts.Logger.Warn("an export broke off", "path", r.URL.Path, "error", err)
		}
		panic(http.ErrAbortHandler) // the only way to tell the client that its file is not whole
	}
	if err != nil {
		w.Header().Del("Content-Disposition")
	}
	return err
}

// serveStream sends each event as it is stored. Every client reads the log at its own pace.
func (s *Server) serveStream(w http.ResponseWriter, r *http.Request) error {
	p := paramsOf(r, "id", "kind", "type", "repeats")
	filter, after := p.eventFilter(), s.opts.Log.LastSeq()
	if last := r.Header.Get("Last-Event-ID"); last != "" {
		seq, err := strconv.ParseInt(last, 10, 64)
		if err != nil || seq < 0 {
			p.refuse("Last-Event-ID: %.40q was not given out by this stream: leave it out", last)
		}
		after = min(after, seq)
	}
	if p.err != nil {
		return p.err
	}

	cursor := s.opts.Log.Tail(after)
	defer func() { cursor.Close() }()
	var out []byte
	if missed := cursor.Backlog(); missed > maxCatchUp {
		cursor.Close()
		after = s.opts.Log.LastSeq()
		cursor = s.opts.Log.Tail(after)
		out = fmt.Appendf(out, "event: gap\ndata: {\"missed\":%d}\n", missed)
	}
	// With an id from the start, a client that loses the connection before its first event catches up too.
	out = fmt.Appendf(out, "id: %d\n\n", after)

	stream, open := openStream(w, r)
	for open && stream.send(out) {
		waiting, stop := context.WithTimeout(r.Context(), keepAlive)
		events, err := cursor.Next(waiting, 100)
		stop()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			break
		}
		out = out[:0]
		for _, e := range events {
			if (filter.Repeats || !e.Repeat) && among(filter.IDs, e.ID) && among(filter.Kinds, e.Kind) && among(filter.Types, e.Type) {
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

// among is true for an empty choice too.
func among(chosen []string, value string) bool {
	return len(chosen) == 0 || slices.Contains(chosen, value)
}
