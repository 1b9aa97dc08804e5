package reply

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
)

// ReadJSON reads a body that has no field which T lacks.
func ReadJSON[T any](r *http.Request) (body T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); err == nil {
		_, err = io.Copy(io.Discard, r.Body) // at its end the server lifts the read deadline
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		err = Errorf(http.StatusBadRequest, "the body is not the JSON that this route takes: %v", err)
	}
	return body, err
}
