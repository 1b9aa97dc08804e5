package guard

import (
	"crypto/sha256"
	"maps"
	"math"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"
)

const (
	// freeGuesses is how often a person may mistype before having to wait.
	freeGuesses = 5
	// Past this many clients with wrong guesses, all further ones count as one, so changing the address gains little.
	maxGuessers = 16
)

// A throttle slows guessing: after freeGuesses wrong ones, a client gets one try in each pause.
// While it has to wait, a right guess is refused like a wrong one.
type throttle struct {
	pause time.Duration

	mu      sync.Mutex
	clients map[string]*guesser
}

type guesser struct {
	paidUp time.Time // when its wrong guesses are forgotten
	// A screen with an outdated token sends the same one again and again. That is no guessing.
	wrong [][sha256.Size]byte
}

// try returns whether the guess is right, or how long the client has to wait. One guess is checked at a time.
func (t *throttle) try(r *http.Request, guess string, isRight func() bool) (right bool, wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now, digest := time.Now(), sha256.Sum256([]byte(guess))
	client, _, _ := net.SplitHostPort(r.RemoteAddr)
	maps.DeleteFunc(t.clients, func(_ string, g *guesser) bool { return g.paidUp.Before(now) })
	if t.clients[client] == nil && len(t.clients) >= maxGuessers {
		client = "the rest"
	}
	g := t.clients[client]
	if g == nil {
		g = &guesser{paidUp: now}
	}
	wait = g.paidUp.Sub(now) - (freeGuesses-1)*t.pause
	if wait > 0 {
		return false, wait
	}
	if slices.Contains(g.wrong, digest) {
		return false, 0 // unchecked, since a password's hash costs time that the decoders need
	}
	if isRight() {
		return true, 0
	}
	g.paidUp, g.wrong = g.paidUp.Add(t.pause), append(g.wrong[max(len(g.wrong)-freeGuesses, 0):], digest)
	if t.clients == nil {
		t.clients = map[string]*guesser{}
	}
	t.clients[client] = g
	return false, 0
}

// retryAfter sets the header, and returns its seconds.
func retryAfter(w http.ResponseWriter, wait time.Duration) int {
	whole := int(math.Ceil(wait.Seconds()))
	w.Header().Set("Retry-After", strconv.Itoa(whole))
	return whole
}
