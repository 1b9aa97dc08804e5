package phonekit

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
)

// Secret is the token or key that every imitation expects.
const Secret = "123456789:invented-secret"

// An Imitation answers as a service's own documentation says, limits and errors included.
type Imitation struct {
	serve func(w http.ResponseWriter, r *http.Request)

	mu       sync.Mutex
	requests int
	shown    []string
}

func (i *Imitation) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.requests++
	i.serve(w, r)
}

// RoundTrip lets it stand in for the network, which simulated time cannot wait for.
func (i *Imitation) RoundTrip(r *http.Request) (*http.Response, error) {
	answer := httptest.NewRecorder()
	i.ServeHTTP(answer, r)
	return answer.Result(), nil
}

// Change changes what the service is set to.
func (i *Imitation) Change(change func()) {
	i.mu.Lock()
	defer i.mu.Unlock()
	change()
}

// Shown returns a line for each thing that people have got, and the count of all requests.
func (i *Imitation) Shown() (lines []string, requests int) {
	i.mu.Lock()
	defer i.mu.Unlock()
	return slices.Clone(i.shown), i.requests
}

func (i *Imitation) show(format string, args ...any) {
	i.shown = append(i.shown, fmt.Sprintf(format, args...))
}
