package reply

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"fmsd/internal/form"
)

// problemJSON is the type in which the forms ask for their errors (RFC 9457). Other clients get a line of text.
const problemJSON = "application/problem+json"

const (
	maxKeyLength = 100
	// maxItems is as many as a person will scroll through.
	maxItems = 100
)

// BasisOf returns what a change says of itself.
func BasisOf(r *http.Request) form.Basis {
	key := r.Header.Get("Idempotency-Key")
	return form.Basis{
		Key:      strings.ToValidUTF8(key[:min(len(key), maxKeyLength)], ""),
		Revision: r.Header.Get("Fmsd-Revision"), Confirmed: r.Header.Get("Fmsd-Confirmed") != "",
	}
}

// An Effect is a form.Effect as a page shows it.
type Effect struct {
	Text  string   `json:"text"`
	Items []string `json:"items,omitempty"`
	Grave bool     `json:"grave,omitempty"`
}

// Effects words them in a language.
func Effects(effects []form.Effect, language string) []Effect {
	worded := make([]Effect, len(effects))
	for i, e := range effects {
		worded[i] = Effect{Text: e.Text.In(language), Grave: e.Grave}
		for _, item := range e.Items[:min(len(e.Items), maxItems)] {
			worded[i].Items = append(worded[i].Items, item.In(language))
		}
		if more := len(e.Items) - maxItems; more > 0 {
			worded[i].Items = append(worded[i].Items, fmt.Sprintf("… +%d", more))
		}
	}
	return worded
}

// sendToForm answers with all that the page needs to show an error at its place.
func (e Errors) sendToForm(w http.ResponseWriter, r *http.Request, err error, status int, message string) {
	if !strings.Contains(r.Header.Get("Accept"), problemJSON) {
		http.Error(w, message, status)
		return
	}
	clashes, _ := errors.AsType[form.Clashes](err)
	question, _ := errors.AsType[form.Question](err)
	w.Header().Set("Content-Type", problemJSON)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct { // a client that has left needs no error
		Detail   string       `json:"detail"`
		Field    string       `json:"field,omitempty"`
		Clashes  form.Clashes `json:"clashes,omitempty"`
		Effects  []Effect     `json:"effects,omitempty"`
		Revision string       `json:"revision,omitempty"`
	}{message, form.FieldOf(err), clashes, Effects(question.Effects, e.Language), question.Revision})
}

// needsDecision reports whether the person must decide before a change can be made.
func needsDecision(err error) bool {
	return errors.As(err, new(form.Clashes)) || errors.As(err, new(form.Question))
}
