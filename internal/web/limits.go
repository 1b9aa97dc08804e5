package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"
)

const (
	maxHeaderBytes = 16 << 10
	headerTimeout  = 10 * time.Second
	idleTimeout    = 30 * time.Second
	// writeTimeout drops a client that takes nothing for this long.
	writeTimeout = 20 * time.Second

	// A Pi has to decode meanwhile. Exports have slots of their own, since they last as long as the download.
	maxQueries   = 2
	maxExports   = 2
	queryTimeout = 30 * time.Second
	slotPatience = 5 * time.Second
)

// maxConnections leaves room for the six that a browser opens while it loads a page.
func maxConnections(clients int) int { return 6*clients + 64 }

// A refusal is an error that the client has caused, or can wait out.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func badRequest(format string, args ...any) error {
	return refusal{http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

// A route returns an error only while it has written nothing.
type route func(http.ResponseWriter, *http.Request) error

// slots limits how many requests of one sort run at once.
type slots chan struct{}

func (s slots) take(ctx context.Context, patience time.Duration) bool {
	select {
	case s <- struct{}{}:
		return true
	default:
	}
	select {
	case s <- struct{}{}:
		return true
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return false
}

func (s *Server) stream(serve route) http.Handler {
	return s.holding(s.streams, 0, fmt.Sprintf("%d screens and streams are connected already: close one, or raise web.max_clients", cap(s.streams)), serve)
}

func (s *Server) export(serve route) http.Handler {
	return s.holding(s.exports, slotPatience, fmt.Sprintf("%d exports are running already: try again when one is done", maxExports), serve)
}

// query answers in JSON. The slot is free again before that is written, so a client that does not read holds up nobody.
func (s *Server) query(ask func(*http.Request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		s.holding(s.queries, slotPatience, "the log is busy with other queries: try again in a moment", func(_ http.ResponseWriter, r *http.Request) error {
			ctx, cancel := context.WithTimeout(r.Context(), queryTimeout)
			defer cancel()
			answer, err := ask(r.WithContext(ctx))
			if err == nil {
				body, err = json.Marshal(answer)
			} else if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				err = refusal{http.StatusUnprocessableEntity, fmt.Sprintf("the query took over %v: choose a shorter period", queryTimeout)}
			}
			return err
		}).ServeHTTP(w, r)
		if body != nil {
			writeJSON(w, http.StatusOK, body)
		}
	})
}

// holding runs a route in one of the slots, and answers its errors.
func (s *Server) holding(free slots, patience time.Duration, busy string, serve route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !free.take(r.Context(), patience) {
			w.Header().Set("Retry-After", "5")
			http.Error(w, busy, http.StatusTooManyRequests)
			return
		}
		defer func() { <-free }()
		if err := serve(w, r); err != nil {
			s.fail(w, r, err)
		}
	})
}
