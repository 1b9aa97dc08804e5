// Package reply has what all routes share: errors that a person can read, JSON, downloads and streams.
package reply

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"fmsd/internal/problem"
)

// A refusal is an error that the client has caused, or can wait out.
type refusal struct {
	status int
	reason error
}

func (r refusal) Error() string { return r.reason.Error() }
func (r refusal) Unwrap() error { return r.reason }

// Refuse is an error that a page shows as it is, in its own language.
func Refuse(status int, german, english string, values ...any) error {
	return refusal{status, problem.Newf(german, english, values...)}
}

// Errorf is a refusal for programs, and so in English.
func Errorf(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

// TooLarge refuses a body.
func TooLarge(maxBytes int64) error {
	return Refuse(http.StatusRequestEntityTooLarge, "Das ist zu groß: Erlaubt sind %d KB.", "This is too large: the limit is %d KB.", maxBytes>>10)
}

// Errors answers requests that have failed.
type Errors struct {
	Language string
	Logger   *slog.Logger
}

// Send takes a refusal or a problem.Problem for the client's mistake, and any other error for ours.
func (e Errors) Send(w http.ResponseWriter, r *http.Request, err error) {
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = TooLarge(limit.Limit)
	}
	status, message := http.StatusInternalServerError, err.Error()
	if shown, ok := errors.AsType[problem.Problem](err); ok {
		status, message = http.StatusBadRequest, shown.In(e.Language)
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		status = refused.status
	}
	if needsDecision(err) {
		status = http.StatusConflict
	}
	if status == http.StatusInternalServerError && r.Context().Err() == nil {
		e.Logger.Warn("a web request failed", "path", r.URL.Path, "error", err)
	}
	e.sendToForm(w, r, err, status, message)
}

// SendUnread answers without waiting for the request's body.
func (e Errors) SendUnread(w http.ResponseWriter, r *http.Request, err error) {
	w.Header().Set("Connection", "close")
	e.Send(w, r, err)
}
