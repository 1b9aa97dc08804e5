// Package form is the daemon's side of the pages' forms: what a change was based on, and the three answers
// that send it back to the person: a mistake in a field, a clash with somebody else's change, and a question.
package form

import (
	"errors"
	"path"

	"fmsd/internal/problem"
)

// Basis is what a change says of itself. A client that knows none of it sends the zero value.
type Basis struct {
	// Key is the same when a change is sent again, and only then.
	Key string
	// Revision is that of the data which the person saw.
	Revision string
	// Confirmed says that the person has seen the effects at Revision, and agreed.
	Confirmed bool
}

// An Effect is one thing that a change would do.
type Effect struct {
	Text  problem.Problem
	Items []problem.Problem // whom or what it concerns
	Grave bool              // something is lost, or alarms would be missed
}

// A Question stops a change until the person has agreed to its effects.
type Question struct {
	Revision string
	Effects  []Effect
}

func (Question) Error() string { return "the change has effects that must be confirmed" }

// Ask returns a Question, unless there is nothing to ask, nobody to ask, or the answer was given for this revision.
func (b Basis) Ask(revision string, effects func() ([]Effect, error)) error {
	if b.Revision == "" || b.Confirmed && b.Revision == revision {
		return nil
	}
	found, err := effects()
	if err != nil || len(found) == 0 {
		return err
	}
	return Question{revision, found}
}

type fieldError struct {
	path string
	error
}

func (e fieldError) Unwrap() error { return e.error }

// At puts an error at a field, so that the page shows it there. An error that has a field already is moved below it.
func At(field string, err error) error {
	if err == nil {
		return nil
	}
	return fieldError{path.Join(field, FieldOf(err)), err}
}

// Errorf is a problem.Problem at a field.
func Errorf(field, german, english string, values ...any) error {
	return At(field, problem.Newf(german, english, values...))
}

// FieldOf returns the path that At gave an error, or "".
func FieldOf(err error) string {
	at, _ := errors.AsType[fieldError](err)
	return at.path
}
