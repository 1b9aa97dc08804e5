package web

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"fmsd/internal/problem"
)

const (
	// maxChangeBytes is the most that a changing route takes, unless it names a limit of its own.
	maxChangeBytes = 64 << 10
	bodyTimeout    = 30 * time.Second
)

// routers add the routes of other files. mux is for those that only need the token.
var routers []func(s *Server, mux *http.ServeMux)

// register is called from a file's init.
func register(router func(s *Server, mux *http.ServeMux)) { routers = append(routers, router) }

// change adds a POST route behind the login, the cross-origin check and the size limit. The body is JSON
// with no field that T lacks, and the answer is sent as JSON. A refusal or a problem.Problem is the client's mistake.
func change[T any](s *Server, path string, do func(*http.Request, T) (any, error)) {
	changeUpTo(s, path, maxChangeBytes, do)
}

func changeUpTo[T any](s *Server, path string, maxBytes int64, do func(*http.Request, T) (any, error)) {
	s.post(path, maxBytes, s.requireLogin(s.answer(func(_ http.ResponseWriter, r *http.Request) (any, error) {
		body, err := readJSON[T](r)
		if err != nil {
			return nil, err
		}
		return do(r, body)
	})))
}

// confidential adds a GET route behind the login.
func (s *Server) confidential(path string, handler http.Handler) {
	s.confidentials = append(s.confidentials, path)
	s.public.Handle("GET "+path, s.requireLogin(handler))
}

// post is the only way past guard.screen for a request with a body.
func (s *Server) post(path string, maxBytes int64, next http.Handler) {
	s.guard.posts = append(s.guard.posts, path)
	s.public.Handle("POST "+path, http.NewCrossOriginProtection().Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > maxBytes {
			refuseUnread(w, s.tooLarge(maxBytes).Error(), http.StatusRequestEntityTooLarge)
			return
		}
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTimeout))
		r.Body = http.MaxBytesReader(w, r.Body, maxBytes)
		next.ServeHTTP(w, r)
	})))
}

func readJSON[T any](r *http.Request) (body T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); err == nil {
		_, err = io.Copy(io.Discard, r.Body) // at its end the server lifts the read deadline
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		err = badRequest("the body is not the JSON that this route takes: %v", err)
	}
	return body, err
}

// answer sends what a function returns as JSON, or its error in the pages' language.
func (s *Server) answer(do func(http.ResponseWriter, *http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		value, err := do(w, r)
		var body []byte
		if err == nil {
			body, err = json.Marshal(value)
		}
		if err != nil {
			s.fail(w, r, err)
			return
		}
		writeJSON(w, http.StatusOK, body)
	}
}

func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = s.tooLarge(limit.Limit)
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		http.Error(w, refused.message, refused.status)
	} else if problem, ok := errors.AsType[problem.Problem](err); ok {
		http.Error(w, problem.In(s.opts.Config.Language), http.StatusBadRequest)
	} else {
		if r.Context().Err() == nil {
			s.opts.Logger.Warn("a web request failed", "path", r.URL.Path, "error", err)
		}
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

// refuse is an error that the page shows as it is.
func (s *Server) refuse(status int, german, english string, values ...any) error {
	problem, _ := errors.AsType[problem.Problem](problem.Newf(german, english, values...))
	return refusal{status, problem.In(s.opts.Config.Language)}
}

func (s *Server) tooLarge(maxBytes int64) error {
	return s.refuse(http.StatusRequestEntityTooLarge, "Das ist zu groß: Erlaubt sind %d KB.", "This is too large: the limit is %d KB.", maxBytes>>10)
}
