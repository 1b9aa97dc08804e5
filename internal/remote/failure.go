// Package remote reaches a service on another machine, and says why that failed.
package remote

import (
	"errors"
	"time"
)

// A Scope says whom else a failure is likely to strike.
type Scope int

// The scopes.
const (
	ThisEvent Scope = iota // the service may well take another
	Busy                   // the service says that the trouble is its own
	Away                   // nothing reached the service
)

// The values of Failure.Cause, which a page can translate.
const (
	Unreachable = "unreachable"
	UnknownName = "name"
	Login       = "login"
	Certificate = "certificate"
	Refused     = "refused"
)

// A Failure is a delivery's error that says how to go on. Any other error is tried again.
type Failure struct {
	Text  string
	Cause string
	Scope Scope
	// Tries is how often an event may fail in this way before it is given up; 0 is until it is too old.
	Tries      int
	RetryAfter time.Duration
	// Firm says that asking again soon does harm, so that not even a waiting alarm shortens the pauses.
	Firm bool
	// Passing says that it may end with no change to the settings.
	Passing bool
}

func (f *Failure) Error() string { return f.Text }

// AsFailure makes a Failure of any error.
func AsFailure(err error) *Failure {
	if f, ok := errors.AsType[*Failure](err); ok {
		return f
	}
	return &Failure{Text: err.Error()}
}

// Cause returns the cause of an output's error, or "".
func Cause(err error) string {
	if err == nil {
		return ""
	}
	return AsFailure(err).Cause
}
