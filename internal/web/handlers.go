package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"fmsd/internal/web/reply"
)

// A Pi has to decode meanwhile. Exports have slots of their own, since they last as long as the download.
const (
	maxQueries   = 2
	maxExports   = 2
	queryTimeout = 30 * time.Second
)

// A writer answers a request itself. It returns an error only while it has written nothing.
type writer func(http.ResponseWriter, *http.Request) error

// answer sends what a function returns as JSON.
func (s *Server) answer(do func(http.ResponseWriter, *http.Request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		value, err := do(w, r)
		var body []byte
		if err == nil {
			body, err = json.Marshal(value)
		}
		if err != nil {
			s.errors.Send(w, r, err)
			return
		}
		reply.JSON(w, http.StatusOK, body)
	})
}

// change is answer for a request with a JSON body.
func change[T any](s *Server, do func(*http.Request, T) (any, error)) http.Handler {
	return s.answer(func(_ http.ResponseWriter, r *http.Request) (any, error) {
		body, err := reply.ReadJSON[T](r)
		if err != nil {
			return nil, err
		}
		return do(r, body)
	})
}

// query is answer for what reads the log. The slot is free again before the answer is written, so a client that does not read holds up nobody.
func (s *Server) query(ask func(*http.Request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		s.inSlot(s.queries, reply.SlotPatience, "the log is busy with other queries: try again in a moment", func(_ http.ResponseWriter, r *http.Request) error {
			ctx, cancel := context.WithTimeout(r.Context(), queryTimeout)
			defer cancel()
			answer, err := ask(r.WithContext(ctx))
			if err == nil {
				body, err = json.Marshal(answer)
			} else if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				err = reply.Errorf(http.StatusUnprocessableEntity, "the query took over %v: choose a shorter period", queryTimeout)
			}
			return err
		}).ServeHTTP(w, r)
		if body != nil {
			reply.JSON(w, http.StatusOK, body)
		}
	})
}

func (s *Server) stream(write writer) http.Handler {
	return s.inSlot(s.streams, 0, fmt.Sprintf("%d screens and streams are connected already: close one, or raise web.max_clients", cap(s.streams)), write)
}

func (s *Server) export(write writer) http.Handler {
	return s.inSlot(s.exports, reply.SlotPatience, fmt.Sprintf("%d exports are running already: try again when one is done", maxExports), write)
}

func (s *Server) backup(write writer) http.Handler {
	return s.inSlot(s.backups, 0, "a backup is being made already: try again when it is done", write)
}

// inSlot runs a writer in one of the slots, and answers its errors.
func (s *Server) inSlot(slots reply.Slots, patience time.Duration, busy string, write writer) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !slots.Take(r.Context(), patience) {
			w.Header().Set("Retry-After", "5")
			w.Header().Set("Connection", "close")
			http.Error(w, busy, http.StatusTooManyRequests)
			return
		}
		defer slots.Free()
		if err := write(w, r); err != nil {
			s.errors.Send(w, r, err)
		}
	})
}
