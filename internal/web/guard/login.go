package guard

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"sync"
	"time"

	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
)

const (
	sessionIdle    = time.Hour
	sessionLongest = 12 * time.Hour
	maxSessions    = 50
	passwordPause  = 10 * time.Second
)

// sessions knows who has given the password. They end with the daemon, and when the password changes.
type sessions struct {
	dataDir string
	guesses throttle

	mu   sync.Mutex
	open map[[sha256.Size]byte]*session // by the digest of the cookie, so that looking one up takes no telling time
}

type session struct {
	password    settings.Password
	began, used time.Time
}

func (s *session) valid(password settings.Password) bool {
	return s.password == password && time.Since(s.used) < sessionIdle && time.Since(s.began) < sessionLongest
}

// Browsers send a cookie to every port of a host, so a hub and a receiver need different names.
func (s *sessions) cookie(value string) *http.Cookie {
	name := fmt.Sprintf("fmsd_edit_%.3x", sha256.Sum256([]byte(s.dataDir)))
	return &http.Cookie{Name: name, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode}
}

func (s *sessions) key(r *http.Request) (key [sha256.Size]byte) {
	if cookie, err := r.Cookie(s.cookie("").Name); err == nil {
		key = sha256.Sum256([]byte(cookie.Value))
	}
	return key
}

func (s *sessions) begin(w http.ResponseWriter, r *http.Request, password settings.Password) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.open, func(_ [sha256.Size]byte, old *session) bool { return !old.valid(password) })
	for key := range s.open {
		if len(s.open) >= maxSessions {
			delete(s.open, key)
		}
	}
	value := rand.Text()
	s.open[sha256.Sum256([]byte(value))] = &session{password, time.Now(), time.Now()}
	setCookie(w, r, *s.cookie(value))
}

// has reports whether the request belongs to a session, and counts that as use.
func (s *sessions) has(r *http.Request, password settings.Password) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := s.open[s.key(r)]
	if found == nil || !found.valid(password) {
		return false
	}
	found.used = time.Now()
	return true
}

var errNoPassword = reply.Refuse(http.StatusForbidden,
	"Ändern ist gesperrt, bis ein Passwort gesetzt ist. Dazu auf dem Rechner mit fmsd eingeben: sudo fmsd setup",
	"Nothing can be changed until a password is set. To set one, enter on the machine with fmsd: sudo fmsd setup")

// Session tells a page whether it can change things, or could after logging in.
func (g *Guard) Session(_ http.ResponseWriter, r *http.Request) (any, error) {
	password := settings.ReadPassword(g.sessions.dataDir)
	return map[string]bool{"has_password": g.Sandbox || password != "", "logged_in": g.Sandbox || g.sessions.has(r, password)}, nil
}

// LogOut ends the request's session.
func (g *Guard) LogOut(_ http.ResponseWriter, r *http.Request) (any, error) {
	g.sessions.mu.Lock()
	defer g.sessions.mu.Unlock()
	delete(g.sessions.open, g.sessions.key(r))
	return nil, nil
}

type credentials struct {
	Password string `json:"password"`
}

// LogIn begins a session. Who may edit may also look.
func (g *Guard) LogIn(w http.ResponseWriter, r *http.Request) (any, error) {
	given, err := reply.ReadJSON[credentials](r)
	if err != nil {
		return nil, err
	}
	password := settings.ReadPassword(g.sessions.dataDir)
	if password == "" {
		return nil, errNoPassword
	}
	if err := g.judge(w, r, given.Password, func() bool { return password.Matches(given.Password) },
		reply.Refuse(http.StatusUnauthorized, "Das Passwort stimmt nicht.", "The password is wrong.")); err != nil {
		return nil, err
	}
	g.sessions.begin(w, r, password)
	g.admit(w, r)
	return nil, nil
}

// Enter lets a screen look, for the token or the password. It never begins a session.
func (g *Guard) Enter(w http.ResponseWriter, r *http.Request) (any, error) {
	given, err := reply.ReadJSON[credentials](r)
	if err != nil {
		return nil, err
	}
	isRight := func() bool {
		return g.isToken(given.Password) || settings.ReadPassword(g.sessions.dataDir).Matches(given.Password)
	}
	if err := g.judge(w, r, given.Password, isRight,
		reply.Refuse(http.StatusUnauthorized, "Der Zugangsschlüssel stimmt nicht.", "The access token is wrong.")); err != nil {
		return nil, err
	}
	g.admit(w, r)
	return nil, nil
}

func (g *Guard) judge(w http.ResponseWriter, r *http.Request, guess string, isRight func() bool, wrong error) error {
	switch right, wait := g.sessions.guesses.try(r, r.URL.Path+" "+guess, isRight); {
	case wait > 0:
		return reply.Refuse(http.StatusTooManyRequests, "Zu viele Versuche. Bitte %d Sekunden warten.", "Too many tries. Please wait %d seconds.", retryAfter(w, wait))
	case !right:
		g.errors.Logger.Warn("a wrong password or token was given", "from", r.RemoteAddr)
		return wrong
	}
	return nil
}

// RequireLogin lets in only those who have given the password. The token counts for nothing here.
func (g *Guard) RequireLogin(next http.Handler) http.Handler {
	if g.Sandbox {
		return g.RequireToken(next)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch password := settings.ReadPassword(g.sessions.dataDir); {
		case password == "":
			g.errors.SendUnread(w, r, errNoPassword)
		case !g.sessions.has(r, password):
			g.errors.SendUnread(w, r, reply.Refuse(http.StatusUnauthorized, "Bitte anmelden.", "Please log in."))
		default:
			next.ServeHTTP(w, r)
		}
	})
}
